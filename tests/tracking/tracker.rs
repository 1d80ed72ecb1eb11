//! The tracker, on a vehicle of the tests' own.

use std::f64::consts::TAU;

use kinoweld::{Control, ErrorCode, Plan, Scenario, Start, State, Tracker, TrackingStatus, Waypoint};
use serde_json::json;

use super::vehicle::{PERIOD, Vehicle, backing_through_bends, distance_to_path};
use super::{example, open_ground, planned, read};

const LAG: f64 = 0.15;

struct Drive {
    tracker: Tracker,
    vehicle: Vehicle,
    log: Vec<(State, Control)>,
}

impl Drive {
    fn new(scenario: &Scenario, plan: &Plan) -> Self {
        let vehicle = Vehicle::new(scenario, &plan.trajectory[0], LAG);
        Self { tracker: Tracker::new(&scenario.vehicle, plan, LAG).unwrap(), vehicle, log: Vec::new() }
    }

    fn step(&mut self) -> Control {
        let control = self.tracker.step(self.vehicle.state.t, &self.vehicle.state).unwrap();
        self.log.push((self.vehicle.state.clone(), control));
        self.vehicle.drive(control.accel, control.turn_accel.unwrap_or(control.steer_rate));
        control
    }

    /// The last of the steps in so many seconds.
    fn run(&mut self, seconds: f64) -> Control {
        (0..(seconds / PERIOD).round() as usize).map(|_| self.step()).last().unwrap()
    }

    /// Returns the time of arrival.
    #[track_caller]
    fn finish(&mut self) -> f64 {
        assert!((0..10_000).any(|_| self.step().status == TrackingStatus::Arrived), "{:?}", self.log.last());
        self.vehicle.state.t
    }

    fn furthest_from(&self, plan: &Plan) -> f64 {
        self.log.iter().map(|(state, _)| distance_to_path(plan, [state.x, state.y])).fold(0.0, f64::max)
    }

    #[track_caller]
    fn assert_rests_at_end_of(&mut self, plan: &Plan) {
        assert_eq!(self.run(2.0).status, TrackingStatus::Arrived);
        let (state, end) = (&self.vehicle.state, plan.trajectory.last().unwrap());
        let angles = state.hitch_angles.iter().zip(&end.hitch_angles).chain([(&state.heading, &end.heading)]);
        let angle = angles.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!((state.x - end.x).hypot(state.y - end.y) < 0.03 && angle < 0.015, "{state:?} is not {end:?}");
        assert!(state.speed.abs() < 1e-3);
    }
}

#[test]
fn cars_and_rigs_arrive_on_time_within_their_limits() {
    for name in ["parallel-parking", "pallet-pickup", "slalom", "truck-dock", "wagon-into-barn", "baggage-train"] {
        let (scenario, plan) = planned(&example(name));
        let mut drive = Drive::new(&scenario, &plan);
        assert!(drive.finish() < 1.1 * plan.summary.duration + 1.0, "{name}");
        drive.assert_rests_at_end_of(&plan);
        assert!(drive.furthest_from(&plan) < 0.06, "{name}: {}", drive.furthest_from(&plan));
        let limits = &example(name)["vehicle"]["limits"];
        let within = |value: f64, limit: &str| value <= limits[limit].as_f64().unwrap_or(f64::INFINITY) + 1e-3;
        let wheelbase = example(name)["vehicle"]["wheelbase"].as_f64().unwrap();
        for (state, control) in &drive.log {
            assert!(within(control.accel.abs(), "accel") && within(control.steer_rate.abs(), "steer_rate"));
            assert!(within(state.speed, "speed") && within(-state.speed, "reverse_speed"), "{name}: {state:?}");
            assert!(within(state.steer.abs(), "steer"), "{name}: {state:?}");
            assert!(within(state.speed.powi(2) * state.steer.tan().abs() / wheelbase, "lateral_accel"), "{state:?}");
        }
    }
}

