//! Feasibility restoration: the shortest steps that close the defects and keep the constraints, until the stages can
//! be welded into a clear path.

use super::linearise::Evaluation;
use super::program::WarmStart;
use super::sqp::{Failure, MOST_DAMPING, ROUGH, Sqp};
use super::stages::Stages;
use super::terms::Phase;
use super::weld::weld;
use crate::trajectory::TimedPath;
use crate::world::CollisionChecker;

// All of these are tuned, on parking and docking problems.
/// Iterations allowed for restoring feasibility, and then for closing the defects alone.
const RESTORATIONS: usize = 14;
const SETTLINGS: usize = 4;
const FIRST_DAMPING: f64 = 24.0;
/// An infeasibility below this is small enough for the affine fill to close.
const WELDABLE: f64 = 1e-3;

impl<const V: usize, const W: usize> Sqp<'_, V, W> {
    pub fn restore(&mut self, checker: &mut CollisionChecker) -> Result<TimedPath, Failure> {
        (self.linearisation.model.phase, self.damping) = (Phase::Restoration, FIRST_DAMPING);
        self.warm = WarmStart::default();
        let (problem, mut last) = (self.linearisation.problem, f64::INFINITY);
        // Steps against a limit that cannot be kept may end further from feasible than they began.
        let mut nearest = (f64::INFINITY, Stages::default());
        for round in 0..RESTORATIONS {
            self.linearise()?;
            let Evaluation { defect, violation, .. } = self.evaluation;
            if defect < WELDABLE && (violation < WELDABLE || round > 2) {
                let (caution, is_timed) = (&mut self.linearisation.model.caution, self.stages.clock.is_some());
                // A new schedule may lose all that was gained, so more room is tried first.
                let time = |path| {
                    if is_timed && *caution < 3.0 { problem.timed_punctually(path) } else { problem.timed(path) }
                };
                match weld(problem, &self.stages).map(|path| checker.allows(&path).then(|| time(path))?) {
                    Some(Some(timed)) => return Ok(timed),
                    Some(_) if defect < 1e-5 && *caution < 3.0 => {
                        (*caution, last) = (2.0 * *caution, f64::INFINITY);
                        continue;
                    }
                    _ if defect < 1e-8 => break,
                    _ => {}
                }
            }
            if round > 3 && defect + violation > (0.85 * last).max(1e-2) {
                break;
            }
            last = defect + violation;
            // The barrier nudges everything at every iteration, unless the damping outgrows it.
            if last < ROUGH {
                self.damping = (3.0 * self.damping).min(MOST_DAMPING);
            }
            let left = self.take_step()?;
            if last < nearest.0 {
                nearest = (last, left);
            }
        }
        if nearest.0 < self.evaluation.infeasibility() {
            (self.stages, self.warm) = (nearest.1, WarmStart::default());
        }
        self.settle(checker)
    }

    /// Pressing against a limit that cannot quite be kept holds the defects open. This closes them alone, in case
    /// the room that the optimiser adds to the real limits covers what is left.
    fn settle(&mut self, checker: &mut CollisionChecker) -> Result<TimedPath, Failure> {
        self.linearisation.model.phase = Phase::Settling;
        for _ in 0..SETTLINGS {
            self.linearise()?;
            if self.evaluation.infeasibility() > 0.5 * ROUGH {
                break;
            }
            if self.evaluation.defect < 0.1 * WELDABLE
                && let Some(path) = weld(self.linearisation.problem, &self.stages)
            {
                let timed = checker.allows(&path).then(|| self.linearisation.problem.timed(path));
                return timed.flatten().ok_or(Failure::Infeasible);
            }
            self.take_step()?;
        }
        Err(Failure::Infeasible)
    }

    /// Returns the stages as they were.
    fn take_step(&mut self) -> Result<Stages, Failure> {
        let (problem, scales, (steps, _)) = (self.linearisation.problem, self.linearisation.scales, self.solve(1.0)?);
        let stepped = self.stages.stepped(problem, scales, &steps, self.stages.trusted_share(scales, &steps));
        Ok(std::mem::replace(&mut self.stages, stepped))
    }
}
