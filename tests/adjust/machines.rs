//! Changing the plans of differential drives, and of vehicles with limits on braking and jerk.

use kinoweld::Scenario;
use serde_json::{Value, json};

use super::support::carry_out;

fn vehicles() -> Vec<Value> {
    let preset = |name: &str, limits: Value| {
        let mut vehicle = json!(kinoweld::Vehicle::preset(name).unwrap());
        vehicle["limits"].as_object_mut().unwrap().extend(limits.as_object().unwrap().clone());
        vehicle
    };
    vec![
        preset("robot", json!({})),
        preset("robot-cart", json!({})),
        preset("robot", json!({"jerk": 1, "brake": 0.4})),
        preset("forklift", json!({"brake": 0.3})),
        preset("forklift", json!({"jerk": 0.8})),
    ]
}

#[test]
fn every_request_keeps_their_limits() {
    for vehicle in vehicles() {
        let mut scenario = json!({
            "vehicle": vehicle,
            "world": {"bounds": {"min": [-10, -10], "max": [30, 20]}},
            "start": {"x": 0, "y": 0, "heading": 0.6},
            "goal": {"x": 16, "y": 6, "heading": 1.2},
            "options": {"time_limit": 300},
        });
        let read = |scenario: &Value| Scenario::from_json(scenario.to_string()).unwrap();
        let states = kinoweld::plan(&read(&scenario)).unwrap().trajectory;
        let (middle, count) = (&states[states.len() / 2], states.len());
        let mut strayed = middle.clone();
        strayed.y += 0.05;
        let post = json!([{"type": "circle", "center": [middle.x, middle.y], "radius": 0.1}]);
        let requests = [
            ("correct", json!({"trajectory": states, "target": {"x": 16.4, "y": 5.7, "heading": 1.1}}), json!([])),
            ("gap-fill", json!({"first": states[..count / 3], "second": states[count * 2 / 3..]}), json!([])),
            ("repair", json!({"trajectory": states}), post),
            ("feedback", json!({"trajectory": states, "state": strayed}), json!([])),
        ];
        for (operation, mut request, obstacles) in requests {
            scenario["world"]["obstacles"] = obstacles;
            for field in ["vehicle", "world", "options"] {
                request[field] = scenario[field].clone();
            }
            let answer =
                carry_out(operation, &request).unwrap_or_else(|error| panic!("{operation}, {vehicle}: {error}"));
            let plan = answer.to_any_plan().unwrap();
            let (mut driven, end) = (read(&scenario), plan.trajectory.last().unwrap());
            let wanted = if operation == "correct" { [16.4, 5.7] } else { [16.0, 6.0] };
            assert!((end.x - wanted[0]).hypot(end.y - wanted[1]) < 1e-6, "{operation}, {vehicle}");
            driven.start = (&plan.trajectory[0]).into();
            (driven.goal.x, driven.goal.y, driven.goal.heading) = (end.x, end.y, end.heading);
            driven.goal.hitch_angles = Some(end.hitch_angles.clone());
            assert_eq!(kinoweld::verify(&driven, &plan).unwrap().violations, [], "{operation}, {vehicle}");
        }
    }
}
