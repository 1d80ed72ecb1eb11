//! Each of the paper's corrections, on each vehicle that it is for.

use kinoweld::Error;
use kinoweld::adjust::{Adjusted, AppliedMap, Method, Sample};
use nalgebra::{DMatrix, DVector, Vector3};
use serde_json::{Value, json};

use super::support::*;

const TRIALS: u64 = 20;

fn position(at: &Sample) -> DVector<f64> {
    DVector::from_iterator(2 + usize::from(at.z.is_some()), [at.x, at.y].into_iter().chain(at.z))
}

fn matrix(map: &AppliedMap) -> DMatrix<f64> {
    DMatrix::from_fn(map.point.len(), map.point.len(), |row, column| map.matrix[row][column])
}

/// Corrects, and checks the target and all that the listed deformations claim.
fn corrected(vehicle: Vehicle, given: &[Sample], target: Value, more: Value) -> Result<Adjusted, Error> {
    let mut request = json!({"trajectory": given, "target": target});
    request.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    let answer = ask("correct", vehicle, request)?;
    let (end, mut wanted) = (last(&answer.trajectory), json!(last(given)));
    for free in ["heading", "pitch", "hitch_angles"].into_iter().filter(|free| !json!(end)[free].is_null()) {
        wanted[free] = json!(end)[free].clone();
    }
    wanted.as_object_mut().unwrap().extend(target.as_object().cloned().unwrap());
    let miss = difference(end, &serde_json::from_value(wanted).unwrap());
    assert!(miss < 1e-9, "{vehicle:?} misses {target} by {miss}");
    assert_eq!(difference(&answer.trajectory[0], &given[0]).max(1e-12), 1e-12);
    if !answer.bent && answer.method != Some(Method::StraightExtension) {
        let mapped = answer.deformations.iter().fold(position(last(given)), |point, map| {
            let fixed = DVector::from_vec(map.point.clone());
            &fixed + matrix(map) * (point - &fixed)
        });
        assert!((mapped - position(end)).norm() < 1e-9, "the listed deformations do not land");
        // Only a limit that was set tight on purpose may slow the vehicle before the first deformation.
        let first = answer.deformations.iter().map(|map| map.t).fold(last(given).t, f64::min);
        assert_kept(given, &answer, if more.get("vehicle").is_some() { 0.0 } else { first });
    }
    Ok(answer)
}

fn moved(given: &[Sample], [dx, dy]: [f64; 2]) -> Value {
    json!({"x": last(given).x + dx, "y": last(given).y + dy})
}

fn assert_method(answer: &Adjusted, method: Method, count: usize) {
    assert_eq!((answer.method, answer.deformations.len()), (Some(method), count));
}

/// A left turn, a right turn and a straight, from rest to rest.
fn swerve(vehicle: Vehicle, dice: &mut Dice) -> Vec<Sample> {
    let turn = dice.between(0.2, 0.3);
    let legs =
        [(3.0, turn), (2.0, turn), (3.0, -turn), (3.0, -turn), (2.0, 0.0)].map(|(time, turn)| leg(time, 2.0, turn));
    vehicle.drive(vehicle.start(0.0), &[&legs[..], &[leg(3.0, 0.0, 0.0)]].concat(), 0.05)
}

#[test]
fn class_one_reaches_a_position_by_one_map() {
    for vehicle in CLASS_ONE {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 100, |dice| {
            let given = dice.trajectory(vehicle);
            let mut target = moved(&given, dice.shift(1.0));
            if let Some(z) = last(&given).z {
                target["z"] = json!(z + dice.between(-1.0, 1.0));
            }
            let answer = corrected(vehicle, &given, target, json!({"method": "one_map", "not_before": 1.5}))?;
            assert_kept(&given, &answer, 1.5);
            assert_method(&answer, Method::OneMap, 1);
            Ok(())
        });
    }
}

#[test]
fn class_one_reaches_a_pose_by_two_maps() {
    for vehicle in CLASS_ONE {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 100, |dice| {
            let given = dice.trajectory(vehicle);
            let mut target = moved(&given, dice.shift(1.0));
            target["heading"] = json!(last(&given).heading + 0.1 * dice.sign());
            corrected(vehicle, &given, target, json!({})).map(drop)
        });
    }
}

