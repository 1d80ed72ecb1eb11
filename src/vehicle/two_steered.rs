//! Type (1,2): two steered wheels, one ahead of the reference point and one as far behind. Class I.
//!
//! Each wheel rolls along the velocity of its own point: the body's, plus or minus what the turn
//! adds. The paper's reverse equations for this type are wrong, and divide by zero on a straight.

use super::model::field::{HEADING, REAR_STEER, SPEED, STEER};
use super::model::{Attitude, Base, Class, Fields, Layout, Model, fields, travel};
use crate::geometry::{Vec2, angle_of, direction, unrotate};

pub struct TwoSteered {
    /// From one wheel to the other.
    pub wheelbase: f64,
}

impl TwoSteered {
    /// The angle from the heading to the way that the body moves, and its turn for each metre.
    fn slip_and_turn(&self, state: &Fields) -> (f64, f64) {
        let (front, rear) = (state[STEER].tan(), state[REAR_STEER].tan());
        let way = Vec2::new(1.0, (front + rear) / 2.0);
        (angle_of(way), (front - rear) / (self.wheelbase * way.norm()))
    }
}

impl Model for TwoSteered {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[STEER, REAR_STEER], &[SPEED, STEER, REAR_STEER]);
        Layout { class: Class::One, attitude: Attitude::SteeredHeading, state, inputs }
    }

    fn rates(&self, state: &Fields, command: &Fields) -> Fields {
        let (slip, turn) = self.slip_and_turn(state);
        command + travel(state[SPEED], state[HEADING] + slip) + fields(&[(HEADING, state[SPEED] * turn)])
    }

    fn base(&self, state: &Fields) -> (Base, f64) {
        let (slip, spin) = self.slip_and_turn(state);
        (Base { attitude: state[HEADING], spin, ..Base::planar(state, state[HEADING] + slip) }, state[SPEED])
    }

    fn state(&self, base: &Base, speed: f64, _: &Fields) -> Fields {
        let way = unrotate(base.tangent.xy(), direction(base.attitude));
        let swing = Vec2::y() * base.spin * self.wheelbase / 2.0;
        let (front, rear) = (angle_of(way + swing), angle_of(way - swing));
        base.state(&[(HEADING, base.attitude), (SPEED, speed), (STEER, front), (REAR_STEER, rear)])
    }
}
