//! Steering gains: a time-varying linear-quadratic regulator of the errors across the path.
//!
//! One backward Riccati pass over the whole plan gives them, so the gains before a cusp already
//! allow for the run after it.

use super::lateral::{Errors, FINAL_WEIGHT, Matrix, STEER, Weights, discretise, errors, jacobian};
use super::reference::Reference;
use crate::geometry::lerp;
use crate::limits;
use crate::vehicle::{Configuration, Rig};

/// The most seconds between two gains.
const LONGEST_STEP: f64 = 0.1;
/// The most of the shortest wheelbase or trailer that is driven between two gains.
const LONGEST_STRIDE: f64 = 0.25;

/// A value for every `step` seconds of a plan, and one beyond its end.
#[derive(Clone, Debug)]
pub struct Schedule<T> {
    start: f64,
    pub step: f64,
    values: Vec<T>,
}

pub type Regulator = Schedule<Errors>;
/// What errors cost from each time on, under the regulator.
pub type CostsToGo = Schedule<Matrix>;

/// The regulator as a cascade: where it wants the wheels, and how quickly.
pub struct Correction {
    /// Radians to add to the plan's steering.
    pub steer: f64,
    /// Steering rate for each radian that the wheels are short of that.
    pub gain: f64,
}

impl<T> Schedule<T> {
    /// Keeps what `keep` makes of each gain and cost to go.
    fn solve(rig: &Rig, reference: &Reference, keep: impl Fn(&Errors, &Matrix) -> T) -> Self {
        let start = reference.knots[0].t;
        let duration = reference.end().t - start;
        let shortest = rig.trailers.iter().map(|trailer| trailer.length).fold(rig.wheelbase, f64::min);
        let fastest = reference.knots.iter().map(|knot| knot.pace).fold(0.0, f64::max);
        let step = LONGEST_STEP.min(LONGEST_STRIDE * shortest / fastest).max(duration / limits::SAMPLES as f64);
        let weights = Weights::new(rig);

        let mut cost_to_go = FINAL_WEIGHT * weights.pose;
        // What steering costs for ever after, so that the wheels are still held at the end.
        cost_to_go[(STEER, STEER)] = (Weights::of_steer(rig, reference.end().speed) * weights.of_rate(0.0)).sqrt();
        let backwards = (0..(duration / step) as usize + 2).rev().map(|k| {
            let (from, to, share) = reference.around(start + (k as f64 + 0.5) * step);
            let speed = lerp(from.speed, to.speed, share);
            let hitches = std::array::from_fn(|i| lerp(from.config.hitches[i], to.config.hitches[i], share));
            let slopes = jacobian(rig, &hitches, speed, lerp(from.config.steer, to.config.steer, share));
            let (a, b) = discretise(&(slopes * step), step);
            let steered = cost_to_go * b;
            let gain = a.tr_mul(&steered) / (step * weights.of_rate(speed) + b.dot(&steered));
            cost_to_go = step * weights.pose + a.tr_mul(&(cost_to_go * a - steered * gain.transpose()));
            cost_to_go[(STEER, STEER)] += step * Weights::of_steer(rig, speed);
            cost_to_go = (cost_to_go + cost_to_go.transpose()) / 2.0;
            keep(&gain, &cost_to_go)
        });
        let mut values: Vec<T> = backwards.collect();
        values.reverse();
        Self { start, step, values }
    }
}

impl Regulator {
    pub fn new(rig: &Rig, reference: &Reference) -> Self {
        Self::solve(rig, reference, |gain, _| *gain)
    }

    /// At the plan's time `t`, for a vehicle near the configuration `planned`.
    pub fn correction(&self, rig: &Rig, t: f64, planned: &Configuration, vehicle: &Configuration) -> Correction {
        let place = (t - self.start) / self.step;
        let k = (place as usize).min(self.values.len() - 2);
        let gains = self.values[k].lerp(&self.values[k + 1], place - k as f64);
        Correction { steer: -gains.dot(&errors(rig, planned, vehicle)) / gains[STEER], gain: gains[STEER] }
    }
}

impl CostsToGo {
    pub fn new(rig: &Rig, reference: &Reference) -> Self {
        Self::solve(rig, reference, |_, cost| *cost)
    }

    pub fn at(&self, t: f64) -> &Matrix {
        &self.values[(((t - self.start) / self.step).round() as usize).min(self.values.len() - 1)]
    }
}
