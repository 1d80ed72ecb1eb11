//! Improving on the first path: more searches for other manoeuvres, shortcuts, and optimisation.

mod choose;
mod cut;
mod explore;
mod improver;
mod records;
mod refiner;
mod rivals;
mod round;
mod shortcut;
mod untangle;

use super::search::Searcher;
use super::steering::Leg;
use crate::problem::Effort;
use crate::trajectory::{Gap, Path};
pub use choose::{choose, choose_quickly};
use explore::{glance, shortened};
use improver::Improver;
pub use improver::SWITCH;
pub use refiner::Refiner;
pub use rivals::optimistic_drafts;

// Tuned, on parking and docking problems.
/// Shortcuts tried on a first path that shunts.
const TIDYING: usize = 5;
/// The work, for each body, that `balanced` spends on looking for a way that beats a hint.
const CHALLENGE_WORK: u64 = 5_000;

/// Paths that are better than `first`, best first.
pub fn improve(searcher: &mut Searcher, first: &Path) -> Vec<Path> {
    let mut improver = Improver::new(searcher, first);
    round::run(&mut improver);
    improver.records.improvements()
}

/// The same, after only as much work as makes `first` meet the wishes.
pub fn meet_wishes(searcher: &mut Searcher, first: &Path) -> Vec<Path> {
    let mut improver = Improver::new(searcher, first);
    if !improver.records.shortfall().is_slight() {
        improver.optimise(first, 0.8, 8);
    }
    improver.records.improvements()
}

/// The same for a path that follows a hint, which stands unless another is much cheaper.
pub fn challenge(searcher: &mut Searcher, hinted: &Path) -> Vec<Path> {
    let (problem, estimator) = (searcher.problem, searcher.steering().estimator);
    let mut improver = Improver::new(searcher, hinted);
    let mut kept = Vec::new();
    if problem.effort == Effort::Best {
        improver.optimise(hinted, 2.5, 30);
        kept.push(improver.records.best().clone());
    }
    let (to_beat, worthwhile) = (SWITCH * improver.records.rank(), SWITCH * estimator.path(hinted));
    let as_the_crow_flies = Gap::between(hinted.start(), hinted.end()).position;
    let least =
        [1.0, -1.0].map(|sign| estimator.legs([Leg { length: sign * as_the_crow_flies, curvature: 0.0 }], false));
    if problem.effort == Effort::Best {
        round::run(&mut improver);
    } else if least[0].min(least[1]) < worthwhile {
        let draft = glance(improver.searcher, CHALLENGE_WORK * problem.rig.bodies.len() as u64, worthwhile);
        improver.optimise_drafts(draft.as_slice(), 1.0);
    }
    if improver.records.rank() < to_beat { improver.records.improvements() } else { kept }
}

/// A car's first path, after a few shortcuts. They cost about what they save in sampling and verifying.
pub fn tidied(searcher: &mut Searcher, path: Path) -> Path {
    if searcher.problem.rig.tows() || (path.cusps() < 2 && searcher.problem.world.is_plain()) {
        return path;
    }
    shortened(searcher, path, TIDYING).path
}
