//! What the vehicles other than the car have in common.
//!
//! Each has forward equations, from commands to motion, and reverse ones, from a motion in the base
//! space back to its own state. Deformations only ever see the base space.

use nalgebra::{SVector, Vector3};

use crate::geometry::{angle_of, direction, wrap};

/// Every quantity of any model's state, at the indices in [`field`]; the rest are zero. A command
/// has the same form, with each input at the index of the quantity that it drives.
pub type Fields = SVector<f64, 11>;

pub mod field {
    pub const X: usize = 0;
    pub const Y: usize = 1;
    pub const HEADING: usize = 2;
    pub const SPEED: usize = 3;
    pub const Z: usize = 4;
    pub const STEER: usize = 5;
    pub const REAR_STEER: usize = 6;
    pub const SIDE_SPEED: usize = 7;
    pub const TURN_RATE: usize = 8;
    pub const ROLL: usize = 9;
    pub const PITCH: usize = 10;
}
use field::{HEADING, X, Y, Z};

/// A state in the base space, but for its speed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Base {
    pub position: Vector3<f64>,
    /// The unit vector along which a positive speed moves the vehicle.
    pub tangent: Vector3<f64>,
    /// How fast the tangent turns, for a vehicle that cannot change that abruptly.
    pub turn: f64,
    /// The angle that the path leaves open, and that deformations keep: a heading, or the roll.
    pub attitude: f64,
    /// How fast the attitude changes.
    pub spin: f64,
}

impl Base {
    /// At a planar state's position, moving at `course` radians from +x.
    pub fn planar(state: &Fields, course: f64) -> Self {
        Self { position: position_of(state), tangent: direction(course).push(0.0), ..Self::default() }
    }

    /// The tangent's angle from +x, within a half turn of `near`.
    pub fn course(&self, near: f64) -> f64 {
        near + wrap(angle_of(self.tangent.xy()) - near)
    }

    /// A state at this position, with these further quantities.
    pub fn state(&self, others: &[(usize, f64)]) -> Fields {
        let mut state = fields(others);
        [state[X], state[Y], state[Z]] = self.position.into();
        state
    }
}

pub fn fields(values: &[(usize, f64)]) -> Fields {
    let mut fields = Fields::zeros();
    values.iter().for_each(|&(index, value)| fields[index] = value);
    fields
}

pub fn position_of(state: &Fields) -> Vector3<f64> {
    Vector3::new(state[X], state[Y], state[Z])
}

/// Which affine maps a vehicle can drive through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Any that keeps its velocity continuous.
    One,
    /// Only shears, which keep its curvature continuous too.
    Two,
}

/// What a model's [`Base::attitude`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attitude {
    /// There is none: the body faces along its path.
    Tangent,
    /// The heading, with its spin in radians a second.
    Heading,
    /// The heading, with its spin in radians a metre: the steering sets it, even at rest.
    SteeredHeading,
    /// The roll, whose rate is a command and no part of the state.
    Roll,
}

/// What a model is made of.
pub struct Layout {
    pub class: Class,
    pub attitude: Attitude,
    /// Its state, beside x, y, heading and speed.
    pub state: &'static [usize],
    pub inputs: &'static [usize],
}

pub trait Model {
    fn layout(&self) -> Layout;

    /// The forward equations: how fast the state changes.
    fn rates(&self, state: &Fields, command: &Fields) -> Fields;

    /// A state in the base space, and its signed speed there.
    fn base(&self, state: &Fields) -> (Base, f64);

    /// The reverse equations. Angles run on from those of `near`.
    fn state(&self, base: &Base, speed: f64, near: &Fields) -> Fields;

    /// The constant command that leads from one state to another.
    fn command(&self, from: &Fields, to: &Fields, duration: f64) -> Fields {
        let mut command = Fields::zeros();
        self.layout().inputs.iter().for_each(|&input| command[input] = (to[input] - from[input]) / duration);
        command
    }

    /// Holds a command, in Runge-Kutta steps that each turn little.
    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        let last = self.rates(&(from + command * duration), command);
        let fastest = self.rates(from, command).abs().sup(&last.abs());
        let turning = [HEADING, field::STEER, field::REAR_STEER, field::ROLL, field::PITCH].map(|angle| fastest[angle]);
        let steps = (10.0 * duration * turning.iter().sum::<f64>()).ceil().clamp(1.0, 200.0);
        let h = duration / steps;
        (0..steps as usize).fold(*from, |state, _| {
            let k1 = self.rates(&state, command);
            let k2 = self.rates(&(state + k1 * (h / 2.0)), command);
            let k3 = self.rates(&(state + k2 * (h / 2.0)), command);
            state + (k1 + 2.0 * (k2 + k3) + self.rates(&(state + k3 * h), command)) * (h / 6.0)
        })
    }
}

/// The rates of x and y for a speed at `course` radians from +x.
pub fn travel(speed: f64, course: f64) -> Fields {
    let velocity = speed * direction(course);
    fields(&[(X, velocity.x), (Y, velocity.y)])
}
