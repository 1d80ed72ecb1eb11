//! `kinoweld fleet`.

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};

use super::failure::{Failure, Outcome};
use super::input::Inputs;
use super::output::OutputArgs;
use super::scenario::ScenarioArgs;
use crate::deadline::Deadline;
use crate::fleet::{Progress, plan_fleet_since};
use crate::scenario::{Fleet, FleetPlan};

const EXAMPLES: &str = "\
Examples:
  kinoweld fleet lorry-yard --animated-svg yard.svg -o answer.json
  kinoweld fleet site.json --effort best --time-limit 20 --mcap site.mcap
  kinoweld fleet map_50by50_obst25_agents10_ex0.yaml
  kinoweld verify site.json answer.json
  kinoweld simulate site.json answer.json --drives 200";

/// Plan many vehicles at once, with the order that keeps them apart when some are late.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
#[command(mut_arg("start", |arg| arg.hide(true)), mut_arg("goal", |arg| arg.hide(true)), mut_arg("previous", |arg| arg.hide(true)))]
pub struct Args {
    /// A fleet in JSON or YAML, a CL-CBS instance, an example's name, or `-` for standard input.
    file: PathBuf,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn run(self) -> Outcome {
        let inputs = Inputs::default();
        let (fleet, clock) = self.scenario.read_fleet(&inputs.open_scenario(&self.file)?, &inputs)?;
        let outputs = self.output.check(&inputs)?;
        outputs.write_fleet(&fleet, &plan(&fleet, &clock, self.output.quiet)?)
    }
}

/// Plans a fleet, and shows how far that has got if standard error is a terminal.
pub fn plan(fleet: &Fleet, clock: &Deadline, is_quiet: bool) -> Outcome<FleetPlan> {
    let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
    bar.set_style(ProgressStyle::with_template("{msg:10} {wide_bar} {pos}/{len}").map_err(Failure::no_result)?);
    let answer = plan_fleet_since(fleet, clock, &|Progress { stage, done, total }| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        bar.set_message(stage);
    });
    bar.finish_and_clear();
    Ok(answer?)
}
