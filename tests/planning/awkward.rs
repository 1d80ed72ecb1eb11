//! Requests that trip planners up, one kind to a test.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use kinoweld::{ErrorCode, Plan};
use serde_json::{Value, json};

use super::{merged, refuse, solve, yard};

fn widest(plan: &Plan) -> f64 {
    plan.trajectory.iter().map(|state| state.y.abs()).fold(0.0, f64::max)
}

fn among(obstacles: Value, goal_x: f64) -> Value {
    yard(json!({"world": {"obstacles": obstacles}, "goal": {"x": goal_x}}))
}

#[test]
fn a_vehicle_at_its_goal_stays_there_however_the_heading_is_wound() {
    for (start, goal) in [(0.0, 0.0), (PI, -PI), (1.0, 1.0 - 3.0 * TAU), (40.0 * TAU + 0.5, 0.5)] {
        let plan = solve(&yard(json!({"start": {"heading": start}, "goal": {"heading": goal}})));
        assert_eq!((plan.trajectory.len(), plan.trajectory[0].heading), (1, start));
    }
}

#[test]
fn wheels_alone_are_turned_on_the_spot() {
    let summary = solve(&yard(json!({"start": {"steer": -0.6}, "goal": {"steer": 0.6}}))).summary;
    assert_eq!(summary.length, 0.0);
    assert!((summary.duration - 2.0).abs() < 1e-9);
}

#[test]
fn a_goal_dead_ahead_or_behind_is_reached_straight_and_flat_out() {
    for (x, y, duration) in [(24.0, 0.0, 11.0), (24.0, -3e-15, 11.0), (-4.0, 0.0, 4.0), (1e-4, 0.0, 0.02)] {
        let summary = solve(&yard(json!({"goal": {"x": x, "y": y}}))).summary;
        assert!(
            (summary.length - f64::abs(x)).abs() < 1e-6 && (summary.duration - duration).abs() < 1e-6,
            "{summary:?}"
        );
    }
}

#[test]
fn a_goal_nearly_ahead_needs_no_detour() {
    for (y, heading) in [(1e-7, 0.0), (1e-4, 0.0), (-0.08, 0.0), (0.0, 0.003)] {
        let summary = solve(&yard(json!({"goal": {"x": 18, "y": y, "heading": heading}}))).summary;
        assert!(summary.length < 18.005 && summary.cusps == 0, "{y} {heading}: {summary:?}");
    }
}

#[test]
fn a_small_step_aside_or_a_turn_on_the_spot_takes_a_short_shunt() {
    assert!(solve(&yard(json!({"goal": {"x": -0.02, "y": 0.04}}))).summary.length < 3.0);
    assert!(solve(&yard(json!({"goal": {"heading": PI}}))).summary.length < 15.5);
}

#[test]
fn a_forward_only_vehicle_loops_to_a_goal_behind_it() {
    let plan = solve(&yard(json!({"vehicle": {"limits": {"reverse_speed": 0}}, "goal": {"x": -6}})));
    assert!(plan.trajectory.iter().all(|state| state.speed >= 0.0));
    assert!(plan.summary.length < 6.0 + 1.15 * TAU * 3.8, "{:?}", plan.summary);
}

#[test]
fn moving_ends_are_met_within_the_lateral_limit() {
    let plan = solve(&yard(json!({
        "vehicle": {"limits": {"speed": 9, "accel": 2, "lateral_accel": 2}},
        "world": {"bounds": {"max": [80, 25]}, "obstacles": [{"type": "circle", "center": [35, 0], "radius": 2}]},
        "start": {"speed": 7, "steer": -0.03},
        "goal": {"x": 70, "speed": 4, "steer": 0.1},
    })));
    assert!(
        plan.trajectory
            .iter()
            .all(|state| state.speed > 3.9 && state.speed.powi(2) * state.steer.tan().abs() / 2.6 < 2.0 + 1e-6)
    );
}

