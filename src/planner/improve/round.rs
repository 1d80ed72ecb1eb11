//! One round of improvement: explore, optimise the best drafts, try other ways to a better one, and polish.

use super::cut::{cut_loops, drop_short_runs};
use super::explore::{SHORTCUTS, explore};
use super::improver::{DESCENTS, Improver, PROMISING, SPREADS};
use super::records::Attempt;
use super::rivals::{follow_the_car, keep_momentum, seek_room, untangle};
use super::shortcut::{Draft, shorten};
use crate::problem::Effort;

/// One round, or at effort `best` as many as there is time for.
pub fn run(improver: &mut Improver) {
    let drafts = explore(improver.searcher, improver.allowance, Some(improver.records.best().clone()));
    work_on(improver, &drafts, SPREADS[0]);
    polish(improver, 1.2, DESCENTS);
    while improver.searcher.problem.effort == Effort::Best && !improver.searcher.deadline().has_passed() {
        let fineness = improver.searcher.random.between(1.5, 4.0);
        polish(improver, fineness, 30);
        let mut drafts = explore(improver.searcher, improver.allowance, None);
        // The estimate misjudges some manoeuvres every time, so the runners-up get their turn.
        let skipped = improver.searcher.random.index(drafts.len().max(1));
        drafts.rotate_left(skipped);
        work_on(improver, &drafts, SPREADS[1]);
    }
}

fn work_on(improver: &mut Improver, drafts: &[Draft], spread: f64) {
    improver.optimise_drafts(drafts, spread);
    cut_loops(improver, drafts);
    follow_the_car(improver);
    keep_momentum(improver);
    seek_room(improver);
    drop_short_runs(improver);
    untangle(improver);
}

/// Tries shortcuts on the best path once more, and optimises it in finer stages.
fn polish(improver: &mut Improver, fineness: f64, descents: usize) {
    let best = Draft::new(&improver.searcher.steering().estimator, improver.records.best().clone());
    let shortened = shorten(improver.searcher.problem, &mut improver.searcher.joiner, best.clone(), SHORTCUTS);
    if shortened.estimate > PROMISING * best.estimate
        || improver.optimise(&shortened.path, fineness, descents) != Attempt::BestYet
    {
        improver.optimise(&best.path, fineness, descents);
    }
}
