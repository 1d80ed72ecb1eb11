//! Holding the tracker and the pilot, on a vehicle that shares no code with the library's.

use kinoweld::{Coordinator, FleetPlan, Pilot, Plan, Rule, Scenario, State, Tracker};
use serde_json::json;

use crate::pilot::drive::{LAG, blocking, flaws};
use crate::planning::merged;
use crate::tracking::vehicle::{Flaws, PERIOD, Vehicle};
use crate::tracking::{example, planned};

/// Takes a hold and a state, and gives the two commands, the status and the time reached.
type Controller = Box<dyn FnMut(Option<f64>, &State) -> ([f64; 2], String, f64)>;

fn tracker(scenario: &Scenario, plan: &Plan) -> Controller {
    let mut tracker = Tracker::new(&scenario.vehicle, plan, LAG).unwrap();
    Box::new(move |hold, state| {
        tracker.hold(hold).unwrap();
        let it = tracker.step(state.t, state).unwrap();
        ([it.accel, it.turn_accel.unwrap_or(it.steer_rate)], format!("{:?}", it.status), it.reached)
    })
}

fn pilot(scenario: &Scenario, plan: &Plan) -> Controller {
    let mut pilot = Pilot::new(&scenario.vehicle, blocking()).unwrap();
    pilot.follow(scenario, plan).unwrap();
    Box::new(move |hold, state| {
        pilot.hold(hold).unwrap();
        let it = pilot.step(state.t, state);
        assert_eq!(it.plans, 1);
        ([it.accel, it.turn_accel.unwrap_or(it.steer_rate)], format!("{:?}", it.status), it.reached)
    })
}

/// Holds the vehicle at each fifth of an example's plan in turn, and then lets it arrive.
fn stops_at_each_hold(name: &str, jerk: Option<f64>, controller: fn(&Scenario, &Plan) -> Controller, flaws: Flaws) {
    let stated = if jerk.is_some() {
        merged(example(name), json!({"vehicle": {"limits": {"jerk": jerk}}}))
    } else {
        example(name)
    };
    let (scenario, plan) = planned(&stated);
    let width = stated["vehicle"]["body"]["width"].as_f64().unwrap();
    let (mut step, mut vehicle) = (controller(&scenario, &plan), Vehicle::new(&scenario, &plan.trajectory[0], LAG));
    vehicle.flaws = flaws;
    for hold in (1..5).map(|fifth| Some(plan.summary.duration * f64::from(fifth) / 5.0)).chain([None]) {
        let mut last = (String::new(), 0.0);
        for _ in 0..((0.4 * plan.summary.duration + 8.0) / PERIOD) as usize {
            let ([accel, steer], status, reached) = step(hold, &vehicle.measured());
            vehicle.drive(accel, steer);
            last = (status, reached);
        }
        let t = hold.unwrap_or(plan.summary.duration);
        let (line, at) = (plan.trajectory.iter().find(|state| state.t >= t).unwrap(), &vehicle.state);
        let off = ((at.x - line.x).hypot(at.y - line.y) - line.speed.abs() * (line.t - t)) / width
            + (at.heading - line.heading).abs() / 2.0;
        let status = if hold.is_some() { "Held" } else { "Arrived" };
        assert!(last.0 == status && last.1 >= t && off < 0.1, "{name}, {jerk:?}, at {t} s: {last:?}, {off} widths off");
    }
}

#[test]
fn the_tracker_stops_where_it_is_held_and_goes_on() {
    for (name, jerk) in [
        ("slalom", None),
        ("slalom", Some(1.5)),
        ("truck-dock", None),
        ("robot-aisles", None),
        ("robot-aisles", Some(1.5)),
    ] {
        stops_at_each_hold(name, jerk, tracker, Flaws::default());
    }
}

#[test]
fn so_does_the_pilot_on_a_flawed_vehicle() {
    for name in ["slalom", "three-point-turn", "robot-aisles"] {
        stops_at_each_hold(name, None, pilot, flaws(0.3));
    }
}

#[test]
fn a_hold_that_is_no_number_is_refused() {
    let (scenario, plan) = planned(&example("slalom"));
    let error = Tracker::new(&scenario.vehicle, &plan, LAG).unwrap().hold(Some(f64::NAN)).unwrap_err();
    assert_eq!(error.pointer.as_deref(), Some("/plan_time"));
}

#[test]
fn the_coordinator_lifts_each_rule_once_and_for_good() {
    let mut answer = FleetPlan::default();
    answer.plans = vec![Plan::default(); 3];
    answer.order = vec![Rule::new(1, 6.0, 2, 9.0), Rule::new(0, 3.0, 2, 5.0)];
    let mut coordinator = Coordinator::new(&answer).unwrap();
    let mut hold_after = |member: usize, reached: f64| {
        coordinator.report(member, reached).unwrap();
        coordinator.hold(2).unwrap().map(|rule| rule.held)
    };
    let holds = [(0, 2.9), (0, 3.0), (0, 1.0), (1, 7.0)].map(|(member, reached)| hold_after(member, reached));
    assert_eq!(holds, [Some(5.0), Some(9.0), Some(9.0), None]);
    assert!(coordinator.hold(3).is_err() && coordinator.report(0, f64::NAN).is_err());
}
