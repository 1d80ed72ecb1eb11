//! Stubs in time: the counter-steer and the straight that prepare an end for a gap or a new speed.

use super::course::KnotOf;
use super::job::Job;
use super::mover::Mover;
use super::read::{check_count, steps_in};
use crate::geometry::lerp;

/// A stretch over which speed and steering go evenly to new values.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    /// Negative to grow backwards in time.
    pub duration: f64,
    pub speed: f64,
    pub steering: f64,
}

impl<M: Mover> Job<'_, M> {
    /// Drives on from the last of `knots`. None if the phase is absurdly long.
    pub fn grow(&self, knots: &mut Vec<KnotOf<M>>, Phase { duration, speed, steering }: Phase) -> Option<()> {
        let mut knot = knots[knots.len() - 1];
        let from = (knot.speed, M::steering(&knot));
        if duration.abs() < 1e-6 {
            return Some(());
        }
        check_count(duration.abs() / self.dt).ok()?;
        let parts = self.mover.parts(&knot, &self.mover.coast(&knot, duration.abs(), speed, steering));
        let count = (steps_in(duration.abs(), self.dt).max(parts).max(4.0) * self.reading.fineness).ceil();
        check_count(knots.len() as f64 + count).ok()?;
        for step in 1..=count as usize {
            let left = 1.0 - step as f64 / count;
            knot = self.mover.coast(&knot, duration / count, lerp(speed, from.0, left), lerp(steering, from.1, left));
            knots.push(knot);
        }
        Some(())
    }

    /// Changes speed on a straight, at half the acceleration allowed, through a stop if the gear changes.
    pub fn grow_straight(&self, knots: &mut Vec<KnotOf<M>>, speed: f64) -> Option<()> {
        let turns_back = knots[knots.len() - 1].speed * speed < 0.0;
        turns_back.then_some(0.0).into_iter().chain([speed]).try_for_each(|speed| {
            let duration = 2.0 * (speed - knots[knots.len() - 1].speed).abs() / self.mover.build().accel;
            self.grow(knots, Phase { duration, speed, steering: 0.0 })
        })
    }

    /// Brings the steering to `steering` at half the rate allowed, and at an even speed.
    pub fn grow_steering(&self, knots: &mut Vec<KnotOf<M>>, steering: f64) -> Option<()> {
        let end = knots[knots.len() - 1];
        let duration = 2.0 * (steering - M::steering(&end)).abs() / self.mover.build().steering_rate;
        self.grow(knots, Phase { duration, speed: end.speed, steering })
    }
}
