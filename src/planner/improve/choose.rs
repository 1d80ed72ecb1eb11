//! Choosing among goals.
//!
//! One tree is rooted in all of them, and tends to be joined at the easiest. Those that it has passed over, and
//! that would be cheaper in the open, then get a search to themselves.

use super::explore::{explore, explore_below, glance};
use super::improver::{Improver, SPREADS};
use super::shortcut::Candidate;
use crate::optimise::SolverOptions;
use crate::order::sort_by;
use crate::planner::search::Searcher;
use crate::problem::Goal;
use crate::trajectory::Path;

// Tuned, on rows of bays and on rounds through via points.
/// How often the goals that were passed over are searched for.
const ROUNDS: usize = 2;
/// A goal is a rival if its cost in the open is below the best goal's, plus this share of what obstacles add to that.
const HOPE: f64 = 0.3;
/// At effort `first`, a search for rivals gets as much work as the first one took, and at least this.
const LEAST_WORK: u64 = 1_500;
/// First paths are rough, so one to a rival is taken even if its estimate is up to this many times as high.
const ROUGHNESS: f64 = 1.15;

/// The goal that a path ends at, by its place among the alternatives.
fn place(searcher: &Searcher, path: &Path) -> usize {
    let index = searcher.problem.goal_reached_by(path).map(|goal| goal.index);
    searcher.problem.goals().position(|goal| Some(goal.index) == index).unwrap_or(0)
}

/// Runs `search` for only those goals whose places are `wanted`, if there are any.
fn among<T>(
    searcher: &mut Searcher,
    wanted: impl Fn(usize) -> bool,
    search: impl FnOnce(&mut Searcher) -> Option<T>,
) -> Option<T> {
    let rivals: Vec<Goal> =
        searcher.problem.goals().enumerate().filter(|(place, _)| wanted(*place)).map(|(_, goal)| goal).collect();
    let problem = (!rivals.is_empty()).then(|| searcher.problem.among(rivals))?;
    let mut narrowed = Searcher::of(&problem, searcher.deadline()).ok()?;
    let found = search(&mut narrowed);
    searcher.joiner.tally += narrowed.joiner.tally;
    found
}

/// `first`, or a path to a goal that is cheaper in the open. `in_the_open` has each alternative's cost there.
pub fn choose_quickly(searcher: &mut Searcher, in_the_open: &[f64], mut first: Path) -> Path {
    let allowance = searcher.work().max(LEAST_WORK * searcher.problem.rig.bodies.len().pow(2) as u64);
    for _ in 0..ROUNDS {
        let (own, worthwhile) =
            (in_the_open[place(searcher, &first)], ROUGHNESS * searcher.steering().estimator.path(&first));
        let rival = among(
            searcher,
            |place| in_the_open[place] < 0.97 * own,
            |rivals| {
                let Candidate { path, is_drivable, .. } = glance(rivals, allowance, worthwhile)?;
                if is_drivable { Some(path) } else { rivals.optimiser.optimise(&path, SolverOptions::RESTORE) }
            },
        );
        let Some(rival) = rival else { break };
        first = rival;
    }
    first
}

/// The best path that is found to any goal, optimised once. Candidates to several goals compete if it `is_final`.
pub fn choose(searcher: &mut Searcher, in_the_open: &[f64], first: &Path, is_final: bool) -> Path {
    let mut improver = Improver::new(searcher, first);
    let (searcher, allowance) = (&mut *improver.searcher, improver.allowance);
    let mut candidates = explore(searcher, allowance, Some(first.clone()));
    for _ in 0..if is_final { ROUNDS } else { 1 } {
        let Some(best) = candidates.first() else { break };
        let reached: Vec<usize> = candidates.iter().map(|candidate| place(searcher, &candidate.path)).collect();
        let (own, to_beat) = (in_the_open[reached[0]], best.estimate);
        let bound = own + if is_final { HOPE * (to_beat - own).max(0.0) } else { -0.03 * own };
        let is_rival = |place: usize| in_the_open[place] < bound && !reached.contains(&place);
        let found = among(searcher, is_rival, |rivals| Some(explore_below(rivals, allowance / 2, None, to_beat)));
        let Some(found) = found.filter(|found| !found.is_empty()) else { break };
        candidates.extend(found);
        sort_by(&mut candidates, |candidate| candidate.estimate);
    }
    // Each goal's best candidate comes before any second best.
    let places: Vec<usize> = candidates.iter().map(|candidate| place(searcher, &candidate.path)).collect();
    let mut ranked: Vec<(bool, Candidate)> = candidates
        .into_iter()
        .enumerate()
        .map(|(i, candidate)| (places[..i].contains(&places[i]), candidate))
        .collect();
    sort_by(&mut ranked, |(is_second, _)| f64::from(*is_second));
    let candidates: Vec<Candidate> = ranked.into_iter().map(|(_, candidate)| candidate).collect();
    improver.optimise_candidates(&candidates, if is_final { SPREADS[0] } else { 1.0 });
    improver.incumbent.path().clone()
}
