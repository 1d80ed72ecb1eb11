//! The narrow, the long and the far.

use std::f64::consts::{FRAC_PI_2, PI};

use kinoweld::ErrorCode;
use serde_json::{Value, json};

use super::generate::hard_problem;
use super::{merged, read, refuse, solve, yard};

/// The first problems of a kind, which have from none to three trailers.
fn of_kind(kind: &str, count: usize) -> impl Iterator<Item = Value> {
    (0..).map(hard_problem).filter(move |problem| problem["name"] == kind).take(count)
}

fn at_first(problem: Value) -> Value {
    merged(problem, json!({"options": {"effort": "first"}}))
}

#[test]
fn every_kind_is_solved() {
    for seed in 0..56 {
        assert!(solve(&at_first(hard_problem(seed))).summary.length > 0.0, "seed {seed}");
    }
}

#[test]
fn a_lane_is_driven_without_shunting() {
    for problem in of_kind("lane", 4) {
        assert_eq!(solve(&problem).summary.cusps, 0, "{}", problem["options"]);
    }
}

#[test]
fn a_passage_that_halves_the_trip_is_taken() {
    for problem in of_kind("passage", 8) {
        let apart = problem["goal"]["x"].as_f64().unwrap() - problem["start"]["x"].as_f64().unwrap();
        assert!(solve(&problem).summary.length < 1.3 * apart, "{}", problem["options"]);
    }
}

#[test]
fn a_narrow_aisle_is_taken_if_it_saves_a_tenth() {
    let racks = [1.0, -1.0].map(|side| json!({"type": "box", "center": [30, side * 4.85], "size": [30, 8]}));
    let world = json!({"bounds": {"min": [-4, -15], "max": [64, 15]}, "obstacles": racks});
    let hall = yard(json!({"vehicle": "forklift", "world": world, "start": {"y": 3}, "goal": {"x": 60, "y": -3}}));
    for seed in 0..4 {
        assert!(solve(&merged(hall.clone(), json!({"options": {"seed": seed}}))).summary.length < 62.0, "seed {seed}");
    }
}

#[test]
fn more_lock_makes_a_plan_no_slower() {
    let kerbs = [[-12.0, -1.3], [1.3, 12.0]]
        .map(|[from, to]| json!({"type": "polygon", "points": [[from, -6], [to, -6], [to, -2], [from, -2]]}));
    let world = json!({"bounds": {"min": [-12, -6], "max": [12, 4]}, "obstacles": kerbs});
    let scenario = yard(json!({"world": world, "start": {"x": -9, "y": 1}, "goal": {"y": -4.8, "heading": FRAC_PI_2}}));
    let [usual, extreme] = [0.9, 1.55].map(|steer| {
        solve(&merged(scenario.clone(), json!({"vehicle": {"limits": {"steer": steer}}}))).summary.duration
    });
    assert!(extreme < 1.05 * usual, "{extreme} s against {usual} s");
}

#[test]
fn a_dear_cusp_is_done_without_in_a_narrow_street() {
    let street = yard(json!({"world": {"bounds": {"min": [-15, -3.4], "max": [15, 3.4]}}, "goal": {"heading": PI}}));
    for seed in 0..3 {
        let summary = solve(&merged(street.clone(), json!({"options": {"cusp_penalty": 60, "seed": seed}}))).summary;
        assert!(summary.cusps <= 3, "{summary:?}");
    }
}

#[test]
fn a_kilometre_of_slalom_keeps_its_replay_without_being_sampled_finely_all_over() {
    let post = |column: i32, row: i32| json!({"type": "circle", "center": [8 * column, 4 * row + 2 * (column % 2)], "radius": 0.6});
    let posts: Vec<Value> = (1..125).flat_map(|column| (0..6).map(move |row| post(column, row))).collect();
    let world = json!({"bounds": {"min": [0, 0], "max": [1000, 24]}, "obstacles": posts});
    let (start, goal) = (json!({"x": 2, "y": 10}), json!({"x": 997, "y": 10}));
    let plan = solve(&at_first(yard(json!({"vehicle": "forklift", "world": world, "start": start, "goal": goal}))));
    let longest = plan.commands.iter().map(|command| command.duration).fold(0.0, f64::max);
    assert!((plan.commands.len() as f64) < 1.8 * plan.summary.duration / longest, "{}", plan.commands.len());
}

#[test]
fn a_closed_field_is_proved_so_however_large() {
    let fence = json!({"type": "polyline", "points": [[10, -400], [10, 400]]});
    let world = json!({"bounds": {"min": [-400, -400], "max": [400, 400]}, "obstacles": [fence]});
    assert_eq!(refuse(&yard(json!({"world": world, "goal": {"x": 30}}))).code, ErrorCode::GoalUnreachable);
}

#[test]
fn running_out_of_time_names_the_corner_that_nothing_gets_round() {
    let inside = json!({"type": "polygon", "points": [[-5, 1.1], [58.9, 1.1], [58.9, 70], [-5, 70]]});
    let world = json!({"bounds": {"min": [-5, -1.1], "max": [61.1, 70]}, "obstacles": [inside]});
    let mut scenario = read(&yard(json!({"world": world, "goal": {"x": 60, "y": 60, "heading": FRAC_PI_2}})));
    scenario.options.time_limit = 2.0;
    let error = kinoweld::plan(&scenario).unwrap_err();
    let [x, y] = error.position.unwrap();
    assert!(error.code == ErrorCode::TimeLimitReached && (x - 60.0).hypot(y) < 6.0, "{error}");
    assert!(error.detail.contains(&format!("({x:.1}, {y:.1})")), "{error}");
}
