//! Lowering the cost, by steps that are damped as in Levenberg and Marquardt's method.
//!
//! As in a filter method, a step has to lower the infeasibility or the merit: the cost, with what closing the defects
//! would add to it. One that does neither is shortened.

use super::damping;
use super::linearise::Evaluation;
use super::sqp::{Failure, MOST_DAMPING, NEARLY_FEASIBLE, ROUGH, Sqp, Stop, USUAL_DAMPING};
use super::variables::Vector;
use crate::problem::Effort;

// All of these are tuned, on parking and docking problems.
const FIRST_DAMPING: f64 = 0.9;
const LEAST_DAMPING: f64 = 0.2;
/// So many cusps double the first damping, and more count by their square, up to this factor. They are the sign of a
/// tight place, where long first steps go far into the obstacles and come back to a poor optimum.
const CRAMPED: [f64; 2] = [4.0, 30.0];
/// The least that the damping is multiplied by after a step: as a rule, and while it is over twice the usual.
const EASING: [f64; 2] = [0.5, 0.75];
/// The most.
const STIFFENING: f64 = 2.5;
/// How much more roughly than in restoration a step is solved for.
const COARSENESS: f64 = 10.0;
/// What a step may raise the infeasibility to, and the violation alone.
const FUNNEL: [f64; 2] = [0.15, 0.03];
/// A violation below this is as good as mended.
const SHALLOW: f64 = 0.01;
/// A stage is halved for a violation above this, and above this share of the largest defect.
const GRAZING: [f64; 2] = [3e-4, 0.1];
/// Unless it is shorter than this, in the vehicle's unit of time.
const FINEST: f64 = 0.05;
/// A rejected step is tried again at this share of its length, so many times.
const BACKTRACK: f64 = 0.4;
const BACKTRACKS: usize = 3;
/// This share of the cost is no loss, and no gain but at effort `best`.
const NEGLIGIBLE: f64 = 1e-3;
/// The cutoff is out of reach if so many more steps like the last would leave the cost above it by this factor.
const HOPE: f64 = 6.0;
const OUTDONE: f64 = 1.03;
/// The descent is given up after so many steps in a row with an infeasibility that is high and hardly falls. One that
/// had to be shortened counts twice.
const HOPELESS: usize = 8;

/// What came of a step.
struct Progress {
    /// How much of it was taken, and whether more was rejected.
    share: f64,
    was_rejected: bool,
    /// What closing the defects would now add to the cost.
    owed: f64,
    /// By how much the merit has fallen.
    gain: f64,
    /// The part of `owed` that the model's second derivatives have put in.
    curved: f64,
}

