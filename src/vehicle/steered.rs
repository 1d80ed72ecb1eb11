//! Type (2,1): a body that turns freely about one steered, driven wheel. Class I.
//!
//! The paper's robot drives a quarter turn to the left of its θ + β; here it drives along
//! `heading + steer`.

use super::model::field::{HEADING, SPEED, STEER, TURN_RATE};
use super::model::{Attitude, Base, Class, Fields, Layout, Model, fields, travel};

pub struct Steered;

impl Model for Steered {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[STEER, TURN_RATE], &[SPEED, STEER, TURN_RATE]);
        Layout { class: Class::One, attitude: Attitude::Heading, state, inputs }
    }

    fn rates(&self, state: &Fields, command: &Fields) -> Fields {
        command + travel(state[SPEED], state[HEADING] + state[STEER]) + fields(&[(HEADING, state[TURN_RATE])])
    }

    fn base(&self, state: &Fields) -> (Base, f64) {
        let base = Base::planar(state, state[HEADING] + state[STEER]);
        (Base { attitude: state[HEADING], spin: state[TURN_RATE], ..base }, state[SPEED])
    }

    fn state(&self, base: &Base, speed: f64, near: &Fields) -> Fields {
        let steer = base.course(base.attitude + near[STEER]) - base.attitude;
        base.state(&[(HEADING, base.attitude), (SPEED, speed), (STEER, steer), (TURN_RATE, base.spin)])
    }
}
