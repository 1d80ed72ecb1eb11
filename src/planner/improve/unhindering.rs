//! The sources of guesses for a best path that waits for the traffic.

use super::queue::Queue;
use super::round::{Job, Source};
use super::sources::twice;
use super::task::Task;
use crate::order::Extremes;
use crate::planner::waiting::SLIGHT_DELAY;
use crate::problem::Forecast;
use crate::trajectory::Path;

// Tuned, on crowds and on passing in lanes.
/// The share of its driving that a path has to wait for, before the guide looks for a route round that place.
const DETOURING: f64 = 0.3;
/// The sidesteps in one job: at least, and on top for a path that waits as long as it drives.
const SIDESTEPS: [f64; 2] = [12.0, 30.0];
const MOST_SIDESTEPS: f64 = 120.0;
/// The most pairs of jobs.
const ROUNDS: usize = 3;

impl Queue<'_, '_> {
    /// Looks for ways past what the incumbent waits for, again as long as that gains something.
    pub(super) fn unhindering(&mut self) -> Vec<Job> {
        let (rank, asked) = (self.incumbent.rank(), self.round.times_asked(Source::Sidesteps));
        let waiting = self.waiting();
        let is_new = self.round.sidestepped.is_none_or(|before| rank < (1.0 - SLIGHT_DELAY) * before);
        if waiting < SLIGHT_DELAY || asked >= 2 * ROUNDS || !(is_new || waiting > 1.0) {
            return Vec::new();
        }
        self.round.sidestepped = Some(rank);
        let (path, attempts) =
            (self.incumbent.path(), (SIDESTEPS[0] + SIDESTEPS[1] * waiting).min(MOST_SIDESTEPS) as usize);
        let mut jobs = twice(|| Job::of(Source::Sidesteps, Task::Sidestep { path: path.clone(), attempts }));
        if asked == 0 {
            let options = self.options(self.fineness());
            jobs[0].task = Task::Hurry { path: path.clone(), work: self.allowance / 2, options, attempts };
            jobs[1].task = Task::Hurry { path: path.clone(), work: 0, options, attempts };
        }
        jobs
    }

    /// How long the best path that is known waits, for each second that it would take if nothing moved.
    pub(super) fn waiting(&self) -> f64 {
        if !self.second.problem.has_traffic() {
            return 0.0;
        }
        let (path, estimate) = self.most_promising();
        estimate / self.second.steering().estimator.unhindered(path) - 1.0
    }

    /// Has the guide look for a route that keeps away from where the best path waits, if that is for long.
    pub(super) fn avoid_waiting(&mut self) -> bool {
        let (path, problem) = (self.most_promising().0, self.second.problem);
        let Some(mut forecast) = (self.waiting() > DETOURING).then(|| Forecast::of(problem)).flatten() else {
            return false;
        };
        let delays = forecast.delays(path);
        let wait = |&span: &usize| delays[span] - span.checked_sub(1).map_or(0.0, |before| delays[before]);
        let Some(knot) = (0..delays.len()).greatest_by(wait).map(|span| path.knots[span + 1]) else { return false };
        self.searcher.guide.avoid(knot.frame.position, problem.rig.bodies[0].radius + problem.rig.width());
        true
    }

    fn most_promising(&self) -> (&Path, f64) {
        let incumbent = (self.incumbent.path(), self.incumbent_estimate());
        // A candidate that has been optimised is no longer a promise.
        let waiting = self.round.proposals.iter().filter(|_| !self.has_optimised);
        let candidates =
            waiting.filter(|it| it.source.explores()).map(|it| (&it.candidate.path, it.candidate.estimate));
        candidates.chain([incumbent]).least_by(|(_, estimate)| *estimate).unwrap_or(incumbent)
    }
}
