//! How one simulated vehicle differs from its model.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::options::SimulationOptions;
use crate::geometry::{Vec2, direction};
use crate::scenario::{Calibration, Estimate};
use crate::vehicle::{Axes, Hitches, Rig};

const GRAVITY: f64 = 9.81;

#[derive(Clone, Debug)]
pub struct Flaws {
    /// With the trailers as they really track.
    pub rig: Rig,
    pub delay: f64,
    pub latency: f64,
    pub lags: Axes,
    pub drive_gain: f64,
    pub slope: Vec2,
    pub backlash: f64,
    steer_gain: f64,
    steer_offset: f64,
    pub odometry_scale: f64,
    pub heading_offset: f64,
    pub angle_offsets: Hitches,
}

/// Normal, by Box and Muller's method, and clipped at two standard deviations.
pub fn noise(rng: &mut Xoshiro256PlusPlus, deviation: f64) -> f64 {
    let (radius, turn) = (1.0 - rng.random::<f64>(), rng.random::<f64>());
    deviation * ((-2.0 * radius.ln()).sqrt() * (TAU * turn).cos()).clamp(-2.0, 2.0)
}

impl Flaws {
    /// A vehicle that is as it was calibrated, and has the flaws of the options on top of that.
    pub fn draw(rig: &Rig, known: &Calibration, options: &SimulationOptions, rng: &mut Xoshiro256PlusPlus) -> Self {
        let known_or =
            |estimate: Option<Estimate>, otherwise: f64| estimate.map_or(otherwise, |estimate| estimate.value);
        let size = |given: Option<f64>, usual: f64| given.unwrap_or(options.flaws * usual);
        let steer_offset = known_or(known.steer_offset, 0.0) + noise(rng, options.steer_offset);
        // A flaw that is not asked for draws nothing, so a seed gives the same noise with and without the field.
        let mut error =
            |given, usual| Some(size(given, usual)).filter(|&size| size > 0.0).map_or(0.0, |size| noise(rng, size));
        let (mut real, mut angle_offsets) = (rig.clone(), Hitches::default());
        for (i, trailer) in real.trailers.iter_mut().enumerate() {
            trailer.length *= 1.0 + error(options.trailer_length_error, 0.04);
            let offset = known_or(known.trailers.get(i).and_then(|trailer| trailer.angle_offset), 0.0);
            angle_offsets[i] = offset + error(options.hitch_angle_offset, 0.015);
        }
        let steer_gain = known_or(known.steer_gain, 1.0) + error(options.steer_gain_error, 0.035);
        let odometry_scale = known_or(known.odometry_scale, 1.0) + error(options.odometry_error, 0.025);
        let heading_offset = known_or(known.heading_offset, 0.0) + error(options.heading_offset, 0.007);
        let pull = GRAVITY * size(options.slope, 0.02_f64.min(0.2 * rig.limits.accel.min(rig.limits.brake) / GRAVITY));
        Self {
            rig: real,
            delay: known_or(known.delay, 0.0) + size(options.delay, 0.2),
            latency: known_or(known.latency, 0.0) + size(options.latency, 0.1),
            lags: Axes {
                drive: known_or(known.drive_lag, options.lag),
                steer: known_or(known.steer_lag, options.lag) + size(options.extra_steer_lag, 0.15),
            },
            drive_gain: known_or(known.drive_gain, 1.0) * (1.0 - size(options.drive_loss, 0.15)),
            slope: if pull > 0.0 { pull * direction(TAU * rng.random::<f64>()) } else { Vec2::zeros() },
            backlash: known_or(known.backlash, 0.0)
                + size(options.backlash, if rig.is_differential { 0.0 } else { 0.01 }),
            steer_gain,
            steer_offset,
            odometry_scale,
            heading_offset,
            angle_offsets,
        }
    }

    /// The wheels' true angle, from that of the linkage beyond its free play.
    pub fn wheels(&self, linkage: f64, speed: f64) -> f64 {
        self.rig.sane_steering(self.steer_gain * linkage + self.rig.skew(self.steer_offset, speed))
    }
}