#[test]
fn a_vehicle_moving_the_wrong_way_stops_first_and_one_too_close_takes_a_run_up() {
    assert_eq!(solve(&yard(json!({"start": {"speed": -2}, "goal": {"x": 10, "y": 2}}))).summary.cusps, 1);
    let run_up = solve(&yard(json!({"goal": {"x": 1, "speed": 3}})));
    assert!(
        run_up.trajectory.iter().any(|state| state.x <= -3.4) && run_up.summary.length < 9.0,
        "{:?}",
        run_up.summary
    );
}

#[test]
fn nothing_is_too_thin_to_be_avoided_however_coarse_the_samples() {
    let post = json!([{"type": "circle", "center": [11.3, -0.2], "radius": 0}]);
    let plan = solve(&merged(among(post, 24.0), json!({"options": {"dt": 2}})));
    assert!(widest(&plan) > 0.69 && plan.summary.length < 24.3);
    let wall = json!([{"type": "polyline", "points": [[12, -25], [12, 3]]}]);
    assert!(widest(&solve(&among(wall, 24.0))) > 3.89);
}

#[test]
fn a_wall_close_behind_or_flush_does_not_stop_a_start() {
    for gap in [0.004, 0.0] {
        let wall = json!([{"type": "box", "center": [-1.3 - gap, 0], "size": [1, 12]}]);
        let summary = solve(&merged(among(wall, 16.0), json!({"goal": {"y": 4}}))).summary;
        assert!(summary.cusps == 0 && summary.length < 17.0, "{gap}: {summary:?}");
    }
}

#[test]
fn a_goal_flush_with_the_edge_of_the_world_is_reached() {
    assert_eq!(solve(&yard(json!({"start": {"y": 3}, "goal": {"x": 36.5}}))).summary.cusps, 0);
}

#[test]
fn clearance_widens_the_berth_and_can_close_a_gate() {
    let crate_ahead = among(json!([{"type": "box", "center": [14, 0], "size": [2, 2]}]), 28.0);
    assert!(widest(&solve(&merged(crate_ahead, json!({"world": {"clearance": 0.7}})))) > 2.59);
    let gate = among(
        json!([{"type": "polyline", "points": [[12, -25], [12, -1.2]]}, {"type": "polyline", "points": [[12, 1.2], [12, 25]]}]),
        24.0,
    );
    assert!(widest(&solve(&gate)) < 0.01);
    assert_eq!(refuse(&merged(gate, json!({"world": {"clearance": 0.6}}))).code, ErrorCode::GoalUnreachable);
}

#[test]
fn a_concave_body_may_end_round_a_post_that_its_hull_would_hit() {
    let solid = merged(
        among(json!([{"type": "circle", "center": [15.1, 3], "radius": 0.15}]), 12.0),
        json!({"goal": {"y": 3}}),
    );
    assert_eq!(refuse(&solid).code, ErrorCode::GoalInCollision);
    let forks = [[-0.8, -0.9], [3.5, -0.9], [3.5, -0.5], [2.6, -0.5], [2.6, 0.5], [3.5, 0.5], [3.5, 0.9], [-0.8, 0.9]];
    let forked =
        merged(solid, json!({"vehicle": {"body": {"front": null, "rear": null, "width": null, "polygon": forks}}}));
    assert!(solve(&forked).summary.length < 14.0);
}

#[test]
fn a_turned_grid_blocks_where_its_cells_lie() {
    // Columns run along -y and rows along +x, so this wall crosses x = 12 to 14 from y = 10 down to -2.
    let data: Vec<i8> =
        (0..20).flat_map(|row| (0..10).map(move |column| if row == 8 && column < 6 { 100 } else { 0 })).collect();
    let grid = json!({"resolution": 2, "origin": [-4, 10, -FRAC_PI_2], "width": 10, "height": 20, "data": data});
    let plan = solve(&yard(json!({"world": {"bounds": null, "grid": grid}, "goal": {"x": 28}})));
    assert!(plan.trajectory.iter().any(|state| state.y < -2.89));
}

