//! `kinoweld simulate`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::destination::{self, Destination};
use super::failure::{Failure, Outcome, say};
use super::fleet;
use super::input::{Input, Inputs};
use super::output::{advice, json_line};
use super::scenario::ScenarioArgs;
use crate::deadline::Deadline;
use crate::files::read::Draft;
use crate::files::svg::{self, Drawing};
use crate::scenario::{Plan, Scenario};
use crate::simulate::{self, SimulationOptions};

/// A hundred drives of a pilot, which plans as it drives, or of a fleet would not fit the usual time limit.
const FEW_DRIVES: usize = 10;

const EXAMPLES: &str = "\
Examples:
  kinoweld simulate truck-dock --svg drives.svg
  kinoweld simulate yard.json plan.json --lag 0.3 --position-noise 0.03 --drives 500
  kinoweld simulate truck-dock --pilot --flaws 1
  kinoweld simulate lorry-yard --stalls 2 --longest-stall 60
  kinoweld simulate yard.json --min-passed 0.99

Exit status: 0 simulated, 1 no plan or fewer passed than --min-passed, 2 bad input.";

/// Drive a plan many times under the tracker, or a job under the pilot, on a vehicle with flaws.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Args {
    /// Anything that `plan` or `fleet` reads, or the body of `POST /v1/simulate`. Alone after --map, the plan.
    #[arg(value_name = "SCENARIO", required_unless_present = "map")]
    first: Option<PathBuf>,
    /// The plan's JSON, or `-` for standard input. Without it, the scenario is planned first.
    plan: Option<PathBuf>,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    simulation: SimulationArgs,
    #[command(flatten)]
    report: ReportArgs,
}

/// Overrides of a request's `simulation`.
#[derive(clap::Args)]
#[command(next_help_heading = "Simulation (each noise, offset, error and scatter is a standard deviation)")]
struct SimulationArgs {
    /// How many drives to make [default: 100, or 10 of a fleet].
    #[arg(long, value_name = "N")]
    drives: Option<usize>,
    /// The time between two steps of the controller [default: 0.05].
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    period: Option<f64>,
    /// The lag of acceleration and steering rate [default: 0.15].
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    lag: Option<f64>,
    /// The lag that the controller is told [default: the true one].
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    stated_lag: Option<f64>,
    /// Of each measured x and y [default: 0.005 widths of the car].
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    position_noise: Option<f64>,
    /// Of each measured heading and hitch angle [default: 0.003].
    #[arg(long, value_name = "RAD", allow_negative_numbers = true)]
    angle_noise: Option<f64>,
    /// Of each measured speed [default: 0].
    #[arg(long, value_name = "M/S", allow_negative_numbers = true)]
    speed_noise: Option<f64>,
    /// Of each measured steering angle [default: 0].
    #[arg(long, value_name = "RAD", allow_negative_numbers = true)]
    steer_noise: Option<f64>,
    /// Of the wheels' true angle from the measured one [default: 0.005].
    #[arg(long, value_name = "RAD", allow_negative_numbers = true)]
    steer_offset: Option<f64>,
    /// Of the start's x and y [default: 0.015 widths of the car].
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    position_scatter: Option<f64>,
    /// Of the start's heading and hitch angles [default: 0.005].
    #[arg(long, value_name = "RAD", allow_negative_numbers = true)]
    angle_scatter: Option<f64>,
    /// Draw this many drives, and put their tracks in the JSON [default: 20, in the drawing only].
    #[arg(long, value_name = "N")]
    traces: Option<usize>,
    /// Let a pilot drive the whole job, in place of the tracker on one plan. It makes 10 drives by default.
    #[arg(long)]
    pilot: bool,
    /// Give the vehicle every flaw below, at this times its usual size [default: 0].
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    flaws: Option<f64>,
    /// Seconds until a command begins to take effect. Usually 0.2.
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    delay: Option<f64>,
    /// Seconds by which a measured pose is old. Usually 0.1.
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    latency: Option<f64>,
    /// Seconds that are added to the steering's lag. Usually 0.15.
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    extra_steer_lag: Option<f64>,
    /// Radians of free play in the steering, to each side. Usually 0.01.
    #[arg(long, value_name = "RAD", allow_negative_numbers = true)]
    backlash: Option<f64>,
    /// The share of the commanded acceleration that is missing. Usually 0.15.
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    drive_loss: Option<f64>,
    /// The ground's rise over its run, in a random direction. Usually 0.02, or a fifth of the brakes if that is less.
    #[arg(long, value_name = "GRADIENT", allow_negative_numbers = true)]
    slope: Option<f64>,
    /// Of the share by which the wheels turn more than is measured. Usually 0.035.
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    steer_gain_error: Option<f64>,
    /// Of the share by which each trailer tracks longer than is stated. Usually 0.04.
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    trailer_length_error: Option<f64>,
    /// Of the share by which the measured speed is out. Usually 0.025.
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    odometry_error: Option<f64>,
    /// Of the measured heading's lasting error, in radians. Usually 0.007.
    #[arg(long, value_name = "RAD", allow_negative_numbers = true)]
    heading_offset: Option<f64>,
    /// Of each hitch sensor's lasting error, in radians. Usually 0.015.
    #[arg(long, value_name = "RAD", allow_negative_numbers = true)]
    hitch_angle_offset: Option<f64>,
    /// How often each member of a fleet stalls in a drive, on average [default: 1].
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    stalls: Option<f64>,
    /// The most that a stall lasts [default: 30].
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    longest_stall: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output (`-` is standard output)")]
struct ReportArgs {
    /// Write the report's JSON here instead of to standard output.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw the drives over the plan.
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Leave the plots out of the drawing.
    #[arg(long, requires = "svg")]
    no_plots: bool,
    /// Exit with 1 if a smaller share of the drives passes.
    #[arg(long, value_name = "SHARE", value_parser = share, allow_negative_numbers = true)]
    min_passed: Option<f64>,
    /// Replace files that are not earlier outputs. Inputs are never replaced.
    #[arg(long)]
    force: bool,
    /// Leave out the summary on standard error.
    #[arg(short, long)]
    quiet: bool,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a number from 0 to 1")
}

/// The body of `POST /v1/simulate`, with a scenario that flags may complete.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    scenario: Draft,
    plan: Option<Plan>,
    #[serde(default)]
    simulation: SimulationOptions,
    /// Here it is for --svg to ask for a drawing.
    #[serde(rename = "svg")]
    _svg: Option<bool>,
}

