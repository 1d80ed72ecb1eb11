//! Differential drives, long trains, and the recipes of the manual.

use std::f64::consts::{FRAC_PI_2, PI};

use kinoweld::{ErrorCode, Plan, Promise, State};
use serde_json::{Value, json};

use super::{merged, read, refuse, solve, yard};

/// A robot 1.6 m long and 0.6 m wide, with its axle near the back.
pub fn robot(changes: Value) -> Value {
    let mut floor = yard(json!({"world": {"bounds": {"min": [-8, -8], "max": [20, 8]}}}));
    floor["vehicle"] = json!({
        "model": "differential",
        "body": {"front": 1.3, "rear": 0.3, "width": 0.6},
        "limits": {"speed": 1.5, "reverse_speed": 0.3, "accel": 0.6, "turn_rate": 1, "turn_accel": 0.8},
    });
    merged(floor, changes)
}

fn train(carts: usize, changes: Value) -> Value {
    let cart = json!({"hitch_offset": 0.8, "length": 2.4, "body": {"front": 1.9, "rear": 0.5, "width": 1.6}, "max_hitch_angle": 1.2});
    let ground = json!({"bounds": {"min": [-60, -40], "max": [90, 70]}});
    merged(yard(json!({"vehicle": {"trailers": vec![cart; carts]}, "world": ground})), changes)
}

fn turn_rate(state: &State) -> f64 {
    state.turn_rate.unwrap()
}

#[test]
fn a_turn_on_the_spot_takes_the_least_time_that_the_limits_allow() {
    let least = 3.0 / 1.0 + 1.0 / 0.8;
    for (seed, effort) in ["first", "balanced"].repeat(4).into_iter().enumerate() {
        let summary =
            solve(&robot(json!({"goal": {"heading": 3}, "options": {"seed": seed, "effort": effort}}))).summary;
        assert!((least..1.02 * least).contains(&summary.duration), "{summary:?}");
        assert!(summary.length < 1e-3 && summary.cusps == 0);
    }
}

#[test]
fn a_bend_in_the_open_is_driven_without_stopping() {
    let plan = solve(&robot(json!({"goal": {"x": 9, "y": 5, "heading": FRAC_PI_2}})));
    let inner = plan.trajectory.iter().filter(|state| (1.0..plan.summary.duration - 1.5).contains(&state.t));
    assert!(inner.map(|state| state.speed).fold(f64::INFINITY, f64::min) > 0.3);
}

#[test]
fn a_spin_is_swept_for_collisions() {
    let open = robot(json!({"goal": {"heading": 2}}));
    // Only the nose passes over it, halfway round.
    let post = json!({"type": "circle", "center": [1.2 * 1_f64.cos(), 1.2 * 1_f64.sin()], "radius": 0.002});
    let blocked = merged(open.clone(), json!({"world": {"obstacles": [post]}}));
    let violations = kinoweld::verify(&read(&blocked), &solve(&open)).unwrap().violations;
    assert_eq!(Vec::from_iter(violations.iter().map(|violation| violation.promise)), [Promise::Collision]);
    assert!(solve(&blocked).summary.least_distance.unwrap() >= 0.0);
}

#[test]
fn the_outer_wheel_keeps_its_limit() {
    let wheels = json!({"track": 0.9, "limits": {"wheel_speed": 1.2}});
    let plan = solve(&robot(json!({"vehicle": wheels, "goal": {"x": 2, "y": 6, "heading": PI}})));
    let outer = plan.trajectory.iter().map(|state| state.speed.abs() + 0.45 * turn_rate(state).abs());
    assert!((1.15..1.2 + 1e-6).contains(&outer.fold(0.0, f64::max)));
}

#[test]
fn a_differential_drive_plans_again_from_any_state_with_or_without_a_hint() {
    let scenario = robot(json!({"start": {"heading": 2.5}, "goal": {"x": 8, "y": 3, "heading": -1.5}}));
    let plan = solve(&scenario);
    for state in plan.trajectory.iter().step_by(plan.trajectory.len() / 7) {
        for previous in [Value::Null, json!(plan.trajectory)] {
            let start = kinoweld::Start::from(state);
            let again = solve(&merged(scenario.clone(), json!({"start": start, "previous": previous})));
            assert!(again.summary.duration < 1.1 * (plan.summary.duration - state.t) + 0.3, "from {state:?}");
        }
    }
}

