//! A scenario's `previous`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use crate::error::Result;
use crate::geometry::{Frame, Vec2};
use crate::limits;
use crate::problem::Hint;
use crate::trajectory::{Datum, State};
use crate::vehicle::Rig;

/// A state of an earlier plan, or a bare pose of any planner's path.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Waypoint {
    /// Seconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub t: Option<f64>,
    /// The middle of the rear axle, in metres.
    pub x: f64,
    /// The middle of the rear axle, in metres.
    pub y: f64,
    /// Where the vehicle faces, in either gear: radians counter-clockwise from +x.
    pub heading: f64,
    /// Metres a second; negative in reverse.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    /// The steering angle in radians; positive to the left.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steer: Option<f64>,
    /// In place of `steer`: a differential drive's radians a second.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_rate: Option<f64>,
    /// For each trailer, the towing body's heading minus its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hitch_angles: Option<Vec<f64>>,
}

impl Waypoint {
    /// A bare pose.
    pub fn new(x: f64, y: f64, heading: f64) -> Self {
        Self { x, y, heading, ..Self::default() }
    }

    /// None unless it has all that a state of this rig has, within reason.
    fn to_state(&self, rig: &Rig) -> Option<State> {
        let steer = if rig.is_differential { self.turn_rate } else { self.steer }?;
        let (t, speed, &Self { x, y, heading, .. }) = (self.t?, self.speed?, self);
        let hitch_angles = self.hitch_angles.clone().unwrap_or_default();
        let is_sane = hitch_angles.iter().chain([&t, &speed, &steer]).all(|value| value.abs() < limits::COORDINATE);
        let (steer, turn_rate) = rig.in_its_field(steer.clamp(-rig.limits.steer, rig.limits.steer));
        (is_sane && hitch_angles.len() == rig.trailers.len()).then_some(State {
            t,
            x,
            y,
            heading,
            speed,
            steer,
            turn_rate,
            hitch_angles,
        })
    }
}

impl From<State> for Waypoint {
    fn from(State { t, x, y, heading, speed, steer, turn_rate, hitch_angles }: State) -> Self {
        let steer = turn_rate.is_none().then_some(steer);
        Self { t: Some(t), x, y, heading, speed: Some(speed), steer, turn_rate, hitch_angles: Some(hitch_angles) }
    }
}

/// None if there are no waypoints.
pub(super) fn to_hint(waypoints: &[Waypoint], rig: &Rig, datum: &Datum) -> Result<Option<Hint>> {
    check::count("/previous", waypoints.len(), limits::SAMPLES, "states")?;
    let pose = |(index, at): (usize, &Waypoint)| {
        let x = check::coordinate(format_args!("/previous/{index}/x"), at.x)?;
        let y = check::coordinate(format_args!("/previous/{index}/y"), at.y)?;
        let heading = check::heading(format_args!("/previous/{index}/heading"), at.heading)?;
        Ok(Frame::new(Vec2::new(x, y) - datum.origin, heading))
    };
    let poses = waypoints.iter().enumerate().map(pose).collect::<Result<Vec<_>>>()?;
    let timed =
        |at: &Waypoint| at.to_state(rig).map(|state| ([state.t, state.speed], datum.configuration(rig, &state)));
    Ok(match waypoints.iter().map(timed).collect::<Option<Vec<_>>>() {
        Some(states) => Hint::of_states(rig, &states),
        None => Hint::of_poses(rig, &poses),
    })
}
