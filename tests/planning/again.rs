//! Planning again: from a vehicle's own plan, near its goal, and with a hint.

use std::f64::consts::{FRAC_PI_2, PI};

use kinoweld::{ErrorCode, Plan, State};
use serde_json::{Value, json};

use super::generate::car_problem;
use super::{example, merged, refuse, solve, yard};

fn from(scenario: &Value, state: &State) -> Value {
    merged(merged(scenario.clone(), json!({"start": state})), json!({"start": {"t": null}}))
}

fn state_after(plan: &Plan, t: f64) -> &State {
    plan.trajectory.iter().find(|state| state.t >= t).unwrap()
}

fn hinted(scenario: &Value, previous: Value) -> Value {
    merged(scenario.clone(), json!({"previous": previous}))
}

/// Plans anew every `period` seconds, and returns how long the drive took over how long it was planned to.
fn lateness(scenario: &Value, period: f64, again: impl Fn(&Plan, &State) -> Value) -> f64 {
    let (mut plan, mut driven) = (solve(scenario), 0.0);
    let planned = plan.summary.duration;
    while plan.summary.duration > period && driven < 2.0 * planned {
        let state = state_after(&plan, period);
        driven += state.t;
        plan = solve(&again(&plan, state));
    }
    (driven + plan.summary.duration) / planned
}

fn forward_only(changes: Value) -> Value {
    merged(yard(json!({"vehicle": {"limits": {"reverse_speed": 0}}})), changes)
}

#[test]
fn a_vehicle_that_plans_again_from_its_own_plan_arrives_on_time() {
    let examples = ["parallel-parking", "bay-parking", "three-point-turn", "boat-ramp"];
    let fastest = |name| merged(example(name), json!({"options": {"style": "fastest"}}));
    let round_the_corner = forward_only(json!({"goal": {"x": 9, "y": 8, "heading": 2.2}}));
    for scenario in examples.map(fastest).into_iter().chain([round_the_corner]).chain([3, 10].map(car_problem)) {
        let period = solve(&scenario).summary.duration / 6.3;
        let late = lateness(&scenario, period, |_, state| from(&scenario, state));
        assert!(late < 1.1, "{late} times as long for {scenario}");
    }
}

#[test]
fn a_vehicle_that_plans_again_in_a_tight_slot_does_not_leave_it_first() {
    // The slot is 0.5 m longer than the car, and the kerb 0.2 m from its side.
    let parked = |x: f64| json!({"type": "box", "center": [x, 0], "size": [6, 1.8]});
    let scenario = yard(json!({
        "vehicle": {"limits": {"steer": 0.7}},
        "world": {"bounds": {"min": [-12, -1.1], "max": [14, 7]}, "obstacles": [parked(-4.05), parked(6.75)]},
        "start": {"x": 6, "y": 2.6},
    }));
    let plan = solve(&scenario);
    let first = solve(&merged(scenario.clone(), json!({"options": {"effort": "first"}})));
    assert!(plan.summary.cusps >= 8 && plan.summary.duration < 0.66 * first.summary.duration, "{:?}", plan.summary);
    for share in [0.35, 0.65] {
        let state = state_after(&plan, share * plan.summary.duration);
        let again = solve(&from(&scenario, state)).summary;
        assert!(state.t + again.duration < 1.05 * plan.summary.duration, "{again:?} after {} s", state.t);
    }
}

#[test]
fn the_last_moments_before_the_goal_need_no_further_manoeuvre() {
    let cart = json!({"length": 2.5, "hitch_offset": 0.4, "body": {"front": 2, "rear": 0.6, "width": 1.6}, "max_hitch_angle": 1.1});
    let goal = json!({"x": 25, "y": 18, "heading": FRAC_PI_2});
    for vehicle in [json!({}), json!({"limits": {"lateral_accel": 0.6}}), json!({"trailers": [cart, cart]})] {
        let scenario = forward_only(json!({"goal": goal, "vehicle": vehicle}));
        let plan = solve(&scenario);
        for left in [3.0, 1.5, 0.7, 0.3, 0.06] {
            let state = state_after(&plan, plan.summary.duration - left);
            let again = solve(&merged(from(&scenario, state), json!({"options": {"effort": "first"}})));
            assert!(again.summary.duration < 1.1 * left + 0.1, "{:?} with {left} s left for {vehicle}", again.summary);
        }
    }
}

