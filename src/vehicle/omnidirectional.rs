//! The omnidirectional robot, type (3,0): it moves in any direction, whichever way it faces. Class I.

use super::model::field::{HEADING, SIDE_SPEED, SPEED, TURN_RATE, X, Y};
use super::model::{Attitude, Base, Class, Fields, Layout, Model, fields};
use crate::geometry::{Vec2, angle_of, direction, rotate, unrotate};

pub struct Omnidirectional;

impl Model for Omnidirectional {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[SIDE_SPEED, TURN_RATE], &[SPEED, SIDE_SPEED, TURN_RATE]);
        Layout { class: Class::One, attitude: Attitude::Heading, state, inputs }
    }

    fn rates(&self, state: &Fields, command: &Fields) -> Fields {
        let velocity = rotate(Vec2::new(state[SPEED], state[SIDE_SPEED]), direction(state[HEADING]));
        command + fields(&[(X, velocity.x), (Y, velocity.y), (HEADING, state[TURN_RATE])])
    }

    /// At rest every map is admissible, and the heading stands in for the tangent.
    fn base(&self, state: &Fields) -> (Base, f64) {
        let velocity = Vec2::new(state[SPEED], state[SIDE_SPEED]);
        let base = Base::planar(state, state[HEADING] + angle_of(velocity));
        (Base { attitude: state[HEADING], spin: state[TURN_RATE], ..base }, velocity.norm())
    }

    fn state(&self, base: &Base, speed: f64, _: &Fields) -> Fields {
        let velocity = unrotate(speed * base.tangent.xy(), direction(base.attitude));
        base.state(&[(HEADING, base.attitude), (SPEED, velocity.x), (SIDE_SPEED, velocity.y), (TURN_RATE, base.spin)])
    }
}
