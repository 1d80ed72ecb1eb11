//! The verifier refuses a robot's trajectory once it is spoilt.

use serde_json::{Value, json};

use super::setting::Setting;
use super::{CorrectRequest, RobotModel};
use crate::deadline::Deadline;
use crate::trajectory::knots::rows;
use crate::trajectory::{Rows, Timed};
use crate::vehicle::field::{HEADING, PITCH, ROLL, SPEED, Y, Z};
use crate::vehicle::fields::fields;
use crate::verify::{Ends, Promise, Terms, verify_rows};

const ROBOTS: [(&str, &[&str]); 6] = [
    ("differential", &["turn_rate"]),
    ("omnidirectional", &["side_speed", "turn_rate"]),
    ("unicycle", &[]),
    ("steered", &["steer", "turn_rate"]),
    ("two_steered", &["steer", "rear_steer"]),
    ("underwater", &["z", "roll", "pitch"]),
];

/// Of this request, only the setting is used.
fn request((model, own): (&str, &[&str]), world: Value) -> CorrectRequest {
    let mut trajectory = [0, 10].map(|t| json!({"t": t, "x": 2 * t, "y": 0, "heading": 0, "speed": 2}));
    trajectory.iter_mut().for_each(|sample| own.iter().for_each(|&name| sample[name] = json!(0)));
    let body = json!({"front": 0.4, "rear": 0.4, "width": 0.6});
    let request = json!({
        "vehicle": {"model": model, "body": body, "wheelbase": (model == "two_steered").then_some(1)},
        "world": world,
        "trajectory": trajectory,
        "target": {"y": 2, "heading": 0.3},
        "options": {"dt": 0.02, "time_limit": 300},
    });
    CorrectRequest::from_json(request.to_string()).unwrap()
}

/// The promises that 20 m of a robot's gentle curve break in `world`, after `spoil`.
fn broken(robot: (&str, &[&str]), world: Value, spoil: impl FnOnce(&mut Rows, &mut Terms)) -> Vec<Promise> {
    let CorrectRequest { vehicle, world, options, trajectory, .. } = &request(robot, world);
    let setting = Setting::new(vehicle, world, options, trajectory, trajectory.first(), &Deadline::start()).unwrap();
    let (model, mut state) = (&setting.model, setting.state(&trajectory[0], false).unwrap());
    let command =
        fields(&model.layout.inputs.iter().map(|&input| (input, 1e-3 * (input as f64 - 7.5))).collect::<Vec<_>>());
    let driven = |step: u32| {
        let next = model.kinematics.drive(&state, &command, options.dt);
        Timed { t: f64::from(step) * options.dt, state: std::mem::replace(&mut state, next) }
    };
    let states: Vec<Timed> = (0..=500).map(driven).collect();
    let ends = Ends {
        stay: 0.0,
        start_accel: None,
        start: states[0].state,
        goal: states[states.len() - 1].state,
        tolerance: Default::default(),
        approach: 0.0,
        gear: None,
        via: &[],
    };
    let (mut rows, mut terms) = (rows(&setting.model, &setting.datum, states), setting.terms());
    spoil(&mut rows, &mut terms);
    let verdict = verify_rows(&terms, &ends, &rows, &setting.deadline).unwrap();
    let mut promises: Vec<Promise> = verdict.violations.iter().map(|violation| violation.promise).collect();
    promises.dedup();
    promises
}

#[test]
fn each_kind_of_damage_is_found_for_every_robot() {
    type Damage = fn(&mut Rows, &mut Terms);
    let damages: [(Damage, &[Promise]); 9] = [
        (|_, _| {}, &[]),
        (|rows, _| rows.commands[7].duration *= 1.01, &[Promise::Form]),
        (|rows, _| rows.states.last_mut().unwrap().state[HEADING] += 1e-5, &[Promise::Ends]),
        (|rows, _| rows.states[20].state[SPEED] *= 0.999, &[Promise::Continuity]),
        (|_, terms| terms.bounds.state[SPEED] = 1.5, &[Promise::Limits]),
        (|rows, _| rows.states[90].state[Y] += 3e-4, &[Promise::Step]),
        (|rows, _| rows.states[90].state[Z] += 3e-4, &[Promise::Step]),
        (|rows, _| rows.states[90].state[HEADING] += 3e-4, &[Promise::Step]),
        (
            |rows, _| {
                let last = rows.commands.len();
                rows.states.iter_mut().enumerate().for_each(|(k, at)| at.state[Y] += 8e-5 * k.min(last - k) as f64);
            },
            &[Promise::Replay],
        ),
    ];
    for robot in ROBOTS {
        for (number, (damage, promises)) in damages.into_iter().enumerate() {
            assert_eq!(broken(robot, json!({}), damage).first(), promises.first(), "{robot:?}, damage {number}");
        }
    }
}

#[test]
fn every_command_of_every_robot_is_limited_and_has_to_be_followed() {
    for robot in ROBOTS {
        let asked = request(robot, json!({}));
        for &input in asked.vehicle.to_model(&asked.trajectory).unwrap().layout.inputs {
            let promise = if (HEADING..=PITCH).contains(&input) { Promise::Step } else { Promise::Continuity };
            let spoil = |rows: &mut Rows| rows.commands[50].command[input] = 5.0;
            assert_eq!(broken(robot, json!({}), |rows, _| spoil(rows))[0], promise, "{robot:?}, input {input}");
            let limited = broken(robot, json!({}), |rows, terms| {
                terms.bounds.command[input] = 4.0;
                spoil(rows);
            });
            assert_eq!(limited[0], Promise::Limits, "{robot:?}, input {input}");
        }
    }
    assert_eq!(broken(ROBOTS[5], json!({}), |rows, _| rows.states[90].state[ROLL] += 3e-4), [Promise::Step]);
}

#[test]
fn a_trajectory_fails_under_another_robots_equations() {
    let as_steered = broken(ROBOTS[4], json!({}), |_, terms| terms.robot = Some(RobotModel::Steered));
    assert!(as_steered.contains(&Promise::Step));
}

#[test]
fn a_thin_wall_across_a_robots_way_is_found() {
    let world = json!({"obstacles": [{"type": "polyline", "points": [[10, -5], [10, 5]]}]});
    ROBOTS.into_iter().for_each(|robot| assert_eq!(broken(robot, world.clone(), |_, _| {}), [Promise::Collision]));
}
