//! The SQP iteration: a damped descent on the cost, then feasibility restoration until it can be welded.

use super::linearise::{Linearisation, Residual};
use super::program::Program;
use super::recipe::Recipe;
use super::sensitivity;
use super::stages::Stages;
use super::weld::weld;
use crate::deadline::Deadline;
use crate::trajectory::Path;
use crate::world::CollisionChecker;

// All of these are tuned, on parking and docking problems.
/// The weight on changing anything, while the cost is lowered.
const DAMPING: f64 = 1.5;
/// How much more roughly than in restoration a step is solved for: in the descent, and in its last iterations.
const COARSENESS: [f64; 2] = [10.0, 3.0];
/// The last iterations of the descent, in each of which the damping doubles.
const TAPER: usize = 3;
/// The factor on the iterations of a strict descent.
const STRICT_DESCENTS: usize = 2;
/// The factor on its first damping, and the share of that which is left after each iteration. Long first steps
/// would take it far into the obstacles, and it would come back to a poor optimum.
const STRICT_DAMPING: [f64; 2] = [30.0, 0.75];
/// Iterations allowed for restoring feasibility after the descent, and then for closing the defects alone.
const RESTORATIONS: usize = 14;
const SETTLINGS: usize = 4;
/// A descent is given up after so many iterations in a row with a residual that is very rough and hardly falls.
const HOPELESS: usize = 7;
/// A residual above this, that does not fall, means that steps outrun their linearisation.
const ROUGH: f64 = 0.05;
/// The damping when restoration begins, and at most.
const RESTORATION_DAMPING: [f64; 2] = [24.0, 1e3];
/// What the damping is multiplied by after an oscillation and otherwise, and how far that may add up.
const DAMPING_CHANGES: [f64; 3] = [1.5, 0.8, 32.0];
/// The descent has settled once its iterations, at this pace, would all together gain this share of the duration.
const NEGLIGIBLE_GAIN: f64 = 0.045;
/// A residual below this is small enough for the affine fill to close.
const WELDABLE: f64 = 1e-3;

/// `X` is the size of a state, and `V` that of a state and a command.
pub struct Sqp<'a, const X: usize, const V: usize> {
    stages: Stages,
    linearisation: Linearisation<'a>,
    program: Program<X, V>,
    deadline: &'a Deadline,
    work: &'a mut u64,
    /// A factor on the damping that rises while the iteration oscillates.
    damping_factor: f64,
    last_residual: f64,
}

impl<'a, const X: usize, const V: usize> Sqp<'a, X, V> {
    pub fn run(
        stages: Stages,
        linearisation: Linearisation<'a>,
        recipe: Recipe,
        checker: &mut CollisionChecker,
        deadline: &'a Deadline,
        work: &'a mut u64,
    ) -> Option<Path> {
        let mut sqp = Self {
            stages,
            linearisation,
            program: Program::default(),
            deadline,
            work,
            damping_factor: 1.0,
            last_residual: f64::INFINITY,
        };
        sqp.lower_cost(recipe)?;
        sqp.restore(checker).or_else(|| sqp.settle(checker))
    }

    fn lower_cost(&mut self, recipe: Recipe) -> Option<()> {
        let (descents, mut early) = match self.linearisation.is_strict {
            true => (STRICT_DESCENTS * recipe.descents, STRICT_DAMPING[0]),
            false => (recipe.descents, 1.0),
        };
        let (mut left, mut durations, most_stages) = (descents, [f64::INFINITY; 2], 2 * self.stages.len());
        self.linearisation.cost = recipe.cost;
        let (mut lowest, mut stalled) = (f64::INFINITY, 0);
        while left > 0 {
            if self.stages.len() < most_stages {
                self.stages.split_overgrown(&self.linearisation.problem.rig);
            }
            // Ever shorter steps at the end leave less to restore.
            self.linearisation.damping =
                self.damping_factor * DAMPING * early * 2.0_f64.powi(TAPER.saturating_sub(left - 1) as i32);
            early = (early * STRICT_DAMPING[1]).max(1.0);
            let residual = self.linearise()?.total();
            let is_hopeful = residual < (0.9 * lowest).max(2.0 * ROUGH);
            (lowest, stalled) = if is_hopeful { (residual, 0) } else { (lowest, stalled + 1) };
            if stalled == HOPELESS {
                return None;
            }
            self.step(residual, COARSENESS[usize::from(left <= TAPER)])?;
            let duration: f64 = self.stages.durations.iter().sum();
            let negligible = NEGLIGIBLE_GAIN * duration / descents as f64;
            let has_settled =
                residual < ROUGH && durations.iter().all(|earlier| (earlier - duration).abs() < negligible);
            left = if has_settled { TAPER.min(left - 1) } else { left - 1 };
            durations = [durations[1], duration];
        }
        Some(())
    }

    fn restore(&mut self, checker: &mut CollisionChecker) -> Option<Path> {
        (self.linearisation.cost, self.linearisation.damping) = (None, RESTORATION_DAMPING[0]);
        let problem = self.linearisation.problem;
        for round in 0..RESTORATIONS {
            let residual = self.linearise()?;
            if residual.defect < WELDABLE && (residual.violation < WELDABLE || round > 2) {
                match weld(problem, &self.stages) {
                    Some(path) if checker.allows(&path) => return Some(path),
                    Some(_) if residual.defect < 1e-5 && self.linearisation.caution < 3.0 => {
                        self.linearisation.caution *= 2.0;
                        self.last_residual = f64::INFINITY;
                        continue;
                    }
                    _ if residual.defect < 1e-8 => break,
                    _ => {}
                }
            }
            if round > 3 && residual.total() > (0.85 * self.last_residual).max(1e-2) {
                break;
            }
            // The barrier nudges everything at every iteration, unless the damping outgrows it.
            if residual.total() < ROUGH {
                self.linearisation.damping = (3.0 * self.linearisation.damping).min(RESTORATION_DAMPING[1]);
            }
            self.step(residual.total(), 1.0)?;
        }
        None
    }

    /// Pressing against a limit that cannot quite be kept holds the defects open. This closes them alone, in case
    /// the room that the optimiser adds to the real limits covers what is left.
    fn settle(&mut self, checker: &mut CollisionChecker) -> Option<Path> {
        self.program.is_lenient = true;
        for _ in 0..SETTLINGS {
            let residual = self.linearise().filter(|residual| residual.total() < 0.5 * ROUGH)?;
            if residual.defect < 0.1 * WELDABLE
                && let Some(path) = weld(self.linearisation.problem, &self.stages)
            {
                return checker.allows(&path).then_some(path);
            }
            self.step(residual.total(), 1.0)?;
        }
        None
    }

    fn linearise(&mut self) -> Option<Residual> {
        self.linearisation.build(&self.stages, &mut self.program, self.deadline)
    }

    fn step(&mut self, residual: f64, coarseness: f64) -> Option<()> {
        let oscillates = residual > ROUGH.max(0.9 * self.last_residual);
        let [more, less, most] = DAMPING_CHANGES;
        self.damping_factor = (self.damping_factor * if oscillates { more } else { less }).clamp(1.0, most);
        self.last_residual = residual;
        *self.work += self.stages.len() as u64 * (4 + self.program.solve(coarseness, self.deadline)?);
        if self.linearisation.is_strict && self.linearisation.cost.is_some() {
            sensitivity::record(&self.linearisation.problem.rig, &mut self.stages, self.program.costates());
        }
        self.stages.take_step(
            self.linearisation.problem,
            self.linearisation.scales,
            self.program.steps(),
            self.damping_factor.sqrt(),
        );
        Some(())
    }
}
