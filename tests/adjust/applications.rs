//! Moved targets, new obstacles, pushes and gaps, on random trajectories.

use kinoweld::adjust::{Adjusted, Sample, Solver};
use serde_json::json;

use super::support::*;

const TRIALS: u64 = 40;

fn assert_ends(answer: &Adjusted, start: &Sample, end: &Sample) {
    assert!(difference(&answer.trajectory[0], start) < 1e-9);
    assert!(difference(last(&answer.trajectory), end) < 1e-9, "{:?} is not {end:?}", last(&answer.trajectory));
}

fn somewhere(dice: &mut Dice, given: &[Sample], from: f64, to: f64) -> usize {
    (dice.between(from, to) * given.len() as f64) as usize
}

fn nearest(answer: &Adjusted, x: f64, y: f64) -> (&Sample, f64) {
    answer.trajectory.iter().map(|at| (at, (at.x - x).hypot(at.y - y))).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[test]
fn a_target_moved_by_a_metre_is_reached() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 95, |dice| {
            let given = dice.trajectory(vehicle);
            let (mut end, [dx, dy]) = (last(&given).clone(), dice.shift(1.0));
            (end.x, end.y, end.heading) = (end.x + dx, end.y + dy, end.heading + 0.1 * dice.sign());
            let target = json!({"x": end.x, "y": end.y, "heading": end.heading, "hitch_angles": end.hitch_angles});
            let answer = ask("correct", vehicle, json!({"trajectory": given, "target": target}))?;
            assert_ends(&answer, &given[0], &end);
            Ok(())
        });
    }
}

#[test]
fn a_post_on_the_path_is_steered_round() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 95, |dice| {
            let given = dice.trajectory(vehicle);
            let at = &given[somewhere(dice, &given, 0.45, 0.55)];
            let request =
                json!({"trajectory": given, "world": post(at, 0.2), "options": {"time_limit": 300, "effort": "first"}});
            let answer = ask("repair", vehicle, request)?;
            assert_ends(&answer, &given[0], last(&given));
            assert!(nearest(&answer, at.x, at.y).1 > 0.2 + 0.29);
            assert!(answer.solver == Solver::Deformation || matches!(vehicle, Car(1..)));
            Ok(())
        });
    }
}

#[test]
fn a_pushed_vehicle_gets_back_to_its_final_state() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 95, |dice| {
            let given = dice.trajectory(vehicle);
            let (mut state, [dx, dy]) = (given[somewhere(dice, &given, 0.0, 0.5)].clone(), dice.shift(0.3));
            (state.t, state.x, state.y) = (state.t + 0.013, state.x + dx, state.y + dy);
            (state.heading, state.speed) =
                (state.heading + dice.between(-0.02, 0.02), state.speed + dice.between(-0.1, 0.1));
            state.steer = state.steer.map(|steer| steer + dice.between(-0.02, 0.02));
            assert_ends(&ask("feedback", vehicle, json!({"trajectory": given, "state": state}))?, &state, last(&given));
            Ok(())
        });
    }
}

fn assert_second_follows(answer: &Adjusted, second: &[Sample]) {
    let later = answer.summary.duration - last(second).t;
    let tail = &answer.trajectory[answer.trajectory.len() - second.len()..];
    assert!(tail.iter().zip(second).all(|(a, b)| difference(a, b) < 1e-9 && (a.t - b.t - later).abs() < 1e-9));
}

#[test]
fn a_gap_is_filled_and_the_second_trajectory_is_left_as_it_is() {
    for vehicle in all_vehicles() {
        assert_mostly(&format!("{vehicle:?}"), TRIALS, 95, |dice| {
            let given = dice.trajectory(vehicle);
            let (cut, [dx, dy]) = (somewhere(dice, &given, 0.35, 0.55), dice.shift(0.5));
            let (first, mut second) = (&given[..cut], given[cut + somewhere(dice, &given, 0.0, 0.25)..].to_vec());
            second.iter_mut().for_each(|at| (at.x, at.y) = (at.x + dx, at.y + dy));
            let answer = ask("gap-fill", vehicle, json!({"first": first, "second": second, "not_before": 0.3}))?;
            assert_kept(first, &answer, 0.3);
            assert_ends(&answer, &first[0], last(&second));
            assert_second_follows(&answer, &second);
            assert_eq!(answer.joins.len(), 1);
            Ok(())
        });
    }
}

