//! The state of one solve, and what both of its phases do with it: linearise, and solve for a step.

use super::cost::Cost;
use super::linearise::{Evaluation, Linearisation};
use super::program::{Program, Settings, WarmStart};
use super::scales::Scales;
use super::stages::Stages;
use super::variables::Vector;
use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::trajectory::TimedPath;
use crate::world::CollisionChecker;

// Tuned, on parking and docking problems.
/// The damping of an ordinary step, and the most that there is.
pub const USUAL_DAMPING: f64 = 1.5;
pub const MOST_DAMPING: f64 = 1e3;
/// What breaking a hard constraint costs, as a multiple of the damping: while the defects are large, and after.
/// Until then, a high price would ask for steps that the linearisation does not hold for.
const PRICES: [f64; 2] = [20.0, 500.0];
/// An infeasibility that one good step mends.
pub const NEARLY_FEASIBLE: f64 = 0.02;
/// An infeasibility above this means that steps outrun their linearisation.
pub const ROUGH: f64 = 0.05;

/// Why a solve gave no trajectory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// The guess has no length, or cannot be timed even roughly.
    UnusableGuess,
    /// No path near the guess keeps the constraints, as far as the iteration can tell.
    Infeasible,
    /// It was not going to cost less than the cutoff.
    Outdone,
    /// The numbers broke down.
    Diverged,
    OutOfTime,
}

/// Why the cost was lowered no further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    Converged,
    /// No part of a step was any better, or the steps went to and fro.
    Stalled,
    IterationLimit,
}

pub struct Optimised {
    pub timed: TimedPath,
    pub stop: Stop,
}

/// A stage has `V` variables, which are padded to `W`.
pub struct Sqp<'a, const V: usize, const W: usize> {
    pub stages: Stages,
    pub linearisation: Linearisation<'a, W>,
    /// Both are of the stages as they were last linearised.
    pub program: Program<V, W>,
    pub evaluation: Evaluation,
    pub warm: WarmStart<W>,
    pub damping: f64,
    deadline: &'a Deadline,
    work: &'a mut u64,
}

impl<'a, const V: usize, const W: usize> Sqp<'a, V, W> {
    /// Lowers the cost for at most so many `iterations`, unless it stays above `cutoff`, and restores feasibility.
    pub fn run(
        stages: Stages,
        (problem, scales): (&'a Problem, &'a Scales),
        (cost, dearness): (Option<Cost>, f64),
        (iterations, cutoff): (usize, f64),
        checker: &mut CollisionChecker,
        deadline: &'a Deadline,
        work: &'a mut u64,
    ) -> Result<Optimised, Failure> {
        let (linearisation, (program, evaluation, warm)) =
            (Linearisation::new(problem, scales, cost, dearness), Default::default());
        let mut sqp = Self { stages, linearisation, program, evaluation, warm, damping: USUAL_DAMPING, deadline, work };
        let stop = if sqp.linearisation.cost.is_some() { sqp.descend(iterations, cutoff)? } else { Stop::Converged };
        Ok(Optimised { timed: sqp.restore(checker)?, stop })
    }

    pub fn linearise(&mut self) -> Result<(), Failure> {
        *self.work += 6 * self.stages.len() as u64;
        let evaluation = self.linearisation.build(&self.stages, &mut self.program, self.deadline);
        self.evaluation = evaluation.ok_or_else(|| self.breakdown())?;
        Ok(())
    }

    /// The step from the last linearisation, and whether its program converged.
    pub fn solve(&mut self, coarseness: f64) -> Result<(Vec<Vector<W>>, bool), Failure> {
        let price = PRICES[usize::from(self.evaluation.defect < NEARLY_FEASIBLE)] * self.damping.max(USUAL_DAMPING);
        let settings = Settings { damping: self.damping, price, coarseness };
        let report = self.program.solve(settings, &self.warm, self.deadline).ok_or_else(|| self.breakdown())?;
        *self.work += (self.stages.len() * report.iterations * 2 / 3) as u64;
        self.warm = self.program.warm_start();
        Ok((self.program.steps(), report.has_converged))
    }

    fn breakdown(&self) -> Failure {
        if self.deadline.has_passed() { Failure::OutOfTime } else { Failure::Diverged }
    }
}
