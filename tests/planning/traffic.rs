//! Planning among things that move.

use kinoweld::{ErrorCode, Plan, Promise, State};
use serde_json::{Value, json};

use super::generate::{busy_problem, lane_problem};
use super::machines::robot;
use super::{merged, read, refuse, solve, yard};

fn track(samples: &[[f64; 3]]) -> Value {
    samples.iter().map(|[t, x, y]| json!({"t": t, "x": x, "y": y})).collect()
}

/// A person who goes through these times and places, and is then gone.
pub fn walker(samples: &[[f64; 3]]) -> Value {
    json!({"body": {"radius": 0.3}, "track": track(samples), "leaves": true})
}

/// A door across the x axis, which is shut between two times.
pub fn door(x: f64, [from, until]: [f64; 2]) -> Value {
    let body = json!({"front": 0.01, "rear": 0.01, "width": 60});
    json!({"body": body, "track": track(&[[from, x, 0.0], [until, x, 0.0]]), "leaves": true})
}

/// The yard's car, with 30 m to go in a lane that is too narrow to step aside in.
fn lane(moving: Value, changes: Value) -> Value {
    let world = json!({"bounds": {"min": [-6, -1.3], "max": [40, 1.3]}, "moving": moving});
    merged(yard(json!({"world": world, "goal": {"x": 30}})), changes)
}

fn passing(plan: &Plan, x: f64) -> &State {
    plan.trajectory.iter().find(|state| state.x >= x).unwrap()
}

#[test]
fn a_door_is_passed_at_speed_as_it_opens() {
    for (headway, effort) in [(0.0, "balanced"), (2.0, "balanced"), (0.0, "first")] {
        let changes = json!({"world": {"headway": headway}, "options": {"effort": effort}});
        let plan = solve(&lane(json!([door(18.5, [0.0, 20.0])]), changes));
        // The last 15 m take 6.5 s from the top speed, and 8 s from rest.
        let least = 26.5 + headway;
        assert!(passing(&plan, 15.0).t >= 20.0 + headway);
        assert!((least..least + 1.0).contains(&plan.summary.duration), "{:?}", plan.summary);
    }
}

#[test]
fn it_does_not_wait_where_it_would_be_hit() {
    let sweepers = (0..6).map(|k| f64::from(2 * k + 7)).map(|x| walker(&[[10.0, x, -4.0], [16.0, x, 4.0]]));
    let plan = solve(&lane(sweepers.chain([door(18.5, [0.0, 20.0])]).collect(), json!({})));
    assert!(plan.trajectory.iter().all(|state| (state.t - 13.0).abs() > 0.5 || state.x < 3.3));
    assert!(plan.summary.duration < 28.0, "{:?}", plan.summary);
}

#[test]
fn another_route_is_taken_only_if_it_beats_waiting() {
    let route = |opens: f64| {
        let wall = json!({"type": "polyline", "points": [[15, 2], [15, 16]]});
        let gate = merged(door(15.0, [0.0, opens]), json!({"body": {"width": 4}}));
        let world = json!({"bounds": {"min": [-10, -2], "max": [40, 25]}, "obstacles": [wall], "moving": [gate]});
        passing(&solve(&yard(json!({"world": world, "goal": {"x": 30}}))), 15.0).y
    };
    assert!(route(7.0) < 2.0 && route(60.0) > 16.0);
}

#[test]
fn the_end_is_clear_for_as_long_as_the_vehicle_stays() {
    let later = json!([walker(&[[20.0, 31.0, -3.0], [24.0, 31.0, 3.0]])]);
    let duration = |stay: f64| solve(&lane(later.clone(), json!({"goal": {"stay": stay}}))).summary.duration;
    assert!(duration(5.0) < 13.2 && duration(15.0) > 23.0);
}

#[test]
fn a_careful_plan_keeps_a_margin_in_time() {
    let careful = lane(json!([door(18.5, [0.0, 20.0])]), json!({"options": {"style": "careful"}}));
    let late = merged(careful.clone(), json!({"world": {"headway": 0.3}}));
    assert!(kinoweld::verify(&read(&late), &solve(&careful)).unwrap().admissible);
}

#[test]
fn it_works_with_the_other_fields_of_a_job() {
    let zone = json!({"points": [[20, -2], [24, -2], [24, 2], [20, 2]], "speed": 1});
    for changes in [
        json!({"vehicle": {"limits": {"jerk": 0.8, "brake": 0.6}}}),
        json!({"world": {"zones": [zone]}}),
        json!({"via": [{"x": 8, "y": 0, "radius": 0.2}, {"x": 24, "y": 0, "heading": 0}]}),
        json!({"start": {"speed": 3}, "goal": {"speed": 2}}),
        json!({"goal": {"approach": 5}, "vehicle": {"limits": {"reverse_speed": 0}}}),
    ] {
        let duration = solve(&lane(json!([door(18.5, [0.0, 20.0])]), changes.clone())).summary.duration;
        assert!((25.0..34.0).contains(&duration), "{duration} s with {changes}");
    }
    let robot = robot(json!({"goal": {"x": 12, "heading": 2}, "world": {"moving": [door(6.0, [0.0, 20.0])]}}));
    assert!(solve(&robot).summary.duration < 31.0);
}

