//! Planning again: keeping to an earlier plan's manoeuvre, or rolling into the goal, without a search.

use super::guess::{Rest, coast, deformed, with_pull_up};
use super::search::Searcher;
use super::steering::Steering;
use crate::optimise::{Cost, SoftViolation, SolverOptions};
use crate::order::Extremes;
use crate::problem::{Effort, Problem, Via};
use crate::trajectory::{Path, TimedPath};

// Tuned, on disturbed plans and on paths of arcs and straights.
/// Iterations of the optimiser on an earlier trajectory, and on a bare path.
const DESCENTS: [usize; 2] = [4, 14];
/// A deformed trajectory stands if it takes at most this factor longer than was planned, and this many seconds.
const LATE: [f64; 2] = [1.01, 0.05];
/// A timetable is dropped if the path takes less than this share of its time without it.
const NEEDLESS: f64 = 0.9;
/// How far a rig pulls forward if it cannot go on reversing, in manoeuvring lengths.
const PULL_UP: f64 = 0.3;
/// A trajectory that costs this many times its estimate has never been optimised.
const UNPOLISHED: f64 = 1.2;

/// The earlier plan, fitted to the new start, goal and world; none if there is none, or it is of no use.
pub fn follow_hint(searcher: &mut Searcher) -> Option<TimedPath> {
    let (hint, steering) = (searcher.problem.previous.as_deref()?, *searcher.steering());
    let problem = &*searcher.problem.ending(&hint.path);
    let rest =
        Rest::of(problem, &steering.scales, hint).filter(|rest| passes_near_vias(problem, &rest.path, &steering))?;
    let cost = Cost::natural(problem, &steering.scales);
    let as_planned = rest.duration.and_then(|planned| {
        let path = deformed(problem, &rest.path)
            .filter(|path| problem.keeps_stations(path) && searcher.joiner.checker.allows(path))?;
        let timed = without_needless_waits(problem, path)?;
        let pauses =
            if problem.has_traffic() { 0.0 } else { timed.path.cusps() as f64 * problem.rig.limits.gear_change_time };
        Some((timed.profile.duration() + pauses <= LATE[0] * planned + LATE[1], timed))
    });
    let rank = |timed: &TimedPath| cost.of(problem, timed) * SoftViolation::of(problem, timed).factor();
    let is_unpolished = |timed: &TimedPath| cost.of(problem, timed) > UNPOLISHED * steering.estimator.path(&timed.path);
    if let Some((true, timed)) = &as_planned
        && (problem.effort == Effort::First || !is_unpolished(timed))
        && SoftViolation::of(problem, timed).is_slight()
    {
        return as_planned.map(|(_, timed)| timed);
    }
    let guess = rest.fitted(problem, &steering.scales);
    let is_rough = rest.duration.is_none() || as_planned.as_ref().is_some_and(|(_, timed)| is_unpolished(timed));
    let mut optimise = |guess: &Path, descents: usize| {
        searcher.optimiser.optimise(guess, SolverOptions { cost: Some(cost), descents, fineness: 1.0 })
    };
    let pull_up = PULL_UP * steering.manoeuvring_length();
    let optimised = optimise(&guess, DESCENTS[usize::from(is_rough)])
        .or_else(|| optimise(&with_pull_up(problem, &guess, pull_up)?, 2 * DESCENTS[1]));
    optimised.into_iter().chain(as_planned.map(|(_, timed)| timed)).least_by(rank)
}

/// The timed path, without its timetable if what that waited for has gone.
fn without_needless_waits(problem: &Problem, path: Path) -> Option<TimedPath> {
    let hurried = path.due().and_then(|due| {
        problem
            .timed(Path { timetable: Vec::new(), ..path.clone() })
            .filter(|timed| timed.profile.duration() < NEEDLESS * due)
    });
    hurried.or_else(|| problem.timed(path))
}

/// One that is to be dragged far to a via point was made for another job.
fn passes_near_vias(problem: &Problem, path: &Path, steering: &Steering) -> bool {
    let is_near = |(knot, via): (usize, &Via)| {
        via.miss(&path.knots[knot], steering.scales.length) < steering.manoeuvring_length()
    };
    problem.via_knots(path).is_some_and(|knots| knots.into_iter().zip(problem.via.iter()).all(is_near))
}

/// The way into the goal's tolerance for a vehicle that only has to brake, or to roll on a little.
pub fn roll_in(problem: &Problem, searcher: &mut Searcher) -> Option<TimedPath> {
    let scales = searcher.steering().scales;
    let timed =
        coast(problem, &scales, &mut searcher.joiner.checker).filter(|timed| problem.keeps_stations(&timed.path))?;
    let only_brakes = timed.path.length() <= problem.braking_distances()[0] + problem.goal().tolerance.position;
    (only_brakes || SoftViolation::of(problem, &timed).is_slight()).then_some(timed)
}
