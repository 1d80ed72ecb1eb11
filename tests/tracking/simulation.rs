//! Simulated drives.

use kinoweld::{ErrorCode, Plan, Simulation, SimulationOptions, Style, simulate};
use serde_json::{Value, json};

use super::vehicle::{backing_through_bends, distance_to_path};
use super::{cleared, example, open_ground, planned, read};

fn options(fields: Value) -> SimulationOptions {
    serde_json::from_value(fields).unwrap()
}

fn backing(name: &str, speed: f64, wavelength: f64, changes: Value) -> (Plan, Simulation) {
    let mut scenario = example(name);
    (scenario["world"], scenario["vehicle"]["limits"]["reverse_speed"]) = (open_ground(), json!(1.1));
    let plan = backing_through_bends(&scenario, 100.0, speed, wavelength);
    let simulation = simulate(&read(&scenario), &plan, &options(changes)).unwrap();
    (plan, simulation)
}

#[test]
fn with_noise_two_trailers_reverse_100_m_within_10_cm() {
    let changes = json!({"drives": 10, "position_scatter": 0, "angle_scatter": 0});
    let (plan, simulation) = backing("wagon-into-barn", 1.0, 40.0, changes);
    assert!(simulation.passed == 1.0 && simulation.deviation.max < 0.1, "{:?}", simulation.deviation);
    let furthest = simulation.traces[0].path.iter().map(|&point| distance_to_path(&plan, point)).fold(0.0, f64::max);
    assert!(0.001 < furthest && furthest <= simulation.deviation.max + 1e-3);
}

#[test]
fn four_trailers_reverse_too_and_are_stopped_if_they_start_too_far_out() {
    assert_eq!(backing("baggage-train", 0.8, 20.0, json!({"drives": 5})).1.passed, 1.0);
    let (_, lost) = backing("baggage-train", 0.8, 20.0, json!({"drives": 5, "position_scatter": 10}));
    assert_eq!([lost.missed, lost.strayed], [1.0; 2]);
}

#[test]
fn a_hitch_that_passes_its_limit_is_a_jackknife() {
    let (mut scenario, plan) = cleared("boat-ramp");
    let sharpest = plan.trajectory.iter().map(|state| state.hitch_angles[0].abs()).fold(0.0, f64::max);
    let mut limited_to = |angle: f64| {
        scenario.vehicle.trailers[0].max_hitch_angle = angle;
        simulate(&scenario, &plan, &options(json!({"drives": 40, "angle_noise": 0.02}))).unwrap()
    };
    assert_eq!(limited_to(sharpest + 0.2).jackknifed, 0.0);
    let tight = limited_to(sharpest + 1e-3);
    assert!(tight.jackknifed > 0.1 && tight.passed <= 1.0 - tight.jackknifed + 1e-9, "{}", tight.jackknifed);
}

#[test]
fn every_example_is_careful_and_passes() {
    let entries = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios")).unwrap();
    for file in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let (scenario, plan) = planned(&example(&name));
        assert_eq!(scenario.options.style, Some(Style::Careful), "{name}");
        assert_eq!(simulate(&scenario, &plan, &options(json!({"drives": 20}))).unwrap().passed, 1.0, "{name}");
    }
}

#[test]
fn a_seed_gives_one_set_of_drives_and_each_imperfection_shows() {
    let (scenario, plan) = cleared("bay-parking");
    let perfect = json!({
        "drives": 4, "lag": 0, "position_noise": 0, "angle_noise": 0, "steer_offset": 0, "position_scatter": 0, "angle_scatter": 0
    });
    let with = |name: &str, value: Value| {
        let mut fields = perfect.clone();
        fields[name] = value;
        simulate(&scenario, &plan, &options(fields)).unwrap()
    };
    let least = with("seed", json!(0)).deviation.max;
    assert!(least < 0.01, "{least}");
    for (name, value) in [
        ("lag", 0.5),
        ("stated_lag", 0.3),
        ("period", 0.5),
        ("position_noise", 0.1),
        ("angle_noise", 0.05),
        ("speed_noise", 0.2),
        ("steer_noise", 0.1),
        ("steer_offset", 0.05),
        ("position_scatter", 0.1),
        ("angle_scatter", 0.05),
    ] {
        assert!(with(name, json!(value)).deviation.max > 2.0 * least, "{name}");
    }
    let seeded = |seed: u64| simulate(&scenario, &plan, &options(json!({"drives": 3, "seed": seed}))).unwrap();
    assert!(seeded(1) == seeded(1) && seeded(1) != seeded(2));
}

