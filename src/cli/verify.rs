//! `kinoweld verify`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::destination;
use super::failure::{Failure, Outcome, say};
use super::input::{Input, Inputs};
use super::output::json_line;
use super::scenario::ScenarioArgs;
use crate::files::counted;
use crate::files::read::Draft;
use crate::scenario::Plan;
use crate::verify::Verdict;

const EXAMPLES: &str = "\
Examples:
  kinoweld verify yard.json plan.json
  kinoweld plan slalom | kinoweld verify slalom -
  kinoweld verify --map depot.yaml --vehicle forklift --start 2,2,0 --goal 28,12,90deg plan.json

Exit status: 0 admissible, 1 not admissible, 2 bad input.";

/// Check a plan or a fleet's answer, from any planner, against its scenario.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Args {
    /// Anything that `plan` or `fleet` reads. Alone, a file that holds both `scenario` and `plan`; after --map, the plan.
    #[arg(value_name = "SCENARIO")]
    first: PathBuf,
    /// The plan's JSON, or `-` for standard input.
    plan: Option<PathBuf>,
    #[command(flatten)]
    scenario: ScenarioArgs,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    scenario: Draft,
    plan: Plan,
}

impl Args {
    pub fn run(self) -> Outcome {
        let verdict = self.verdict(&Inputs::default())?;
        destination::print(&json_line(&verdict).map_err(Failure::no_result)?)?;
        for violation in &verdict.violations {
            say(format_args!("sample {}: {}", violation.sample, violation.detail));
        }
        if !verdict.admissible {
            return Err(Failure::no_result(format!(
                "not admissible: {}",
                counted(verdict.violations.len(), "violation")
            )));
        }
        say("admissible");
        Ok(())
    }

    fn verdict(&self, inputs: &Inputs) -> Outcome<Verdict> {
        let apart = |scenario: Option<Input>, plan: &Path| {
            if let Some(fleet) = scenario.as_ref().filter(|input| input.holds_fleet()) {
                let fleet = self.scenario.read_fleet(fleet, inputs)?.0;
                return Ok(crate::verify_fleet(&fleet, &inputs.open(plan)?.read(|source| source.parse())?)?);
            }
            let scenario = self.scenario.read(scenario, inputs)?.0;
            Ok(crate::verify(&scenario, &inputs.open(plan)?.read(|source| source.parse())?)?)
        };
        match &self.plan {
            Some(plan) => apart(Some(inputs.open_scenario(&self.first)?), plan),
            None if self.scenario.map.is_some() => apart(None, &self.first),
            None => {
                let Request { scenario, plan } = inputs.open_scenario(&self.first)?.read(|source| {
                    if source.parse::<serde_json::Value>()?.get("scenario").is_none() {
                        let detail =
                            "give the scenario and then the plan, or one file that holds `scenario` and `plan`";
                        return Err(crate::Error::invalid("", detail));
                    }
                    let mut request: Request = source.parse()?;
                    request.scenario.world.iter_mut().try_for_each(|world| source.embed_image(world))?;
                    Ok(request)
                })?;
                Ok(crate::verify(&self.scenario.complete(scenario, inputs)?, &plan)?)
            }
        }
    }
}
