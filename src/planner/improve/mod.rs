//! Improving on the first path: more searches for other manoeuvres, shortcuts, and optimisation.

mod choose;
mod cut;
mod explore;
mod improver;
mod incumbent;
mod proposals;
mod queue;
mod refiner;
mod round;
mod shortcut;
mod sidestep;
mod sources;
mod task;
mod unhindering;
mod untangle;

use super::search::Searcher;
use super::steering::Segment;
use crate::problem::{Effort, Tolerance};
use crate::trajectory::{Gap, Path};
pub use choose::{choose, choose_quickly};
use explore::{glance, shortened};
pub use improver::SWITCH;
use improver::{FINENESS, Improver};
pub use refiner::Refiner;
pub use task::optimistic_candidates;

// Tuned, on parking and docking problems.
/// Shortcuts tried on a first path that shunts.
const TIDYING: usize = 5;
/// The work, for each body, that `balanced` spends on looking for a way that beats a hint.
const CHALLENGE_WORK: u64 = 5_000;
/// A hint is left as it is unless the optimiser brings it below this share of its cost. It may give up early
/// on what is not heading below the second.
const WORTH_CHANGING: [f64; 2] = [0.992, 0.97];

/// Paths that are better than `first`, best first.
pub fn improve(searcher: &mut Searcher, first: &Path) -> Vec<Path> {
    let mut improver = Improver::new(searcher, first);
    queue::serve(&mut improver);
    improver.incumbent.improvements()
}

/// The same, after only as much work as makes `first` meet the soft constraints.
pub fn meet_soft_constraints(searcher: &mut Searcher, first: &Path) -> Vec<Path> {
    let mut improver = Improver::new(searcher, first);
    if !improver.incumbent.soft_violation().is_slight() {
        improver.optimise(first, FINENESS);
    }
    improver.incumbent.improvements()
}

/// The same for a path that follows a hint, which stands unless another is much cheaper. A draft is only optimised.
pub fn challenge(searcher: &mut Searcher, hinted: &Path) -> Vec<Path> {
    let (problem, estimator) = (searcher.problem, searcher.steering().estimator);
    let mut improver = Improver::new(searcher, hinted);
    if problem.effort == Effort::Balanced && problem.previous.as_ref().is_some_and(|hint| hint.is_draft) {
        improver.optimise(hinted, FINENESS);
        return improver.incumbent.improvements();
    }
    let mut kept = Vec::new();
    if problem.effort == Effort::Best {
        improver.optimise(hinted, 2.5);
        kept.push(improver.incumbent.path().clone());
    }
    if problem.effort == Effort::Balanced {
        // The world may have changed so that the same manoeuvre can be driven better.
        let planned = improver.incumbent.rank();
        improver.wanted = WORTH_CHANGING[1];
        improver.optimise(hinted, FINENESS);
        if improver.incumbent.rank() < WORTH_CHANGING[0] * planned {
            kept.push(improver.incumbent.path().clone());
        }
    }
    let (to_beat, worthwhile) = (SWITCH * improver.incumbent.rank(), SWITCH * estimator.path(hinted));
    if problem.effort == Effort::Best {
        queue::serve(&mut improver);
    } else if least_estimate(improver.searcher, hinted) < worthwhile {
        let candidate = glance(improver.searcher, CHALLENGE_WORK * problem.rig.bodies.len() as u64, worthwhile);
        improver.optimise_candidates(candidate.as_slice(), 1.0);
    }
    if improver.incumbent.rank() < to_beat { improver.incumbent.improvements() } else { kept }
}

/// About the least estimate of any path between the ends of this one.
fn least_estimate(searcher: &Searcher, path: &Path) -> f64 {
    let (problem, steering) = (searcher.problem, searcher.steering());
    let apart = Gap::between(path.start(), path.end()).position;
    let straight = |sign: f64| steering.estimator.segments([Segment { length: sign * apart, curvature: 0.0 }], false);
    let is_exact = problem.tolerance == Tolerance::default() && !problem.is_committed();
    let open = steering.least_cost(&problem.start, &problem.goal).filter(|_| is_exact);
    straight(1.0).min(straight(-1.0)).max(open.map_or(0.0, |(cost, _)| 0.9 * cost))
}

/// A car's first path, after a few shortcuts. They cost about what they save in sampling and verifying.
pub fn tidied(searcher: &mut Searcher, path: Path) -> Path {
    if searcher.problem.rig.tows() || (path.cusps() < 2 && searcher.problem.world.is_plain()) {
        return path;
    }
    shortened(searcher, path, TIDYING).path
}
