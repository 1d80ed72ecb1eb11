//! Steering gains: a time-varying linear-quadratic regulator of the errors across the path.
//!
//! One backward Riccati pass over the whole plan gives them, so the gains before a cusp already
//! allow for the run after it. The tuned constants were found on parking and docking plans, driven
//! with the default [`SimulationOptions`](super::SimulationOptions).

use nalgebra::{SMatrix, SVector};

use super::reference::Reference;
use crate::geometry::{lerp, wrap};
use crate::limits::{self, TRAILERS};
use crate::vehicle::{Configuration, Hitches, Rig};

/// The errors, by index: across the path, of the heading, of the steering, and then of each hitch.
const ACROSS: usize = 0;
const HEADING: usize = 1;
const STEER: usize = 2;
const HITCH: usize = 3;

type Errors = SVector<f64, { HITCH + TRAILERS }>;
type Matrix = SMatrix<f64, { HITCH + TRAILERS }, { HITCH + TRAILERS }>;

// Each of the next five costs as much as the others (Bryson's rule). All are tuned.
/// Of the bodies' ends across the path, in widths of the car.
const USUAL_OFFSET: f64 = 0.03;
/// Of the heading and of a hitch, in radians.
const USUAL_ANGLE: f64 = 0.04;
/// Of the steering, as a share of what the limits allow at that speed.
const USUAL_STEER: f64 = 0.25;
/// Of the steering rate, as a share of its limit.
const USUAL_RATE: f64 = 0.8;
/// The final errors count as if they had lasted this many seconds.
const FINAL_WEIGHT: f64 = 3.0;

/// Steering that reaches its lock in fewer seconds is treated as if it took this long, to keep the gains sane.
const QUICKEST_LOCK: f64 = 0.7;
/// The most seconds between two gains.
const LONGEST_STEP: f64 = 0.1;
/// The most of the shortest wheelbase or trailer that is driven between two gains.
const LONGEST_STRIDE: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Regulator {
    start: f64,
    step: f64,
    gains: Vec<Errors>,
}

/// The regulator as a cascade: where it wants the wheels, and how quickly.
pub struct Correction {
    /// Radians to add to the plan's steering.
    pub steer: f64,
    /// Steering rate for each radian that the wheels are short of that.
    pub gain: f64,
}

impl Regulator {
    pub fn new(rig: &Rig, reference: &Reference) -> Self {
        let start = reference.knots[0].t;
        let duration = reference.end().t - start;
        let shortest = rig.trailers.iter().map(|trailer| trailer.length).fold(rig.wheelbase, f64::min);
        let fastest = reference.knots.iter().map(|knot| knot.speed.abs()).fold(0.0, f64::max);
        let step = LONGEST_STEP.min(LONGEST_STRIDE * shortest / fastest).max(duration / limits::SAMPLES as f64);
        let pose_cost = pose_cost(rig);
        let usual_rate = USUAL_RATE * rig.limits.steer_rate.min(rig.limits.steer / QUICKEST_LOCK);
        // Each further trailer that is backed amplifies noise, and steering that saturates then folds the rig.
        let backing = (rig.trailers.len() as f64 + 1.0).max(2.0) / 2.0;
        let rate_cost = |speed: f64| step * (if speed < 0.0 { backing } else { 1.0 } / usual_rate).powi(2);
        let steer_cost = |speed: f64| (USUAL_STEER * steer_allowed_at(rig, speed)).powi(-2);

        let mut cost_to_go = FINAL_WEIGHT * pose_cost;
        // What steering costs for ever after, so that the wheels are still held at the end.
        cost_to_go[(STEER, STEER)] = (steer_cost(reference.end().speed) * rate_cost(0.0) / step).sqrt();
        let mut gains = vec![Errors::zeros(); (duration / step) as usize + 2];
        for (k, gain) in gains.iter_mut().enumerate().rev() {
            let (from, to, share) = reference.around(start + (k as f64 + 0.5) * step);
            let speed = lerp(from.speed, to.speed, share);
            let hitches = std::array::from_fn(|i| lerp(from.config.hitches[i], to.config.hitches[i], share));
            let slopes = jacobian(rig, &hitches, lerp(from.config.curvature, to.config.curvature, share));
            let (a, b) = discretise(&(slopes * (speed * step)), step);
            let steered = cost_to_go * b;
            *gain = a.tr_mul(&steered) / (rate_cost(speed) + b.dot(&steered));
            cost_to_go = step * pose_cost + a.tr_mul(&(cost_to_go * a - steered * gain.transpose()));
            cost_to_go[(STEER, STEER)] += step * steer_cost(speed);
            cost_to_go = (cost_to_go + cost_to_go.transpose()) / 2.0;
        }
        Self { start, step, gains }
    }

    /// At the plan's time `t`, for a vehicle near the configuration `planned`.
    pub fn correction(&self, rig: &Rig, t: f64, planned: &Configuration, vehicle: &Configuration) -> Correction {
        let place = (t - self.start) / self.step;
        let k = (place as usize).min(self.gains.len() - 2);
        let gains = self.gains[k].lerp(&self.gains[k + 1], place - k as f64);
        Correction { steer: -gains.dot(&errors(rig, planned, vehicle)) / gains[STEER], gain: gains[STEER] }
    }
}

