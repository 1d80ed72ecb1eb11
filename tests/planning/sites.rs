//! One-way and keep-out zones, zones for the whole rig, rows, and gears.

use std::f64::consts::{FRAC_PI_2, PI};

use kinoweld::{ErrorCode, Plan, Promise, State};
use serde_json::{Value, json};

use super::jobs::{EFFORTS, again, at, rectangle, seconds_where};
use super::verifier::broken;
use super::{example, merged, refuse, solve, yard};

fn zoned(zones: Value, changes: Value) -> Value {
    merged(yard(json!({"world": {"zones": zones}})), changes)
}

/// A block with a lane on each side, which together lead clockwise round it.
fn ring_road(changes: Value) -> Value {
    let lanes = json!([
        {"points": rectangle([-10.0, 3.0], [25.0, 9.0]), "direction": 0},
        {"points": rectangle([-10.0, -9.0], [25.0, -3.0]), "direction": PI},
    ]);
    let block = json!({"type": "box", "center": [7.5, 0], "size": [35, 6]});
    let world = json!({"bounds": {"min": [-24, -9], "max": [39, 9]}, "obstacles": [block]});
    merged(zoned(lanes, json!({"world": world, "start": {"x": 10, "y": 6}, "goal": {"x": 7, "y": 6}})), changes)
}

fn last_move(plan: &Plan) -> Vec<&State> {
    let moving = plan.trajectory.iter().rev().skip_while(|state| state.speed == 0.0);
    moving.take_while(|state| state.speed != 0.0).collect()
}

#[test]
fn a_goal_just_behind_in_a_one_way_lane_is_reached_round_the_block() {
    for (vehicle, effort) in
        ["car", "robot", "tugger-train"].into_iter().flat_map(|name| EFFORTS.map(|effort| (name, effort)))
    {
        let length = solve(&at(&ring_road(json!({"vehicle": vehicle})), effort)).summary.length;
        assert!(length > 75.0 && (effort == "first" || length < 112.0), "{vehicle} drives {length} m at {effort}");
    }
}

#[test]
fn a_one_way_lane_may_be_crossed_and_reversed_along() {
    let lane = json!([{"points": rectangle([-25.0, 4.0], [40.0, 10.0]), "direction": 0}]);
    let ends = json!({"start": {"heading": FRAC_PI_2}, "goal": {"y": 16, "heading": FRAC_PI_2}});
    assert!(solve(&zoned(lane.clone(), ends)).summary.length < 16.01);
    let backwards = json!({"start": {"y": 7, "heading": PI}, "goal": {"x": 6, "y": 7, "heading": PI}});
    assert!(solve(&zoned(lane, backwards)).summary.length < 6.01);
}

#[test]
fn a_goal_that_one_way_zones_cut_off_is_proved_so() {
    for direction in [PI, 2.9] {
        let gate = json!([{"points": rectangle([12.0, -25.0], [24.0, 25.0]), "direction": direction}]);
        let error =
            refuse(&zoned(gate, json!({"world": {"bounds": {"min": [-9, -4], "max": [40, 4]}}, "goal": {"x": 34}})));
        assert!(error.code == ErrorCode::GoalUnreachable && error.detail.contains("/world/zones/0"), "{error}");
    }
}

#[test]
fn a_start_against_a_lane_recovers_by_stopping() {
    let wrong = ring_road(json!({"start": {"speed": -1}, "goal": {"x": 20}}));
    assert_eq!(refuse(&wrong).pointer.as_deref(), Some("/start/speed"));
    assert!(solve(&merged(wrong, json!({"options": {"recover": true}}))).summary.length < 11.2);
}

#[test]
fn a_keep_out_zone_has_no_clearance_and_is_no_obstacle_to_measure_from() {
    let sides = json!(
        [[-25.0, -0.95], [0.95, 25.0]]
            .map(|[low, high]| json!({"points": rectangle([8.0, low], [12.0, high]), "keep_out": true}))
    );
    let summary = solve(&zoned(sides, json!({"world": {"clearance": 0.5}, "goal": {"x": 20}}))).summary;
    assert!(summary.length < 20.01 && summary.least_distance.unwrap() > 10.0, "{summary:?}");
}

#[test]
fn a_keep_out_zone_is_left_by_a_short_way_and_not_crossed() {
    // From just over its edge, and from wholly inside.
    for (top, effort) in [-0.87, 1.5].into_iter().flat_map(|top| EFFORTS.map(|effort| (top, effort))) {
        let area = json!([{"points": rectangle([-9.0, -20.0], [28.0, top]), "keep_out": true}]);
        let scenario = at(&zoned(area, json!({"goal": {"x": 33, "y": -12, "heading": -FRAC_PI_2}})), effort);
        assert_eq!(refuse(&scenario).code, ErrorCode::StartInCollision);
        let plan = solve(&merged(scenario.clone(), json!({"options": {"recover": true}})));
        assert!(plan.summary.length < if effort == "first" { 75.0 } else { 48.0 }, "{:?}", plan.summary);
        assert_eq!(broken(&scenario, &plan), [Promise::Collision]);
    }
}

