//! What all ways of improving share: the best path so far, the work allowed, and the optimiser.

use super::incumbent::{Attempt, Incumbent};
use super::shortcut::Candidate;
use crate::optimise::{Cost, Failure, SolverOptions};
use crate::planner::search::Searcher;
use crate::problem::Effort;
use crate::trajectory::Path;

// All of these are tuned, on parking and docking problems.
/// The unit of work that searching is allowed in: for a car, and for a rig with trailers.
const ALLOWANCES: [u64; 2] = [12_000, 55_000];
/// The factor on that for a vehicle that is committed or among things that move, which has fewer good ways on.
const COMMITTED: u64 = 3;
/// The same at most, where the first path was hard to find.
pub const MOST_ALLOWANCE: u64 = 1_000_000;
/// The most iterations of the optimiser on a candidate. One that is far from its optimum needs them all.
const DESCENTS: usize = 30;
/// The stages that a candidate is cut into, for each one that the vehicle's scales call for.
pub const FINENESS: f64 = 0.55;
/// A candidate is worth optimising up to this many times the best estimate: in the first round, and later.
pub const SPREADS: [f64; 2] = [1.2, 1.5];
/// A new candidate has to beat the best path's estimate by this factor to be worth optimising.
pub const PROMISING: f64 = 0.96;
/// A path is far better than another if it costs less than this share of it.
pub const FAR_BETTER: f64 = 0.7;
/// A path that gives up more than this share of the margin is worth replacing by another.
pub const TIGHT: f64 = 0.15;

/// A hint's manoeuvre is given up for one that costs less than this share of it.
pub const SWITCH: f64 = 0.85;

pub struct Improver<'s, 'a> {
    pub searcher: &'s mut Searcher<'a>,
    pub incumbent: Incumbent<'a>,
    pub allowance: u64,
    /// The share of the best path's cost that another has to come under.
    pub wanted: f64,
    /// Whether the optimiser has succeeded on any path.
    pub has_optimised: bool,
}

impl<'s, 'a> Improver<'s, 'a> {
    pub fn new(searcher: &'s mut Searcher<'a>, first: &Path) -> Self {
        let (problem, scales) = (searcher.problem, searcher.steering().scales);
        // Where the first path was hard to find, the usual allowance would not find a second.
        let usual = ALLOWANCES[usize::from(problem.rig.tows())]
            * if problem.is_committed() || problem.has_traffic() { COMMITTED } else { 1 };
        let allowance = (searcher.work() * 5 / 4).clamp(usual, MOST_ALLOWANCE);
        let cost = if problem.effort == Effort::Best { Cost::quickest } else { Cost::natural };
        Self {
            searcher,
            incumbent: Incumbent::new(problem, cost(problem, &scales), first),
            allowance,
            wanted: 1.0,
            has_optimised: false,
        }
    }

    /// Optimises candidates in order while the work lasts, up to `spread` times the first one's estimate.
    pub fn optimise_candidates(&mut self, candidates: &[Candidate], spread: f64) {
        let (budget, mut optimised) = (self.searcher.work() + self.allowance, Vec::<&Candidate>::new());
        let has_soft = !self.searcher.problem.soft.are_none();
        for candidate in candidates {
            // Under a margin, one more shunt may turn out cheaper, but it would be there only for the margin.
            if has_soft && !optimised.is_empty() && candidate.path.cusps() > self.incumbent.path().cusps() {
                continue;
            }
            if candidate.is_drivable {
                self.incumbent.offer(&candidate.path);
            }
            let is_new = !optimised.iter().any(|other| candidate.is_like(other, self.searcher.steering()));
            if optimised.is_empty()
                || (is_new && self.searcher.work() < budget && candidate.estimate < spread * candidates[0].estimate)
            {
                let attempt = self.optimise(&candidate.path, FINENESS);
                optimised.extend((attempt != Attempt::Failed).then_some(candidate));
            }
        }
    }

    /// What a path has to cost less than to be of use.
    pub fn cutoff(&self) -> f64 {
        self.wanted * self.incumbent.rank()
    }

    pub fn options(&self, fineness: f64) -> SolverOptions {
        SolverOptions { cost: Some(self.incumbent.cost), descents: DESCENTS, fineness }
    }

    pub fn optimise(&mut self, guess: &Path, fineness: f64) -> Attempt {
        let path = match self.searcher.optimiser.solve(guess, self.options(fineness), self.cutoff()) {
            Ok(optimised) => optimised.path,
            Err(Failure::Outdone) => return Attempt::Worse,
            Err(_) => return Attempt::Failed,
        };
        self.has_optimised = true;
        self.incumbent.offer(&path)
    }
}
