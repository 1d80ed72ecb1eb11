//! Choosing among goals.
//!
//! One tree is rooted in all of them, and tends to be joined at the easiest. Those that it has passed over, and
//! that would be cheaper in the open, then get a search to themselves.

use super::agenda::Way;
use super::explore::glance;
use super::proposals::SPREADS;
use super::queue::Queue;
use super::round::{Job, Source};
use super::shortcut::Candidate;
use super::task::Task;
use crate::optimise::SolverOptions;
use crate::order::Extremes;
use crate::planner::search::Searcher;
use crate::planner::variants;
use crate::problem::Goal;
use crate::trajectory::{Path, TimedPath};

// Tuned, on rows of bays and on rounds through via points.
/// How often the goals that were passed over are searched for.
const ROUNDS: usize = 2;
/// A goal is a rival if its cost in the open is below the best goal's, plus this share of what obstacles add to that.
const HOPE: f64 = 0.3;
/// With no such hope, it has to be below this share of the best goal's.
const CHEAPER: f64 = 0.97;
/// At effort `first`, a search for rivals gets as much work as the first one took, and at least this.
const LEAST_WORK: u64 = 1_500;
/// First paths are rough, so one to a rival is taken even if its estimate is up to this many times as high.
const ROUGHNESS: f64 = 1.15;

/// The goal that a path ends at, by its place among the alternatives.
fn place(searcher: &Searcher, path: &Path) -> usize {
    let index = searcher.problem.goal_reached_by(path).map(|goal| goal.index);
    searcher.problem.goals.iter().position(|goal| Some(goal.index) == index).unwrap_or(0)
}

fn goals_at(searcher: &Searcher, is_wanted: impl Fn(usize) -> bool) -> Vec<Goal> {
    searcher.problem.goals.iter().enumerate().filter(|(place, _)| is_wanted(*place)).map(|(_, goal)| goal).collect()
}

/// `first`, or a path to a goal that is cheaper in the open. `in_the_open` has each alternative's cost there.
pub fn choose_quickly(searcher: &mut Searcher, in_the_open: &[f64], mut first: TimedPath) -> TimedPath {
    let allowance = searcher.work().max(LEAST_WORK * searcher.problem.rig.bodies.len().pow(2) as u64);
    for _ in 0..ROUNDS {
        let (own, worthwhile) =
            (in_the_open[place(searcher, &first.path)], ROUGHNESS * searcher.steering().estimator.path(&first.path));
        let goals = goals_at(searcher, |place| in_the_open[place] < CHEAPER * own);
        let rival = variants::among(searcher, &goals, |rivals| {
            let Candidate { path, is_drivable, .. } = glance(rivals, allowance, worthwhile)?;
            if is_drivable {
                rivals.problem.timed(path)
            } else {
                rivals.optimiser.optimise(&path, SolverOptions::RESTORE)
            }
        });
        let Some(rival) = rival.flatten() else { break };
        first = rival;
    }
    first
}

/// The best path that is found to any goal, optimised once. Candidates to several goals compete if it `is_final`.
pub fn choose(searcher: &mut Searcher, in_the_open: &[f64], first: TimedPath, is_final: bool) -> TimedPath {
    let (hope, spread) = if is_final { (HOPE, SPREADS[0]) } else { (0.0, 1.0) };
    let mut queue = Queue::new(searcher, first);
    queue.serve(&[Way::Openings, Way::Searches, Way::OtherGoals(in_the_open, hope), Way::Proposals], spread);
    queue.incumbent.timed().clone()
}

impl Queue<'_, '_> {
    pub(super) fn other_goals(&self, in_the_open: &[f64], hope: f64) -> Vec<Job> {
        let (searcher, candidates) = (&self.second, &self.round.candidates);
        let is_due = self.round.times_asked(Source::OtherGoals) < if hope > 0.0 { ROUNDS } else { 1 };
        let Some(best) = candidates.iter().least_by(|candidate| candidate.estimate).filter(|_| is_due) else {
            return Vec::new();
        };
        let (own, to_beat) = (in_the_open[place(searcher, &best.path)], best.estimate);
        let bound = if hope > 0.0 { own + hope * (to_beat - own).max(0.0) } else { CHEAPER * own };
        let reached: Vec<usize> = candidates.iter().map(|candidate| place(searcher, &candidate.path)).collect();
        let goals = goals_at(searcher, |place| in_the_open[place] < bound && !reached.contains(&place));
        let work = self.allowance / 2;
        Vec::from_iter((!goals.is_empty()).then(|| Job::of(Source::OtherGoals, Task::Among { goals, work, to_beat })))
    }
}
