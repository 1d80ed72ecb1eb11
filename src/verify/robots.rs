//! The verifier's own equations for the vehicles other than the car, and their integration.

use nalgebra::Rotation3;

use crate::geometry::Vec3;
use crate::vehicle::field::{HEADING, PITCH, REAR_STEER, ROLL, SIDE_SPEED, SPEED, STEER, TURN_RATE, X, Y, Z};
use crate::vehicle::{Fields, Inputs, RobotModel};

/// A robot under one constant command.
#[derive(Clone, Copy)]
pub struct Commanded {
    pub robot: RobotModel,
    pub wheelbase: f64,
    pub command: Inputs,
}

impl Commanded {
    /// Each model is a rigid body with a velocity and an angular velocity along its own axes.
    pub fn rates(&self, state: &Fields) -> Fields {
        let (command, speed, steer) = (&self.command, state[SPEED], state[STEER]);
        let (ahead, left, yaw) = match self.robot {
            RobotModel::Differential => (speed, 0.0, state[TURN_RATE]),
            RobotModel::Omnidirectional => (speed, state[SIDE_SPEED], state[TURN_RATE]),
            RobotModel::Unicycle | RobotModel::Underwater => (speed, 0.0, command[HEADING]),
            RobotModel::Steered => (speed * steer.cos(), speed * steer.sin(), state[TURN_RATE]),
            RobotModel::TwoSteered => {
                // Both wheels move ahead alike, and each sideways as its own angle says.
                let rear = state[REAR_STEER];
                let (ahead, left) = (2.0 * steer.cos() * rear.cos(), (steer + rear).sin());
                let scale = speed / ahead.hypot(left);
                (scale * ahead, scale * left, scale * 2.0 * (steer - rear).sin() / self.wheelbase)
            }
        };
        let (roll, pitch) = (state[ROLL], state[PITCH]);
        let velocity = Rotation3::from_euler_angles(roll, pitch, state[HEADING]) * Vec3::new(ahead, left, 0.0);
        let unrolled =
            Rotation3::from_axis_angle(&Vec3::x_axis(), roll) * Vec3::new(command[ROLL], command[PITCH], yaw);
        let mut rates: Fields = command.fixed_resize(0.0);
        [rates[X], rates[Y], rates[Z]] = velocity.into();
        [rates[ROLL], rates[PITCH]] = [unrolled.x + unrolled.z * pitch.tan(), unrolled.y];
        rates[HEADING] = unrolled.z / pitch.cos();
        rates
    }

    /// One step of Kutta's three-eighths rule, which is of the fourth order.
    pub fn advance(&self, from: &Fields, time: f64) -> Fields {
        let k1 = self.rates(from) * time;
        let k2 = self.rates(&(from + k1 / 3.0)) * time;
        let k3 = self.rates(&(from + k2 - k1 / 3.0)) * time;
        let k4 = self.rates(&(from + k1 - k2 + k3)) * time;
        from + (k1 + 3.0 * (k2 + k3) + k4) / 8.0
    }
}