#[test]
fn a_gap_is_crossed_on_straights_that_blend_any_two_speeds() {
    for vehicle in all_vehicles() {
        for [from, to] in [[2.0, 1.0], [0.0, 0.0], [0.0, 2.0], [2.0, 0.0], [1.0, -1.0]] {
            let legs = [leg(4.0, 2.0, 0.3), leg(4.0, 2.0, -0.3), leg(3.0, from, -0.1)];
            let first = vehicle.drive(vehicle.start(2.0), &legs, 0.05);
            let mut second = vehicle.drive(last(&first).clone(), &[leg(2.0, 2.0, 0.0), leg(2.0, to, 0.1)], 0.05);
            second = vehicle.drive(last(&second).clone(), &[leg(2.0, to + 0.5_f64.copysign(to), 0.1)], 0.05);
            second.iter_mut().for_each(|at| at.y += 0.4);
            let answer = ask("gap-fill", vehicle, json!({"first": first, "second": second}));
            let answer = answer.unwrap_or_else(|error| panic!("{vehicle:?} from {from} to {to}: {error}"));
            assert_second_follows(&answer, &second);
            assert!(
                vehicle != Car(0) || (answer.joins[0].deformations.len() == 3 && answer.joins[0].blend.length > 0.5)
            );
        }
    }
}

#[test]
fn trajectories_that_meet_already_are_only_put_together() {
    for (vehicle, mut dice) in all_vehicles().zip(Dice::each(9)) {
        let given = dice.trajectory(vehicle);
        let answer = ask("gap-fill", vehicle, json!({"first": given[..=100], "second": given[100..]})).unwrap();
        assert!(answer.deformations.is_empty() && (answer.summary.duration - last(&given).t).abs() < 1e-9);
    }
}

#[test]
fn one_obstacle_after_another_is_avoided_by_deformation_and_the_start_is_kept() {
    for vehicle in all_vehicles() {
        let given = vehicle.drive(vehicle.start(2.0), &[leg(50.0, 2.0, 0.0)], 0.05);
        let posts = [[25.0, 0.2], [50.0, -0.3], [72.0, 0.0]];
        let obstacles = posts.map(|center| json!({"type": "circle", "center": center, "radius": 0.7}));
        let request =
            json!({"trajectory": given, "world": {"obstacles": obstacles, "clearance": 0.1}, "not_before": 3.01});
        let answer = ask("repair", vehicle, request).unwrap();
        assert_eq!(answer.solver, Solver::Deformation, "{vehicle:?}");
        assert_kept(&given, &answer, 3.0);
        assert_ends(&answer, &given[0], last(&given));
        assert!(posts.iter().all(|&[x, y]| nearest(&answer, x, y).1 > 0.7 + 0.1 + 0.29));
    }
}

#[test]
fn via_poses_lead_through_a_doorway() {
    for vehicle in all_vehicles() {
        let given = vehicle.drive(vehicle.start(2.0), &[leg(30.0, 2.0, 0.0)], 0.05);
        let walls = [[-20.0, 1.3], [4.7, 20.0]].map(|[a, b]| json!({"type": "polyline", "points": [[30, a], [30, b]]}));
        let via = json!([{"x": 30, "y": 3, "heading": 0.05}]);
        let answer =
            ask("repair", vehicle, json!({"trajectory": given, "world": {"obstacles": walls}, "via": via})).unwrap();
        let (door, distance) = nearest(&answer, 30.0, 3.0);
        assert!(distance < 1e-9 && (door.heading - 0.05).abs() < 1e-9, "{vehicle:?} passes at {door:?}");
        assert_eq!(answer.solver, Solver::Deformation, "{vehicle:?}");
        assert_ends(&answer, &given[0], last(&given));
    }
}

#[test]
fn the_planner_takes_over_where_a_car_has_to_turn_back() {
    let given = Car(0).drive(Car(0).start(0.0), &[leg(3.0, 2.0, 0.0), leg(8.0, 2.0, 0.0), leg(3.0, 0.0, 0.0)], 0.05);
    let trap = json!({"obstacles": [{"type": "polyline", "points": [[-3, 3], [12, 3], [12, -3], [-3, -3]]}]});
    let request =
        json!({"trajectory": given, "world": trap, "not_before": 2, "options": {"time_limit": 300, "effort": "first"}});
    let answer = ask("repair", Car(0), request).unwrap();
    assert!(answer.solver == Solver::Planner && answer.summary.cusps > 0);
    assert_kept(&given, &answer, 2.0);
    assert_ends(&answer, &given[0], last(&given));
}