#[test]
fn a_differential_drive_follows_spins_and_bends_with_or_without_a_cart() {
    let mut towing = example("robot-aisles");
    (towing["vehicle"], towing["world"]) = (json!("robot-cart"), open_ground());
    for scenario in [example("robot-aisles"), towing] {
        let (scenario, plan) = planned(&scenario);
        let (mut drive, limits) = (Drive::new(&scenario, &plan), &scenario.vehicle.limits);
        assert!(drive.finish() < 1.15 * plan.summary.duration + 1.0);
        drive.assert_rests_at_end_of(&plan);
        assert!(drive.furthest_from(&plan) < 0.04, "{}", drive.furthest_from(&plan));
        for (state, control) in &drive.log {
            assert!(control.turn_accel.unwrap().abs() <= limits.turn_accel.unwrap() && control.steer_rate == 0.0);
            assert!(state.turn_rate.unwrap().abs() <= limits.turn_rate.unwrap() + 1e-3, "{state:?}");
            assert!(state.speed.abs() + 0.25 * state.turn_rate.unwrap().abs() <= 1.5 + 1e-3, "{state:?}");
        }
    }
}

#[test]
fn the_commands_keep_the_limits_on_braking_and_jerk() {
    for name in ["parallel-parking", "truck-dock", "robot-aisles"] {
        let mut scenario = example(name);
        let limits = &mut scenario["vehicle"]["limits"];
        (limits["brake"], limits["jerk"]) = (json!(0.45), json!(0.8));
        let (scenario, plan) = planned(&scenario);
        let mut drive = Drive::new(&scenario, &plan);
        assert!(drive.finish() < 1.25 * plan.summary.duration + 1.0, "{name}");
        drive.assert_rests_at_end_of(&plan);
        for pair in drive.log.windows(2) {
            let (state, control) = &pair[1];
            assert!((control.accel - pair[0].1.accel).abs() <= 0.8 * PERIOD + 1e-9, "{name}: {state:?}");
            assert!(
                state.speed.abs() < 0.2 || -control.accel * state.speed.signum() <= 0.45 + 1e-9,
                "{name}: {state:?}"
            );
        }
    }
}

#[test]
fn a_plan_that_brakes_at_the_limit_is_not_overshot() {
    let mut brisk = example("slalom");
    brisk["options"]["style"] = json!("fastest");
    let (scenario, plan) = planned(&brisk);
    let mut drive = Drive::new(&scenario, &plan);
    drive.finish();
    drive.assert_rests_at_end_of(&plan);
}

#[test]
fn two_trailers_reverse_100_m_through_bends_within_10_cm() {
    let scenario = example("wagon-into-barn");
    let plan = backing_through_bends(&scenario, 100.0, 1.0, 40.0);
    assert!(plan.trajectory.iter().any(|state| state.hitch_angles[1] > 0.3));
    let mut drive = Drive::new(&read(&scenario), &plan);
    drive.vehicle.flaws.steer_offset = 0.01;
    drive.vehicle.state.hitch_angles[1] += 0.005;
    drive.finish();
    drive.assert_rests_at_end_of(&plan);
    assert!(drive.furthest_from(&plan) < 0.1, "{}", drive.furthest_from(&plan));
}

#[test]
fn a_vehicle_that_is_held_up_carries_on_from_where_it_is() {
    let (scenario, plan) = planned(&example("boat-ramp"));
    for share in [0.0, 0.25, 0.8] {
        let mut drive = Drive::new(&scenario, &plan);
        let before = drive.run(PERIOD + share * plan.summary.duration).plan_time;
        for _ in 0..400 {
            drive.vehicle.halt();
            let control = drive.step();
            assert!(control.status == TrackingStatus::Tracking && control.plan_time < before + 2.0, "{control:?}");
        }
        assert!(drive.finish() > plan.summary.duration + 18.0);
        drive.assert_rests_at_end_of(&plan);
        assert!(drive.furthest_from(&plan) < 0.06, "{}", drive.furthest_from(&plan));
    }
}

