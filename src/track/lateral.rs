//! The errors across a path: how they grow, and what they cost.
//!
//! The tuned constants were found on parking and docking plans, driven with the default
//! [`SimulationOptions`](crate::SimulationOptions).

use nalgebra::{SMatrix, SVector};

use crate::geometry::wrap;
use crate::limits::REVERSIBLE;
use crate::vehicle::{Configuration, Hitches, Rig};

/// The errors, by index: across the path, of the heading, of the steering, and then of each hitch.
pub const ACROSS: usize = 0;
pub const HEADING: usize = 1;
pub const STEER: usize = 2;
pub const HITCH: usize = 3;

pub type Errors = SVector<f64, { HITCH + REVERSIBLE }>;
pub type Matrix = SMatrix<f64, { HITCH + REVERSIBLE }, { HITCH + REVERSIBLE }>;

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
pub const FINAL_WEIGHT: f64 = 3.0;

/// Steering that reaches its lock in fewer seconds is treated as if it took this long, to keep the gains sane.
const QUICKEST_LOCK: f64 = 0.7;

/// What a second costs, as quadratic forms.
#[derive(Clone, Debug)]
pub struct Weights {
    pub pose: Matrix,
    usual_rate: f64,
    backing: f64,
}

impl Weights {
    pub fn new(rig: &Rig) -> Self {
        Self {
            pose: pose_cost(rig),
            usual_rate: USUAL_RATE * rig.limits.steer_rate.min(rig.limits.steer / QUICKEST_LOCK),
            // Each further trailer that is backed amplifies noise, and steering that saturates then folds the rig.
            backing: (rig.trailers.len() as f64 + 1.0).max(2.0) / 2.0,
        }
    }

    pub fn of_rate(&self, speed: f64) -> f64 {
        (if speed < 0.0 { self.backing } else { 1.0 } / self.usual_rate).powi(2)
    }

    pub fn of_steer(rig: &Rig, speed: f64) -> f64 {
        (USUAL_STEER * steer_allowed_at(rig, speed)).powi(-2)
    }
}

/// The most steering that the limits on it and on the lateral acceleration allow at a speed.
pub fn steer_allowed_at(rig: &Rig, speed: f64) -> f64 {
    rig.steer_within(rig.limits.lateral_accel, speed).min(rig.limits.steer)
}

/// All but the steering's. Beyond the end of a run, they are taken from the path as it would go on.
pub fn errors(rig: &Rig, planned: &Configuration, vehicle: &Configuration) -> Errors {
    let seen = planned.frame.to_local(vehicle.frame.position);
    let [_, curvature, _] = rig.turning(1.0, planned.steer);
    let slopes = rig.hitch_slopes(&planned.hitches, (1.0, curvature));
    let mut errors = Errors::zeros();
    errors[ACROSS] = seen.y - curvature * seen.x * seen.x / 2.0;
    errors[HEADING] = wrap(vehicle.heading - planned.heading - curvature * seen.x);
    for (i, slope) in slopes[..REVERSIBLE].iter().enumerate() {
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
    let bodies = &rig.bodies[..=rig.steered_trailers()];
    for (i, body) in bodies.iter().enumerate() {
        for reach in [body.bounds.min.x, body.bounds.max.x] {
            let end = (offset + reach * heading) / (USUAL_OFFSET * rig.width());
            cost += end * end.transpose() / (2 * bodies.len()) as f64;
        }
        if let Some(trailer) = rig.trailers[..rig.steered_trailers()].get(i) {
            offset -= trailer.hitch_offset * heading;
            heading -= unit(HITCH + i);
            offset -= trailer.length * heading;
        }
    }
    for angle in (HITCH..HITCH + rig.steered_trailers()).chain([HEADING]) {
        cost[(angle, angle)] += USUAL_ANGLE.powi(-2);
    }
    cost
}

/// How the errors change with each other, in a second at this speed and steering.
pub fn jacobian(rig: &Rig, hitches: &Hitches, speed: f64, steer: f64) -> Matrix {
    const NUDGE: f64 = 1e-6;
    let [turn, curvature, per_steer] = rig.turning(speed, steer);
    let mut jacobian = Matrix::zeros();
    jacobian[(ACROSS, HEADING)] = speed;
    jacobian[(HEADING, STEER)] = per_steer;
    // On the inside of a bend, a car drives less than the path's metre.
    jacobian[(HEADING, ACROSS)] = -curvature * turn;
    let slopes = rig.hitch_slopes(hitches, (speed, turn));
    let mut fill = |column: usize, nudged: Hitches| {
        (0..REVERSIBLE).for_each(|i| jacobian[(HITCH + i, column)] = (nudged[i] - slopes[i]) / NUDGE);
    };
    fill(ACROSS, slopes.map(|slope| slope * (1.0 - curvature * NUDGE)));
    fill(STEER, rig.hitch_slopes(hitches, (speed, turn + per_steer * NUDGE)));
    for i in 0..rig.steered_trailers() {
        let mut nudged = *hitches;
        nudged[i] += NUDGE;
        fill(HITCH + i, rig.hitch_slopes(&nudged, (speed, turn)));
    }
    jacobian
}

/// One step's transition, and what a steering rate held over it adds, from the series of exp(`change`).
pub fn discretise(change: &Matrix, step: f64) -> (Matrix, Errors) {
    let (identity, squared) = (Matrix::identity(), change * change);
    let steering = identity.column(STEER) + change.column(STEER) / 2.0 + squared.column(STEER) / 6.0;
    (identity + change + squared / 2.0, steering * step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Vec2;
    use crate::scenario::Vehicle;
    use crate::vehicle::{Span, hitches};

    #[test]
    fn the_jacobian_predicts_how_errors_grow_in_a_bend() {
        let rig = Vehicle::preset("tugger-train").unwrap().to_rig().unwrap();
        let planned = rig.configuration(Vec2::zeros(), 0.0, 0.4, hitches(&[0.5, 0.3, -0.2]));
        let off = rig.configuration(Vec2::new(0.0, 1e-4), -2e-4, 0.4003, hitches(&[0.5001, 0.2998, -0.1997]));
        let metres = -0.01;
        let [planned_after, off_after] = [planned, off].map(|from| rig.step(&from, Span::even(metres, from.steer)));
        let steering = Errors::ith(STEER, off.steer - planned.steer);
        let before = errors(&rig, &planned, &off) + steering;
        let measured = (errors(&rig, &planned_after, &off_after) + steering - before) / metres;
        let predicted = jacobian(&rig, &planned.hitches, 1.0, planned.steer) * before;
        assert!((measured - predicted).norm() < 0.02 * predicted.norm(), "{measured} {predicted}");
    }
}
