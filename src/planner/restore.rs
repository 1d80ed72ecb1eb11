//! Joins that leave a jump, which the optimiser spreads along both branches.

use std::num::NonZero;

use super::steering::Steering;
use super::tree::{MET, Tree};
use crate::geometry::wrap;
use crate::optimise::{Optimiser, SolverOptions};
use crate::order::Extremes;
use crate::problem::{End, Problem, Tolerance};
use crate::trajectory::{Gap, Path};
use crate::vehicle::Configuration;

// Tuned, on generated lanes and mazes.
/// How far to each side of its jumps the optimiser may change a path, in manoeuvring lengths.
const REACH: f64 = 3.0;
/// Nodes of the other tree that are compared with a node.
const NEIGHBOURS: NonZero<usize> = NonZero::new(6).unwrap();

/// The path through a node of one tree and the most alike of the other, if they differ by less than `jump`, and how
/// far along it they are. In a tight place, no bridge fits between two such nodes.
pub fn overlay(steering: &Steering, trees: &[Tree; 2], (side, node): (usize, usize), jump: f64) -> Option<(Path, f64)> {
    let (Steering { rig, scales, .. }, config) = (*steering, trees[side].nodes[node].state.config);
    let mismatch = |other: &usize| {
        let gap = Gap::between(&config, &trees[1 - side].nodes[*other].state.config);
        (gap.position / scales.length * MET[1] / MET[0]).max(gap.heading).max(gap.hitch_angle)
    };
    let near = trees[1 - side].several_nearest(config.frame, NEIGHBOURS);
    let other = near.least_by(mismatch).filter(|other| mismatch(other) < jump)?;
    let nodes = if side == 0 { [node, other] } else { [other, node] };
    let [mut path, second] = [0, 1].map(|side| trees[side].branch(rig, nodes[side]));
    let at = path.length();
    path.append(rig, &second.reversed());
    let (last, heading) = (path.paces.len(), path.end().heading);
    path.knots[last] = Configuration { heading: heading + wrap(second.start().heading - heading), ..*second.start() };
    Some((path, at))
}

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
        return optimiser.optimise(path, SolverOptions::RESTORE);
    }
    // The vehicle is taken to stand at each end of the window that is not one of the whole.
    let at = |knot: usize| End { config: path.knots[knot], speed: 0.0 };
    let (goal, tolerance) = if end < last { (at(end), Tolerance::default()) } else { (whole.goal, whole.tolerance) };
    let window = Problem { goal, tolerance, ..whole.starting_at(if first > 0 { at(first) } else { whole.start }) };
    let mut local = Optimiser::new(&window, optimiser.deadline.clone());
    let optimised = local.optimise(&path.slice(first..end), SolverOptions::RESTORE);
    optimiser.work += local.work;
    let mut spliced = path.slice(0..first);
    spliced.append(&whole.rig, &optimised?);
    if end < last {
        spliced.append(&whole.rig, &path.slice(end..last));
    }
    Some(spliced)
}
