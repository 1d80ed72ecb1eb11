//! The corrections among things that move. `ask` has each answer verified against them.

use kinoweld::adjust::Sample;
use kinoweld::{ErrorCode, Scenario};
use serde_json::{Value, json};

use super::support::{Car, ask, assert_kept, last};
use crate::planning::traffic::door;

fn straight(from: f64, to: f64) -> Vec<Sample> {
    let [start, goal] = [from, to].map(|x| json!({"x": x, "y": 0, "heading": 0}));
    let (world, options) = (json!({"bounds": {"min": [-9, -9], "max": [50, 9]}}), json!({"time_limit": 300}));
    let scenario = json!({"vehicle": Car(0).json(), "world": world, "start": start, "goal": goal, "options": options});
    kinoweld::plan(&Scenario::from_json(scenario.to_string()).unwrap())
        .unwrap()
        .trajectory
        .into_iter()
        .map(Sample::from)
        .collect()
}

fn shut_until(t: f64) -> Value {
    json!({"bounds": {"min": [-9, -9], "max": [50, 9]}, "moving": [door(25.0, [0.0, t])]})
}

#[test]
fn each_of_them_waits_for_a_door() {
    let trajectory = straight(0.0, 30.0);
    let requests = [
        ("correct", json!({"trajectory": trajectory, "target": {"x": 31, "y": 1, "heading": 0.1}})),
        ("repair", json!({"trajectory": trajectory})),
        ("feedback", json!({"trajectory": trajectory, "state": trajectory[0]})),
        ("gap-fill", json!({"first": straight(0.0, 10.0), "second": straight(28.0, 30.0)})),
    ];
    for (operation, mut request) in requests {
        request["world"] = shut_until(40.0);
        let answer = ask(operation, Car(0), request).unwrap_or_else(|error| panic!("{operation}: {error}"));
        assert!((40.0..52.0).contains(&last(&answer.trajectory).t), "{operation}: {:?}", answer.summary);
    }
}

#[test]
fn what_is_to_be_kept_is_kept_or_else_it_is_an_error() {
    let trajectory = straight(0.0, 30.0);
    let repair = |not_before: f64| {
        ask("repair", Car(0), json!({"trajectory": trajectory, "world": shut_until(40.0), "not_before": not_before}))
    };
    assert_kept(&trajectory, &repair(2.0).unwrap(), 2.0);
    let error = repair(last(&trajectory).t - 1.0).unwrap_err();
    assert!(error.code == ErrorCode::NotCorrectable && error.detail.contains("/world/moving/0"), "{error}");
}

#[test]
fn a_gap_fill_says_what_its_second_trajectory_would_meet() {
    let request = json!({"first": straight(0.0, 10.0), "second": straight(14.0, 30.0), "world": shut_until(40.0)});
    assert!(ask("gap-fill", Car(0), request).unwrap_err().detail.contains("/world/moving/0"));
}
