//! Several goals, via points, approaches, zones, cost maps and gentler limits.

use std::f64::consts::{FRAC_PI_2, PI};

use kinoweld::{ErrorCode, Goal, Plan, Promise, Scenario, State, ViaPoint, Zone};
use serde_json::{Value, json};

use super::verifier::broken;
use super::{example, merged, read, refuse, solve, yard};

pub(super) const EFFORTS: [&str; 2] = ["first", "balanced"];

pub(super) fn at(scenario: &Value, effort: &str) -> Value {
    merged(scenario.clone(), json!({"options": {"effort": effort}}))
}

pub(super) fn rectangle([left, low]: [f64; 2], [right, high]: [f64; 2]) -> Value {
    json!([[left, low], [right, low], [right, high], [left, high]])
}

fn post(x: f64, y: f64) -> Value {
    json!({"type": "circle", "center": [x, y], "radius": 1})
}

pub(super) fn seconds_where(plan: &Plan, holds: impl Fn(&State) -> bool) -> f64 {
    plan.trajectory.iter().zip(&plan.commands).filter(|(state, _)| holds(state)).map(|(_, held)| held.duration).sum()
}

pub(super) fn again(scenario: &Value, plan: &Plan, t: f64, aside: f64) -> Value {
    let state = plan.trajectory.iter().find(|state| state.t >= t).unwrap();
    let start = merged(json!(state), json!({"t": null, "y": state.y + aside}));
    merged(scenario.clone(), json!({"start": start, "previous": plan.trajectory}))
}

#[test]
fn the_cheapest_free_goal_is_taken() {
    let wall = json!({"type": "polyline", "points": [[-20, 4], [20, 4]]});
    // Taken, near but behind the wall, free, and further on.
    let goals = [[8, 0], [3, 7], [16, -3], [30, -3]].map(|[x, y]| json!({"x": x, "y": y, "heading": 0}));
    let scenario = yard(json!({"goal": null, "goals": goals, "world": {"obstacles": [wall, post(9.0, 0.0)]}}));
    for seed in 0..4 {
        assert_eq!(solve(&merged(scenario.clone(), json!({"options": {"seed": seed}}))).summary.goal, Some(2));
    }
    assert_ne!(solve(&at(&scenario, "first")).summary.goal, Some(0));
    assert_eq!(solve(&yard(json!({"goal": {"x": 5}}))).summary.goal, None);
}

#[test]
fn a_bay_is_entered_whichever_way_round_is_cheaper() {
    for (start, expected) in [(0.0, 0), (PI, 1)] {
        let goals = [0.0, PI].map(|heading| json!({"x": 8, "y": 0, "heading": heading}));
        let scenario = yard(json!({"start": {"heading": start}, "goal": null, "goals": goals}));
        for effort in EFFORTS {
            assert_eq!(solve(&at(&scenario, effort)).summary.goal, Some(expected), "{effort}");
        }
    }
}

#[test]
fn via_points_are_passed_in_order_without_stopping() {
    let via = json!([{"x": 12, "y": 5}, {"x": 25, "y": -4, "heading": -0.3}, {"x": 25, "y": -17, "radius": 1}]);
    let scenario = yard(json!({"via": via, "world": {"obstacles": [post(18.5, 0.5)]}}));
    let plan = solve(&scenario);
    let under_way = |state: &&State| (4.0..plan.summary.duration - 4.0).contains(&state.t);
    assert!(plan.summary.length > 70.0 && plan.trajectory.iter().filter(under_way).all(|state| state.speed > 2.0));
    assert!(solve(&at(&scenario, "first")).summary.length > 70.0);
}

#[test]
fn via_points_that_are_close_together_need_no_shunts() {
    let on_arc = |angle: f64| json!({"x": 9.0 * angle.sin(), "y": 9.0 - 9.0 * angle.cos()});
    let (via, goal) = ([0.3, 0.3, 0.35, 0.5, 0.9, 1.0].map(on_arc), merged(on_arc(1.5), json!({"heading": 1.5})));
    for effort in EFFORTS {
        let summary = solve(&at(&yard(json!({"via": via, "goal": goal})), effort)).summary;
        assert!(summary.cusps == 0 && summary.length < 14.0, "{effort}: {summary:?}");
    }
}

