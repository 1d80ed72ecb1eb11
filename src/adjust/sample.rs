//! States and commands as users write and read them, for any vehicle.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::scenario::check;
use crate::trajectory::{Command, Held, State, Timed};
use crate::vehicle::field::{HEADING, HITCHES, PITCH, REAR_STEER, ROLL, SIDE_SPEED, SPEED, STEER, TURN_RATE, X, Y, Z};
use crate::vehicle::{Fields, Model};

/// Euler angles fail at a pitch of a right angle, and two steered wheels at that steering angle.
pub const NEARLY_SQUARE: f64 = std::f64::consts::FRAC_PI_2 - 1e-3;
/// A given state may pass a limit by this share, which is put down to rounding.
const ROUNDING: f64 = 2e-3;
/// Past a limit by more than this share, it is no measurement but a wrong unit.
const PLAUSIBLE: f64 = 1.0;

/// A vehicle's state at one instant. Each model has its own of the optional fields, and needs them all.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Sample {
    /// Seconds.
    pub t: f64,
    /// Metres.
    pub x: f64,
    /// Metres.
    pub y: f64,
    /// Metres; `underwater`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub z: Option<f64>,
    /// Radians counter-clockwise from +x.
    pub heading: f64,
    /// Metres a second; negative in reverse.
    pub speed: f64,
    /// Radians to the left of the heading; `car`, `steered`, and the front wheel of `two_steered`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steer: Option<f64>,
    /// Radians to the left of the heading; `two_steered`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rear_steer: Option<f64>,
    /// Metres a second to the left; `omnidirectional`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub side_speed: Option<f64>,
    /// Radians a second; `differential`, `omnidirectional` and `steered`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_rate: Option<f64>,
    /// Radians; `underwater`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub roll: Option<f64>,
    /// Radians, positive towards lower `z`; `underwater`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pitch: Option<f64>,
    /// For each trailer, the towing body's heading minus its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hitch_angles: Option<Vec<f64>>,
}

/// What to hold from one state to the next. Each model has its own of the optional fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Control {
    /// When it begins, in seconds from the start.
    pub t: f64,
    /// How long it is held, in seconds.
    pub duration: f64,
    /// The rate of `speed`.
    pub accel: f64,
    /// The rate of `steer`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steer_rate: Option<f64>,
    /// The rate of `rear_steer`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rear_steer_rate: Option<f64>,
    /// The rate of `side_speed`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub side_accel: Option<f64>,
    /// The rate of a state's `turn_rate`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_accel: Option<f64>,
    /// Radians a second about the body's own z axis; `unicycle` and `underwater`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_rate: Option<f64>,
    /// Radians a second about the body's own x axis; `underwater`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub roll_rate: Option<f64>,
    /// Radians a second about the body's own y axis; `underwater`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pitch_rate: Option<f64>,
}

impl From<State> for Sample {
    fn from(State { t, x, y, heading, speed, steer, turn_rate, hitch_angles }: State) -> Self {
        let steer = turn_rate.is_none().then_some(steer);
        Self { t, x, y, heading, speed, steer, turn_rate, hitch_angles: Some(hitch_angles), ..Self::default() }
    }
}

impl From<Command> for Control {
    fn from(Command { t, duration, accel, steer_rate, turn_accel }: Command) -> Self {
        Self {
            t,
            duration,
            accel,
            steer_rate: turn_accel.is_none().then_some(steer_rate),
            turn_accel,
            ..Self::default()
        }
    }
}

/// A quantity of a given state, which may pass its limits by rounding only, unless it is to `recover`.
fn within_limit(pointer: impl std::fmt::Display, value: f64, [least, most]: [f64; 2], recover: bool) -> Result<f64> {
    let beyond = |slack: f64| !(least - slack..=most + slack).contains(&value);
    let is_absurd = beyond(PLAUSIBLE * most.min(1e3));
    if is_absurd || (!recover && beyond(ROUNDING * most.min(1e3))) {
        let advice = if is_absurd { "; check its unit" } else { "" };
        let detail = format!("{value} is outside the vehicle's limits, {} to {most}{advice}", least + 0.0);
        return Err(Error::invalid(pointer.to_string(), detail));
    }
    Ok(if beyond(1e-7) && !recover { value.clamp(least, most) } else { value })
}

