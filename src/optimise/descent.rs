//! The iteration itself: first lower the cost, then become consistent enough to weld.

use super::Recipe;
use super::linearise::{Inconsistency, Linearisation};
use super::program::Program;
use super::stages::Stages;
use crate::deadline::Deadline;
use crate::trajectory::Path;
use crate::world::CollisionChecker;

/// The weight on changing anything, while the cost is lowered.
const DAMPING: f64 = 2.0;
/// The last iterations of the descent, in each of which the damping doubles.
const TAPER: usize = 3;
/// Iterations allowed for becoming consistent after the descent.
const RESTORATIONS: usize = 14;
/// An inconsistency above this, that does not fall, means that steps outrun their linearisation.
const ROUGH: f64 = 0.05;

/// `X` is the size of a state, and `V` that of a state and a command.
pub struct Descent<'a, const X: usize, const V: usize> {
    stages: Stages,
    setting: Linearisation<'a>,
    program: Program<X, V>,
    deadline: &'a Deadline,
    work: &'a mut u64,
    /// A factor on the damping that rises while the iteration oscillates.
    wariness: f64,
    last_error: f64,
}

impl<'a, const X: usize, const V: usize> Descent<'a, X, V> {
    pub fn run(
        stages: Stages,
        setting: Linearisation<'a>,
        recipe: Recipe,
        checker: &mut CollisionChecker,
        deadline: &'a Deadline,
        work: &'a mut u64,
    ) -> Option<Path> {
        let mut descent = Self {
            stages,
            setting,
            program: Program::default(),
            deadline,
            work,
            wariness: 1.0,
            last_error: f64::INFINITY,
        };
        descent.lower_cost(recipe)?;
        descent.restore(checker)
    }

    fn lower_cost(&mut self, recipe: Recipe) -> Option<()> {
        let (mut left, mut durations, most_stages) = (recipe.descents, [f64::INFINITY; 2], 2 * self.stages.len());
        self.setting.recipe = Some(recipe);
        while left > 0 {
            if self.stages.len() < most_stages {
                self.stages.split_overgrown(&self.setting.problem.rig);
            }
            // Ever shorter steps at the end leave less to restore.
            self.setting.damping = self.wariness * DAMPING * 2.0_f64.powi(TAPER.saturating_sub(left - 1) as i32);
            let error = self.linearise()?.total();
            self.step(error)?;
            let duration: f64 = self.stages.durations.iter().sum();
            let negligible = 0.03 * duration / recipe.descents as f64;
            let has_settled = error < ROUGH && durations.iter().all(|earlier| (earlier - duration).abs() < negligible);
            left = if has_settled { TAPER.min(left - 1) } else { left - 1 };
            durations = [durations[1], duration];
        }
        Some(())
    }

    fn restore(&mut self, checker: &mut CollisionChecker) -> Option<Path> {
        (self.setting.recipe, self.setting.damping) = (None, 12.0 * DAMPING);
        for round in 0..RESTORATIONS {
            let error = self.linearise()?;
            if error.defect < 1e-3 && (error.violation < 1e-3 || round > 2) {
                match self.stages.weld(self.setting.problem) {
                    Some(path) if checker.allows(&path) => return Some(path),
                    Some(_) if error.defect < 1e-5 && self.setting.caution < 3.0 => {
                        self.setting.caution *= 2.0;
                        self.last_error = f64::INFINITY;
                        continue;
                    }
                    _ if error.defect < 1e-8 => break,
                    _ => {}
                }
            }
            if round > 3 && error.total() > (0.85 * self.last_error).max(1e-2) {
                break;
            }
            // The barrier nudges everything at every iteration, unless the damping outgrows it.
            if error.total() < ROUGH {
                self.setting.damping = (3.0 * self.setting.damping).min(1e3);
            }
            self.step(error.total())?;
        }
        None
    }

    fn linearise(&mut self) -> Option<Inconsistency> {
        self.setting.build(&self.stages, &mut self.program, self.deadline)
    }

    fn step(&mut self, error: f64) -> Option<()> {
        let oscillates = error > ROUGH.max(0.9 * self.last_error);
        self.wariness = (self.wariness * if oscillates { 1.5 } else { 0.8 }).clamp(1.0, 32.0);
        self.last_error = error;
        *self.work += self.stages.len() as u64 * (4 + self.program.solve(self.deadline)?);
        self.stages.take_step(self.setting.problem, self.setting.scales, self.program.steps(), self.wariness.sqrt());
        Some(())
    }
}
