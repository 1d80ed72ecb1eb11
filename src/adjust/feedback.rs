//! Leading a vehicle from where it was measured back to its trajectory's final state.

use std::ops::ControlFlow::Continue;

use super::fallback::Fallback;
use super::finish::{Admitted, Candidate};
use super::judge::{Flow, Judge};
use super::recipe::{Recipe, Tools};
use super::region::Region;
use super::request::FeedbackRequest;
use super::sample::Sample;
use super::setting::not_correctable;
use crate::affine::{Choice, Corrector, Deformed, Grower};
use crate::error::Result;
use crate::geometry::smoothstep;
use crate::problem::Tolerance;
use crate::scenario::check;
use crate::trajectory::knots::append;
use crate::trajectory::{Arrival, redrive};
use crate::vehicle::Knot;
use crate::vehicle::field::SPEED;
use crate::vehicle::fields::difference;
use crate::verify::STEP;

/// Errors in speed and steering are taken out at about this share of the rates allowed; gently if
/// that works, or else briskly. Tuned, as are the rest.
const URGENCIES: [f64; 2] = [0.1, 0.5];
/// Correcting the very end is gentlest. Rejoining after a part of the way keeps the room that the plan had.
const PARTS: [usize; 3] = [2, 4, 8];
/// Feedback comes again and again, and strong deformations would show in the commands each time.
const GENTLY: Choice = Choice { strength: 0.1, ..Choice::of(4) };
/// The least share of its planned speed that the vehicle keeps while its error fades.
const SLOWEST: f64 = 0.25;
/// A state this near the planned one, in every quantity, can follow the rest of the plan as it is.
const ON_THE_PLAN: f64 = 0.3 * STEP;

impl Recipe for FeedbackRequest {
    const RECOVERS: bool = true;

    fn samples(&self) -> (&[Sample], Option<&Sample>) {
        (&self.trajectory, Some(&self.state))
    }

    fn propose(&self, tools @ Tools { setting, corrector, grower }: Tools, judge: &mut Judge) -> Result<Flow> {
        let given = tools.read("/trajectory", &self.trajectory, self.state.t)?;
        let ended = self.trajectory[self.trajectory.len() - 1].t;
        check::within("/state/t", self.state.t, given.began..=ended + 1e-6, "s, the trajectory's own times")?;
        let measured = setting.knot(&self.state, true).map_err(|error| error.within("/state"))?;
        if setting.touches_at_start(&measured) {
            return Err(not_correctable("in this state, the vehicle collides or is outside the world").at("/state"));
        }
        let region = Region::new(given.end, self.tolerance)?;
        let (model, mut planned) = (&setting.model, given.trajectory.knots[given.first..].to_vec());
        let (now, last) = (planned[0].t, planned.len() - 1);
        planned.iter_mut().for_each(|knot| knot.t -= now);
        judge.expect(0.0, planned[last].t);
        let error = difference(&model.kinematics.state(&planned[0]), &model.kinematics.state(&measured));
        if error.amax() < ON_THE_PLAN && !given.trajectory.fitted {
            let rest =
                Deformed { knots: [&[measured], &planned[1..]].concat(), untouched: last, ..Deformed::default() };
            let flow = judge.consider(Candidate::new(rest, 0, Arrival::exactly(given.end)));
            if flow.is_break() {
                return Ok(flow);
            }
        }
        let simulated: Vec<Deformed> =
            URGENCIES.iter().filter_map(|&urgency| simulated(grower, &planned, &measured, urgency)).collect();
        planned[last] = Knot { t: planned[last].t, ..given.end };
        let corrector = Corrector { deadline: &setting.before_planning(), ..corrector };
        Ok(lead_back(corrector, &simulated, &planned, [region.preferred(setting), region], judge))
    }

    fn plan_anew(&self, tools: Tools, fallback: &Fallback, _: Option<&[Knot]>) -> Result<Option<Admitted>> {
        let given = tools.read("/trajectory", &self.trajectory, self.state.t)?;
        let measured = Deformed { knots: vec![tools.setting.knot(&self.state, true)?], ..Deformed::default() };
        let (goal, hint) = (Region::new(given.end, self.tolerance)?, &given.trajectory.knots[given.first..]);
        Ok(fallback.plan_on(measured, &[], goal, &[], hint).ok().flatten())
    }
}

