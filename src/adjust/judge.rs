//! Going through candidates until one is an answer.

use std::ops::ControlFlow::{self, Break, Continue};

use super::answer::{Adjusted, Solver};
use super::fallback::Fallback;
use super::finish::{Candidate, Refusal};
use super::setting::Setting;
use crate::affine::Flaw;
use crate::error::Error;

/// How many candidates the optimiser is tried on. Tuned.
const OPTIMISED: usize = 6;

/// Why no more candidates are wanted.
pub enum Stop {
    Answer(Box<Adjusted>),
    /// The knots are too coarse for any candidate's commands to follow it.
    TooCoarse,
    /// The optimiser has had its tries.
    Spent,
    Failed(Error),
}

pub type Flow = ControlFlow<Stop>;

/// Stops at an error.
pub fn or_stop<T>(result: Result<T, Error>) -> ControlFlow<Stop, T> {
    result.map_or_else(|error| Break(Stop::Failed(error)), Continue)
}

pub struct Judge<'a> {
    setting: &'a Setting<'a>,
    /// Whether finer knots can still be tried.
    can_refine: bool,
    /// The optimiser, if candidates go through it first, and how many more do.
    optimiser: Option<(&'a Fallback<'a>, usize)>,
    /// Why the gentlest candidate was refused.
    pub reason: Option<String>,
}

impl<'a> Judge<'a> {
    pub fn new(setting: &'a Setting<'a>, can_refine: bool, optimiser: Option<&'a Fallback<'a>>) -> Self {
        Self { setting, can_refine, optimiser: optimiser.map(|optimiser| (optimiser, OPTIMISED)), reason: None }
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

    pub fn consider(&mut self, mut candidate: Candidate) -> Flow {
        let mut solver = Solver::Deformation;
        if let Some((optimiser, left)) = &mut self.optimiser {
            *left = left.checked_sub(1).map_or(Break(Stop::Spent), Continue)?;
            let Some(restored) = optimiser.restore_feasibility(candidate) else { return Continue(()) };
            (candidate, solver) = (restored, Solver::Optimiser);
        }
        match candidate.finish(self.setting) {
            Ok(answer) => return Break(Stop::Answer(Box::new(Adjusted { solver, ..answer }))),
            Err(Refusal::Fatal(error)) => return Break(Stop::Failed(error)),
            Err(Refusal::Inexact(_)) if self.can_refine => return Break(Stop::TooCoarse),
            Err(Refusal::Because(reason) | Refusal::Inexact(reason)) => self.refuse_gentlest(|| reason),
        }
        Continue(())
    }
}
