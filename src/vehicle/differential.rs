//! The differential drive, type (2,0). Its wheels' speeds are continuous, and so is its turn rate. Class II.

use super::fields::Fields;
use super::fields::field::{HEADING, HITCHES, SPEED, TURN_RATE};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout, integrate, travel};
use super::{Rig, hitches};

pub struct Differential {
    pub rig: Rig,
}

impl Kinematics for Differential {
    fn layout(&self) -> Layout {
        Layout { class: Class::Two, attitude: Attitude::Tangent, state: &[TURN_RATE], inputs: &[SPEED, TURN_RATE] }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        integrate(from, command, duration, |state| {
            let mut rates = travel(state[SPEED], state[HEADING], state[TURN_RATE]);
            if self.rig.tows() {
                let slopes =
                    self.rig.hitch_slopes(&hitches(&state.as_slice()[HITCHES..]), (state[SPEED], state[TURN_RATE]));
                rates.as_mut_slice()[HITCHES..].copy_from_slice(&slopes);
            }
            rates
        })
    }

    fn knot(&self, state: &Fields) -> Knot {
        let hitches = hitches(&state.as_slice()[HITCHES..]);
        Knot { steering: state[TURN_RATE], attitude: state[HEADING], hitches, ..Knot::planar(state, state[HEADING]) }
    }

    fn state(&self, knot: &Knot) -> Fields {
        let mut state = knot.state(&[(HEADING, knot.course()), (TURN_RATE, knot.steering)]);
        state.as_mut_slice()[HITCHES..].copy_from_slice(&knot.hitches);
        state
    }

    /// A shear keeps areas, so it divides the turn rate by the square of the stretch.
    fn stretch(&self, knot: &mut Knot, factor: f64) {
        (knot.speed, knot.steering) = (knot.speed * factor, knot.steering / (factor * factor));
        knot.attitude = knot.course();
    }

    fn curvature(&self, knot: &Knot) -> Option<f64> {
        (knot.speed != 0.0).then(|| knot.steering / knot.speed)
    }

    fn add_curvature(&self, knot: &mut Knot, added: f64) {
        knot.steering += added * knot.speed;
    }
}