/// Corrects the `simulated` drives, which end as the `planned` knots should have.
///
/// An answer that ends on the rim of the tolerance leaves nothing for the next disturbance. So one that
/// has to be corrected at all is aimed at the centre first, then at the preferred region, then at the whole.
fn lead_back(
    corrector: Corrector,
    simulated: &[Deformed],
    planned: &[Knot],
    [preferred, whole]: [Region; 2],
    judge: &mut Judge,
) -> Flow {
    let (model, last) = (corrector.model, planned.len() - 1);
    let into = |region: &Region, driven: &Deformed, judge: &mut Judge| {
        let arrival = region.nearest(model, driven.end());
        let corrected = corrector.onto(driven, 0..driven.last(), arrival.waypoint(model), GENTLY);
        let arrived = corrected.map(|deformed| corrector.arrive(deformed?, (0, None), &arrival, &[]));
        judge.consider_all(arrived.map(|deformed| Ok(Candidate::new(deformed?, 0, arrival))))
    };
    let centre = Region { tolerance: Tolerance { position: 0.0, heading: 0.0, ..preferred.tolerance }, ..preferred };
    let is_inside =
        |driven: &&Deformed| preferred.nearest(model, driven.end()).waypoint(model).is_met_by(driven.end().line);
    simulated.iter().filter(is_inside).try_for_each(|driven| into(&preferred, driven, judge))?;
    simulated.iter().try_for_each(|driven| into(&centre, driven, judge))?;
    for rest in PARTS.iter().map(|part| &planned[last / part..]) {
        for driven in simulated {
            let (head, arrival) =
                (driven.until(driven.knots.len() - rest.len()), centre.nearest(model, &planned[last]));
            let rejoined = corrector.rejoined(&head, 0, rest, GENTLY);
            judge.consider_all(rejoined.map(|deformed| Ok(Candidate::new(deformed?, 0, arrival))))?;
        }
    }
    for (region, tried) in [(preferred, centre), (whole, preferred)] {
        if region.tolerance != tried.tolerance {
            simulated.iter().try_for_each(|driven| into(&region, driven, judge))?;
        }
    }
    Continue(())
}

/// What the planned commands lead to from the measured state, while its errors in the quantities
/// that they drive fade out.
fn simulated(grower: Grower, planned: &[Knot], measured: &Knot, urgency: f64) -> Option<Deformed> {
    let (model, parameters, mut driven) = (grower.model, &grower.model.parameters, vec![*measured]);
    let ahead = planned.get(1).map_or(0.0, |next| planned[0].speed + next.speed);
    if measured.speed != 0.0 && measured.speed * ahead <= 0.0 {
        // It rolls where the plan stands, or rolls the wrong way, and has to stop first.
        let duration = (measured.speed.abs() / parameters.accel).max(grower.resolution.dt);
        grower.ramp(&mut driven, duration, &Knot { speed: 0.0, ..*measured })?;
    }
    let (from, mut knots) = (Knot { t: planned[0].t, ..driven[driven.len() - 1] }, planned.to_vec());
    let speeding = (from.speed - planned[0].speed).abs().max(0.1 * parameters.top_speeds[0]) / parameters.accel;
    let steering = (from.steering - planned[0].steering).abs() / parameters.steering_rate;
    let horizon = (speeding.max(steering) / urgency).min(0.7 * (planned[planned.len() - 1].t - from.t));
    let wanted = model.kinematics.state(&planned[0]);
    let mut error = model.kinematics.state_near(&from, &wanted) - wanted;
    for knot in knots[1..].iter_mut().take_while(|knot| knot.t < from.t + horizon) {
        let mut state = model.kinematics.state(knot);
        let (speed, fade) = (state[SPEED], 1.0 - smoothstep((knot.t - from.t) / horizon));
        // The stops stay where they are, and take up what is left of the error in speed.
        error[SPEED] = if speed == 0.0 { 0.0 } else { error[SPEED] };
        model.layout.inputs.iter().for_each(|&i| state[i] = model.bounds.clamp(i, state[i] + fade * error[i]));
        state[SPEED] = (state[SPEED] * speed.signum()).max(SLOWEST * speed.abs()).copysign(speed);
        *knot = model.knot(knot.t, &state, Some(&*knot));
    }
    knots[0] = from;
    redrive(model, &mut knots, &[]);
    append(&mut driven, &knots);
    Some(Deformed { knots: driven, ..Deformed::default() })
}
