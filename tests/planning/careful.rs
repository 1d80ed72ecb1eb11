//! Room for error: the careful style, a margin and a reserve, and the least distance.

use kinoweld::{ErrorCode, Plan};
use serde_json::{Value, json};

use super::generate::{car_problem, rig_problem};
use super::{example, merged, refuse, solve, yard};

fn with(scenario: &Value, options: Value) -> Plan {
    solve(&merged(scenario.clone(), json!({"options": options})))
}

fn peak(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| value.abs().max(most))
}

fn wall(from: [f64; 2], to: [f64; 2]) -> Value {
    json!({"type": "polyline", "points": [from, to]})
}

fn round_a_shed() -> Value {
    let shed = json!({"type": "box", "center": [12, 0], "size": [3, 7]});
    yard(json!({"world": {"obstacles": [shed]}, "goal": {"x": 24, "y": 1, "heading": -1}}))
}

#[test]
fn a_margin_is_kept_at_every_effort_and_comes_on_top_of_the_clearance() {
    let scenario = merged(round_a_shed(), json!({"world": {"clearance": 0.2}}));
    assert!(solve(&scenario).summary.least_distance.unwrap() < 0.25);
    for (effort, seed, margin) in [("first", 0, 0.3), ("first", 1, 1.0), ("balanced", 0, 0.3), ("balanced", 1, 1.0)] {
        let kept = with(&scenario, json!({"margin": margin, "effort": effort, "seed": seed})).summary.least_distance;
        assert!(kept.unwrap() > 0.2 + 0.98 * margin, "{kept:?} of {margin} at {effort}");
    }
}

#[test]
fn a_reserve_is_left_of_every_limit() {
    let scenario = merged(example("truck-dock"), json!({"world": {"obstacles": []}}));
    let limits = kinoweld::Scenario::from_json(scenario.to_string()).unwrap().vehicle;
    for effort in ["first", "balanced"] {
        let plan = with(&scenario, json!({"style": "fastest", "reserve": 0.2, "effort": effort}));
        let shares = [
            peak(plan.trajectory.iter().map(|state| state.steer)) / limits.limits.steer,
            peak(plan.trajectory.iter().map(|state| state.hitch_angles[0])) / limits.trailers[0].max_hitch_angle,
            peak(plan.commands.iter().map(|command| command.steer_rate)) / limits.limits.steer_rate,
            peak(plan.commands.iter().map(|command| command.accel)) / limits.limits.accel,
        ];
        assert!(shares.iter().all(|&share| share < 0.805), "{shares:?} at {effort}");
    }
}

#[test]
fn a_careful_model_car_accelerates_and_corners_by_its_own_size() {
    let model = json!({"wheelbase": 0.33, "body": {"front": 0.45, "rear": 0.1, "width": 0.3}, "limits": {"accel": 2}});
    let plan = with(&yard(json!({"vehicle": model, "goal": {"y": 6, "heading": 3.1}})), json!({"style": "careful"}));
    assert!((peak(plan.commands.iter().map(|command| command.accel)) - 2.5 * 0.3).abs() < 1e-6);
    let lateral = peak(plan.trajectory.iter().map(|state| state.speed.powi(2) * state.steer.tan() / 0.33));
    assert!((0.9..1.0).contains(&(lateral / (2.5 * 0.3))), "{lateral} m/s²");
}

#[test]
fn a_start_that_needs_all_of_the_brakes_gets_them_only_there() {
    // 3 m/s take 4.5 m to lose, and the dead end leaves 4.6.
    let dead_end = json!({"type": "polyline", "points": [[-2, 1.1], [8.1, 1.1], [8.1, -1.1], [-2, -1.1]]});
    let scenario = yard(json!({"world": {"obstacles": [dead_end]}, "start": {"speed": 3}, "goal": {"x": -20}}));
    let plan = with(&scenario, json!({"reserve": 0.3}));
    let hardest =
        |times: std::ops::Range<f64>| peak(plan.commands.iter().filter(|at| times.contains(&at.t)).map(|at| at.accel));
    assert!(hardest(0.0..3.0) > 0.97 && hardest(8.0..99.0) < 0.7 + 1e-6, "{:?}", plan.summary);
}

#[test]
fn a_lane_too_narrow_for_the_margin_is_driven_down_the_middle() {
    // 0.15 m to spare on each side, beyond a bend that tempts the car to one of them.
    let walls = [wall([14.0, 4.95], [30.0, 4.95]), wall([14.0, 7.05], [30.0, 7.05])];
    let sides = [wall([14.0, -25.0], [14.0, 4.95]), wall([14.0, 7.05], [14.0, 25.0])];
    let scenario = yard(json!({"world": {"obstacles": ([walls, sides].concat())}, "goal": {"x": 35, "y": 6}}));
    let summary = with(&scenario, json!({"margin": 0.5})).summary;
    assert!(summary.least_distance.unwrap() > 0.12 && summary.cusps == 0, "{summary:?}");
}

