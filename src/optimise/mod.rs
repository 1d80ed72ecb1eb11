//! Local optimisation of a whole trajectory.
//!
//! The trajectory is cut into stages of one command each, and improved by a sequence of quadratic
//! programs with the model and every limit linearised. The order of gears stays as it is. The result
//! is only nearly consistent, so it is driven anew and welded to its end by the affine fill. Nothing
//! here has to converge for the planner to be right: what comes out is checked like any other path.

mod contacts;
mod linearise;
mod program;
mod scales;
mod stages;

use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::trajectory::{Path, Profile};
use crate::world::Sweeper;
use linearise::Linearisation;
use program::Program;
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

/// Iterations allowed for becoming consistent after the descent.
const RESTORATIONS: usize = 14;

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

    /// A path from the start to the goal that `sweeper` allows, near `guess`.
    ///
    /// The guess may jump in its hitch angles and graze obstacles.
    pub fn optimise(&mut self, guess: &Path, recipe: Recipe, sweeper: &mut Sweeper) -> Option<Path> {
        let profile = Profile::fastest(&self.problem.rig.limits, guess, self.problem.end_speeds())?;
        let stages = Stages::cut(self.problem, &self.scales, guess, &profile, recipe.fineness)?;
        match self.problem.rig.trailers.len() {
            0 => self.iterate::<5, 8>(stages, recipe, sweeper),
            1 => self.iterate::<6, 9>(stages, recipe, sweeper),
            2 => self.iterate::<7, 10>(stages, recipe, sweeper),
            3 => self.iterate::<8, 11>(stages, recipe, sweeper),
            _ => self.iterate::<9, 12>(stages, recipe, sweeper),
        }
    }

    /// `X` is the size of a state, and `V` that of a state and a command.
    fn iterate<const X: usize, const V: usize>(
        &mut self,
        mut stages: Stages,
        recipe: Recipe,
        sweeper: &mut Sweeper,
    ) -> Option<Path> {
        let (problem, scales) = (self.problem, &self.scales);
        let mut program = Program::<X, V>::default();
        let mut setting = Linearisation {
            problem,
            scales,
            end_rooms: self.end_rooms,
            damping: 0.0,
            caution: 1.0,
            recipe: Some(recipe),
        };
        let mut last_error = f64::INFINITY;
        for iteration in 0..recipe.descents + RESTORATIONS {
            let restoring = iteration.checked_sub(recipe.descents);
            // Ever shorter steps at the end of the descent leave less to restore.
            let left = recipe.descents.saturating_sub(iteration) as i32;
            setting.damping = crate::tune("W", 1.5) * (1.0 + crate::tune("WE", 16.0) * 0.5_f64.powi(left));
            setting.recipe = restoring.is_none().then_some(recipe);
            let error = setting.build(&stages, &mut program, &self.deadline)?;
            if crate::tune("V", 0.0) > 0.0 {
                eprintln!(
                    "  it {iteration} n {} T {:.3} defect {:.2e} viol {:.2e}",
                    stages.len(),
                    stages.durations.iter().sum::<f64>(),
                    error.defect,
                    error.violation
                );
            }
            if let Some(round) = restoring {
                if error.defect < crate::tune("DEF", 1e-4) && (error.violation < 1e-3 || round > 2) {
                    match stages.weld(problem) {
                        Some(path) if sweeper.allows(&path) => return Some(path),
                        Some(_) if error.defect < 1e-6 && setting.caution < 3.0 => {
                            setting.caution *= 2.0;
                            last_error = f64::INFINITY;
                            continue;
                        }
                        _ if error.defect < 1e-8 => return None,
                        _ => {}
                    }
                }
                let total = error.defect + error.violation;
                if round > 3 && total > 0.85 * last_error && total > 1e-2 {
                    return None;
                }
                last_error = total;
            }
            self.work += stages.len() as u64 * program.solve(&self.deadline)?;
            stages.take_step(problem, scales, program.steps());
        }
        None
    }
}
