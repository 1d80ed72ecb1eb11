//! What each vehicle says of itself, so that a trajectory of any of them is changed by the same code.
//!
//! Each has forward equations, from commands to motion, and reverse ones, from a motion in the base
//! space back to its own state. Deformations only ever see the base space.

use super::fields::field::{HEADING, SPEED, X, Y, Z};
use super::fields::{Fields, fields, largest_angle, position_of, unwrapped};
use super::{Configuration, Hitches, Hold, Pace, Span};
use crate::geometry::{Line, angle_of, direction, rotate};

/// A vehicle's state in the base space at one instant. Between two knots it holds one command.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Knot {
    pub t: f64,
    /// The position, and the unit vector along which a positive speed moves it.
    pub line: Line,
    pub speed: f64,
    /// What sets the path's curvature and cannot jump: a steering angle or a turn rate; 0 in class I.
    pub steering: f64,
    /// See [`Attitude`]. Whole turns do not count.
    pub attitude: f64,
    /// How fast the attitude changes.
    pub spin: f64,
    pub hitches: Hitches,
}

impl Knot {
    /// At a planar state's position and speed, moving at `course` radians from +x.
    pub fn planar(state: &Fields, course: f64) -> Self {
        let line = Line { position: position_of(state), tangent: direction(course).push(0.0) };
        Self { line, speed: state[SPEED], ..Self::default() }
    }

    /// The tangent's angle from +x.
    pub fn course(&self) -> f64 {
        angle_of(self.line.tangent.xy())
    }

    /// A state at this position and speed, with these further quantities.
    pub fn state(&self, others: &[(usize, f64)]) -> Fields {
        let mut state = fields(&[(SPEED, self.speed)]);
        [state[X], state[Y], state[Z]] = self.line.position.into();
        others.iter().for_each(|&(index, value)| state[index] = value);
        state
    }

    /// A rig's knot. Its attitude is its heading, and a car's spin is the curvature.
    pub fn of(
        t: f64,
        speed: f64,
        &Configuration { frame, heading, steer, curvature, hitches }: &Configuration,
    ) -> Self {
        Self { t, line: frame.into(), speed, steering: steer, attitude: heading, spin: curvature, hitches }
    }

    /// The inverse of [`Knot::of`].
    pub fn configuration(&self) -> Configuration {
        let Self { line, steering, attitude, spin, hitches, .. } = *self;
        Configuration { frame: line.frame(), heading: attitude, steer: steering, curvature: spin, hitches }
    }

    pub fn hold_to(&self, next: &Self) -> Hold {
        Hold { speeds: [self.speed, next.speed], steer: next.steering, duration: next.t - self.t }
    }

    /// The move from here to the next knot, with the clock taken out.
    pub fn span_to(&self, next: &Self) -> Span {
        let duration = next.t - self.t;
        Span { pace: Pace { start: self.speed * duration, end: next.speed * duration }, steer: next.steering }
    }

    /// The signed length driven from here to the next knot.
    pub fn length_to(&self, next: &Self) -> f64 {
        self.span_to(next).pace.length()
    }
}

/// Which affine maps a vehicle can drive through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Any that keeps its velocity continuous.
    One,
    /// Only shears, which keep its curvature continuous too.
    Two,
}

/// The angle that a model's path leaves open, and that deformations keep.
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
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub class: Class,
    pub attitude: Attitude,
    /// Its state, beside x, y, heading, speed and hitch angles.
    pub state: &'static [usize],
    pub inputs: &'static [usize],
}

impl Layout {
    pub fn has(&self, quantity: usize) -> bool {
        self.state.contains(&quantity)
    }
}

pub trait Kinematics {
    fn layout(&self) -> Layout;

    /// The forward equations: where a command that is held leads.
    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields;

    /// A state in the base space, at time 0.
    fn knot(&self, state: &Fields) -> Knot;

    /// The reverse equations.
    fn state(&self, knot: &Knot) -> Fields;

    /// The state, with its angles running on from those of `near`.
    fn state_near(&self, knot: &Knot, near: &Fields) -> Fields {
        unwrapped(self.state(knot), near)
    }

    /// The constant command that leads from one state to another.
    fn command(&self, from: &Fields, to: &Fields, duration: f64) -> Fields {
        let mut command = Fields::zeros();
        self.layout().inputs.iter().for_each(|&input| command[input] = (to[input] - from[input]) / duration);
        command
    }

    /// `to`, moved to where its commanded quantities lead in one short step. Its hitch angles stay.
    fn step(&self, from: &Knot, to: &Knot) -> Knot {
        let (start, duration) = (self.state(from), to.t - from.t);
        let end = self.state_near(to, &start);
        let reached = self.drive(&start, &self.command(&start, &end, duration), duration);
        let turn = if self.layout().inputs.contains(&HEADING) { 0.0 } else { reached[HEADING] - end[HEADING] };
        let tangent = rotate(to.line.tangent.xy(), direction(turn)).push(to.line.tangent.z);
        Knot { line: Line { position: position_of(&reached), tangent }, attitude: to.attitude + turn, ..*to }
    }

    /// Follows a deformation that made the tangent at this knot `factor` times as long.
    fn stretch(&self, knot: &mut Knot, factor: f64) {
        knot.speed *= factor;
    }

    /// The curvature that the steering stands for, in class II.
    fn curvature(&self, _: &Knot) -> Option<f64> {
        None
    }

    /// Steers for `added` more curvature, in class II, as far as the steering goes.
    fn add_curvature(&self, _: &mut Knot, _added: f64) {}
}

/// The most that one Runge-Kutta step turns anything, in radians, and the most steps for one command.
const STEP: f64 = 0.1;
const MOST_STEPS: f64 = 200.0;

/// Holds a command, given how fast the state changes apart from the command's own quantities.
pub fn integrate(from: &Fields, command: &Fields, duration: f64, motion: impl Fn(&Fields) -> Fields) -> Fields {
    let rates = |state: &Fields| command + motion(state);
    let fastest = largest_angle(&rates(from)).max(largest_angle(&rates(&(from + command * duration))));
    let steps = (duration.abs() * fastest / STEP).ceil().clamp(1.0, MOST_STEPS);
    let h = duration / steps;
    (0..steps as usize).fold(*from, |state, _| {
        let k1 = rates(&state);
        let k2 = rates(&(state + k1 * (h / 2.0)));
        let k3 = rates(&(state + k2 * (h / 2.0)));
        state + (k1 + 2.0 * (k2 + k3) + rates(&(state + k3 * h))) * (h / 6.0)
    })
}

/// The rates of a body that moves at `course` radians from +x, and turns.
#[inline]
pub fn travel(speed: f64, course: f64, turn_rate: f64) -> Fields {
    let velocity = speed * direction(course);
    fields(&[(X, velocity.x), (Y, velocity.y), (HEADING, turn_rate)])
}
