use crate::vehicle::Rig;

/// The tightest useful turning radius is the size of the car over this. Tuned.
const TIGHTEST: f64 = 3.0;
/// A differential drive's unit of length is at most this many times its size. Tuned.
const SWEEPING: f64 = 2.0;

/// A vehicle's natural units. Tuned lengths, speeds and times are multiples of these, so that a toy
/// and a truck are treated alike.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    /// About its tightest turning radius.
    pub length: f64,
    /// About the speed that it manoeuvres at.
    pub speed: f64,
    pub time: f64,
}

impl Scales {
    pub fn of(rig: &Rig) -> Self {
        let size = rig.bodies[0].radius;
        let (limits, tightest) = (&rig.limits, 1.0 / rig.steady_curvature(0.9));
        // A differential drive has no tightest turn, but one that it takes without slowing down.
        let least = if rig.is_differential {
            (limits.cruise() / limits.steer).clamp(size, SWEEPING * size)
        } else {
            0.6 * size
        };
        let length = tightest.clamp(least, 20.0 * size.max(rig.towed_length()));
        let speed = limits.cruise().min(1.5 * (limits.mean_accel() * length).sqrt());
        Self { length, speed, time: length / speed }
    }

    /// The curvature at full lock, unless that is so tight that the wheels take longer to get there than it gains.
    pub fn useful_curvature(rig: &Rig) -> f64 {
        rig.max_curvature().min(TIGHTEST / rig.bodies[0].radius)
    }
}
