//! The weights on changing a stage, which keep a step where the linearisation holds.
//!
//! A program leaves out the model's second derivatives, which count in proportion to the costates. In a slot where
//! a shunt gains centimetres, those are hundreds of times the usual, so each stage is also damped by its own.

use super::interval::Interval;
use super::scales::Scales;
use super::stages::Stages;
use super::variables::{DURATION, HEADING, SPEED, SPEED_CHANGE, STEER, STEER_CHANGE, Vector, X, Y, sparse};
use crate::geometry::{Vec2, lerp, unrotate};
use crate::vehicle::{Configuration, Rig};

// Tuned, on tight slots.
/// The share of the bound on those derivatives that is added to the damping.
const SHARE: f64 = 0.06;
/// How much the latest costates count against the earlier ones.
const LATEST: f64 = 0.5;
/// The change of heading, in radians, that is as likely as a change of a stage's whole length.
const TURN: f64 = 0.1;
/// The least speed that a stage is taken to have, in the vehicle's unit.
const CRAWL: f64 = 0.15;

/// The curvature for each unit of steering, at manoeuvring speed.
fn bending(rig: &Rig, scales: &Scales, config: &Configuration) -> f64 {
    if rig.is_differential { 1.0 / scales.speed } else { rig.curvature_per_steer(config.curvature) }
}

/// The weights on a state that stands for `time`, in the vehicle's unit.
///
/// Position is damped little, since a long path has to move far to change its shape slightly.
pub fn of_state<const W: usize>(rig: &Rig, scales: &Scales, config: &Configuration, time: f64) -> Vector<W> {
    let mut weights = Vector::<W>::repeat(time);
    weights.fixed_rows_mut::<2>(X).fill(0.05 * time / scales.length.powi(2));
    weights[STEER] = 0.5 * time * (bending(rig, scales, config) * scales.length).powi(2);
    weights[SPEED] = 0.5 * time / scales.speed.powi(2);
    weights
}

/// The weights on a stage, a second of which costs `per_second`.
pub fn of_stage<const W: usize>(rig: &Rig, scales: &Scales, stage: &Interval<W>, per_second: f64) -> Vector<W> {
    let mut weights = of_state(rig, scales, &stage.from, stage.nominal() / scales.time);
    // Every duration before a stage adds to its time, and each is damped itself.
    stage.stages.clock.into_iter().for_each(|clock| weights[clock] = 0.0);
    weights[SPEED_CHANGE] = 0.1 * weights[SPEED];
    weights[STEER_CHANGE] = 0.1 * weights[STEER];
    weights[DURATION] = per_second.max(1.0 / scales.time) / stage.nominal();
    weights
}

/// Takes the `costates` of a solved program into the stages' sensitivities.
pub fn record<const W: usize>(rig: &Rig, scales: &Scales, stages: &mut Stages, costates: &[Vector<W>]) {
    for ((kept, config), costate) in stages.sensitivities.iter_mut().zip(&stages.configs).zip(costates) {
        let (moving, turning) = (unrotate(Vec2::new(costate[X], costate[Y]), config.frame.direction), costate[HEADING]);
        let swing = if rig.is_differential { 0.0 } else { config.curvature };
        let latest = [moving.x + turning * swing, moving.y, turning * bending(rig, scales, config)];
        *kept = std::array::from_fn(|i| lerp(kept[i], latest[i].abs(), LATEST));
    }
}

/// The weights for what a stage's errors cost.
///
/// What is left out are products of two changes: of speed and duration, and of length with heading and with
/// steering. Each is bounded by a sum of two squares.
pub fn of_errors<const W: usize>(rig: &Rig, scales: &Scales, stage: &Interval<W>) -> Vector<W> {
    let [ahead, aside, steering] = stage.stages.sensitivities[stage.k].map(|sensitivity| SHARE * sensitivity);
    let duration = stage.duration.max(0.3 * stage.nominal());
    let speed = (stage.speeds[0] + stage.speeds[1]).abs() / 2.0 + CRAWL * scales.speed;
    let (length, lock) = (speed * duration, rig.limits.steer);
    let (of_length, of_steer) = ((ahead + aside * TURN + steering * lock) / length, steering * length / lock);
    sparse([
        (HEADING, aside * length / TURN),
        (STEER, of_steer),
        (SPEED, of_length * duration * duration),
        (SPEED_CHANGE, 0.1 * of_length * duration * duration),
        (STEER_CHANGE, 0.1 * of_steer),
        (DURATION, of_length * speed * speed),
    ])
}
