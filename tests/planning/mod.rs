//! The planner, through the library's public API.

mod again;
mod awkward;
mod careful;
pub mod generate;
mod hard;
mod jobs;
mod library;
mod machines;
mod options;
mod quality;
mod random;
mod recovery;
mod regressions;
mod routes;
mod sites;
mod timing;
pub mod traffic;
mod trailers;
mod verifier;

use kinoweld::{Error, Plan, Scenario};
use serde_json::{Value, json};

/// A car 4.3 m long and 1.8 m wide, with a turning radius of 3.8 m, at rest in an open yard.
fn yard(changes: Value) -> Value {
    let yard = json!({
        "vehicle": {
            "wheelbase": 2.6,
            "body": {"front": 3.5, "rear": 0.8, "width": 1.8},
            "limits": {"speed": 3, "accel": 1, "steer": 0.6, "steer_rate": 0.6},
        },
        "world": {"bounds": {"min": [-25, -25], "max": [40, 25]}},
        "start": {"x": 0, "y": 0, "heading": 0},
        "goal": {"x": 0, "y": 0, "heading": 0},
    });
    merged(yard, changes)
}

/// `base` with the fields of `changes`; null removes one.
pub fn merged(base: Value, changes: Value) -> Value {
    let (Value::Object(mut fields), Value::Object(changed)) = (base, &changes) else { return changes };
    for (name, change) in changed {
        let old = fields.remove(name).unwrap_or_default();
        if !change.is_null() {
            fields.insert(name.clone(), merged(old, change.clone()));
        }
    }
    Value::Object(fields)
}

/// With a time limit that never cuts in, so that load cannot change a result.
fn read(scenario: &Value) -> Scenario {
    let mut scenario = Scenario::from_json(scenario.to_string()).unwrap();
    scenario.options.time_limit = 60.0;
    scenario
}

/// A built-in example, in the fastest style.
fn example(name: &str) -> Value {
    let text = std::fs::read(format!("{}/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    merged(serde_json::from_slice(&text).unwrap(), json!({"options": {"style": "fastest"}}))
}

/// The plan, checked again after a trip through JSON.
fn solve(scenario: &Value) -> Plan {
    let plan = kinoweld::plan(&read(scenario)).unwrap_or_else(|error| panic!("{error} for {scenario}"));
    let verdict =
        kinoweld::verify(&read(scenario), &Plan::from_json(serde_json::to_vec(&plan).unwrap()).unwrap()).unwrap();
    assert_eq!(verdict.violations, []);
    plan
}

fn refuse(scenario: &Value) -> Error {
    kinoweld::plan(&read(scenario)).map(|plan| plan.summary).unwrap_err()
}
