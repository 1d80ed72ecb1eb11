//! Which of the guesses that wait are worth optimising.

use super::improver::{FINENESS, PROMISING, SPREADS};
use super::queue::Queue;
use super::round::{Job, Proposal, Source};
use super::shortcut::Candidate;
use super::task::Task;
use crate::order::sort_by;

/// The most paths from exploring that one round optimises, and the most of any source that it fails on. Tuned.
const MOST: usize = 4;
/// Stops hardly matter if a unit of the vehicle's time for each comes to less than this share of the estimate. Tuned.
const FEW_STOPS: f64 = 0.2;

impl Queue<'_, '_, '_> {
    /// The two most promising ones. Those that have lost their promise are dropped.
    pub fn proposals(&mut self) -> Vec<Job> {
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
                if candidate.is_drivable && !self.improver.has_optimised {
                    self.improver.incumbent.offer(&candidate.path);
                }
                // A guess that has far to go needs finer stages.
                let fineness =
                    if matches!(source, Source::Unhitched | Source::Cut | Source::Lattice) { 1.0 } else { FINENESS };
                let task = self.optimisation(&candidate, fineness);
                jobs.push(Job { task, source, candidate: Some(candidate) });
            }
        }
        jobs
    }

    fn is_promising(&self, candidate: &Candidate, source: Source) -> bool {
        let (round, incumbent, has_optimised) = (&self.round, &self.improver.incumbent, self.improver.has_optimised);
        // Under a margin, one more shunt may turn out cheaper, but it would be there only for the margin.
        if has_optimised && !self.second.problem.soft.are_none() && candidate.path.cusps() > incumbent.path().cusps() {
            return false;
        }
        let is_new = || !round.optimised.iter().any(|other| candidate.is_like(other, self.second.steering()));
        let is_below = |factor: f64| candidate.estimate < factor * self.incumbent_estimate();
        match source {
            // Another cut may have saved as many cusps by now.
            Source::Cut => candidate.path.cusps() < incumbent.path().cusps(),
            Source::Polish => true,
            _ if round.failures(source) >= MOST => false,
            Source::Explore if round.optimised.len() >= MOST => false,
            Source::Explore | Source::AlongRoute => {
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
        other.estimate * if is_simple && !self.is_thorough() { 1.0 } else { self.round.spread }
    }

    pub fn optimisation(&self, guess: &Candidate, fineness: f64) -> Task {
        Task::Optimise {
            guess: guess.path.clone(),
            options: self.improver.options(fineness),
            cutoff: self.improver.cutoff(),
        }
    }
}
