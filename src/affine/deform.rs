//! Applying shears to a path, without integrating it again.

use super::pose::{compose, strength};
use crate::geometry::{AffineMap, Frame, Shear, angle_between, direction, rotate};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Pace, Rig};

/// The heading that a deformed span may lose against its knots, for each radian that it turns.
const DRIFT: f64 = 2e-5;

/// Shears along nearly parallel lines can close a gap by squashing part of a path to nothing.
const STRETCH_SQUARED: std::ops::Range<f64> = 0.25..4.0;

/// A shear along the tangent at one knot, which moves all of the path after that knot.
#[derive(Clone, Copy, Debug)]
pub struct KnotShear {
    pub knot: usize,
    pub shear: Shear,
}

/// Each stretch of knots that `shears`, in path order, move by one composed map.
fn stretches(path: &Path, shears: &[KnotShear]) -> impl Iterator<Item = (std::ops::RangeInclusive<usize>, AffineMap)> {
    (0..shears.len()).map(move |i| {
        let last = shears.get(i + 1).map_or(path.paces.len(), |next| next.knot);
        (shears[i].knot + 1..=last, compose(shears[..=i].iter().map(|at| &at.shear)))
    })
}

/// Whether the deformed path would stay within `max_curvature`, and be nowhere stretched out of shape.
pub fn keeps_curvature(path: &Path, shears: &[KnotShear], max_curvature: f64) -> bool {
    stretches(path, shears).all(|(knots, map)| {
        path.knots[knots.start() - 1..=*knots.end()].windows(2).all(|pair| {
            let (knot, [entry, exit]) = (&pair[1], [0, 1].map(|end| map.linear * pair[end].frame.direction));
            let stretch_squared = exit.norm_squared();
            // A span can also be squashed through nothing between its knots, and come out backwards.
            STRETCH_SQUARED.contains(&stretch_squared)
                && entry.dot(&exit) > 0.0
                && knot.curvature.powi(2) <= max_curvature.powi(2) * stretch_squared.powi(3)
        })
    })
}

/// Cuts the spans that will be deformed short enough for their steering to stay linear, and renumbers
/// the shears' knots to match.
pub fn refine(rig: &Rig, path: &Path, shears: &mut [KnotShear]) -> Path {
    let first = shears.first().map_or(usize::MAX, |at| at.knot);
    let strength = strength(shears.iter().map(|at| &at.shear));
    let per_radian = (strength / (2.0 * DRIFT)).sqrt().max(200.0 * strength);
    let parts = |index: usize| {
        let (from, to) = (path.knots[index].curvature, path.knots[index + 1].curvature);
        let turning = path.paces[index].distance() * from.abs().max(to.abs());
        if index < first { 1 } else { ((turning * per_radian).ceil() as usize).clamp(1, 64) }
    };
    shears.iter_mut().for_each(|at| at.knot = (0..at.knot).map(parts).sum());
    path.subdivided(rig, parts)
}

/// The path after `shears`, given in path order. Hitch angles are left as they were.
///
/// An affine map `M` stretches a unit tangent `t` to `|Mt|`. A shear keeps areas, so it divides the
/// curvature by the cube of that.
pub fn deform(rig: &Rig, path: &Path, shears: &[KnotShear]) -> Path {
    let mut deformed = path.clone();
    for (knots, map) in stretches(path, shears) {
        for index in knots {
            let (from, to, pace) = (&path.knots[index - 1], &path.knots[index], path.paces[index - 1]);
            let (entry, exit) = (map.linear * from.frame.direction, map.linear * to.frame.direction);
            let bow = (pace.start * from.curvature - pace.end * to.curvature) / 8.0;
            let halfway = rotate(from.frame.direction + to.frame.direction, direction(bow)).normalize();
            let (stretch, middle) = (exit.norm(), (map.linear * halfway).norm());
            let (direction, curvature) = (exit / stretch, to.curvature / stretch.powi(3));
            let previous = &deformed.knots[index - 1];
            deformed.knots[index] = Configuration {
                frame: Frame { position: map.apply(to.frame.position), direction },
                heading: previous.heading + angle_between(previous.frame.direction, direction),
                steer: rig.steer_for(curvature),
                curvature,
                hitches: to.hitches,
            };
            let ends = Pace { start: pace.start * entry.norm(), end: pace.end * stretch };
            let simpson = (ends.start + 4.0 * pace.length() * middle + ends.end) / 6.0;
            let fit = if pace == Pace::STILL { 1.0 } else { simpson / ends.length() };
            deformed.paces[index - 1] = Pace { start: ends.start * fit, end: ends.end * fit };
        }
    }
    deformed
}