#[test]
fn a_wide_way_round_is_taken_over_a_gap_with_no_room() {
    let walls = [wall([15.0, -25.0], [15.0, -0.93]), wall([15.0, 0.93], [15.0, 3.0])];
    let scenario = yard(json!({"world": {"obstacles": walls}, "goal": {"x": 32}}));
    assert!(solve(&scenario).summary.length < 32.01);
    assert!(with(&scenario, json!({"style": "careful"})).summary.least_distance.unwrap() > 0.1);
}

#[test]
fn a_goal_next_to_one_obstacle_gives_up_no_room_to_another() {
    let (kerb, post) =
        (wall([18.0, -0.95], [30.0, -0.95]), json!({"type": "circle", "center": [14, 1], "radius": 0.5}));
    let scenario = yard(json!({"world": {"obstacles": [kerb, post]}, "start": {"y": 4}, "goal": {"x": 24}}));
    let plan = with(&scenario, json!({"margin": 0.4}));
    let only_the_post = merged(scenario, json!({"world": {"obstacles": [post], "clearance": 0.37}}));
    assert_eq!(super::verifier::broken(&only_the_post, &plan), []);
}

#[test]
fn soft_constraints_add_no_shunts_and_leave_every_problem_solvable() {
    for name in ["parallel-parking", "three-point-turn", "garage"] {
        let [fastest, greedy] =
            [json!({"style": "fastest"}), json!({"margin": 1})].map(|options| with(&example(name), options));
        assert!(greedy.summary.cusps <= fastest.summary.cusps, "{name}: {:?}", greedy.summary);
    }
    for problem in (0..40).map(car_problem).chain((0..8).map(rig_problem)) {
        with(&problem, json!({"effort": "first", "margin": 5, "reserve": 0.5}));
    }
}

#[test]
fn a_careful_plan_ends_off_the_rim_of_its_tolerance() {
    let scenario = yard(json!({"goal": {"x": 20, "y": 8, "tolerance": {"position": 1, "heading": 0.3}}}));
    let share = |style: &str| {
        let end = with(&scenario, json!({"style": style})).trajectory.pop().unwrap();
        (end.x - 20.0).hypot(end.y - 8.0).max(end.heading.abs() / 0.3)
    };
    assert!(share("fastest") > 0.9 && share("careful") < 0.52);
}

#[test]
fn a_careful_plan_steers_less() {
    let steering = |style: &str| {
        let plan = with(&example("truck-dock"), json!({"style": style}));
        plan.commands.iter().map(|command| command.steer_rate.abs() * command.duration).sum::<f64>()
    };
    assert!(steering("careful") < 0.8 * steering("fastest"));
}

#[test]
fn the_least_distance_is_found_between_samples_and_ignores_the_clearance() {
    for (aside, clearance) in [(0.3, 0.0), (0.7, 0.5), (0.002, 0.0)] {
        let post = json!({"type": "circle", "center": [11.37, 1.1 + aside], "radius": 0.2});
        let world = json!({"obstacles": [post], "clearance": clearance});
        let plan = with(&yard(json!({"world": world, "goal": {"x": 25}})), json!({"effort": "first", "dt": 3}));
        assert!((plan.summary.least_distance.unwrap() - aside).abs() < 2e-3, "{:?}", plan.summary);
    }
    let in_the_open = with(&yard(json!({"goal": {"x": 25}})), json!({"effort": "first"}));
    assert!((in_the_open.summary.least_distance.unwrap() - 11.5).abs() < 0.03);
}

#[test]
fn a_margin_or_a_reserve_out_of_range_is_pointed_at() {
    for (name, value) in [("margin", json!(-0.1)), ("reserve", json!(0.6)), ("reserve", json!(-1))] {
        let error = refuse(&yard(json!({"options": {name: value}})));
        assert_eq!((error.code, error.pointer), (ErrorCode::InvalidRequest, Some(format!("/options/{name}"))));
    }
}

#[test]
fn a_first_plan_does_not_shunt_on_and_on_to_keep_its_margin() {
    for seed in 0..8 {
        let options = json!({"style": "careful", "effort": "first", "seed": seed});
        let summary = with(&example("parallel-parking"), options).summary;
        assert!(summary.duration < 50.0 && summary.least_distance.unwrap() > 0.03, "seed {seed}: {summary:?}");
    }
}
