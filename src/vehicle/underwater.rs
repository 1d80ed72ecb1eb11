//! The underwater vehicle: it swims along its own x axis, and is commanded by its rates of turn
//! about its own three axes. A positive pitch lowers `z`.

use nalgebra::{UnitQuaternion, Vector3};

use super::model::field::{HEADING, PITCH, ROLL, SPEED, Z};
use super::model::{Attitude, Base, Class, Fields, Layout, Model, fields, position_of, travel};

pub struct Underwater;

fn orientation(state: &Fields) -> UnitQuaternion<f64> {
    UnitQuaternion::from_euler_angles(state[ROLL], state[PITCH], state[HEADING])
}

impl Model for Underwater {
    fn layout(&self) -> Layout {
        let (state, inputs) = (&[Z, ROLL, PITCH], &[SPEED, ROLL, PITCH, HEADING]);
        Layout { class: Class::One, attitude: Attitude::Roll, state, inputs }
    }

    fn rates(&self, state: &Fields, command: &Fields) -> Fields {
        let ((sin_roll, cos_roll), (sin_pitch, cos_pitch)) = (state[ROLL].sin_cos(), state[PITCH].sin_cos());
        let yawing = (command[PITCH] * sin_roll + command[HEADING] * cos_roll) / cos_pitch;
        travel(state[SPEED] * cos_pitch, state[HEADING])
            + fields(&[
                (Z, -state[SPEED] * sin_pitch),
                (SPEED, command[SPEED]),
                (ROLL, command[ROLL] + yawing * sin_pitch),
                (PITCH, command[PITCH] * cos_roll - command[HEADING] * sin_roll),
                (HEADING, yawing),
            ])
    }

    fn base(&self, state: &Fields) -> (Base, f64) {
        let tangent = orientation(state) * Vector3::x();
        (Base { position: position_of(state), tangent, attitude: state[ROLL], ..Base::default() }, state[SPEED])
    }

    fn state(&self, base: &Base, speed: f64, near: &Fields) -> Fields {
        let pitch = (-base.tangent.z).atan2(base.tangent.xy().norm());
        base.state(&[(HEADING, base.course(near[HEADING])), (SPEED, speed), (ROLL, base.attitude), (PITCH, pitch)])
    }

    /// Constant rates about the body's axes turn it about one axis, so the rotation gives them exactly.
    fn command(&self, from: &Fields, to: &Fields, duration: f64) -> Fields {
        let turn = (orientation(from).inverse() * orientation(to)).scaled_axis();
        fields(&[(SPEED, to[SPEED] - from[SPEED]), (ROLL, turn.x), (PITCH, turn.y), (HEADING, turn.z)]) / duration
    }
}
