//! The limits on braking and on jerk.

use kinoweld::{Plan, Promise, Start};
use serde_json::{Value, json};

use super::machines::robot;
use super::{example, merged, read, refuse, solve, yard};

fn limited(scenario: Value, limits: Value) -> Value {
    merged(scenario, json!({"vehicle": {"limits": limits}}))
}

/// The largest change of acceleration in a second, from `first` to a final zero.
fn jerk(plan: &Plan, first: f64) -> f64 {
    let commands = plan.commands.iter().map(|command| [command.accel, command.duration]);
    let held = Vec::from_iter([[first, 0.0]].into_iter().chain(commands).chain([[0.0; 2]]));
    held.windows(2).map(|pair| 2.0 * (pair[1][0] - pair[0][0]).abs() / (pair[0][1] + pair[1][1])).fold(0.0, f64::max)
}

#[test]
fn braking_has_its_own_limit_in_both_gears() {
    for (x, brake) in [(20.0_f64, 0.4), (-20.0, 0.4), (20.0, 2.5), (-20.0, 2.5)] {
        let plan = solve(&limited(yard(json!({"goal": {"x": x}})), json!({"brake": brake})));
        let least = 20.0 / 3.0 + 3.0 / 2.0 + 3.0 / (2.0 * brake);
        assert!((plan.summary.duration / least - 1.0).abs() < 5e-3, "{x}, {brake}: {:?}", plan.summary);
        let hardest = plan.commands.iter().map(|command| -command.accel * x.signum()).fold(0.0, f64::max);
        assert!((0.99 * brake..brake + 1e-9).contains(&hardest));
    }
}

#[test]
fn a_straight_under_a_limit_on_jerk_is_an_s_curve() {
    let plan = solve(&limited(yard(json!({"goal": {"x": 30}})), json!({"jerk": 0.5})));
    let least = 30.0 / 3.0 + 3.0 / 1.0 + 1.0 / 0.5;
    assert!((0.99 * least..1.01 * least).contains(&plan.summary.duration), "{:?}", plan.summary);
    assert!((0.48..0.5 + 1e-6).contains(&jerk(&plan, 0.0)));
}

#[test]
fn jerk_is_limited_through_cusps_pauses_zones_and_spins() {
    let pausing = limited(example("three-point-turn"), json!({"gear_change_time": 1}));
    let spinning = robot(json!({"start": {"heading": 3}, "goal": {"x": 6, "y": 2}}));
    for scenario in [pausing, example("yard-walkway"), example("truck-dock"), spinning] {
        assert!(jerk(&solve(&limited(scenario, json!({"jerk": 0.7}))), 0.0) < 0.7 + 1e-6);
    }
}

#[test]
fn planning_again_goes_on_from_the_acceleration() {
    let scenario = limited(yard(json!({"goal": {"x": 25, "y": 6, "heading": 0.5}})), json!({"jerk": 0.6}));
    let plan = solve(&scenario);
    for (state, command) in plan.trajectory.iter().zip(&plan.commands).step_by(plan.commands.len() / 9) {
        let mut start = Start::from(state);
        start.accel = Some(command.accel);
        let again = solve(&merged(scenario.clone(), json!({"start": start, "previous": plan.trajectory})));
        assert!(jerk(&again, command.accel) < 0.6 + 1e-6, "from {state:?}");
        assert!(again.summary.duration < 1.1 * (plan.summary.duration - state.t) + 0.3, "from {state:?}");
    }
}

#[test]
fn a_start_that_is_too_fast_in_a_zone_eases_down() {
    let world = json!({"zones": [{"points": [[-5, -9], [15, -9], [15, 9], [-5, 9]], "speed": 1}]});
    for (speed, accel) in [(1.00001, 0.0), (1.3, 0.0), (2.0, -0.4)] {
        let start = json!({"speed": speed, "accel": accel});
        let scenario =
            yard(json!({"world": world, "start": start, "goal": {"x": 25, "y": 4}, "options": {"recover": true}}));
        let plan = solve(&limited(scenario, json!({"jerk": 0.8})));
        assert!(jerk(&plan, accel) < 0.8 + 1e-6);
        assert!(plan.trajectory.iter().all(|state| !(5.5..14.9).contains(&state.x) || state.speed < 1.0 + 1e-6));
    }
}

#[test]
fn the_verifier_finds_too_hard_a_brake_and_too_sudden_a_change() {
    let scenario = yard(json!({"goal": {"x": 20}}));
    for limits in [json!({"brake": 0.9}), json!({"jerk": 5})] {
        let verdict = kinoweld::verify(&read(&limited(scenario.clone(), limits)), &solve(&scenario)).unwrap();
        assert!(!verdict.admissible && verdict.violations.iter().all(|broken| broken.promise == Promise::Limits));
    }
}

#[test]
fn an_acceleration_that_cannot_be_eased_off_in_time_is_refused() {
    let scenario = yard(json!({"start": {"speed": 2.9, "accel": 1}, "goal": {"x": 30}}));
    assert_eq!(refuse(&limited(scenario, json!({"jerk": 1}))).pointer.as_deref(), Some("/start/accel"));
}
