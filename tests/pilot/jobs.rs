//! Whole jobs, and worlds that change on the way.

use std::time::Duration;

use kinoweld::{ErrorCode, Obstacle, Pilot, PilotOptions, PilotStatus};
use serde_json::{Value, json};

use super::drive::{Drive, flaws};
use crate::tracking::vehicle::Flaws;
use crate::tracking::{example, planned, read};

/// A car that has 40 m to go along a road 14 m wide.
pub fn road() -> Value {
    let mut road = example("garage");
    road["world"] = json!({"bounds": {"min": [-10, -7], "max": [50, 7]}});
    (road["start"], road["goal"]) = (json!({"x": 0, "y": 0, "heading": 0}), json!({"x": 40, "y": 0, "heading": 0}));
    road
}

#[test]
fn a_vehicle_with_no_flaws_takes_little_longer_than_its_plan() {
    for name in ["parallel-parking", "slalom", "truck-dock", "wagon-into-barn", "baggage-train"] {
        let planned = planned(&example(name)).1.summary.duration;
        let driven = Drive::practised(name, Flaws::default()).arrive();
        assert!(driven < 1.1 * planned, "{name}: {driven} s for {planned} s");
    }
}

#[test]
fn flaws_of_the_usual_size_and_of_twice_that_are_overcome() {
    for name in ["bay-parking", "truck-dock", "boat-ramp"] {
        Drive::new(&example(name), flaws(1.0)).finish().unwrap_or_else(|fault| panic!("{name}: {fault}"));
        Drive::practised(name, flaws(-2.0)).finish().unwrap_or_else(|fault| panic!("{name}, doubled: {fault}"));
    }
}

#[test]
fn flaws_that_change_on_the_way_are_followed() {
    let mut drive = Drive::practised("truck-dock", flaws(1.0));
    drive.run(4.0);
    let real = &mut drive.vehicle.flaws;
    (real.length_error, real.drive_error, real.slope, real.steer_offset) = (-0.02, -0.25, [-0.1, 0.05], -0.005);
    drive.arrive();
}

#[test]
fn the_gearbox_gets_its_pause_however_often_the_world_changes() {
    let mut job = example("bay-parking");
    job["vehicle"]["limits"]["gear_change_time"] = json!(2.5);
    let (mut drive, planned) = (Drive::new(&job, Flaws::default()), planned(&job).1.summary);
    let mut world = drive.scenario.world.clone();
    while drive.run(0.5).status != PilotStatus::Arrived {
        assert!(drive.vehicle.state.t < 1.4 * planned.duration);
        world.clearance += 1e-6;
        drive.pilot.see(&world).unwrap();
    }
    drive.arrive();
    assert!(planned.cusps > 0 && drive.has_been(PilotStatus::ChangingGear) && drive.log.last().unwrap().2.plans > 3);
}

#[test]
fn it_goes_round_what_appears_and_waits_while_there_is_no_way() {
    let mut drive = Drive::new(&road(), flaws(0.5));
    let (open, with) = (drive.scenario.world.clone(), |obstacle| read(&road()).world.with_obstacles([obstacle]));
    drive.run(3.0);
    drive.pilot.see(&with(Obstacle::polyline([[30.0, -7.0], [30.0, 7.0]]))).unwrap();
    assert_eq!(drive.run(8.0).status, PilotStatus::NoPlan);
    assert_eq!(drive.pilot.failure().unwrap().code, ErrorCode::GoalUnreachable);
    assert!(drive.vehicle.state.speed.abs() < 0.01 && drive.vehicle.state.x < 20.0);
    drive.pilot.see(&open).unwrap();
    assert_eq!((drive.run(2.0).status, drive.pilot.failure()), (PilotStatus::Driving, None));

    drive.scenario.world = with(Obstacle::circle([30.0, 0.0], 1.0));
    drive.pilot.see(&drive.scenario.world).unwrap();
    drive.arrive();
}

#[test]
fn a_via_point_that_has_been_passed_is_not_gone_back_to() {
    let mut job = road();
    job["via"] = json!([{"x": 12, "y": 3}, {"x": 26, "y": -3, "radius": 0.5}]);
    let mut drive = Drive::new(&job, Flaws::default());
    assert!((0..1000).any(|_| drive.step().vias_passed == 1));
    drive.run(0.5);
    drive.vehicle.state.y += 1.5;
    drive.arrive();
    assert!(drive.log.iter().all(|(state, ..)| state.speed > -0.05) && drive.log.last().unwrap().2.vias_passed == 2);
}

