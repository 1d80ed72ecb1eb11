//! Elementary functions, where a search would spend much of its time in the standard library's.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

use super::Vec2;

/// The unit vector at `angle`.
#[inline(always)]
pub fn direction(angle: f64) -> Vec2 {
    // Integration asks mostly for small turns, where the series is exact to rounding and quicker.
    if angle.abs() <= 0.25 { series::<3>(angle) } else { wide_direction(angle) }
}

/// The cosines and the sines of several angles, in a form that the compiler puts into vector lanes.
#[inline(always)]
pub fn directions<const N: usize>(angles: &[f64; N]) -> [[f64; N]; 2] {
    let [mut cos, mut sin] = [[0.0; N]; 2];
    (0..N).for_each(|i| [cos[i], sin[i]] = series::<6>(angles[i]).into());
    (0..N).filter(|&i| angles[i].abs() > 1.6).for_each(|i| [cos[i], sin[i]] = wide_direction(angles[i]).into());
    [cos, sin]
}

/// The direction of a turn within one step of integration: to 4e-10 at a quarter of a radian, and always bounded.
#[inline(always)]
pub fn slight_direction(angle: f64) -> Vec2 {
    series::<2>(angle.clamp(-1.6, 1.6))
}

fn wide_direction(angle: f64) -> Vec2 {
    match angle.abs() {
        ..=1.6 => series::<6>(angle),
        ..=4.7 => -series::<6>(angle - PI.copysign(angle)),
        _ => Vec2::new(angle.cos(), angle.sin()),
    }
}

/// The Taylor series of the cosine and the sine, to `2 · PAIRS` terms. Taking them in pairs halves the latency.
#[inline(always)]
fn series<const PAIRS: usize>(angle: f64) -> Vec2 {
    const TERMS: [Vec2; 12] = {
        let (mut terms, mut term, mut k) = ([Vec2::new(0.0, 0.0); 12], 1.0, 0);
        while k < terms.len() {
            let odd = (2 * k + 1) as f64;
            terms[k] = Vec2::new(term, term / odd);
            (term, k) = (-term / (odd * (odd + 1.0)), k + 1);
        }
        terms
    };
    let squared = angle * angle;
    let pair = |index: usize| TERMS[2 * index] + TERMS[2 * index + 1] * squared;
    let sums = (0..PAIRS - 1).rev().fold(pair(PAIRS - 1), |sums, index| sums * (squared * squared) + pair(index));
    Vec2::new(sums.x, angle * sums.y)
}

/// The tangent. Up to a radian it is by Lambert's continued fraction, which is exact to rounding there and quicker.
#[inline]
pub fn tangent(angle: f64) -> f64 {
    if angle.abs() > 1.0 {
        return angle.tan();
    }
    let z = angle * angle;
    let above = (34459425.0 - 4729725.0 * z) + z * z * ((135135.0 - 990.0 * z) + z * z);
    let below = (34459425.0 - 16216200.0 * z) + z * z * ((945945.0 - 13860.0 * z) + 45.0 * z * z);
    angle * above / below
}

/// The angle from +x, within ±π.
#[inline]
pub fn angle_of(v: Vec2) -> f64 {
    // Gauss's continued fraction to twelve terms, multiplied out. It is exact to rounding up to π/8.
    const ABOVE: [f64; 7] = [2342475135.0, 5941060125.0, 5429886462.0, 2146898754.0, 341536195.0, 14928225.0, 0.0];
    const BELOW: [f64; 7] = [2342475135.0, 6721885170.0, 7202019825.0, 3537834300.0, 780404625.0, 62432370.0, 800415.0];
    let is_steep = v.y.abs() > v.x.abs();
    let (long, short) = if is_steep { (v.y.abs(), v.x.abs()) } else { (v.x.abs(), v.y.abs()) };
    if !(1e-290..1e290).contains(&long) {
        return v.y.atan2(v.x);
    }
    // The upper half of an octant is measured from the diagonal.
    let eighths = f64::from(short > (SQRT_2 - 1.0) * long);
    let slope = (short - eighths * long) / (long + eighths * short);
    let z = slope * slope;
    let sum = |c: [f64; 7]| (c[0] + c[1] * z) + z * z * ((c[2] + c[3] * z) + z * z * (c[4] + c[5] * z + z * z * c[6]));
    let angle = eighths * FRAC_PI_4 + slope * sum(ABOVE) / sum(BELOW);
    let angle = if is_steep { FRAC_PI_2 - angle } else { angle };
    if v.x < 0.0 { PI - angle } else { angle }.copysign(v.y)
}

/// The angle of a slope.
#[inline]
pub fn arctangent(slope: f64) -> f64 {
    angle_of(Vec2::new(1.0, slope))
}

/// `a.max(b)` for two numbers, in one instruction where that takes five.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `value.floor() as i32`, which would be a call on plain x86-64.
#[inline]
pub fn floor(value: f64) -> i32 {
    let whole = value as i32;
    whole.saturating_sub(i32::from(f64::from(whole) > value))
}

/// `value.ceil() as usize` up to 2³¹, for the same reason.
#[inline]
pub fn ceiling(value: f64) -> usize {
    floor(-value).min(0).unsigned_abs() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_for_small_angles_is_exact_to_rounding() {
        for step in -5000..=5000 {
            let angle = f64::from(step) * 1e-3;
            assert!((direction(angle) - Vec2::new(angle.cos(), angle.sin())).norm() < 1e-15);
            assert!((Vec2::from(directions(&[0.1, angle]).map(|lanes| lanes[1])) - direction(angle)).norm() < 1e-15);
            assert!((slight_direction(angle / 20.0) - direction(angle / 20.0)).norm() < 4e-10);
            assert!((tangent(angle) - angle.tan()).abs() < 2e-15);
        }
    }

    #[test]
    fn angles_are_exact_to_rounding_in_every_octant_and_at_any_size() {
        let round = (-4000..4000).map(|step| direction(f64::from(step) * 1e-3));
        let edges = [0.0, -0.0, 1.0, -1.0, 1e-20].map(|x| [0.0, -0.0, 1.0, -1.0, 1e-20].map(|y| Vec2::new(x, y)));
        for way in round.chain(edges.into_iter().flatten()) {
            for v in [1e-305, 1e-9, 1.0, 1e305].map(|size| way * size) {
                assert!((angle_of(v) - v.y.atan2(v.x)).abs() <= 1e-15 * v.y.atan2(v.x).abs(), "{v}");
            }
        }
        assert!(angle_of(Vec2::new(1.0, f64::NAN)).is_nan() && angle_of(Vec2::new(f64::NAN, 1.0)).is_nan());
    }

    #[test]
    fn rounding_agrees_with_the_standard_library() {
        for value in [-1e300, -3.0, -2.5, -1e-300, 0.0, 1e-300, 2.5, 3.0, 2e9 + 0.5, f64::NAN] {
            assert_eq!((floor(value), ceiling(value)), (value.floor() as i32, value.ceil() as usize), "{value}");
        }
    }
}
