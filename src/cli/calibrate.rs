//! `kinoweld calibrate`.

use std::path::PathBuf;

use super::destination::{self, Destination};
use super::failure::{Failure, Outcome, say};
use super::input::Inputs;
use super::scenario::read_vehicle;
use crate::scenario::{Calibration, Estimate, layout};

const EXAMPLES: &str = "\
The table has a header, and a row for each moment: t, x, y, heading, speed, steer, hitch_angle_1 and so on, and the
commands accel and steer_rate if they were recorded. A differential drive has turn_rate and turn_accel in place of
the steering. A name may have a unit, as in `heading (deg)` or `t_ms`.

Examples:
  kinoweld calibrate drive.csv --vehicle semi-trailer -o truck.json
  kinoweld simulate truck-dock --vehicle truck.json --pilot";

/// Estimate how a vehicle differs from its numbers, from a recorded drive.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Args {
    /// The drive as a table, or `-` for standard input.
    drive: PathBuf,
    /// The vehicle that made it: a preset or a file. What a file's `calibration` says is built on.
    #[arg(long, value_name = "NAME|FILE")]
    vehicle: PathBuf,
    /// Write the vehicle with its calibration here instead of to standard output.
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Replace the output if it exists. Inputs are never replaced.
    #[arg(long)]
    force: bool,
    /// Leave out the summary on standard error.
    #[arg(short, long)]
    quiet: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let inputs = Inputs::default();
        let (vehicle, drive) = (read_vehicle(&self.vehicle, &inputs)?, inputs.open(&self.drive)?);
        vehicle.to_rig()?;
        // People edit vehicles, so no existing one counts as a mere earlier output.
        let destination = Destination::check(&self.output, |_| false, self.force, &inputs)?;
        let vehicle = drive.read(|source| source.calibrated(&vehicle))?;
        let json = layout::to_json(&vehicle).map_err(Failure::no_result)?;
        destination::write_all(&[(&destination, json.into_bytes())])?;
        let is_differential = vehicle.is_differential();
        vehicle.calibration.filter(|_| !self.quiet).inspect(|calibration| say(summary(calibration, is_differential)));
        Ok(())
    }
}

fn summary(calibration: &Calibration, is_differential: bool) -> String {
    let known = calibration.all_entries().filter_map(|entry| Some((entry.name, entry.estimate?, entry.unit)));
    let line = |(name, Estimate { value, deviation }, unit)| format!("{name:<24} {value:>8.4} ± {deviation:.4} {unit}");
    let mut lines: Vec<String> = known.map(|each| line(each).trim_end().into()).collect();
    let mut unknown = calibration.unknown();
    unknown.retain(|name| !is_differential || !["backlash", "understeer"].contains(&name.as_str()));
    if !unknown.is_empty() {
        lines.push(format!("The drive could not show: {}.", unknown.join(", ")));
        lines.push(
            "Record the commands too, and change speed through bends to the left and right, in both gears.".into(),
        );
    }
    lines.join("\n")
}
