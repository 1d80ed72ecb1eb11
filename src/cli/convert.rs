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

/// Turn anything that `plan` reads into one scenario in JSON, fit to send to the service.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Args {
    /// Anything that `plan` reads.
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
        let (mut scenario, clock) = self.scenario.load(self.file.as_deref(), &inputs)?;
        // People edit scenarios, so no existing one counts as a mere earlier output.
        let destination = Destination::check(&self.output, |_| false, self.force, &inputs)?;
        scenario.options.deadline(&clock)?;
        scenario.to_problem(&Deadline::start())?;
        // A relative link to the schema would not hold from another folder.
        scenario.schema.take_if(|link| !link.contains("://"));
        let json = layout::to_json(&scenario).map_err(Failure::no_result)?;
        destination::write_all(&[(&destination, json.into_bytes())])
    }
}
