//! The limits, and the wishes inside them, as rows of a quadratic program.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use nalgebra::SVector;

use super::program::{Penalty, Program};
use super::scales::Scales;
use super::stages::{HEADING, HITCHES, NO_TOLERANCE, SPEED, STEER, Stages};
use crate::geometry::{Vec2, direction, wrap};
use crate::limits::TRAILERS;
use crate::order::Extremes;
use crate::problem::Problem;
use crate::vehicle::{Configuration, Span};

// These are tuned, on parking and docking problems. Penalties are in the vehicle's units.
/// The share of the steering limit that is left for the weld.
const STEER_RESERVE: f64 = 0.003;
/// The share of a hitch limit that is left for peaks between the points looked at.
const HITCH_RESERVE: f64 = 0.005;
/// The share of the limit on lateral acceleration that is left for the same.
const LATERAL_RESERVE: f64 = 0.03;
/// The share of the rates that is left for the weld's small changes, where a moving end can make timing fail.
const RATE_RESERVE: f64 = 0.01;
/// The same of the limit on steering per metre.
const PER_METRE_RESERVE: f64 = 0.03;
/// A stage lasts between these multiples of its nominal duration.
const DURATIONS: [f64; 2] = [0.02, 2.5];
/// Dearer than any time that the reserve costs, so that only obstacles and moving ends take from it.
const RESERVE: Penalty = Penalty { price: 3.0, stiffness: 60.0 };
/// The same for the goal's tolerance. An end at its rim is missed after any error, which is worth a detour to avoid.
const RIM_PRICES: [f64; 2] = [25.0, 50.0];
/// The price of a turning radius of margin: when the first of it goes, and what comes on top by the last.
const MARGIN_PRICES: [f64; 2] = [3.0, 30.0];
/// A limit gets a row beside that of its wish once this share of the way between them is left.
const NEAR: f64 = 0.6;
/// The share of a wish, as far as it is met, that feasibility restoration holds on to.
const HELD: f64 = 0.9;

/// Limits that one step is unlikely to reach get no row, which saves half of them.
struct Reach {
    /// The share of a rate's limit that is used the other way.
    rate: f64,
    /// The share of the lock that is in use.
    steer: f64,
    /// How far the speed is from its bound, in the vehicle's unit.
    speed: f64,
    /// Between these multiples of a stage's nominal duration.
    durations: [f64; 2],
}
const OUT_OF_REACH: Reach = Reach { rate: 0.5, steer: 0.3, speed: 0.7, durations: [0.6, 1.6] };

/// A limit, with a wish inside it.
#[derive(Clone, Copy)]
pub struct Bound {
    /// By how much the limit is broken; negative while it holds.
    pub excess: f64,
    /// How far inside the limit the wish lies.
    pub inset: f64,
    pub penalty: Penalty,
}

impl Bound {
    fn of_reserve(excess: f64, inset: f64) -> Self {
        Self { excess, inset, penalty: RESERVE }
    }

    fn of_tolerance(excess: f64, inset: f64) -> Self {
        Self { excess, inset, penalty: Penalty { price: RIM_PRICES[0], stiffness: RIM_PRICES[1] / inset.max(1e-3) } }
    }

    /// From metres. The rising price is what keeps a vehicle to the middle of a lane.
    pub fn of_margin(scales: &Scales, excess: f64, inset: f64) -> Self {
        let (excess, inset) = (excess / scales.length, inset / scales.length);
        Self {
            excess,
            inset,
            penalty: Penalty { price: MARGIN_PRICES[0], stiffness: MARGIN_PRICES[1] / inset.max(1e-3) },
        }
    }
}

/// A bound at some parameter of a stage, and its derivative by the state there.
pub type Along<const X: usize> = (f64, Bound, SVector<f64, X>);

pub struct Inequalities<'a, const X: usize, const V: usize> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
    pub program: &'a mut Program<X, V>,
    /// A factor on what is left for the weld.
    pub caution: f64,
    /// Whether there is a cost for wishes to be weighed against.
    pub is_descending: bool,
}

