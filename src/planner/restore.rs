//! Joins that leave a jump in the hitch angles, which the optimiser spreads along both branches.

use crate::optimise::{Optimiser, SolverOptions};
use crate::problem::{End, Goals, Problem};
use crate::trajectory::Path;

/// How far to each side of its jumps the optimiser may change a path, in manoeuvring lengths. Tuned.
const REACH: f64 = 3.0;

/// Closes the jumps that lie between two distances along a path, and leaves the rest of a long one alone.
pub fn restore(
    whole: &Problem,
    optimiser: &mut Optimiser,
    path: &Path,
    [from, to]: [f64; 2],
    unit: f64,
) -> Option<Path> {
    let (distances, reach) = (path.distances(), REACH * unit);
    let (braking, last) = (whole.braking_distances(), path.paces.len());
    let knot_at = |distance: f64| distances.partition_point(|&at| at < distance);
    let first = if from - reach > braking[0] + reach { knot_at(from - reach) } else { 0 };
    let is_far = to + reach < distances[last] - braking[1] - reach;
    let end = if is_far { knot_at(to + reach) } else { last };
    if (first, end) == (0, last) {
        return optimiser.optimise(path, SolverOptions::RESTORE).map(|timed| timed.path);
    }
    // The vehicle is taken to stand at each end of the window that is not one of the whole.
    let at = |knot: usize| End { config: path.knots[knot], speed: 0.0 };
    let goals = if end < last { Goals::at(at(end)) } else { whole.goals.clone() };
    let window = Problem { goals, ..whole.starting_at(if first > 0 { at(first) } else { whole.start }) };
    let mut local = Optimiser::new(&window, optimiser.deadline.clone());
    let optimised = local.optimise(&path.slice(first..end), SolverOptions::RESTORE);
    optimiser.work += local.work;
    let mut spliced = path.slice(0..first);
    spliced.append(&whole.rig, &optimised?.path);
    if end < last {
        spliced.append(&whole.rig, &path.slice(end..last));
    }
    Some(spliced)
}
