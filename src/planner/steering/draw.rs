//! Drawing a steering function at random, so that no two attempts at one gap are alike.

use super::boundary::BoundaryState;
use super::estimate::Estimator;
use super::function::{Sharpness, SteeringFunction};
use crate::optimise::Scales;
use crate::planner::random::Random;
use crate::problem::{End, Problem};
use crate::vehicle::{Gear, Rig};

/// The share of full lock that growth and joins use, which leaves the shears some to work with. Tuned.
const LOCK_USED: f64 = 0.95;

/// The share of a differential drive's words that stop to spin: alone, and with trailers. Tuned.
const PIVOTING: [f64; 2] = [0.35, 0.1];
/// The tightest curvature that it follows a lead at, in the vehicle's unit. Tuned.
const SHARPEST: f64 = 1.5;

/// The most steps in one extension or bridge, which bounds the work between two looks at the clock.
pub const MOST_STEPS: usize = 1_500;

/// How a search may steer its vehicle.
#[derive(Clone, Copy)]
pub struct Steering<'a> {
    pub rig: &'a Rig,
    pub scales: Scales,
    pub estimator: Estimator<'a>,
    /// The curvatures of a gentle and of a sharp turn.
    pub turns: [f64; 2],
    /// The tightest curvature of an extension that no shear has to work on.
    pub sharpest: f64,
    /// Keeps a vehicle that can reverse from doing so.
    pub forward_only: bool,
}

impl<'a> Steering<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (rig, lock) = (&problem.rig, LOCK_USED * Scales::useful_curvature(&problem.rig));
        let turns = if rig.tows() {
            [rig.steady_curvature(0.55).min(0.7 * lock), (1.1 * rig.steady_curvature(0.95)).min(lock)]
        } else if rig.is_differential {
            [lock.min(rig.limits.steer / rig.limits.cruise()), lock]
        } else {
            [lock; 2]
        };
        let scales = Scales::of(rig);
        let sharpest = if rig.is_differential { SHARPEST / scales.length } else { 0.99 * lock / LOCK_USED };
        Self { rig, scales, estimator: Estimator::new(problem, &scales), turns, sharpest, forward_only: false }
    }

    /// About the distance in which the whole rig comes round a corner.
    pub fn manoeuvring_length(&self) -> f64 {
        self.scales.length + self.rig.towed_length()
    }

    /// The gear in which a tree gets on best.
    pub fn ahead(&self, backwards: bool) -> Gear {
        let gear = self.rig.limits.usual_gear();
        if backwards { gear.opposite() } else { gear }
    }

    /// The only gear that a tree may grow in, if the vehicle has only one.
    pub fn only_gear(&self, backwards: bool) -> Option<Gear> {
        (self.forward_only || self.rig.limits.gears().count() == 1).then(|| self.ahead(backwards))
    }

    /// About the least that it costs to get from one state to another, if nothing is in the way, and the gear that
    /// sets off in. Of their speeds, only the gears count.
    pub fn least_cost(&self, from: &End, to: &End) -> Option<(f64, Option<Gear>)> {
        let (from, to) =
            (&BoundaryState { least_speed: 0.0, ..BoundaryState::of_start(from) }, &BoundaryState::of_goal(to));
        let sharpness = Sharpness { curvature: self.turns[1], window: 0.1 * self.scales.length, settle: 0.0 };
        let Self { rig, estimator, scales, .. } = *self;
        let function = SteeringFunction { rig, estimator, sharpness, backwards: false, only: self.only_gear(false) };
        let segments = function.or_pivoting(from, to).best(from, to).into_iter().next()?.segments;
        let before = from.approach(rig, scales.length);
        let cost = estimator.segments([before].into_iter().chain(segments.iter().copied()), false)
            - estimator.segments([before], false);
        Some((cost, segments.first().and_then(|segment| Gear::of(segment.length))))
    }

    /// A steering function whose words can be driven at `speed`.
    pub fn draw(&self, random: &mut Random, backwards: bool, speed: f64) -> SteeringFunction<'a> {
        let (limits, unit) = (&self.rig.limits, self.scales.length);
        let mut curvature = random.between(self.turns[0], self.turns[1]);
        if self.rig.is_differential {
            curvature = 1.0 / random.between(1.0 / self.turns[1], 1.0 / self.turns[0]);
        } else if !self.rig.tows() && random.chance(0.3) {
            curvature *= random.between(0.4, 1.0);
        }
        let unhurried = self.rig.steer_for(curvature) * limits.cruise() / self.rig.steering_rate_at(limits.cruise());
        let window = unhurried.clamp(0.1 * unit, 0.35 * unit) * random.between(0.4, 1.0);
        let sharpness = if self.rig.is_differential && random.chance(PIVOTING[usize::from(self.rig.tows())]) {
            Sharpness { curvature, window: 0.0, settle: 0.0 }
        } else {
            Sharpness { curvature, window, settle: 0.0 }.at_speed(self.rig, speed)
        };
        SteeringFunction {
            rig: self.rig,
            estimator: self.estimator,
            sharpness,
            backwards,
            only: self.only_gear(backwards),
        }
    }
}