#[test]
fn a_via_point_just_ahead_of_a_fast_vehicle_is_passed_on_the_way() {
    let scenario = yard(json!({"start": {"speed": 3}, "via": [{"x": 2.5, "y": 0.05}], "goal": {"x": 25, "y": 6}}));
    assert!(solve(&scenario).summary.length < 27.0);
}

#[test]
fn a_goal_that_is_also_the_last_via_point_is_reached_once() {
    let scenario = yard(json!({"via": [{"x": 10, "y": 3}], "goal": {"x": 10, "y": 3}}));
    assert!(EFFORTS.iter().all(|effort| solve(&at(&scenario, effort)).summary.length < 11.0));
}

#[test]
fn a_fast_vehicle_drives_on_into_its_approach() {
    let scenario = yard(json!({"start": {"speed": 3}, "goal": {"x": 6, "approach": 5}}));
    assert!(EFFORTS.iter().all(|effort| solve(&at(&scenario, effort)).summary.length < 6.01));
}

#[test]
fn a_truck_docks_square() {
    let scenario = merged(example("truck-dock"), json!({"goal": {"approach": 7}}));
    for effort in EFFORTS {
        let plan = solve(&at(&scenario, effort));
        let end = plan.trajectory.last().unwrap();
        let near = plan.trajectory.iter().rev().take_while(|state| (state.x - end.x).hypot(state.y - end.y) < 6.99);
        assert!(near.into_iter().all(|state| state.steer == 0.0 && state.speed <= 0.0), "{effort}");
    }
}

#[test]
fn a_slow_zone_is_kept_and_costs_no_more_than_it_must() {
    let zones = json!([{"points": rectangle([10.0, -25.0], [20.0, 25.0]), "speed": 1}]);
    let scenario = yard(json!({"goal": {"x": 30}, "world": {"zones": zones}}));
    // Up to 3 m/s in 4.5 m, on for 1.5 m, down to 1 m/s in 4 m, through the zone, and the same again.
    assert!((solve(&scenario).summary.duration - 21.0).abs() < 0.02);
    assert!(seconds_where(&solve(&at(&scenario, "first")), |state| (10.0..20.0).contains(&state.x)) > 9.9);
}

#[test]
fn dear_ground_is_avoided_if_that_pays() {
    let crossed = |ground: Value, effort: &str| {
        let plan = solve(&at(&yard(json!({"goal": {"x": 34}, "world": ground})), effort));
        seconds_where(&plan, |state| (12.0..22.0).contains(&state.x) && state.y.abs() < 5.0)
    };
    let zone = |rule: Value| json!({"zones": [merged(json!({"points": rectangle([12.0, -5.0], [22.0, 5.0])}), rule)]});
    let map = |weight: f64| {
        let cell =
            |index: usize| if (37..47).contains(&(index % 65)) && (20..30).contains(&(index / 65)) { 50 } else { 0 };
        let data: Vec<i8> = (0..65 * 50).map(cell).collect();
        json!({"grid": {"resolution": 1, "origin": [-25, -25, 0], "width": 65, "height": 50, "data": data, "cost_weight": weight}})
    };
    for dear in [zone(json!({"cost": 8})), zone(json!({"speed": 0.4})), map(14.0)] {
        assert!(crossed(dear.clone(), "balanced") < 0.1 && crossed(dear, "first") < 1.5);
    }
    for cheap in [zone(json!({"cost": 1.05})), map(0.1)] {
        assert!(crossed(cheap, "balanced") > 3.0);
    }
}

#[test]
fn wheels_that_may_not_turn_at_a_standstill_never_do() {
    for name in ["parallel-parking", "truck-dock"] {
        let scenario = merged(example(name), json!({"vehicle": {"limits": {"steer_per_metre": 0.7}}}));
        for effort in EFFORTS {
            for pair in solve(&at(&scenario, effort)).trajectory.windows(2) {
                let moved = (pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y);
                assert!((pair[1].steer - pair[0].steer).abs() < 0.7 * moved + 1e-4, "{name}, {effort}");
            }
        }
    }
}