impl<const V: usize, const W: usize> Sqp<'_, V, W> {
    pub fn descend(&mut self, iterations: usize, cutoff: f64) -> Result<Stop, Failure> {
        let cusps = (0..self.stages.len()).filter(|&knot| self.stages.is_cusp(knot)).count() as f64;
        self.damping = FIRST_DAMPING * (1.0 + (cusps / CRAMPED[0]).powi(2)).min(CRAMPED[1]);
        let (most_stages, mut lowest, mut stuck, mut was_feasible) = (2 * self.stages.len(), f64::INFINITY, 0, false);
        let tolerance = if self.linearisation.problem.effort == Effort::Best { 0.05 } else { 1.0 } * NEGLIGIBLE;
        self.linearise()?;
        for _ in 0..iterations {
            let (steps, is_solved) = self.solve(COARSENESS)?;
            let damped = self.damping * self.program.step_size();
            let Some(progress) = self.search_line(&steps, most_stages)? else {
                return Ok(Stop::Stalled);
            };
            // A gain far above the damping is the noise of a cost with steps in it, such as the ground's.
            let gain = progress.gain.abs().min(8.0 * damped).max(damped);
            // A step that is damped more than usual understates what there is to gain.
            let pace = gain * (self.damping / USUAL_DAMPING).max(1.0).sqrt() / progress.share;
            self.adapt_damping(&progress, damped);

            let (Evaluation { cost, defect, violation, .. }, infeasibility) =
                (self.evaluation, self.evaluation.infeasibility());
            let is_hopeful = infeasibility < 0.9 * lowest || (violation < SHALLOW && defect < 2.0 * ROUGH);
            (lowest, stuck) =
                if is_hopeful { (infeasibility, 0) } else { (lowest, stuck + 1 + usize::from(progress.was_rejected)) };
            was_feasible |= infeasibility < NEARLY_FEASIBLE;
            if stuck >= HOPELESS || (self.damping == MOST_DAMPING && violation > ROUGH) {
                // Steps that keep overshooting into an obstacle are no sign that there is no way past it.
                return if was_feasible { Ok(Stop::Stalled) } else { Err(Failure::Infeasible) };
            }
            let hoped = cost + progress.owed - HOPE * pace;
            if infeasibility < ROUGH && hoped > OUTDONE * cutoff / self.linearisation.unit {
                return Err(Failure::Outdone);
            }
            if is_solved && pace < tolerance * cost && infeasibility < ROUGH && self.too_coarse().is_none() {
                return Ok(Stop::Converged);
            }
        }
        Ok(Stop::IterationLimit)
    }

    /// Takes as much of a step as is acceptable. None if nothing is, and the stages are then as they were.
    fn search_line(&mut self, steps: &[Vector<W>], most_stages: usize) -> Result<Option<Progress>, Failure> {
        let (problem, scales) = (self.linearisation.problem, self.linearisation.scales);
        let costates = self.program.costates(self.damping);
        // Further out, the costates show only the price of constraints that one step cannot keep.
        let is_nearly_feasible = self.evaluation.infeasibility() < NEARLY_FEASIBLE;
        if is_nearly_feasible {
            damping::record(&problem.rig, scales, &mut self.stages, &costates);
        }
        let (before, owed_before, too_coarse) = (self.evaluation, self.owed(&costates), self.too_coarse());
        let (mut share, origin) = (self.stages.trusted_share(scales, steps), std::mem::take(&mut self.stages));
        for rejections in 0..=BACKTRACKS {
            self.stages = origin.stepped(problem, scales, steps, share);
            if origin.len() < most_stages {
                self.warm.parents = self.stages.refine(&problem.rig, too_coarse);
            }
            self.linearise()?;
            let (after, owed) = (self.evaluation, self.owed(&costates));
            let gain = before.cost + before.penalties + owed_before - (after.cost + after.penalties + owed);
            let is_nearer = after.infeasibility() < (1.0 - 0.1 * share) * before.infeasibility();
            let is_cheaper =
                gain > -NEGLIGIBLE * before.cost && after.infeasibility() < FUNNEL[0].max(before.infeasibility());
            // Closing a defect may well push a body into something for a while.
            let is_shallow = after.violation < FUNNEL[1].max(before.violation + 0.5 * before.defect);
            // The way out of an obstacle is not always downhill, so one shortening has to do there.
            if ((is_nearer || is_cheaper) && is_shallow) || (rejections > 0 && !is_nearly_feasible) {
                let curved = owed - (1.0 - share) * owed_before;
                return Ok(Some(Progress { share, was_rejected: rejections > 0, owed, gain, curved }));
            }
            share *= BACKTRACK;
        }
        self.stages = origin;
        Ok(None)
    }

    /// A stage that grazes something although the defects have closed. One command may be too few to get round that,
    /// above all next to a moving end.
    fn too_coarse(&self) -> Option<usize> {
        let Evaluation { defect, violation, worst_stage, .. } = self.evaluation;
        let is_grazing = violation > GRAZING[0].max(GRAZING[1] * defect) && violation < SHALLOW;
        (is_grazing && self.stages.durations[worst_stage] > FINEST * self.linearisation.scales.time)
            .then_some(worst_stage)
    }

    /// The damping stands in for the model's second derivatives, so it aims to have charged a step what they have.
    /// It charged `damped` for all of the step.
    fn adapt_damping(&mut self, progress: &Progress, damped: f64) {
        let Progress { share, curved, was_rejected, .. } = *progress;
        let wanted = (curved / (share * share * damped)).max(share * self.evaluation.defect / ROUGH);
        let least = EASING[usize::from(self.damping > 2.0 * USUAL_DAMPING)];
        let factor = if was_rejected { STIFFENING } else { wanted.clamp(least, STIFFENING) };
        self.damping = (self.damping * factor).clamp(LEAST_DAMPING, MOST_DAMPING);
    }

    /// About what closing the defects would add to the cost, by the costates of the last program.
    fn owed(&self, costates: &[Vector<W>]) -> f64 {
        self.program.defects().enumerate().map(|(k, defect)| defect.dot(&costates[self.warm.parent(k)])).sum()
    }
}
