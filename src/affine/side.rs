//! Shearing a path that is not timed yet: one side of a gap.

use std::ops::Range;

use super::deform::Warps;
use crate::geometry::{Vec2, angle_between, ceiling, direction, rotate};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Pace, Rig, Twist};

/// The heading that a deformed span may lose against its knots, for each radian that it turns.
const DRIFT: f64 = 2e-5;
/// Shears along nearly parallel lines can close a gap by squashing part of a path to nothing.
const STRETCH: Range<f64> = 0.5..2.0;

/// The most curvature that a shear may leave.
fn tightest(rig: &Rig) -> f64 {
    if rig.is_differential { f64::INFINITY } else { rig.max_curvature() * (1.0 + 1e-12) }
}

/// Whether the sheared path would keep its shape, and stay within the steering limit.
pub fn bears(rig: &Rig, path: &Path, shears: &Warps) -> bool {
    let shape = |knot: &Configuration| (knot.frame.direction.push(0.0), Some(knot.curvature));
    shears.check(&path.knots, shape, STRETCH, tightest(rig)).is_ok()
}

/// Cuts the spans that will be sheared short enough for their steering to stay linear, and renumbers
/// the shears' knots to match.
pub fn refined(rig: &Rig, path: &Path, shears: &mut Warps) -> Path {
    let (first, strength) = (shears.first_knot().unwrap_or(usize::MAX), shears.strength());
    let per_radian = (strength / (2.0 * DRIFT)).sqrt().max(200.0 * strength);
    let parts = |index: usize| {
        let [from, to] = [index, index + 1].map(|knot| rig.twist(path.knots[knot].curvature).1);
        let turning = path.paces[index].distance() * from.abs().max(to.abs());
        if index < first { 1 } else { ceiling(turning * per_radian).clamp(1, 64) }
    };
    shears.0.iter_mut().for_each(|(knot, _)| *knot = (0..*knot).map(parts).sum());
    subdivided(rig, path, parts)
}

/// The path with more knots, whose hitch angles are only blended. They are integrated anew after shearing.
pub fn subdivided(rig: &Rig, path: &Path, parts: impl Fn(usize) -> usize) -> Path {
    if rig.tows() { path.subdivided(&rig.unhitched(), parts) } else { path.subdivided(rig, parts) }
}

/// The path after `shears`. Hitch angles are left as they were.
pub fn sheared(rig: &Rig, path: &Path, shears: &Warps) -> Path {
    let (mut sheared, mut entry, tightest) = (path.clone(), 1.0, tightest(rig));
    for index in shears.first_knot().unwrap_or(usize::MAX)..path.paces.len() {
        let (from, to, pace) = (&path.knots[index], &path.knots[index + 1], path.paces[index]);
        let ((line, exit), previous) = (shears.moved(index + 1, to.frame.into()), &sheared.knots[index]);
        // The limit was checked before the spans were cut, and may be passed by a hair inside them.
        let (frame, curvature) = (line.frame(), (to.curvature / exit.powi(3)).clamp(-tightest, tightest));
        let heading = previous.heading + angle_between(previous.frame.direction, frame.direction);
        let knot = &mut sheared.knots[index + 1];
        (knot.frame, knot.heading, knot.steer, knot.curvature) = (frame, heading, rig.steer_for(curvature), curvature);

        let (first, last) = (rig.twist(from.curvature), rig.twist(to.curvature));
        let bow = (pace.start * first.1 - pace.end * last.1) / 8.0;
        let halfway = rotate(from.frame.direction + to.frame.direction, direction(bow)).normalize();
        let middle = shears.stretched(index + 1, halfway.push(0.0)).norm();
        // The advance is stretched, and a differential drive's turn is squashed by the square of that.
        let factor = |(advance, turn): Twist, stretch: f64| {
            if rig.is_differential {
                Vec2::new(advance * stretch, turn * rig.wheelbase / stretch.powi(2)).norm()
            } else {
                stretch
            }
        };
        let ends = Pace { start: pace.start * factor(first, entry), end: pace.end * factor(last, exit) };
        let along = 4.0 * rig.travel(from, pace, to).0 * middle;
        let simpson = (pace.start * first.0 * entry + along + pace.end * last.0 * exit) / 6.0;
        let (before, after) = (&sheared.knots[index], &sheared.knots[index + 1]);
        let fit = if pace == Pace::STILL {
            1.0
        } else if rig.is_differential {
            let (advance, turn) = rig.travel(before, ends, after);
            let swing = Vec2::new(advance, turn * rig.wheelbase);
            swing.dot(&Vec2::new(simpson, (after.heading - before.heading) * rig.wheelbase)) / swing.norm_squared()
        } else {
            simpson / ends.length()
        };
        (sheared.paces[index], entry) = (Pace { start: ends.start * fit, end: ends.end * fit }, exit);
    }
    sheared
}
