//! The forms in which a plan is written, for every subcommand that makes one.

use std::io;
use std::path::PathBuf;

use super::destination::{self, Destination, Recogniser};
use super::failure::{Failure, Outcome, say};
use super::input::Inputs;
use super::pose;
use crate::deadline::Deadline;
use crate::error::Error;
use crate::files::export::{Export, RATES};
use crate::files::svg::{self, Drawing};
use crate::files::swept::{dxf, geojson};
use crate::files::{counted, csv, mcap};
use crate::scenario::request::Site;
use crate::scenario::{Fleet, FleetPlan, Plan, Scenario};

#[derive(clap::Args)]
#[command(next_help_heading = "Output (`-` is standard output)", group = clap::ArgGroup::new("sampled").multiple(true))]
#[command(group = clap::ArgGroup::new("drawn").multiple(true))]
pub struct OutputArgs {
    /// Write the plan's JSON here instead of to standard output.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the world, the swept bodies, the path and plots against the limits.
    #[arg(long, value_name = "FILE", group = "drawn")]
    svg: Option<PathBuf>,
    /// The same drawing, with the vehicle driving the plan.
    #[arg(long, value_name = "FILE", group = "drawn")]
    animated_svg: Option<PathBuf>,
    /// Leave the plots out of the drawings.
    #[arg(long, requires = "drawn")]
    no_plots: bool,
    /// Write the states and commands as a table.
    #[arg(long, value_name = "FILE", group = "sampled")]
    csv: Option<PathBuf>,
    /// Write the plan and its world as ROS 2 messages.
    #[arg(long, value_name = "FILE", group = "sampled")]
    mcap: Option<PathBuf>,
    /// Write the swept envelope and the axle tracks for a GIS: in metres, or with --geo-origin in degrees.
    #[arg(long, value_name = "FILE")]
    geojson: Option<PathBuf>,
    /// Where x = 0, y = 0 is on the Earth. The x axis points east, or HEADING counter-clockwise from that.
    #[arg(long, value_name = "LAT,LON[,HEADING]", requires = "geojson", value_parser = geo_origin, allow_hyphen_values = true)]
    geo_origin: Option<[f64; 3]>,
    /// The same for CAD, in metres.
    #[arg(long, value_name = "FILE")]
    dxf: Option<PathBuf>,
    /// Resample the CSV and the MCAP at this many states a second.
    #[arg(long, value_name = "HZ", requires = "sampled", value_parser = rate, allow_negative_numbers = true)]
    rate: Option<f64>,
    /// Replace files that are not earlier outputs. Inputs are never replaced.
    #[arg(long)]
    force: bool,
    /// Leave out the summary on standard error.
    #[arg(short, long)]
    pub quiet: bool,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rate| RATES.contains(rate)).ok_or("give a number from 0.001 to 100000")
}

fn geo_origin(text: &str) -> Result<[f64; 3], String> {
    let whole = if text.matches(',').count() == 1 { format!("{text},0") } else { text.into() };
    let origin = pose::parse(&whole).map_err(|_| "give a latitude and a longitude in degrees, as in 48.137,11.575")?;
    geojson::Origin::new(origin).map(|_| origin).map_err(|error| error.detail)
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Json,
    File(Export),
}

impl Form {
    fn recogniser(self) -> Recogniser {
        match self {
            Self::Json => |head| {
                head.starts_with(br#"{"trajectory":[{"t":"#) || head.starts_with(br#"{"plans":[{"trajectory":[{"t":"#)
            },
            Self::File(Export::Svg { .. }) => |head| head.starts_with(svg::SIGNATURE.as_bytes()),
            Self::File(Export::Csv { .. }) => |head| {
                csv::COLUMNS.iter().chain([&csv::FLEET_COLUMNS]).any(|columns| head.starts_with(columns.as_bytes()))
            },
            Self::File(Export::Mcap { .. }) => {
                |head| head.starts_with(b"\x89MCAP") && String::from_utf8_lossy(head).contains(mcap::LIBRARY)
            }
            Self::File(Export::GeoJson { .. }) => |head| head.starts_with(geojson::SIGNATURE.as_bytes()),
            Self::File(Export::Dxf {}) => |head| head.starts_with(dxf::SIGNATURE.as_bytes()),
        }
    }
}

/// Destinations that have been checked, and wait for the plan.
pub struct Outputs<'a> {
    args: &'a OutputArgs,
    wanted: Vec<(Form, Destination)>,
}

