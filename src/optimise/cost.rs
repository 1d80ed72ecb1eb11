//! The one definition of what a trajectory costs, in seconds.
//!
//! Paths are ranked by it, the optimiser follows its derivatives, and the planner's estimate prices
//! the times that it guesses with it.

use super::scales::Scales;
use crate::problem::Problem;
use crate::trajectory::Path;
use crate::vehicle::Gear;

// These weights are tuned, on parking and docking problems.
/// What the distance that takes a second at manoeuvring speed costs. The quickest way is often a
/// sweeping one, and one that is a little slower but much shorter looks more natural.
const DISTANCE: f64 = 0.3;
/// What a cusp costs beside its time, in the vehicle's unit of time: to break a tie, and to look natural.
const CUSP: [f64; 2] = [0.01, 0.1];
/// What a second of steering at the full rate costs. Time alone would let the steering chatter.
const STEERING_RATE: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// What a second in reverse counts for.
    reverse: f64,
    pub per_metre: f64,
    pub per_cusp: f64,
    /// The weight on the integral over time of the squared steering rate.
    pub per_steering_rate: f64,
}

impl Cost {
    /// The duration with the user's penalties, and only enough beside to break ties.
    pub fn quickest(problem: &Problem, scales: &Scales) -> Self {
        let limits = &problem.rig.limits;
        // Slow steering is at its limit most of the time, and must not pay for that.
        let brisk = limits.steer_rate.max(limits.steer / scales.time);
        Self {
            reverse: problem.penalties.reverse,
            per_metre: 0.0,
            per_cusp: problem.penalties.cusp + CUSP[0] * scales.time,
            per_steering_rate: STEERING_RATE / (brisk * brisk),
        }
    }

    /// Among near equals, this prefers the shorter way and the one with fewer cusps.
    pub fn natural(problem: &Problem, scales: &Scales) -> Self {
        let per_cusp = problem.penalties.cusp + CUSP[1] * scales.time;
        Self { per_metre: DISTANCE / scales.speed, per_cusp, ..Self::quickest(problem, scales) }
    }

    pub fn per_second(&self, gear: Gear) -> f64 {
        if gear == Gear::Reverse { self.reverse } else { 1.0 }
    }

    pub fn of_driving(&self, gear: Gear, duration: f64, distance: f64) -> f64 {
        self.per_second(gear) * duration + self.per_metre * distance
    }

    /// Infinite for a path that cannot be timed.
    pub fn of_path(&self, problem: &Problem, path: &Path) -> f64 {
        let Some(profile) = problem.time(path) else { return f64::INFINITY };
        let of_span = |index: usize| {
            let (pace, duration) = (path.paces[index], profile.times[index + 1] - profile.times[index]);
            let steered = path.knots[index + 1].steer - path.knots[index].steer;
            self.of_driving(pace.gear().unwrap_or(Gear::Forward), duration, pace.distance())
                + self.per_steering_rate * steered * steered / duration.max(1e-12)
        };
        (0..path.paces.len()).map(of_span).sum::<f64>() + self.per_cusp * path.cusps() as f64
    }
}
