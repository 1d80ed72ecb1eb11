//! A scenario's `start` and `goal`.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use super::vehicle::{FORWARD_ONLY, MAX_STEER};
use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::limits;
use crate::problem::{self, End, Tolerance};
use crate::trajectory::{Datum, State, is_zero};
use crate::vehicle::{Gear, Rig};

/// The state to start from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Start {
    /// The middle of the rear axle, in metres.
    pub x: f64,
    /// The middle of the rear axle, in metres.
    pub y: f64,
    /// Radians counter-clockwise from +x.
    pub heading: f64,
    /// Metres a second; negative in reverse.
    #[serde(default)]
    pub speed: f64,
    /// A car's steering angle in radians; positive to the left.
    #[serde(default)]
    pub steer: f64,
    /// A differential drive's radians a second; positive to the left. The default is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_rate: Option<f64>,
    /// For each trailer, the towing body's heading minus its own. The default is all in line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hitch_angles: Option<Vec<f64>>,
    /// Metres a second squared. Under `limits.jerk`, the plan goes on from this. The default is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accel: Option<f64>,
}

/// The state to end in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Goal {
    /// The middle of the rear axle, in metres.
    pub x: f64,
    /// The middle of the rear axle, in metres.
    pub y: f64,
    /// Radians counter-clockwise from +x.
    pub heading: f64,
    /// Metres a second; negative in reverse.
    #[serde(default)]
    pub speed: f64,
    /// A car's steering angle in radians; positive to the left.
    #[serde(default)]
    pub steer: f64,
    /// A differential drive's radians a second; positive to the left. The default is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_rate: Option<f64>,
    /// For each trailer, the towing body's heading minus its own. The default is all in line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hitch_angles: Option<Vec<f64>>,
    /// How far from this state a plan may end.
    #[serde(default)]
    pub tolerance: Tolerance,
    /// The last so many metres are driven with straight wheels, in one gear.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub approach: Option<f64>,
    /// The gear in which the goal is reached. The default is either.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gear: Option<Gear>,
    /// The vehicle stays clear of moving obstacles for so many seconds at this goal too.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub stay: f64,
    /// Marks the stand-in for a scenario's `goal`, where that was left out.
    #[serde(skip)]
    is_stand_in: bool,
}

impl Goal {
    /// Exactly this pose of the rear axle, at rest, with the wheels straight and the trailers in line.
    pub fn new(x: f64, y: f64, heading: f64) -> Self {
        Self { x, y, heading, ..Self::default() }
    }

    pub(crate) fn absent() -> Self {
        Self { is_stand_in: true, ..Self::default() }
    }

    pub(crate) fn is_absent(&self) -> bool {
        *self == Self::absent()
    }

    pub(crate) fn to_goal(&self, rig: &Rig, origin: Vec2, index: usize) -> Result<problem::Goal> {
        let Self { x, y, heading, speed, steer, turn_rate, ref hitch_angles, tolerance, approach, .. } = *self;
        check_tolerance(&tolerance)?;
        let of_turn_rate = (tolerance.turn_rate != 0.0).then_some(tolerance.turn_rate);
        check::steering(rig.is_differential, tolerance.steer, of_turn_rate)
            .map_err(|error| error.within("/tolerance"))?;
        let last = Start { x, y, heading, speed, steer, turn_rate, hitch_angles: hitch_angles.clone(), accel: None };
        let end = last.to_end(rig, &Datum::at(origin, heading), Excess::Refused)?;
        let (approach, gear) = (check::approach(rig, approach)?, check::gear(rig, self.gear)?);
        if gear.is_some_and(|gear| gear.sign() * speed < 0.0) {
            return Err(Error::invalid("/gear", "the goal's `speed` is in the other gear; change either"));
        }
        if approach > 0.0 && steer.abs() > tolerance.steer && (speed != 0.0 || !rig.limits.steers_dry()) {
            let detail = "the wheels are straight on the approach, and cannot be turned after it; set this to 0";
            return Err(Error::invalid("/steer", detail));
        }
        if approach > 0.0 && turn_rate.is_some_and(|turn_rate| turn_rate != 0.0) {
            return Err(Error::invalid("/turn_rate", "the vehicle does not turn on the approach; set this to 0"));
        }
        let stay = check::within("/stay", self.stay, 0.0..=limits::TRACK_TIME, "s")?;
        Ok(problem::Goal { tolerance, approach, gear, stay, index, ..problem::Goal::at(end) })
    }
}

/// Errors point at `/tolerance`.
pub(crate) fn check_tolerance(tolerance: &Tolerance) -> Result<()> {
    let slacks = [tolerance.position, tolerance.heading, tolerance.steer, tolerance.turn_rate, tolerance.hitch_angle];
    ["position", "heading", "steer", "turn_rate", "hitch_angle"].into_iter().zip(slacks).try_for_each(
        |(name, slack)| check::within(format_args!("/tolerance/{name}"), slack, 0.0..=limits::COORDINATE, "").map(drop),
    )
}

/// For planning again from a state of an earlier plan.
impl From<&State> for Start {
    fn from(state: &State) -> Self {
        let State { x, y, heading, speed, steer, turn_rate, .. } = *state;
        Self { x, y, heading, speed, steer, turn_rate, hitch_angles: Some(state.hitch_angles.clone()), accel: None }
    }
}

/// What becomes of a state that is past one of the vehicle's limits.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Excess {
    Refused,
    /// Refused, though `options.recover` would excuse it.
    Recoverable,
    Excused,
}

impl Excess {
    /// A state of a plan may be past a limit by this much, from rounding. It is then taken to be on it.
    const ROUNDING: f64 = 5e-7;