impl OutputArgs {
    /// Call this when every input has been read, and before the work.
    pub fn check(&self, inputs: &Inputs) -> Outcome<Outputs<'_>> {
        let (plots, rate) = (!self.no_plots, self.rate);
        let flags = [
            (Form::Json, &self.output),
            (Form::File(Export::Svg { plots, animated: false }), &self.svg),
            (Form::File(Export::Svg { plots, animated: true }), &self.animated_svg),
            (Form::File(Export::Csv { rate }), &self.csv),
            (Form::File(Export::Mcap { rate }), &self.mcap),
            (Form::File(Export::GeoJson { origin: self.geo_origin }), &self.geojson),
            (Form::File(Export::Dxf {}), &self.dxf),
        ];
        let mut wanted: Vec<(Form, Destination)> = Vec::new();
        for (form, path) in flags.into_iter().filter_map(|(form, path)| Some((form, path.as_ref()?))) {
            let destination = Destination::check(path, form.recogniser(), self.force, inputs)?;
            if destination.clashes_with(wanted.iter().map(|other| &other.1)) {
                return Err(Failure::bad_input(format!(
                    "two outputs would go to {}; give each its own",
                    path.display()
                )));
            }
            wanted.push((form, destination));
        }
        if self.output.is_none() && wanted.iter().all(|other| other.1 != Destination::Stdout) {
            wanted.push((Form::Json, Destination::Stdout));
        }
        Ok(Outputs { args: self, wanted })
    }
}

impl Outputs<'_> {
    /// Writes every form and the summary.
    pub fn write(&self, scenario: &Scenario, plan: &Plan) -> Outcome {
        let (joins, took) = (counted(plan.joins.len(), "join"), plan.stats.total_ms);
        let summary =
            format!("{}, {joins}; planned in {took:.1} ms{}", plan.summary.in_words(), advice(scenario, plan));
        self.write_answer(scenario.name.as_deref(), Some(scenario), plan, &summary, || {
            Ok((plan, scenario.to_site(&Deadline::start())?))
        })
    }

    /// The same for any `answer`. `as_plan` is called only if a form other than JSON is wanted.
    pub fn write_answer<'p>(
        &self,
        title: Option<&str>,
        job: Option<&Scenario>,
        answer: &impl serde::Serialize,
        summary: &str,
        as_plan: impl FnOnce() -> Outcome<(&'p Plan, Site)>,
    ) -> Outcome {
        let shown = self.wanted.iter().any(|wanted| wanted.0 != Form::Json).then(as_plan).transpose()?;
        self.write_each(title, summary, answer, |export| {
            let (plan, site) = shown.as_ref().expect("it is made for any export");
            export.of_plan(Drawing { title, site, plan, simulation: None, plots: true, animated: false }, job)
        })
    }

    /// The same for a fleet.
    pub fn write_fleet(&self, fleet: &Fleet, answer: &FleetPlan) -> Outcome {
        let is_shown = self.wanted.iter().any(|wanted| wanted.0 != Form::Json);
        let sites = &if is_shown { fleet.to_sites(&Deadline::start())? } else { Vec::new() };
        let summary = format!("{}; planned in {:.0} ms", answer.in_words(), answer.stats.total_ms);
        self.write_each(fleet.name.as_deref(), &summary, answer, |export| export.of_fleet(fleet, sites, answer))
    }

    fn write_each(
        &self,
        title: Option<&str>,
        summary: &str,
        answer: &impl serde::Serialize,
        file: impl Fn(Export) -> Result<Vec<u8>, Error>,
    ) -> Outcome {
        let mut outputs = Vec::new();
        for (form, destination) in &self.wanted {
            let bytes = match *form {
                Form::Json => json_line(answer).map_err(Failure::no_result)?,
                Form::File(export) => file(export).map_err(|error| match error.pointer.as_deref() {
                    Some("/rate") => Failure::from(error.at("")).about("--rate"),
                    _ => Failure::no_result(error.detail),
                })?,
            };
            outputs.push((destination, bytes));
        }
        destination::write_all(&outputs)?;
        if !self.args.quiet {
            let title = title.map(|title| format!("{title}: ")).unwrap_or_default();
            say(format_args!("{title}{summary}"));
        }
        Ok(())
    }
}

/// The end of a summary, for a user who has not said how much room to leave and gets next to none.
pub fn advice(scenario: &Scenario, plan: &Plan) -> &'static str {
    /// In widths of the car.
    const CLOSE: f64 = 0.05;
    let is_unsaid = scenario.options.style.is_none() && scenario.options.margin.is_none();
    let close = scenario.vehicle.to_rig().map_or(0.0, |rig| CLOSE * rig.width());
    if is_unsaid && plan.summary.least_distance.is_some_and(|least| least < close) {
        "; it passes close to something: --style careful leaves room for error"
    } else {
        ""
    }
}

pub fn json_line(value: &impl serde::Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}
