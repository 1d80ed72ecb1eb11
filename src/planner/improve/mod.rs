//! Improving on the first path: more searches for other manoeuvres, shortcuts, and optimisation.

mod agenda;
mod choose;
mod cut;
mod explore;
mod incumbent;
mod proposals;
mod queue;
mod round;
mod shortcut;
mod sidestep;
mod sources;
mod task;
mod unhindering;
mod untangle;

use super::search::Searcher;
use super::steering::Segment;
use crate::optimise::SoftViolation;
use crate::problem::Tolerance;
use crate::trajectory::{Gap, Path, TimedPath};
pub use agenda::Way;
pub use choose::{choose, choose_quickly};
pub use explore::USUAL_SHORTENING;
use explore::{glance, shortened};
use proposals::{POLISHING, SPREADS};
pub use queue::Queue;
pub use shortcut::Candidate;
pub use task::optimistic_candidates;

// Tuned, on parking and docking problems.
/// A hint's manoeuvre is given up for one that costs less than this share of it.
pub const SWITCH: f64 = 0.85;
/// Shortcuts tried on a first path that shunts.
const TIDYING: usize = 5;
/// The work, for each body, that `balanced` spends on looking for a way that beats a hint.
const CHALLENGE_WORK: u64 = 5_000;
/// A hint is left as it is unless the optimiser brings it below this share of its cost. It may give up early
/// on what is not heading below the second.
const WORTH_CHANGING: [f64; 2] = [0.992, 0.97];

/// Paths that are better than `first`, best first.
pub fn improve(searcher: &mut Searcher, first: TimedPath) -> Vec<TimedPath> {
    let mut queue = Queue::new(searcher, first);
    in_every_way(&mut queue);
    queue.incumbent.improvements()
}

/// One round, or at effort `best` as many as there is time for.
fn in_every_way(queue: &mut Queue) {
    let mut ways =
        [Way::Openings, Way::Searches, Way::Proposals, Way::Unhindering, Way::Cuts, Way::Rivals, Way::Polish];
    // For a car, a search is cheaper than the optimiser. For a rig, what the optimiser makes of the openings
    // says how much searching is left to do.
    if queue.searcher.problem.rig.tows() {
        ways.swap(1, 2);
    }
    queue.serve(&ways, SPREADS[0]);
    while queue.is_thorough() && !queue.searcher.deadline().has_passed() {
        queue.serve(&ways, SPREADS[1]);
    }
}

/// The same, after only as much work as makes `first` meet the soft constraints.
pub fn meet_soft_constraints(searcher: &mut Searcher, first: TimedPath) -> Vec<TimedPath> {
    if SoftViolation::of(searcher.problem, &first).is_slight() {
        return Vec::new();
    }
    let mut queue = Queue::new(searcher, first);
    queue.optimise(queue.incumbent_as_guess(), queue.fineness());
    queue.incumbent.improvements()
}

/// The same for a path that follows a hint, which stands unless another is much cheaper. A draft is only optimised.
pub fn challenge(searcher: &mut Searcher, hinted: TimedPath) -> Vec<TimedPath> {
    let (problem, least) = (searcher.problem, least_estimate(searcher, &hinted.path));
    let mut queue = Queue::new(searcher, hinted);
    let worthwhile = SWITCH * queue.incumbent_estimate();
    let (planned, is_thorough) = (queue.incumbent.rank(), queue.is_thorough());
    let is_draft = !is_thorough && problem.previous.as_ref().is_some_and(|hint| hint.is_draft);
    // The world may have changed so that the same manoeuvre can be driven better.
    queue.wanted = if is_thorough || is_draft { 1.0 } else { WORTH_CHANGING[1] };
    queue.optimise(queue.incumbent_as_guess(), if is_thorough { 2.5 } else { queue.fineness() });
    if is_draft {
        // Coarse stages lose time in keeping a margin from others, and in a fleet each loss passes on to those behind.
        if !problem.soft.are_none() {
            queue.optimise(queue.incumbent_as_guess(), POLISHING);
        }
        return queue.incumbent.improvements();
    }
    let is_kept = is_thorough || queue.incumbent.rank() < WORTH_CHANGING[0] * planned;
    let kept = Vec::from_iter(is_kept.then(|| queue.incumbent.timed().clone()));
    let to_beat = SWITCH * queue.incumbent.rank();
    if is_thorough {
        in_every_way(&mut queue);
    } else if least < worthwhile
        && let Some(rival) = glance(queue.searcher, CHALLENGE_WORK * problem.rig.bodies.len() as u64, worthwhile)
    {
        queue.optimise(rival, queue.fineness());
    }
    if queue.incumbent.rank() < to_beat { queue.incumbent.improvements() } else { kept }
}

/// About the least estimate of any path between the ends of this one.
fn least_estimate(searcher: &Searcher, path: &Path) -> f64 {
    let (problem, steering) = (searcher.problem, searcher.steering());
    let apart = Gap::between(path.start(), path.end()).position;
    let straight = |sign: f64| steering.estimator.segments([Segment { length: sign * apart, curvature: 0.0 }], false);
    let is_exact = problem.goal().tolerance == Tolerance::default() && !problem.is_committed();
    let open = steering.least_cost(&problem.start, &problem.goal().end).filter(|_| is_exact);
    straight(1.0).min(straight(-1.0)).max(open.map_or(0.0, |(cost, _)| 0.9 * cost))
}

/// A car's first path, after a few shortcuts. They cost about what they save in sampling and verifying.
pub fn tidied(searcher: &mut Searcher, path: Path) -> Path {
    if searcher.problem.rig.tows() || (path.cusps() < 2 && searcher.problem.world.is_plain()) {
        return path;
    }
    shortened(searcher, path, TIDYING).path
}
