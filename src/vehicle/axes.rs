//! The drive and the steering, as a pair.

use nalgebra::{Matrix4, Vector4};

use crate::geometry::{Vec2, lerp};

/// A speed and a steering angle, or anything else that each of the two has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Axes {
    pub drive: f64,
    pub steer: f64,
}

impl Axes {
    pub const fn both(value: f64) -> Self {
        Self { drive: value, steer: value }
    }

    pub fn lerp(self, other: Self, share: f64) -> Self {
        Self { drive: lerp(self.drive, other.drive, share), steer: lerp(self.steer, other.steer, share) }
    }

    /// These rates `time` later, as they follow `command` with first-order `lags`.
    pub fn following(self, command: Self, lags: Self, time: f64) -> Self {
        let left = |lag: f64| if lag > 0.0 { (-time / lag).exp() } else { 0.0 };
        Self {
            drive: lerp(command.drive, self.drive, left(lags.drive)),
            steer: lerp(command.steer, self.steer, left(lags.steer)),
        }
    }
}

/// What the actuators make of a command, and how far the wheels turn.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub gains: Axes,
    /// What the slope and the rolling add to the acceleration here.
    pub pull: f64,
    pub locks: [f64; 2],
    pub brakes: Brakes,
}

/// The deceleration that the full command gives, the two components of the slope's pull, and the resistance to rolling.
#[derive(Clone, Copy, Debug)]
pub struct Brakes {
    pub mean: Vector4<f64>,
    pub covariance: Matrix4<f64>,
}

impl Brakes {
    /// The standard deviations that are not counted on. Tuned.
    const DOUBTED: f64 = 1.5;
    /// On no slope is less than this share of the brakes counted on.
    const WEAKEST: f64 = 0.05;

    /// The deceleration that can be relied on while travelling in a direction.
    pub fn towards(&self, travel: Vec2) -> f64 {
        let weights = Vector4::new(1.0, -travel.x, -travel.y, 1.0);
        // The resistance helps, but it drops as soon as a bend is over.
        let likely = weights.dot(&self.mean) - self.mean.w;
        (likely - Self::DOUBTED * weights.dot(&(self.covariance * weights)).max(0.0).sqrt())
            .max(Self::WEAKEST * self.mean.x)
    }
}