#[test]
fn a_slow_gearbox_is_waited_for_and_done_without_if_that_is_quicker() {
    let turn = |time: f64| {
        solve(&yard(json!({"goal": {"y": 2, "heading": PI}, "vehicle": {"limits": {"gear_change_time": time}}})))
    };
    let (quick, slow) = (turn(0.3), turn(20.0));
    assert!(quick.summary.cusps > 0 && slow.summary.cusps == 0, "{:?}, {:?}", quick.summary, slow.summary);
    let resting = quick.trajectory.windows(2).filter(|pair| pair[0].speed == 0.0 && pair[1].speed == 0.0);
    assert!(resting.map(|pair| pair[1].t - pair[0].t).sum::<f64>() > 0.299 * quick.summary.cusps as f64);
}

#[test]
fn a_job_is_planned_again_from_its_own_states() {
    let goals =
        [json!({"x": 30, "y": 18, "heading": FRAC_PI_2, "approach": 4}), json!({"x": -20, "y": -20, "heading": 0})];
    let zones = json!([{"points": rectangle([12.0, -25.0], [18.0, 25.0]), "speed": 1.5, "cost": 2}]);
    let limits = json!({"steer_per_metre": 0.5, "gear_change_time": 1});
    let via = json!([{"x": 24, "y": -3}]);
    let scenario = yard(
        json!({"goal": null, "goals": goals, "via": via, "world": {"zones": zones}, "vehicle": {"limits": limits}}),
    );
    let plan = solve(&scenario);
    for (t, aside) in [(2.0, 0.0), (4.5, 0.0), (2.0, 0.05), (7.0, -0.05)] {
        let summary = solve(&again(&scenario, &plan, t, aside)).summary;
        assert!(summary.goal == Some(0) && summary.duration < plan.summary.duration - t + 0.3, "{t} s: {summary:?}");
    }
}

#[test]
fn the_verifier_holds_a_plan_to_each_rule() {
    let scenario = yard(json!({"goal": {"x": 1, "y": 3}}));
    let plan = solve(&scenario);
    let [early, late] = [1, 3].map(|fifth| &plan.trajectory[fifth * plan.trajectory.len() / 5]);
    let [first, second] = [early, late].map(|state| json!({"x": state.x, "y": state.y}));
    assert_eq!(broken(&merged(scenario.clone(), json!({"via": [first, second]})), &plan), []);
    let slow = json!([{"points": rectangle([-25.0, -25.0], [40.0, 25.0]), "speed": 0.5}]);
    let spoilt = [
        (json!({"via": [second, first]}), Promise::Route),
        (json!({"via": [merged(first.clone(), json!({"heading": early.heading + 1e-5}))]}), Promise::Route),
        (json!({"via": [{"x": 20, "y": 20, "radius": 5}]}), Promise::Route),
        (json!({"goal": {"approach": 1}}), Promise::Route),
        (json!({"world": {"zones": slow}}), Promise::Limits),
        (json!({"vehicle": {"limits": {"steer_per_metre": 0.2}}}), Promise::Limits),
        (json!({"vehicle": {"limits": {"gear_change_time": 5}}}), Promise::Limits),
    ];
    for (change, promise) in spoilt {
        assert_eq!(broken(&merged(scenario.clone(), change.clone()), &plan), [promise], "{change}");
    }
}

#[test]
fn the_verifier_sees_a_short_approach_a_zone_between_samples_and_the_wrong_goal() {
    let scenario = yard(json!({"goal": {"x": 30}, "options": {"dt": 5}}));
    let mut plan = solve(&scenario);
    let with = |change: Value, plan: &Plan| broken(&merged(scenario.clone(), change), plan);
    assert_eq!(with(json!({"goal": {"approach": 30}}), &plan), []);
    assert_eq!(with(json!({"goal": {"approach": 30.1}}), &plan), [Promise::Route]);
    let longest = plan.trajectory.windows(2).max_by(|a, b| (a[1].x - a[0].x).total_cmp(&(b[1].x - b[0].x))).unwrap();
    let between = rectangle([longest[0].x + 0.1, -1.0], [longest[1].x - 0.1, 1.0]);
    assert_eq!(with(json!({"world": {"zones": [{"points": between, "speed": 0.5}]}}), &plan), [Promise::Limits]);
    let choice = json!({"goal": null, "goals": [{"x": 9, "y": 9, "heading": 0}, {"x": 30, "y": 0, "heading": 0}]});
    for (named, promises) in [(None, vec![]), (Some(1), vec![]), (Some(0), vec![Promise::Ends])] {
        plan.summary.goal = named;
        assert_eq!(with(choice.clone(), &plan), promises);
    }
}

