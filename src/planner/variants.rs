//! Problems near the real one, whose solutions are guesses for the optimiser.

use super::ends;
use super::search::Searcher;
use super::steering::Steering;
use crate::optimise::planning_checker;
use crate::problem::{Problem, Wishes};

/// Runs `search` on the car alone, turning as sharply as its rig can for a moment.
///
/// A rig's trees turn only as tightly as it can keep up, and so miss the manoeuvres that need a brief swing.
pub fn unhitched<T>(real: &mut Searcher, search: impl FnOnce(&mut Searcher) -> T) -> T {
    let (of_rig, mut random) = (*real.steering(), real.random.fork());
    let problem = Problem { rig: real.problem.rig.unhitched(), ..real.problem.clone() };
    let of_car = Steering::new(&problem);
    let sharpest = (of_rig.turns[1] * random.between(1.0, 2.0)).min(of_car.turns[1]);
    let steering = Steering { turns: [0.7 * sharpest, sharpest], scales: of_rig.scales, ..of_car };
    search(&mut Searcher::new(
        &problem,
        steering,
        planning_checker(&problem),
        real.goals.clone(),
        random,
        real.deadline(),
    ))
}

/// Runs `search` on the problem in which the wishes are requirements, as far as the ends meet them.
pub fn cautious<T>(real: &mut Searcher, search: impl FnOnce(&mut Searcher) -> T) -> T {
    let (whole, mut random) = (real.problem, real.random.fork());
    let mut rig = whole.wishes.reserve.rig(&whole.rig);
    for end in [&whole.start.config, &whole.goal.config] {
        rig.limits.steer = rig.limits.steer.max(end.steer.abs());
        for (trailer, angle) in rig.trailers.iter_mut().zip(end.hitches) {
            trailer.max_hitch_angle = trailer.max_hitch_angle.max(angle.abs());
        }
    }
    let problem = Problem { rig, tolerance: whole.wished_tolerance(), wishes: Wishes::default(), ..whole.clone() };
    let (steering, mut checker, margin) = (Steering::new(&problem), planning_checker(&problem), whole.wishes.margin);
    for (end, room) in [&whole.start, &whole.goal].into_iter().zip(whole.end_rooms()).filter(|(_, room)| *room < margin)
    {
        let least = checker.room.margin.max(0.5 * room - 0.01 * margin);
        checker.ease_near(end.config.frame.position, 1.5 * steering.manoeuvring_length(), least);
    }
    checker.room.margin = checker.room.margin.max(margin);
    let goals = ends::goals(&problem, &mut random, real.deadline()).unwrap_or_else(|_| real.goals.clone());
    search(&mut Searcher::new(&problem, steering, checker, goals, random, real.deadline()))
}
