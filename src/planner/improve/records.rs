//! The best paths found so far.

use crate::optimise::Cost;
use crate::problem::Problem;
use crate::trajectory::Path;

/// The runners-up are kept only in case the best should fail verification.
const KEPT: usize = 4;

/// What came of an attempt to improve on the best path.
#[derive(Clone, Copy, PartialEq)]
pub enum Attempt {
    Failed,
    Worse,
    BestYet,
}

pub struct Records<'a> {
    problem: &'a Problem,
    pub cost: Cost,
    /// Each path that was the cheapest when offered, with its cost; cheapest last.
    paths: Vec<(f64, Path)>,
}

impl<'a> Records<'a> {
    pub fn new(problem: &'a Problem, cost: Cost, first: &Path) -> Self {
        Self { problem, cost, paths: vec![(cost.of_path(problem, first), first.clone())] }
    }

    pub fn best(&self) -> &Path {
        &self.paths[self.paths.len() - 1].1
    }

    pub fn offer(&mut self, path: &Path) -> Attempt {
        let cost = self.cost.of_path(self.problem, path);
        if cost >= self.paths[self.paths.len() - 1].0 * (1.0 - 1e-6) {
            return Attempt::Worse;
        }
        self.paths.drain(..self.paths.len().saturating_sub(KEPT - 1));
        self.paths.push((cost, path.clone()));
        Attempt::BestYet
    }

    pub fn best_first(self) -> impl Iterator<Item = Path> {
        self.paths.into_iter().rev().map(|(_, path)| path)
    }
}
