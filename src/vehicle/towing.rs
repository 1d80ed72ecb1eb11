//! The hitch angles over one short step.

use super::{Hitches, Rig, Trailer, Twist};
use crate::geometry::{Vec2, direction, directions, rotate, slight_direction};

/// How far each stage of the classical method leans along the slope before it, and its weight in sixths.
pub const RUNGE_KUTTA: [(f64, f64); 4] = [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)];

impl Trailer {
    /// Half of the hitch angle, as a direction of any length, after the towing body has moved by a constant twist.
    ///
    /// The tangent of that angle follows a Riccati equation, so this is exact however long the move is.
    pub fn half_angle_after(&self, half: Vec2, (advance, turn): Twist) -> Vec2 {
        let (settling, offset) = (advance / (2.0 * self.length), self.hitch_offset / self.length);
        let [up, down] = [1.0 + offset, 1.0 - offset].map(|share| share * turn / 2.0);
        let (slope, squared) = (
            Vec2::new(settling * half.x - down * half.y, up * half.x - settling * half.y),
            settling * settling - up * down,
        );
        let root = squared.abs().sqrt().max(1e-9);
        let weights = if squared > 0.0 { Vec2::new(1.0, root.tanh()) } else { direction(root) };
        weights.x * half + weights.y / root * slope
    }
}

impl Rig {
    /// One Runge-Kutta step of the hitch angles, given the twists at u = 0, ½ and 1.
    #[inline(never)]
    pub(super) fn towed(&self, hitches: &Hitches, twists: [Twist; 3], reached: &mut Hitches) {
        match self.trailers.len() {
            1 => self.towed_in_blocks::<1>(hitches, twists, reached),
            _ => self.towed_in_blocks::<4>(hitches, twists, reached),
        }
    }

    /// Each stage waits for the sines of the one before, so those of several trailers are worked out side by side.
    #[inline(always)]
    fn towed_in_blocks<const N: usize>(
        &self,
        hitches: &Hitches,
        [first, middle, last]: [Twist; 3],
        reached: &mut Hitches,
    ) {
        let mut towing = [first, middle, middle, last];
        let blocks = hitches.as_chunks::<N>().0.iter().zip(reached.as_chunks_mut::<N>().0);
        for (trailers, (angles, reached)) in self.trailers.chunks(N).zip(blocks) {
            let ([cos, sin], [mut offsets, mut per_length, mut slopes, mut changes]) =
                (directions(angles), [[0.0; N]; 4]);
            for i in 0..N {
                // A short block is filled up with its last trailer, and what that gives is dropped.
                let trailer = trailers[i.min(trailers.len() - 1)];
                (offsets[i], per_length[i]) = (trailer.hitch_offset, trailer.length.recip());
            }
            for (body, (lean, weight)) in towing.iter_mut().zip(RUNGE_KUTTA) {
                // `Trailer::follow`, as a matrix for each trailer.
                let [mut a, mut b, mut c, mut d] = [[0.0; N]; 4];
                for i in 0..N {
                    let bend = Vec2::new(cos[i], sin[i]);
                    let bend = if lean == 0.0 { bend } else { rotate(bend, slight_direction(lean * slopes[i])) };
                    (a[i], b[i]) = (bend.x, offsets[i] * bend.y);
                    (c[i], d[i]) = (bend.y * per_length[i], offsets[i] * bend.x * per_length[i]);
                }
                for i in 0..N {
                    let (speed, turn) = *body;
                    *body = (speed * a[i] + turn * b[i], speed * c[i] - turn * d[i]);
                    slopes[i] = turn - body.1;
                }
                (0..N).for_each(|i| changes[i] += weight * slopes[i]);
            }
            (0..trailers.len()).for_each(|i| reached[i] = angles[i] + changes[i] * (1.0 / 6.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::affine::tests::{Dice, rig};
    use crate::geometry::angle_between;
    use crate::vehicle::{Span, hitches};

    #[test]
    fn the_closed_form_agrees_with_integration_on_arcs_of_any_length() {
        let mut rig = rig(1);
        for mut dice in Dice::each(200) {
            rig.trailers[0].hitch_offset = dice.within(1.5);
            let (angle, steer, length) = (dice.within(0.8), dice.within(1.0), 10.0 + dice.within(10.0));
            let start = rig.configuration(Vec2::zeros(), 0.0, steer, hitches(&[angle]));
            let towed = rig.drive(&start, Span::even(length, steer)).hitches[0];
            let half = rig.trailers[0].half_angle_after(direction(angle / 2.0), (length, length * start.curvature));
            assert!(angle_between(half, direction(towed / 2.0)).sin().abs() < 2e-4, "{angle}, {steer}, {length}");
        }
    }
}
