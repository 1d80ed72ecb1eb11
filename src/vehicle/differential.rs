//! The differential drive, type (2,0). Its wheels' speeds are continuous, and so is its turn rate. Class II.

use super::fields::Fields;
use super::fields::field::{HEADING, SPEED, TURN_RATE};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout, integrate, travel};

pub struct Differential;

impl Kinematics for Differential {
    fn layout(&self) -> Layout {
        Layout { class: Class::Two, attitude: Attitude::Tangent, state: &[TURN_RATE], inputs: &[SPEED, TURN_RATE] }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        integrate(from, command, duration, |state| travel(state[SPEED], state[HEADING], state[TURN_RATE]))
    }

    fn knot(&self, state: &Fields) -> Knot {
        Knot { steering: state[TURN_RATE], ..Knot::planar(state, state[HEADING]) }
    }

    fn state(&self, knot: &Knot) -> Fields {
        knot.state(&[(HEADING, knot.course()), (TURN_RATE, knot.steering)])
    }

    /// A shear keeps areas, so it divides the turn rate by the square of the stretch.
    fn stretch(&self, knot: &mut Knot, factor: f64) {
        (knot.speed, knot.steering) = (knot.speed * factor, knot.steering / (factor * factor));
    }

    fn curvature(&self, knot: &Knot) -> Option<f64> {
        (knot.speed != 0.0).then(|| knot.steering / knot.speed)
    }

    fn add_curvature(&self, knot: &mut Knot, added: f64) {
        knot.steering += added * knot.speed;
    }
}
