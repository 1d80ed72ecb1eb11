//! Random jobs that mix all the request's fields, each driven to its end.

use kinoweld::PilotStatus;
use serde_json::{Value, json};

use super::drive::{Drive, flaws};
use crate::planning::generate::{busy_problem, job_problem, machine_problem, site_problem};

/// `KINOWELD_JOBS=500` drives more of them.
fn drive_each(problem: fn(u64) -> Value, size: impl Fn(u64) -> f64, seeds: impl Fn(u64) -> bool) {
    let count = std::env::var("KINOWELD_JOBS").map_or(48, |count| count.parse().unwrap());
    let fault = |seed: u64| {
        let mut job = problem(seed);
        job["options"]["time_limit"] = json!(60);
        job["options"]["effort"] = json!(if seed.is_multiple_of(5) { "first" } else { "balanced" });
        let mut flaws = flaws(size(seed));
        if job["vehicle"]["trailers"].as_array().unwrap().len() > 4 {
            // Along so many hitches, like errors add up to more than the room at the start.
            flaws.hitch_offset = 0.0;
        }
        let mut drive = Drive::new(&job, flaws);
        let fault = drive.finish().err();
        fault
            .or_else(|| drive.has_been(PilotStatus::Stalled).then(|| "it stalled".into()))
            .map(|fault| format!("seed {seed}: {fault}"))
    };
    let faults: Vec<String> = (0..count).filter(|&seed| seeds(seed)).filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn on_a_vehicle_that_is_as_stated() {
    drive_each(job_problem, |_| 0.0, |seed| !seed.is_multiple_of(3));
}

#[test]
fn on_a_flawed_vehicle_that_is_new_to_the_pilot() {
    drive_each(job_problem, |seed| if seed.is_multiple_of(2) { 0.5 } else { -0.5 }, |seed| seed.is_multiple_of(3));
}

#[test]
fn on_differential_drives_and_trains_with_limits_on_braking_and_jerk() {
    drive_each(machine_problem, |seed| [0.0, 0.5, 0.0, -0.5][seed as usize % 4], |_| true);
}

#[test]
fn among_things_that_move() {
    drive_each(busy_problem, |seed| if seed.is_multiple_of(2) { 0.5 } else { 0.0 }, |seed| seed % 5 < 2);
}

#[test]
fn under_the_rules_of_a_site() {
    drive_each(site_problem, |seed| [0.0, 0.5, 0.0, -0.5][seed as usize % 4], |_| true);
}
