//! The best path found so far, and those that it has replaced.

use std::cmp::Ordering;
use std::sync::OnceLock;

use crate::optimise::{Cost, SoftViolation};
use crate::planner::steering::Estimator;
use crate::problem::Problem;
use crate::trajectory::{Path, TimedPath};

/// The runners-up are kept only in case the best should fail verification.
const KEPT: usize = 4;
/// Where the margin is pressed, a path with fewer cusps is slowed by it most. One with more has to be cheaper by
/// this share, times the shortfall, to count as cheaper in itself. Tuned.
const SHUNTING_FOR_ROOM: f64 = 0.15;

/// A path that gives up more than this share of the margin is worth replacing by another. Tuned.
pub const TIGHT: f64 = 0.15;

/// A path that is cheaper by less than this share may owe that to the error of integration.
const NO_GAIN: f64 = 3e-5;

struct Record {
    timed: TimedPath,
    cost: f64,
    soft_violation: SoftViolation,
    estimate: OnceLock<f64>,
}

impl Record {
    /// Soft constraints decide between paths with as many cusps, but do not pay for another one.
    fn beats(&self, other: &Self) -> bool {
        let more_cusps = self.timed.path.cusps() as f64 - other.timed.path.cusps() as f64;
        let suspicion = SHUNTING_FOR_ROOM
            * self.soft_violation.margin.max(other.soft_violation.margin)
            * more_cusps.clamp(-1.0, 1.0);
        let is_cheaper = self.cost * (1.0 + suspicion) < other.cost * (1.0 - NO_GAIN);
        let is_better =
            self.cost * self.soft_violation.factor() < other.cost * other.soft_violation.factor() * (1.0 - NO_GAIN);
        match self.timed.path.cusps().cmp(&other.timed.path.cusps()) {
            Ordering::Less => is_better || is_cheaper,
            Ordering::Equal => is_better,
            Ordering::Greater => is_better && is_cheaper,
        }
    }
}

pub struct Incumbent<'a> {
    problem: &'a Problem,
    pub cost: Cost,
    /// The first path, and the latest that were the best when offered; the best last.
    records: Vec<Record>,
}

impl<'a> Incumbent<'a> {
    pub fn new(problem: &'a Problem, cost: Cost, first: TimedPath) -> Self {
        let mut records = Self { problem, cost, records: Vec::new() };
        records.offer(first);
        records
    }

    pub fn timed(&self) -> &TimedPath {
        &self.records[self.records.len() - 1].timed
    }

    pub fn path(&self) -> &Path {
        &self.timed().path
    }

    /// That of the best path.
    pub fn soft_violation(&self) -> SoftViolation {
        self.records[self.records.len() - 1].soft_violation
    }

    /// That of the best path. Among things that move it is dear, and so is worked out once.
    pub fn estimate(&self, estimator: &Estimator) -> f64 {
        *self.records[self.records.len() - 1].estimate.get_or_init(|| estimator.path(self.path()))
    }

    /// Returns whether the path is the best yet.
    pub fn offer(&mut self, timed: TimedPath) -> bool {
        let (cost, soft_violation) = (self.cost.of(self.problem, &timed), SoftViolation::of(self.problem, &timed));
        let record = Record { timed, cost, soft_violation, estimate: OnceLock::new() };
        if self.records.last().is_some_and(|best| !record.beats(best)) {
            return false;
        }
        if self.records.len() > KEPT {
            self.records.remove(1);
        }
        self.records.push(record);
        true
    }

    /// The cost of the best path, with its violation of the soft constraints.
    pub fn rank(&self) -> f64 {
        self.records[self.records.len() - 1].cost * self.soft_violation().factor()
    }

    /// The paths that beat the first, best first.
    pub fn improvements(self) -> Vec<TimedPath> {
        self.records.into_iter().skip(1).rev().map(|record| record.timed).collect()
    }
}
