//! What one round of the queue has done so far.

use super::shortcut::Candidate;
use super::task::Task;

/// Where a guess comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// The caller: a hint, or a tour.
    Given,
    Explore,
    AlongRoute,
    OtherGoals,
    Unhitched,
    Cut,
    Optimistic,
    Cautious,
    Lattice,
    Sidesteps,
    Polish,
}

impl Source {
    /// Whether its guesses come from ordinary searches for the real vehicle.
    pub fn explores(self) -> bool {
        matches!(self, Self::Explore | Self::AlongRoute | Self::OtherGoals)
    }
}

pub struct Proposal {
    pub candidate: Candidate,
    pub source: Source,
}

pub struct Job {
    pub task: Task,
    pub source: Source,
    /// What it optimises.
    pub candidate: Option<Candidate>,
}

impl Job {
    pub fn of(source: Source, task: Task) -> Self {
        Self { task, source, candidate: None }
    }
}

#[derive(Default)]
pub struct Round {
    /// A candidate is worth optimising up to this many times the estimate of another.
    pub spread: f64,
    /// Every path that exploring has found.
    pub candidates: Vec<Candidate>,
    /// Guesses that wait for the optimiser, and those that it has made something of.
    pub proposals: Vec<Proposal>,
    pub optimised: Vec<Candidate>,
    /// An entry for each time that a source was asked, and for each of its guesses that the optimiser has failed on.
    pub asked: Vec<Source>,
    pub failed: Vec<Source>,
    /// The estimate for the car alone, if nothing moved.
    pub unhitched: Option<f64>,
    /// The rank of the last incumbent that sidesteps were tried on.
    pub sidestepped: Option<f64>,
    /// The work spent on exploring.
    pub explored: u64,
    /// Whether the incumbent has been proposed without its shunts, and as it is.
    pub is_cut: bool,
    pub is_polished: bool,
}

impl Round {
    pub fn times_asked(&self, source: Source) -> usize {
        self.asked.iter().filter(|asked| **asked == source).count()
    }

    pub fn failures(&self, source: Source) -> usize {
        self.failed.iter().filter(|failed| **failed == source).count()
    }
}
