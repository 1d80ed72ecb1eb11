//! Keeping a long path's spans from turning, in sum, further than its knots.
//!
//! A sheared span misses its last heading by up to some millionths of a radian, and mostly to one side. Over kilometres,
//! replaying the commands would lead out of tolerance.

use super::Path;
use crate::vehicle::{Pace, Rig, Span};

/// The replay's error in heading, in radians, from which it is not left to grow. Its error in position may grow by
/// four times this with each metre.
pub(super) const VEERED: f64 = 5e-5;
/// So many metres at each end are left alone. Veering does no harm in them, and a moving end may have nothing to spare.
const SPARED: f64 = 200.0;
/// The most that one span makes up for: in radians, and as a share of its pace.
const MOST: [f64; 2] = [5e-6, 0.01];

impl Path {
    /// Once the spans have veered, shifts pace between the ends of those that steer, so that they turn back. Knots and
    /// lengths stay as they are.
    pub fn cancel_veer(&mut self, rig: &Rig) {
        let length = self.length();
        if length < 2.0 * SPARED {
            return;
        }
        let (car, mut driven, mut veer) = (rig.unhitched(), 0.0, 0.0);
        for (pace, knots) in self.paces.iter_mut().zip(self.knots.windows(2)) {
            let (from, to, Pace { start, end }) = (&knots[0], &knots[1], *pace);
            let shifted = |shift: f64| Span { pace: Pace { start: start - shift, end: end + shift }, steer: to.steer };
            let miss = |shift: f64| car.step(from, shifted(shift)).heading - to.heading;
            let (own, most) = (miss(0.0), MOST[1] * start.abs().min(end.abs()));
            (driven, veer) = (driven + pace.distance(), veer + own);
            // The sampler needs the other half for itself.
            let excess = veer - veer.clamp(-VEERED / 2.0, VEERED / 2.0);
            if excess == 0.0 || !(SPARED..length - SPARED).contains(&driven) {
                continue;
            }
            let reach = miss(most) - own;
            let share = (-excess.clamp(-MOST[0], MOST[0]) / reach).clamp(-1.0, 1.0);
            if reach != 0.0 && rig.can_steer(from.steer, shifted(share * most)) {
                (*pace, veer) = (shifted(share * most).pace, veer + share * reach);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::affine::tests::rig;

    #[test]
    fn spans_that_all_miss_to_one_side_do_not_add_up() {
        for (is_differential, gear) in [(false, 1.0), (false, -1.0), (true, 1.0)] {
            let rig = Rig { is_differential, ..rig(0) };
            let mut path = Path::at(rig.configuration(Default::default(), 0.0, 0.0, Default::default()));
            for metre in 1..=5_000 {
                let span = Span::even(gear, 0.1 * (f64::from(metre) / 5.0).sin());
                let knot = rig.step(path.end(), span);
                let heading = knot.heading + 3e-7;
                path.push(span.pace, rig.configuration(knot.frame.position, heading, knot.steer, knot.hitches));
            }
            let veer = |path: &Path| -> f64 {
                (0..4_500).map(|k| rig.drive(&path.knots[k], path.span(k)).heading - path.knots[k + 1].heading).sum()
            };
            assert!(veer(&path).abs() > 1e-3);
            path.cancel_veer(&rig);
            assert!(veer(&path).abs() < VEERED, "{}", veer(&path));
            assert!((path.length() - 5_000.0).abs() < 1e-9);
        }
    }
}