#[test]
fn a_zone_for_the_whole_rig_holds_from_the_nose_to_the_tail() {
    let walkway = |whole_rig: bool| {
        let zones = json!([{"points": rectangle([12.0, -25.0], [14.0, 25.0]), "speed": 0.5, "whole_rig": whole_rig}]);
        zoned(zones, json!({"goal": {"x": 30}}))
    };
    let slow = seconds_where(&solve(&walkway(true)), |state| (8.5..14.8).contains(&state.x));
    assert!((slow - 6.3 / 0.5).abs() < 0.2, "{slow} s");
    assert_eq!(broken(&walkway(true), &solve(&walkway(false))), [Promise::Limits]);
}

#[test]
fn a_trailer_is_kept_off_a_crop_for_the_whole_rig() {
    let corner = rectangle([-25.0, 6.0], [18.0, 50.0]);
    let turn = json!({
        "vehicle": "semi-trailer", "world": {"bounds": {"min": [-25, -25], "max": [50, 50]}},
        "start": {"x": -5}, "goal": {"x": 23, "y": 40, "heading": FRAC_PI_2},
    });
    let plan =
        |whole_rig: bool| solve(&zoned(json!([{"points": corner, "cost": 10, "whole_rig": whole_rig}]), turn.clone()));
    let forbidden = zoned(json!([{"points": corner, "keep_out": true}]), turn.clone());
    assert_eq!(broken(&forbidden, &plan(false)), [Promise::Collision]);
    assert_eq!(broken(&forbidden, &plan(true)), []);
    assert!(plan(true).summary.duration < 1.05 * solve(&forbidden).summary.duration);
}

#[test]
fn rows_are_straight_and_entered_in_line_without_a_stop() {
    let plan = solve(&example("headland-turns"));
    let on_rows = plan.trajectory.iter().filter(|state| (4.0..30.0).contains(&state.x) && state.y > -1.0);
    for state in on_rows {
        let aside = (state.y + 4.5).rem_euclid(9.0) - 4.5;
        assert!(aside.abs() < 1e-6 && state.hitch_angles[0].abs() <= 0.04 && state.speed > 1.0, "{state:?}");
    }
    assert_eq!(plan.summary.cusps, 0);
}

#[test]
fn rows_may_begin_at_the_start_overlap_hold_points_and_be_reversed() {
    let row = |x: f64, approach: f64| json!({"x": x, "y": 0, "heading": 0, "approach": approach});
    let ahead = [
        json!([row(20.0, 20.0)]),
        json!([row(12.0, 8.0), row(20.0, 12.0)]),
        json!([{"x": 9, "y": 0.1, "radius": 0.2}, row(20.0, 15.0)]),
        json!([row(30.0, 25.0)]),
    ];
    for (via, vehicle) in ahead.iter().flat_map(|via| ["car", "robot", "caravan"].map(|vehicle| (via, vehicle))) {
        let summary = solve(&yard(json!({"vehicle": vehicle, "via": via, "goal": {"x": 30}}))).summary;
        assert!(summary.length < 30.01, "{vehicle} through {via}: {summary:?}");
    }
    let back = json!([{"x": -8, "y": 6, "heading": 0, "approach": 10, "gear": "reverse"}]);
    for effort in EFFORTS {
        solve(&at(&yard(json!({"vehicle": "caravan", "via": back, "goal": {"x": 20}})), effort));
    }
}

#[test]
fn a_row_waits_for_what_crosses_it_and_is_kept_with_a_hint() {
    let walker = json!({"body": {"radius": 0.3}, "track": [{"t": 0, "x": 18, "y": -1}, {"t": 30, "x": 18, "y": 11}], "leaves": true});
    let scenario = yard(json!({"via": [{"x": 26, "y": 2, "heading": 0, "approach": 16}], "goal": {"x": 34, "y": 2}}));
    let free = solve(&scenario);
    assert!(
        solve(&merged(scenario.clone(), json!({"world": {"moving": [walker]}}))).summary.duration
            > free.summary.duration + 1.0
    );
    assert!(solve(&again(&scenario, &free, 1.0, 0.02)).summary.duration < free.summary.duration - 0.8);
}

#[test]
fn a_goal_is_reached_in_its_gear_by_more_than_a_hair() {
    for (vehicle, least) in [("car", 0.5), ("robot", 0.1), ("caravan", 0.5)] {
        for (gear, x, sign) in [("reverse", 9.0, -1.0), ("forward", -6.0, 1.0)] {
            let plan = solve(&yard(json!({"vehicle": vehicle, "goal": {"x": x, "gear": gear}})));
            let run = last_move(&plan);
            let length = (run[run.len() - 1].x - x).hypot(run[run.len() - 1].y);
            assert!(sign * run[0].speed > 0.0 && length > least, "{vehicle} in {gear} for {length} m");
        }
    }
}

