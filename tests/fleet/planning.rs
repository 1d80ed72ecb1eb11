//! What a fleet's plans do.

use std::f64::consts::PI;

use kinoweld::{FleetPlan, Plan, Start, State};
use serde_json::{Value, json};

use super::{crossing, member, pose, read, single_track, solve};

fn alone(fleet: &Value, index: usize) -> Plan {
    kinoweld::plan(&read(fleet).scenario(index).unwrap()).unwrap()
}

fn state_at(plan: &Plan, t: f64) -> &State {
    plan.trajectory.iter().find(|state| state.t >= t).unwrap_or(plan.trajectory.last().unwrap())
}

/// Metres along the path, which is where a vehicle brakes.
fn driven_by(plan: &Plan, t: f64) -> f64 {
    let steps = plan.trajectory.iter().zip(&plan.commands).take_while(|(state, _)| state.t < t);
    steps
        .map(|(state, command)| {
            let time = command.duration.min(t - state.t);
            (state.speed + command.accel * time / 2.0).abs() * time
        })
        .sum()
}

#[test]
fn at_a_crossing_one_goes_first_and_the_other_need_not_brake_for_the_rule() {
    let (fleet, answer) = (crossing(json!({})), solve(&crossing(json!({}))));
    let solos = [0, 1].map(|index| alone(&fleet, index).summary.duration);
    assert!(answer.summary.flowtime < solos[0] + solos[1] + 4.5, "{:?}", answer.summary);
    assert!((1..=6).contains(&answer.order.len()), "{:?}", answer.order);
    for rule in &answer.order {
        let [released, held] = [rule.reached, rule.held].map(|t| driven_by(&answer.plans[rule.then], t));
        // The preset brakes at 1.2 m/s².
        assert!(held - released >= state_at(&answer.plans[rule.then], rule.reached).speed.powi(2) / 2.4, "{rule:?}");
    }
}

#[test]
fn the_order_of_a_careful_fleet_leaves_room_for_errors_where_it_has_closed_up() {
    let members = [0.0, 1.0, 2.0].map(|k| member(pose(-3.0 * k, 0.0, 1.57), pose(25.0 - 6.0 * k, 6.0, 0.0)));
    let mut fleet = crossing(json!({"fleet": members}));
    (fleet["options"]["style"], fleet["world"]["bounds"]["max"]) = (json!("careful"), json!([35, 25]));
    let answer = solve(&fleet);
    fleet["world"]["clearance"] = json!(0.1);
    assert_eq!(kinoweld::verify_fleet(&read(&fleet), &answer).unwrap().violations, []);
}

#[test]
fn members_that_never_share_ground_have_their_plans_alone_and_no_rules() {
    let lanes = [0.0, 9.0].map(|y| member(pose(-18.0, y, 0.0), pose(15.0, y + 2.0, 0.0)));
    let fleet = crossing(json!({"fleet": lanes}));
    let answer = solve(&fleet);
    assert_eq!(answer.order, []);
    assert!(answer.plans[1].trajectory == alone(&fleet, 1).trajectory);
    assert_eq!(answer.plans[1].summary, alone(&fleet, 1).summary);
}

#[test]
fn the_least_distance_is_to_the_world_and_not_to_other_members() {
    let answer = solve(&crossing(json!({"world": {"bounds": {"min": [-90, -90], "max": [90, 90]}}})));
    assert!(answer.plans.iter().all(|plan| plan.summary.least_distance > Some(60.0)));
}

#[test]
fn on_a_single_track_one_pulls_aside() {
    let members =
        json!([member(pose(0.0, 0.0, 0.0), pose(48.0, 0.0, 0.0)), member(pose(50.0, 0.0, PI), pose(1.0, 0.0, PI))]);
    let answer = solve(&single_track(members));
    assert!(answer.plans.iter().flat_map(|plan| &plan.trajectory).any(|state| state.y > 1.2));
    assert!(answer.summary.makespan < 32.0, "{:?}", answer.summary);
}

#[test]
fn one_that_stands_at_its_goal_makes_way_and_returns() {
    let members =
        json!([member(pose(0.0, 0.0, 0.0), pose(50.0, 0.0, 0.0)), member(pose(40.0, 0.0, 0.0), pose(40.0, 0.0, 0.0))]);
    for seed in 0..3 {
        let mut fleet = single_track(members.clone());
        fleet["options"]["seed"] = json!(seed);
        let answer = solve(&fleet);
        assert!(answer.plans[1].summary.length > 20.0 && answer.summary.makespan < 32.0, "{:?}", answer.summary);
    }
}

#[test]
fn a_dead_end_is_filled_from_the_back() {
    let goals = [34.0, 44.0].into_iter().zip([5.0, -2.0]);
    let mut fleet =
        single_track(goals.map(|(goal, start)| member(pose(start, 0.0, 0.0), pose(goal, 0.0, 0.0))).collect());
    fleet["options"]["effort"] = json!("first");
    // The first in the queue has the nearer goal, and so has to let the other by.
    assert!(solve(&fleet).plans[0].trajectory.iter().any(|state| state.y > 1.0));
}

