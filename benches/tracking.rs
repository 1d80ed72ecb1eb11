//! How long the tracker takes to make, and to take one step.

use divan::{Bencher, black_box};
use kinoweld::{Plan, Scenario, Tracker};

/// No trailer, one, two and four.
const SCENARIOS: [&str; 4] = ["parallel-parking", "truck-dock", "wagon-into-barn", "baggage-train"];
const LAG: f64 = 0.15;

fn main() {
    divan::main();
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
