//! Whole solves: what they converge to, from where, and the reasons that they give for stopping.

use std::f64::consts::TAU;

use serde_json::json;

use super::{problem, robot};
use crate::affine::tests::Dice;
use crate::deadline::Deadline;
use crate::optimise::stages::Stages;
use crate::optimise::{Cost, Failure, Optimised, Optimiser, Scales, SolverOptions, Stop, planning_checker, windows};
use crate::problem::{End, Goals, Problem, Via};
use crate::trajectory::{Path, TimedPath};
use crate::vehicle::{Pace, Span};

/// From the start to the goal through points that are scattered by up to `noise`, with headings that do not fit them.
fn rough_guess(problem: &Problem, dice: &mut Dice, noise: f64) -> Path {
    let (mut path, goal) = (Path::at(problem.start.config), problem.goal().end.config);
    let count = goal.frame.position.x as usize;
    for index in 1..count {
        let position = [index as f64, dice.within(noise)].into();
        let knot =
            problem.rig.configuration(position, dice.within(0.3 * noise), dice.within(0.3 * noise), Default::default());
        path.push(Pace::even(1.0), knot);
    }
    path.push(Pace::even(1.0), goal);
    path
}

fn straight(problem: &Problem) -> Path {
    let mut path = Path::at(problem.start.config);
    path.drive(&problem.rig, Span::even(problem.goal().end.config.frame.position.x, 0.0));
    path
}

fn solve(problem: &Problem, guess: &Path, descents: usize, cutoff: f64) -> Result<Optimised, Failure> {
    let options =
        SolverOptions { cost: Some(Cost::quickest(problem, &Scales::of(&problem.rig))), descents, fineness: 1.0 };
    Optimiser::new(problem, Deadline::start()).solve(guess, options, cutoff)
}

#[test]
fn a_rough_guess_converges_to_the_known_optimum() {
    let problem = problem(30.0, json!([]));
    for (seed, mut dice) in Dice::each(20).enumerate() {
        let optimised = solve(&problem, &rough_guess(&problem, &mut dice, 0.5), 30, f64::INFINITY).unwrap();
        // At 2 m/s, with a second lost in speeding up and one in braking.
        let duration = optimised.timed.profile.duration();
        assert!((17.0 - 1e-9..17.02).contains(&duration), "seed {seed}: {duration} s");
        assert_eq!(optimised.stop, Stop::Converged, "seed {seed}");
    }
}

#[test]
fn a_guess_through_an_obstacle_is_pushed_out_of_it() {
    for (seed, mut dice) in Dice::each(20).enumerate() {
        // The post reaches 0.2 to 0.8 m into the car's way.
        let centre = [15.0 + dice.within(3.0), dice.within(1.0).signum() * (0.9 + dice.within(0.3))];
        let problem = problem(30.0, json!([{"type": "circle", "center": centre, "radius": 0.5}]));
        let (guess, mut checker) = (straight(&problem), planning_checker(&problem));
        assert!(!checker.allows(&guess));
        let TimedPath { path, profile } = solve(&problem, &guess, 30, f64::INFINITY).unwrap().timed;
        assert!(checker.allows(&path) && profile.duration() < 17.1, "seed {seed}");
    }
}

#[test]
fn a_solve_says_why_it_stopped() {
    let open = problem(30.0, json!([]));
    let guess = rough_guess(&open, &mut Dice::each(1).next().unwrap(), 0.5);
    assert_eq!(solve(&open, &guess, 1, f64::INFINITY).unwrap().stop, Stop::IterationLimit);
    assert_eq!(solve(&open, &guess, 30, 15.0).err(), Some(Failure::Outdone));
    assert_eq!(solve(&open, &guess, 30, 17.1).err(), None);
    assert_eq!(solve(&open, &Path::at(open.start.config), 30, f64::INFINITY).err(), Some(Failure::UnusableGuess));

    let mut late = Optimiser::new(&open, Deadline::start().limited_to(0.0));
    let options = SolverOptions::from_guess(&open, &Scales::of(&open.rig));
    assert_eq!(late.solve(&guess, options, f64::INFINITY).err(), Some(Failure::OutOfTime));

    let gatepost = |y: f64| json!({"type": "circle", "center": [15.0, y], "radius": 1.0});
    let too_narrow = problem(30.0, json!([gatepost(1.6), gatepost(-1.6)]));
    assert_eq!(solve(&too_narrow, &straight(&too_narrow), 30, f64::INFINITY).err(), Some(Failure::Infeasible));
}

#[test]
fn a_route_of_ten_kilometres_is_optimised_in_windows() {
    let problem = problem(10_000.0, json!([]));
    let guess = rough_guess(&problem, &mut Dice::each(1).next().unwrap(), 0.2);
    let TimedPath { path, profile } = solve(&problem, &guess, 30, f64::INFINITY).unwrap().timed;
    assert!(problem.goal().tolerance.accepts(&problem.goal().end.config, path.end()));
    assert!((5_002.0..5_005.0).contains(&profile.duration()), "{} s", profile.duration());
}

