//! How every request is carried out: by deformation, then by the optimiser, then by the planner.

use std::ops::ControlFlow::{Break, Continue};

use super::answer::Adjusted;
use super::fallback::Fallback;
use super::judge::{Flow, Judge, Stop};
use super::sample::Sample;
use super::setting::{Given, Setting, not_correctable};
use crate::affine::{Corrector, Grower};
use crate::error::Result;
use crate::trajectory::Resolution;
use crate::verify::STEP;

/// Each fineness is tried if the one before gave a trajectory that its own commands do not follow.
/// With the last, the samples are driven anew however exact they are. Tuned.
const FINENESSES: [f64; 3] = [1.0, 4.0, 6.0];

/// What one of the four requests does.
pub trait Recipe {
    /// The first trajectory given, and the state that the answer starts in.
    fn samples(&self) -> (&[Sample], Option<&Sample>);

    /// Puts candidates to the judge, the gentlest first. Fails if the request itself is at fault.
    fn propose(&self, tools: Tools, judge: &mut Judge) -> Result<Flow>;

    /// Whether the optimiser may change the candidates, where none is admissible as it is.
    fn may_optimise(&self) -> bool {
        true
    }

    /// The last resort.
    fn plan_anew(&self, _: Tools, _: &Fallback) -> Result<Option<Adjusted>> {
        Ok(None)
    }
}

/// What a recipe works with.
#[derive(Clone, Copy)]
pub struct Tools<'a> {
    pub setting: &'a Setting<'a>,
    pub corrector: Corrector<'a>,
    pub grower: Grower<'a>,
}

impl<'a> Tools<'a> {
    fn new(setting: &'a Setting<'a>, fineness: f64, is_guessing: bool) -> Self {
        let Setting { model, world, deadline, options, .. } = setting;
        let exact = if fineness < FINENESSES[2] { STEP + setting.terms().rounding() } else { -1.0 };
        let grower = Grower { model, resolution: Resolution { dt: options.dt, fineness, exact } };
        Self { setting, corrector: Corrector { model, world, deadline, is_guessing }, grower }
    }

    pub fn read(&self, pointer: &str, samples: &[Sample], not_before: f64) -> Result<Given> {
        self.setting.read(pointer, samples, not_before, self.grower.resolution)
    }
}

pub fn carry_out(recipe: &impl Recipe, setting: &Setting) -> Result<Adjusted> {
    let mut reason = None;
    for fineness in FINENESSES {
        let mut judge = Judge::new(setting, fineness < FINENESSES[2], None);
        match recipe.propose(Tools::new(setting, fineness, false), &mut judge)? {
            Break(Stop::Answer(answer)) => return Ok(*answer),
            Break(Stop::Failed(error)) => return Err(error),
            Break(Stop::TooCoarse) => continue,
            Break(Stop::Spent) | Continue(()) => reason = judge.reason,
        }
        break;
    }
    setting.deadline.check("changing the trajectory")?;
    if let Some(fallback) = Fallback::new(setting)? {
        let tools = Tools::new(setting, FINENESSES[0], true);
        if recipe.may_optimise() {
            match recipe.propose(tools, &mut Judge::new(setting, false, Some(&fallback)))? {
                Break(Stop::Answer(answer)) => return Ok(*answer),
                Break(Stop::Failed(error)) => return Err(error),
                _ => {}
            }
        }
        if let Some(answer) = recipe.plan_anew(tools, &fallback)? {
            return Ok(answer);
        }
        setting.deadline.check("changing the trajectory")?;
    }
    Err(not_correctable(reason.unwrap_or_else(|| {
        "no deformation of the part that may change gets there; ask for less, or leave more of the trajectory free"
            .into()
    })))
}