    /// `value`, if `check` finds it within the `limits`, or within `sane` where an excess is excused.
    fn admit(
        self,
        value: f64,
        limits: [f64; 2],
        sane: f64,
        check: impl Fn(f64, RangeInclusive<f64>) -> Result<f64>,
    ) -> Result<f64> {
        let on_limit = value.clamp(limits[0], limits[1]);
        match self {
            _ if (value - on_limit).abs() <= Self::ROUNDING => Ok(on_limit),
            Self::Excused => check(value, -sane..=sane),
            _ => check(value, limits[0]..=limits[1])
                .map_err(|error| if value.abs() <= sane { self.advised(error) } else { error }),
        }
    }

    fn advised(self, error: Error) -> Error {
        let advice = if self == Self::Recoverable { ". If it was measured, set `options.recover`" } else { "" };
        Error { detail: error.detail + advice, ..error }
    }
}

impl Start {
    /// This pose of the rear axle, at rest, with the wheels straight and the trailers in line.
    pub fn new(x: f64, y: f64, heading: f64) -> Self {
        Self { x, y, heading, ..Self::default() }
    }

    pub(crate) fn to_end(&self, rig: &Rig, datum: &Datum, excess: Excess) -> Result<End> {
        let limits = &rig.limits;
        let mut hitch_angles = self.hitch_angles.clone().unwrap_or_else(|| vec![0.0; rig.trailers.len()]);
        let (given, trailers) = (hitch_angles.len(), rig.trailers.len());
        if given != trailers {
            let fault = if given < trailers {
                format!("trailer {} has none", given + 1)
            } else {
                format!("there is no trailer {}", trailers + 1)
            };
            return Err(Error::invalid(
                "/hitch_angles",
                format!("give one hitch angle for each trailer, {trailers} in all: {fault}"),
            ));
        }
        for (i, (angle, trailer)) in hitch_angles.iter_mut().zip(&rig.trailers).enumerate() {
            let most = trailer.max_hitch_angle;
            let check = |angle, range| check::angle_within(format_args!("/hitch_angles/{i}"), angle, range);
            *angle = excess.admit(*angle, [-most, most], most.max(PI), check).map_err(|error| Error {
                detail: format!("trailer {} is past its hitch limit: {}", i + 1, error.detail),
                ..error
            })?;
        }
        if self.speed < -Excess::ROUNDING && rig.is_train() && excess != Excess::Excused {
            return Err(Error::invalid("/speed", format!("this is in reverse. {FORWARD_ONLY}; give 0 or more")));
        }
        let steering = check::steering(rig.is_differential, self.steer, self.turn_rate)?;
        let steering = if rig.is_differential {
            let check = |rate, range| check::within("/turn_rate", rate, range, "rad/s");
            excess.admit(steering, [-limits.steer, limits.steer], 3.0 * limits.steer, check)?
        } else {
            excess.admit(steering, [-limits.steer, limits.steer], MAX_STEER, |steer, range| {
                check::angle_within("/steer", steer, range)
            })?
        };
        let (steer, turn_rate) = rig.in_its_field(steering);
        let state = State {
            t: 0.0,
            x: check::coordinate("/x", self.x)?,
            y: check::coordinate("/y", self.y)?,
            heading: check::heading("/heading", self.heading)?,
            speed: excess.admit(
                self.speed,
                [0.0 - limits.reverse_speed, limits.speed],
                3.0 * limits.speed.max(limits.reverse_speed),
                |speed, range| check::within("/speed", speed, range, "m/s, as the vehicle's limits allow"),
            )?,
            steer,
            turn_rate,
            hitch_angles,
        };
        let config = datum.configuration(rig, &state);
        let lateral = (state.speed * rig.turn_rate(state.speed, steering)).abs();
        if lateral > limits.lateral_accel + Excess::ROUNDING && excess != Excess::Excused {
            let detail = format!(
                "this speed and steering give a lateral acceleration of {lateral:.3} m/s², over the limit of {}; lower either",
                limits.lateral_accel
            );
            return Err(excess.advised(Error::invalid("/speed", detail)));
        }
        let of_wheels = state.speed.abs() + steering.abs() * rig.track / 2.0;
        if of_wheels > limits.wheel_speed + Excess::ROUNDING && excess != Excess::Excused {
            let detail = format!(
                "this speed and turn rate give a wheel {of_wheels:.3} m/s, over the limit of {}; lower either",
                limits.wheel_speed
            );
            return Err(excess.advised(Error::invalid("/speed", detail)));
        }
        Ok(End::of(rig, &config, state.speed))
    }

    /// The acceleration, if the limit on jerk lets it be eased off within the other limits.
    pub(crate) fn to_accel(&self, rig: &Rig) -> Result<f64> {
        let (limits, accel) = (&rig.limits, check::within("/accel", self.accel.unwrap_or(0.0), -1e6..=1e6, "m/s²")?);
        if limits.jerk == f64::INFINITY {
            return Ok(0.0);
        }
        // At a stop it may still be that of braking.
        let hardest = limits.accel.max(limits.brake);
        let [least, most] = if self.speed == 0.0 { [-hardest, hardest] } else { limits.accels(self.speed) };
        check::within(
            "/accel",
            accel,
            least - Excess::ROUNDING..=most + Excess::ROUNDING,
            "m/s², as the vehicle's limits allow",
        )?;
        let settled = self.speed + accel * accel.abs() / (2.0 * limits.jerk);
        let beyond = (settled - limits.speed.max(self.speed)).max(-settled - limits.reverse_speed.max(-self.speed));
        if beyond > Excess::ROUNDING {
            let detail = format!(
                "with the limit on jerk, this carries the speed to {settled:.3} m/s, past its limit; give less"
            );
            return Err(Error::invalid("/accel", detail));
        }
        Ok(accel)
    }
}