#[test]
fn a_window_does_not_inherit_the_stop_that_the_last_one_ended_in() {
    let mut problem = problem(100.0, json!([]));
    let (scales, mut guess) = (Scales::of(&problem.rig), Path::at(problem.start.config));
    for steer in [0.05, -0.05, -0.05, 0.05, 0.05, -0.05, -0.05, 0.05, 0.0] {
        guess.drive(&problem.rig, Span::even(10.0, steer));
    }
    problem.goals = Goals::at(End { config: *guess.end(), speed: 0.0 });
    let (ends, mut least_speeds) = ([1, 2, 3].map(|third| third * guess.paces.len() / 3), Vec::new());
    let optimised = windows::one_by_one(&problem, &scales, &guess, &ends, |window, guess| {
        let (speeds, distances) = (window.time_within(guess, &[]).unwrap().speeds, guess.distances());
        let under_way = speeds.iter().zip(distances).filter(|(_, at)| (2.0..guess.length() - 2.0).contains(at));
        least_speeds.push(under_way.map(|(speed, _)| *speed).fold(f64::INFINITY, f64::min));
        solve(window, guess, 30, f64::INFINITY)
    });
    assert!(optimised.is_ok());
    assert!(least_speeds.len() == 3 && least_speeds.iter().all(|&speed| speed > 0.1), "{least_speeds:?}");
}

#[test]
fn the_seams_of_a_recorded_route_do_not_add_up() {
    let (mut problem, mut dice) = (problem(200.0, json!([])), Dice::each(1).next().unwrap());
    let wave = |x: f64| (2.0 - 2.0 * (TAU * x / 50.0).cos(), (2.0 * TAU / 50.0 * (TAU * x / 50.0).sin()).atan());
    let (mut guess, mut vias) = (Path::at(problem.start.config), Vec::new());
    for x in (1..=2_000).map(|step| f64::from(step) / 10.0) {
        let (y, heading) = wave(x);
        let knot = problem.rig.configuration([x, y].into(), heading, 0.0, Default::default());
        guess.push(Pace::even((knot.frame.position - guess.end().frame.position).norm()), knot);
        vias.push(Via { radius: 0.3, ..Via::at([x, y + dice.within(0.1)].into()) });
    }
    problem.via = vias[..1_990].into();
    let path = solve(&problem, &guess, 8, f64::INFINITY).unwrap().timed.path;
    let miss =
        |index: usize| problem.rig.drive(&path.knots[index], path.span(index)).heading - path.knots[index + 1].heading;
    // Only the last seam has nowhere to pass its gap on to.
    let missed: f64 = (0..path.paces.len() - 10).map(|index| miss(index).abs()).sum();
    assert!(missed < 1e-4, "{missed}");
}

#[test]
fn stages_are_halved_where_one_command_cannot_get_round_a_graze() {
    let wall = |y: f64| json!({"type": "polyline", "points": [[-5.0, y], [20.0, y]]});
    for right in [0.93, 0.94, 0.96, 1.0, 1.1] {
        // The car is turning towards the left wall, which it misses by millimetres if it steers back at once.
        let mut problem = problem(60.0, json!([wall(1.145), wall(-right)]));
        let mut guess = straight(&problem);
        guess.knots[0] = problem.rig.steered(guess.start(), 0.3);
        problem.start = End { config: guess.knots[0], speed: 2.0 };
        let cost = Some(Cost::quickest(&problem, &Scales::of(&problem.rig)));
        let options = SolverOptions { cost, descents: 30, fineness: 0.45 };
        let timed = Optimiser::new(&problem, Deadline::start()).optimise(&guess, options);
        let duration = timed.map(|timed| timed.profile.duration());
        assert!(duration.is_some_and(|duration| duration < 32.0), "{duration:?} with a wall {right} m to the right");
    }
}

#[test]
fn a_spin_through_a_change_of_gear_keeps_its_sense() {
    for has_via in [false, true] {
        let mut problem = robot(2.0, json!([]));
        let (rig, mut guess) = (problem.rig.clone(), Path::at(problem.start.config));
        for (length, steer) in [(6.0, 0.0), (0.5, rig.lock()), (-0.5, -rig.lock()), (-4.0, 0.0)] {
            if has_via && length == -0.5 {
                problem.via =
                    [Via { heading: Some(guess.end().heading), ..Via::at(guess.end().frame.position) }].into();
            }
            guess.steer_to(&rig, steer);
            guess.drive(&rig, Span::even(length, steer));
        }
        problem.goals = Goals::at(End { config: *guess.end(), speed: 0.0 });
        let profile = problem.time_within(&guess, &[]).unwrap();
        let stages = Stages::cut(&problem, &Scales::of(&rig), &guess, &profile, 1.0).unwrap();
        assert!(stages.configs.iter().all(|config| config.steer >= 0.0), "it only ever turns left");
        let duration = solve(&problem, &guess, 30, f64::INFINITY).map(|optimised| optimised.timed.profile.duration());
        assert!(duration.is_ok_and(|duration| duration < profile.duration()), "{duration:?}");
    }
}
