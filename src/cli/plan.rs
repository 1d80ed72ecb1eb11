//! `kinoweld plan`.

use std::path::PathBuf;

use super::failure::Outcome;
use super::input::Inputs;
use super::output::OutputArgs;
use super::scenario::ScenarioArgs;
use crate::requests;

const EXAMPLES: &str = "\
Examples:
  kinoweld plan truck-dock --animated-svg dock.svg -o plan.json
  kinoweld plan yard.yaml --style careful --effort best --time-limit 2 --csv plan.csv --rate 50
  kinoweld plan --map depot.yaml --vehicle forklift --start 2,2,0 --goal 28,12,90deg
  kinoweld plan yard.yaml --keepout-mask keepout.yaml --speed-mask speed.yaml --dxf swept.dxf
  kinoweld plan Case1.csv --mcap case1.mcap";

/// Plan a trajectory, and print it as JSON.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Args {
    /// A scenario in JSON or YAML, a TPCAP or Dynobench file, an example's name, or `-` for standard input.
    #[arg(required_unless_present = "map")]
    file: Option<PathBuf>,
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn run(self) -> Outcome {
        let inputs = Inputs::default();
        let (scenario, clock) = self.scenario.load(self.file.as_deref(), &inputs)?;
        let outputs = self.output.check(&inputs)?;
        let plan = requests::plan_since(&scenario, &clock)?;
        outputs.write(&scenario, &plan)
    }
}
