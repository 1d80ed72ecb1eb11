//! Which of the guesses that wait are worth optimising.

use super::explore::agree;
use super::queue::Queue;
use super::round::{Job, Proposal, Round, Source};
use super::shortcut::Candidate;
use super::task::Task;
use crate::optimise::SolverOptions;
use crate::order::sort_by;

// All of these are tuned, on parking and docking problems.
/// The most iterations of the optimiser on a candidate. One that is far from its optimum needs them all.
const DESCENTS: usize = 30;
/// The stages that a candidate is cut into, for each one that the vehicle's scales call for: as a rule, and under soft
/// constraints, which coarse stages keep less well.
const FINENESS: [f64; 2] = [0.45, 0.55];
/// The same for one that has been optimised before.
pub const POLISHING: f64 = 1.2;
/// A candidate is worth optimising up to this many times the best estimate: as a rule, and in a wider look.
pub const SPREADS: [f64; 2] = [1.2, 1.5];
/// A candidate for another vehicle has to beat the best path's estimate by this factor to be worth optimising.
const PROMISING: f64 = 0.96;
/// The most paths from exploring that one round optimises, and the most of any source that it fails on.
const MOST: usize = 4;
/// About the factor by which the estimate misjudges one way of a differential drive against another, for their spins.
const SPINS: f64 = 1.02;
/// Stops hardly matter if a unit of the vehicle's time for each comes to less than this share of the estimate.
const FEW_STOPS: f64 = 0.3;

impl Queue<'_, '_> {
    /// The two most promising ones. Those that have lost their promise are dropped.
    pub(super) fn proposals(&mut self) -> Vec<Job> {
        let (steering, mut jobs) = (*self.second.steering(), Vec::<Job>::new());
        let mut waiting = std::mem::take(&mut self.round.proposals);
        // A cut is a guess with a jump in it, whose estimate says little.
        sort_by(
            &mut waiting,
            |Proposal { candidate, source }| if *source == Source::Cut { 0.0 } else { candidate.estimate },
        );
        for Proposal { candidate, source } in waiting {
            let shadows = |other: &Candidate| {
                candidate.estimate >= self.rivalling(&candidate, other) || candidate.is_like(other, &steering)
            };
            if jobs.len() == 2 || (source != Source::Cut && jobs.iter().flat_map(|job| &job.candidate).any(shadows)) {
                // It gets its turn if the optimiser fails on the other.
                self.round.proposals.push(Proposal { candidate, source });
            } else if self.is_promising(&candidate, source) {
                // A guess that has far to go needs finer stages.
                let fineness = if matches!(source, Source::Unhitched | Source::Cut | Source::Lattice) {
                    1.0
                } else {
                    self.fineness()
                };
                jobs.push(self.optimisation(Proposal { candidate, source }, fineness));
            }
        }
        jobs
    }

    fn is_promising(&self, candidate: &Candidate, source: Source) -> bool {
        let (round, incumbent, has_optimised) = (&self.round, &self.incumbent, self.has_optimised);
        // Under a margin, one more shunt may turn out cheaper, but it would be there only for the margin.
        if has_optimised && !self.second.problem.soft.are_none() && candidate.path.cusps() > incumbent.path().cusps() {
            return false;
        }
        let is_new = || !round.optimised.iter().any(|other| candidate.is_like(other, self.second.steering()));
        let is_below = |factor: f64| candidate.estimate < factor * self.incumbent_estimate();
        match source {
            // Another cut may have saved as many cusps by now.
            Source::Cut => candidate.path.cusps() < incumbent.path().cusps(),
            Source::Given | Source::Polish => true,
            _ if round.failures(source) >= MOST => false,
            Source::Explore if round.optimised.len() >= MOST => false,
            Source::Explore | Source::AlongRoute | Source::OtherGoals => {
                round.optimised.iter().all(|other| candidate.estimate < self.rivalling(candidate, other)) && is_new()
            }
            Source::Cautious => !has_optimised || is_below(SPREADS[0] * incumbent.soft_violation().factor()),
            Source::Lattice => is_below(SPREADS[0]) && is_new(),
            Source::Optimistic => is_below(PROMISING) && is_new(),
            Source::Sidesteps => is_below(1.0),
            Source::Unhitched => is_below(PROMISING),
        }
    }

    /// The estimate up to which a candidate may yet turn out better than another.
    fn rivalling(&self, candidate: &Candidate, other: &Candidate) -> f64 {
        // For a car, the estimate is good but for its stops.
        let (problem, cusps) = (self.second.problem, (candidate.path.cusps() + other.path.cusps()) as f64);
        let is_simple = !problem.rig.tows()
            && problem.soft.are_none()
            && cusps * self.second.steering().scales.time < FEW_STOPS * other.estimate;
        let (Round { candidates, spread, .. }, steering) = (&self.round, self.second.steering());
        let is_varied = || candidates.len() >= MOST && !agree(steering, candidates);
        if is_simple && !self.is_thorough() {
            other.estimate * if problem.rig.is_differential && is_varied() { SPINS } else { 1.0 }
        } else if *spread > 1.0 && !problem.rig.tows() && is_varied() {
            // Among many kinds of manoeuvre, the best often looks poor until it is optimised.
            other.estimate * SPREADS[1]
        } else {
            other.estimate * spread
        }
    }

    pub(super) fn optimisation(&mut self, Proposal { candidate, source }: Proposal, fineness: f64) -> Job {
        // It stands if the optimiser fails.
        if candidate.is_drivable
            && !self.has_optimised
            && let Some(timed) = self.second.problem.timed(candidate.path.clone())
        {
            self.incumbent.offer(timed);
        }
        let (guess, cutoff) = (candidate.path.clone(), self.wanted * self.incumbent.rank());
        Job {
            task: Task::Optimise { guess, options: self.options(fineness), cutoff },
            source,
            candidate: Some(candidate),
        }
    }

    pub(super) fn fineness(&self) -> f64 {
        FINENESS[usize::from(!self.second.problem.soft.are_none())]
    }

    pub(super) fn options(&self, fineness: f64) -> SolverOptions {
        SolverOptions { cost: Some(self.incumbent.cost), descents: DESCENTS, fineness }
    }
}
