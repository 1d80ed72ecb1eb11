//! Type (2,1): a body that turns freely about one steered, driven wheel. Class I.
//!
//! The paper's robot drives a quarter turn to the left of its θ + β; here it drives along
//! `heading + steer`.

use super::fields::Fields;
use super::fields::field::{HEADING, SPEED, STEER, TURN_RATE};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout, integrate, travel};

pub struct Steered;

impl Kinematics for Steered {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[STEER, TURN_RATE], &[SPEED, STEER, TURN_RATE]);
        Layout { class: Class::One, attitude: Attitude::Heading, state, inputs }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        integrate(from, command, duration, |at| travel(at[SPEED], at[HEADING] + at[STEER], at[TURN_RATE]))
    }

    fn knot(&self, state: &Fields) -> Knot {
        Knot { attitude: state[HEADING], spin: state[TURN_RATE], ..Knot::planar(state, state[HEADING] + state[STEER]) }
    }

    fn state(&self, knot: &Knot) -> Fields {
        knot.state(&[(HEADING, knot.attitude), (STEER, knot.course() - knot.attitude), (TURN_RATE, knot.spin)])
    }
}
