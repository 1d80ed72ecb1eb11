//! Type (1,2): two steered wheels, one ahead of the reference point and one as far behind. Class I.
//!
//! Each wheel rolls along the velocity of its own point: the body's, plus or minus what the turn
//! adds. The paper's reverse equations for this type are wrong, and divide by zero on a straight.

use super::fields::Fields;
use super::fields::field::{HEADING, REAR_STEER, SPEED, STEER};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout, integrate, travel};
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

impl Kinematics for TwoSteered {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[STEER, REAR_STEER], &[SPEED, STEER, REAR_STEER]);
        Layout { class: Class::One, attitude: Attitude::SteeredHeading, state, inputs }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        integrate(from, command, duration, |state| {
            let (slip, turn) = self.slip_and_turn(state);
            travel(state[SPEED], state[HEADING] + slip, state[SPEED] * turn)
        })
    }

    fn knot(&self, state: &Fields) -> Knot {
        let (slip, spin) = self.slip_and_turn(state);
        Knot { attitude: state[HEADING], spin, ..Knot::planar(state, state[HEADING] + slip) }
    }

    fn state(&self, knot: &Knot) -> Fields {
        let way = unrotate(knot.line.tangent.xy(), direction(knot.attitude));
        let swing = Vec2::y() * knot.spin * self.wheelbase / 2.0;
        knot.state(&[(HEADING, knot.attitude), (STEER, angle_of(way + swing)), (REAR_STEER, angle_of(way - swing))])
    }

    fn stretch(&self, knot: &mut Knot, factor: f64) {
        (knot.speed, knot.spin) = (knot.speed * factor, knot.spin / factor);
    }
}
