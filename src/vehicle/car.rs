//! The car with its trailers, type (1,1), on the planner's own equations. Class II.

use super::fields::Fields;
use super::fields::field::{SPEED, STEER};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout};
use super::{Configuration, Pace, Rig, Span};

pub struct Car {
    pub rig: Rig,
    /// The rig without its trailers.
    pub tractor: Rig,
}

impl Kinematics for Car {
    fn layout(&self) -> Layout {
        Layout { class: Class::Two, attitude: Attitude::Tangent, state: &[STEER], inputs: &[SPEED, STEER] }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        let to = from + command * duration;
        let span = Span { pace: Pace { start: from[SPEED] * duration, end: to[SPEED] * duration }, steer: to[STEER] };
        self.rig.drive(&Configuration::of(&self.rig, from), span).state(&self.rig, to[SPEED])
    }

    fn knot(&self, state: &Fields) -> Knot {
        Knot::of(0.0, state[SPEED], &Configuration::of(&self.rig, state))
    }

    fn state(&self, knot: &Knot) -> Fields {
        knot.configuration().state(&self.rig, knot.speed)
    }

    fn step(&self, from: &Knot, to: &Knot) -> Knot {
        let reached = self.tractor.step(&from.configuration(), from.span_to(to));
        Knot { hitches: to.hitches, ..Knot::of(to.t, to.speed, &reached) }
    }

    /// A shear keeps areas, so it divides the curvature by the cube of the stretch.
    fn stretch(&self, knot: &mut Knot, factor: f64) {
        (knot.speed, knot.spin) = (knot.speed * factor, knot.spin / factor.powi(3));
        (knot.attitude, knot.steering) = (knot.course(), self.rig.steer_for(knot.spin));
    }

    fn curvature(&self, knot: &Knot) -> Option<f64> {
        Some(knot.spin)
    }

    fn add_curvature(&self, knot: &mut Knot, added: f64) {
        knot.steering = self.rig.steer_for(knot.spin + added).clamp(-self.rig.limits.steer, self.rig.limits.steer);
    }
}
