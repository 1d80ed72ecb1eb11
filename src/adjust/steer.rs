//! Bending a course: changing its steering and its length, and driving it anew.

use super::course::{Aim, KnotOf, distances};
use super::mover::Mover;
use crate::affine::{Give, ease, least_bend};
use crate::deadline::Deadline;
use crate::vehicle::Gear;

/// How many times a path is bent towards an aim before that is taken to be out of reach.
pub const BENDS: usize = 14;

/// One step of bending the knots up to `end` towards an aim. The rest follow rigidly.
pub fn bend<M: Mover>(mover: &M, knots: &mut [KnotOf<M>], end: usize, aim: Aim) -> bool {
    let gives = gives(mover, &knots[..=end]);
    let bends = least_bend(&gives, M::line(&knots[end]), aim.position, aim.tangent);
    bends.map(|bends| mover.redrive(knots, &bends)).is_some()
}

/// Nothing gives at the ends, nor at a cusp, where the best bend would make the steering jump.
fn gives<M: Mover>(mover: &M, knots: &[KnotOf<M>]) -> Vec<Give> {
    let along = distances(knots);
    let length = |step: usize| knots.get(step..step + 2).map_or(0.0, |pair| pair[0].length_to(&pair[1]));
    let (mut turns, mut gear) = (vec![0.0], None);
    for (step, next) in (0..knots.len()).filter_map(|step| Some((step, Gear::of(length(step))?))) {
        if gear.replace(next).is_some_and(|gear| gear != next) {
            turns.push(along[step]);
        }
    }
    turns.push(along[knots.len() - 1]);
    let give = |(index, knot): (usize, &KnotOf<M>)| {
        let run = turns.partition_point(|&at| at < along[index]).clamp(1, turns.len() - 1);
        let (from, to) = (turns[run - 1], turns[run]);
        let inside = ((along[index] - from).min(to - along[index]) / (0.25 * (to - from) + 1e-12)).clamp(0.0, 1.0);
        let fade = inside * (2.0 - inside);
        let length = (index.checked_sub(1).map_or(0.0, length) + length(index)) / 2.0;
        Give { line: M::line(knot), length, turning: fade * mover.reserve(knot), stretching: ease(inside) }
    };
    knots.iter().enumerate().map(give).collect()
}

/// Bends until the last knot is on the aim, or as near as it gets. Returns whether it is there.
pub fn steer_onto<M: Mover>(mover: &M, knots: &mut [KnotOf<M>], aim: Aim, deadline: &Deadline) -> bool {
    let end = knots.len() - 1;
    for _ in 0..BENDS {
        let miss = aim.miss(M::line(&knots[end]));
        if miss < 2e-11 || deadline.has_passed() {
            break;
        }
        let before = knots.to_vec();
        if !(bend(mover, knots, end, aim) && aim.miss(M::line(&knots[end])) < miss) {
            knots.copy_from_slice(&before);
            break;
        }
    }
    aim.is_met_by(M::line(&knots[end]))
}