#[test]
fn a_bad_job_is_refused_with_a_pointer() {
    let (pose, area) = (json!({"x": 9, "y": 9, "heading": 0}), rectangle([-3.0, -3.0], [3.0, 3.0]));
    let zoned = |zone: Value| json!({"world": {"zones": [zone]}});
    let ring = json!({"type": "polyline", "points": [[20, 10], [35, 10], [35, 22], [20, 22], [20, 10]]});
    let cases = [
        (zoned(json!({"points": [[0, 0], [1, 1]], "cost": 2})), ErrorCode::InvalidRequest, "/world/zones/0/points"),
        (zoned(json!({"points": area, "cost": 0.5})), ErrorCode::InvalidRequest, "/world/zones/0/cost"),
        (zoned(json!({"points": area, "speed": 0})), ErrorCode::InvalidRequest, "/world/zones/0/speed"),
        (zoned(json!({"points": area})), ErrorCode::InvalidRequest, "/world/zones/0"),
        (
            merged(zoned(json!({"points": area, "speed": 1})), json!({"start": {"speed": 2}})),
            ErrorCode::InvalidRequest,
            "/start/speed",
        ),
        (json!({"via": [{"x": 5, "y": 5}, {"x": 9, "y": 9}]}), ErrorCode::InvalidRequest, "/via/1"),
        (json!({"via": [{"x": 5, "y": 5, "radius": -1}]}), ErrorCode::InvalidRequest, "/via/0/radius"),
        (json!({"via": vec![json!({"x": 5, "y": 5}); 10_001]}), ErrorCode::TooLarge, "/via"),
        (json!({"via": [{"x": 27, "y": 16}], "world": {"obstacles": [ring]}}), ErrorCode::GoalUnreachable, "/via/0"),
        (json!({"goal": null, "goals": [pose, pose]}), ErrorCode::GoalInCollision, "/goals"),
        (
            json!({"goal": null, "goals": [pose, {"x": 0, "y": 0, "heading": 0, "speed": 9}]}),
            ErrorCode::InvalidRequest,
            "/goals/1/speed",
        ),
        (json!({"goal": {"approach": 100}}), ErrorCode::GoalInCollision, "/goal/approach"),
        (json!({"goal": {"approach": -1}}), ErrorCode::InvalidRequest, "/goal/approach"),
        (
            json!({"vehicle": {"limits": {"steer_per_metre": 0}}}),
            ErrorCode::InvalidRequest,
            "/vehicle/limits/steer_per_metre",
        ),
        (
            json!({"vehicle": {"limits": {"gear_change_time": -1}}}),
            ErrorCode::InvalidRequest,
            "/vehicle/limits/gear_change_time",
        ),
    ];
    for (change, code, pointer) in cases {
        let error = refuse(&merged(yard(json!({"world": {"obstacles": [post(9.0, 9.0)]}})), change));
        assert_eq!((error.code, error.pointer.as_deref()), (code, Some(pointer)), "{error}");
    }
    for (change, pointer) in [
        (json!({"goals": [pose]}), "/goals"),
        (json!({"goal": null, "goals": []}), "/goals"),
        (json!({"goal": null}), "/goal"),
    ] {
        assert_eq!(Scenario::from_json(yard(change).to_string()).unwrap_err().pointer.as_deref(), Some(pointer));
    }
}

#[test]
fn a_job_is_built_from_types_and_comes_back_from_its_json() {
    let mut scenario = read(&yard(json!({}))).with_goals([Goal::new(-20.0, 0.0, 0.0), Goal::new(20.0, 0.0, 0.0)]);
    scenario.via.push(ViaPoint::new(10.0, 2.0));
    scenario.world = scenario.world.prepare().unwrap();
    scenario.world.zones.push(Zone::slow([[-25.0, -25.0], [99.0, -25.0], [-25.0, 99.0]], 1.0));
    assert_eq!(Scenario::from_json(json!(scenario).to_string()).unwrap(), scenario);
    let summary = kinoweld::plan(&scenario).unwrap().summary;
    assert!(summary.goal == Some(1) && summary.duration > 20.0, "{summary:?}");
}