#[test]
fn a_field_of_the_other_model_is_refused_with_the_right_name() {
    let cases = [
        (robot(json!({"vehicle": {"limits": {"steer": 0.5}}})), "/vehicle/limits/steer", "`turn_rate`"),
        (robot(json!({"vehicle": {"limits": {"steer_rate": 0.5}}})), "/vehicle/limits/steer_rate", "`turn_accel`"),
        (robot(json!({"vehicle": {"wheelbase": 1}})), "/vehicle/wheelbase", "`wheelbase`"),
        (robot(json!({"vehicle": {"limits": {"wheel_speed": 1}}})), "/vehicle/track", "`track`"),
        (robot(json!({"start": {"steer": 0.1}})), "/start/steer", "`turn_rate`"),
        (robot(json!({"goal": {"tolerance": {"steer": 0.1}}})), "/goal/tolerance/steer", "`turn_rate`"),
        (yard(json!({"vehicle": {"limits": {"turn_rate": 1}}})), "/vehicle/limits/turn_rate", "`steer`"),
        (yard(json!({"vehicle": {"limits": {"turn_accel": 1}}})), "/vehicle/limits/turn_accel", "`steer_rate`"),
        (yard(json!({"goal": {"turn_rate": 0.1}})), "/goal/turn_rate", "`steer`"),
    ];
    for (scenario, pointer, name) in cases {
        let error = refuse(&scenario);
        assert_eq!((error.code, error.pointer.as_deref()), (ErrorCode::InvalidRequest, Some(pointer)), "{error}");
        assert!(error.detail.contains(name), "{error}");
    }
}

#[test]
fn twelve_trailers_loop_round_and_never_reverse() {
    let goal = json!({"x": -20, "y": 30, "heading": PI, "tolerance": {"hitch_angle": 0.05}});
    let plan = solve(&train(12, json!({"goal": goal})));
    assert!(plan.trajectory.iter().all(|state| state.speed >= 0.0 && state.hitch_angles.len() == 12));
    assert_eq!(refuse(&train(13, json!({}))).code, ErrorCode::TooLarge);
}

#[test]
fn a_train_that_would_have_to_reverse_is_told_so() {
    let lane = json!({"world": {"bounds": {"min": [-40, -1.5], "max": [4, 1.5]}}, "goal": {"x": -5}});
    assert!(solve(&train(4, lane.clone())).trajectory.iter().all(|state| state.speed <= 0.0));
    let mut scenario = read(&train(5, lane));
    scenario.options.time_limit = 0.2;
    assert!(kinoweld::plan(&scenario).unwrap_err().detail.contains("forward only"));
    assert!(refuse(&train(5, json!({"start": {"speed": -0.5}}))).detail.contains("forward only"));
}

fn recipes() -> Vec<Value> {
    let blocks = include_str!("../../docs/machines.md").split("```json").skip(1);
    blocks.map(|block| serde_json::from_str(block.split("```").next().unwrap()).unwrap()).collect()
}

/// Into a bay beside the lane, facing out.
fn park(recipe: &Value) -> Plan {
    let mut scenario = yard(json!({"goal": {"x": 14, "y": -6, "heading": FRAC_PI_2}}));
    scenario["vehicle"] = recipe.clone();
    solve(&scenario)
}

#[test]
fn every_recipe_of_the_manual_parks() {
    assert_eq!(recipes().iter().map(park).filter(|plan| plan.summary.length > 15.0).count(), 6);
}

/// Where a machine's middle ends, from `pose`, if `wheels` makes its speed along itself and the angles of its front and
/// rear wheels from a state's speed and steering.
fn replay(plan: &Plan, mut pose: [f64; 3], axles_apart: f64, wheels: impl Fn(f64, f64) -> [f64; 3]) -> [f64; 3] {
    for (state, command) in plan.trajectory.iter().zip(&plan.commands) {
        let step = command.duration / 100.0;
        for time in (0..100).map(|k| (f64::from(k) + 0.5) * step) {
            let [speed, front, rear] =
                wheels(state.speed + command.accel * time, state.steer + command.steer_rate * time);
            let (aside, (sin, cos)) = (speed * (front.tan() + rear.tan()) / 2.0, pose[2].sin_cos());
            pose[0] += step * (speed * cos - aside * sin);
            pose[1] += step * (speed * sin + aside * cos);
            pose[2] += step * speed * (front.tan() - rear.tan()) / axles_apart;
        }
    }
    pose
}

#[test]
fn rear_and_four_wheel_steering_end_where_their_recipes_say() {
    let forklift = replay(&park(&recipes()[1]), [0.8, 0.0, PI], 1.6, |speed, steer| [-speed, 0.0, steer]);
    let handler = replay(&park(&recipes()[2]), [0.0; 3], 2.8, |speed, steer| [speed, steer, -steer]);
    for ([x, y, heading], wanted) in [(forklift, [14.0, -5.2, -FRAC_PI_2]), (handler, [14.0, -6.0, FRAC_PI_2])] {
        assert!(
            (x - wanted[0]).hypot(y - wanted[1]) < 0.02 && (heading - wanted[2]).cos() > 0.9999,
            "{x} {y} {heading}"
        );
    }
}
