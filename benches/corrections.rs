//! How long corrections take, and planning anew for comparison.

// The closed form is private to the crate, so it is compiled in here with the geometry that it needs.
#[allow(unused)]
#[path = "../src/geometry/mod.rs"]
mod geometry;
#[allow(unused)]
#[path = "../src/affine/pose.rs"]
mod pose;

use divan::{Bencher, black_box};
use geometry::{Frame, Vec2};
use kinoweld::Scenario;
use kinoweld::adjust::{self, CorrectRequest};
use serde_json::{Value, json};

/// Scenarios with room to move the goal, and by how many metres in x and y it is moved.
const MOVED: [(&str, [f64; 2]); 4] =
    [("slalom", [0.6, 0.8]), ("lane-change", [-0.95, -0.3]), ("narrow-gate", [0.6, 0.8]), ("roundabout", [0.3, -0.95])];

fn main() {
    divan::main();
}

#[divan::bench]
fn three_shears(bencher: Bencher) {
    let frame = |x, y, heading| Frame::new(Vec2::new(x, y), heading);
    let lines = [frame(0.0, 0.0, 0.0), frame(8.0, 2.0, 0.6), frame(15.0, 6.0, 0.2)];
    let (end, target) = (frame(24.0, 5.0, -0.3), frame(24.6, 5.8, -0.2));
    assert!(!pose::three_shears(lines, end, target).is_empty());
    bencher.bench(|| pose::three_shears(black_box(lines), black_box(end), black_box(target)));
}

/// The scenario as it is, and with its goal moved.
fn scenarios(name: &str) -> [Value; 2] {
    let text = std::fs::read(format!("{}/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut before: Value = serde_json::from_slice(&text).unwrap();
    before["options"]["style"] = json!("fastest");
    let (mut after, (_, shift)) = (before.clone(), MOVED.iter().find(|(known, _)| *known == name).unwrap());
    for (axis, by) in ["x", "y"].into_iter().zip(shift) {
        after["goal"][axis] = json!(before["goal"][axis].as_f64().unwrap() + by);
    }
    [before, after]
}

#[divan::bench(args = MOVED.map(|(name, _)| name), sample_count = 50)]
fn correct_a_moved_goal(bencher: Bencher, name: &str) {
    let [before, after] = scenarios(name);
    let plan = kinoweld::plan(&Scenario::from_json(before.to_string()).unwrap()).unwrap();
    let request = json!({"vehicle": after["vehicle"], "world": after["world"], "trajectory": plan.trajectory, "target": after["goal"]});
    let request = CorrectRequest::from_json(request.to_string()).unwrap();
    bencher.bench(|| adjust::correct(&request).unwrap());
}

#[divan::bench(args = MOVED.map(|(name, _)| name), sample_count = 10)]
fn plan_anew(bencher: Bencher, name: &str) {
    let scenario = Scenario::from_json(scenarios(name)[1].to_string()).unwrap();
    bencher.bench(|| kinoweld::plan(&scenario).unwrap());
}
