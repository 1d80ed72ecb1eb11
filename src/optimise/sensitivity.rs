//! Damping each stage by what its errors cost.
//!
//! A program leaves out the model's second derivatives, which count in proportion to the costates. In a slot where
//! a shunt gains centimetres, those are hundreds of times the usual, and the usual damping lets every step overshoot.

use nalgebra::SVector;

use super::scales::Scales;
use super::stages::{HEADING, SPEED, STEER, Stages};
use crate::geometry::{lerp, unrotate};
use crate::vehicle::Rig;

// Tuned, on tight slots.
/// The share of the bound on those derivatives that is added to the damping.
const SHARE: f64 = 0.12;
/// How much the latest costates count against the earlier ones.
const LATEST: f64 = 0.5;
/// The change of heading, in radians, that is as likely as a change of a stage's whole length.
const TURN: f64 = 0.1;
/// The least speed that a stage is taken to have, in the vehicle's unit.
const CRAWL: f64 = 0.15;

/// Takes the `costates` of a solved program into the stages' sensitivities.
pub fn record<const X: usize>(rig: &Rig, stages: &mut Stages, costates: impl Iterator<Item = SVector<f64, X>>) {
    for ((kept, config), costate) in stages.sensitivities.iter_mut().zip(&stages.configs).zip(costates) {
        let (moving, turning) = (unrotate(costate.fixed_rows::<2>(0).into(), config.frame.direction), costate[HEADING]);
        let latest =
            [moving.x + turning * config.curvature, moving.y, turning * rig.curvature_per_steer(config.curvature)];
        *kept = std::array::from_fn(|i| lerp(kept[i], latest[i].abs(), LATEST));
    }
}

/// Adds to the `curvature` of stage `k`'s cost.
///
/// What is left out are products of two changes: of speed and duration, and of length with heading and with
/// steering. Each is bounded by a sum of two squares.
pub fn damp<const X: usize, const V: usize>(
    rig: &Rig,
    scales: &Scales,
    stages: &Stages,
    k: usize,
    curvature: &mut SVector<f64, V>,
) {
    let [ahead, aside, steering] = stages.sensitivities[k].map(|sensitivity| SHARE * sensitivity);
    let duration = stages.durations[k].max(0.3 * stages.nominal[k]);
    let speed = (stages.speeds[k] + stages.speeds[k + 1]).abs() / 2.0 + CRAWL * scales.speed;
    let (length, lock) = (speed * duration, rig.limits.steer);
    let (of_length, of_steer) = ((ahead + aside * TURN + steering * lock) / length, steering * length / lock);
    curvature[HEADING] += aside * length / TURN;
    curvature[STEER] += of_steer;
    curvature[SPEED] += of_length * duration * duration;
    curvature[X] += 0.1 * of_length * duration * duration;
    curvature[X + 1] += 0.1 * of_steer;
    curvature[X + 2] += of_length * speed * speed;
}
