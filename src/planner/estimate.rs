//! What a way of driving will roughly cost once it is optimised.
//!
//! A raw path stops to steer where a polished one would not, so its own duration is a poor guide to
//! which of two paths to prefer.

use super::words::Leg;
use crate::problem::Problem;
use crate::trajectory::{Path, Penalties};
use crate::vehicle::{Gear, Limits};

#[derive(Clone, Copy)]
pub struct Estimator {
    limits: Limits,
    penalties: Penalties,
    /// Seconds lost for each unit of change in curvature.
    steering: f64,
    /// Seconds that each metre counts for beside its time, to prefer the shorter of two near equals.
    per_metre: f64,
}

impl Estimator {
    pub fn new(problem: &Problem) -> Self {
        let (limits, penalties) = (problem.rig.limits, problem.penalties);
        // Most steering is done under way, and costs less than its time.
        let steering = crate::tune("ES", 0.3) * limits.steer / limits.steer_rate / problem.rig.max_curvature();
        Self { limits, penalties, steering, per_metre: crate::tune("EL", 0.3) / limits.speed }
    }

    /// For legs driven from rest to rest. With `backwards`, each is driven in the other gear.
    pub fn legs(&self, legs: impl IntoIterator<Item = Leg>, backwards: bool) -> f64 {
        let (mut cost, mut run, mut curvature) = (0.0, 0.0, None);
        for leg in legs {
            if leg.length * run < 0.0 {
                cost += self.run(run, backwards) + self.penalties.cusp;
                run = 0.0;
            }
            run += leg.length;
            cost +=
                curvature.replace(leg.curvature).map_or(0.0, |last: f64| (leg.curvature - last).abs() * self.steering);
        }
        cost + self.run(run, backwards)
    }

    pub fn path(&self, path: &Path) -> f64 {
        self.legs(legs_of(path, 0..path.paces.len()), false)
    }

    fn run(&self, length: f64, backwards: bool) -> f64 {
        let Some(gear) = Gear::of(if backwards { -length } else { length }) else { return 0.0 };
        let (distance, top, accel) = (length.abs(), self.limits.speed_in(gear), self.limits.accel);
        let time =
            if distance * accel > top * top { distance / top + top / accel } else { 2.0 * (distance / accel).sqrt() };
        time * self.penalties.weight(Some(gear)) + distance * self.per_metre
    }
}

/// Some spans of a path as legs, after one of no length that has their first curvature.
pub fn legs_of(path: &Path, spans: std::ops::Range<usize>) -> impl Iterator<Item = Leg> {
    let first = Leg { length: 0.0, curvature: path.knots[spans.start].curvature };
    [first].into_iter().chain(
        spans.map(|index| Leg { length: path.paces[index].length(), curvature: path.knots[index + 1].curvature }),
    )
}
