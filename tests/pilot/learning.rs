//! What is learnt of a vehicle, under way or from a recording.

use kinoweld::{Calibration, Command, Estimate, Pilot, State, Vehicle, calibrate};
use serde_json::json;

use super::drive::{Drive, LAG, blocking, flaws, practice};
use crate::tracking::vehicle::{Flaws, PERIOD};
use crate::tracking::{example, read};

fn practised(flaws: Flaws) -> Drive {
    let mut drive = Drive::new(&practice("truck-dock"), flaws);
    drive.arrive();
    drive
}

/// Each estimate is within a third of its flaw, and its stated deviation does not flatter it.
#[track_caller]
fn assert_shows(calibration: &Calibration, vehicle: &Vehicle, real: Flaws) {
    let (trailer, length) = (&calibration.trailers[0], vehicle.trailers[0].length);
    let estimates = [
        ("delay", calibration.delay, 0.0, real.delay as f64 * PERIOD),
        ("latency", calibration.latency, 0.0, real.latency as f64 * PERIOD),
        ("steer_lag", calibration.steer_lag, LAG, real.extra_steer_lag),
        ("drive_gain", calibration.drive_gain, 1.0, real.drive_error),
        ("steer_gain", calibration.steer_gain, 1.0, real.steer_error),
        ("steer_offset", calibration.steer_offset, 0.0, real.steer_offset),
        ("heading_offset", calibration.heading_offset, 0.0, real.heading_offset),
        ("odometry_scale", calibration.odometry_scale, 1.0, real.odometry_error),
        ("slope_x", calibration.slope_x, 0.0, real.slope[0]),
        ("slope_y", calibration.slope_y, 0.0, real.slope[1]),
        ("length", trailer.length, length, length * real.length_error),
        ("angle_offset", trailer.angle_offset, 0.0, real.hitch_offset),
    ];
    for (name, estimate, stated, flaw) in estimates {
        let Estimate { value, deviation, .. } = estimate.unwrap_or_else(|| panic!("{name} is not known"));
        let error = (value - stated - flaw).abs();
        assert!(error < flaw.abs() / 3.0 && error <= 4.0 * deviation, "{name}: {value} ± {deviation} for {flaw}");
    }
}

fn recording(drive: &Drive) -> (Vec<State>, Vec<Command>) {
    let command = |(_, state, control): &(State, State, kinoweld::PilotControl)| {
        let fields =
            json!({"t": state.t, "duration": PERIOD, "accel": control.accel, "steer_rate": control.steer_rate});
        serde_json::from_value(fields).unwrap()
    };
    (drive.log.iter().map(|(_, measured, _)| measured.clone()).collect(), drive.log.iter().map(command).collect())
}

#[test]
fn two_bends_show_every_flaw_to_the_pilot_and_in_their_recording() {
    for real in [flaws(1.0), flaws(-2.0)] {
        let drive = practised(real);
        let (vehicle, (states, commands)) = (&drive.scenario.vehicle, recording(&drive));
        assert_shows(&drive.pilot.calibration(), vehicle, real);
        assert_shows(&calibrate(vehicle, &states, &commands).unwrap(), vehicle, real);
    }
}

#[test]
fn what_a_recording_cannot_show_is_left_out() {
    let drive = practised(flaws(1.0));
    let (vehicle, (states, commands)) = (&drive.scenario.vehicle, recording(&drive));
    let lacks = |calibration: Calibration, name: &str| calibration.unknown().iter().any(|unknown| unknown == name);
    let without_commands = calibrate(vehicle, &states, &[]).unwrap();
    assert!(lacks(without_commands.clone(), "delay") && !lacks(without_commands, "trailers/0/length"));
    assert!(lacks(calibrate(vehicle, &states[..20], &commands).unwrap(), "trailers/0/length"));

    let mut mirrored = states;
    mirrored.iter_mut().for_each(|state| state.steer = -state.steer);
    assert!(calibrate(vehicle, &mirrored, &[]).unwrap_err().detail.contains("cannot have made the drive"));
}

#[test]
fn a_saved_vehicle_spares_a_new_pilot_the_learning() {
    let (job, real) = (example("truck-dock"), flaws(2.0));
    let saved = serde_json::to_string(&practised(real).pilot.vehicle()).unwrap();
    let vehicle: Vehicle = serde_json::from_str(&saved).unwrap();
    let mut loaded = Pilot::new(&read(&job).vehicle, blocking()).unwrap();
    loaded.load(vehicle.calibration.as_ref().unwrap()).unwrap();
    let made = Pilot::new(&vehicle, blocking()).unwrap();
    assert_eq!(made.calibration(), loaded.calibration());
    let mut drive = Drive::under(made, &job, real);
    drive.arrive();
    assert!(drive.log.iter().all(|(.., control)| control.deviation < 0.2));

    let mut car = Pilot::new(&Vehicle::preset("car").unwrap(), blocking()).unwrap();
    assert_eq!(car.load(&loaded.calibration()).unwrap_err().pointer.unwrap(), "/calibration/trailers");
}

#[test]
fn a_swapped_trailer_is_forgotten_and_the_tractor_is_not() {
    let mut pilot = practised(flaws(1.0)).pilot;
    let before = pilot.calibration();
    pilot.forget_trailer(0).unwrap();
    let after = pilot.calibration();
    assert!(before.trailers[0].length.is_some() && after.trailers[0].length.is_none());
    assert_eq!((after.delay, after.steer_gain), (before.delay, before.steer_gain));
    assert!(pilot.forget_trailer(1).unwrap_err().detail.contains("no trailer 1"));
    Drive::under(pilot, &example("truck-dock"), Flaws { length_error: -0.06, hitch_offset: -0.02, ..flaws(1.0) })
        .arrive();
}

#[test]
fn a_long_dead_time_ends_near_the_goal_once_it_is_learnt_or_stated() {
    let late = Flaws { delay: (0.6 / PERIOD).round() as usize, ..Flaws::default() };
    for name in ["parallel-parking", "pallet-pickup", "truck-dock"] {
        let (job, mut options) = (example(name), blocking());
        options.delay = Some(0.6);
        let told = Drive::under(Pilot::new(&read(&job).vehicle, options).unwrap(), &job, late);
        for mut drive in [told, Drive::practised(name, late)] {
            drive.arrive();
            assert!(drive.miss() < 0.06, "{name}: {}", drive.miss());
        }
    }
}
