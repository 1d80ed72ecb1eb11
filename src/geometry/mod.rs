//! Plane geometry. Angles are counter-clockwise from +x, in radians.

mod aabb;
mod convex;
mod elementary;
mod frame;
mod line;
pub mod polygon;
mod separation;
mod shear;

use std::f64::consts::{PI, TAU};

pub use aabb::Aabb;
pub use convex::{Convex, Face};
pub use elementary::{angle_of, arctangent, ceiling, direction, directions, floor, larger, slight_direction, tangent};
pub use frame::Frame;
pub use line::{Line, Vec3};
pub use separation::Separation;
pub use shear::Shear;

/// A point or a vector.
pub type Vec2 = nalgebra::Vector2<f64>;

pub fn cross(a: Vec2, b: Vec2) -> f64 {
    a.x * b.y - a.y * b.x
}

/// `v` turned a quarter turn to the left.
pub fn left_of(v: Vec2) -> Vec2 {
    Vec2::new(-v.y, v.x)
}

/// `v` turned by the angle of the unit vector `by`.
#[inline]
pub fn rotate(v: Vec2, by: Vec2) -> Vec2 {
    Vec2::new(v.x * by.x - v.y * by.y, v.x * by.y + v.y * by.x)
}

/// `v` turned back by the angle of the unit vector `by`.
#[inline]
pub fn unrotate(v: Vec2, by: Vec2) -> Vec2 {
    Vec2::new(by.dot(&v), cross(by, v))
}

/// The turn from `a` to `b`, within ±π.
pub fn angle_between(a: Vec2, b: Vec2) -> f64 {
    angle_of(unrotate(b, a))
}

/// The same angle within ±π.
pub fn wrap(angle: f64) -> f64 {
    match angle.abs() {
        ..=PI => angle,
        size if size < 3.0 * PI => angle - TAU.copysign(angle),
        _ => angle - whole_turns(angle),
    }
}

/// `angle` plus the whole turns that bring it nearest to `near`.
pub fn unwrap(angle: f64, near: f64) -> f64 {
    if (near - angle).abs() <= PI { angle } else { angle + whole_turns(near - angle) }
}

/// The multiple of a full turn that is nearest to `angle`.
pub fn whole_turns(angle: f64) -> f64 {
    TAU * (angle / TAU).round()
}

pub fn lerp(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

/// Rises from 0 to 1 as `share` does, with no slope at either end.
pub fn smoothstep(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// How far along the segment, from 0 to 1, its closest point to `point` lies.
pub fn closest_share([a, b]: [Vec2; 2], point: Vec2) -> f64 {
    let along = b - a;
    let length_squared = along.norm_squared();
    if length_squared > 0.0 { ((point - a).dot(&along) / length_squared).clamp(0.0, 1.0) } else { 0.0 }
}

pub fn closest_on_segment(segment: [Vec2; 2], point: Vec2) -> Vec2 {
    segment[0].lerp(&segment[1], closest_share(segment, point))
}

/// Whether two segments cross at a point inside both.
pub fn segments_cross([a, b]: [Vec2; 2], [c, d]: [Vec2; 2]) -> bool {
    cross(b - a, c - a) * cross(b - a, d - a) < 0.0 && cross(d - c, a - c) * cross(d - c, b - c) < 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_removes_whole_turns() {
        assert!((wrap(0.5 + 7.0 * TAU) - 0.5).abs() < 1e-13);
        assert!((wrap(-4.0) - (TAU - 4.0)).abs() < 1e-15);
    }
}
