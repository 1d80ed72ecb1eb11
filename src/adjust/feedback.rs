//! Leading a vehicle from where it was measured back to its trajectory's final state.

use super::finish::Candidate;
use super::judge::{Flow, Judge};
use super::recipe::{Recipe, Tools};
use super::request::FeedbackRequest;
use super::sample::Sample;
use super::setting::not_correctable;
use crate::affine::{Choice, Deformed, Grower};
use crate::error::Result;
use crate::geometry::smoothstep;
use crate::scenario::check;
use crate::trajectory::knots::append;
use crate::trajectory::{Arrival, redrive};
use crate::vehicle::Knot;
use crate::vehicle::field::SPEED;

/// Errors in speed and steering are taken out at about this share of the rates allowed; gently if
/// that works, or else briskly. Tuned, as are the rest.
const URGENCIES: [f64; 2] = [0.1, 0.5];
/// Correcting the very end is gentlest. Rejoining after a part of the way keeps the room that the plan had.
const PARTS: [usize; 4] = [1, 2, 4, 8];
/// Feedback comes again and again, and strong deformations would show in the commands each time.
const GENTLY: Choice = Choice { strength: 0.1, ..Choice::of(4) };
/// The least share of its planned speed that the vehicle keeps while its error fades.
const SLOWEST: f64 = 0.25;

impl Recipe for FeedbackRequest {
    fn samples(&self) -> (&[Sample], Option<&Sample>) {
        (&self.trajectory, Some(&self.state))
    }

    fn propose(&self, tools @ Tools { setting, corrector, grower }: Tools, judge: &mut Judge) -> Result<Flow> {
        let given = tools.read("/trajectory", &self.trajectory, self.state.t)?;
        let ended = self.trajectory[self.trajectory.len() - 1].t;
        check::within("/state/t", self.state.t, given.began..=ended + 1e-6, "s, the trajectory's own times")?;
        let measured = setting.knot(&self.state).map_err(|error| error.within("/state"))?;
        if setting.touches(&measured) {
            return Err(not_correctable("in this state, the vehicle collides or is outside the world").at("/state"));
        }
        let mut planned = given.trajectory.knots[given.first..].to_vec();
        let (last, arrival) = (planned.len() - 1, Arrival::exactly(given.end));
        let simulated = URGENCIES.map(|urgency| simulated(grower, &planned, &measured, urgency));
        planned[last] = given.end;
        Ok(PARTS.into_iter().try_for_each(|part| {
            let rest = &planned[last / part..];
            simulated.iter().flatten().try_for_each(|driven| {
                let head = driven.until(driven.knots.len() - rest.len());
                let rejoined = corrector.rejoined(&head, 0, rest, GENTLY);
                judge.consider_all(rejoined.map(|deformed| Ok(Candidate::new(deformed?, 0, arrival))))
            })
        }))
    }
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