impl Sample {
    pub(crate) fn new(model: &Model, Timed { t, state }: &Timed) -> Self {
        // Adding zero turns a negative zero into a plain one.
        let [x, y, heading, speed] = [X, Y, HEADING, SPEED].map(|index| state[index] + 0.0);
        let [z, steer, rear_steer, side_speed, turn_rate, roll, pitch] =
            [Z, STEER, REAR_STEER, SIDE_SPEED, TURN_RATE, ROLL, PITCH]
                .map(|index| model.layout.has(index).then(|| state[index] + 0.0));
        let can_tow = model.rig.tows() || (model.robot.is_none() && !model.rig.is_differential);
        let hitch_angles = can_tow.then(|| state.as_slice()[HITCHES..][..model.rig.trailers.len()].to_vec());
        Self { t: *t, x, y, z, heading, speed, steer, rear_steer, side_speed, turn_rate, roll, pitch, hitch_angles }
    }

    /// The numbers, checked to be sane, to be exactly those of the model, and to be within its limits.
    pub(crate) fn fields(&self, model: &Model, recover: bool) -> Result<Fields> {
        let mut state = Fields::zeros();
        (state[X], state[Y]) = (check::coordinate("/x", self.x)?, check::coordinate("/y", self.y)?);
        state[HEADING] = check::heading("/heading", self.heading)?;
        let values = [
            (SPEED, "speed", Some(self.speed)),
            (Z, "z", self.z),
            (STEER, "steer", self.steer),
            (REAR_STEER, "rear_steer", self.rear_steer),
            (SIDE_SPEED, "side_speed", self.side_speed),
            (TURN_RATE, "turn_rate", self.turn_rate),
            (ROLL, "roll", self.roll),
            (PITCH, "pitch", self.pitch),
        ];
        for (index, name, value) in values {
            let pointer = format_args!("/{name}");
            let refuse = |detail: String| Err(Error::invalid(pointer.to_string(), detail));
            state[index] = match (value, index == SPEED || model.layout.has(index)) {
                (None, false) => 0.0,
                (None, true) => return refuse(format!("this vehicle needs `{name}`; add it")),
                (Some(_), false) => {
                    return refuse(format!("this vehicle has no `{name}`; remove it, or change /vehicle/model"));
                }
                (Some(z), _) if index == Z => check::coordinate(pointer, z)?,
                (Some(pitch), _) if index == PITCH && pitch.abs() > NEARLY_SQUARE => {
                    let detail =
                        "the pitch is at or past ±π/2, the singularity of the Euler angles; keep it clear of that";
                    return refuse(detail.into());
                }
                (Some(value), _) => within_limit(
                    pointer,
                    check::within(pointer, value, -1e4..=1e4, "")?,
                    model.bounds.range(index),
                    recover,
                )?,
            };
        }
        let (angles, trailers) = (self.hitch_angles.as_deref().unwrap_or_default(), model.rig.trailers.len());
        if angles.len() != trailers {
            let detail = format!("give one hitch angle for each trailer: {trailers}, not {}", angles.len());
            return Err(Error::invalid("/hitch_angles", detail));
        }
        for (i, &angle) in angles.iter().enumerate() {
            state[HITCHES + i] =
                within_limit(format_args!("/hitch_angles/{i}"), angle, model.bounds.range(HITCHES + i), recover)?;
        }
        Ok(state)
    }

    /// This as a car's state or a differential drive's; none if it is another vehicle's.
    pub(crate) fn to_state(&self) -> Option<State> {
        let Self { t, x, y, heading, speed, .. } = *self;
        let (steer, turn_rate, hitch_angles) = match (self.steer, self.turn_rate, self.side_speed) {
            (Some(steer), None, _) => (steer, None, self.hitch_angles.clone()?),
            (None, Some(_), None) => (0.0, self.turn_rate, self.hitch_angles.clone().unwrap_or_default()),
            _ => return None,
        };
        Some(State { t, x, y, heading, speed, steer, turn_rate, hitch_angles })
    }
}

impl Control {
    pub(crate) fn new(model: &Model, &Held { t, duration, command }: &Held) -> Self {
        let input = |index: usize| model.layout.inputs.contains(&index).then(|| command[index] + 0.0);
        Self {
            t,
            duration,
            accel: command[SPEED] + 0.0,
            steer_rate: input(STEER),
            rear_steer_rate: input(REAR_STEER),
            side_accel: input(SIDE_SPEED),
            turn_accel: input(TURN_RATE),
            turn_rate: input(HEADING),
            roll_rate: input(ROLL),
            pitch_rate: input(PITCH),
        }
    }

    pub(crate) fn to_command(self) -> Option<Command> {
        let Self { t, duration, accel, turn_accel, .. } = self;
        Some(Command { t, duration, accel, steer_rate: self.steer_rate.or(turn_accel.map(|_| 0.0))?, turn_accel })
    }
}