struct Job {
    scenario: Scenario,
    plan: Option<Plan>,
    options: SimulationOptions,
    clock: Deadline,
}

impl Args {
    pub fn run(self) -> Outcome {
        let inputs = Inputs::default();
        let (file, plan_file) = match (&self.first, &self.plan) {
            (first, None) if self.scenario.map.is_some() => (None, first.as_deref()),
            (first, plan) => (first.as_deref(), plan.as_deref()),
        };
        let input = file.map(|file| inputs.open_scenario(file)).transpose()?;
        if let Some(input) = input.as_ref().filter(|input| input.holds_fleet()) {
            return self.run_fleet(input, &inputs);
        }
        let Job { scenario, plan, options, clock } = self.read(input, plan_file, &inputs)?;
        let options = self.simulation.applied_to(options);
        let [json, picture] = self.report.destinations(&inputs)?;
        let plan = plan.map_or_else(|| simulate::plan_to_simulate(&scenario, &options, &clock), Ok)?;
        let mut simulation = simulate::simulate_since(&scenario, &plan, &options, &clock)?;

        let (title, mut outputs) = (scenario.name.as_deref(), Vec::new());
        if let Some(picture) = &picture {
            let (site, plots) = (&scenario.to_site(&Deadline::start())?, !self.report.no_plots);
            let drawing = Drawing { title, site, plan: &plan, simulation: Some(&simulation), plots, animated: false };
            outputs.push((picture, drawing.with_job(Some(&scenario)).to_string().into_bytes()));
        }
        if self.simulation.traces.is_none() {
            simulation.traces.clear();
        }
        if let Some(json) = &json {
            outputs.push((json, json_line(&simulation).map_err(Failure::no_result)?));
        }
        destination::write_all(&outputs)?;
        let advice = if simulation.touched > 0.0 { advice(&scenario, &plan) } else { "" };
        self.report.conclude(title, &(simulation.in_words() + advice), simulation.passed)
    }

    fn run_fleet(&self, input: &Input, inputs: &Inputs) -> Outcome {
        let (fleet, clock) = self.scenario.read_fleet(input, inputs)?;
        let answer = self.plan.as_deref().map(|file| inputs.open(file)?.read(|source| source.parse())).transpose()?;
        let options =
            self.simulation.applied_to(SimulationOptions { drives: FEW_DRIVES, ..SimulationOptions::default() });
        let [Some(json), None] = self.report.destinations(inputs)? else {
            return Err(
                Failure::bad_input("a fleet's drives are not drawn; `kinoweld fleet` draws its plans").about("--svg")
            );
        };
        let half = fleet.options.deadline(&clock)?.limited_to(fleet.options.time_limit / 2.0);
        let answer = answer.map_or_else(|| fleet::plan(&fleet, &half, self.report.quiet), Ok)?;
        let simulation = simulate::simulate_fleet_since(&fleet, &answer, &options, &clock)?;
        destination::write_all(&[(&json, json_line(&simulation).map_err(Failure::no_result)?)])?;
        self.report.conclude(fleet.name.as_deref(), &simulation.in_words(), simulation.passed)
    }

