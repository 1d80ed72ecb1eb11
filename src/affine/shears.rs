//! The corrections that need fewer than three shears: the position alone, or the heading alone.

use crate::geometry::{Frame, Shear, Vec2, cross};

/// How closely a correction must land, in metres.
const RESIDUAL: f64 = 2e-10;

fn along(line: Frame, lambda: f64) -> Shear {
    Shear { point: line.position, tangent: line.direction, lambda }
}

/// The shear that slides `end` by `distance` along `line`; none if the line passes through it.
fn sliding(line: Frame, end: Vec2, distance: f64) -> Option<Shear> {
    let height = cross(line.direction, end - line.position);
    (height.abs() > 1e-9).then(|| along(line, distance / height))
}

/// The shear that takes `end` to `target`; none unless `line` is parallel to the way between them.
pub fn one_shear(line: Frame, end: Vec2, target: Vec2) -> Option<Shear> {
    let gap = target - end;
    sliding(line, end, gap.dot(&line.direction)).filter(|_| cross(line.direction, gap).abs() < RESIDUAL)
}

/// The shear that turns `end` to `wanted` on the spot; none unless `line` passes through the end,
/// and both directions lie to one side of it.
pub fn heading_shear(line: Frame, end: Frame, wanted: Vec2) -> Option<Shear> {
    let sides = cross(line.direction, end.direction) * cross(line.direction, wanted);
    let shear = along(line, cross(wanted, end.direction) / sides);
    (sides > 1e-12 && (shear.lambda * shear.height_of(end.position)).abs() < RESIDUAL).then_some(shear)
}

/// The shears along two `lines` that, the second applied first, take `end` to `target`.
pub fn two_shears([first, second]: [Frame; 2], end: Vec2, target: Vec2) -> Option<[Shear; 2]> {
    let (gap, apart) = (target - end, cross(first.direction, second.direction));
    if apart.abs() < 1e-5 {
        return None;
    }
    let [along_first, along_second] = [cross(gap, second.direction), cross(first.direction, gap)].map(|a| a / apart);
    let between = end + along_second * second.direction;
    Some([sliding(first, between, along_first)?, sliding(second, end, along_second)?])
}
