//! The ways of working towards a better path. Each needs only its own searcher, so that two can run at once.

use super::explore::{Explorer, SHORTCUTS, along_route, explore, shortened};
use super::shortcut::Candidate;
use super::sidestep::sidestepped;
use super::untangle::untangled;
use crate::optimise::{Failure, Optimised, SolverOptions};
use crate::planner::guess::towed;
use crate::planner::pair::Rival;
use crate::planner::search::Searcher;
use crate::planner::variants;
use crate::problem::Goal;
use crate::trajectory::{Path, TimedPath};

/// The work of a search for the car of a rig. Tuned.
const UNHITCHED_WORK: u64 = 15_000;

pub enum Task {
    /// Tries shortcuts on a path.
    Shorten(Path),
    /// Goes on searching afresh for so much work, for paths that may beat a rival.
    Explore {
        work: u64,
        rival: Rival,
        undercuts: bool,
    },
    /// The same in one search that is held to the guide's route.
    AlongRoute {
        work: u64,
        to_beat: f64,
    },
    /// Searches for only these goals.
    Among {
        goals: Vec<Goal>,
        work: u64,
        to_beat: f64,
    },
    /// Searches for the car alone, and leaves it to the optimiser to make room for the trailers.
    Unhitched,
    /// The same in one search that is held to the guide's route.
    UnhitchedAlongRoute {
        work: u64,
        to_beat: f64,
    },
    /// Searches for a nimbler vehicle, for the ways that a committed one only just has.
    Optimistic {
        work: u64,
    },
    /// Searches for a way that keeps every soft constraint.
    Cautious {
        work: u64,
    },
    /// Searches a lattice where a path shunts, in strides that `turn` so far.
    Untangle {
        path: Path,
        turn: f64,
    },
    /// Tries so many sidesteps on a path.
    Sidestep {
        path: Path,
        attempts: usize,
    },
    /// The same after optimising it as if nothing moved, or the best path that so much `work` then finds. One that
    /// waits has had no reason to hurry, and may only just miss an earlier gap.
    Hurry {
        path: Path,
        work: u64,
        options: SolverOptions,
        attempts: usize,
    },
    Optimise {
        guess: Path,
        options: SolverOptions,
        cutoff: f64,
    },
}

pub enum Product {
    Candidates(Vec<Candidate>),
    Optimised(Result<Box<Optimised>, Failure>),
}

impl Task {
    pub fn run(&self, searcher: &mut Searcher, explorer: &mut Explorer) -> Product {
        Product::Candidates(match *self {
            Self::Shorten(ref path) => vec![shortened(searcher, path.clone(), SHORTCUTS)],
            Self::Explore { work, rival, undercuts } => explorer.go_on(searcher, work, rival, undercuts),
            Self::AlongRoute { work, to_beat } => Vec::from_iter(along_route(searcher, work, to_beat)),
            Self::Among { ref goals, work, to_beat } => {
                variants::among(searcher, goals, |rivals| explore(rivals, work, to_beat)).unwrap_or_default()
            }
            Self::Unhitched => {
                unhitched(searcher, |car| explore(car, UNHITCHED_WORK, f64::INFINITY).into_iter().next())
            }
            Self::UnhitchedAlongRoute { work, to_beat } => unhitched(searcher, |car| along_route(car, work, to_beat)),
            Self::Optimistic { work } => optimistic_candidates(searcher, work),
            Self::Cautious { work } => variants::cautious(searcher, |cautious| explore(cautious, work, f64::INFINITY)),
            Self::Untangle { ref path, turn } => {
                // Coarse strides miss what only just fits, unless the vehicle is taken to be a little nimbler.
                let guess = variants::optimistic(searcher, |nimbler| untangled(nimbler, path, turn));
                let guess = guess.filter(|guess| guess.cusps() <= path.cusps());
                Vec::from_iter(guess.map(|guess| Candidate::guess(&searcher.steering().estimator, guess)))
            }
            Self::Sidestep { ref path, attempts } => Vec::from_iter(sidestepped(searcher, path, attempts)),
            Self::Hurry { ref path, work, options, attempts } => {
                let hurried = variants::unhindered(searcher, |free| {
                    let found = explore(free, work, f64::INFINITY).into_iter().next();
                    free.optimiser.optimise(found.as_ref().map_or(path, |candidate| &candidate.path), options)
                });
                let estimator = searcher.steering().estimator;
                let candidate = |TimedPath { path, .. }| {
                    sidestepped(searcher, &path, attempts).unwrap_or_else(|| Candidate::guess(&estimator, path))
                };
                Vec::from_iter(hurried.map(candidate))
            }
            Self::Optimise { ref guess, options, cutoff } => {
                return Product::Optimised(searcher.optimiser.solve(guess, options, cutoff).map(Box::new));
            }
        })
    }
}

/// What `search` finds for the car alone, with the trailers pulled along it.
fn unhitched(searcher: &mut Searcher, search: impl FnOnce(&mut Searcher) -> Option<Candidate>) -> Vec<Candidate> {
    let (rig, found) = (&searcher.problem.rig, variants::unhitched(searcher, search));
    Vec::from_iter(found.map(|car| Candidate { path: towed(rig, &car.path), is_drivable: false, ..car }))
}

/// Paths for a nimbler vehicle than the real one, best first.
pub fn optimistic_candidates(searcher: &mut Searcher, allowance: u64) -> Vec<Candidate> {
    let found = variants::optimistic(searcher, |searcher| explore(searcher, allowance, f64::INFINITY));
    found.into_iter().map(|candidate| Candidate { is_drivable: false, ..candidate }).collect()
}
