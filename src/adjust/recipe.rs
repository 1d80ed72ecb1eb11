//! How every request is carried out: by deformation, then by the optimiser, then by the planner.

use std::ops::ControlFlow::{Break, Continue};

use super::answer::Adjusted;
use super::fallback::Fallback;
use super::finish::Admitted;
use super::judge::{Flow, Judge, Pass, Stop};
use super::sample::Sample;
use super::setting::{Given, Setting, not_correctable};
use crate::affine::{Corrector, Grower};
use crate::error::Result;
use crate::trajectory::Resolution;
use crate::vehicle::Knot;
use crate::verify::STEP;

/// Each fineness is tried if the one before gave a trajectory that its own commands do not follow.
/// With the last, the samples are driven anew however exact they are. Tuned.
const FINENESSES: [f64; 3] = [1.0, 4.0, 6.0];

/// What one of the four requests does.
pub trait Recipe {
    /// Whether the start may break a limit, or be within the clearance, whatever the options say.
    const RECOVERS: bool = false;

    /// Whether the planner may drop the manoeuvre of a poor answer, if it cannot make that one quick.
    const MAY_START_AFRESH: bool = false;

    /// The first trajectory given, and the state that the answer starts in.
    fn samples(&self) -> (&[Sample], Option<&Sample>);

    /// Puts candidates to the judge, the gentlest first. Fails if the request itself is at fault.
    fn propose(&self, tools: Tools, judge: &mut Judge) -> Result<Flow>;

    /// Whether the optimiser may change the candidates, where none is admissible as it is.
    fn may_optimise(&self) -> bool {
        true
    }

    /// The last resort. `poor` is the changed part of the best answer so far, if there is one.
    fn plan_anew(&self, tools: Tools, fallback: &Fallback, poor: Option<&[Knot]>) -> Result<Option<Admitted>>;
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
    let fallback = Fallback::new(setting)?;
    let mut judge = Judge::new(setting, fallback.as_ref());
    let searched = search(recipe, setting, fallback.as_ref(), &mut judge);
    // A poor answer is better than none, if time ran out or the planner failed.
    if let Some((admitted, _)) = judge.best {
        return Ok(admitted.answer(setting));
    }
    let reason = searched?;
    setting.deadline.check("changing the trajectory")?;
    Err(not_correctable(reason.unwrap_or_else(|| {
        "no deformation of the part that may change gets there; ask for less, or leave more of the trajectory free"
            .into()
    })))
}

/// Leaves the best answer with the judge. Returns why the gentlest deformation was none.
fn search<R: Recipe>(
    recipe: &R,
    setting: &Setting,
    fallback: Option<&Fallback>,
    judge: &mut Judge,
) -> Result<Option<String>> {
    let run = |judge: &mut Judge, pass: Pass, fineness: f64| {
        judge.begin(pass);
        match recipe.propose(Tools::new(setting, fineness, pass == Pass::Optimising), judge)? {
            Break(Stop::Failed(error)) => Err(error),
            Break(stop) => Ok(stop),
            Continue(()) => Ok(Stop::Spent),
        }
    };
    let mut stop = Stop::TooCoarse;
    for (pass, fineness) in [Pass::Coarse, Pass::Coarse, Pass::Finest].into_iter().zip(FINENESSES) {
        if let Stop::TooCoarse = stop {
            stop = run(judge, pass, fineness)?;
        }
    }
    let reason = judge.reason.take();
    let Some(fallback) = fallback else { return Ok(reason) };
    if judge.best.is_none() && recipe.may_optimise() {
        stop = run(judge, Pass::Optimising, FINENESSES[0])?;
    }
    if !matches!(stop, Stop::Satisfied) {
        let best = judge.best.as_ref().map(|(admitted, _)| &admitted.candidate);
        let poor = best.map(|best| &best.trajectory.knots[best.free.start..=best.free.end]);
        let (tools, is_hinted) = (Tools::new(setting, FINENESSES[0], true), poor.is_some());
        if let Some(planned) = recipe.plan_anew(tools, fallback, poor)? {
            let _ = judge.weigh(planned);
        }
        if R::MAY_START_AFRESH
            && is_hinted
            && judge.is_late()
            && let Some(planned) = recipe.plan_anew(tools, fallback, None)?
        {
            let _ = judge.weigh(planned);
        }
    }
    Ok(reason)
}
