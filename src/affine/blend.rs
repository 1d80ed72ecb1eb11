//! Speed blending: changing how fast a path is driven, and leaving the path alone.
//!
//! A deformation stretches the speed at the end of a path. Where two paths meet, the straights
//! around the seam take up the difference.

use std::ops::Range;

use crate::geometry::{lerp, smoothstep};
use crate::trajectory::rescale;
use crate::vehicle::field::{SPEED, TURN_RATE};
use crate::vehicle::{Knot, Model};

/// The factors on the speed that are blended in. Tuned.
const FACTORS: Range<f64> = 0.2..5.0;
/// A blend takes at least this share of the time, and this share of the acceleration on average. Tuned.
const GENTLE: f64 = 0.25;

/// Brings the last knot to the speed of `goal`, from time `begin` on or else over the last stretch.
/// Returns whether the timing changed.
pub fn blend_speed(model: &Model, knots: &mut [Knot], begin: Option<f64>, goal: &Knot) -> bool {
    let [.., before, end] = *knots else { return false };
    // A robot that turns on the spot has only its turn rate to blend.
    let spins = model.layout.has(TURN_RATE) && end.speed == 0.0 && goal.speed == 0.0;
    let factor = if spins { goal.steering / end.steering } else { goal.speed / end.speed };
    if factor.is_nan() || (factor - 1.0).abs() <= 1e-12 {
        return false;
    }
    if FACTORS.contains(&factor) {
        let needed = (goal.speed - end.speed).abs() / (GENTLE * model.parameters.accel);
        let begin = begin.unwrap_or(end.t - needed.max(GENTLE * (end.t - knots[0].t))).max(knots[0].t);
        let at = |knot: &Knot| lerp(1.0, factor, smoothstep((knot.t - begin) / (end.t - begin)));
        let factors: Vec<f64> = knots.iter().map(at).collect();
        rescale(model, knots, &factors);
        return true;
    }
    // Setting off or stopping is no factor. The last step takes it all, and retiming spreads it out.
    let duration = 2.0 * before.length_to(&end) / (before.speed + goal.speed);
    let is_spread = model.bounds.command[SPEED].is_finite() && !model.layout.has(TURN_RATE);
    let can_be_set = is_spread && before.speed * goal.speed >= 0.0 && duration > 0.0 && duration.is_finite();
    if can_be_set {
        knots[knots.len() - 1] = Knot { t: before.t + duration, speed: goal.speed, ..end };
    }
    can_be_set
}
