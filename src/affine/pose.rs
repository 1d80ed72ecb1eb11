//! Three shears that take one pose to another, in closed form.

use arrayvec::ArrayVec;

use crate::geometry::{Frame, Shear, cross};

/// How closely a root must land, in radians and relative to the distances involved.
const RESIDUAL: f64 = 1e-11;

/// Stronger shears, along a straight, would move it by its own rounding errors.
const STRONGEST: f64 = 1e6;

/// The shears along three `lines` that, applied from the last to the first, take `end` to `target`.
///
/// For each strength of the third shear, the other two that restore the position are unique. That
/// the direction be right as well is a quadratic in that strength. Both roots are checked by
/// applying them, because nearly parallel lines give false ones. The gentler comes first.
pub fn three_shears(lines: [Frame; 3], end: Frame, target: Frame) -> ArrayVec<[Shear; 3], 2> {
    let [u1, u2, u3] = lines.map(|line| line.direction);
    let (tangent, wanted, gap) = (end.direction, target.direction, target.position - end.position);
    let h1 = cross(u1, target.position - lines[0].position);
    let h3 = cross(u3, end.position - lines[2].position);

    // Each pair is a quantity's value without the third shear, and its change for each unit of it.
    let slide = h3 * u3;
    let along_first = [cross(gap, u2), -cross(slide, u2)].map(|area| area / cross(u1, u2));
    let along_second = [cross(u1, gap), -cross(u1, slide)].map(|area| area / cross(u1, u2));
    let h2 = [cross(u2, end.position - lines[1].position), cross(u2, slide)];
    let before = [tangent, cross(u3, tangent) * u3];
    let undo = -cross(u1, wanted) / h1 * u1;
    let after = [wanted + along_first[0] * undo, along_first[1] * undo];

    // The second shear must turn `before` into `after`. The cubic terms cancel.
    let mut coefficients = [0.0; 3];
    for (i, j, k) in [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)] {
        coefficients[i + j + k] +=
            h2[i] * cross(before[j], after[k]) + along_second[i] * cross(u2, before[j]) * cross(u2, after[k]);
    }
    let [c, b, a] = coefficients;
    let q = -(b + (b * b - 4.0 * a * c).sqrt().copysign(b)) / 2.0;

    let scale =
        1.0 + lines.iter().map(|line| (line.position - end.position).amax()).fold(end.position.amax() * 1e-2, f64::max);
    let shears_for = |third: f64| {
        let at = |[value, change]: [f64; 2]| value + third * change;
        let lambdas = [at(along_first) / h1, at(along_second) / at(h2), third];
        [0, 1, 2].map(|i| Shear { point: lines[i].position, tangent: lines[i].direction, lambda: lambdas[i] })
    };
    let lands = |shears: &[Shear; 3]| {
        let (mut position, mut facing) = (end.position, tangent);
        for shear in shears.iter().rev() {
            position = shear.apply(position);
            facing += shear.lambda * cross(shear.tangent, facing) * shear.tangent;
        }
        strength(shears) < STRONGEST
            && (position - target.position).amax() <= RESIDUAL * scale
            && cross(facing, wanted).abs() < RESIDUAL * facing.dot(&wanted)
    };
    let mut roots: ArrayVec<_, 2> = [c / q, q / a].into_iter().map(shears_for).filter(lands).collect();
    if roots.len() == 2 && strength(&roots[1]) < strength(&roots[0]) {
        roots.swap(0, 1);
    }
    roots
}

/// How far some shears are from doing nothing.
pub fn strength(shears: &[Shear; 3]) -> f64 {
    shears.iter().map(|shear| shear.lambda.abs()).sum()
}