    fn read(&self, input: Option<Input>, plan_file: Option<&Path>, inputs: &Inputs) -> Outcome<Job> {
        let plan = plan_file.map(|file| inputs.open(file)?.read(|source| source.parse())).transpose()?;
        let Some(input) = input.as_ref().filter(|input| is_request(input)) else {
            let (scenario, clock) = self.scenario.read(input, inputs)?;
            let usual = SimulationOptions::default();
            let drives = if self.simulation.pilot { FEW_DRIVES } else { usual.drives };
            return Ok(Job { scenario, plan, options: SimulationOptions { drives, ..usual }, clock });
        };
        let clock = Deadline::start();
        let request = input.read(|source| {
            let mut request: Request = source.parse()?;
            request.scenario.world.iter_mut().try_for_each(|world| source.embed_image(world))?;
            Ok(request)
        })?;
        let scenario = self.scenario.complete(request.scenario, inputs)?;
        Ok(Job { scenario, plan: plan.or(request.plan), options: request.simulation, clock })
    }
}

fn is_request(input: &Input) -> bool {
    #[derive(Deserialize)]
    struct Probe {
        scenario: Option<IgnoredAny>,
    }
    input.read(|source| source.parse::<Probe>()).is_ok_and(|probe| probe.scenario.is_some())
}

impl SimulationArgs {
    fn applied_to(&self, given: SimulationOptions) -> SimulationOptions {
        SimulationOptions {
            drives: self.drives.unwrap_or(given.drives),
            seed: given.seed,
            period: self.period.unwrap_or(given.period),
            lag: self.lag.unwrap_or(given.lag),
            stated_lag: self.stated_lag.or(given.stated_lag),
            position_noise: self.position_noise.or(given.position_noise),
            angle_noise: self.angle_noise.unwrap_or(given.angle_noise),
            speed_noise: self.speed_noise.unwrap_or(given.speed_noise),
            steer_noise: self.steer_noise.unwrap_or(given.steer_noise),
            steer_offset: self.steer_offset.unwrap_or(given.steer_offset),
            position_scatter: self.position_scatter.or(given.position_scatter),
            angle_scatter: self.angle_scatter.unwrap_or(given.angle_scatter),
            traces: self.traces.unwrap_or(given.traces),
            pilot: self.pilot || given.pilot,
            flaws: self.flaws.unwrap_or(given.flaws),
            delay: self.delay.or(given.delay),
            latency: self.latency.or(given.latency),
            extra_steer_lag: self.extra_steer_lag.or(given.extra_steer_lag),
            backlash: self.backlash.or(given.backlash),
            drive_loss: self.drive_loss.or(given.drive_loss),
            slope: self.slope.or(given.slope),
            steer_gain_error: self.steer_gain_error.or(given.steer_gain_error),
            trailer_length_error: self.trailer_length_error.or(given.trailer_length_error),
            odometry_error: self.odometry_error.or(given.odometry_error),
            heading_offset: self.heading_offset.or(given.heading_offset),
            hitch_angle_offset: self.hitch_angle_offset.or(given.hitch_angle_offset),
            stalls: self.stalls.or(given.stalls),
            longest_stall: self.longest_stall.or(given.longest_stall),
        }
    }
}

impl ReportArgs {
    /// Says how it went, and fails if too small a share `passed`.
    fn conclude(&self, title: Option<&str>, summary: &str, passed: f64) -> Outcome {
        if !self.quiet {
            say(format_args!("{}{summary}", title.map(|title| format!("{title}: ")).unwrap_or_default()));
        }
        match self.min_passed {
            Some(least) if passed < least => {
                Err(Failure::no_result(format!("a share of {passed} passed, less than --min-passed")))
            }
            _ => Ok(()),
        }
    }

    /// Where the JSON and the drawing go. A drawing on standard output takes the JSON's place there.
    fn destinations(&self, inputs: &Inputs) -> Outcome<[Option<Destination>; 2]> {
        let check = |path: Option<&Path>, is_earlier| {
            path.map(|path| Destination::check(path, is_earlier, self.force, inputs)).transpose()
        };
        let json = check(self.output.as_deref(), |head| head.starts_with(br#"{"drives":"#))?;
        let picture = check(self.svg.as_deref(), |head| head.starts_with(svg::SIGNATURE.as_bytes()))?;
        if json.as_ref().is_some_and(|json| json.clashes_with(picture.iter())) {
            return Err(Failure::bad_input("--output and --svg would go to one place; give each its own"));
        }
        Ok([json.or((picture != Some(Destination::Stdout)).then_some(Destination::Stdout)), picture])
    }
}