/// The most steering that the limits on it and on the lateral acceleration allow at a speed.
pub fn steer_allowed_at(rig: &Rig, speed: f64) -> f64 {
    rig.steer_for(rig.limits.lateral_accel / (speed * speed)).min(rig.limits.steer)
}

/// All but the steering's. Beyond the end of a leg, they are taken from the path as it would run on.
fn errors(rig: &Rig, planned: &Configuration, vehicle: &Configuration) -> Errors {
    let seen = planned.frame.to_local(vehicle.frame.position);
    let slopes = rig.hitch_slopes(&planned.hitches, planned.curvature);
    let mut errors = Errors::zeros();
    errors[ACROSS] = seen.y - planned.curvature * seen.x * seen.x / 2.0;
    errors[HEADING] = wrap(vehicle.heading - planned.heading - planned.curvature * seen.x);
    for (i, slope) in slopes.iter().enumerate() {
        errors[HITCH + i] = vehicle.hitches[i] - planned.hitches[i] - slope * seen.x;
    }
    errors
}

/// The cost of a second's errors: the mean square offset of the bodies' ends, and the angles.
fn pose_cost(rig: &Rig) -> Matrix {
    let unit = |index| Errors::ith(index, 1.0);
    let mut cost = Matrix::zeros();
    // Each body's offset and heading as linear forms of the errors, for a rig that is in line.
    let (mut offset, mut heading) = (unit(ACROSS), unit(HEADING));
    for (i, body) in rig.bodies.iter().enumerate() {
        for reach in [body.bounds.min.x, body.bounds.max.x] {
            let end = (offset + reach * heading) / (USUAL_OFFSET * rig.width());
            cost += end * end.transpose() / (2 * rig.bodies.len()) as f64;
        }
        if let Some(trailer) = rig.trailers.get(i) {
            offset -= trailer.hitch_offset * heading;
            heading -= unit(HITCH + i);
            offset -= trailer.length * heading;
        }
    }
    for angle in (HITCH..HITCH + rig.trailers.len()).chain([HEADING]) {
        cost[(angle, angle)] += USUAL_ANGLE.powi(-2);
    }
    cost
}

/// How the errors change with each other, for each metre of the path driven forward.
fn jacobian(rig: &Rig, hitches: &Hitches, curvature: f64) -> Matrix {
    const NUDGE: f64 = 1e-6;
    let turning = rig.curvature_per_steer(curvature);
    let mut jacobian = Matrix::zeros();
    jacobian[(ACROSS, HEADING)] = 1.0;
    jacobian[(HEADING, STEER)] = turning;
    // On the inside of a bend, the vehicle drives less than the path's metre.
    jacobian[(HEADING, ACROSS)] = -curvature * curvature;
    let slopes = rig.hitch_slopes(hitches, curvature);
    let mut fill = |column: usize, nudged: Hitches| {
        (0..TRAILERS).for_each(|i| jacobian[(HITCH + i, column)] = (nudged[i] - slopes[i]) / NUDGE);
    };
    fill(ACROSS, slopes.map(|slope| slope * (1.0 - curvature * NUDGE)));
    fill(STEER, rig.hitch_slopes(hitches, curvature + turning * NUDGE));
    for i in 0..rig.trailers.len() {
        let mut nudged = *hitches;
        nudged[i] += NUDGE;
        fill(HITCH + i, rig.hitch_slopes(&nudged, curvature));
    }
    jacobian
}

/// One step's transition, and what a steering rate held over it adds, from the series of exp(`change`).
fn discretise(change: &Matrix, step: f64) -> (Matrix, Errors) {
    let (identity, squared) = (Matrix::identity(), change * change);
    let steering = identity.column(STEER) + change.column(STEER) / 2.0 + squared.column(STEER) / 6.0;
    (identity + change + squared / 2.0, steering * step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Vec2;
    use crate::scenario::Vehicle;
    use crate::vehicle::Span;

    #[test]
    fn the_jacobian_predicts_how_errors_grow_in_a_bend() {
        let rig = Vehicle::preset("tugger-train").unwrap().to_rig().unwrap();
        let planned = rig.configuration(Vec2::zeros(), 0.0, 0.4, [0.5, 0.3, -0.2, 0.0]);
        let off = rig.configuration(Vec2::new(0.0, 1e-4), -2e-4, 0.4003, [0.5001, 0.2998, -0.1997, 0.0]);
        let metres = -0.01;
        let [planned_after, off_after] = [planned, off].map(|from| rig.step(&from, Span::even(metres, from.steer)));
        let steering = Errors::ith(STEER, off.steer - planned.steer);
        let before = errors(&rig, &planned, &off) + steering;
        let measured = (errors(&rig, &planned_after, &off_after) + steering - before) / metres;
        let predicted = jacobian(&rig, &planned.hitches, planned.curvature) * before;
        assert!((measured - predicted).norm() < 0.02 * predicted.norm(), "{measured} {predicted}");
    }
}
