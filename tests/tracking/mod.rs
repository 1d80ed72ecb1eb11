//! The tracker and the simulation, through the library's public API.

mod simulation;
mod tracker;
pub mod vehicle;

use kinoweld::{Plan, Scenario};
use serde_json::{Value, json};

/// A built-in example, with a time limit that never cuts in.
pub fn example(name: &str) -> Value {
    let text = std::fs::read(format!("{}/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut scenario: Value = serde_json::from_slice(&text).unwrap();
    scenario["options"]["time_limit"] = json!(300);
    scenario
}

pub fn read(scenario: &Value) -> Scenario {
    Scenario::from_json(scenario.to_string()).unwrap()
}

pub fn planned(scenario: &Value) -> (Scenario, Plan) {
    let scenario = read(scenario);
    let plan = kinoweld::plan(&scenario).unwrap();
    (scenario, plan)
}

/// An example with its obstacles and bounds out of the way, and the plan that was made among them.
pub fn cleared(name: &str) -> (Scenario, Plan) {
    let mut scenario = example(name);
    let (_, plan) = planned(&scenario);
    scenario["world"] = open_ground();
    (read(&scenario), plan)
}

pub fn open_ground() -> Value {
    json!({"bounds": {"min": [-500, -500], "max": [500, 500]}})
}
