//! Making a path that nearly ends at its goal end there.

use crate::affine::{GapFill, worst_residual};
use crate::geometry::wrap;
use crate::problem::Problem;
use crate::trajectory::{Gap, Path};
use crate::vehicle::Configuration;
use crate::verify::STEP;

/// A gap below this, in metres and radians, is as small as the error of integrating one span.
pub const HAIR: f64 = 0.5 * STEP;
/// The most spans that each take a hair of a gap.
const HAIRS: usize = 6;
/// A gap of this many wheelbases makes no difference to anything that was optimised for.
const NEXT_TO: f64 = 1e-3;
/// The share of its curvature that a span may change by, where a moving end is near the lateral limit.
const CURVATURE_STEP: f64 = 0.01;

/// `driven`, closed onto `end` by the affine fill, if that can be timed.
pub fn weld(problem: &Problem, driven: Path, end: &Configuration) -> Option<Path> {
    let end = &tolerated(problem, &driven, end);
    if !problem.has_moving_end() {
        return sheared(problem, driven.clone(), end).or_else(|| spread(problem, driven, end));
    }
    let (driven, is_timed) = (finely_cut(problem, &driven), |path: &Path| problem.time(path).is_some());
    sheared(problem, driven.clone(), end).filter(is_timed).or_else(|| spread(problem, driven, end).filter(is_timed))
}

/// `end`, or else where `driven` ends, if that is next to it and the goal tolerates it.
fn tolerated(problem: &Problem, driven: &Path, end: &Configuration) -> Configuration {
    let (mut reached, last) = (*driven.end(), driven.paces.len());
    if problem.tolerance.position == 0.0 || Gap::between(&reached, end).position > NEXT_TO * problem.rig.wheelbase {
        return *end;
    }
    if problem.rig.tows() {
        let misses = driven.clone().tow(&problem.rig);
        let miss = misses.into_iter().find(|(knot, _)| *knot == last).map(|(_, miss)| miss).unwrap_or_default();
        reached.hitches = std::array::from_fn(|i| reached.hitches[i] + miss[i]);
    }
    problem.nearest_goal(&reached)
}

fn sheared(problem: &Problem, driven: Path, end: &Configuration) -> Option<Path> {
    let fill = GapFill::new(&problem.rig, [driven, Path::at(*end)], false);
    fill.close(&fill.corrections().next()?)
}

/// Shears have no hold on the last stretch before a goal, which is short and nearly straight. A state there is
/// itself on its way only to within the error of integration, and a gap of that size is left to the last spans.
fn spread(problem: &Problem, mut path: Path, end: &Configuration) -> Option<Path> {
    let (rig, reached, last) = (&problem.rig, *path.end(), path.paces.len());
    let (gap, count) = (Gap::between(&reached, end), last.min(HAIRS));
    // Between two stops, a tiny move must not be saved by calling it an error.
    let is_the_move = !problem.has_moving_end() && gap.position > NEXT_TO * path.length();
    if is_the_move || gap.position.max(gap.heading) > HAIR * count as f64 {
        return None;
    }
    path.knots[last].hitches = end.hitches;
    let misses = path.tow(rig);
    let hitches = misses.iter().find(|(knot, _)| *knot == last).map(|(_, miss)| *miss).unwrap_or_default();
    let (offset, turn) = (end.frame.position - reached.frame.position, wrap(end.heading - reached.heading));
    for (step, knot) in path.knots[last + 1 - count..].iter_mut().enumerate() {
        let share = (step + 1) as f64 / count as f64;
        let towed = std::array::from_fn(|i| knot.hitches[i] - share * hitches[i]);
        *knot = rig.configuration(knot.frame.position + share * offset, knot.heading + share * turn, knot.steer, towed);
    }
    path.knots[last] = Configuration { heading: reached.heading + turn, ..*end };
    let inner: Vec<_> = misses.iter().filter(|(knot, _)| *knot < last).copied().collect();
    (worst_residual(&inner) < HAIR && worst_residual(&misses) < HAIR * count as f64).then_some(path)
}

/// A span's tightest point limits the speed all along it, which a moving end may be unable to afford.
fn finely_cut(problem: &Problem, path: &Path) -> Path {
    let (distances, length, braking) = (path.distances(), path.length(), problem.braking_distances());
    let limits = problem.wished_limits();
    path.subdivided(&problem.rig, |index| {
        let [from, to] = [index, index + 1].map(|knot| path.knots[knot].curvature);
        let left = (braking[0] - distances[index]).max(braking[1] - (length - distances[index + 1]));
        let tightest = from.abs().max(to.abs());
        let is_near_limit = 2.0 * limits.accel * left * tightest > 0.9 * limits.lateral_accel;
        if is_near_limit { ((to - from).abs() / tightest / CURVATURE_STEP).ceil() as usize } else { 1 }
    })
}