#[test]
fn a_vehicle_that_only_reverses_loops_round_to_a_goal_ahead() {
    let trailer = json!({"length": 3, "body": {"front": 2, "rear": 0.5, "width": 1.6}, "max_hitch_angle": 1.1});
    let robot = json!({"model": "differential", "wheelbase": null, "limits": {"steer": null, "steer_rate": null, "turn_rate": 1, "turn_accel": 1}});
    for (vehicle, effort) in [json!({}), json!({"trailers": [trailer]}), robot]
        .iter()
        .flat_map(|vehicle| EFFORTS.map(|effort| (vehicle, effort)))
    {
        let scenario = merged(
            yard(json!({"vehicle": vehicle, "goal": {"x": 9}})),
            json!({"vehicle": {"limits": {"speed": 0, "reverse_speed": 1.5}}}),
        );
        let plan = solve(&at(&scenario, effort));
        assert!(plan.trajectory.iter().all(|state| state.speed <= 0.0) && plan.summary.length > 8.99);
    }
}

#[test]
fn the_verifier_holds_a_plan_to_each_rule_of_a_site() {
    let scenario =
        yard(json!({"vehicle": "caravan", "goal": {"x": 22, "y": 9, "heading": FRAC_PI_2}, "options": {"dt": 2}}));
    let plan = solve(&scenario);
    let bent = plan.trajectory.iter().find(|state| state.hitch_angles[0].abs() > 0.3).unwrap();
    let via = |rule: Value| json!({"via": [merged(json!({"x": bent.x, "y": bent.y}), rule)]});
    let zone = |rule: Value| json!({"world": {"zones": [merged(json!({"points": rectangle([5.0, -9.0], [5.01, 9.0])}), rule)]}});
    let wide = |direction: f64| zone(json!({"points": rectangle([4.0, -9.0], [6.0, 9.0]), "direction": direction}));
    for (change, promises) in [
        (via(json!({"gear": "forward", "max_hitch_angle": 1.2})), vec![]),
        (via(json!({"gear": "reverse"})), vec![Promise::Route]),
        (via(json!({"max_hitch_angle": 0.29})), vec![Promise::Route]),
        (via(json!({"approach": 1})), vec![Promise::Route]),
        (json!({"goal": {"gear": "forward"}}), vec![]),
        (json!({"goal": {"gear": "reverse"}}), vec![Promise::Route]),
        (wide(0.3), vec![]),
        (wide(3.0), vec![Promise::Route]),
        (zone(json!({"keep_out": true})), vec![Promise::Collision]),
    ] {
        assert_eq!(broken(&merged(scenario.clone(), change.clone()), &plan), promises, "{change}");
    }
}

#[test]
fn rules_that_contradict_each_other_are_named() {
    let (lane, marked) = (rectangle([8.0, -3.0], [20.0, 3.0]), rectangle([8.0, 10.0], [20.0, 16.0]));
    let zones = json!([{"points": lane, "direction": PI}, {"points": marked, "keep_out": true}]);
    let forward_only = json!({"limits": {"reverse_speed": 0}});
    let row = |y: f64| json!({"x": 25, "y": y, "heading": 0, "approach": 20, "gear": "forward"});
    let cases = [
        (json!({"goal": {"x": 12, "gear": "forward"}}), "/goal", "/world/zones/0"),
        (json!({"goal": {"x": 12, "speed": 1}}), "/goal/speed", "/world/zones/0"),
        (json!({"vehicle": forward_only, "start": {"x": 12}}), "/start", "/world/zones/0"),
        (json!({"goal": {"x": 12, "y": 13}}), "/goal", "/world/zones/1"),
        (json!({"goal": {"x": 25, "approach": 9, "gear": "forward"}}), "/goal/approach", "/world/zones/0"),
        (json!({"via": [{"x": 12, "y": 0, "heading": 0, "gear": "forward"}]}), "/via/0", "/world/zones/0"),
        (json!({"via": [row(-9.0), {"x": 12, "y": 13}]}), "/via/1", "/world/zones/1"),
        (json!({"via": [row(0.0)]}), "/via/0/approach", "/world/zones/0"),
        (json!({"via": [row(-9.0), row(13.0)]}), "/via/1/approach", "/world/zones/1"),
        (json!({"via": [{"x": 5, "y": -9.001}, row(-9.0)]}), "/via/0", "/via/1"),
        (
            json!({"vehicle": forward_only, "via": [{"x": 0, "y": -9, "gear": "reverse"}]}),
            "/via/0/gear",
            "reverse_speed",
        ),
        (json!({"goal": {"gear": "reverse", "speed": 1}}), "/goal/gear", "`speed`"),
        (json!({"vehicle": {"limits": {"speed": 0}}}), "/vehicle/limits/speed", "reverse_speed"),
    ];
    for (change, pointer, named) in cases {
        let error = refuse(&zoned(zones.clone(), change));
        assert!(error.pointer.as_deref() == Some(pointer) && error.detail.contains(named), "{error}");
    }
}