#[test]
fn a_vehicle_that_can_roll_into_the_tolerance_does_so() {
    let goal = json!({"tolerance": {"position": 0.3, "heading": 0.2}});
    let starts = [
        (json!({"x": -0.1, "y": 0.1, "speed": 0.3}), 0.1),
        (json!({"x": -1.2, "y": -0.2}), 1.1),
        (json!({"x": -2.1, "speed": 2, "steer": 0.05}), 2.1),
    ];
    for (start, length) in starts {
        let summary = solve(&forward_only(json!({"start": start, "goal": goal}))).summary;
        assert!(summary.length < length, "{summary:?} from {start}");
    }
}

#[test]
fn a_hinted_plan_is_the_rest_of_the_earlier_one() {
    for name in ["parallel-parking", "truck-dock", "lane-change"] {
        let scenario = merged(example(name), json!({"options": {"style": "fastest"}}));
        let late = lateness(&scenario, 1.3, |plan, state| hinted(&from(&scenario, state), json!(plan.trajectory)));
        assert!((late - 1.0).abs() < 0.01, "{late} times as long for {name}");
    }
}

#[test]
fn a_disturbed_vehicle_keeps_to_its_manoeuvre() {
    let tolerance = json!({"position": 0.1, "heading": 0.04, "hitch_angle": 0.04, "steer": 0.1});
    for name in ["bay-parking", "boat-ramp", "baggage-train"] {
        let scenario = merged(
            example(name),
            json!({"goal": {"tolerance": tolerance}, "options": {"style": "careful", "recover": true}}),
        );
        let late = lateness(&scenario, 1.0, |plan, state| {
            let (mut measured, error) = (state.clone(), |phase: f64| (1e3 * state.t + 7.0 * state.x + phase).sin());
            (measured.x, measured.y) = (state.x + 0.01 * error(0.0), state.y + 0.01 * error(1.0));
            (measured.heading, measured.speed) =
                (state.heading + 0.003 * error(2.0), state.speed * (1.0 + 0.01 * error(3.0)));
            measured.hitch_angles.iter_mut().enumerate().for_each(|(i, angle)| *angle += 0.003 * error(4.0 + i as f64));
            hinted(&from(&scenario, &measured), json!(plan.trajectory))
        });
        assert!(late < 1.1, "{late} times as long for {name}");
    }
}

#[test]
fn a_moving_car_finds_the_same_way_to_turn_in_a_cramped_lane_whatever_the_seed() {
    let kerb = |(from, to, y): (f64, f64, f64)| json!({"type": "polygon", "points": [[from, -8], [to, -8], [to, y], [from, y]]});
    let kerbs = [(-6.0, 12.0, -1.8), (15.2, 24.0, -1.8), (24.0, 40.0, -4.6)].map(kerb);
    let world = json!({"bounds": {"min": [-6, -8], "max": [40, 1.8]}, "obstacles": kerbs});
    let lane = yard(json!({"world": world, "start": {"heading": PI, "speed": -1}, "goal": {"x": 34}}));
    for seed in 0..6 {
        let summary = solve(&merged(lane.clone(), json!({"options": {"seed": seed}}))).summary;
        assert!(summary.cusps <= 3 && summary.duration < 23.0, "{summary:?} with seed {seed}");
    }
}

#[test]
fn what_follows_an_emergency_stop_is_optimised_all_the_same() {
    // Full braking ends 4 mm short of the wall, which is less than the optimiser keeps.
    let sides = [0.92, -0.92].map(|y| json!({"type": "polyline", "points": [[-1, y], [8, y]]}));
    let world = json!({"bounds": {"max": [8.004, 25]}, "obstacles": sides});
    let dead_end = yard(json!({"world": world, "start": {"speed": 3}, "goal": {"x": -10, "y": 8, "heading": 3}}));
    for seed in 0..3 {
        let summary = solve(&merged(dead_end.clone(), json!({"options": {"seed": seed}}))).summary;
        assert!(summary.duration < 18.0, "{summary:?} with seed {seed}");
    }
}

#[test]
fn trailers_too_far_out_of_line_are_mended_by_one_pull_forward() {
    let cart = json!({"length": 2.5, "body": {"front": 2, "rear": 0.6, "width": 1.6}, "max_hitch_angle": 1.1});
    let lane = yard(json!({
        "vehicle": {"trailers": [cart, cart, cart]},
        "world": {"bounds": {"min": [-45, -3], "max": [25, 3]}},
        "start": {"hitch_angles": [0, 0, 0.12]},
        "goal": {"x": -25},
        "options": {"effort": "first"},
    }));
    let plan = solve(&hinted(&lane, json!(arcs(&[(-25.0, 0.0)]))));
    assert_eq!((plan.summary.cusps, plan.stats.joins_tried), (1, 0));
    assert!(plan.summary.length < 30.0, "{:?}", plan.summary);
}

