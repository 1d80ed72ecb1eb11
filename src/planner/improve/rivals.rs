//! Searches for the manoeuvres that the ordinary one is apt to miss.

use super::cut::drop_short_runs;
use super::explore::{EAGER_TRIES, along_route, explore};
use super::improver::{ALLOWANCES, DESCENTS, Improver, MOST_ALLOWANCE, PROMISING, SPREADS, TIGHT};
use super::records::Attempt;
use super::shortcut::Draft;
use super::untangle::untangled;
use crate::planner::guess::towed;
use crate::planner::search::Searcher;
use crate::planner::steering::Steering;
use crate::planner::variants;

// Tuned, on parking and docking problems.
/// The work of looking for a roomier path, if the optimiser has failed on a clear one and succeeded on none.
const LAST_RESORT: u64 = 700_000;
/// Searches for a nimbler vehicle, each with its own optimism: as a rule, and while the optimiser fails on their paths.
const OPTIMISTIC_ROUNDS: [usize; 2] = [2, 5];
/// The most paths of one such search that the optimiser may fail on.
const OPTIMISTIC_FAILURES: usize = 2;
/// A way for the car alone is far better if it costs less than this share of the rig's best.
const FAR_BETTER: f64 = 0.7;
/// The angles that the strides of successive lattices turn by.
const LATTICES: [f64; 3] = [0.2, 0.15, 0.17];

/// Paths for a nimbler vehicle than the real one, best first.
pub fn optimistic_drafts(searcher: &mut Searcher, allowance: u64) -> Vec<Draft> {
    variants::optimistic(searcher, |searcher| explore(searcher, allowance, None))
}

/// Searches a lattice where a car shunts, if sampling had trouble there or is hampered by a moving end.
pub fn untangle(improver: &mut Improver) {
    let Steering { rig, estimator, .. } = *improver.searcher.steering();
    let was_hard = improver.allowance > 2 * ALLOWANCES[0];
    let tries = if improver.searcher.problem.is_committed() { LATTICES.len() } else { usize::from(was_hard) };
    for turn in LATTICES.into_iter().take(tries) {
        let best = improver.records.best();
        if rig.tows() || best.cusps() < 2 {
            return;
        }
        // Coarse strides miss what only just fits, unless the vehicle is taken to be a little nimbler.
        let Some(guess) = variants::optimistic(improver.searcher, |nimbler| untangled(nimbler, best, turn)) else {
            continue;
        };
        let is_promising = guess.cusps() <= best.cusps() && estimator.path(&guess) < SPREADS[0] * estimator.path(best);
        let cusps = best.cusps();
        if is_promising && improver.optimise(&guess, 1.0, DESCENTS) == Attempt::BestYet && guess.cusps() < cusps {
            drop_short_runs(improver);
        }
    }
}

/// Looks for the ways that a moving end, or a limit on steering per metre, leaves only just open.
pub fn keep_momentum(improver: &mut Improver) {
    // Where searching is dear, the place is too tight for much optimism, and for any if the optimiser is strict.
    let is_dear = improver.allowance == MOST_ALLOWANCE;
    if !improver.searcher.problem.is_committed() || (is_dear && improver.searcher.optimiser.is_strict) {
        return;
    }
    let estimator = improver.searcher.steering().estimator;
    for round in 1..=OPTIMISTIC_ROUNDS[1] {
        let mut failures = 0;
        for draft in optimistic_drafts(improver.searcher, improver.allowance) {
            if failures < OPTIMISTIC_FAILURES && draft.estimate < PROMISING * estimator.path(improver.records.best()) {
                failures += usize::from(improver.optimise(&draft.path, 1.0, 14) == Attempt::Failed);
            }
        }
        if round >= OPTIMISTIC_ROUNDS[0] && (failures == 0 || is_dear) {
            break;
        }
    }
}

/// Plans for the car alone, and leaves it to the optimiser to make room for the trailers.
pub fn follow_the_car(improver: &mut Improver) {
    let Steering { rig, estimator, .. } = *improver.searcher.steering();
    if !rig.tows() {
        return;
    }
    let drafts = variants::unhitched(improver.searcher, |searcher| explore(searcher, ALLOWANCES[0], None));
    let to_beat = estimator.path(improver.records.best());
    if let Some(draft) = drafts.first().filter(|draft| draft.estimate < PROMISING * to_beat) {
        let fineness = improver.searcher.random.between(1.2, 2.5);
        if improver.optimise(&towed(rig, &draft.path), fineness, 30) != Attempt::Failed {
            return;
        }
        // The optimiser has made nothing of it, but a far better way is worth a search of its own.
        for _ in 0..EAGER_TRIES {
            let to_beat = estimator.path(improver.records.best());
            if draft.estimate < FAR_BETTER * to_beat {
                let drafts = along_route(improver.searcher, improver.allowance, to_beat);
                improver.optimise_drafts(drafts.as_slice(), 1.0);
            }
        }
    }
}

/// Looks for another way, if the best one so far is too tight for the margin, or for the optimiser.
pub fn seek_room(improver: &mut Improver) {
    let shortfall = improver.records.shortfall();
    let is_cramped = !improver.has_optimised && improver.searcher.optimiser.is_strict;
    if shortfall.margin < TIGHT && !is_cramped {
        return;
    }
    let to_beat = improver.searcher.steering().estimator.path(improver.records.best()) * shortfall.factor();
    let allowance = if is_cramped { LAST_RESORT } else { improver.allowance };
    let mut drafts = variants::cautious(improver.searcher, |searcher| explore(searcher, allowance, None));
    let cusps = improver.records.best().cusps();
    if !is_cramped {
        drafts.retain(|draft| draft.estimate < SPREADS[0] * to_beat && draft.path.cusps() <= cusps);
    }
    improver.optimise_drafts(&drafts, SPREADS[0]);
}
