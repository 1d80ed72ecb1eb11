//! The differential drive, type (2,0). Its wheels' speeds are continuous, and so is its turn rate. Class II.

use super::model::field::{HEADING, SPEED, TURN_RATE};
use super::model::{Attitude, Base, Class, Fields, Layout, Model, fields, travel};

pub struct Differential;

impl Model for Differential {
    fn layout(&self) -> Layout {
        Layout { class: Class::Two, attitude: Attitude::Tangent, state: &[TURN_RATE], inputs: &[SPEED, TURN_RATE] }
    }

    fn rates(&self, state: &Fields, command: &Fields) -> Fields {
        command + travel(state[SPEED], state[HEADING]) + fields(&[(HEADING, state[TURN_RATE])])
    }

    fn base(&self, state: &Fields) -> (Base, f64) {
        (Base { turn: state[TURN_RATE], ..Base::planar(state, state[HEADING]) }, state[SPEED])
    }

    fn state(&self, base: &Base, speed: f64, near: &Fields) -> Fields {
        base.state(&[(HEADING, base.course(near[HEADING])), (SPEED, speed), (TURN_RATE, base.turn)])
    }
}
