//! `kinoweld convert`.

use std::path::PathBuf;

use super::destination::{self, Destination};
use super::failure::{Failure, Outcome};
use super::input::Inputs;
use super::scenario::ScenarioArgs;
use crate::deadline::Deadline;
use crate::scenario::layout;

const EXAMPLES: &str = "\
Examples:
  kinoweld convert Case1.csv -o case1.json
  kinoweld convert --map depot.yaml --vehicle forklift --start 2,2,0 --goal 28,12,90deg -o depot.json
  kinoweld convert garage --vehicle caravan";

/// Turn anything that `plan` or `fleet` reads into one scenario in JSON, fit to send to the service.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Args {
    /// Anything that `plan` or `fleet` reads.
    #[arg(required_unless_present = "map")]
    file: Option<PathBuf>,
    /// Write the scenario here instead of to standard output.
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// Replace the output if it exists. Inputs are never replaced.
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    scenario: ScenarioArgs,
}

impl Args {
    pub fn run(self) -> Outcome {
        let inputs = Inputs::default();
        let input = self.file.as_deref().map(|file| inputs.open_scenario(file)).transpose()?;
        let json = if let Some(input) = input.as_ref().filter(|input| input.holds_fleet()) {
            let (fleet, clock) = self.scenario.read_fleet(input, &inputs)?;
            fleet.options.deadline(&clock)?;
            fleet.to_problems(&Deadline::start())?;
            layout::to_json(&fleet)
        } else {
            let (mut scenario, clock) = self.scenario.read(input, &inputs)?;
            scenario.options.deadline(&clock)?;
            scenario.to_problem(&Deadline::start())?;
            // A relative link to the schema would not hold from another folder.
            scenario.schema.take_if(|link| !link.contains("://"));
            layout::to_json(&scenario)
        };
        // People edit scenarios, so no existing one counts as a mere earlier output.
        let destination = Destination::check(&self.output, |_| false, self.force, &inputs)?;
        destination::write_all(&[(&destination, json.map_err(Failure::no_result)?.into_bytes())])
    }
}
