//! The trees and joins that come with a plan.

use serde_json::{Value, json};

use crate::service::server::{BUSY, Server, lasting, quick, with};

type Line = Vec<[f64; 2]>;

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn read<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    T::deserialize(value).unwrap()
}

/// A wall between the ends, at survey coordinates, where the planner's own differ from the user's.
fn walled(gate: f64) -> Value {
    let at = |x: f64, y: f64| json!([500_000.0 + x, 4_000_000.0 + y]);
    let wall = |from, to| json!({"type": "polyline", "points": [at(20.0, from), at(20.0, to)]});
    json!({
        "vehicle": "car",
        "world": {"bounds": {"min": at(0.0, 0.0), "max": at(40.0, 30.0)}, "obstacles": [wall(0.0, 22.0), wall(22.0 + gate, 30.0)]},
        "start": {"x": 500_005, "y": 4_000_005, "heading": 0},
        "goal": {"x": 500_033, "y": 4_000_005, "heading": 0},
        "options": {"effort": "first", "time_limit": 100}
    })
}

#[test]
fn a_trace_has_the_usual_plan_and_trees_rooted_at_its_ends() {
    let (server, request) = (Server::start(&[]), with(walled(3.0), "/options/effort", json!("balanced")));
    let trace = server.post("/playground/trace", &request).json();
    assert_eq!(trace["plan"]["trajectory"], server.post("/v1/plan", &request).json()["trajectory"]);
    let (trees, first): ([Vec<Line>; 2], Line) = (read(&trace["trees"]), read(&trace["first"]));
    for (tree, end, of_first) in [(&trees[0], "start", first[0]), (&trees[1], "goal", first[first.len() - 1])] {
        let root = [read(&request[end]["x"]), read(&request[end]["y"])];
        assert!(apart(tree[0][0], root) < 1e-3 && apart(of_first, root) < 1e-3, "{end}");
    }
}

#[test]
fn the_stages_of_a_join_lead_from_its_gap_to_the_first_path() {
    let (server, mut sheared) = (Server::start(&[]), 0);
    for seed in 0..8 {
        let trace = server.post("/playground/trace", &with(walled(4.0), "/options/seed", json!(seed))).json();
        let first: Line = read(&trace["first"]);
        for join in trace["joins"].as_array().unwrap() {
            let stages: Vec<[Line; 2]> = read(&join["stages"]);
            let gap = |[a, b]: &[Line; 2]| apart(a[a.len() - 1], b[b.len() - 1]);
            let after = &stages[join["shears"].as_array().unwrap().len()];
            assert!((gap(&stages[0]) - read::<f64>(&join["gap"]["position"])).abs() < 1e-6, "seed {seed}");
            assert!(gap(after) < 1e-6, "seed {seed}: {} m are left", gap(after));
            for (shear, pair) in join["shears"].as_array().unwrap().iter().zip(stages.windows(2)) {
                let (side, knot): (usize, usize) = (read(&shear["side"]), read(&shear["knot"]));
                let mut fixed = pair[0][side][..=knot].iter().zip(&pair[1][side]);
                assert!(fixed.all(|(&a, &b)| apart(a, b) < 1e-8) && pair[0][1 - side] == pair[1][1 - side]);
            }
            let seam = after[0][after[0].len() - 1];
            assert!(first.iter().any(|&point| apart(point, seam) < 2e-4), "seed {seed}");
            sheared += usize::from(stages.len() == 4 && gap(&stages[0]) > 1e-5);
        }
    }
    assert!(sheared > 0);
}

#[test]
fn trees_that_never_join_come_with_the_error() {
    // Forward only, in a lane too narrow to turn in.
    let lane = json!({"bounds": {"min": [-10, -2.5], "max": [30, 2.5]}});
    let request = with(with(quick("plan"), "/world", lane), "/goal", json!({"x": 20, "y": 0, "heading": 3}));
    let request = with(request, "/vehicle/limits/reverse_speed", json!(0));
    let server = Server::start(&[]);
    // On a busy machine, a short limit can pass before anything has grown.
    let mut answers = [0.2, 2.0, 20.0]
        .into_iter()
        .map(|limit| server.post("/playground/trace", &with(request.clone(), "/options/time_limit", json!(limit))));
    let trace = answers.find(|answer| answer.status == 200).unwrap().json();
    assert_eq!((&trace["error"]["code"], trace.get("plan")), (&json!("time_limit_reached"), None));
    assert!(trace["trees"][0][0].is_array());
    assert_eq!(trace["joins"], json!([]));
}

#[test]
fn a_fault_before_the_search_has_its_usual_status() {
    let request = with(quick("plan"), "/goal", json!({"x": 10, "y": 2, "heading": 0}));
    let problem = Server::start(&[]).post("/playground/trace", &request).problem(422, "goal_in_collision", "overlaps");
    assert_eq!(problem["pointer"], "/goal");
}

#[test]
fn a_trace_takes_a_worker_and_gives_it_back_on_a_hang_up() {
    let server = Server::start(&["--workers", "1", "--queue", "0"]);
    let connection = server.begin("/playground/trace", &lasting("plan", 600.0));
    server.wait_for(BUSY, 1.0);
    server.post("/playground/trace", &quick("plan")).problem(503, "overloaded", "busy");
    drop(connection);
    server.wait_for(BUSY, 0.0);
}
