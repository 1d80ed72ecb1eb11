//! Replacing a stretch that shunts by the best that a lattice has.
//!
//! In a cramped place, sampling nearly always gets through by shunting before it finds the one way with fewer cusps.

use crate::planner::guess::Rest;
use crate::planner::search::Searcher;
use crate::planner::steering::BoundaryState;
use crate::planner::tree::{Lattice, Root, Tree};
use crate::trajectory::{Gap, Path};
use crate::vehicle::Configuration;

// Tuned, on car parks. Lengths are in turning radii.
/// How far the stretch begins before the first cusp, and ends after the last.
const AROUND: [f64; 2] = [12.0, 3.0];
/// Cusps further apart than this belong to different places, which one lattice does not cover.
const SPREAD: f64 = 12.0;
/// How near to the rest of the path the lattice has to get, and in radians.
const MET: [f64; 2] = [0.12, 0.12];
const EXPANSIONS: usize = 20_000;

/// A guess for the optimiser with the same ends as `path`, from a lattice whose strides `turn` so far.
pub fn untangled(searcher: &mut Searcher, path: &Path, turn: f64) -> Option<Path> {
    let (problem, scales, deadline) =
        (searcher.problem.ending(path), searcher.steering().scales, searcher.deadline().clone());
    let (runs, distances, radius, count) = (path.runs(), path.distances(), scales.length, path.paces.len());
    let cusps = [runs.first()?.spans.end, runs.last()?.spans.start].map(|knot| distances[knot]);
    if cusps[1] - cusps[0] > SPREAD * radius {
        return None;
    }
    let [first, last] = [cusps[0] - AROUND[0] * radius, cusps[1] + AROUND[1] * radius]
        .map(|distance| distances.partition_point(|&at| at < distance).min(count));
    // The speed is left to the optimiser.
    let gear = if first == 0 { BoundaryState::of_start(&problem.start).gear } else { Some(runs[0].gear) };
    let root = Root { state: BoundaryState { gear, ..BoundaryState::at_rest(path.knots[first]) }, cost: 0.0 };
    let to_go = |config: &Configuration, _| {
        let gap = Gap::between(config, &path.knots[last]);
        ((gap.position - MET[0] * radius).max(0.0) + (gap.heading - MET[1]).max(0.0) * radius, 0)
    };
    let is_spent = |expansions: usize| expansions >= EXPANSIONS || deadline.has_passed();
    let lattice = Lattice { turn, is_thorough: true, is_spent: &is_spent, to_go };
    let tree = Tree::new(false, radius, [root]);
    searcher.grower.face(&tree);
    let (_, found) = lattice.search(&mut searcher.grower, &tree, &[(0, 0)])?;
    (to_go(found.path.end(), 0).0 == 0.0).then(|| {
        let mut guess = path.slice(0..first);
        guess.append(&problem.rig, &found.path);
        guess.append(&problem.rig, &path.slice(last..count));
        Rest { path: guess, duration: None }.fitted(&problem, &scales)
    })
}
