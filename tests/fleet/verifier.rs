//! Each of a fleet's promises, broken in turn.

use kinoweld::{ErrorCode, FleetPlan, Promise, Rule, Violation, verify_fleet};
use serde_json::{Value, json};

use super::{crossing, member, pose, read, solve};

fn faults(fleet: &Value, answer: &FleetPlan) -> Vec<Violation> {
    verify_fleet(&read(fleet), answer).unwrap().violations
}

/// Each member's plan alone, with no order.
fn blind(fleet: &Value) -> FleetPlan {
    let (fleet, mut answer) = (read(fleet), FleetPlan::default());
    answer.plans =
        (0..fleet.members.len()).map(|index| kinoweld::plan(&fleet.scenario(index).unwrap()).unwrap()).collect();
    answer
}

#[test]
fn a_member_s_own_fault_is_named_with_it() {
    let (fleet, mut answer) = (crossing(json!({})), solve(&crossing(json!({}))));
    answer.plans[1].trajectory[9].x += 1.0;
    let fault = &faults(&fleet, &answer)[0];
    assert!(fault.promise == Promise::Step && fault.members == [1] && fault.detail.starts_with("member 1: "));
}

#[test]
fn a_member_has_to_be_clear_at_its_goal_until_the_last_arrives() {
    let members =
        [member(pose(-18.0, 6.0, 0.0), pose(-9.0, 6.0, 0.0)), member(pose(-20.0, -9.0, 0.0), pose(20.0, -9.0, 0.0))];
    let passing = |t: f64| {
        let walker = json!({"body": {"radius": 0.3}, "track": [{"t": t, "x": -8, "y": 6}], "leaves": true});
        let fleet = crossing(json!({"world": {"moving": [walker]}, "fleet": members}));
        faults(&fleet, &blind(&fleet)).len()
    };
    assert_eq!([passing(12.0), passing(30.0)], [1, 0]);
}

#[test]
fn members_that_meet_on_time_are_found_between_samples_too() {
    for dt in [0.05, 20.0] {
        let fleet = crossing(json!({"options": {"dt": dt}}));
        let [fault] = &faults(&fleet, &blind(&fleet))[..] else { panic!("one fault is expected") };
        assert!(fault.promise == Promise::Collision && fault.members == [0, 1], "{fault:?}");
    }
}

#[test]
fn the_clearance_is_held_to_within_millimetres() {
    let passing = |gap: f64| {
        let members = [
            member(pose(-18.0, 0.0, 0.0), pose(15.0, 0.0, 0.0)),
            member(pose(0.0, 1.8 + gap, 0.0), pose(0.0, 1.8 + gap, 0.0)),
        ];
        let fleet = crossing(json!({"fleet": members, "world": {"clearance": 0.2}}));
        faults(&fleet, &blind(&fleet)).len()
    };
    assert_eq!([passing(0.2), passing(0.197)], [0, 1]);
}

#[test]
fn an_order_that_is_missing_or_too_lax_or_may_deadlock_is_refused() {
    let (fleet, answer) = (crossing(json!({})), solve(&crossing(json!({}))));
    let changed = |change: &dyn Fn(&mut Vec<Rule>)| {
        let mut answer = answer.clone();
        change(&mut answer.order);
        let [fault] = &faults(&fleet, &answer)[..] else { panic!("one fault is expected") };
        assert_eq!(fault.promise, Promise::Order);
        fault.detail.clone()
    };
    assert!(changed(&Vec::clear).contains("with delays"));
    assert!(changed(&|order| order.iter_mut().for_each(|rule| rule.held += 1.0)).contains("with delays"));
    assert!(changed(&|order| order.iter_mut().for_each(|rule| rule.reached -= 1.0)).contains("with delays"));
    assert!(changed(&|order| order.push(Rule::new(0, 2.0, 1, 1.0))).contains("deadlock"));
    assert!(changed(&|order| order.push(Rule::new(0, 500.0, 1, 600.0))).contains("deadlock"));
}

#[test]
fn an_answer_for_another_fleet_is_an_error() {
    let (fleet, mut answer) = (read(&crossing(json!({}))), blind(&crossing(json!({}))));
    answer.order.push(Rule::new(0, 1.0, 2, 2.0));
    let pointer = |answer: &FleetPlan| {
        let error = verify_fleet(&fleet, answer).unwrap_err();
        assert_eq!(error.code, ErrorCode::InvalidRequest);
        error.pointer.unwrap()
    };
    assert_eq!(pointer(&answer), "/plan/order/0");
    answer.plans.pop();
    assert_eq!(pointer(&answer), "/plan/plans");
}
