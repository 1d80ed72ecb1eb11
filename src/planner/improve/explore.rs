//! Looking for other manoeuvres than the first one found.

use super::shortcut::{Draft, shorten};
use crate::planner::search::Searcher;
use crate::trajectory::Path;

/// Paths that one round finds at most, and how many of them it goes on with.
const DRAFTS: [usize; 2] = [16, 4];
/// About the most that shortcuts take off a path, as a factor. A dearer path is not worth finding.
const SHORTENING: f64 = 1.8;
/// The same, as far as it is usual.
const GLANCED_SHORTENING: f64 = 1.3;
/// Shortcuts tried on each path found.
pub const SHORTCUTS: usize = 60;

/// Searches afresh several times, and returns the most promising paths, shortened, best first.
pub fn explore(searcher: &mut Searcher, allowance: u64, mut known: Option<Path>) -> Vec<Draft> {
    let (problem, estimator) = (searcher.problem, searcher.steering().estimator);
    let budget = searcher.work() + allowance;
    let (mut drafts, mut may_go_forward) = (Vec::<Draft>::new(), searcher.steering().only_gear(false).is_none());
    while drafts.len() < DRAFTS[0] && (drafts.is_empty() || searcher.work() < budget) {
        let bound = drafts.iter().map(|draft| draft.estimate).fold(f64::INFINITY, f64::min) * SHORTENING;
        // Free searches reverse wherever it is convenient, and seldom find a way that never does.
        let forward_only = may_go_forward && drafts.len() % 3 == 1;
        let limit = if forward_only { budget.min(searcher.work() + allowance / 4) } else { budget };
        searcher.set_forward_only(forward_only);
        let found = known.take().or_else(|| searcher.next(&mut searcher.begin(bound), limit));
        searcher.set_forward_only(false);
        match found {
            Some(draft) => {
                drafts.push(shorten(problem, &mut searcher.joiner, Draft::new(&estimator, draft), SHORTCUTS))
            }
            None if forward_only => may_go_forward = false,
            None => break,
        }
    }
    drafts.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
    let mut kept: Vec<Draft> = drafts
        .into_iter()
        .take(DRAFTS[1])
        .map(|draft| shorten(problem, &mut searcher.joiner, draft, 2 * SHORTCUTS))
        .collect();
    kept.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
    kept
}

/// One brief search for a path whose estimate, once it is shortened, is below `worthwhile`.
pub fn glance(searcher: &mut Searcher, allowance: u64, worthwhile: f64) -> Option<Draft> {
    let (problem, estimator) = (searcher.problem, searcher.steering().estimator);
    let found = searcher.next(&mut searcher.begin(GLANCED_SHORTENING * worthwhile), searcher.work() + allowance)?;
    Some(shorten(problem, &mut searcher.joiner, Draft::new(&estimator, found), SHORTCUTS / 2))
        .filter(|draft| draft.estimate < worthwhile)
}
