//! The one queue of ways to a better path.
//!
//! A source proposes guesses, which become candidates, and the optimiser works on those that promise to beat the
//! incumbent. Jobs are done in pairs, each on its own searcher, and their products are taken in in order. So the
//! result does not depend on whether a pair had two cores.

use super::explore::Explorer;
use super::incumbent::Incumbent;
use super::round::{Job, Proposal, Round, Source};
use super::shortcut::Candidate;
use super::task::Product;
use crate::optimise::{Cost, Failure, Stop};
use crate::planner::lanes::both;
use crate::planner::search::Searcher;
use crate::problem::Effort;
use crate::trajectory::TimedPath;

// All of these are tuned, on parking and docking problems.
/// The unit of work that searching is allowed in: for a car, and for a rig with trailers.
const ALLOWANCES: [u64; 2] = [12_000, 55_000];
/// The factor on that among things that move, where there are fewer good ways on.
const IN_TRAFFIC: u64 = 3;
/// The same at most, where the first path was hard to find.
pub const MOST_ALLOWANCE: u64 = 1_000_000;
/// A path is far better than another if it costs less than this share of it.
pub const FAR_BETTER: f64 = 0.7;
/// A path that has not converged is polished again, if it costs less than this share of the one before it.
const STILL_GAINING: f64 = 0.95;

pub struct Queue<'s, 'a> {
    /// Those of each pair's first job, and of its second.
    pub searcher: &'s mut Searcher<'a>,
    pub(super) second: Searcher<'a>,
    explorers: [Explorer; 2],
    pub incumbent: Incumbent<'a>,
    pub(super) allowance: u64,
    /// The share of the incumbent's cost that another path has to come under.
    pub(super) wanted: f64,
    /// Whether the optimiser has succeeded on any path, and whether it converged on the incumbent.
    pub(super) has_optimised: bool,
    pub(super) has_converged: bool,
    pub(super) round: Round,
}

impl<'s, 'a> Queue<'s, 'a> {
    pub fn new(searcher: &'s mut Searcher<'a>, first: TimedPath) -> Self {
        let (problem, scales) = (searcher.problem, searcher.steering().scales);
        let usual = ALLOWANCES[usize::from(problem.rig.tows())] * if problem.has_traffic() { IN_TRAFFIC } else { 1 };
        let cost = if problem.effort == Effort::Best { Cost::quickest } else { Cost::natural };
        Self {
            // Where the first path was hard to find, the usual allowance would not find a second.
            allowance: (searcher.work() * 5 / 4).clamp(usual, MOST_ALLOWANCE),
            second: searcher.fork(),
            searcher,
            explorers: [Explorer::default(), Explorer::forward_first()],
            incumbent: Incumbent::new(problem, cost(problem, &scales), first),
            wanted: 1.0,
            has_optimised: false,
            has_converged: false,
            round: Round::default(),
        }
    }

    /// Has the optimiser work on a candidate from elsewhere at once. Returns whether it could make something of it.
    pub fn optimise(&mut self, candidate: Candidate, fineness: f64) -> bool {
        let failures = self.round.failed.len();
        let job = self.optimisation(Proposal { candidate, source: Source::Given }, fineness);
        self.run(vec![job]);
        self.round.failed.len() == failures
    }

    /// Runs one job or two, and takes in their products. Returns the work that went into exploring.
    pub(super) fn run(&mut self, jobs: Vec<Job>) -> u64 {
        let run = |job: &Job, searcher: &mut Searcher, explorer: &mut Explorer| {
            let before = searcher.work();
            (job.task.run(searcher, explorer), searcher.work() - before)
        };
        let ([own, other], searcher, second) = (&mut self.explorers, &mut *self.searcher, &mut self.second);
        let done = if let [a, b] = &jobs[..] {
            let (first, second) =
                both(&searcher.deadline().clone(), || run(a, searcher, own), || run(b, second, other));
            vec![first, second]
        } else {
            jobs.iter().map(|job| run(job, searcher, own)).collect()
        };
        self.searcher.joiner.tally += std::mem::take(&mut self.second.joiner.tally);
        let mut explored = 0;
        for (job, (product, work)) in jobs.into_iter().zip(done) {
            if job.source == Source::Explore && job.candidate.is_none() {
                (self.round.explored, explored) = (self.round.explored + work, explored + work);
            }
            self.take_in(job, product);
        }
        explored
    }

    fn take_in(&mut self, Job { source, candidate, .. }: Job, product: Product) {
        match product {
            Product::Candidates(candidates) => self.take_candidates(source, candidates),
            Product::Optimised(Ok(optimised)) => {
                self.has_optimised = true;
                self.round.optimised.extend(candidate);
                let before = self.incumbent.rank();
                if self.incumbent.offer(optimised.timed) {
                    self.round.is_cut &= source == Source::Polish;
                    self.round.is_polished &= self.is_thorough() || self.incumbent.rank() > STILL_GAINING * before;
                    self.has_converged = optimised.stop == Stop::Converged;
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
    pub(super) fn least_estimate(&self) -> f64 {
        self.round.candidates.iter().map(|candidate| candidate.estimate).fold(self.incumbent_estimate(), f64::min)
    }

    pub(super) fn incumbent_estimate(&self) -> f64 {
        self.incumbent.estimate(&self.second.steering().estimator)
    }

    pub(super) fn incumbent_as_guess(&self) -> Candidate {
        Candidate { path: self.incumbent.path().clone(), estimate: self.incumbent_estimate(), is_drivable: false }
    }

    pub(super) fn is_thorough(&self) -> bool {
        self.second.problem.effort == Effort::Best
    }

    pub(super) fn work(&self) -> u64 {
        self.searcher.work() + self.second.work()
    }
}
