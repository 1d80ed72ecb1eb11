//! Going through candidates until one is a good answer.
//!
//! One that is admissible, but much slower than it should be or short of its margin or reserve, is kept
//! in case nothing better turns up.

use std::ops::ControlFlow::{self, Break, Continue};

use super::fallback::Fallback;
use super::finish::{Admitted, Candidate, Refusal};
use super::setting::Setting;
use crate::affine::Flaw;
use crate::error::Error;

/// How many candidates the optimiser is tried on. Tuned, as are the rest.
const OPTIMISED: usize = 6;
/// After so many poor answers, the planner does better than further deformations.
const POOR_ANSWERS: usize = 6;
/// A good answer takes no longer than this factor on the time expected, plus this share of the time to top speed.
const SLOWER: [f64; 2] = [1.1, 0.05];
/// The factor on the time that a way with detours may take before the planner is asked for a quicker one.
const DETOUR_TIME: f64 = 1.2;
/// An answer replaces an earlier one only if its penalty is lower by this factor.
const BETTER: f64 = 0.99;

/// Why no more candidates are wanted.
pub enum Stop {
    /// There is a good answer.
    Satisfied,
    /// The knots are too coarse for any candidate's commands to follow it.
    TooCoarse,
    /// There have been enough tries of this kind.
    Spent,
    Failed(Error),
}

pub type Flow = ControlFlow<Stop>;

/// Stops at an error.
pub fn or_stop<T>(result: Result<T, Error>) -> ControlFlow<Stop, T> {
    result.map_or_else(|error| Break(Stop::Failed(error)), Continue)
}

/// What happens to candidates, and to those that their commands do not follow.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Coarse,
    Finest,
    Optimising,
}

pub struct Judge<'a> {
    setting: &'a Setting<'a>,
    fallback: Option<&'a Fallback<'a>>,
    pass: Pass,
    tries_left: usize,
    /// When a good answer has ended.
    latest: f64,
    /// The best answer so far, and its penalty: 1 for a good one, and more for a poor one.
    pub best: Option<(Admitted, f64)>,
    /// Why the gentlest candidate was refused.
    pub reason: Option<String>,
}

impl<'a> Judge<'a> {
    pub fn new(setting: &'a Setting<'a>, fallback: Option<&'a Fallback<'a>>) -> Self {
        Self { setting, fallback, pass: Pass::Coarse, tries_left: 0, latest: f64::INFINITY, best: None, reason: None }
    }

    pub fn begin(&mut self, pass: Pass) {
        (self.pass, self.reason) = (pass, None);
        self.tries_left = if pass == Pass::Optimising { OPTIMISED } else { POOR_ANSWERS };
    }

    /// Says how long the part that changes, after time `from`, should take.
    pub fn expect(&mut self, from: f64, duration: f64) {
        let (parameters, reserve) = (&self.setting.model.parameters, &self.setting.soft.reserve);
        let allowed = SLOWER[0] * duration / (1.0 - reserve.accel.max(reserve.steer_rate));
        self.latest = from + allowed + SLOWER[1] * parameters.top_speeds[0] / parameters.accel;
    }

    /// Says how long the part that changes, after time `from`, would take without the detours that it needs.
    pub fn allow_detours(&mut self, from: f64, duration: f64) {
        self.latest = from + DETOUR_TIME * duration;
    }

    /// Whether the best answer takes longer than a good one.
    pub fn is_late(&self) -> bool {
        self.best.as_ref().is_some_and(|(best, _)| best.candidate.trajectory.end().t > self.latest)
    }

    /// Notes why a candidate failed. The first reason is the one reported.
    pub fn refuse(&mut self, reason: impl FnOnce() -> String) {
        self.reason.get_or_insert_with(reason);
    }

    fn refuse_gentlest(&mut self, reason: impl FnOnce() -> String) {
        self.refuse(|| format!("no change was admissible; with the gentlest, {}", reason()));
    }

    fn note(&mut self, flaw: Flaw) {
        match flaw {
            Flaw::Steering => self.refuse_gentlest(|| "the steering would pass its limit".into()),
            Flaw::Stretch => {}
            Flaw::Collision(position) => {
                let at = position + self.setting.origin();
                self.refuse_gentlest(|| {
                    format!("the vehicle collides or leaves the world at ({:.2}, {:.2})", at.x, at.y)
                });
            }
            Flaw::FinalSteering => {
                self.refuse(|| "too little of the trajectory may change to reach the final steering".into());
            }
        }
    }

    pub fn consider_all(&mut self, candidates: impl Iterator<Item = Result<Candidate, Flaw>>) -> Flow {
        for candidate in candidates {
            match candidate {
                Ok(candidate) => self.consider(candidate)?,
                Err(flaw) => self.note(flaw),
            }
        }
        or_stop(self.setting.deadline.check("changing the trajectory"))
    }

    pub fn consider(&mut self, candidate: Candidate) -> Flow {
        let optimiser = self.fallback.filter(|_| self.pass == Pass::Optimising);
        let restored = match optimiser {
            Some(optimiser) => optimiser.restore_feasibility(candidate),
            None => Some(candidate),
        };
        let mut counts = optimiser.is_some();
        match restored.map(|candidate| candidate.finish(self.setting)) {
            Some(Ok(admitted)) => {
                self.weigh(admitted)?;
                counts = true;
            }
            Some(Err(Refusal::Fatal(error))) => return Break(Stop::Failed(error)),
            Some(Err(Refusal::Inexact(_))) if self.pass == Pass::Coarse && self.best.is_none() => {
                return Break(Stop::TooCoarse);
            }
            Some(Err(Refusal::Because(reason) | Refusal::Inexact(reason))) => self.refuse_gentlest(|| reason),
            None => {}
        }
        self.tries_left -= usize::from(counts);
        if self.tries_left == 0 { Break(Stop::Spent) } else { Continue(()) }
    }

    /// Keeps an answer if it is the best so far.
    pub fn weigh(&mut self, admitted: Admitted) -> Flow {
        let Candidate { trajectory, free, .. } = &admitted.candidate;
        let soft_violation =
            self.fallback.map(|fallback| fallback.soft_violation(&trajectory.knots[free.start..=free.end]));
        let slowness = (trajectory.end().t / self.latest).max(1.0);
        let penalty = slowness * soft_violation.map_or(1.0, |soft_violation| soft_violation.factor());
        let is_good = slowness == 1.0 && soft_violation.is_none_or(|soft_violation| soft_violation.is_slight());
        if is_good || self.best.as_ref().is_none_or(|(_, least)| penalty < BETTER * least) {
            self.best = Some((admitted, penalty));
        }
        if is_good { Break(Stop::Satisfied) } else { Continue(()) }
    }
}
