//! A trajectory as it is handed out: states, and the commands between them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::geometry::Vec2;
use crate::vehicle::field::{HEADING, HITCHES, SPEED, STEER, X, Y};
use crate::vehicle::fields::fields;
use crate::vehicle::{Configuration, Fields, Gear, Limits, Rig};

/// A vehicle's state at one instant.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct State {
    /// Seconds from the start.
    pub t: f64,
    /// The middle of the rear axle, in metres.
    pub x: f64,
    /// The middle of the rear axle, in metres.
    pub y: f64,
    /// Radians counter-clockwise from +x. It runs on continuously, without wrapping.
    pub heading: f64,
    /// Metres a second; negative in reverse.
    pub speed: f64,
    /// The steering angle in radians; positive to the left.
    pub steer: f64,
    /// For each trailer, the towing body's heading minus its own, in radians.
    #[serde(default)]
    pub hitch_angles: Vec<f64>,
}

impl State {
    /// Hitch angles beyond the most that a rig can have are left out.
    pub(crate) fn fields(&self) -> Fields {
        let mut state =
            fields(&[(X, self.x), (Y, self.y), (HEADING, self.heading), (SPEED, self.speed), (STEER, self.steer)]);
        state.iter_mut().skip(HITCHES).zip(&self.hitch_angles).for_each(|(slot, angle)| *slot = *angle);
        state
    }
}

/// What to hold from one state to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Command {
    /// When it begins, in seconds from the start.
    pub t: f64,
    /// How long it is held, in seconds.
    pub duration: f64,
    /// Metres a second squared.
    pub accel: f64,
    /// Radians a second.
    pub steer_rate: f64,
}

impl Command {
    /// Over a very short step, rounding can show as a rate beyond its limit; hence the clamps.
    pub(crate) fn between(limits: &Limits, from: &State, to: &State) -> Self {
        let duration = to.t - from.t;
        Self {
            t: from.t,
            duration,
            accel: ((to.speed - from.speed) / duration).clamp(-limits.accel, limits.accel),
            steer_rate: ((to.steer - from.steer) / duration).clamp(-limits.steer_rate, limits.steer_rate),
        }
    }
}

/// States, and one command between each two.
#[derive(Clone, Debug, Default)]
pub struct Trajectory {
    pub states: Vec<State>,
    pub commands: Vec<Command>,
}

impl Trajectory {
    pub fn length(&self) -> f64 {
        self.states
            .windows(2)
            .map(|pair| (pair[0].speed + pair[1].speed).abs() / 2.0 * (pair[1].t - pair[0].t))
            .sum::<f64>()
            .abs()
    }

    pub fn cusps(&self) -> usize {
        Gear::changes(self.states.iter().map(|state| state.speed))
    }
}

/// A state of any vehicle, and its time.
#[derive(Clone, Copy, Debug)]
pub struct Timed {
    pub t: f64,
    pub state: Fields,
}

/// A command of any vehicle, and when it is held.
#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub t: f64,
    pub duration: f64,
    pub command: Fields,
}

/// The numbers of a [`Trajectory`] for any vehicle, in the user's coordinates.
#[derive(Clone, Debug)]
pub struct Rows {
    pub states: Vec<Timed>,
    pub commands: Vec<Held>,
}

/// Where the working coordinates lie in the user's.
///
/// All work is done near the origin, so that a problem at survey coordinates loses no precision.
#[derive(Clone, Copy, Debug, Default)]
pub struct Datum {
    pub origin: Vec2,
    /// Whole turns, in radians, that the user's headings are wound up by.
    pub winding: f64,
}

impl Datum {
    pub fn at(position: Vec2, heading: f64) -> Self {
        Self { origin: position, winding: heading - crate::geometry::wrap(heading) }
    }

    pub fn state(&self, rig: &Rig, t: f64, config: &Configuration, speed: f64) -> State {
        let position = config.frame.position + self.origin;
        let hitch_angles = config.hitches[..rig.trailers.len()].to_vec();
        State {
            t,
            x: position.x,
            y: position.y,
            heading: config.heading + self.winding,
            speed,
            steer: config.steer,
            hitch_angles,
        }
    }

    pub fn configuration(&self, rig: &Rig, state: &State) -> Configuration {
        Configuration::of(rig, &(state.fields() - self.offset()))
    }

    /// What is added to a state in working coordinates to give the user's.
    pub fn offset(&self) -> Fields {
        fields(&[(X, self.origin.x), (Y, self.origin.y), (HEADING, self.winding)])
    }
}
