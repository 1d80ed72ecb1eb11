//! A trajectory as it is handed out: states, and the commands between them.

use schemars::JsonSchema;

use super::interpolant::Place;
use crate::geometry::Vec2;
use crate::vehicle::field::{HEADING, X, Y};
use crate::vehicle::fields::fields;
use crate::vehicle::{Axes, Configuration, Fields, Gear, Inputs, Rig, hitches};

pub fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

/// A vehicle's state at one instant.
#[derive(Clone, Debug, Default, PartialEq, JsonSchema)]
#[schemars(extend("anyOf" = [{"required": ["steer"]}, {"required": ["turn_rate"]}]))]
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
    /// A car's steering angle in radians; positive to the left.
    #[schemars(default, skip_serializing_if = "is_zero")]
    pub steer: f64,
    /// In place of `steer`: a differential drive's radians a second; positive to the left.
    #[schemars(default, skip_serializing_if = "Option::is_none")]
    pub turn_rate: Option<f64>,
    /// For each trailer, the towing body's heading minus its own, in radians.
    #[schemars(default)]
    pub hitch_angles: Vec<f64>,
}

impl State {
    /// Whichever of `steer` and `turn_rate` it has.
    pub(crate) fn steering(&self) -> f64 {
        self.turn_rate.unwrap_or(self.steer)
    }

    /// The same state with this as its `steer` or its `turn_rate`, whichever the rig has.
    pub(crate) fn steered(self, rig: &Rig, steering: f64) -> Self {
        let (steer, turn_rate) = rig.in_its_field(steering);
        Self { steer, turn_rate, ..self }
    }
}

/// What to hold from one state to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, JsonSchema)]
#[schemars(extend("anyOf" = [{"required": ["steer_rate"]}, {"required": ["turn_accel"]}]))]
#[non_exhaustive]
pub struct Command {
    /// When it begins, in seconds from the start.
    pub t: f64,
    /// How long it is held, in seconds.
    pub duration: f64,
    /// Metres a second squared.
    pub accel: f64,
    /// A car's radians a second.
    #[schemars(default, skip_serializing_if = "is_zero")]
    pub steer_rate: f64,
    /// In place of `steer_rate`: a differential drive's radians a second squared.
    #[schemars(default, skip_serializing_if = "Option::is_none")]
    pub turn_accel: Option<f64>,
}

impl Command {
    pub(crate) fn new(rig: &Rig, t: f64, duration: f64, Axes { drive, steer }: Axes) -> Self {
        let (steer_rate, turn_accel) = rig.in_its_field(steer);
        Self { t, duration, accel: drive, steer_rate, turn_accel }
    }

    /// Over a very short step, rounding can show as a rate beyond its limit; hence the clamps.
    #[inline]
    pub(crate) fn between(rig: &Rig, from: &State, to: &State) -> Self {
        let (duration, [least, most]) = (to.t - from.t, rig.limits.accels(from.speed + to.speed));
        let steer = ((to.steering() - from.steering()) / duration).clamp(-rig.limits.steer_rate, rig.limits.steer_rate);
        Self::new(rig, from.t, duration, Axes { drive: ((to.speed - from.speed) / duration).clamp(least, most), steer })
    }

    /// The acceleration, and whichever of `steer_rate` and `turn_accel` it has.
    pub(crate) fn rates(&self) -> Axes {
        Axes { drive: self.accel, steer: self.turn_accel.unwrap_or(self.steer_rate) }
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
    pub command: Inputs,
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

    /// Like its inverse, it is for a configuration in time.
    #[inline]
    pub fn state(&self, rig: &Rig, t: f64, config: &Configuration, speed: f64) -> State {
        self.placed(rig, t, Place::of(rig, config), (speed, config.steer))
    }

    /// The same for a place, a speed and a steering.
    #[inline(always)]
    pub(super) fn placed(&self, rig: &Rig, t: f64, place: Place, (speed, steering): (f64, f64)) -> State {
        let (position, heading) = (place.position + self.origin, place.heading + self.winding);
        let (steer, turn_rate) = rig.in_its_field(steering);
        State { t, x: position.x, y: position.y, heading, speed, steer, turn_rate, hitch_angles: place.hitches }
    }

    pub fn configuration(&self, rig: &Rig, state: &State) -> Configuration {
        let position = Vec2::new(state.x, state.y) - self.origin;
        rig.configuration(position, state.heading - self.winding, state.steering(), hitches(&state.hitch_angles))
    }

    /// What is added to a state in working coordinates to give the user's.
    pub fn offset(&self) -> Fields {
        fields(&[(X, self.origin.x), (Y, self.origin.y), (HEADING, self.winding)])
    }
}
