//! The one definition of what a trajectory costs, in seconds.
//!
//! Paths are ranked by it, the optimiser follows its derivatives, and the planner's estimate prices
//! the times that it guesses with it.

use std::ops::Range;

use super::room::{Margins, traffic_violation};
use super::scales::Scales;
use crate::problem::Problem;
use crate::trajectory::{Path, TimedPath};
use crate::vehicle::{Configuration, Gear};
use crate::world::Ground;

// These weights are tuned, on parking and docking problems.
/// What the distance that takes a second at manoeuvring speed costs. The quickest way is often a
/// sweeping one, and one that is a little slower but much shorter looks more natural.
const DISTANCE: f64 = 0.3;
/// What a cusp costs beside its time, in the vehicle's unit of time: to break a tie, and to look natural.
const CUSP: [f64; 2] = [0.01, 0.1];
/// What a second of steering at the full rate costs, and in a calm plan. Time alone would let the steering chatter.
const STEERING_RATE: [f64; 2] = [0.03, 0.25];
/// What a second at full lock costs in a calm plan.
const CALM_LOCK: f64 = 0.1;
/// How far apart the ground under a path is looked at, in widths of the car.
const GROUND_SPACING: f64 = 0.2;
/// The share that giving up all of the margin, or all of the reserve, adds to the cost. Less adds by its square.
const VIOLATION: [f64; 2] = [0.8, 0.3];
/// What giving up all of the wider margin from what moves counts for, against that from what does not.
const PASSING: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// What a second in reverse counts for.
    reverse: f64,
    pub per_metre: f64,
    pub per_cusp: f64,
    /// The weight on the integral over time of the squared steering rate.
    pub per_steering_rate: f64,
    /// The same for the steering angle.
    pub per_steer: f64,
}

impl Cost {
    /// The duration with the user's penalties, and only enough beside to break ties.
    pub fn quickest(problem: &Problem, scales: &Scales) -> Self {
        let (limits, is_calm) = (&problem.rig.limits, problem.soft.is_calm);
        // Slow steering is at its limit most of the time, and must not pay for that.
        let brisk = limits.steer_rate.max(limits.steer / scales.time);
        Self {
            reverse: problem.penalties.reverse,
            per_metre: 0.0,
            per_cusp: problem.penalties.cusp + CUSP[0] * scales.time,
            per_steering_rate: STEERING_RATE[usize::from(is_calm)] / (brisk * brisk),
            per_steer: if is_calm { CALM_LOCK / limits.steer.powi(2) } else { 0.0 },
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

    /// Without the [`SoftViolation`].
    pub fn of(&self, problem: &Problem, TimedPath { path, profile }: &TimedPath) -> f64 {
        let spacing = GROUND_SPACING * problem.rig.width();
        let of_span = |index: usize| {
            let (pace, duration) = (path.paces[index], profile.times[index + 1] - profile.times[index]);
            let rig = &problem.rig;
            let turn_rate = |knot: usize| profile.speeds[knot] * rig.twist(path.knots[knot].curvature).1;
            let [from, to] = match (rig.is_differential, pace.gear()) {
                (false, _) => [index, index + 1].map(|knot| path.knots[knot].steer),
                (true, None) => [0.0; 2],
                (true, _) => [turn_rate(index), turn_rate(index + 1)],
            };
            let weighted = duration * problem.world.mean_on(&problem.rig, path, index, spacing, |ground| ground.cost);
            self.of_driving(pace.gear().unwrap_or(Gear::Forward), weighted, path.ground(rig, index))
                + self.per_steering_rate * (to - from).powi(2) / duration.max(1e-12)
                + self.per_steer * (from * from + from * to + to * to) / 3.0 * duration
        };
        let timed_pause = if problem.has_traffic() { problem.rig.limits.gear_change_time } else { 0.0 };
        (0..path.paces.len()).map(of_span).sum::<f64>()
            + (self.per_cusp - timed_pause) * path.cusps() as f64
            + problem.goal_reached_by(path).map_or(0.0, |goal| goal.onward)
    }

    /// What slow and costly ground adds to some spans of a path, if they are driven as fast as it allows.
    pub fn of_ground(&self, problem: &Problem, path: &Path, spans: Range<usize>) -> f64 {
        let (tops, spacing) = (Gear::BOTH.map(|gear| problem.top_speed(gear)), GROUND_SPACING * problem.rig.width());
        let of_span = |index: usize| {
            let (rig, pace) = (&problem.rig, path.paces[index]);
            let (gear, (advance, turn)) = (pace.gear()?, rig.travel(&path.knots[index], pace, &path.knots[index + 1]));
            // A differential drive also takes time where it covers no ground.
            let plain = (advance.abs() / tops[gear as usize]).max(rig.speed_load(&rig.limits, (0.0, turn)));
            let added = |ground: Ground| ground.cost * plain.max(advance.abs() / ground.speed) - plain;
            Some(self.per_second(gear) * problem.world.mean_on(rig, path, index, spacing, added))
        };
        spans.filter_map(of_span).sum()
    }
}

/// The largest shares of the margin and of the reserve that a path gives up, from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct SoftViolation {
    pub margin: f64,
    pub reserve: f64,
}

impl SoftViolation {
    pub fn of(problem: &Problem, timed: &TimedPath) -> Self {
        let still = Self::of_path(problem, &timed.path);
        Self { margin: still.margin.max(PASSING * traffic_violation(problem, timed)), ..still }
    }

    /// The same as if nothing moved.
    pub fn of_path(problem: &Problem, path: &Path) -> Self {
        if problem.soft.are_none() {
            return Self::default();
        }
        let problem = &*problem.ending(path);
        let (rig, reserve, ends) =
            (&problem.rig, &problem.soft.reserve, [&problem.start.config, &problem.goal().end.config]);
        // What an end has taken from a reserve is not the path's doing.
        let taken = |share: f64, load: &dyn Fn(&Configuration) -> f64| {
            let allowed = ends.iter().map(|end| load(end)).fold(1.0 - share, f64::max);
            path.knots.iter().map(|knot| (load(knot) - allowed) / share.max(1e-3)).fold(0.0, f64::max).min(1.0)
        };
        // A differential drive's reserve of its turn rate is kept by timing alone.
        let steering = if rig.is_differential {
            0.0
        } else {
            taken(reserve.steer, &|config| config.steer.abs() / rig.limits.steer)
        };
        let hitches = taken(reserve.hitch_angle, &|config| rig.hitch_load(&config.hitches));
        let at_the_rim = if problem.preferred_tolerance().accepts(ends[1], path.end()) { 0.0 } else { 0.5 };
        let margin = Margins::new(problem).soft_violation(path);
        Self { margin, reserve: steering.max(hitches).max(at_the_rim) }
    }

    /// Whether the soft constraints are as good as met.
    pub fn is_slight(&self) -> bool {
        self.margin < 0.03 && self.reserve < 0.03
    }

    /// What the cost is multiplied by.
    pub fn factor(&self) -> f64 {
        1.0 + VIOLATION[0] * self.margin.powi(2) + VIOLATION[1] * self.reserve.powi(2)
    }
}