#[test]
fn one_shear_slides_the_end_along_a_tangent_between_two_samples() {
    for vehicle in CLASS_TWO {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 100, |dice| {
            let (given, way, length) = (swerve(vehicle, dice), dice.between(0.05, 0.3), dice.sign() * 0.6);
            let target = moved(&given, [length * way.cos(), length * way.sin()]);
            let answer = corrected(vehicle, &given, target, json!({"method": "one_shear"}))?;
            assert_method(&answer, Method::OneShear, 1);
            assert!(!answer.bent && answer.deformations[0].mu == Some(0.0));
            Ok(())
        });
    }
}

#[test]
fn one_shear_turns_the_end_on_the_spot() {
    for vehicle in CLASS_TWO {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 100, |dice| {
            let given = swerve(vehicle, dice);
            let target = json!({"heading": last(&given).heading + dice.between(-0.08, 0.08)});
            let answer = corrected(vehicle, &given, target, json!({"method": "heading_shear"}))?;
            assert_method(&answer, Method::HeadingShear, 1);
            assert!(!answer.bent);
            Ok(())
        });
    }
}

#[test]
fn two_shears_reach_a_position_and_three_a_pose() {
    for vehicle in CLASS_TWO {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 100, |dice| {
            let given = dice.trajectory(vehicle);
            let mut target = moved(&given, dice.shift(1.0));
            let answer =
                corrected(vehicle, &given, target.clone(), json!({"method": "two_shears", "not_before": 1.0}))?;
            assert_kept(&given, &answer, 1.0);
            assert_method(&answer, Method::TwoShears, 2);
            target["heading"] = json!(last(&given).heading + 0.1 * dice.sign());
            let answer = corrected(vehicle, &given, target, json!({"method": "three_shears"}))?;
            assert_method(&answer, Method::ThreeShears, 3);
            assert!(answer.deformations.iter().all(|map| (matrix(map).determinant() - 1.0).abs() < 1e-12));
            Ok(())
        });
    }
}

#[test]
fn the_callers_instants_are_used_and_the_timing_is_kept() {
    let cases = [(Car(0), &[0.52, 5.01, 9.3][..]), (Differential, &[0.52, 5.01]), (Unicycle, &[6.13])];
    for ((vehicle, instants), mut dice) in cases.into_iter().zip(Dice::each(3)) {
        let given = swerve(vehicle, &mut dice);
        let mut target = moved(&given, [0.3, 0.4]);
        if instants.len() == 3 {
            target["heading"] = json!(last(&given).heading + 0.03);
        }
        let answer = corrected(vehicle, &given, target, json!({"instants": instants})).unwrap();
        assert_eq!(answer.deformations.len(), instants.len());
        assert!(answer.deformations.iter().rev().zip(instants).all(|(map, t)| (map.t - t).abs() < 1e-9));
        assert!(!answer.retimed && !answer.bent);
        assert!(given.iter().all(|sample| answer.trajectory.iter().any(|kept| kept.t == sample.t)));
    }
}

#[test]
fn under_water_the_map_is_the_nearest_to_the_identity_and_the_roll_is_kept() {
    for mut dice in Dice::each(TRIALS) {
        let legs = [(0.2, 0.2), (-0.3, -0.1), (0.25, 0.3)].map(|(turn, other)| Leg { other, ..leg(5.0, 2.0, turn) });
        let given = Underwater.drive(Underwater.start(2.0), &[&legs[..], &[leg(2.0, 0.0, 0.0)]].concat(), 0.05);
        let shift = Vector3::from_fn(|_, _| dice.between(-2.0, 2.0));
        let (at, end) = (&given[dice.between(0.0, 60.0) as usize], position(last(&given)));
        let target = json!({"x": end[0] + shift.x, "y": end[1] + shift.y, "z": end[2] + shift.z});
        let answer = corrected(Underwater, &given, target, json!({"instants": [at.t]})).unwrap();

        // Each row of M − I must vanish on the tangent and move the end: the paper's pseudo-inverse.
        let (pitch, chord) = (at.pitch.unwrap(), &end - position(at));
        let tangent = [at.heading.cos() * pitch.cos(), at.heading.sin() * pitch.cos(), -pitch.sin()];
        let conditions = DMatrix::from_fn(2, 3, |row, i| if row == 0 { tangent[i] } else { chord[i] });
        let least =
            DMatrix::from_fn(3, 1, |i, _| shift[i]) * conditions.pseudo_inverse(1e-12).unwrap().column(1).transpose();
        assert!((matrix(&answer.deformations[0]) - DMatrix::identity(3, 3) - least).norm() < 1e-9);
        for sample in &given {
            let kept = answer.trajectory.iter().find(|kept| kept.t == sample.t).unwrap();
            assert!((kept.roll.unwrap() - sample.roll.unwrap()).abs() < 1e-12);
        }
    }
}

