//! Measurements and clocks that go wrong.

use kinoweld::{PilotStatus, State};

use super::drive::{Drive, flaws};
use super::jobs::road;
use crate::tracking::vehicle::{Flaws, PERIOD};

/// At full speed on a slope.
fn under_way() -> Drive {
    let mut drive = Drive::new(&road(), flaws(0.5));
    assert!(drive.run(6.0).status == PilotStatus::Driving && drive.vehicle.state.speed > 1.0);
    drive
}

#[test]
fn a_fault_stops_the_vehicle_within_its_limits_until_it_is_over() {
    type Spoil = fn(&mut f64, &mut State, &State);
    let faults: [(PilotStatus, Spoil); 5] = [
        (PilotStatus::BadState, |_, state, _| state.heading = f64::NAN),
        (PilotStatus::BadState, |_, state, _| state.speed = f64::INFINITY),
        (PilotStatus::BadState, |_, state, _| state.hitch_angles.push(0.0)),
        (PilotStatus::NoMeasurement, |_, state, last| *state = last.clone()),
        (PilotStatus::ClockJumped, |t, _, _| *t = f64::NAN),
    ];
    for (status, spoil) in faults {
        let mut drive = under_way();
        let (last, limits) = (drive.vehicle.measured(), drive.scenario.vehicle.limits.clone());
        for k in 0..160 {
            let (mut t, mut state) = (drive.vehicle.state.t, drive.vehicle.measured());
            spoil(&mut t, &mut state, &last);
            let control = drive.step_with(t, state);
            assert!(control.accel.abs() <= limits.accel && control.steer_rate.abs() <= limits.steer_rate);
            assert!(control.status == status || f64::from(k) * PERIOD < 1.0, "{control:?}");
        }
        assert!(drive.vehicle.state.speed.abs() < 0.15, "{status}: {:?}", drive.vehicle.state);
        drive.arrive();
    }
}

#[test]
fn after_a_jump_of_the_clock_it_stops_and_then_drives_on() {
    for jump in [-3600.0, 5.0, 1.7e9] {
        let mut drive = under_way();
        drive.vehicle.state.t += jump;
        assert_eq!(drive.step().status, PilotStatus::ClockJumped);
        assert!((0..200).any(|_| drive.step().status == PilotStatus::Driving));
        assert!(drive.vehicle.state.speed.abs() < 0.05);
        drive.arrive();
    }
}

#[test]
fn a_jump_of_the_clock_between_jobs_does_not_hold_up_the_next() {
    let mut drive = Drive::new(&road(), Flaws::default());
    drive.step();
    drive.pilot.cancel();
    drive.vehicle.state.t += 60.0;
    drive.step();
    drive.pilot.go(&drive.scenario).unwrap();
    assert_eq!(drive.step().status, PilotStatus::Driving);
}

#[test]
fn one_wild_pose_changes_nothing() {
    let (mut calm, mut drive) = (under_way(), under_way());
    let mut wild = drive.vehicle.measured();
    (wild.y, wild.heading) = (wild.y + 4.0, wild.heading - 1.0);
    assert_eq!(drive.step_with(wild.t, wild).status, PilotStatus::Driving);
    assert!((drive.arrive() - calm.arrive()).abs() < 0.2 && !drive.has_been(PilotStatus::Lost));
    assert!(drive.log.iter().zip(&calm.log).all(|(one, other)| (one.0.y - other.0.y).abs() < 0.01));
}

#[test]
fn poses_that_come_late_and_seldom_are_used_at_their_stamps() {
    let mut job = road();
    job["goal"]["y"] = 4.into();
    let mut drive = Drive::new(&job, Flaws::default());
    while drive.step_with(drive.vehicle.state.t, stamped(&drive)).status != PilotStatus::Arrived {
        assert!(drive.vehicle.state.t < 40.0);
    }
    assert!(drive.miss() < 0.03 && drive.log.iter().all(|(.., control)| control.deviation < 0.1));
}

/// One of five a second, each 0.15 s old when it comes.
fn stamped(drive: &Drive) -> State {
    let index = drive.log.len().saturating_sub(3) / 4 * 4;
    drive.log.get(index).map_or(&drive.vehicle.state, |(state, ..)| state).clone()
}

#[test]
fn a_vehicle_whose_plan_creeps_has_not_stalled() {
    let mut creeping = road();
    (creeping["vehicle"]["limits"]["speed"], creeping["goal"]["x"]) = (0.02.into(), 0.3.into());
    let (mut drive, (scenario, plan)) = (Drive::new(&road(), Flaws::default()), crate::tracking::planned(&creeping));
    drive.pilot.follow(&scenario, &plan).unwrap();
    drive.run(10.0);
    assert!(!drive.has_been(PilotStatus::Stalled) && drive.vehicle.state.x > 0.1, "{:?}", drive.vehicle.state);
}

#[test]
fn a_vehicle_that_does_not_move_is_said_to_have_stalled() {
    let mut drive = Drive::new(&road(), Flaws::default());
    for _ in 0..200 {
        drive.step();
        drive.vehicle.halt();
    }
    assert!(drive.has_been(PilotStatus::Stalled));
    assert!(drive.step().plans > 1);
    drive.arrive();
}