#[test]
fn it_stays_at_a_cusp_until_the_vehicle_has_stopped_and_the_wheels_have_turned() {
    // A metre forward, a second of steering at a standstill, and back.
    let state = |t: f64, x: f64, speed: f64, steer: f64| json!({"t": t, "x": x, "y": 0, "heading": 0, "speed": speed, "steer": steer});
    let states = [
        (0.0, 0.0, 0.0, 0.0),
        (1.0, 0.5, 1.0, 0.0),
        (2.0, 1.0, 0.0, 0.0),
        (3.0, 1.0, 0.0, 0.5),
        (3.1, 0.995, -0.1, 0.5),
    ];
    let trajectory = states.map(|(t, x, speed, steer)| state(t, x, speed, steer));
    let plan = Plan::from_json(json!({"trajectory": trajectory, "commands": []}).to_string()).unwrap();
    for (speed, steer, leaves) in [(0.3, 0.5, false), (0.0, 0.2, false), (0.0, 0.5, true)] {
        let mut tracker = Tracker::new(&read(&example("garage")).vehicle, &plan, 0.0).unwrap();
        let mut drive = Vehicle::new(&example("garage"), &plan.trajectory[0], 0.0);
        for _ in 0..50 {
            let control = tracker.step(drive.state.t, &drive.state).unwrap();
            drive.drive(control.accel, control.steer_rate);
        }
        (drive.state.speed, drive.state.steer) = (speed, steer);
        let controls = (50..100).map(|k| tracker.step(f64::from(k) * PERIOD, &drive.state).unwrap());
        assert_eq!(controls.last().unwrap().plan_time > 3.0, leaves, "at {speed} m/s and {steer} rad");
    }
}

#[test]
fn it_says_when_a_new_plan_is_due_and_stops_a_vehicle_that_is_lost() {
    let (scenario, plan) = planned(&example("slalom"));
    let pushed = |metres: f64| {
        let mut drive = Drive::new(&scenario, &plan);
        assert_eq!(drive.run(4.0).status, TrackingStatus::Tracking);
        let state = &mut drive.vehicle.state;
        (state.x, state.y) = (state.x - metres * state.heading.sin(), state.y + metres * state.heading.cos());
        drive
    };
    let mut drive = pushed(0.6);
    let control = drive.step();
    assert!(control.status == TrackingStatus::Strayed && (control.deviation - 0.6).abs() < 0.05, "{control:?}");
    drive.finish();
    drive.assert_rests_at_end_of(&plan);

    let mut drive = pushed(30.0);
    assert!(drive.run(10.0).status == TrackingStatus::Lost && drive.vehicle.state.speed.abs() < 1e-3);
}

#[test]
fn one_wild_measurement_does_not_cost_it_its_place() {
    let (scenario, plan) = planned(&example("slalom"));
    let mut drive = Drive::new(&scenario, &plan);
    drive.run(5.0);
    let mut wild = drive.vehicle.state.clone();
    (wild.x, wild.y) = (wild.x + 25.0, wild.y + 10.0);
    assert_eq!(drive.tracker.step(wild.t, &wild).unwrap().status, TrackingStatus::Lost);
    assert_eq!(drive.step().status, TrackingStatus::Tracking);
    drive.finish();
    drive.assert_rests_at_end_of(&plan);
}

#[test]
fn the_rest_of_a_plan_is_taken_over_smoothly_every_second() {
    let (scenario, plan) = planned(&example("bay-parking"));
    let mut unbroken = Drive::new(&scenario, &plan);
    let on_time = unbroken.finish();
    for is_new in [false, true] {
        let (mut drive, mut rest) = (Drive::new(&scenario, &plan), plan.clone());
        while let Control { status: TrackingStatus::Tracking, plan_time, .. } = drive.run(1.0) {
            rest.trajectory.drain(..rest.trajectory.partition_point(|state| state.t < plan_time - LAG));
            if is_new {
                drive.tracker = Tracker::new(&scenario.vehicle, &rest, LAG).unwrap();
            } else {
                drive.tracker.follow(&rest).unwrap();
            }
            assert!(drive.vehicle.state.t < on_time + 1.5, "a new tracker: {is_new}");
        }
        drive.assert_rests_at_end_of(&plan);
        assert!(drive.furthest_from(&plan) < unbroken.furthest_from(&plan) + 0.02);
    }
}

