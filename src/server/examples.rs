//! A request for each route. None holds the planner's output, so tuning the planner leaves api/ as it is.

use serde_json::{Value, json};

fn car() -> Value {
    json!({
        "wheelbase": 2.7,
        "body": {"front": 3.6, "rear": 0.9, "width": 1.8},
        "limits": {"speed": 3, "reverse_speed": 2, "accel": 1, "steer": 0.6, "steer_rate": 0.6}
    })
}

fn yard() -> Value {
    json!({
        "bounds": {"min": [-10, -10], "max": [30, 20]},
        "obstacles": [{"type": "box", "center": [10, 2], "size": [2, 6]}]
    })
}

fn pose(x: f64, y: f64, heading: f64) -> Value {
    json!({"x": x, "y": y, "heading": heading})
}

pub fn plan() -> Value {
    json!({"vehicle": car(), "world": yard(), "start": pose(0.0, 0.0, 0.0), "goal": pose(20.0, 6.0, 1.0)})
}

pub fn simulate() -> Value {
    json!({"scenario": plan(), "simulation": {"drives": 20, "lag": 0.2, "position_noise": 0.02, "traces": 2}})
}

pub fn batch() -> Value {
    let pairs = [pose(20.0, 6.0, 1.0), pose(0.0, 12.0, 3.0), pose(20.0, -5.0, 0.0)]
        .map(|goal| json!({"start": pose(0.0, 0.0, 0.0), "goal": goal}));
    json!({"vehicle": car(), "world": yard(), "pairs": pairs})
}

/// A second of speeding up and a second of braking.
pub fn verify() -> Value {
    let state = |t: f64, x: f64, speed: f64| json!({"t": t, "x": x, "y": 0, "heading": 0, "speed": speed, "steer": 0});
    let command = |t: f64, accel: f64| json!({"t": t, "duration": 1, "accel": accel, "steer_rate": 0});
    json!({
        "scenario": {
            "vehicle": car(), "world": yard(), "start": pose(0.0, 0.0, 0.0), "goal": pose(1.0, 0.0, 0.0),
            "options": {"dt": 1}
        },
        "plan": {
            "trajectory": [state(0.0, 0.0, 0.0), state(1.0, 0.5, 1.0), state(2.0, 1.0, 0.0)],
            "commands": [command(0.0, 1.0), command(1.0, -1.0)]
        }
    })
}

pub fn fleet() -> Value {
    let member = |name: &str, start, goal| json!({"name": name, "start": start, "goal": goal});
    let members = [
        member("eastward", pose(-5.0, 10.0, 0.0), pose(22.0, 10.0, 0.0)),
        member("northward", pose(4.0, -6.0, 1.57), pose(4.0, 15.0, 1.57)),
    ];
    json!({"vehicle": car(), "world": yard(), "fleet": members})
}

pub fn fleet_simulate() -> Value {
    let mut scenario = fleet();
    scenario["options"] = json!({"style": "careful"});
    json!({"scenario": scenario, "simulation": {"drives": 10, "stalls": 2}})
}

/// A fleet of one.
pub fn fleet_verify() -> Value {
    let Value::Object(mut alone) = verify()["scenario"].take() else { unreachable!("a scenario is an object") };
    let member = json!({"start": alone.remove("start"), "goal": alone.remove("goal")});
    alone.insert("fleet".into(), json!([member]));
    json!({"scenario": alone, "plan": {"plans": [verify()["plan"]], "order": []}})
}
