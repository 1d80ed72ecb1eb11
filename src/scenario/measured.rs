//! Checks on a state that was measured, or that any planner wrote.

use super::check;
use super::vehicle::MAX_TURN_RATE;
use crate::error::{Error, Result};
use crate::limits;
use crate::trajectory::State;
use crate::vehicle::Rig;

/// The largest speed, steering angle and hitch angle that can be worked with.
const SANE: [f64; 3] = [1e4, 1.57, 4.0];

/// Whether [`check_state`] would pass, without the cost of an error.
pub fn is_sane(rig: &Rig, state: &State) -> bool {
    let [speed, steer, hitch] = SANE;
    let sizes = [
        (state.x, limits::COORDINATE),
        (state.y, limits::COORDINATE),
        (state.heading, limits::HEADING),
        (state.speed, speed),
        (state.steering(), if rig.is_differential { 5.0 * MAX_TURN_RATE } else { steer }),
    ];
    let mut sizes = sizes.into_iter().chain(state.hitch_angles.iter().map(|&angle| (angle, hitch)));
    state.turn_rate.is_some() == rig.is_differential
        && state.hitch_angles.len() == rig.trailers.len()
        && sizes.all(|(value, most)| value.abs() <= most)
}

/// Whether a state can be worked with at all. It may break the vehicle's limits.
pub fn check_state(rig: &Rig, state: &State) -> Result<()> {
    let [speed, steer, hitch] = SANE;
    check::coordinate("/x", state.x)?;
    check::coordinate("/y", state.y)?;
    check::heading("/heading", state.heading)?;
    check::within("/speed", state.speed, -speed..=speed, "m/s")?;
    match (rig.is_differential, state.turn_rate) {
        (false, None) => check::angle_within("/steer", state.steer, -steer..=steer)?,
        (true, Some(rate)) => check::within("/turn_rate", rate, -5.0 * MAX_TURN_RATE..=5.0 * MAX_TURN_RATE, "rad/s")?,
        (false, Some(_)) => return Err(check::foreign(false, "turn_rate", Some("steer"))),
        (true, None) => return Err(check::foreign(true, "steer", Some("turn_rate"))),
    };
    let (given, trailers) = (state.hitch_angles.len(), rig.trailers.len());
    if given != trailers {
        let detail = format!("give one hitch angle for each trailer, {trailers} in all, not {given}");
        return Err(Error::invalid("/hitch_angles", detail));
    }
    let mut angles = state.hitch_angles.iter().enumerate();
    angles.try_for_each(|(i, &angle)| {
        check::angle_within(format_args!("/hitch_angles/{i}"), angle, -hitch..=hitch).map(drop)
    })
}
