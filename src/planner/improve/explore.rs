//! Looking for other manoeuvres than the first one found.

use super::shortcut::{Draft, shorten};
use crate::order::{Extremes, sort_by};
use crate::planner::pair::Search;
use crate::planner::search::Searcher;
use crate::trajectory::{Gap, Path};

// Tuned, on parking and docking problems.
/// Paths that one round finds at most, and how many of them it goes on with.
const DRAFTS: [usize; 2] = [16, 4];
/// About the most that shortcuts take off a path, as a factor. A dearer path is not worth finding.
const SHORTENING: f64 = 2.6;
/// The same, as far as it is usual.
const USUAL_SHORTENING: f64 = 1.3;
/// A path may have missed a passage if it is so many manoeuvring lengths longer than this multiple of the guide's route.
const DETOUR: [f64; 2] = [2.5, 1.1];
/// The cells that the guide then settles in looking for one.
const PASSAGE_CELLS: usize = 6_000;
/// How often the trees are then held to the route.
pub const EAGER_TRIES: usize = 4;
/// A round ends once this many searches have found the best manoeuvre.
const AGREEING: usize = 3;
/// Shortcuts tried on each path found.
pub const SHORTCUTS: usize = 60;

/// Searches afresh several times, and returns the most promising paths, shortened, best first.
pub fn explore(searcher: &mut Searcher, allowance: u64, known: Option<Path>) -> Vec<Draft> {
    explore_below(searcher, allowance, known, f64::INFINITY)
}

/// The same, for paths that may come to less than `to_beat` once they are shortened.
pub fn explore_below(searcher: &mut Searcher, allowance: u64, known: Option<Path>, to_beat: f64) -> Vec<Draft> {
    let (problem, budget) = (searcher.problem, searcher.work() + allowance);
    let mut drafts = Vec::from_iter(known.map(|path| shortened(searcher, path, SHORTCUTS)));
    let least = |drafts: &[Draft]| drafts.iter().map(|draft| draft.estimate).fold(to_beat, f64::min);
    let mut may_go_forward = searcher.steering().only_gear(false).is_none();
    while drafts.len() < DRAFTS[0] && (drafts.is_empty() || searcher.work() < budget) && !agree(searcher, &drafts) {
        // Free searches reverse wherever it is convenient, and seldom find a way that never does.
        let forward_only = may_go_forward && drafts.len() % 3 == 1;
        let limit = if forward_only { budget.min(searcher.work() + allowance / 4) } else { budget };
        searcher.set_forward_only(forward_only);
        let found = searcher.next(&mut searcher.begin(SHORTENING * least(&drafts)), limit);
        searcher.set_forward_only(false);
        match found {
            Some(path) => drafts.push(shortened(searcher, path, SHORTCUTS)),
            None if forward_only => may_go_forward = false,
            None => break,
        }
    }
    for _ in 0..EAGER_TRIES {
        if may_have_missed_a_passage(searcher, &drafts) {
            drafts.extend(along_route(searcher, allowance, least(&drafts)));
        }
    }
    sort_by(&mut drafts, |draft| draft.estimate);
    let mut kept: Vec<Draft> = Vec::new();
    for draft in drafts.into_iter().take(DRAFTS[1]) {
        // A twin is kept as it is, in case the optimiser fails on the other.
        let is_twin = kept.iter().any(|other| draft.is_like(other, searcher.steering()));
        kept.push(if is_twin { draft } else { shorten(problem, &mut searcher.joiner, draft, 2 * SHORTCUTS) });
    }
    sort_by(&mut kept, |draft| draft.estimate);
    kept
}

pub fn shortened(searcher: &mut Searcher, path: Path, attempts: usize) -> Draft {
    let draft = Draft::new(&searcher.steering().estimator, path);
    shorten(searcher.problem, &mut searcher.joiner, draft, attempts)
}

/// One search that is held to the guide's route. Trees that grow freely find the widest way, and the guide knows
/// the shortest.
pub fn along_route(searcher: &mut Searcher, allowance: u64, to_beat: f64) -> Option<Draft> {
    searcher.guide.refine(PASSAGE_CELLS);
    let mut search = Search { is_eager: true, ..searcher.begin(USUAL_SHORTENING * to_beat) };
    let found = searcher.next(&mut search, searcher.work() + allowance)?;
    Some(shortened(searcher, found, SHORTCUTS))
}

/// Whether so many searches have come to the same best manoeuvre that another is unlikely to beat it.
fn agree(searcher: &Searcher, drafts: &[Draft]) -> bool {
    let Some(best) = drafts.iter().least_by(|draft| draft.estimate) else { return false };
    // A committed vehicle has one way that is easy to find, and that is seldom its best.
    !searcher.problem.is_committed()
        && drafts.iter().filter(|draft| draft.is_like(best, searcher.steering())).count() >= AGREEING
}

fn may_have_missed_a_passage(searcher: &mut Searcher, drafts: &[Draft]) -> bool {
    let (unit, radius) = (searcher.steering().manoeuvring_length(), searcher.steering().scales.length);
    let is_detour = |draft: &Draft, least: f64| {
        least > DETOUR[0] * radius && draft.path.length() > DETOUR[1] * least + DETOUR[0] * unit
    };
    let apart = |draft: &Draft| Gap::between(draft.path.start(), draft.path.end()).position;
    if drafts.is_empty() || !drafts.iter().all(|draft| is_detour(draft, apart(draft))) {
        return false;
    }
    searcher.guide.refine(PASSAGE_CELLS);
    drafts.iter().all(|draft| is_detour(draft, searcher.guide.route.length()))
}

/// One brief search for a path whose estimate, once it is shortened, is below `worthwhile`.
pub fn glance(searcher: &mut Searcher, allowance: u64, worthwhile: f64) -> Option<Draft> {
    let found = searcher.next(&mut searcher.begin(USUAL_SHORTENING * worthwhile), searcher.work() + allowance)?;
    Some(shortened(searcher, found, SHORTCUTS / 3)).filter(|draft| draft.estimate < worthwhile)
}
