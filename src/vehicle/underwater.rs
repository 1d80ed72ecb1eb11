//! The underwater vehicle: it swims along its own x axis, and is commanded by its rates of turn
//! about its own three axes. A positive pitch lowers `z`.

use nalgebra::UnitQuaternion;

use super::fields::field::{HEADING, PITCH, ROLL, SPEED, Z};
use super::fields::{Fields, fields, position_of};
use super::kinematics::{Attitude, Class, Kinematics, Knot, Layout, integrate, travel};
use crate::geometry::{Line, Vec3};

pub struct Underwater;

fn orientation(state: &Fields) -> UnitQuaternion<f64> {
    UnitQuaternion::from_euler_angles(state[ROLL], state[PITCH], state[HEADING])
}

impl Kinematics for Underwater {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[Z, ROLL, PITCH], &[SPEED, ROLL, PITCH, HEADING]);
        Layout { class: Class::One, attitude: Attitude::Roll, state, inputs }
    }

    fn drive(&self, from: &Fields, command: &Fields, duration: f64) -> Fields {
        integrate(from, &fields(&[(SPEED, command[SPEED]), (ROLL, command[ROLL])]), duration, |state| {
            let ((sin_roll, cos_roll), (sin_pitch, cos_pitch)) = (state[ROLL].sin_cos(), state[PITCH].sin_cos());
            let yawing = (command[PITCH] * sin_roll + command[HEADING] * cos_roll) / cos_pitch;
            let pitching = command[PITCH] * cos_roll - command[HEADING] * sin_roll;
            travel(state[SPEED] * cos_pitch, state[HEADING], yawing)
                + fields(&[(Z, -state[SPEED] * sin_pitch), (ROLL, yawing * sin_pitch), (PITCH, pitching)])
        })
    }

    fn knot(&self, state: &Fields) -> Knot {
        let line = Line { position: position_of(state), tangent: orientation(state) * Vec3::x() };
        Knot { line, speed: state[SPEED], attitude: state[ROLL], ..Knot::default() }
    }

    fn state(&self, knot: &Knot) -> Fields {
        let pitch = (-knot.line.tangent.z).atan2(knot.line.tangent.xy().norm());
        knot.state(&[(HEADING, knot.course()), (ROLL, knot.attitude), (PITCH, pitch)])
    }

    /// Constant rates about the body's axes turn it about one axis, so the rotation gives them exactly.
    fn command(&self, from: &Fields, to: &Fields, duration: f64) -> Fields {
        let turn = (orientation(from).inverse() * orientation(to)).scaled_axis();
        fields(&[(SPEED, to[SPEED] - from[SPEED]), (ROLL, turn.x), (PITCH, turn.y), (HEADING, turn.z)]) / duration
    }
}
