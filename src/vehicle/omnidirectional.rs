//! The omnidirectional robot, type (3,0): it moves in any direction, whichever way it faces. Class I.

use super::fields::field::{HEADING, SIDE_SPEED, SPEED, TURN_RATE, X, Y};
use super::fields::{Fields, fields};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout, integrate};
use crate::geometry::{Vec2, angle_of, direction, rotate, unrotate};

pub struct Omnidirectional;

impl Kinematics for Omnidirectional {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[SIDE_SPEED, TURN_RATE], &[SPEED, SIDE_SPEED, TURN_RATE]);
        Layout { class: Class::One, attitude: Attitude::Heading, state, inputs }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        integrate(from, command, duration, |state| {
            let velocity = rotate(Vec2::new(state[SPEED], state[SIDE_SPEED]), direction(state[HEADING]));
            fields(&[(X, velocity.x), (Y, velocity.y), (HEADING, state[TURN_RATE])])
        })
    }

    /// At rest every map is admissible, and the heading stands in for the tangent.
    fn knot(&self, state: &Fields) -> Knot {
        let velocity = Vec2::new(state[SPEED], state[SIDE_SPEED]);
        let knot = Knot::planar(state, state[HEADING] + angle_of(velocity));
        Knot { speed: velocity.norm(), attitude: state[HEADING], spin: state[TURN_RATE], ..knot }
    }

    fn state(&self, knot: &Knot) -> Fields {
        let velocity = unrotate(knot.speed * knot.line.tangent.xy(), direction(knot.attitude));
        knot.state(&[(HEADING, knot.attitude), (SPEED, velocity.x), (SIDE_SPEED, velocity.y), (TURN_RATE, knot.spin)])
    }
}