#[test]
fn a_tolerance_is_used_and_can_rescue_a_goal_in_collision() {
    let any_heading =
        solve(&yard(json!({"goal": {"x": 12, "heading": 2.5, "tolerance": {"heading": 4, "position": 0.5}}})));
    assert!(any_heading.summary.length < 11.6 && any_heading.summary.cusps == 0);
    let blocked = among(json!([{"type": "circle", "center": [15.4, 0], "radius": 0.1}]), 12.0);
    assert!(solve(&merged(blocked, json!({"goal": {"tolerance": {"position": 0.6}}}))).summary.length < 11.9);
}

#[test]
fn survey_coordinates_lose_nothing() {
    let at = |[x, y]: [f64; 2]| {
        yard(json!({
            "world": {"bounds": {"min": [x - 20.0, y - 20.0], "max": [x + 20.0, y + 20.0]}},
            "start": {"x": x, "y": y},
            "goal": {"x": x + 9.0, "y": y + 6.0, "heading": 2},
        }))
    };
    assert!((solve(&at([6.1e9, -2.7e8])).summary.duration - solve(&at([0.0; 2])).summary.duration).abs() < 0.05);
}

#[test]
fn a_route_of_two_kilometres_still_replays() {
    let posts: Vec<Value> =
        (1..40).map(|i| json!({"type": "circle", "center": [50 * i, 3 - 6 * (i % 2)], "radius": 3.5})).collect();
    let road = merged(among(posts.into(), 2000.0), json!({"world": {"bounds": {"min": [-5, -6], "max": [2010, 6]}}}));
    let summary = solve(&road).summary;
    assert!(summary.length < 2015.0 && summary.cusps == 0, "{summary:?}");
}

#[test]
fn a_slot_little_longer_than_the_car_is_entered_by_shunting() {
    let parked = [-4.6, 4.6].map(|x| json!({"type": "box", "center": [x + 1.35, 0], "size": [4.3, 1.8]}));
    let street = json!({"world": {"bounds": {"min": [-15, -1.15], "max": [15, 8]}, "obstacles": parked}, "start": {"x": -8, "y": 3}});
    assert!(solve(&yard(street)).summary.cusps >= 4);
}

#[test]
fn an_impossible_end_is_named() {
    let block = |x: f64, size: f64| json!([{"type": "circle", "center": [30, 20], "radius": 1}, {"type": "box", "center": [x, 0], "size": [size, size]}]);
    let cases = [
        (among(block(-1.29, 1.0), 20.0), ErrorCode::StartInCollision, "/start", "/world/obstacles/1"),
        (among(block(21.0, 0.01), 20.0), ErrorCode::GoalInCollision, "/goal", "/world/obstacles/1"),
        (among(block(21.0, 12.0), 20.0), ErrorCode::GoalInCollision, "/goal", "/world/obstacles/1"),
        (yard(json!({"goal": {"x": 36.6}})), ErrorCode::GoalOutOfBounds, "/goal", "the car"),
        (yard(json!({"start": {"y": -300}})), ErrorCode::StartOutOfBounds, "/start", "the car"),
        (
            yard(json!({"vehicle": {"limits": {"steer": 32}}})),
            ErrorCode::InvalidRequest,
            "/vehicle/limits/steer",
            "radians",
        ),
    ];
    for (scenario, code, pointer, mention) in cases {
        let error = refuse(&scenario);
        assert_eq!((error.code, error.pointer.as_deref()), (code, Some(pointer)));
        assert!(error.detail.contains(mention), "{error}");
    }
}

#[test]
fn being_walled_in_is_proved_at_either_end_even_in_a_vast_world() {
    for x in [0.0, 30.0] {
        let pen = [[x - 5.0, -0.4], [x - 5.0, -5.0], [x + 8.0, -5.0], [x + 8.0, 5.0], [x - 5.0, 5.0], [x - 5.0, 0.4]];
        let penned = among(json!([{"type": "polyline", "points": pen}]), 30.0);
        let vast = merged(penned, json!({"world": {"bounds": {"min": [-1e5, -1e5], "max": [1e5, 1e5]}}}));
        assert_eq!(refuse(&vast).code, ErrorCode::GoalUnreachable);
    }
}
