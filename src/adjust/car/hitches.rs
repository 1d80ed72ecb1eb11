//! The hitch angles of a changed path: integrated where they are free, and closed where they are not.

use super::{Car, CarKnot, path_of, span};
use crate::adjust::course::{Goal, distances};
use crate::adjust::mover::Mover;
use crate::adjust::steer::steer_onto;
use crate::affine::{ease, hitch_step, worst_miss};
use crate::vehicle::{Configuration, Hitches, Rig};

/// Hitch angles this close have met.
const MET: f64 = 2e-10;
const ITERATIONS: usize = 16;
/// Reversing magnifies any change. Free hitch angles that stray further than this are steered back.
const STRAY: f64 = 0.15;

/// How freely the steering at each knot may change.
///
/// Next to an end that is passed at speed, the car cannot slow down to steer, so the freedom comes
/// in gently there.
fn freedom(rig: &Rig, knots: &[CarKnot]) -> Vec<f64> {
    let (along, last) = (distances(knots), knots.len() - 1);
    let fade = |knot: usize, end: usize| {
        let share =
            (along[knot] - along[end]).abs() / (0.5 * rig.wheelbase + knots[end].speed.powi(2) / rig.limits.accel);
        if knots[end].speed == 0.0 { share.min(1.0) } else { ease(share) }
    };
    (0..=last).map(|knot| fade(knot, 0) * fade(knot, last)).collect()
}

impl Car<'_> {
    /// Integrates the hitch angles forward in time. Returns by how much any of them changed.
    pub(super) fn tow(&self, knots: &mut [CarKnot]) -> f64 {
        (1..knots.len()).fold(0.0, |most, index| {
            let reached = self.rig().step(&knots[index - 1].shape, span(&knots[index - 1], &knots[index]));
            let change = reached.hitch_gap(&knots[index].shape);
            knots[index].shape.hitches = reached.hitches;
            change.max(most)
        })
    }

    /// Makes the hitch angles, which are right up to knot `changed`, run on to the goal's.
    /// Returns whether the path had
    /// to be bent for that; none if no bend does it.
    pub(super) fn close_hitches(
        &self,
        knots: &mut [CarKnot],
        changed: usize,
        goal: &Goal<Configuration>,
    ) -> Option<bool> {
        let (rig, last, slack) = (self.rig(), knots.len() - 1, goal.hitch_slack);
        let named = goal.knot.shape.hitches;
        let nearest = |to: Hitches| std::array::from_fn(|i| to[i].clamp(named[i] - slack, named[i] + slack));
        let mut towed = knots.to_vec();
        let (strayed, end) = (self.tow(&mut towed[changed..]), towed[last].shape);
        let is_stable = strayed < STRAY || knots[changed..].iter().all(|knot| knot.speed >= 0.0);
        if is_stable && end.hitch_gap(&Configuration { hitches: nearest(end.hitches), ..end }) < MET {
            knots.copy_from_slice(&towed);
            return Some(false);
        }

        let mut path = path_of(knots);
        path.knots[last].hitches = named;
        let arrived = path.tow(rig).into_iter().find(|(knot, _)| *knot == last);
        knots[last].shape.hitches =
            nearest(arrived.map_or(named, |(_, miss)| std::array::from_fn(|i| named[i] + miss[i])));
        let (aim, mut before) = (Self::line(&knots[last]).into(), f64::INFINITY);
        for iteration in 0..ITERATIONS {
            let mut path = path_of(knots);
            let misses = path.tow(rig);
            knots.iter_mut().zip(&path.knots).for_each(|(knot, towed)| knot.shape.hitches = towed.hitches);
            let miss = worst_miss(&misses);
            // What is left after integration's own error is far below every promise.
            if miss < MET || (miss < 1e-7 && miss > 0.5 * before) {
                return (!misses.is_empty()).then_some(iteration > 0);
            }
            if miss > 1.5 * before || self.deadline.has_passed() {
                return None;
            }
            before = miss;
            let step = hitch_step(rig, &path, &freedom(rig, knots), &misses)?;
            for (knot, change) in knots.iter_mut().zip(&step.steering).skip(1) {
                knot.shape.steer = (knot.shape.steer + change).clamp(-rig.limits.steer, rig.limits.steer);
            }
            for (cusp, shift) in step.cusps {
                knots[cusp].shape.hitches.iter_mut().zip(shift).for_each(|(angle, shift)| *angle += shift);
            }
            self.redrive(knots, &[]);
            steer_onto(self, knots, aim, self.deadline).then_some(())?;
        }
        None
    }
}
