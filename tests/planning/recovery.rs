//! Starts as sensors report them: a little past a limit, or within the clearance, too fast for a zone, or on the approach.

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

/// A zone with a limit of 1 m/s lies across the way, between these two `x`.
fn zoned([from, to]: [f64; 2], speed: f64) -> Value {
    let zone = json!({"points": [[from, -25], [to, -25], [to, 25], [from, 25]], "speed": 1});
    yard(json!({"world": {"zones": [zone]}, "start": {"speed": speed}, "goal": {"x": 30}}))
}

/// Each with three seeds, and so in three manners.
fn variants(scenario: &Value) -> impl Iterator<Item = Value> {
    let manners = [json!({"effort": "first"}), json!({"style": "careful"}), json!({"reserve": 0.4})];
    let with_seed = |(seed, options)| json!({"options": merged(options, json!({"seed": seed}))});
    manners.into_iter().enumerate().map(with_seed).map(|options| merged(recovering(scenario), options))
}

#[test]
fn a_start_that_is_too_fast_for_a_zone_brakes_and_drives_on() {
    let trailer = json!({"length": 3, "body": {"front": 2, "rear": 1, "width": 1.8}, "max_hitch_angle": 0.8});
    let hint = solve(&merged(zoned([3.0, 9.0], 0.0), json!({"goal": {"y": 3}}))).trajectory;
    let jobs = [
        json!({"goal": {"y": 3}}),
        json!({"vehicle": {"trailers": [trailer]}}),
        json!({"goal": {"y": 3}, "previous": hint}),
        json!({"via": [{"x": 3.4, "y": 0.02}, {"x": 15, "y": 1}]}),
        json!({"goal": null, "goals": [{"x": 36, "y": 20, "heading": 3}, {"x": 30, "y": 0, "heading": 0, "approach": 5}]}),
        json!({"start": {"steer": 0.02}, "vehicle": {"limits": {"speed": 2.95}}}),
    ];
    // In the zone, late for it, and through a narrow one before it has slowed down.
    for (stretch, speed) in [([-3.0, 9.0], 1.02), ([-3.0, 9.0], 3.0), ([3.0, 9.0], 3.0), ([1.0, 2.0], 3.0)] {
        for scenario in
            jobs.iter().flat_map(|job| Vec::from_iter(variants(&merged(zoned(stretch, speed), job.clone()))))
        {
            let plan = solve(&scenario);
            let over = plan
                .trajectory
                .iter()
                .filter(|at| at.speed > 1.0 + 1e-6 && (stretch[0]..stretch[1] - 1e-3).contains(&at.x));
            assert!(over.into_iter().all(|at| at.speed <= speed - 0.75 * at.t + 1e-9), "{scenario}");
            let is_rough = scenario["options"]["effort"] == "first";
            assert!(
                is_rough || plan.summary.cusps == 0 && plan.summary.length < 33.0,
                "{:?} for {scenario}",
                plan.summary
            );
        }
    }
}

#[test]
fn a_zone_is_excused_only_on_request_and_within_three_lengths() {
    let error = refuse(&zoned([-3.0, 9.0], 1.02));
    assert!(error.detail.contains("`options.recover`") && error.pointer.as_deref() == Some("/start/speed"), "{error}");
    let sluggish = merged(zoned([-20.0, 20.0], 3.0), json!({"vehicle": {"limits": {"accel": 0.2}}}));
    assert_eq!(refuse(&recovering(&sluggish)).pointer.as_deref(), Some("/start/speed"));
    let fast_goal = merged(zoned([25.0, 35.0], 0.0), json!({"goal": {"speed": 1.02}}));
    assert_eq!(refuse(&recovering(&fast_goal)).pointer.as_deref(), Some("/goal/speed"));
}

#[test]
fn the_verifier_excuses_a_zone_only_while_braking_hard_or_until_it_is_first_kept() {
    // From 3 m/s, each plan brakes evenly to a stop at `x`.
    let check = |stretch: [f64; 2], accel: f64, limit: f64, recover: bool| {
        let (goal, limits) = (json!({"x": 4.5 / accel}), |accel: f64| json!({"limits": {"accel": accel}}));
        let plan = solve(&yard(json!({"start": {"speed": 3}, "goal": goal, "vehicle": limits(accel)})));
        let changes = json!({"goal": goal, "vehicle": limits(limit), "options": {"recover": recover}});
        broken(&merged(zoned(stretch, 3.0), changes), &plan)
    };
    let (ahead, around) = ([2.0, 39.0], [-2.0, 39.0]);
    assert_eq!(check(ahead, 1.0, 1.3, true), []);
    assert_eq!(check(ahead, 1.0, 1.3, false), [Promise::Limits]);
    assert_eq!(check(ahead, 1.0, 1.4, true), [Promise::Limits]);
    assert_eq!(check(around, 0.5, 1.0, true), []);
    assert_eq!(check(around, 0.5, 1.0, false), [Promise::Limits]);
    // These take 16 m to slow down.
    assert_eq!(check(ahead, 0.25, 0.25, true), [Promise::Limits]);
    assert_eq!(check(around, 0.25, 1.0, true), [Promise::Limits]);

    let speeding_up = solve(&yard(json!({"start": {"speed": 1.1}, "goal": {"x": 30}})));
    assert_eq!(broken(&recovering(&zoned([-2.0, 3.0], 1.1)), &speeding_up), [Promise::Limits]);
}

#[test]
fn a_start_on_the_approach_is_excused_it() {
    let trailer = json!({"length": 3, "body": {"front": 2, "rear": 1, "width": 1.8}, "max_hitch_angle": 0.8});
    let tolerance = json!({"position": 0.1, "heading": 0.04, "steer": 0.1, "hitch_angle": 0.04});
    let goal = json!({"x": 5, "y": 0, "heading": 0, "approach": 5, "tolerance": tolerance});
    let jobs = [
        json!({}),
        json!({"vehicle": {"trailers": [trailer]}}),
        json!({"via": [{"x": 3.5, "y": 0, "radius": 0.3}]}),
        json!({"goal": null, "goals": [{"x": 20, "y": 9, "heading": 0, "approach": 2}, goal]}),
    ];
    for (x, job) in [0.0, 2.0].into_iter().flat_map(|x| jobs.iter().map(move |job| (x, job.clone()))) {
        let start = json!({"x": x, "y": 0.02, "heading": 0.004, "speed": 1.5, "steer": -0.005});
        for scenario in variants(&merged(yard(json!({"start": start, "goal": goal})), job)) {
            let plan = solve(&scenario);
            assert!(plan.summary.length < 5.15 - x, "{:?} for {scenario}", plan.summary);
            assert_eq!(broken(&merged(scenario, json!({"options": {"recover": false}})), &plan), [Promise::Route]);
        }
    }
}

#[test]
fn an_approach_is_kept_from_further_away_and_after_a_round_trip() {
    let bend = yard(json!({"goal": {"x": 10, "y": 1}}));
    let with = |approach: f64| recovering(&merged(bend.clone(), json!({"goal": {"approach": approach}})));
    assert_eq!(broken(&with(9.0), &solve(&bend)), [Promise::Route]);
    assert_eq!(broken(&with(10.1), &solve(&bend)), []);
    let round = yard(json!({"via": [{"x": 10, "y": 12}], "goal": {"approach": 4}}));
    assert_eq!(broken(&round, &solve(&recovering(&round))), []);
}