#[test]
fn touching_counts_but_the_clearance_does_not_and_failures_are_the_ones_traced() {
    let mut scenario = example("garage");
    (scenario["start"], scenario["goal"]) =
        (json!({"x": 0, "y": 0, "heading": 0}), json!({"x": 12, "y": 0, "heading": 0}));
    scenario["world"] = open_ground();
    let (_, plan) = planned(&scenario);
    let mut beside = |gap: f64| {
        scenario["world"]["obstacles"] = json!([{"type": "circle", "center": [9, 1.9 + gap], "radius": 1}]);
        scenario["world"]["clearance"] = json!(0.5);
        simulate(&read(&scenario), &plan, &options(json!({"drives": 40, "traces": 3}))).unwrap()
    };
    assert_eq!(beside(0.2).passed, 1.0);
    assert_eq!(beside(-0.2).touched, 1.0);
    let grazing = beside(0.002);
    assert!(0.1 < grazing.touched && grazing.touched < 0.9 && (grazing.passed + grazing.touched - 1.0).abs() < 1e-9);
    assert_eq!(grazing.traces.len(), 3);
    for trace in grazing.traces {
        let [x, y] = trace.touched_at.unwrap();
        assert!(!trace.passed && (x - 9.0).abs() < 0.3 && (y - 0.9).abs() < 0.05, "{x}, {y}");
    }
}

#[test]
fn a_plan_in_motion_at_both_ends_and_a_plan_of_no_length_pass() {
    let (scenario, plan) = cleared("lane-change");
    let few = options(json!({"drives": 10}));
    let moving = simulate(&scenario, &plan, &few).unwrap();
    assert!(moving.passed == 1.0 && moving.final_position.max < 0.06, "{:?}", moving.final_position);
    let mut still = example("garage");
    still["goal"] = still["start"].clone();
    let (scenario, plan) = planned(&still);
    assert_eq!(simulate(&scenario, &plan, &few).unwrap().passed, 1.0);
}

#[test]
fn bad_options_a_foreign_plan_and_the_time_limit_are_refused() {
    let (mut scenario, mut plan) = planned(&example("garage"));
    for (fields, code, pointer) in [
        (json!({"drives": 0}), ErrorCode::InvalidRequest, "/simulation/drives"),
        (json!({"drives": 10_001}), ErrorCode::TooLarge, "/simulation/drives"),
        (json!({"drives": 10_000, "period": 0.001}), ErrorCode::TooLarge, "/simulation/drives"),
        (json!({"traces": 101}), ErrorCode::TooLarge, "/simulation/traces"),
        (json!({"lag": 150}), ErrorCode::InvalidRequest, "/simulation/lag"),
        (json!({"position_noise": -1}), ErrorCode::InvalidRequest, "/simulation/position_noise"),
    ] {
        let error = simulate(&scenario, &plan, &options(fields)).unwrap_err();
        assert_eq!((error.code, error.pointer.unwrap().as_str()), (code, pointer));
    }
    let error = simulate(&read(&example("maze")), &plan, &SimulationOptions::default()).unwrap_err();
    assert!(error.pointer.unwrap().starts_with("/plan/trajectory/") && error.detail.contains("cannot drive"));

    scenario.options.time_limit = 0.05;
    let error = simulate(&scenario, &plan, &options(json!({"drives": 10_000}))).unwrap_err();
    assert_eq!(error.code, ErrorCode::TimeLimitReached);
    scenario.options.time_limit = 60.0;
    plan.commands.pop();
    assert_eq!(simulate(&scenario, &plan, &SimulationOptions::default()).unwrap_err().code, ErrorCode::InvalidRequest);
}

#[test]
fn a_plan_that_never_steers_dry_is_followed() {
    let mut scenario = example("truck-dock");
    (scenario["vehicle"]["limits"]["steer_per_metre"], scenario["vehicle"]["limits"]["gear_change_time"]) =
        (json!(0.4), json!(2));
    let (scenario, plan) = planned(&scenario);
    assert_eq!(simulate(&scenario, &plan, &options(json!({"drives": 20}))).unwrap().passed, 1.0);
    let (mut turned, mut tracker) =
        (plan.trajectory[0].clone(), kinoweld::Tracker::new(&scenario.vehicle, &plan, 0.0).unwrap());
    turned.steer += 0.3;
    assert!(tracker.step(0.0, &turned).unwrap().steer_rate.abs() < 0.02);
}

#[test]
fn a_pilot_docks_a_flawed_truck_that_the_tracker_cannot() {
    let (scenario, plan) = planned(&example("truck-dock"));
    let passed = |pilot: bool| {
        simulate(&scenario, &plan, &options(json!({"drives": 8, "flaws": 1, "pilot": pilot}))).unwrap().passed
    };
    assert!(passed(false) < 0.5 && passed(true) == 1.0, "{} and {}", passed(false), passed(true));
}
