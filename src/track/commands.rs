//! From the rates that are wanted to commands within the limits.

use crate::vehicle::{Axes, Gear, Reach, Rig};

/// Acceleration for each metre a second of error. Tuned.
const SPEED_GAIN: f64 = 5.0;
/// The most of an error that one period's command may undo. It matters only to slow control loops.
const MOST_PER_PERIOD: f64 = 0.8;
/// The share of the limit on jerk that feedback counts on to ease off with. Tuned.
const EASING: f64 = 0.4;

/// The vehicle as a new command finds it.
#[derive(Clone, Copy)]
pub struct Settled {
    /// The speed and steering that the commands so far lead to.
    pub state: Axes,
    /// The acceleration that was last commanded.
    pub accel: f64,
}

/// The commands that give these rates, as far as they keep the limits, and so do the speed and the steering that they
/// lead to. The vehicle moves only in its `gear`.
pub fn limit(rig: &Rig, reach: &Reach, gear: Option<Gear>, rates: Axes, before: Settled, period: f64) -> Axes {
    let (limits, settled) = (&rig.limits, before.state);
    // Up to a limit in one period, and back from beyond it gently.
    let steering = |room: f64| room * if room > 0.0 { 1.0 / period } else { stable_gain(period) };
    let driving = |room: f64| {
        if room > 0.0 { (room / period).min(limits.easable(room, period)) } else { closing(rig, room, period) }
    };
    let of_wheels = (limits.wheel_speed - settled.steer.abs() * rig.track / 2.0).max(0.0);
    let top = |of: Gear| if gear == Some(of) { limits.speed_in(of).min(of_wheels) } else { 0.0 };
    let accel =
        rates.drive.min(driving(top(Gear::Forward) - settled.drive)).max(-driving(settled.drive + top(Gear::Reverse)));
    let steer_rate =
        rates.steer.min(steering(reach.locks[1] - settled.steer)).max(-steering(settled.steer - reach.locks[0]));
    let ([least, most], change) = (limits.accels(settled.drive), limits.jerk * period);
    let drive = ((accel - reach.pull) / reach.gains.drive)
        .clamp(least, most)
        .clamp(before.accel - change, before.accel + change);
    let mean_speed = settled.drive + (drive * reach.gains.drive + reach.pull) * period / 2.0;
    let quickest = limits.steer_rate.min(rig.swerve_within(mean_speed.abs()));
    Axes { drive, steer: (steer_rate / reach.gains.steer).clamp(-quickest, quickest) }
}

/// The acceleration that closes an error in the speed, and that the limit on jerk lets be eased off in time.
pub fn closing(rig: &Rig, error: f64, period: f64) -> f64 {
    (stable_gain(period) * error.abs()).min(rig.limits.easable(EASING * error.abs(), period)).copysign(error)
}

/// The rate for each unit of error in the speed, or in steering that is only held.
pub fn stable_gain(period: f64) -> f64 {
    stable(SPEED_GAIN, period)
}

/// A gain, in 1/s, lowered so that a command held for `period` does not overshoot.
pub fn stable(gain: f64, period: f64) -> f64 {
    gain.min(MOST_PER_PERIOD / period)
}
