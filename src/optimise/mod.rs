//! Local optimisation of a whole trajectory.
//!
//! The trajectory is cut into stages of one command each, and improved by a sequence of quadratic
//! programs with the model and every limit linearised. The order of gears stays as it is. The result
//! is only nearly consistent, so it is driven anew and welded to its end by the affine fill. Nothing
//! here has to converge for the planner to be right: what comes out is checked like any other path.

mod contacts;
mod descent;
mod dynamics;
mod linearise;
mod program;
mod scales;
mod stages;

use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::trajectory::{Path, Profile};
use crate::world::CollisionChecker;
use descent::Descent;
use linearise::Linearisation;
pub use scales::Scales;
use stages::Stages;

/// What to optimise for, and how hard.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// Iterations that lower the cost. With none, the path is only made consistent.
    pub descents: usize,
    /// Stages for each one that the vehicle's scales call for.
    pub fineness: f64,
    /// What a second's worth of distance costs beside the second itself. It breaks near ties
    /// between a short way and a sweeping one.
    pub length_weight: f64,
}

impl Recipe {
    /// Closes jumps in the hitch angles and steps away from obstacles, changing little else.
    pub const MEND: Self = Self { descents: 0, fineness: 0.7, length_weight: 0.0 };
}

pub struct Optimiser<'a> {
    problem: &'a Problem,
    scales: Scales,
    pub deadline: Deadline,
    /// The room that the start and the goal leave, which is all that can be asked for near them.
    end_rooms: [f64; 2],
    /// Stages linearised and solved so far, as a measure of work that does not depend on the clock.
    pub work: u64,
}

impl<'a> Optimiser<'a> {
    pub fn new(problem: &'a Problem, scales: Scales, end_rooms: [f64; 2], deadline: Deadline) -> Self {
        Self { problem, scales, deadline, end_rooms, work: 0 }
    }

    /// A path from the start to the goal that `checker` allows, near `guess`.
    ///
    /// The guess may jump in its hitch angles and graze obstacles.
    pub fn optimise(&mut self, guess: &Path, recipe: Recipe, checker: &mut CollisionChecker) -> Option<Path> {
        let profile = Profile::fastest(&self.problem.rig.limits, guess, self.problem.end_speeds())?;
        let stages = Stages::cut(self.problem, &self.scales, guess, &profile, recipe.fineness)?;
        let (problem, scales, end_rooms) = (self.problem, &self.scales, self.end_rooms);
        let setting = Linearisation { problem, scales, end_rooms, damping: 0.0, caution: 1.0, recipe: None };
        let run = match problem.rig.trailers.len() {
            0 => Descent::<5, 8>::run,
            1 => Descent::<6, 9>::run,
            2 => Descent::<7, 10>::run,
            3 => Descent::<8, 11>::run,
            _ => Descent::<9, 12>::run,
        };
        run(stages, setting, recipe, checker, &self.deadline, &mut self.work)
    }
}
