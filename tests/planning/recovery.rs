//! Starts as sensors report them: a little past a limit, or within the clearance.

use kinoweld::{ErrorCode, Promise};
use serde_json::{Value, json};

use super::verifier::broken;
use super::{merged, refuse, solve, yard};

fn recovering(scenario: &Value) -> Value {
    merged(scenario.clone(), json!({"options": {"recover": true}}))
}

/// The car's side is `distance` from a long wall, with a clearance of 0.3.
fn beside_a_wall(distance: f64) -> Value {
    let wall = json!({"type": "polyline", "points": [[-10, -0.9 - distance], [30, -0.9 - distance]]});
    yard(json!({"world": {"obstacles": [wall], "clearance": 0.3}, "goal": {"x": 30, "y": 5}}))
}

#[test]
fn a_start_past_a_limit_is_refused_with_advice_and_recovered_from_on_request() {
    let trailer = json!({"length": 3, "body": {"front": 2, "rear": 1, "width": 1.8}, "max_hitch_angle": 0.8});
    let cases = [
        json!({"start": {"speed": 3.02}}),
        json!({"start": {"speed": 4.5}}),
        json!({"start": {"speed": -3.1}}),
        json!({"start": {"speed": -0.05}, "vehicle": {"limits": {"reverse_speed": 0}}}),
        json!({"start": {"steer": -0.61}}),
        json!({"start": {"steer": 0.606, "speed": 3.03}}),
        json!({"start": {"steer": 0.4, "speed": 2.6}, "vehicle": {"limits": {"lateral_accel": 1}}}),
        json!({"start": {"hitch_angles": [0.82], "speed": 1, "steer": 0.3}, "vehicle": {"trailers": [trailer]}}),
        beside_a_wall(0.28),
        merged(beside_a_wall(0.15), json!({"start": {"speed": 2}})),
    ];
    for case in cases {
        let scenario = merged(yard(json!({"goal": {"x": 25, "y": 6}})), case);
        let error = refuse(&scenario);
        assert!(error.detail.contains("`options.recover`") && !error.detail.contains("unit"), "{error}");
        for options in [json!({"effort": "first"}), json!({}), json!({"style": "careful"})] {
            solve(&merged(recovering(&scenario), json!({"options": options})));
        }
    }
}

#[test]
fn recovery_excuses_no_touch_no_goal_and_no_nonsense() {
    assert_eq!(refuse(&recovering(&beside_a_wall(-0.01))).code, ErrorCode::StartInCollision);
    let at_the_wall = merged(beside_a_wall(0.28), json!({"goal": {"x": 9, "y": 0}}));
    assert_eq!(refuse(&recovering(&at_the_wall)).code, ErrorCode::GoalInCollision);
    for changes in [json!({"goal": {"speed": 3.02}}), json!({"start": {"steer": 35}}), json!({"start": {"speed": 50}})]
    {
        assert_eq!(refuse(&recovering(&yard(changes))).code, ErrorCode::InvalidRequest);
    }
}

#[test]
fn the_verifier_excuses_a_promise_only_near_the_start_and_until_it_is_kept() {
    let (three_lengths, straight) =
        (12.9, |x: f64, speed: f64| yard(json!({"start": {"speed": speed}, "goal": {"x": x}})));
    let slower = |scenario: Value| recovering(&merged(scenario, json!({"vehicle": {"limits": {"speed": 2.9}}})));
    // This brakes from 3 m/s at once, that cruises for too long, and the last was within the limit at first.
    assert_eq!(broken(&slower(straight(6.0, 3.0)), &solve(&straight(6.0, 3.0))), []);
    assert_eq!(
        broken(&slower(straight(three_lengths + 6.0, 3.0)), &solve(&straight(three_lengths + 6.0, 3.0))),
        [Promise::Limits]
    );
    assert_eq!(broken(&slower(straight(8.0, 2.8)), &solve(&straight(8.0, 2.8))), [Promise::Limits]);
    assert_eq!(broken(&slower(straight(8.0, 2.95)), &solve(&straight(8.0, 2.95))), [Promise::Limits]);

    let (open, plan) = (straight(30.0, 0.0), solve(&straight(30.0, 0.0)));
    let cases = [(vec![[-1.0, 5.0]], true), (vec![[-1.0, 20.0]], false), (vec![[-1.0, 1.0], [8.0, 9.0]], false)];
    for (walls, is_excused) in cases {
        let walls: Vec<Value> =
            walls.iter().map(|[from, to]| json!({"type": "polyline", "points": [[from, -1.1], [to, -1.1]]})).collect();
        let scenario = recovering(&merged(open.clone(), json!({"world": {"obstacles": walls, "clearance": 0.3}})));
        assert_eq!(broken(&scenario, &plan), Vec::from_iter((!is_excused).then_some(Promise::Collision)), "{scenario}");
    }
}
