//! The unicycle: it drives along its heading, and its turn rate may jump. Class I.

use super::model::field::{HEADING, SPEED};
use super::model::{Attitude, Base, Class, Fields, Layout, Model, travel};

pub struct Unicycle;

impl Model for Unicycle {
    fn layout(&self) -> Layout {
        Layout { class: Class::One, attitude: Attitude::Tangent, state: &[], inputs: &[SPEED, HEADING] }
    }

    fn rates(&self, state: &Fields, command: &Fields) -> Fields {
        command + travel(state[SPEED], state[HEADING])
    }

    fn base(&self, state: &Fields) -> (Base, f64) {
        (Base::planar(state, state[HEADING]), state[SPEED])
    }

    fn state(&self, base: &Base, speed: f64, near: &Fields) -> Fields {
        base.state(&[(HEADING, base.course(near[HEADING])), (SPEED, speed)])
    }
}
