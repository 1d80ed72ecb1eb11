//! One vector for the state of any vehicle, and the bounds on it.

use nalgebra::SVector;

use super::{Configuration, Hitches, Rig};
use crate::geometry::{Vec3, unwrap, wrap};
use crate::limits;

/// Every quantity of any model's state, at the indices in [`field`]; the rest are zero. A command
/// has the same form, with each input at the index of the quantity that it drives.
pub type Fields = SVector<f64, { HITCHES + limits::TRAILERS }>;

/// A command without the hitch angles, which no input drives.
pub type Inputs = SVector<f64, HITCHES>;

pub mod field {
    pub const X: usize = 0;
    pub const Y: usize = 1;
    pub const Z: usize = 2;
    pub const HEADING: usize = 3;
    pub const ROLL: usize = 4;
    pub const PITCH: usize = 5;
    pub const SPEED: usize = 6;
    pub const SIDE_SPEED: usize = 7;
    pub const TURN_RATE: usize = 8;
    pub const STEER: usize = 9;
    pub const REAR_STEER: usize = 10;
    /// The first hitch angle, which the others follow.
    pub const HITCHES: usize = 11;
}
use field::{HEADING, HITCHES, PITCH, ROLL, SPEED, STEER, X, Y, Z};

#[inline]
pub fn fields(values: &[(usize, f64)]) -> Fields {
    let mut fields = Fields::zeros();
    values.iter().for_each(|&(index, value)| fields[index] = value);
    fields
}

pub fn inputs_of(command: &Fields) -> Inputs {
    command.fixed_rows::<HITCHES>(0).into()
}

pub fn position_of(state: &Fields) -> Vec3 {
    Vec3::new(state[X], state[Y], state[Z])
}

/// The same state, with its angles running on from those of `near`.
pub fn unwrapped(mut state: Fields, near: &Fields) -> Fields {
    for angle in [HEADING, ROLL, STEER] {
        state[angle] = unwrap(state[angle], near[angle]);
    }
    state
}

/// `to − from`, with the heading and the roll taken the short way round.
pub fn difference(from: &Fields, to: &Fields) -> Fields {
    let mut change = to - from;
    (change[HEADING], change[ROLL]) = (wrap(change[HEADING]), wrap(change[ROLL]));
    change
}

/// The largest magnitude of any angle.
pub fn largest_angle(values: &Fields) -> f64 {
    let largest = |angles: &[f64]| angles.iter().fold(0.0, |most, angle| angle.abs().max(most));
    largest(&values.as_slice()[HEADING..=PITCH]).max(largest(&values.as_slice()[STEER..]))
}

impl Configuration {
    /// The state that this is, seen from above, for a vehicle with the outline of `rig`.
    pub fn of(rig: &Rig, state: &Fields) -> Self {
        let hitches: Hitches = std::array::from_fn(|i| state[HITCHES + i]);
        rig.configuration(position_of(state).xy(), state[HEADING], state[rig.steering_field()], hitches)
    }

    pub fn state(&self, rig: &Rig, speed: f64) -> Fields {
        let position = self.frame.position;
        let mut state = fields(&[(X, position.x), (Y, position.y), (HEADING, self.heading), (SPEED, speed)]);
        state[rig.steering_field()] = self.steer;
        state.as_mut_slice()[HITCHES..].copy_from_slice(&self.hitches);
        state
    }
}

/// The largest magnitude of each quantity of the state and of each command; infinite for no limit.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub state: Fields,
    pub command: Fields,
    pub reverse_speed: f64,
    /// On slowing down, if the command's bound is only on speeding up.
    pub brake: Option<f64>,
    pub lateral_accel: f64,
}

impl Bounds {
    pub fn none() -> Self {
        let any = Fields::repeat(f64::INFINITY);
        Self { state: any, command: any, reverse_speed: f64::INFINITY, brake: None, lateral_accel: f64::INFINITY }
    }

    pub fn of(rig: &Rig) -> Self {
        let limits = &rig.limits;
        let mut bounds = Self {
            reverse_speed: limits.reverse_speed,
            brake: Some(limits.brake),
            lateral_accel: limits.lateral_accel,
            ..Self::none()
        };
        (bounds.state[SPEED], bounds.command[SPEED]) = (limits.speed, limits.accel);
        (bounds.state[rig.steering_field()], bounds.command[rig.steering_field()]) = (limits.steer, limits.steer_rate);
        rig.trailers.iter().enumerate().for_each(|(i, trailer)| bounds.state[HITCHES + i] = trailer.max_hitch_angle);
        bounds
    }

    /// The least and the most that a quantity of the state may be.
    pub fn range(&self, index: usize) -> [f64; 2] {
        [-if index == SPEED { self.reverse_speed } else { self.state[index] }, self.state[index]]
    }

    /// The largest magnitude of an input's command on a step between two values of what it drives.
    pub fn on_step(&self, input: usize, from: f64, to: f64) -> f64 {
        if input == SPEED && to.abs() < from.abs() { self.braking() } else { self.command[input] }
    }

    pub fn braking(&self) -> f64 {
        self.brake.unwrap_or(self.command[SPEED])
    }

    pub fn clamp(&self, index: usize, value: f64) -> f64 {
        let [least, most] = self.range(index);
        value.clamp(least, most)
    }
}
