//! States and commands as users write and read them, for any vehicle.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::scenario::check;
use crate::trajectory::{Command, State};
use crate::vehicle::model::{Fields, field};

/// Each quantity's name in a state, in the order of [`field`].
pub const STATE_NAMES: [&str; 11] =
    ["x", "y", "heading", "speed", "z", "steer", "rear_steer", "side_speed", "turn_rate", "roll", "pitch"];

/// The name of the command that drives each quantity.
pub const COMMAND_NAMES: [&str; 11] = [
    "",
    "",
    "turn_rate",
    "accel",
    "",
    "steer_rate",
    "rear_steer_rate",
    "side_accel",
    "turn_accel",
    "roll_rate",
    "pitch_rate",
];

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
    /// For each trailer of a `car`, the towing body's heading minus its own.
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
    fn from(State { t, x, y, heading, speed, steer, hitch_angles, .. }: State) -> Self {
        Self { t, x, y, heading, speed, steer: Some(steer), hitch_angles: Some(hitch_angles), ..Self::default() }
    }
}

impl From<Command> for Control {
    fn from(Command { t, duration, accel, steer_rate, .. }: Command) -> Self {
        Self { t, duration, accel, steer_rate: Some(steer_rate), ..Self::default() }
    }
}

impl Sample {
    /// The sample of a model with `own` quantities beside x, y, heading and speed.
    pub(crate) fn new(t: f64, state: &Fields, own: &[usize]) -> Self {
        // Adding zero turns a negative zero into a plain one.
        let [x, y, heading, speed] = [field::X, field::Y, field::HEADING, field::SPEED].map(|i| state[i] + 0.0);
        let [z, steer, rear_steer, side_speed, turn_rate, roll, pitch] =
            std::array::from_fn(|i| own.contains(&(field::Z + i)).then(|| state[field::Z + i] + 0.0));
        Self { t, x, y, z, heading, speed, steer, rear_steer, side_speed, turn_rate, roll, pitch, hitch_angles: None }
    }

    /// The numbers, checked to be sane and to be exactly those of a model with `own` quantities.
    pub(crate) fn fields(&self, own: &[usize]) -> Result<Fields> {
        let optional = [self.z, self.steer, self.rear_steer, self.side_speed, self.turn_rate, self.roll, self.pitch];
        let values = [self.x, self.y, self.heading, self.speed].map(Some).into_iter().chain(optional);
        let mut state = Fields::zeros();
        for ((index, value), name) in values.enumerate().zip(STATE_NAMES) {
            let refuse = |detail: String| Err(Error::invalid(format!("/{name}"), detail));
            state[index] = match (value, index) {
                (None, _) if own.contains(&index) => return refuse(format!("this vehicle needs `{name}`; add it")),
                (None, _) => 0.0,
                (Some(_), field::Z..) if !own.contains(&index) => {
                    return refuse(format!("this vehicle has no `{name}`; remove it, or change /vehicle/model"));
                }
                (Some(value), field::X | field::Y | field::Z) => check::coordinate(format_args!("/{name}"), value)?,
                (Some(value), field::HEADING) => check::heading("/heading", value)?,
                (Some(value), _) => check::within(format_args!("/{name}"), value, -1e4..=1e4, "")?,
            };
        }
        Ok(state)
    }

    /// This as a car's state; none if it is another vehicle's.
    pub(crate) fn to_state(&self) -> Option<State> {
        let Self { t, x, y, heading, speed, .. } = *self;
        Some(State { t, x, y, heading, speed, steer: self.steer?, hitch_angles: self.hitch_angles.clone()? })
    }
}

impl Control {
    pub(crate) fn new(t: f64, duration: f64, command: &Fields, inputs: &[usize]) -> Self {
        let input = |index: usize| inputs.contains(&index).then(|| command[index] + 0.0);
        Self {
            t,
            duration,
            accel: command[field::SPEED] + 0.0,
            steer_rate: input(field::STEER),
            rear_steer_rate: input(field::REAR_STEER),
            side_accel: input(field::SIDE_SPEED),
            turn_accel: input(field::TURN_RATE),
            turn_rate: input(field::HEADING),
            roll_rate: input(field::ROLL),
            pitch_rate: input(field::PITCH),
        }
    }

    pub(crate) fn to_command(self) -> Option<Command> {
        Some(Command { t: self.t, duration: self.duration, accel: self.accel, steer_rate: self.steer_rate? })
    }
}
