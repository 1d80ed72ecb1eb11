//! The unicycle: it drives along its heading, and its turn rate may jump. Class I.

use super::fields::Fields;
use super::fields::field::{HEADING, SPEED};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout, integrate, travel};

pub struct Unicycle;

impl Kinematics for Unicycle {
    fn layout(&self) -> Layout {
        Layout { class: Class::One, attitude: Attitude::Tangent, state: &[], inputs: &[SPEED, HEADING] }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        integrate(from, command, duration, |state| travel(state[SPEED], state[HEADING], 0.0))
    }

    fn knot(&self, state: &Fields) -> Knot {
        Knot::planar(state, state[HEADING])
    }

    fn state(&self, knot: &Knot) -> Fields {
        knot.state(&[(HEADING, knot.course())])
    }
}
