//! Serving the queue: which ways are on a round's agenda, and in which order they get their turns.

use super::queue::Queue;
use super::round::{Job, Round};

/// The work, in allowances, after which a round that has optimised anything asks for no more guesses. Tuned.
const BUDGET: u64 = 24;

/// A way to a better path, which a caller puts on the queue's agenda.
#[derive(Clone, Copy, PartialEq)]
pub enum Way<'w> {
    /// Shortcuts on the incumbent, and one search.
    Openings,
    Searches,
    /// Searches for goals that were passed over. It has each alternative's cost in the open, and a share of hope.
    OtherGoals(&'w [f64], f64),
    /// Optimising what the others have proposed.
    Proposals,
    Unhindering,
    Cuts,
    Rivals,
    Polish,
}

impl Queue<'_, '_> {
    /// One round, in which the first of these `ways` that has jobs due goes next. A candidate is worth optimising up
    /// to `spread` times the estimate of another.
    pub fn serve(&mut self, ways: &[Way], spread: f64) {
        self.round = Round { spread, ..Round::default() };
        let mut budget = self.work() + BUDGET * self.allowance;
        while !self.second.deadline().has_passed() {
            // Guesses that have been paid for are optimised even when no more are asked for.
            let is_spent = self.work() >= budget && self.has_optimised;
            let ways = if is_spent { &[Way::Proposals] } else { ways };
            let Some(mut jobs) = ways.iter().map(|way| self.due(way)).find(|jobs| !jobs.is_empty()) else { break };
            if jobs.len() == 1 && jobs[0].candidate.is_some() && ways.contains(&Way::Searches) {
                // This would come soon after anyway, and does not need the optimiser's result.
                jobs.extend(self.is_worth_exploring().then(|| self.exploration()));
            }
            // Exploring has an allowance of its own.
            budget += self.run(jobs);
        }
    }

    fn due(&mut self, way: &Way) -> Vec<Job> {
        match *way {
            Way::Openings => self.openings(),
            Way::Searches => self.searches(),
            Way::OtherGoals(in_the_open, hope) => self.other_goals(in_the_open, hope),
            Way::Proposals => self.proposals(),
            Way::Unhindering => self.unhindering(),
            Way::Cuts => self.cuts(),
            Way::Rivals => self.rivals(),
            Way::Polish => self.polish(),
        }
    }
}
