//! Driving among things that move, and that do not always do as predicted.

use kinoweld::{MovingBody, MovingObstacle, PilotStatus, TrackPoint};
use serde_json::json;

use super::drive::{Drive, flaws};
use super::jobs::road;
use crate::planning::traffic::door;

/// Drives to the end, and shows the pilot five times a second where a person is, and how fast.
fn among(drive: &mut Drive, place: impl Fn(f64) -> [f64; 2]) {
    let world = drive.scenario.world.clone();
    let person = |track: Vec<TrackPoint>| [MovingObstacle::new(MovingBody::disc(0.3), track).leaving()];
    let truth = (0..900).map(|k| 0.1 * f64::from(k)).map(|t| TrackPoint::new(t, place(t)[0], place(t)[1]));
    drive.scenario.world = world.with_moving(person(truth.collect()));
    while drive.pilot.status() != PilotStatus::Arrived {
        let t = drive.vehicle.state.t;
        let (now, before) = (place(t), place(t - 0.2));
        let [x, y] = [0, 1].map(|axis| now[axis] + 30.0 * (now[axis] - before[axis]));
        let predicted = vec![TrackPoint::new(t, now[0], now[1]), TrackPoint::new(t + 6.0, x, y)];
        drive.pilot.see(&world.with_moving(person(predicted))).unwrap();
        assert!(drive.run(0.2).plans < 200 && t < 80.0);
    }
    drive.arrive();
}

#[test]
fn it_waits_for_a_door_and_goes_on() {
    let mut job = road();
    job["world"]["moving"] = json!([door(4.2, [0.0, 20.0])]);
    let mut drive = Drive::new(&job, flaws(0.5));
    assert!((30.0..45.0).contains(&drive.arrive()));
    assert!(drive.has_been(PilotStatus::Waiting));
    assert!(!drive.has_been(PilotStatus::Stalled));
}

#[test]
fn it_brakes_for_someone_who_steps_out_and_stays_a_while() {
    let mut job = road();
    job["world"]["bounds"] = json!({"min": [-10, -1.6], "max": [50, 1.6]});
    let mut drive = Drive::new(&job, flaws(0.5));
    among(&mut drive, |t| [24.0, (1.2 * (t - 5.0)).clamp(0.0, 3.0) + (t - 25.0).max(0.0) - 3.0]);
    assert!(drive.log.iter().any(|(state, ..)| state.t > 10.0 && state.t < 25.0 && state.speed.abs() < 0.01));
}

#[test]
fn it_keeps_to_one_side_of_someone_who_weaves_towards_it() {
    let mut drive = Drive::new(&road(), flaws(0.5));
    among(&mut drive, |t| [38.0 - 0.8 * t, 0.15 * (1.5 * t).sin()]);
    let [left, right] = [1.0, -1.0].map(|side| drive.log.iter().any(|(state, ..)| side * state.y > 0.5));
    assert!(left != right);
}
