//! The optimiser against outside references and known answers, on seeded problems.

mod convergence;
mod cost;
mod derivatives;
mod program;

use serde_json::{Value, json};

use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::scenario::Scenario;

/// A car that is to drive `length` metres straight ahead, among `obstacles`.
fn problem(length: f64, obstacles: Value) -> Problem {
    changed(length, obstacles, |_| ())
}

/// The same for a differential drive in the open, with `zones`.
fn robot(length: f64, zones: Value) -> Problem {
    changed(length, json!([]), |scenario| {
        scenario["world"]["zones"] = zones;
        scenario["vehicle"] = json!({
            "model": "differential",
            "track": 1.0,
            "body": {"front": 1.0, "rear": 0.5, "width": 1.2},
            "limits": {"speed": 2.0, "accel": 1.0, "turn_rate": 0.5, "turn_accel": 1.0},
        });
    })
}

fn changed(length: f64, obstacles: Value, change: impl FnOnce(&mut Value)) -> Problem {
    let mut scenario = json!({
        "vehicle": {
            "wheelbase": 2.5,
            "body": {"front": 3.3, "rear": 0.8, "width": 1.8},
            "limits": {"speed": 2.0, "accel": 1.0, "steer": 0.6, "steer_rate": 0.6},
        },
        "world": {"bounds": {"min": [-50.0, -50.0], "max": [length + 50.0, 50.0]}, "obstacles": obstacles},
        "start": {"x": 0.0, "y": 0.0, "heading": 0.0},
        "goal": {"x": length, "y": 0.0, "heading": 0.0},
    });
    change(&mut scenario);
    Scenario::from_json(scenario.to_string()).unwrap().to_problem(&Deadline::start()).unwrap()
}