#[test]
fn a_hint_keeps_its_side_of_someone_who_comes_head_on() {
    let scene =
        |y: f64| yard(json!({"goal": {"x": 30}, "world": {"moving": [walker(&[[0.0, 25.0, y], [30.0, -5.0, y]])]}}));
    let first = solve(&scene(0.05));
    let side = passing(&first, 14.0).y;
    let again = solve(&merged(scene(0.05_f64.copysign(side)), json!({"previous": first.trajectory})));
    assert!(side.abs() > 0.5 && side * passing(&again, 14.0).y > 0.0);
}

#[test]
fn only_recovery_may_start_within_the_clearance_of_a_mover() {
    let beside = json!({"clearance": 0.3, "moving": [walker(&[[0.0, 1.0, 1.3], [9.0, 1.0, 9.0]])]});
    let scenario = yard(json!({"goal": {"x": 30}, "world": beside}));
    let error = refuse(&scenario);
    assert!(error.code == ErrorCode::StartInCollision && error.detail.contains("/world/moving/0"), "{error}");
    let least = solve(&merged(scenario, json!({"options": {"recover": true}}))).summary.least_distance.unwrap();
    assert!((least - 0.1).abs() < 0.01, "{least}");
}

#[test]
fn a_goal_that_is_taken_for_good_is_refused() {
    let parked = merged(walker(&[[0.0, 31.0, 3.0], [2.0, 31.0, 0.0]]), json!({"leaves": false}));
    let error = refuse(&lane(json!([parked]), json!({})));
    assert!(error.code == ErrorCode::GoalInCollision && error.detail.contains("/world/moving/0"), "{error}");
}

#[test]
fn the_verifier_names_the_obstacle_and_the_time() {
    let plan = solve(&lane(json!([]), json!({})));
    let moving = json!([door(38.0, [0.0, 20.0]), walker(&[[6.0, 15.0, -500.0], [6.002, 15.0, 500.0]])]);
    let violations = kinoweld::verify(&read(&lane(moving, json!({}))), &plan).unwrap().violations;
    assert_eq!(Vec::from_iter(violations.iter().map(|violation| violation.promise)), [Promise::Collision]);
    assert!(["/world/moving/1", "6.00 s"].iter().all(|word| violations[0].detail.contains(word)), "{violations:?}");
}

#[test]
fn a_plan_serves_as_the_track_of_a_rig() {
    let mut other =
        yard(json!({"start": {"x": 15, "y": -12, "heading": 1.5}, "goal": {"x": 16, "y": 18, "heading": 1.5}}));
    other["vehicle"] = json!("caravan");
    let moving = json!([{"vehicle": "caravan", "track": solve(&other).trajectory}]);
    let free = yard(json!({"goal": {"x": 30}}));
    let crossed = merged(free.clone(), json!({"world": {"moving": moving}}));
    assert!(!kinoweld::verify(&read(&crossed), &solve(&free)).unwrap().admissible);
    assert!(solve(&crossed).summary.least_distance.unwrap() < 0.5);
}

#[test]
fn bad_tracks_are_refused() {
    let one = walker(&[[0.0, 9.0, 9.0]]);
    for (moving, code, pointer) in [
        (json!([walker(&[[1.0, 9.0, 9.0], [1.0, 9.0, 8.0]])]), ErrorCode::InvalidRequest, "/world/moving/0/track/1/t"),
        (json!([one, walker(&[])]), ErrorCode::InvalidRequest, "/world/moving/1/track"),
        (json!([merged(one.clone(), json!({"vehicle": "car"}))]), ErrorCode::InvalidRequest, "/world/moving/0"),
        (json!(vec![one; 20_001]), ErrorCode::TooLarge, "/world/moving"),
    ] {
        let error = refuse(&lane(moving, json!({})));
        assert_eq!((error.code, error.pointer.as_deref()), (code, Some(pointer)), "{error}");
    }
}

#[test]
fn random_rigs_in_a_lane_beat_a_crude_plan() {
    for seed in 0..25 {
        let (problem, crude) = lane_problem(seed);
        assert!(solve(&problem).summary.duration < crude, "seed {seed}");
    }
}

#[test]
fn random_jobs_are_solved_among_crowds() {
    for seed in 0..36 {
        let effort = if seed % 4 == 0 { "balanced" } else { "first" };
        let problem = merged(busy_problem(seed), json!({"options": {"effort": effort}}));
        assert!(solve(&problem).summary.least_distance.is_some(), "seed {seed}");
    }
}
