//! Joining two trajectories: stubs on both, deformations of the first, and a blend of the speed.

use super::fallback::Fallback;
use super::finish::{Admitted, Candidate, Seam};
use super::judge::{Flow, Judge};
use super::recipe::{Recipe, Tools};
use super::region::Region;
use super::request::GapFillRequest;
use super::sample::Sample;
use super::setting::{Given, not_correctable};
use crate::affine::{Choice, Corrector, Crossing, gap_ahead, time_to_turn_back};
use crate::error::{ErrorCode, Result};
use crate::scenario::GapSize;
use crate::trajectory::Arrival;
use crate::trajectory::knots::append;
use crate::vehicle::Knot;

/// A gap shorter than this, in turning radii, is first tried without stubs. Tuned, as are the rest.
const NARROW: f64 = 0.05;
/// A straight blends the speed by itself if that takes no more than this share of the acceleration.
const BLEND_ACCEL: f64 = 1.0 / 3.0;
const CORRECTIONS: usize = 3;

impl Recipe for GapFillRequest {
    const MAY_START_AFRESH: bool = true;

    fn samples(&self) -> (&[Sample], Option<&Sample>) {
        (&self.first, self.first.first())
    }

    fn propose(&self, tools @ Tools { setting, corrector, grower }: Tools, judge: &mut Judge) -> Result<Flow> {
        let mut first = tools.read("/first", &self.first, self.not_before)?;
        let mut second = tools.read("/second", &self.second, f64::INFINITY)?;
        setting.check_fixed_part(&first)?;
        setting.check_fixed_part(&second).map_err(|error| match error.code {
            ErrorCode::NotCorrectable => {
                not_correctable("the second trajectory collides or leaves the world; repair it first").at("/second")
            }
            _ => error,
        })?;
        if second.trajectory.fitted {
            // Fitting stops short of the last sample where the steering is at its limit.
            let ended = corrector.rejoined(&second.trajectory, 0, &[second.end], Choice::of(1)).flatten().next();
            second.trajectory = ended.unwrap_or(second.trajectory);
        }
        let (model, last) = (&setting.model, first.trajectory.last());
        let ends = [&mut first.trajectory.knots[last], &mut second.trajectory.knots[0]];
        if let Some(across) = (ends[1].line.position - ends[0].line.position).try_normalize(1e-9) {
            ends.into_iter().filter(|end| model.pivots(end)).for_each(|end| end.line.tangent = across);
        }
        let (head, onward) = (&first.trajectory, &second.trajectory.knots[0]);
        if let Some(crossing) = time_to_turn_back(&model.parameters, head.end(), onward) {
            let from = head.knots[first.first].t;
            judge.allow_detours(from, head.end().t - from + crossing + second.end.t);
        }
        let direct = |is_due: bool| is_due.then(|| Some((Crossing::direct(grower, head, onward)?, true))).flatten();
        let with_stubs =
            |persists| Crossing::with_stubs(grower, head, onward).map(move |crossing| (crossing, persists));
        // Stubs would line trailers up just where the second trajectory wants them as they were.
        let shuns_stubs = model.rig.tows()
            || corrector.is_guessing
            || gap_ahead(head.end(), onward).abs() < NARROW * model.parameters.radius;
        let mut crossings = direct(shuns_stubs)
            .into_iter()
            .chain(with_stubs(false))
            .chain(with_stubs(true))
            .chain(direct(!shuns_stubs));
        Ok(crossings.try_for_each(|(crossing, persists)| {
            fill(corrector, &crossing, first.first, &second, Choice { persists, ..Choice::of(CORRECTIONS) }, judge)
        }))
    }

    /// The planner improves a poor answer, or else crosses the gap and changes nothing else.
    fn plan_anew(&self, tools: Tools, fallback: &Fallback, poor: Option<&[Knot]>) -> Result<Option<Admitted>> {
        let not_before = if poor.is_some() { self.not_before } else { f64::INFINITY };
        let first = tools.read("/first", &self.first, not_before)?;
        let first = first.trajectory.until(first.first);
        let second = tools.read("/second", &self.second, f64::INFINITY)?.trajectory;
        // Fitted knots need not end on their last sample, nor be right in their hitch angles.
        if first.fitted || second.fitted {
            return Ok(None);
        }
        Ok(fallback
            .plan_on(first, &[], Region::exactly(second.knots[0]), &second.knots, poor.unwrap_or_default())
            .ok()
            .flatten())
    }
}

/// Deforms the head of a crossing, after knot `first`, onto its tail.
fn fill(
    corrector: Corrector,
    crossing: &Crossing,
    first: usize,
    second: &Given,
    choice: Choice,
    judge: &mut Judge,
) -> Flow {
    let Crossing { head, tail, straights } = crossing;
    let (ends, apart, mut rest) = ([head.end(), &tail[0]], first..head.last(), tail.clone());
    let gap = GapSize {
        position: (ends[0].line.position - ends[1].line.position).norm(),
        heading: ends[0].line.tangent.angle(&ends[1].line.tangent),
        hitch_angle: ends[0].configuration().hitch_gap(&ends[1].configuration()),
    };
    let (seam, straight) = (Seam { knot: apart.end, straights: *straights, gap }, apart.end - straights[0]);
    append(&mut rest, &second.trajectory.knots);
    // Fitted knots are no more exact than the first trajectory's, and are finished with them.
    let (end, arrival) =
        if second.trajectory.fitted { (rest.len(), second.end) } else { (tail.len(), second.trajectory.knots[0]) };
    judge.consider_all(corrector.onto(head, apart.clone(), ends[1].line.into(), choice).map(|deformed| {
        let deformed = deformed?;
        let (time, mismatch) = (ends[0].t - head.knots[straight].t, (deformed.end().speed - ends[1].speed).abs());
        let is_long = BLEND_ACCEL * corrector.model.parameters.accel * time > mismatch;
        let from = (deformed.first_change(&apart), is_long.then_some(straight));
        let mut joined = corrector.arrive(deformed, from, &Arrival::exactly(tail[0]), &rest)?;
        joined.touch(seam.knot.saturating_sub(1));
        joined.fitted |= second.trajectory.fitted;
        let candidate = Candidate::new(joined, first, Arrival::exactly(arrival));
        Ok(Candidate { free: first..seam.knot + end - 1, seam: Some(seam), ..candidate })
    }))
}
