//! Looking for other manoeuvres than the first one found.

use super::shortcut::{Candidate, shorten};
use crate::order::{Extremes, sort_by};
use crate::planner::pair::{Rival, Search};
use crate::planner::search::Searcher;
use crate::planner::steering::Steering;
use crate::trajectory::{Gap, Path};

// Tuned, on parking and docking problems.
/// The most paths that are gone on with.
const KEPT: usize = 4;
/// About the most that shortcuts take off a path, as a factor. A dearer path is not worth finding.
const SHORTENING: f64 = 2.6;
/// The same, as far as it is usual.
pub const USUAL_SHORTENING: f64 = 1.3;
/// A path that undercuts another has less than this share of its estimate.
const UNDERCUTTING: f64 = 0.97;
/// A path may have missed a passage if it is so many manoeuvring lengths longer than this multiple of the guide's route.
const DETOUR: [f64; 2] = [2.5, 1.03];
/// The cells that the guide then settles in looking for one.
const PASSAGE_CELLS: usize = 6_000;
/// The most searches that are then held to the route.
pub const ALONG_ROUTE: usize = 4;
/// Exploring ends once this many searches have found the best manoeuvre, or one fewer if none has found another.
const AGREEING: usize = 3;
/// Shortcuts tried on each path found.
pub const SHORTCUTS: usize = 24;
/// Those tried again on a path that is then near the best, if it has no cusp, one, and more.
const MORE_SHORTCUTS: [usize; 3] = [10, 20, 50];

/// One fresh search after another, which can be put off and taken up again.
#[derive(Default)]
pub struct Explorer {
    /// The search under way.
    search: Option<Search>,
    /// How many have been begun.
    begun: usize,
    /// Free searches reverse wherever it is convenient, and seldom find a way that never does. So where that is dear,
    /// every other one is kept from it, until one of those has been in vain.
    goes_forward: bool,
}

impl Explorer {
    pub fn forward_first() -> Self {
        Self { goes_forward: true, ..Self::default() }
    }

    /// The one or two paths that about so much `work` finds, shortened, as far as they may beat a `rival`.
    pub fn go_on(&mut self, searcher: &mut Searcher, work: u64, rival: Rival, undercuts: bool) -> Vec<Candidate> {
        let mut to_beat = rival.estimate;
        let (budget, mut candidates) = (searcher.work() + work, Vec::new());
        self.goes_forward &=
            searcher.steering().only_gear(false).is_none() && searcher.steering().estimator.is_reversing_dear();
        while searcher.work() < budget && !searcher.deadline().has_passed() && candidates.len() < 2 {
            let mut search = self.search.take().unwrap_or_else(|| {
                self.begun += 1;
                searcher.begin(f64::INFINITY)
            });
            let forward_only = self.goes_forward && self.begun % 2 == 1;
            search.bound = to_beat * if undercuts { UNDERCUTTING } else { SHORTENING };
            search.rival = Rival { estimate: to_beat, ..rival };
            searcher.set_forward_only(forward_only);
            let found = searcher.next(&mut search, budget);
            searcher.set_forward_only(false);
            match found {
                Some(path) => {
                    let mut guess = Candidate::drivable(&searcher.steering().estimator, path);
                    // One that wins as it stands must not be lost if the optimiser fails on it.
                    guess.is_drivable = guess.estimate < rival.estimate && rival.estimate.is_finite();
                    let mut candidate = shorten(searcher.problem, &mut searcher.joiner, guess, SHORTCUTS);
                    if candidate.estimate < USUAL_SHORTENING * to_beat {
                        let attempts = MORE_SHORTCUTS[candidate.path.cusps().min(2)];
                        candidate = shorten(searcher.problem, &mut searcher.joiner, candidate, attempts);
                    }
                    to_beat = to_beat.min(candidate.estimate);
                    candidates.push(candidate);
                }
                None if forward_only => self.goes_forward = false,
                None if searcher.work() >= budget => self.search = Some(search),
                None => break,
            }
        }
        candidates
    }
}

