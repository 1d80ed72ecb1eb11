//! The states that an answer may end in.

use std::f64::consts::PI;

use super::sample::Sample;
use super::setting::Setting;
use super::target::Target;
use crate::error::Result;
use crate::geometry::wrap;
use crate::limits;
use crate::problem::Tolerance;
use crate::scenario::check_tolerance;
use crate::trajectory::Arrival;
use crate::vehicle::field::{HEADING, STEER, X, Y, Z};
use crate::vehicle::fields::position_of;
use crate::vehicle::{Knot, Model};

/// A state, and how far from it will do.
#[derive(Clone, Copy)]
pub struct Region {
    pub centre: Knot,
    pub tolerance: Tolerance,
}

impl Region {
    pub fn exactly(centre: Knot) -> Self {
        Self { centre, tolerance: Tolerance::default() }
    }

    /// Errors point at `/tolerance`.
    pub fn new(centre: Knot, tolerance: Tolerance) -> Result<Self> {
        check_tolerance(&tolerance).map(|()| Self { centre, tolerance })
    }

    /// The region of a target, for a trajectory that ends in `end`.
    pub fn of(target: &Target, setting: &Setting, end: &Sample) -> Result<Self> {
        let wanted = Sample {
            t: end.t,
            x: target.x.unwrap_or(end.x),
            y: target.y.unwrap_or(end.y),
            z: target.z.or(end.z),
            heading: target.heading.unwrap_or(end.heading),
            speed: target.speed.unwrap_or(end.speed),
            steer: target.steer.or(end.steer),
            rear_steer: target.rear_steer.or(end.rear_steer),
            side_speed: target.side_speed.or(end.side_speed),
            turn_rate: target.turn_rate.or(end.turn_rate),
            roll: target.roll.or(end.roll),
            pitch: target.pitch.or(end.pitch),
            hitch_angles: target.hitch_angles.clone().or_else(|| end.hitch_angles.clone()),
        };
        let mut region = Self::new(setting.knot(&wanted, false)?, target.tolerance)?;
        if target.heading.is_none() && target.pitch.is_none() {
            region.tolerance.heading = PI;
        }
        if target.pitch.is_some() {
            // A free heading would free the pitch too.
            region.tolerance.heading = region.tolerance.heading.min(PI.next_down());
        }
        if target.hitch_angles.is_none() {
            region.tolerance.hitch_angle = limits::COORDINATE;
        }
        Ok(region)
    }

    /// The part that is not held in reserve.
    pub fn preferred(&self, setting: &Setting) -> Self {
        Self { tolerance: self.tolerance.scaled(1.0 - setting.soft.reserve.tolerance), ..*self }
    }

    /// The state within it that is nearest to `end`.
    pub fn nearest(&self, model: &Model, end: &Knot) -> Arrival {
        let (slack, mut wanted) = (&self.tolerance, model.kinematics.state(&self.centre));
        let away = model.kinematics.state_near(end, &wanted) - wanted;
        [wanted[X], wanted[Y], wanted[Z]] =
            (position_of(&wanted) + position_of(&away).cap_magnitude(slack.position)).into();
        wanted[HEADING] += wrap(away[HEADING]).clamp(-slack.heading, slack.heading);
        wanted[STEER] += away[STEER].clamp(-slack.steer, slack.steer);
        let knot = model.knot(0.0, &wanted, None);
        Arrival { knot, turns_freely: slack.heading >= PI, hitch_slack: slack.hitch_angle }
    }
}
