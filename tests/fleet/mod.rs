//! Fleets, through the library's public API.

mod driving;
mod holds;
mod planning;
mod refusals;
mod verifier;

use kinoweld::{Error, Fleet, FleetPlan};
use serde_json::{Value, json};

use crate::planning::merged;

fn pose(x: f64, y: f64, heading: f64) -> Value {
    json!({"x": x, "y": y, "heading": heading})
}

fn member(start: Value, goal: Value) -> Value {
    json!({"start": start, "goal": goal})
}

/// Two cars that would meet in the middle of a square.
fn crossing(changes: Value) -> Value {
    let members =
        [member(pose(-18.0, 0.0, 0.0), pose(15.0, 0.0, 0.0)), member(pose(0.0, -18.0, 1.57), pose(0.0, 15.0, 1.57))];
    let world = json!({"bounds": {"min": [-25, -25], "max": [25, 25]}});
    merged(json!({"vehicle": "car", "world": world, "fleet": members, "options": {"time_limit": 300}}), changes)
}

/// A road for one car, with a lay-by from 14 to 30 m.
fn single_track(members: Value) -> Value {
    let verge = |from: f64, to: f64| json!({"type": "box", "center": [(from + to) / 2.0, 3.1], "size": [to - from, 3]});
    let world =
        json!({"bounds": {"min": [-5, -1.6], "max": [55, 4.6]}, "obstacles": [verge(-5.0, 14.0), verge(30.0, 55.0)]});
    crossing(json!({"world": world, "fleet": members}))
}

fn example(name: &str) -> Value {
    let text = std::fs::read(format!("{}/scenarios/fleets/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    merged(serde_json::from_slice(&text).unwrap(), json!({"options": {"time_limit": 300}}))
}

fn read(fleet: &Value) -> Fleet {
    Fleet::from_json(fleet.to_string()).unwrap()
}

/// The answer, checked again after a trip through JSON.
#[track_caller]
fn solve(fleet: &Value) -> FleetPlan {
    let answer = kinoweld::plan_fleet(&read(fleet)).unwrap_or_else(|error| panic!("{error} for {fleet}"));
    let saved = FleetPlan::from_json(serde_json::to_vec(&answer).unwrap()).unwrap();
    assert_eq!(kinoweld::verify_fleet(&read(fleet), &saved).unwrap().violations, []);
    answer
}

#[track_caller]
fn refuse(fleet: &Value) -> Error {
    Fleet::from_json(fleet.to_string())
        .and_then(|fleet| kinoweld::plan_fleet(&fleet))
        .map(|answer| answer.summary)
        .unwrap_err()
}
