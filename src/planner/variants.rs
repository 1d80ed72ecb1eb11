//! Problems near the real one, whose solutions are guesses for the optimiser.

use super::ends;
use super::random::Random;
use super::search::Searcher;
use super::steering::Steering;
use crate::optimise::planning_checker;
use crate::problem::{Goal, Problem, SoftConstraints};
use crate::vehicle::{Gear, Limits};

// How optimistic to be. Tuned, on replanning from the states of random plans.
/// Factors on the curvature at full lock, and on the steering rate.
const SHARPER: [f64; 2] = [1.1, 1.3];
const QUICKER: [f64; 2] = [3.0, 10.0];
/// The factor on braking.
const HARDER: f64 = 1.15;
/// How far a body may overlap an obstacle, in widths of the car.
const SLIMMER: f64 = 0.04;

/// The room that a path needs for the optimiser to be sure of it, in widths of the car. Tuned.
const WORKABLE: f64 = 0.02;

/// Runs `search` on the car alone, turning as sharply as its rig can for a moment.
///
/// A rig's trees turn only as tightly as it can keep up, and so miss the manoeuvres that need a brief swing.
pub fn unhitched<T>(real: &mut Searcher, search: impl FnOnce(&mut Searcher) -> T) -> T {
    let (of_rig, mut random) = (*real.steering(), real.random.fork());
    let mut problem = Problem { rig: real.problem.rig.unhitched(), ..real.problem.clone() };
    if problem.is_committed() {
        hasten(&mut problem.rig.limits, &mut random);
    }
    let of_car = Steering::new(&problem);
    let sharpest = (of_rig.turns[1] * random.between(1.0, 2.0)).min(of_car.turns[1]);
    let steering = Steering { turns: [0.7 * sharpest, sharpest], scales: of_rig.scales, ..of_car };
    let mut variant =
        Searcher::new(&problem, steering, planning_checker(&problem), real.roots.clone(), random, real.deadline());
    variant.guide = real.guide.clone();
    on_behalf(real, variant, search)
}

/// Runs `search` for a vehicle that is a little nimbler and slimmer than the real one.
///
/// A vehicle in motion is committed. If it is on an optimised plan, its only good way on is at the limits and
/// grazes obstacles, where no word or shear can follow. This finds paths beside that one.
pub fn optimistic<T>(real: &mut Searcher, search: impl FnOnce(&mut Searcher) -> T) -> T {
    let (mut problem, mut random, of_real) = (real.problem.clone(), real.random.fork(), *real.steering());
    let rig = &mut problem.rig;
    hasten(&mut rig.limits, &mut random);
    let sharper = random.between(SHARPER[0], SHARPER[1]);
    rig.limits.steer =
        if rig.is_differential { sharper * rig.limits.steer } else { rig.steer_for(sharper * rig.max_curvature()) };
    rig.trailers.iter_mut().for_each(|trailer| trailer.max_hitch_angle *= sharper.sqrt());
    let turns = [of_real.turns[0], Steering::new(&problem).turns[1]];
    let mut checker = planning_checker(&problem);
    checker.room.margin = -random.between(0.0, SLIMMER) * problem.rig.width();
    let steering = Steering { rig: &problem.rig, turns, ..of_real };
    let mut variant = Searcher::new(&problem, steering, checker, real.roots.clone(), random, real.deadline());
    variant.guide = real.guide.clone();
    on_behalf(real, variant, search)
}

/// Runs `search` as if nothing moved.
pub fn unhindered<T>(real: &mut Searcher, search: impl FnOnce(&mut Searcher) -> T) -> T {
    let (problem, random) = (Problem { epoch: None, ..real.problem.clone() }, real.random.fork());
    let (steering, checker) = (Steering::new(&problem), planning_checker(&problem));
    let mut variant = Searcher::new(&problem, steering, checker, real.roots.clone(), random, real.deadline());
    variant.guide = real.guide.clone();
    on_behalf(real, variant, search)
}

/// Runs `search` for only these goals, if any of them is free.
pub fn among<T>(real: &mut Searcher, goals: &[Goal], search: impl FnOnce(&mut Searcher) -> T) -> Option<T> {
    let problem =
        (!goals.is_empty()).then(|| Problem { seed: real.random.seed(), ..real.problem.among(goals.to_vec()) })?;
    let narrowed = Searcher::of(&problem, real.deadline()).ok()?;
    Some(on_behalf(real, narrowed, search))
}

/// Runs a search, and counts its work as that of the `real` searcher.
fn on_behalf<T>(real: &mut Searcher, mut variant: Searcher, search: impl FnOnce(&mut Searcher) -> T) -> T {
    let before = variant.work();
    let found = search(&mut variant);
    real.delegated += variant.work() - before;
    found
}

/// Raises the limits that timing decides, and that on steering per metre.
fn hasten(limits: &mut Limits, random: &mut Random) {
    limits.steer_rate *= random.between(QUICKER[0], QUICKER[1]);
    limits.lateral_accel *= HARDER * HARDER;
    limits.accel *= HARDER;
    limits.brake *= HARDER;
    limits.jerk = f64::INFINITY;
    limits.steer_per_metre = f64::INFINITY;
}

/// Runs `search` on the problem in which the soft constraints and some room to work in are hard, as far as the ends
/// meet them.
pub fn cautious<T>(real: &mut Searcher, search: impl FnOnce(&mut Searcher) -> T) -> T {
    let (whole, mut random) = (real.problem, real.random.fork());
    let mut rig = whole.soft.reserve.rig(&whole.rig);
    rig.limits.reverse_speed = whole.top_speed(Gear::Reverse);
    for (end, _) in whole.goals.iter().map(|goal| goal.end).chain([whole.start]).map(|end| end.in_time(&whole.rig)) {
        rig.limits.steer = rig.limits.steer.max(end.steer.abs());
        for (trailer, angle) in rig.trailers.iter_mut().zip(end.hitches) {
            trailer.max_hitch_angle = trailer.max_hitch_angle.max(angle.abs());
        }
    }
    let narrowed = |goal: Goal| Goal { tolerance: goal.tolerance.scaled(1.0 - whole.soft.reserve.tolerance), ..goal };
    let problem = Problem { rig, goals: whole.goals.map(narrowed), soft: SoftConstraints::default(), ..whole.clone() };
    let (steering, mut checker) = (Steering::new(&problem), planning_checker(&problem));
    let margin = whole.soft.margin.max(WORKABLE * whole.rig.width());
    let ends = whole.goals.iter().map(|goal| goal.end).chain([whole.start]);
    let rooms = ends.map(|end| (end, whole.world.room(&whole.rig, &end.config, margin).max(0.0)));
    for (end, room) in rooms.filter(|(_, room)| *room < margin) {
        let least = checker.room.margin.max(0.5 * room - 0.01 * margin);
        checker.ease_near(end.config.frame.position, 1.5 * steering.manoeuvring_length(), least);
    }
    checker.room.margin = checker.room.margin.max(margin);
    let roots = ends::roots(&problem, &mut random, real.deadline()).unwrap_or_else(|_| real.roots.clone());
    let variant = Searcher::new(&problem, steering, checker, roots, random, real.deadline());
    on_behalf(real, variant, search)
}
