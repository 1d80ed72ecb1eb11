//! Speed blending: changing how fast a path is driven, and leaving the path alone.
//!
//! A deformation stretches the speed at the end of a path. Where two paths meet, the straights
//! around the seam take up the difference.

use crate::geometry::lerp;

/// Rises from 0 to 1 as `share` does, with no slope at either end.
pub fn ease(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// A factor on the speed that is 1 at first, and eases to `factor` between two instants.
#[derive(Clone, Copy, Debug)]
pub struct SpeedBlend {
    pub during: [f64; 2],
    pub factor: f64,
}

impl SpeedBlend {
    pub fn at(&self, t: f64) -> f64 {
        let [from, to] = self.during;
        if t <= from { 1.0 } else { lerp(1.0, self.factor, ease((t - from) / (to - from))) }
    }

    /// How much longer a step takes when the speeds at its ends are multiplied by `factors`.
    pub fn delay(duration: f64, factors: [f64; 2]) -> f64 {
        duration * (2.0 / (factors[0] + factors[1]) - 1.0)
    }
}