#[test]
fn the_straight_extension_sets_the_final_speed() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 100, |dice| {
            let (given, speed) = (swerve(vehicle, dice), dice.sign() * dice.between(0.5, 1.5));
            let target = json!({"speed": speed, "heading": last(&given).heading});
            let answer = corrected(vehicle, &given, target, json!({"method": "straight_extension"}))?;
            assert!(answer.method == Some(Method::StraightExtension) && !answer.deformations.is_empty());
            let on_straight = &answer.trajectory[answer.trajectory.len() - 4..];
            assert!(vehicle != Car(0) || on_straight.iter().all(|sample| sample.steer == Some(0.0)));
            Ok(())
        });
    }
}

#[test]
fn a_target_may_name_speed_and_steering_without_a_method() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 100, |dice| {
            let given = dice.trajectory(vehicle);
            let mut target = moved(&given, dice.shift(0.5));
            target["speed"] = json!(dice.between(-1.0, 3.0).max(0.0));
            if last(&given).steer.is_some() {
                target["steer"] = json!(dice.between(-0.2, 0.2));
            }
            corrected(vehicle, &given, target, json!({})).map(drop)
        });
    }
}

#[test]
fn a_straight_trajectory_is_bent_first() {
    for vehicle in all_vehicles() {
        let given = vehicle.drive(vehicle.start(2.0), &[leg(15.0, 2.0, 0.0)], 0.05);
        for [x, y] in [[30.0, 1.5], [31.0, 0.0], [28.0, -2.0]] {
            let answer = corrected(vehicle, &given, json!({"x": x, "y": y, "heading": 0}), json!({})).unwrap();
            assert!(answer.bent && (y == 0.0 || !answer.deformations.is_empty()), "{vehicle:?} to {x}, {y}");
        }
    }
}

#[test]
fn hitch_angles_are_closed_where_the_target_names_them_in_either_gear() {
    for (trailers, gear) in [(1, 1.0), (2, 1.0), (1, -1.0), (2, -1.0)] {
        assert_mostly(&format!("{trailers} trailers in gear {gear}"), TRIALS, 90, |dice| {
            let mut given = dice.trajectory(Car(trailers));
            if gear < 0.0 {
                let duration = last(&given).t;
                given.reverse();
                given.iter_mut().for_each(|at| (at.t, at.speed) = ((duration - at.t) * 1.5, -at.speed / 1.5));
            }
            let mut target = moved(&given, dice.shift(1.0));
            corrected(Car(trailers), &given, target.clone(), json!({}))?;
            let angles = last(&given).hitch_angles.iter().flatten().map(|angle| angle + dice.between(-0.03, 0.03));
            target["hitch_angles"] = angles.collect();
            corrected(Car(trailers), &given, target, json!({})).map(drop)
        });
    }
}

#[test]
fn timing_is_redone_only_where_a_limit_would_be_passed() {
    for vehicle in [Car(0), Differential, Unicycle] {
        let given = swerve(vehicle, &mut Dice::each(1).next().unwrap());
        let mut limited = vehicle.json();
        limited["limits"]["speed"] = json!(2.0);
        let farther = moved(&given, [1.5, 0.5]);
        let free = corrected(vehicle, &given, farther.clone(), json!({})).unwrap();
        assert!(!free.retimed && free.summary.duration == last(&given).t);
        assert!(free.trajectory.iter().any(|sample| sample.speed > 2.01));
        let slowed = corrected(vehicle, &given, farther, json!({"vehicle": limited})).unwrap();
        assert!(slowed.retimed && slowed.trajectory.iter().all(|sample| sample.speed <= 2.0 + 1e-6));
        assert!(slowed.summary.duration < 1.2 * last(&given).t);
    }
}

#[test]
fn a_target_that_is_met_or_tolerated_changes_nothing() {
    for (vehicle, mut dice) in all_vehicles().zip(Dice::each(9)) {
        let given = dice.trajectory(vehicle);
        let tolerant =
            json!({"x": last(&given).x + 0.3, "heading": 9.0, "tolerance": {"position": 0.5, "heading": 3.2}});
        for target in [json!({}), tolerant] {
            let answer = ask("correct", vehicle, json!({"trajectory": given, "target": target})).unwrap();
            assert!(answer.deformations.is_empty() && !answer.bent && !answer.retimed, "{vehicle:?}");
            assert!(difference(last(&given), last(&answer.trajectory)) < 1e-6);
        }
    }
}
