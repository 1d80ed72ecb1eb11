use crate::vehicle::Rig;

/// The tightest useful turning radius is the size of the car over this. Tuned.
const TIGHTEST: f64 = 3.0;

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
        let length = (1.0 / rig.steady_curvature(0.9)).clamp(0.6 * size, 20.0 * size.max(rig.towed_length()));
        let speed = rig.limits.speed.min(1.5 * (rig.limits.accel * length).sqrt());
        Self { length, speed, time: length / speed }
    }

    /// The curvature at full lock, unless that is so tight that the wheels take longer to get there than it gains.
    pub fn useful_curvature(rig: &Rig) -> f64 {
        rig.max_curvature().min(TIGHTEST / rig.bodies[0].radius)
    }
}