#[test]
fn members_with_the_same_choice_of_goals_each_take_another() {
    let bays = [-4.0, 0.0, 4.0].map(|y| pose(15.0, y, 0.0));
    let members = [-15.0, -3.0, 3.0].map(|y| json!({"start": pose(-18.0, y, 0.0), "goals": bays}));
    let answer = solve(&crossing(json!({"fleet": members, "options": {"effort": "first"}})));
    let mut taken = Vec::from_iter(answer.plans.iter().map(|plan| plan.summary.goal.unwrap()));
    taken.sort_unstable();
    assert_eq!(taken, [0, 1, 2]);
}

#[test]
fn a_member_arrives_only_after_what_crosses_its_goal_before_the_last_is_there() {
    let walker = json!({"body": {"radius": 0.3}, "track": [{"t": 0, "x": -8, "y": 16}, {"t": 14, "x": -8, "y": 2}], "leaves": true});
    let members =
        [member(pose(-18.0, 6.0, 0.0), pose(-9.0, 6.0, 0.0)), member(pose(-20.0, -9.0, 0.0), pose(20.0, -9.0, 0.0))];
    let fleet = crossing(json!({"world": {"moving": [walker]}, "fleet": members}));
    assert!(alone(&fleet, 0).summary.duration < 8.0 && solve(&fleet).plans[0].summary.duration > 11.0);
}

fn ring(effort: &str) -> Value {
    let across = |k: i32| {
        let (sin, cos) = (f64::from(k) * PI / 2.5).sin_cos();
        member(pose(-19.0 * cos, -19.0 * sin, sin.atan2(cos)), pose(12.0 * cos, 12.0 * sin, sin.atan2(cos)))
    };
    crossing(json!({"fleet": Vec::from_iter((0..5).map(across)), "options": {"effort": effort}}))
}

#[test]
fn a_seed_gives_one_answer_however_many_cores_are_free_and_more_effort_a_better_one() {
    let motions =
        |answer: FleetPlan| (Vec::from_iter(answer.plans.into_iter().map(|plan| plan.trajectory)), answer.order);
    let (first, balanced) = (solve(&ring("first")), solve(&ring("balanced")));
    assert!(balanced.summary.flowtime < 0.97 * first.summary.flowtime, "{:?}, {:?}", first.summary, balanced.summary);
    let crowded = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| solve(&ring("balanced")))).map(|it| it.join().unwrap())
    });
    assert!(crowded.map(motions) == [motions(balanced.clone()), motions(balanced)]);
}

#[test]
fn a_running_fleet_keeps_its_plans_when_one_member_gets_a_new_job() {
    let (mut fleet, now) = (ring("balanced"), 3.0);
    let before = solve(&fleet);
    for (member, plan) in fleet["fleet"].as_array_mut().unwrap().iter_mut().zip(&before.plans) {
        (member["start"], member["previous"]) = (json!(Start::from(state_at(plan, now))), json!(plan.trajectory));
    }
    fleet["fleet"][0]["goal"] = pose(-15.0, 18.0, PI / 2.0);
    let after = solve(&fleet);
    assert!(after.plans.iter().filter(|plan| plan.trajectory[0].speed > 0.0).count() >= 3);
    for (old, new) in before.plans.iter().zip(&after.plans).skip(1) {
        let off = |state: &State| {
            old.trajectory.iter().map(|at| (at.x - state.x).hypot(at.y - state.y)).fold(f64::MAX, f64::min)
        };
        let strays = new.trajectory.iter().map(off).fold(0.0, f64::max);
        let later = new.summary.duration + now - old.summary.duration;
        assert!(strays < 0.5 && later < 0.5, "{strays} m aside, {later} s later");
    }
}

#[test]
fn members_may_start_at_speed_close_behind_each_other() {
    let rolling = |x: f64| member(json!({"x": x, "y": 0, "heading": 0, "speed": 3}), pose(x + 30.0, 0.0, 0.0));
    let answer = solve(&crossing(json!({"fleet": [rolling(-20.0), rolling(-14.0)]})));
    assert!(answer.summary.makespan < 15.0 && answer.order.iter().all(|rule| rule.first == 1), "{:?}", answer.summary);
}

#[test]
fn starts_and_goals_may_be_a_hair_apart() {
    let side_by_side = [0.0, 1.81].map(|y| member(pose(-18.0, y, 0.0), pose(10.0, y, 0.0)));
    assert!(solve(&crossing(json!({"fleet": side_by_side}))).summary.makespan < 20.0);
}

#[test]
fn far_from_the_origin_it_is_the_same() {
    let far = |x: f64, y: f64, heading: f64| pose(x + 4e6, y + 5e6, heading);
    let members =
        [member(far(-18.0, 0.0, 0.0), far(15.0, 0.0, 0.0)), member(far(0.0, -18.0, 1.57), far(0.0, 15.0, 1.57))];
    let bounds = json!({"min": [4e6 - 25.0, 5e6 - 25.0], "max": [4e6 + 25.0, 5e6 + 25.0]});
    let answers = [crossing(json!({"fleet": members, "world": {"bounds": bounds}})), crossing(json!({}))]
        .map(|fleet| solve(&fleet));
    assert!((answers[0].summary.flowtime - answers[1].summary.flowtime).abs() < 0.5);
}
