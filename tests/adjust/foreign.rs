//! Trajectories as they come from planners: ours, and others' with coarse, uneven or rounded samples.

use std::f64::consts::{PI, TAU};

use kinoweld::adjust::Sample;
use serde_json::{Value, json};

use super::support::*;

fn assert_corrects(vehicle: Vehicle, given: &[Sample], dice: &mut Dice) -> Result<(), kinoweld::Error> {
    let (end, [dx, dy]) = (last(given), dice.shift(0.5));
    let target = json!({"x": end.x + dx, "y": end.y + dy, "heading": end.heading + 0.03});
    let answer =
        ask("correct", vehicle, json!({"trajectory": given, "target": target, "not_before": given[0].t + 2.0}))?;
    let reached = last(&answer.trajectory);
    assert!((reached.x - end.x - dx).hypot(reached.y - end.y - dy) < 1e-9 && (reached.speed - end.speed).abs() < 1e-9);
    for sample in given.iter().take_while(|sample| sample.t <= given[0].t + 2.0) {
        let away = |at: &Sample| (at.x - sample.x).hypot(at.y - sample.y);
        assert!(answer.trajectory.iter().any(|at| away(at) < 0.05), "{vehicle:?} strays from {sample:?}");
    }
    Ok(())
}

/// Keeps samples at uneven intervals of up to 0.8 s.
fn thinned(dice: &mut Dice, fine: &[Sample]) -> Vec<Sample> {
    let kept = std::iter::successors(Some(0), |index| Some(index + dice.between(1.0, 17.0) as usize));
    kept.take_while(|&index| index + 1 < fine.len()).chain([fine.len() - 1]).map(|index| fine[index].clone()).collect()
}

#[test]
fn coarse_uneven_samples_with_wrapped_headings_and_their_own_clock_are_fitted() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), 20, 100, |dice| {
            let fine = dice.trajectory(vehicle);
            let mut given = thinned(dice, &fine);
            given.iter_mut().for_each(|at| (at.t, at.heading) = (at.t + 1e3, (at.heading + PI).rem_euclid(TAU) - PI));
            assert_corrects(vehicle, &given, dice)
        });
    }
}

#[test]
fn samples_rounded_to_three_decimals_are_fitted() {
    fn round(value: &mut Value) {
        match value {
            Value::Number(number) => *value = json!((number.as_f64().unwrap() * 1e3).round() / 1e3),
            Value::Array(items) => items.iter_mut().for_each(round),
            Value::Object(fields) => fields.values_mut().for_each(round),
            _ => {}
        }
    }
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), 20, 100, |dice| {
            let mut given = json!(dice.trajectory(vehicle));
            round(&mut given);
            assert_corrects(vehicle, &serde_json::from_value::<Vec<Sample>>(given).unwrap(), dice)
        });
    }
}

#[test]
fn stops_and_cusps_are_kept_even_where_no_sample_falls_on_them() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), 20, 100, |dice| {
            let turn = dice.between(0.1, 0.3);
            let legs = [(3.0, 2.0, turn), (3.0, 0.0, turn), (1.0, 0.0, -0.1), (1.5, -1.0, -0.1), (3.03, 2.0, 0.0)];
            let onward = [(4.0, 2.0, -turn), (4.0, 2.0, turn), (3.0, 0.0, 0.0)];
            let legs: Vec<Leg> =
                legs.into_iter().chain(onward).map(|(time, speed, turn)| leg(time, speed, turn)).collect();
            let fine = vehicle.drive(vehicle.start(0.0), &legs, 0.05);
            assert_corrects(vehicle, &fine, dice)?;
            assert_corrects(vehicle, &thinned(dice, &fine), dice)
        });
    }
}

#[test]
fn a_differential_drive_may_turn_on_the_spot() {
    let mut given = Differential.drive(Differential.start(0.0), &[leg(3.0, 1.0, 0.0), leg(3.0, 0.0, 0.0)], 0.05);
    let mut command = kinoweld::adjust::Control::default();
    for step in 0..40 {
        (command.duration, command.turn_accel) = (0.05, Some(if step < 20 { 1.5 } else { -1.5 }));
        given.push(Differential.step(last(&given), &command));
    }
    let onward = Differential.drive(last(&given).clone(), &[leg(3.0, 1.0, 0.3), leg(3.0, 0.0, 0.0)], 0.05);
    given.extend_from_slice(&onward[1..]);
    Dice::each(10).for_each(|mut dice| assert_corrects(Differential, &given, &mut dice).unwrap());
}

#[test]
fn survey_coordinates_and_long_steps_do_no_harm() {
    for (vehicle, mut dice) in all_vehicles().zip(Dice::each(9)) {
        let mut given = dice.trajectory(vehicle);
        given.iter_mut().for_each(|at| (at.x, at.y) = (at.x + 4.5e5, at.y + 5.4e6));
        let target = json!({"x": last(&given).x + 0.5, "y": last(&given).y - 0.5});
        let request =
            json!({"trajectory": given, "target": target, "not_before": 2, "options": {"dt": 1, "time_limit": 300}});
        let answer = ask("correct", vehicle, request).unwrap();
        assert_kept(&given, &answer, 2.0);
        assert!((last(&answer.trajectory).x - last(&given).x - 0.5).abs() < 2e-9);
    }
}

#[test]
fn a_plan_at_its_limits_can_be_corrected_and_followed() {
    for trailers in [0, 1] {
        assert_mostly(&format!("{trailers} trailers"), 10, 90, |dice| {
            let goal = json!({"x": dice.between(25.0, 40.0), "y": dice.between(-20.0, 20.0), "heading": dice.between(-1.5, 1.5)});
            let scenario = json!({
                "vehicle": Car(trailers).json(),
                "world": {"bounds": {"min": [-60, -60], "max": [80, 60]}},
                "start": {"x": 0, "y": 0, "heading": 0},
                "goal": goal,
                "options": {"time_limit": 300},
            });
            let plan = kinoweld::plan(&kinoweld::Scenario::from_json(scenario.to_string())?)?;
            let given: Vec<Sample> = plan.trajectory.into_iter().map(Sample::from).collect();
            assert_corrects(Car(trailers), &given, dice)?;
            let (mut state, [dx, dy]) = (given[given.len() / 3].clone(), dice.shift(0.3));
            (state.x, state.y) = (state.x + dx, state.y + dy);
            ask("feedback", Car(trailers), json!({"trajectory": given, "state": state})).map(drop)
        });
    }
}
