//! The derivatives of [`Rig::step`], carried through it by the chain rule.

use nalgebra::SVector;
use pulp::{Arch, Simd, WithSimd};

use super::towing::RUNGE_KUTTA;
use super::{Configuration, Rig, Span, Twist};
use crate::geometry::{direction, rotate, slight_direction};

/// The derivatives of a pose by `N` variables of the caller's choice.
pub struct Tangent<'a, const N: usize> {
    /// Of x, y and the heading.
    pub pose: &'a mut [SVector<f64, N>],
    pub hitches: &'a mut [SVector<f64, N>],
}

/// A body's twist for each unit of a span's parameter, and its derivatives.
pub type Motion<const N: usize> = (Twist, [SVector<f64, N>; 2]);

impl Rig {
    /// Carries a tangent through a step, given the car's motion at the start, the middle and the end of that.
    pub fn step_tangent<const N: usize>(&self, from: &Configuration, motions: &[Motion<N>; 3], tangent: Tangent<N>) {
        let (before, [first, middle, last]) = (tangent.pose[2], motions);
        // Simpson's rule, over headings that are themselves integrated by these weights.
        let turns = [[0.0; 3], [5.0 / 24.0, 8.0 / 24.0, -1.0 / 24.0], [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0]];
        for (at, [a, b, c]) in turns.into_iter().enumerate() {
            let ((pace, _), [d_pace, _]) = &motions[at];
            let turn = a * first.0.1 + b * middle.0.1 + c * last.0.1;
            let facing = rotate(from.frame.direction, direction(turn)) * turns[2][at];
            let heading = before + first.1[1] * a + middle.1[1] * b + last.1[1] * c;
            tangent.pose[0] += d_pace * facing.x - heading * (pace * facing.y);
            tangent.pose[1] += d_pace * facing.y + heading * (pace * facing.x);
            tangent.pose[2] = heading;
        }
        if self.tows() {
            self.tow_tangent(from, motions, tangent.hitches);
        }
    }

    /// The car's motions along a span, whose steering at both ends is variable `first` and the next.
    pub fn steered_motions<const N: usize>(&self, from: &Configuration, span: Span, first: usize) -> [Motion<N>; 3] {
        let (twists, last) = self.twists(from, span);
        let slopes = |u: f64, curvature: f64| {
            let ((advance, turn), mut shares) = (self.twist_per_steer(curvature), SVector::zeros());
            (shares[first], shares[first + 1]) = (span.pace.at(u) * (1.0 - u), span.pace.at(u) * u);
            [shares * advance, shares * turn]
        };
        let (entry, exit) = (slopes(0.0, from.curvature), slopes(1.0, last));
        let middle = match self.is_differential {
            true => [0, 1].map(|i| (entry[i] + exit[i]) / 2.0),
            false => slopes(0.5, self.curvature((from.steer + span.steer) / 2.0)),
        };
        [(twists[0], entry), (twists[1], middle), (twists[2], exit)]
    }

    /// The same as [`Self::step_tangent`], for the hitch angles alone.
    pub fn tow_tangent<const N: usize>(
        &self,
        from: &Configuration,
        motions: &[Motion<N>; 3],
        hitches: &mut [SVector<f64, N>],
    ) {
        Arch::new().dispatch(Towing { rig: self, from, motions, hitches });
    }
}

/// The work of [`Rig::tow_tangent`]. No product in it is fused with a sum, so all vector instructions give the same bits.
struct Towing<'a, const N: usize> {
    rig: &'a Rig,
    from: &'a Configuration,
    motions: &'a [Motion<N>; 3],
    hitches: &'a mut [SVector<f64, N>],
}

impl<const N: usize> WithSimd for Towing<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let &[first, middle, last] = self.motions;
        let mut towing = [first, middle, middle, last]
            .map(|(body, [speed, turn])| (body, <[f64; N]>::from(speed), <[f64; N]>::from(turn)));
        for ((trailer, angle), d_angle) in self.rig.trailers.iter().zip(&self.from.hitches).zip(self.hitches) {
            let (first, d_first) = (direction(*angle), <[f64; N]>::from(*d_angle));
            let (mut slope, mut d_slope, mut d_sum) = (0.0, [0.0; N], d_first);
            for ((body, d_speed, d_turn), (lean, weight)) in towing.iter_mut().zip(RUNGE_KUTTA) {
                let [cos, sin]: [f64; 2] = rotate(first, slight_direction(lean * slope)).into();
                // Following is linear in the motion, and in the sine and cosine.
                let (by_speed, by_turn) = (trailer.follow((1.0, 0.0), sin, cos), trailer.follow((0.0, 1.0), sin, cos));
                let (towed, by_bend) = (trailer.follow(*body, sin, cos), trailer.follow(*body, cos, -sin));
                for i in 0..N {
                    let (speed, turn, bend) = (d_speed[i], d_turn[i], d_first[i] + d_slope[i] * lean);
                    d_speed[i] = speed * by_speed.0 + turn * by_turn.0 + bend * by_bend.0;
                    d_turn[i] = speed * by_speed.1 + turn * by_turn.1 + bend * by_bend.1;
                    d_slope[i] = turn - d_turn[i];
                    d_sum[i] += d_slope[i] * (weight / 6.0);
                }
                (slope, *body) = (body.1 - towed.1, towed);
            }
            *d_angle = d_sum.into();
        }
    }
}