/// Searches afresh several times, for paths that may come to less than `to_beat`. Returns the most promising ones,
/// shortened, best first.
pub fn explore(searcher: &mut Searcher, allowance: u64, to_beat: f64) -> Vec<Candidate> {
    let (problem, budget, mut candidates) = (searcher.problem, searcher.work() + allowance, Vec::new());
    let least =
        |candidates: &[Candidate]| candidates.iter().map(|candidate| candidate.estimate).fold(to_beat, f64::min);
    let mut explorer = Explorer { begun: 1, ..Explorer::forward_first() };
    // A committed vehicle has one way that is easy to find, and that is seldom its best.
    while searcher.work() < budget && (problem.is_committed() || !agree(searcher.steering(), &candidates)) {
        let before = searcher.work();
        candidates.extend(explorer.go_on(
            searcher,
            (allowance / 4).min(budget - before),
            Rival::at(least(&candidates)),
            false,
        ));
        if searcher.work() == before {
            break;
        }
    }
    for _ in 0..ALONG_ROUTE {
        if may_have_missed_a_passage(searcher, &Vec::from_iter(candidates.iter().map(|candidate| &candidate.path))) {
            candidates.extend(along_route(searcher, allowance, least(&candidates)));
        }
    }
    sort_by(&mut candidates, |candidate| candidate.estimate);
    candidates.truncate(KEPT);
    candidates
}

pub fn shortened(searcher: &mut Searcher, path: Path, attempts: usize) -> Candidate {
    let candidate = Candidate::drivable(&searcher.steering().estimator, path);
    shorten(searcher.problem, &mut searcher.joiner, candidate, attempts)
}

/// One search that is held to the guide's route. Trees that grow freely find the widest way, and the guide knows
/// the shortest.
pub fn along_route(searcher: &mut Searcher, allowance: u64, to_beat: f64) -> Option<Candidate> {
    searcher.guide.refine(PASSAGE_CELLS);
    let mut search = Search { is_eager: true, rival: Rival::at(to_beat), ..searcher.begin(USUAL_SHORTENING * to_beat) };
    let found = searcher.next(&mut search, searcher.work() + allowance)?;
    Some(shortened(searcher, found, SHORTCUTS))
}

/// Whether so many searches have come to the same best manoeuvre that another is unlikely to beat it.
pub fn agree(steering: &Steering, candidates: &[Candidate]) -> bool {
    let best = candidates.iter().least_by(|candidate| candidate.estimate);
    let alike =
        candidates.iter().filter(|candidate| best.is_some_and(|best| candidate.is_like(best, steering))).count();
    alike + usize::from(alike == candidates.len()) >= AGREEING
}

/// Whether all these paths are much longer than the guide's route.
pub fn may_have_missed_a_passage(searcher: &mut Searcher, paths: &[&Path]) -> bool {
    let (unit, radius) = (searcher.steering().manoeuvring_length(), searcher.steering().scales.length);
    // A car counts a metre in reverse for what it costs. A rig often has no choice but to back a long way.
    let [ahead, back] = searcher.steering().estimator.per_metre(0.0, false);
    let reversing = if searcher.problem.rig.tows() { 1.0 } else { (back / ahead).max(1.0) };
    let length = |path: &Path| path.paces.iter().map(|pace| pace.length().max(-reversing * pace.length())).sum::<f64>();
    let is_detour =
        |path: &Path, least: f64| least > DETOUR[0] * radius && length(path) > DETOUR[1] * least + DETOUR[0] * unit;
    if paths.is_empty() || !paths.iter().all(|path| is_detour(path, Gap::between(path.start(), path.end()).position)) {
        return false;
    }
    searcher.guide.refine(PASSAGE_CELLS);
    paths.iter().all(|path| is_detour(path, searcher.guide.route.length()))
}

/// One brief search for a path whose estimate, once it is shortened, is below `worthwhile`.
pub fn glance(searcher: &mut Searcher, allowance: u64, worthwhile: f64) -> Option<Candidate> {
    let mut search = searcher.begin(USUAL_SHORTENING * worthwhile);
    search.rival = Rival::at(worthwhile);
    let found = searcher.next(&mut search, searcher.work() + allowance)?;
    Some(shortened(searcher, found, SHORTCUTS)).filter(|candidate| candidate.estimate < worthwhile)
}
