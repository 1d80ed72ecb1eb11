//! Random jobs that mix all the request's fields, each driven to its end.

use serde_json::json;

use super::drive::{Drive, flaws};
use crate::planning::generate::job_problem;

/// `KINOWELD_JOBS=500` drives more of them.
fn drive_each(size: impl Fn(u64) -> f64, seeds: impl Fn(u64) -> bool) {
    let count = std::env::var("KINOWELD_JOBS").map_or(48, |count| count.parse().unwrap());
    let fault = |seed: u64| {
        let mut job = job_problem(seed);
        job["options"]["time_limit"] = json!(60);
        job["options"]["effort"] = json!(if seed.is_multiple_of(5) { "first" } else { "balanced" });
        Drive::new(&job, flaws(size(seed))).finish().err().map(|fault| format!("seed {seed}: {fault}"))
    };
    let faults: Vec<String> = (0..count).filter(|&seed| seeds(seed)).filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn on_a_vehicle_that_is_as_stated() {
    drive_each(|_| 0.0, |seed| !seed.is_multiple_of(3));
}

#[test]
fn on_a_flawed_vehicle_that_is_new_to_the_pilot() {
    drive_each(|seed| if seed.is_multiple_of(2) { 0.5 } else { -0.5 }, |seed| seed.is_multiple_of(3));
}
