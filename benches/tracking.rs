//! How long the tracker takes to make, and how long its step and the pilot's take.

use std::time::Instant;

use divan::{Bencher, black_box};
use kinoweld::{Pilot, PilotOptions, PilotStatus, Plan, Scenario, Tracker};

#[path = "../tests/tracking/vehicle.rs"]
#[expect(dead_code, reason = "only the vehicle is needed")]
mod vehicle;

/// No trailer, one, two and four.
const SCENARIOS: [&str; 4] = ["parallel-parking", "truck-dock", "wagon-into-barn", "baggage-train"];
const LAG: f64 = 0.15;

fn main() {
    divan::main();
    SCENARIOS.into_iter().for_each(time_pilot);
}

/// A pilot cannot be copied, so its steps are timed as they come, over whole drives in which it plans on its thread.
fn time_pilot(name: &str) {
    let ((scenario, plan), mut times) = (planned(name), Vec::new());
    while times.len() < 10_000 {
        let mut pilot = Pilot::new(&scenario.vehicle, PilotOptions::default()).unwrap();
        let mut vehicle = vehicle::Vehicle::new(&scenario, &plan.trajectory[0], LAG);
        vehicle.flaws = vehicle::Flaws { delay: 4, latency: 2, length_error: 0.02, ..Default::default() };
        pilot.go(&scenario).unwrap();
        while !matches!(pilot.status(), PilotStatus::Arrived | PilotStatus::Missed) {
            let (measured, began) = (vehicle.measured(), Instant::now());
            let control = pilot.step(measured.t, &measured);
            times.extend((control.status == PilotStatus::Driving).then(|| began.elapsed()));
            vehicle.drive(control.accel, control.steer_rate);
        }
    }
    times.sort();
    let [median, p99] = [50, 99].map(|percent| times[times.len() * percent / 100]);
    println!("pilot step, {name}: median {median:.0?}, 99th percentile {p99:.0?}");
}

fn planned(name: &str) -> (Scenario, Plan) {
    let text = std::fs::read(format!("{}/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let scenario = Scenario::from_json(text).unwrap();
    let plan = kinoweld::plan(&scenario).unwrap();
    (scenario, plan)
}

#[divan::bench(args = SCENARIOS)]
fn new(bencher: Bencher, name: &str) {
    let (scenario, plan) = planned(name);
    bencher.bench(|| Tracker::new(&scenario.vehicle, black_box(&plan), LAG).unwrap());
}

/// Each sample is one step, at the next state of the plan, so the slowest is the slowest of a whole drive.
#[divan::bench(args = SCENARIOS, sample_size = 1, sample_count = 2000)]
fn step(bencher: Bencher, name: &str) {
    let (scenario, plan) = planned(name);
    let mut tracker = Tracker::new(&scenario.vehicle, &plan, LAG).unwrap();
    let moments: Vec<_> = plan
        .trajectory
        .iter()
        .map(|state| {
            let before = tracker.clone();
            tracker.step(state.t, state).unwrap();
            (before, state)
        })
        .collect();
    let mut moments = moments.iter().cycle();
    bencher
        .with_inputs(|| moments.next().unwrap().clone())
        .bench_local_refs(|(tracker, state)| tracker.step(state.t, state).unwrap());
}