impl<const X: usize, const V: usize> Inequalities<'_, X, V> {
    pub fn add(
        &mut self,
        Bound { excess, inset, penalty }: Bound,
        terms: impl IntoIterator<Item = (usize, f64)> + Clone,
    ) {
        if inset <= 0.0 {
            self.program.require(excess, terms);
        } else if self.is_descending {
            self.program.wish(excess + inset, terms.clone(), penalty);
            if excess > -NEAR * inset {
                self.program.require(excess, terms);
            }
        } else {
            let held = if excess + inset < 0.0 { inset } else { (-HELD * excess).max(0.0) };
            self.program.require(excess + held, terms);
        }
    }

    /// A vehicle can always take its time, unless the stage `is_hurried` by a moving start or goal.
    pub fn limit_command(&mut self, stages: &Stages, k: usize, is_hurried: bool) {
        let (limits, wished, nominal) = (&self.problem.rig.limits, self.problem.wished_limits(), stages.nominal[k]);
        let load = stages.durations[k] / nominal;
        let changes = [
            (X, stages.speeds[k + 1] - stages.speeds[k], limits.accel, wished.accel),
            (X + 1, stages.configs[k + 1].steer - stages.configs[k].steer, limits.steer_rate, wished.steer_rate),
        ];
        for (variable, change, limit, wished) in changes {
            let (rate, inset) = if is_hurried {
                let rate = limit * (1.0 - 0.1 * RATE_RESERVE);
                (rate, 1.0 - wished.min(limit * (1.0 - RATE_RESERVE)) / rate)
            } else {
                (wished, 0.0)
            };
            for slope in [1.0, -1.0].map(|sign| sign / (rate * nominal)) {
                let terms = [(variable, slope), (X + 2, -1.0 / nominal)];
                if slope * change > -OUT_OF_REACH.rate * load {
                    self.add(Bound::of_reserve(slope * change - load, inset * load), terms);
                }
            }
        }
        if is_hurried {
            // Elsewhere, timing takes care of a peak between two knots.
            let (speed, steer) = (stages.speeds[k] + changes[0].1 / 2.0, stages.configs[k].steer + changes[1].1 / 2.0);
            self.limit_cornering(speed, steer, limits.speed_in(stages.gears[k]), 0.5);
        }
        if load < OUT_OF_REACH.durations[0] {
            self.program.require(DURATIONS[0] - load, [(X + 2, -1.0 / nominal)]);
        } else if load >= OUT_OF_REACH.durations[1] {
            self.program.require(load - DURATIONS[1], [(X + 2, 1.0 / nominal)]);
        }
    }

    /// Keeps the limit on steering per metre at both ends of a stage. Returns by how many radians it is broken.
    pub fn limit_steering_per_metre(&mut self, stages: &Stages, k: usize) -> f64 {
        let (limits, duration) = (&self.problem.rig.limits, stages.durations[k]);
        let change = stages.configs[k + 1].steer - stages.configs[k].steer;
        let (rate, mut worst) =
            (stages.gears[k].sign() * limits.steer_per_metre * (1.0 - PER_METRE_RESERVE * self.caution), 0.0_f64);
        for (speed, share) in [(stages.speeds[k], 0.0), (stages.speeds[k + 1], 1.0)] {
            let allowed = rate * speed * duration;
            for sign in [1.0, -1.0].into_iter().filter(|sign| allowed - sign * change < 2.0 * limits.steer) {
                let terms =
                    [(X + 1, sign), (SPEED, -rate * duration), (X, -share * rate * duration), (X + 2, -rate * speed)];
                let (excess, inset) = (sign * change - allowed, self.problem.wishes.reserve.steer_rate * allowed);
                self.add(
                    Bound::of_reserve(excess / limits.steer, inset / limits.steer),
                    terms.map(|(i, by)| (i, by / limits.steer)),
                );
                worst = worst.max(excess);
            }
        }
        worst
    }

    fn limit_steering(&mut self, steer: f64) {
        let (lock, reserve) = (self.problem.rig.limits.steer, self.problem.wishes.reserve.steer);
        for slope in [1.0 / lock, -1.0 / lock].into_iter().filter(|slope| slope * steer + reserve > OUT_OF_REACH.steer)
        {
            self.add(Bound::of_reserve(slope * steer - (1.0 - STEER_RESERVE), reserve), [(STEER, slope)]);
        }
    }

    pub fn limit_state(&mut self, stages: &Stages, k: usize) {
        let (config, speed) = (&stages.configs[k], stages.speeds[k]);
        self.limit_steering(config.steer);
        if stages.is_cusp(k) {
            return;
        }
        let (gear, top) = (stages.gears[k], self.problem.top_speed(stages.gears[k]));
        let slope = gear.sign() / top.min(self.scales.speed);
        for (excess, slope) in [(-slope * speed, -slope), (slope * speed - slope.abs() * top, slope)] {
            if excess > -OUT_OF_REACH.speed {
                self.program.require(excess, [(SPEED, slope)]);
            }
        }
        self.limit_cornering(speed, config.steer, top, 0.0);
    }

    /// Limits the lateral acceleration after `share` of a stage, at a speed that is at most `top`.
    fn limit_cornering(&mut self, speed: f64, steer: f64, top: f64, share: f64) {
        let (rig, limit) = (&self.problem.rig, self.problem.rig.limits.lateral_accel);
        if limit == f64::INFINITY || top * top * rig.max_curvature() <= limit {
            return;
        }
        let curvature = rig.curvature(steer);
        let (per_steer, per_speed) = (speed * speed * rig.curvature_per_steer(curvature), 2.0 * speed * curvature);
        for slope in [1.0 / limit, -1.0 / limit] {
            let terms = [(STEER, per_steer), (SPEED, per_speed), (X + 1, share * per_steer), (X, share * per_speed)];
            let terms = terms.into_iter().filter(|term| term.1 != 0.0).map(|(variable, by)| (variable, slope * by));
            self.program.require(slope * speed * speed * curvature - (1.0 - LATERAL_RESERVE), terms);
        }
    }

    /// Bounds each hitch angle at the stage's end, and at its peak where that lies inside the stage.
    pub fn hitch_bounds(
        &self,
        from: &Configuration,
        span: Span,
        to: &Configuration,
        is_last: bool,
    ) -> ArrayVec<Along<X>, { 2 * TRAILERS }> {
        let (rig, reserve, mut bounds) = (&self.problem.rig, self.problem.wishes.reserve.hitch_angle, ArrayVec::new());
        let inner = (rig.hitch_load(&from.hitches).max(rig.hitch_load(&to.hitches)) > 0.7 - reserve).then(|| {
            let at = rig.interpolator(from, span, to);
            [0.15, 0.325, 0.5, 0.675, 0.85].map(|u| (u, at(u).hitches))
        });
        for (i, trailer) in rig.trailers.iter().enumerate() {
            let angles = inner.iter().flatten().map(|(u, hitches)| (*u, hitches[i]));
            let peak = angles.greatest_by(|(_, angle)| angle.abs());
            let end = (!is_last || self.problem.tolerance.hitch_angle > 0.0).then_some((1.0, to.hitches[i]));
            let (limit, inset) =
                (trailer.max_hitch_angle * (1.0 - HITCH_RESERVE * self.caution), trailer.max_hitch_angle * reserve);
            for (u, angle) in peak.into_iter().chain(end).filter(|(_, angle)| angle.abs() > limit - inset - 0.35) {
                bounds.push((
                    u,
                    Bound::of_reserve(angle.abs() - limit, inset),
                    SVector::from_fn(|row, _| if row == HITCHES + i { angle.signum() } else { 0.0 }),
                ));
            }
        }
        bounds
    }

    /// Fences in what the goal tolerates.
    pub fn limit_goal(&mut self, end: &Configuration) {
        let (goal, slack, reserve) =
            (&self.problem.goal.config, self.problem.tolerance, self.problem.wishes.reserve.tolerance);
        let hitches = (0..X - HITCHES).map(|i| (HITCHES + i, end.hitches[i] - goal.hitches[i], slack.hitch_angle));
        let angles =
            [(HEADING, wrap(end.heading - goal.heading), slack.heading), (STEER, end.steer - goal.steer, slack.steer)];
        for (variable, error, slack) in
            angles.into_iter().chain(hitches).filter(|row| (NO_TOLERANCE..PI).contains(&row.2))
        {
            for sign in [1.0, -1.0] {
                self.add(Bound::of_tolerance(sign * error - 0.99 * slack, reserve * slack), [(variable, sign)]);
            }
        }
        if slack.steer >= NO_TOLERANCE {
            self.limit_steering(end.steer);
        }
        self.limit_position(end.frame.position - goal.frame.position, slack.position);
    }

    /// Keeps a position, which is off by `error`, within a disc.
    pub fn limit_position(&mut self, error: Vec2, radius: f64) {
        /// A polygon with this many sides stands in for the disc.
        const SIDES: usize = 16;
        let (radius, reserve) = (radius / self.scales.length, self.problem.wishes.reserve.tolerance);
        if radius >= NO_TOLERANCE {
            let inner = radius * 0.995 * (PI / SIDES as f64).cos();
            for side in 0..SIDES {
                let normal = direction(TAU * side as f64 / SIDES as f64) / self.scales.length;
                self.add(
                    Bound::of_tolerance(normal.dot(&error) - inner, reserve * inner),
                    [(0, normal.x), (1, normal.y)],
                );
            }
        }
    }
}
