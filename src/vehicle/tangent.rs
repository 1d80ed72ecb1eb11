//! The derivatives of [`Rig::step`], carried through it by the chain rule.

use nalgebra::SVector;

use super::{Configuration, Rig, Span};
use crate::geometry::{direction, rotate};
use crate::limits::TRAILERS;

/// The derivatives of a configuration by `N` variables of the caller's choice.
#[derive(Clone, Copy)]
pub struct Tangent<const N: usize> {
    pub position: [SVector<f64, N>; 2],
    pub heading: SVector<f64, N>,
    pub steer: SVector<f64, N>,
    pub hitches: [SVector<f64, N>; TRAILERS],
}

/// A body's speed and turn rate, and their derivatives.
type Motion<const N: usize> = ((f64, f64), [SVector<f64, N>; 2]);

impl Rig {
    /// The tangent after a step, from that before it and those of the span's two paces and its last steering.
    pub fn step_tangent<const N: usize>(
        &self,
        (from, tangent): (&Configuration, &Tangent<N>),
        (span, [d_start, d_end, d_steer]): (Span, [SVector<f64, N>; 3]),
    ) -> Tangent<N> {
        // Each array holds a quantity at the span's start, middle and end.
        let curvatures = [from.curvature, self.curvature((from.steer + span.steer) / 2.0), self.curvature(span.steer)];
        let paces = [span.pace.start, span.pace.length(), span.pace.end];
        let d_paces = [d_start, (d_start + d_end) * 0.5, d_end];
        let d_steers = [tangent.steer, (tangent.steer + d_steer) * 0.5, d_steer];
        let turning = [0, 1, 2].map(|at| paces[at] * curvatures[at]);
        let d_turning = [0, 1, 2].map(|at| {
            d_paces[at] * curvatures[at] + d_steers[at] * (paces[at] * self.curvature_per_steer(curvatures[at]))
        });
        let mut reached = Tangent { steer: d_steer, ..*tangent };
        // Simpson's rule, over headings that are themselves integrated by these weights.
        let turns = [[0.0; 3], [5.0 / 24.0, 8.0 / 24.0, -1.0 / 24.0], [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0]];
        for (at, [a, b, c]) in turns.into_iter().enumerate() {
            let turn = a * turning[0] + b * turning[1] + c * turning[2];
            let facing = rotate(from.frame.direction, direction(turn)) * turns[2][at];
            reached.heading = tangent.heading + d_turning[0] * a + d_turning[1] * b + d_turning[2] * c;
            reached.position[0] += d_paces[at] * facing.x - reached.heading * (paces[at] * facing.y);
            reached.position[1] += d_paces[at] * facing.y + reached.heading * (paces[at] * facing.x);
        }
        if self.tows() {
            let moving = [0, 1, 1, 2].map(|at| ((paces[at], turning[at]), [d_paces[at], d_turning[at]]));
            self.tow_tangent(from, moving, &mut reached);
        }
        reached
    }

    /// `towing` is the car's motion at each stage of the Runge-Kutta step.
    fn tow_tangent<const N: usize>(&self, from: &Configuration, mut towing: [Motion<N>; 4], tangent: &mut Tangent<N>) {
        for ((trailer, angle), d_angle) in self.trailers.iter().zip(from.hitches).zip(&mut tangent.hitches) {
            let (d_first, mut slope, mut d_slope) = (*d_angle, 0.0, SVector::zeros());
            for ((body, d_body), (lean, weight)) in towing.iter_mut().zip(super::motion::RUNGE_KUTTA) {
                let (bend, d_bend) = (direction(angle + lean * slope), d_first + d_slope * lean);
                // Following is linear in the motion, and in the sine and cosine.
                let [by_speed, by_turn, towed] =
                    [(1.0, 0.0), (0.0, 1.0), *body].map(|motion| trailer.follow(motion, bend.y, bend.x));
                let by_bend = trailer.follow(*body, bend.x, -bend.y);
                let d_towed = [
                    d_body[0] * by_speed.0 + d_body[1] * by_turn.0 + d_bend * by_bend.0,
                    d_body[0] * by_speed.1 + d_body[1] * by_turn.1 + d_bend * by_bend.1,
                ];
                (slope, d_slope) = (body.1 - towed.1, d_body[1] - d_towed[1]);
                (*body, *d_body) = (towed, d_towed);
                *d_angle += d_slope * (weight / 6.0);
            }
        }
    }
}
