//! Our own plans, measured states and recorded drives.

use kinoweld::ErrorCode::InvalidRequest;
use kinoweld::adjust::{Adjusted, Sample, Solver};
use serde_json::{Value, json};

use super::support::*;

/// A request with the vehicle and the world of a built-in scenario, and the states of its plan.
fn planned(name: &str, style: &str) -> (Value, Vec<Sample>) {
    let text = std::fs::read(format!("{}/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut scenario: Value = serde_json::from_slice(&text).unwrap();
    scenario["options"] = json!({"style": style, "time_limit": 300});
    let plan = kinoweld::plan(&kinoweld::Scenario::from_json(scenario.to_string()).unwrap()).unwrap();
    let given: Vec<Sample> = plan.trajectory.into_iter().map(Sample::from).collect();
    let [vehicle, world, options] = ["vehicle", "world", "options"].map(|field| &scenario[field]);
    (json!({"vehicle": vehicle, "world": world, "options": options, "trajectory": given}), given)
}

fn with(request: &Value, more: Value) -> Value {
    let mut request = request.clone();
    request.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap());
    request
}

/// 4 s to speed up to `speed`, a left turn, a right turn, and 4 s to stop.
fn drive(vehicle: Vehicle, speed: f64, dt: f64) -> Vec<Sample> {
    let legs = [leg(4.0, speed, 0.1), leg(3.0, speed, 0.2), leg(4.0, speed, -0.2), leg(4.0, 0.0, 0.0)];
    vehicle.drive(vehicle.start(0.0), &legs, dt)
}

#[test]
fn feedback_from_a_state_on_the_plan_is_the_rest_of_the_plan() {
    for name in ["parallel-parking", "three-point-turn", "truck-dock"] {
        let (request, given) = planned(name, "fastest");
        for index in (0..given.len()).step_by(given.len() / 12).chain([given.len() - 2, given.len() - 1]) {
            let answer = carry_out("feedback", &with(&request, json!({"state": given[index]}))).unwrap();
            assert!(answer.deformations.is_empty() && !answer.bent && !answer.retimed, "{name}, state {index}");
            assert!((answer.summary.duration + given[index].t - last(&given).t).abs() < 1e-6);
            assert!(difference(last(&answer.trajectory), last(&given)) < 1e-7);
        }
    }
}

#[test]
fn near_the_end_a_tolerance_spares_a_car_the_planners_shunts() {
    let given = drive(Car(0), 2.0, 0.05);
    let mut state = given[given.len() - 15].clone();
    state.y += 0.04;
    let request = json!({"trajectory": given, "state": state});
    let exact = ask("feedback", Car(0), request.clone()).unwrap();
    assert!(exact.solver == Solver::Planner && exact.summary.cusps > 0);
    assert!(difference(last(&exact.trajectory), last(&given)) < 1e-6);
    let tolerant = ask("feedback", Car(0), with(&request, json!({"tolerance": {"position": 0.05, "heading": 0.01}})));
    let Adjusted { trajectory, summary, deformations, .. } = tolerant.unwrap();
    assert!(deformations.is_empty() && summary.duration < 0.71 && difference(last(&trajectory), last(&given)) < 0.05);
    let error = ask("feedback", Car(0), with(&request, json!({"tolerance": {"position": -1}}))).unwrap_err();
    assert_eq!((error.code, error.pointer.as_deref()), (InvalidRequest, Some("/tolerance/position")));
}

#[test]
fn a_car_that_is_too_fast_to_stop_in_time_comes_back() {
    let given = Car(0).drive(Car(0).start(2.0), &[leg(5.0, 2.0, 0.2), leg(2.0, 0.0, 0.0)], 0.05);
    let mut state = given[125].clone();
    state.speed = 4.0;
    let answer = ask("feedback", Car(0), json!({"trajectory": given, "state": state})).unwrap();
    assert!(answer.solver == Solver::Planner && answer.summary.cusps > 0);
    assert!(difference(last(&answer.trajectory), last(&given)) < 1e-6);
}

#[test]
fn feedback_recovers_from_too_much_speed_and_takes_its_own_answer_again() {
    for vehicle in [Car(0), Car(1), Differential] {
        let (given, mut limited) = (drive(vehicle, 2.0, 0.05), vehicle.json());
        (limited["limits"]["speed"], limited["limits"]["accel"]) = (json!(2), json!(0.6));
        let mut state = given[100].clone();
        state.speed = 2.1;
        // The option is for the verifier that judges the answer.
        let request = json!({"vehicle": limited, "options": {"recover": true, "time_limit": 300}});
        let answer = ask("feedback", vehicle, with(&request, json!({"trajectory": given, "state": state}))).unwrap();
        assert_eq!((answer.trajectory[0].speed, answer.solver), (2.1, Solver::Deformation), "{vehicle:?}");
        assert!(answer.trajectory.iter().all(|at| at.t < 0.25 || at.speed <= 2.0 + 1e-6));
        let again = json!({"trajectory": answer.trajectory, "state": answer.trajectory[40]});
        ask("feedback", vehicle, with(&request, again)).unwrap();
    }
}

#[test]
fn feedback_recovers_from_within_the_clearance() {
    let given = Car(0).drive(Car(0).start(2.0), &[leg(10.0, 2.0, 0.0), leg(3.0, 0.0, 0.0)], 0.05);
    let wall = json!({"type": "polyline", "points": [[-5, 1.22], [12, 1.22]]});
    let mut state = given[20].clone();
    state.y = 0.04;
    let (world, options) =
        (json!({"obstacles": [wall], "clearance": 0.3}), json!({"recover": true, "time_limit": 300}));
    let answer =
        ask("feedback", Car(0), json!({"trajectory": given, "state": state, "world": world, "options": options}));
    assert!((0.25..=0.2801).contains(&answer.unwrap().summary.least_distance.unwrap()));
}

#[test]
fn a_goal_moved_a_little_is_not_reached_much_later() {
    for name in ["parallel-parking", "bay-parking", "three-point-turn", "angled-parking"] {
        let ((request, given), mut answered) = (planned(name, "fastest"), 0);
        for mut dice in Dice::each(6) {
            let (end, [dx, dy]) = (last(&given), dice.shift(0.11));
            let target = json!({"x": end.x + dx, "y": end.y + dy, "heading": end.heading});
            match carry_out("correct", &with(&request, json!({"target": target}))) {
                Ok(answer) => {
                    assert!(answer.summary.duration < 1.2 * end.t, "{name}: {:?}, not {}", answer.summary, end.t)
                }
                Err(error) if error.pointer.as_deref() == Some("/target") => continue,
                Err(error) => panic!("{name}: {error}"),
            }
            answered += 1;
        }
        assert!(answered >= 3, "{name}");
    }
}

/// The samples with about a centimetre of noise, and like errors in speed and in every angle.
fn recorded(dice: &mut Dice, exact: &[Sample]) -> Vec<Sample> {
    let mut noise = |size: f64| size * (0..3).map(|_| dice.between(-1.0, 1.0)).sum::<f64>();
    let mut samples = exact.to_vec();
    for at in &mut samples[1..exact.len() - 1] {
        (at.x, at.y, at.speed) = (at.x + noise(0.01), at.y + noise(0.01), at.speed + noise(0.01));
        let optional = [&mut at.steer, &mut at.rear_steer, &mut at.turn_rate, &mut at.roll, &mut at.pitch];
        let angles =
            optional.into_iter().flatten().chain(at.hitch_angles.iter_mut().flatten()).chain([&mut at.heading]);
        angles.for_each(|angle| *angle += noise(0.003));
    }
    samples
}

#[test]
fn a_noisy_recording_is_fitted_however_dense_it_is() {
    for vehicle in all_vehicles() {
        for rate in [2.0, 10.0, 50.0] {
            assert_mostly(&format!("{vehicle:?} at {rate} Hz"), 3, 100, |dice| {
                let exact = drive(vehicle, 2.0, 1.0 / rate);
                let (given, end) = (recorded(dice, &exact), last(&exact));
                let request = json!({"trajectory": given, "target": {"x": end.x + 0.3}, "not_before": 5});
                let answer = ask("correct", vehicle, request)?;
                assert!(answer.solver == Solver::Deformation && answer.summary.duration < 1.02 * end.t, "{vehicle:?}");
                let (early, given) =
                    (answer.trajectory.iter().find(|at| at.t > 3.999).unwrap(), &exact[4 * rate as usize]);
                assert!((early.x - given.x).hypot(early.y - given.y) < 0.12, "{vehicle:?} at {rate} Hz: {early:?}");
                Ok(())
            });
        }
    }
}

#[test]
fn noise_hides_neither_a_wild_sample_nor_a_wrong_unit() {
    let given = recorded(&mut Dice::each(1).next().unwrap(), &drive(Car(0), 1.2, 0.02));
    let (mut wild, mut in_km_an_hour) = (given.clone(), given);
    wild[300].y += 0.5;
    in_km_an_hour.iter_mut().for_each(|at| at.speed *= 3.6);
    for (given, pointer) in [(wild, "/trajectory/300"), (in_km_an_hour, "/trajectory/")] {
        let error = ask("correct", Car(0), json!({"trajectory": given, "target": {}})).map(drop).unwrap_err();
        assert!(error.code == InvalidRequest && error.pointer.as_ref().unwrap().starts_with(pointer), "{error}");
    }
}

#[test]
fn a_repair_keeps_the_margin_that_is_wished_for() {
    for vehicle in [Car(0), Car(1)] {
        let given = vehicle.drive(vehicle.start(2.0), &[leg(25.0, 2.0, 0.0)], 0.05);
        let world = json!({"obstacles": [{"type": "circle", "center": [25, 1.1], "radius": 0.25}]});
        let [without, wished] = [0.0, 0.5].map(|margin| {
            let options = json!({"margin": margin, "time_limit": 300});
            let answer = ask("repair", vehicle, json!({"trajectory": given, "world": world, "options": options}));
            answer.unwrap().summary.least_distance.unwrap()
        });
        assert!(without < 0.3 && wished > 0.48, "{vehicle:?} passes at {without} and {wished}");
    }
}

#[test]
fn a_correction_leaves_the_reserve_that_is_wished_for() {
    let legs = [leg(2.0, 3.0, 0.0), leg(0.5, 3.0, 0.3), leg(3.0, 3.0, 0.3), leg(1.0, 3.0, -0.3), leg(2.0, 0.0, -0.3)];
    let given = Car(0).drive(Car(0).start(0.0), &legs, 0.05);
    let (target, options) = (json!({"x": last(&given).x + 0.3}), json!({"reserve": 0.2, "time_limit": 300}));
    let answer = ask("correct", Car(0), json!({"trajectory": given, "target": target, "options": options})).unwrap();
    assert_eq!((answer.solver, answer.summary.least_distance), (Solver::Deformation, None));
    for command in answer.commands {
        assert!(command.accel.abs() < 0.8 * 1.5 + 1e-4 && command.steer_rate.unwrap().abs() < 0.8 * 0.6 + 1e-4);
    }
}

#[test]
fn every_vehicles_answer_says_how_near_it_comes_to_anything() {
    for vehicle in all_vehicles() {
        let given = vehicle.drive(vehicle.start(2.0), &[leg(10.0, 2.0, 0.0)], 0.05);
        let world = json!({"obstacles": [{"type": "circle", "center": [10, 2], "radius": 0.5}], "clearance": 0.1});
        let answer = ask("correct", vehicle, json!({"trajectory": given, "target": {}, "world": world})).unwrap();
        let half_width = if matches!(vehicle, Car(_)) { 0.9 } else { 0.3 };
        assert!((answer.summary.least_distance.unwrap() + half_width - 1.5).abs() < 2e-3, "{vehicle:?}");
    }
}