#[test]
fn a_plan_that_is_handed_over_late_is_joined_beyond_its_cusp() {
    let (scenario, mut plan) = planned(&example("bay-parking"));
    let mut drive = Drive::new(&scenario, &plan);
    let cusp = plan.trajectory.iter().position(|state| state.speed < 0.0).unwrap();
    assert!((0..1000).any(|_| drive.step().plan_time > plan.trajectory[cusp].t + 0.6));
    plan.trajectory.drain(..cusp - 8);
    drive.tracker.follow(&plan).unwrap();
    drive.log.clear();
    drive.finish();
    assert!(drive.log.iter().all(|(state, _)| state.speed < 1e-3));
    drive.assert_rests_at_end_of(&plan);
}

#[test]
fn planning_again_every_second_arrives_on_time() {
    for name in ["bay-parking", "boat-ramp"] {
        let mut scenario = example(name);
        scenario["options"]["recover"] = json!(true);
        scenario["goal"]["tolerance"] = json!({"position": 0.1, "heading": 0.04, "steer": 0.1, "hitch_angle": 0.04});
        let (mut scenario, mut plan) = planned(&scenario);
        let (mut drive, latest) = (Drive::new(&scenario, &plan), 1.1 * plan.summary.duration + 2.0);
        drive.vehicle.flaws.steer_offset = 0.005;
        while drive.run(1.0).status != TrackingStatus::Arrived {
            assert!(drive.vehicle.state.t < latest, "{name}: {:?}", drive.log.last());
            scenario.start = Start::from(&drive.vehicle.state);
            scenario.previous = Some(plan.trajectory.into_iter().map(Waypoint::from).collect());
            plan = kinoweld::plan(&scenario).unwrap();
            drive.tracker.follow(&plan).unwrap();
        }
        assert!(drive.log.iter().all(|(_, control)| control.deviation < 0.1), "{name}");
        let state = &drive.vehicle.state;
        assert!((state.x - scenario.goal.x).hypot(state.y - scenario.goal.y) < 0.12, "{name}: {state:?}");
    }
}

#[test]
fn a_plan_that_starts_and_ends_in_motion_is_left_at_its_final_speed() {
    let (scenario, plan) = planned(&example("lane-change"));
    let (mut drive, end) = (Drive::new(&scenario, &plan), plan.trajectory.last().unwrap());
    assert!((drive.finish() - end.t).abs() < 0.25);
    assert_eq!(drive.run(3.0).status, TrackingStatus::Arrived);
    let state = &drive.vehicle.state;
    assert!(end.speed > 10.0 && (state.speed - end.speed).abs() < 0.01 && (state.y - end.y).abs() < 0.2, "{state:?}");
}

#[test]
fn survey_coordinates_wrapped_headings_and_sparse_samples_make_no_difference() {
    let mut far = example("garage");
    (far["world"], far["options"]["dt"]) = (open_ground(), json!(100));
    let (scenario, mut plan) = planned(&far);
    for state in &mut plan.trajectory {
        (state.x, state.heading) = (state.x + 4e9, state.heading + 3.0 * TAU);
    }
    let mut tracker = Tracker::new(&scenario.vehicle, &plan, LAG).unwrap();
    let mut vehicle = Vehicle::new(&scenario, &plan.trajectory[0], LAG);
    vehicle.state.x -= 4e9;
    let mut last = None;
    for _ in 0..(1.2 * plan.summary.duration / PERIOD) as usize {
        let mut seen = vehicle.state.clone();
        (seen.x, seen.heading) = (seen.x + 4e9, seen.heading.rem_euclid(TAU));
        let control = tracker.step(1.7e9 + seen.t, &seen).unwrap();
        assert!(control.deviation < 0.06, "{control:?}");
        vehicle.drive(control.accel, control.steer_rate);
        last = Some(control.status);
    }
    assert_eq!(last, Some(TrackingStatus::Arrived));
}

