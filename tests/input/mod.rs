//! Scenarios as the library and the service read them: what is accepted, and what a mistake is told.

mod errors;
mod hostile;
mod images;

use kinoweld::{Error, Plan, Scenario};
use serde_json::Value;

const YARD: &str = include_str!("../fixtures/yard.json");

/// The fixture with one field set, or removed by `null`.
fn yard_with(pointer: &str, value: Value) -> Value {
    let mut scenario: Value = serde_json::from_str(YARD).unwrap();
    let (parent, name) = pointer.rsplit_once('/').unwrap();
    let fields = scenario.pointer_mut(parent).unwrap().as_object_mut().unwrap();
    if value.is_null() {
        fields.remove(name);
    } else {
        fields.insert(name.into(), value);
    }
    scenario
}

fn plan(scenario: &Value) -> Result<Plan, Error> {
    kinoweld::plan(&Scenario::from_json(scenario.to_string())?)
}
