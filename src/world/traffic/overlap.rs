//! Which instants of the vehicle's meet which of a mover's.

use arrayvec::ArrayVec;

/// The corners, in order, of all pairs of an `own` time and one of `theirs` that differ by at most `headway`.
///
/// With no headway there are just the two ends of a line.
pub fn overlap(own: [f64; 2], theirs: [f64; 2], headway: f64) -> ArrayVec<[f64; 2], 6> {
    let [first, last] = [own[0].max(theirs[0] - headway), own[1].min(theirs[1] + headway)];
    let mut corners = ArrayVec::new();
    if first > last {
        return corners;
    } else if headway == 0.0 {
        corners.extend([[first; 2], [last; 2]]);
        return corners;
    }
    let (earliest, latest) = (|t: f64| (t - headway).max(theirs[0]), |t: f64| (t + headway).min(theirs[1]));
    let [lower, upper] =
        [theirs[0] + headway, theirs[1] - headway].map(|bend| (first < bend && bend < last).then_some(bend));
    corners.extend([Some(first), lower, Some(last)].into_iter().flatten().map(|t| [t, earliest(t)]));
    corners.extend([Some(last), upper, Some(first)].into_iter().flatten().map(|t| [t, latest(t)]));
    corners
}