#[test]
fn a_step_allocates_nothing() {
    let (scenario, plan) = planned(&example("baggage-train"));
    let mut tracker = Tracker::new(&scenario.vehicle, &plan, LAG).unwrap();
    let counted = allocation_counter::measure(|| {
        for state in &plan.trajectory {
            tracker.step(state.t, state).unwrap();
        }
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn bad_input_is_refused_with_a_pointer_and_changes_nothing() {
    let (scenario, plan) = planned(&example("boat-ramp"));
    let spoilt = |spoil: fn(&mut Vec<State>)| {
        let mut plan = plan.clone();
        spoil(&mut plan.trajectory);
        Tracker::new(&scenario.vehicle, &plan, LAG).unwrap_err().pointer.unwrap()
    };
    assert_eq!(spoilt(Vec::clear), "/plan/trajectory");
    assert_eq!(spoilt(|states| states[7].y = f64::NAN), "/plan/trajectory/7/y");
    assert_eq!(spoilt(|states| states[7].t = 0.0), "/plan/trajectory/7/t");
    assert_eq!(spoilt(|states| states[7].hitch_angles.clear()), "/plan/trajectory/7/hitch_angles");
    assert_eq!(spoilt(|states| states[80].speed *= -1.0), "/plan/trajectory/80/speed");
    assert_eq!(Tracker::new(&scenario.vehicle, &plan, -0.1).unwrap_err().pointer.unwrap(), "/lag");

    let mut drive = Drive::new(&scenario, &plan);
    drive.run(1.0);
    let (mut untouched, state) = (drive.tracker.clone(), drive.vehicle.state.clone());
    let mut blind = state.clone();
    blind.heading = f64::INFINITY;
    let errors = [drive.tracker.step(0.5, &state), drive.tracker.step(1.0, &blind)].map(Result::unwrap_err);
    assert!(errors.iter().all(|error| error.code == ErrorCode::InvalidRequest));
    assert_eq!(errors.map(|error| error.pointer.unwrap()), ["/t", "/state/heading"]);
    assert!(drive.tracker.follow(&Plan::default()).is_err());
    assert_eq!(drive.tracker.step(1.0, &state), untouched.step(1.0, &state));
}

#[test]
fn on_a_slope_it_stands_still_at_the_end_and_when_it_is_lost() {
    let (scenario, plan) = planned(&example("bay-parking"));
    for (slope, pushed) in [([0.2, 0.2], 0.0), ([-0.3, 0.1], 0.0), ([0.4, -0.3], 30.0)] {
        let mut drive = Drive::new(&scenario, &plan);
        drive.vehicle.flaws.slope = slope;
        drive.run(3.0);
        drive.vehicle.state.y += pushed;
        let status = drive.run(1.5 * plan.summary.duration).status;
        assert_eq!(status, if pushed > 0.0 { TrackingStatus::Lost } else { TrackingStatus::Arrived });
        let before = drive.vehicle.state.clone();
        drive.run(60.0);
        assert!((drive.vehicle.state.x - before.x).hypot(drive.vehicle.state.y - before.y) < 0.01);
    }
}

#[test]
fn it_keeps_the_speed_of_the_zones_that_it_is_told_of() {
    let mut zoned = example("garage");
    (zoned["start"], zoned["goal"]) = (json!({"x": 0, "y": 0, "heading": 0}), json!({"x": 40, "y": 0, "heading": 0}));
    zoned["world"] = open_ground();
    zoned["world"]["zones"] = json!([{"points": [[20, -400], [25, -400], [25, 400], [20, 400]], "speed": 0.4}]);
    let (scenario, plan) = planned(&zoned);
    let mut drive = Drive::new(&scenario, &plan);
    drive.tracker.keep_zones(&scenario.world).unwrap();
    drive.finish();
    let inside = drive.log.iter().map(|(state, _)| state).filter(|state| (20.0..25.0).contains(&state.x));
    let fastest = inside.map(|state| state.speed).fold(0.0, f64::max);
    assert!(0.3 < fastest && fastest < 0.41, "{fastest}");
}
