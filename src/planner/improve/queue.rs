//! The one queue of ways to a better path.
//!
//! A source proposes guesses, which become candidates, and the optimiser works on those that promise to beat the
//! incumbent. Jobs are done in pairs, each on its own searcher, and their products are taken in in order. So the
//! result does not depend on whether a pair had two cores.

use super::explore::Explorer;
use super::improver::{FAR_BETTER, Improver, SPREADS};
use super::incumbent::Attempt;
use super::round::{Job, Proposal, Round, Source};
use super::shortcut::Candidate;
use super::task::Product;
use crate::optimise::{Failure, Stop};
use crate::planner::lanes::both;
use crate::planner::search::Searcher;
use crate::problem::Effort;

/// The work, in allowances, after which a round that has optimised anything asks for no more guesses. Tuned.
const BUDGET: u64 = 24;

pub struct Queue<'i, 's, 'a> {
    pub improver: &'i mut Improver<'s, 'a>,
    /// The searcher of each pair's second job. The first has the improver's.
    pub second: Searcher<'a>,
    explorers: [Explorer; 2],
    pub round: Round,
}

/// One round, or at effort `best` as many as there is time for.
pub fn serve(improver: &mut Improver) {
    let (second, explorers) = (improver.searcher.fork(), [Explorer::default(), Explorer::forward_first()]);
    let mut queue = Queue { improver, second, explorers, round: Round::default() };
    queue.run_round(SPREADS[0]);
    while queue.is_thorough() && !queue.second.deadline().has_passed() {
        queue.run_round(SPREADS[1]);
    }
    queue.improver.searcher.joiner.tally += queue.second.joiner.tally;
}

impl Queue<'_, '_, '_> {
    fn run_round(&mut self, spread: f64) {
        self.round = Round { spread, ..Round::default() };
        // For a car, a search is cheaper than the optimiser. For a rig, what the optimiser makes of the openings
        // says how much searching is left to do.
        let mut order = [
            Self::openings,
            Self::searches,
            Self::proposals,
            Self::unhindering,
            Self::cuts,
            Self::rivals,
            Self::polish,
        ];
        if self.second.problem.rig.tows() {
            order.swap(1, 2);
        }
        let mut budget = self.work() + BUDGET * self.improver.allowance;
        while !self.second.deadline().has_passed() {
            // Guesses that have been paid for are optimised even when no more are asked for.
            let is_spent = self.work() >= budget && self.improver.has_optimised;
            let mut due = order.iter().map(|due| due(self));
            let jobs = if is_spent { Some(self.proposals()) } else { due.find(|jobs| !jobs.is_empty()) };
            let Some(mut jobs) = jobs.filter(|jobs| !jobs.is_empty()) else { break };
            if let ([only], false) = (&jobs[..], is_spent) {
                jobs.extend(self.partner(only));
            }
            let done = self.run(&jobs);
            for (job, (product, work)) in jobs.into_iter().zip(done) {
                if job.source == Source::Explore && job.candidate.is_none() {
                    // Exploring has an allowance of its own.
                    self.round.explored += work;
                    budget += work;
                }
                self.take_in(job, product);
            }
        }
    }

    /// Runs one job or two, and gives the work that each took.
    fn run(&mut self, jobs: &[Job]) -> Vec<(Product, u64)> {
        let run = |job: &Job, searcher: &mut Searcher, explorer: &mut Explorer| {
            let before = searcher.work();
            (job.task.run(searcher, explorer), searcher.work() - before)
        };
        let ([own, other], searcher, second) = (&mut self.explorers, &mut *self.improver.searcher, &mut self.second);
        if let [a, b] = jobs {
            let (first, second) =
                both(&searcher.deadline().clone(), || run(a, searcher, own), || run(b, second, other));
            vec![first, second]
        } else {
            jobs.iter().map(|job| run(job, searcher, own)).collect()
        }
    }

    fn take_in(&mut self, Job { source, candidate, .. }: Job, product: Product) {
        match product {
            Product::Candidates(candidates) => self.take_candidates(source, candidates),
            Product::Optimised(Ok(optimised)) => {
                self.improver.has_optimised = true;
                self.round.optimised.extend(candidate);
                if self.improver.incumbent.offer(&optimised.path) == Attempt::BestYet {
                    self.round.is_cut &= source == Source::Polish;
                    self.round.has_converged = optimised.stop == Stop::Converged;
                }
            }
            Product::Optimised(Err(Failure::Outdone)) => self.round.optimised.extend(candidate),
            Product::Optimised(Err(_)) => self.round.failed.push(source),
        }
    }

    fn take_candidates(&mut self, source: Source, candidates: Vec<Candidate>) {
        let (least, undercuts) = (self.least_estimate(), self.undercuts());
        self.round.asked.push(source);
        for candidate in candidates {
            if source.explores() {
                self.round.candidates.push(candidate.clone());
            } else if source == Source::Unhitched {
                self.round.unhitched = Some(self.second.steering().estimator.unhindered(&candidate.path));
            }
            self.round.proposals.push(Proposal { candidate, source });
        }
        if undercuts && self.least_estimate() < FAR_BETTER * least {
            self.round.explored = 0;
        }
    }

    /// That of the best path that is known to be drivable, or nearly so.
    pub fn least_estimate(&self) -> f64 {
        self.round.candidates.iter().map(|candidate| candidate.estimate).fold(self.incumbent_estimate(), f64::min)
    }

    pub fn incumbent_estimate(&self) -> f64 {
        self.improver.incumbent.estimate(&self.second.steering().estimator)
    }

    pub fn is_thorough(&self) -> bool {
        self.second.problem.effort == Effort::Best
    }

    fn work(&self) -> u64 {
        self.improver.searcher.work() + self.second.work()
    }
}
