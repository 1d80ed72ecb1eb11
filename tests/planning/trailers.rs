//! What is special about rigs.

use kinoweld::{ErrorCode, Plan};
use serde_json::{Value, json};

use super::{example, merged, refuse, solve, yard};

/// One trailer 3 m long for each hitch offset.
fn towing(offsets: &[f64], changes: Value) -> Value {
    let trailer = |offset| json!({"hitch_offset": offset, "length": 3, "body": {"front": 2, "rear": 1, "width": 1.8}, "max_hitch_angle": 1});
    let trailers: Vec<Value> = offsets.iter().map(trailer).collect();
    merged(
        yard(json!({"vehicle": {"trailers": trailers}, "world": {"bounds": {"min": [-60, -40], "max": [60, 40]}}})),
        changes,
    )
}

/// The hitch angles after the commands, by small midpoint steps on each body's own heading.
fn replay_hitches(plan: &Plan, offsets: &[f64]) -> Vec<f64> {
    let mut headings = vec![0.0; offsets.len() + 1];
    for (state, command) in plan.trajectory.iter().zip(&plan.commands) {
        let turn_rates = |headings: &[f64], t: f64| {
            let mut speed = state.speed + command.accel * t;
            let mut rates = vec![speed * (state.steer + command.steer_rate * t).tan() / 2.6];
            for (i, offset) in offsets.iter().enumerate() {
                let (sin, cos) = (headings[i] - headings[i + 1]).sin_cos();
                rates.push((speed * sin - offset * rates[i] * cos) / 3.0);
                speed = speed * cos + offset * rates[i] * sin;
            }
            rates
        };
        let h = command.duration / 20.0;
        let moved = |headings: &[f64], rates: Vec<f64>, time: f64| {
            headings.iter().zip(rates).map(|(at, rate)| at + time * rate).collect::<Vec<_>>()
        };
        for t in (0..20).map(|i| f64::from(i) * h) {
            let middle = moved(&headings, turn_rates(&headings, t), h / 2.0);
            headings = moved(&headings, turn_rates(&middle, t + h / 2.0), h);
        }
    }
    headings.windows(2).map(|pair| pair[0] - pair[1]).collect()
}

#[test]
fn the_commands_themselves_bring_every_kind_of_hitch_to_its_goal_angle() {
    for offsets in [&[0.0][..], &[1.0], &[-0.4], &[1.0, 0.0], &[0.5, 0.5, 0.5], &[0.8, 0.0, -0.3, 0.4]] {
        let wanted = &[0.3, 0.25, 0.2, 0.15][..offsets.len()];
        let goal = json!({"x": 30, "y": 18, "heading": 1.5, "hitch_angles": wanted});
        let plan = solve(&towing(offsets, json!({"goal": goal, "vehicle": {"limits": {"reverse_speed": 0}}})));
        for (reached, wanted) in replay_hitches(&plan, offsets).into_iter().zip(wanted) {
            assert!((reached - wanted).abs() < 2e-4, "{offsets:?}: {reached} for {wanted}");
        }
    }
}

#[test]
fn two_trailers_back_round_a_bend_in_one_go() {
    let plan = solve(&towing(&[1.0, 0.0], json!({"goal": {"x": -24, "y": 14, "heading": -1.2}})));
    assert!(plan.trajectory.iter().all(|state| state.speed <= 0.0), "{:?}", plan.summary);
}

#[test]
fn a_hitch_tolerance_saves_time() {
    let stop = |slack: f64| {
        let goal = json!({"x": 9, "y": 6, "heading": 1.3, "tolerance": {"hitch_angle": slack}});
        solve(&towing(&[0.5], json!({"goal": goal}))).summary.duration
    };
    assert!(stop(0.8) < 0.9 * stop(0.0));
}

#[test]
fn errors_name_the_trailer() {
    let post = json!({"obstacles": [{"type": "circle", "center": [13.5, 0], "radius": 0.1}]});
    let cases = [
        (json!({"start": {"hitch_angles": [0]}}), ErrorCode::InvalidRequest, "/start/hitch_angles"),
        (json!({"goal": {"hitch_angles": [0, -1.1]}}), ErrorCode::InvalidRequest, "/goal/hitch_angles/1"),
        (json!({"goal": {"x": 20}, "world": post}), ErrorCode::GoalInCollision, "/goal"),
        (json!({"start": {"x": -54}}), ErrorCode::StartOutOfBounds, "/start"),
    ];
    for (changes, code, pointer) in cases {
        let error = refuse(&towing(&[1.0, 0.0], changes));
        assert_eq!((error.code, error.pointer.as_deref()), (code, Some(pointer)));
        assert!(error.detail.contains("trailer 2"), "{error}");
    }
}

#[test]
fn docking_pulls_past_and_reverses_in_without_a_loop() {
    let states = solve(&example("truck-dock")).trajectory;
    let turning: f64 = states.windows(2).map(|pair| (pair[1].heading - pair[0].heading).abs()).sum();
    assert!(states[1].speed >= 0.0 && states[states.len() - 20].speed < 0.0 && turning < 6.0, "{turning}");
}