#[test]
fn it_stands_still_on_a_steep_slope_at_the_goal_and_with_no_job() {
    let most = read(&road()).vehicle.limits.accel;
    for pull in [0.6 * most, -0.6 * most] {
        let mut drive = Drive::new(&road(), Flaws { slope: [pull, 0.0], delay: 2, ..Flaws::default() });
        drive.arrive();
        for status in [PilotStatus::Arrived, PilotStatus::Idle] {
            let x = drive.vehicle.state.x;
            assert_eq!(drive.run(60.0).status, status);
            assert!((drive.vehicle.state.x - x).abs() < 0.02, "{status}: {:?}", drive.vehicle.state);
            drive.pilot.cancel();
        }
    }
}

#[test]
fn carts_that_track_longer_or_shorter_than_they_are_built_get_room_for_that_in_a_bend() {
    for size in [0.5, -0.5, 1.0] {
        Drive::new(&example("baggage-train"), flaws(size)).arrive();
    }
}

#[test]
fn on_a_thread_of_its_own_a_step_neither_waits_nor_allocates() {
    let job = example("baggage-train");
    let pilot = Pilot::new(&read(&job).vehicle, PilotOptions::default()).unwrap();
    // At this pace a new plan is out of date when it comes, so the first one has to fit the carts.
    let (mut drive, mut allocations) = (Drive::under(pilot, &job, Flaws { length_error: 0.0, ..flaws(0.5) }), 0);
    let mut statuses = Vec::new();
    while statuses.last() != Some(&PilotStatus::Arrived) {
        let (measured, mut answer) = (drive.vehicle.measured(), None);
        let counted = allocation_counter::measure(|| answer = Some(drive.pilot.step(measured.t, &measured)));
        allocations += counted.count_total + counted.count_current.unsigned_abs();
        let control = answer.unwrap();
        drive.vehicle.drive(control.accel, control.steer_rate);
        statuses.push(control.status);
        // The vehicle's clock runs far faster than the planner's.
        if control.status != PilotStatus::Driving {
            std::thread::sleep(Duration::from_millis(5));
        }
        assert!(statuses.len() < 50_000, "{control:?}");
    }
    assert_eq!((statuses[0], allocations), (PilotStatus::Planning, 0));
    assert!(drive.miss() < 0.09);
}

#[test]
fn a_bad_job_or_world_is_refused_and_the_old_one_goes_on() {
    let mut drive = Drive::new(&road(), Flaws::default());
    drive.run(2.0);
    let mut bad = drive.scenario.clone();
    bad.goal.x = f64::NAN;
    assert_eq!(drive.pilot.go(&bad).unwrap_err().pointer.unwrap(), "/goal/x");
    bad.world.clearance = -1.0;
    assert_eq!(drive.pilot.see(&bad.world).unwrap_err().pointer.unwrap(), "/world/clearance");
    drive.arrive();
}

#[test]
fn a_differential_drive_finishes_a_brisk_last_turn_with_carts_in_tow() {
    let cart = json!({"length": 1.3, "body": {"front": 0.9, "rear": 0.3, "width": 0.75}, "max_hitch_angle": 1.1});
    for turn in [0.06, -0.1, 0.3] {
        let job = json!({
            "vehicle": {
                "model": "differential",
                "body": {"front": 1.4, "rear": 0.4, "width": 0.75},
                "limits": {"speed": 1.5, "accel": 2, "turn_rate": 0.5, "turn_accel": 2},
                "trailers": [cart, cart],
            },
            "world": {"bounds": {"min": [-9, -9], "max": [9, 9]}},
            "start": {"x": 0, "y": 0, "heading": 0},
            "goal": {"x": 0, "y": 0, "heading": turn, "hitch_angles": [turn, 0], "tolerance": {"heading": 0.02, "hitch_angle": 0.02, "position": 0.05}},
        });
        let mut drive = Drive::new(&job, Flaws { extra_steer_lag: 0.075, delay: 2, ..Flaws::default() });
        assert!(drive.arrive() < 8.0 && !drive.has_been(PilotStatus::Stalled), "a turn of {turn}");
    }
}