/// Poses along arcs of (signed length, curvature), from the origin, as a lattice planner gives them.
fn arcs(legs: &[(f64, f64)]) -> Vec<Value> {
    let (mut x, mut y, mut heading, mut poses) = (0.0, 0.0, 0.0_f64, vec![json!({"x": 0, "y": 0, "heading": 0})]);
    for &(length, curvature) in legs {
        let steps = (length.abs() / 0.4).ceil();
        for _ in 0..steps as usize {
            let (turn, step) = (curvature * length / steps, length / steps);
            let chord = if turn == 0.0 { step } else { 2.0 * (turn / 2.0).sin() / curvature };
            (x, y, heading) =
                (x + chord * (heading + turn / 2.0).cos(), y + chord * (heading + turn / 2.0).sin(), heading + turn);
            poses.push(json!({"x": x, "y": y, "heading": (heading + PI).rem_euclid(2.0 * PI) - PI}));
        }
    }
    poses
}

#[test]
fn a_bare_path_with_cusps_and_jumps_at_full_lock_becomes_a_trajectory() {
    let lock = 0.6_f64.tan() / 2.6;
    for side in [1.0, -1.0] {
        let poses = arcs(&[(4.0, side * lock), (-4.0, -side * lock), (PI / lock - 8.0, side * lock)]);
        let plan = solve(&hinted(&yard(json!({"goal": poses[poses.len() - 1]})), json!(poses)));
        assert_eq!((plan.summary.cusps, plan.stats.joins_tried > 100), (2, false));
        assert!(
            side * plan.trajectory.last().unwrap().heading > 3.0 && plan.summary.length < 14.0,
            "{:?}",
            plan.summary
        );
    }
}

#[test]
fn a_hint_decides_the_side_unless_it_is_blocked_or_much_dearer() {
    let scenario = |top: f64| {
        let shed = json!({"type": "polygon", "points": [[16, -1.2], [19, -1.2], [19, top], [16, top]]});
        yard(json!({"world": {"obstacles": [shed]}, "goal": {"x": 35}}))
    };
    let over = |angle: f64, straight: f64| {
        let arc = angle / 0.2;
        let level = 35.0 - 20.0 * angle.sin() - 2.0 * straight * angle.cos();
        json!(arcs(&[(arc, 0.2), (straight, 0.0), (arc, -0.2), (level, 0.0), (arc, -0.2), (straight, 0.0), (arc, 0.2)]))
    };
    let passes_above = |scenario: Value| solve(&scenario).trajectory.iter().any(|state| state.y > 3.0);
    assert!(!passes_above(scenario(3.0)));
    assert!(passes_above(hinted(&scenario(3.0), over(0.6, 6.0))));
    assert!(!passes_above(hinted(&scenario(24.5), over(0.6, 6.0))), "blocked");
    assert!(!passes_above(hinted(&scenario(17.0), over(1.3, 13.0))), "much dearer");
}

#[test]
fn a_hint_follows_a_goal_that_has_moved() {
    let scenario = merged(example("bay-parking"), json!({"world": {"obstacles": []}, "options": {"style": "fastest"}}));
    let plan = solve(&scenario);
    let moved = merged(scenario.clone(), json!({"goal": {"x": scenario["goal"]["x"].as_f64().unwrap() + 0.3}}));
    let again = solve(&hinted(&moved, json!(plan.trajectory)));
    assert!(
        again.summary.duration < 1.05 * plan.summary.duration && 4 * again.stats.joins_tried < plan.stats.joins_tried
    );
}

#[test]
fn a_useless_hint_is_ignored_and_a_malformed_one_is_pointed_at() {
    let (scenario, pose) = (yard(json!({"goal": {"x": 20, "y": 5}})), |x: f64| json!({"x": x, "y": 0, "heading": 0}));
    let frozen = json!({"t": 1, "x": 0, "y": 0, "heading": 0, "speed": 1e300, "steer": 9, "hitch_angles": [1, 2]});
    for previous in [json!([]), json!([pose(0.0)]), json!([pose(1e9), pose(-1e9)]), json!([frozen, frozen])] {
        assert!(solve(&hinted(&scenario, previous)).summary.length < 21.5);
    }
    let error = refuse(&hinted(&scenario, json!([pose(0.0), pose(1e300)])));
    assert_eq!((error.code, error.pointer.as_deref()), (ErrorCode::InvalidRequest, Some("/previous/1/x")));
}
