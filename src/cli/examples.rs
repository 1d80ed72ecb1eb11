//! `kinoweld examples`.

use clap::builder::PossibleValuesParser;

use super::destination;
use super::failure::{Failure, Outcome};
use crate::scenario::Vehicle;
use crate::scenario::examples::{EXAMPLES, Example, FLEETS};
use crate::scenario::layout;
use crate::scenario::presets::PRESETS;

/// List the built-in scenarios and vehicle presets, or print one to start your own from.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  kinoweld examples garage > yard.json\n  kinoweld examples forklift > truck.json")]
pub struct Args {
    /// The scenario or preset to print.
    #[arg(hide_possible_values = true, value_parser = names())]
    name: Option<String>,
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(Example::all().map(|example| example.name).chain(PRESETS.map(|preset| preset.name)))
}

impl Args {
    pub fn run(self) -> Outcome {
        let text = match self.name.as_deref().map(|name| Example::named(name).ok_or(name)) {
            None => list(),
            Some(Ok(example)) => example.json.into(),
            Some(Err(name)) => layout::to_json(&Vehicle::preset(name)?).map_err(Failure::no_result)?,
        };
        destination::print(text.as_bytes())
    }
}

fn list() -> String {
    let row = |name: &str, description: &str| format!("  {name:18}{description}\n");
    let [examples, fleets]: [String; 2] =
        [EXAMPLES, FLEETS].map(|list| list.iter().map(|example| row(example.name, &example.description())).collect());
    let presets: String = PRESETS.iter().map(|preset| row(preset.name, preset.description)).collect();
    format!(
        "Scenarios, for `kinoweld plan NAME`:\n{examples}\nFleets, for `kinoweld fleet NAME`:\n{fleets}\nVehicles, for `--vehicle NAME` or a scenario's `vehicle`:\n{presets}"
    )
}
