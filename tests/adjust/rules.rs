//! The corrections keep zones and the gentler limits. `ask` has each answer verified against them.

use kinoweld::adjust::Solver;
use kinoweld::{Scenario, State};
use serde_json::{Value, json};

use super::support::{Car, ask, last};

fn vehicle() -> Value {
    let mut vehicle = Car(0).json();
    (vehicle["limits"]["steer_per_metre"], vehicle["limits"]["gear_change_time"]) = (json!(0.6), json!(1.5));
    vehicle
}

fn world(obstacles: Value) -> Value {
    let zone = json!({"points": [[8, -30], [14, -30], [14, 30], [8, 30]], "speed": 1});
    json!({"bounds": {"min": [-30, -30], "max": [60, 30]}, "zones": [zone], "obstacles": obstacles})
}

fn planned(from: [f64; 3], to: [f64; 3]) -> Vec<State> {
    let [start, goal] = [from, to].map(|[x, y, heading]| json!({"x": x, "y": y, "heading": heading}));
    let options = json!({"time_limit": 300});
    let scenario =
        json!({"vehicle": vehicle(), "world": world(json!([])), "start": start, "goal": goal, "options": options});
    kinoweld::plan(&Scenario::from_json(scenario.to_string()).unwrap()).unwrap().trajectory
}

#[test]
fn a_plan_through_a_slow_zone_is_corrected_repaired_and_rejoined() {
    let trajectory = planned([0.0; 3], [30.0, 8.0, 0.0]);
    let (middle, mut state) = (&trajectory[3 * trajectory.len() / 4], json!(trajectory[20]));
    state["y"] = json!(trajectory[20].y + 0.05);
    let post = json!([{"type": "circle", "center": [middle.x, middle.y], "radius": 0.3}]);
    let requests = [
        ("correct", json!({"world": world(json!([])), "target": {"x": 31, "y": 9, "heading": 0.1}})),
        ("repair", json!({"world": world(post)})),
        ("feedback", json!({"world": world(json!([])), "state": state})),
    ];
    for (operation, mut request) in requests {
        (request["vehicle"], request["trajectory"]) = (vehicle(), json!(trajectory));
        let answer = ask(operation, Car(0), request).unwrap();
        assert!(answer.summary.duration < 1.3 * trajectory.last().unwrap().t, "{operation}: {:?}", answer.summary);
    }
}

#[test]
fn a_new_zone_only_slows_a_trajectory_down() {
    let trajectory = planned([16.0, 0.0, 0.0], [50.0, 0.0, 0.0]);
    let zones = json!([{"points": [[30, -5], [36, -5], [36, 5], [30, 5]], "speed": 0.5}]);
    let answer = ask("repair", Car(0), json!({"trajectory": trajectory, "world": {"zones": zones}})).unwrap();
    assert!(answer.solver == Solver::Deformation && answer.retimed);
    assert!(answer.summary.duration > trajectory.last().unwrap().t + 8.0);
}

#[test]
fn a_gap_between_two_gears_gets_its_pause() {
    let (first, second) = (planned([-25.0, 0.0, 0.0], [-5.0, 0.0, 0.0]), planned([-5.0, 0.0, 0.0], [-11.0, 0.0, 0.0]));
    let driving = first.last().unwrap().t + second.last().unwrap().t;
    let answer = ask("gap-fill", Car(0), json!({"vehicle": vehicle(), "first": first, "second": second})).unwrap();
    assert!(answer.summary.cusps == 1 && last(&answer.trajectory).t > driving + 1.49, "{:?}", answer.summary);
}

#[test]
fn feedback_brakes_a_vehicle_that_is_too_fast_for_a_zone() {
    let trajectory = planned([0.0; 3], [30.0, 0.0, 0.0]);
    // Still braking for the zone, and inside it.
    for x in [7.5, 10.0] {
        let at = trajectory.iter().find(|state| state.x > x).unwrap();
        let mut state = json!(at);
        state["speed"] = json!(at.speed + 0.1);
        let mut request =
            json!({"vehicle": vehicle(), "world": world(json!([])), "trajectory": trajectory, "state": state});
        request["options"] = json!({"time_limit": 300, "recover": true});
        let answer = ask("feedback", Car(0), request).unwrap();
        assert!(answer.solver == Solver::Deformation, "at {x}: {:?}", answer.solver);
        assert!(answer.summary.duration < trajectory.last().unwrap().t - at.t + 0.5, "{:?}", answer.summary);
    }
}

#[test]
fn a_repair_goes_round_a_new_keep_out_zone_and_a_lane_that_runs_the_other_way() {
    let trajectory = planned([16.0, 0.0, 0.0], [55.0, 0.0, 0.0]);
    let points = json!([[32, -2], [38, -2], [38, 0.5], [32, 0.5]]);
    for zone in [json!({"points": points, "keep_out": true}), json!({"points": points, "direction": 3})] {
        let answer = ask("repair", Car(0), json!({"trajectory": trajectory, "world": {"zones": [zone]}})).unwrap();
        assert!((39.01..42.0).contains(&answer.summary.length), "{zone}: {:?}", answer.summary);
    }
}

#[test]
fn feedback_leaves_a_keep_out_zone_and_is_slow_for_the_whole_rig() {
    let trajectory = planned([16.0, 0.0, 0.0], [55.0, 0.0, 0.0]);
    let mut state = json!(trajectory[10]);
    state["y"] = json!(0.25);
    let zones = json!([
        {"points": [[10, 1.1], [22, 1.1], [22, 5], [10, 5]], "keep_out": true},
        {"points": [[40, -90], [41, -90], [41, 90], [40, 90]], "speed": 0.5, "whole_rig": true},
    ]);
    let request = json!({"trajectory": trajectory, "state": state, "world": {"zones": zones}, "options": {"recover": true, "time_limit": 300}});
    let answer = ask("feedback", Car(0), request).unwrap();
    assert!(answer.summary.duration > trajectory.last().unwrap().t + 7.0, "{:?}", answer.summary);
}
