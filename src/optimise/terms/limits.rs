//! The vehicle's limits on its commands and its state, and the soft constraints inside them.

use super::model::{Bound, Model, Term};
use crate::optimise::interval::Interval;
use crate::optimise::scales::Scales;
use crate::optimise::stages::{NO_TOLERANCE, Stages};
use crate::optimise::variables::{DURATION, SPEED, SPEED_CHANGE, STEER, STEER_CHANGE, sparse};
use crate::problem::Problem;
use crate::vehicle::{self, Gear, Rig};

// These are tuned, on parking and docking problems.
/// The share of the steering limit that is left for the weld.
const STEER_RESERVE: f64 = 0.003;
/// The share of the limit on lateral acceleration that is left for peaks between the points looked at.
const LATERAL_RESERVE: f64 = 0.03;
/// The share of the rates that is left for the weld's small changes, where a moving end can make timing fail.
/// A tenth of it is kept where that is dear, and a hundredth in any case.
const RATE_RESERVE: f64 = 0.01;
/// The same of the limit on steering per metre.
const PER_METRE_RESERVE: f64 = 0.03;
/// A limit on jerk is taken to leave at least this share of the acceleration next to a moving end.
const LEAST_EASED: f64 = 0.25;
/// A stage lasts between these multiples of its nominal duration.
const DURATIONS: [f64; 2] = [0.02, 2.5];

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

/// Whether a stage is within the `braking` distance of a moving end. Elsewhere a vehicle can always take its time.
fn is_hurried<const W: usize>(stage: &Interval<W>, braking: [f64; 2]) -> bool {
    stage.distances[0] < braking[0] || stage.distances[1] < braking[1] * (1.0 - 1e-9) - 1e-9
}

/// The limits on speed, acceleration, steering and steering rate.
pub struct Limits<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    preferred: vehicle::Limits,
    top_speeds: [f64; 2],
    braking: [f64; 2],
    /// The shares of the limits on braking and on speeding up that the limit on jerk leaves next to each end.
    eased: [f64; 2],
}

impl<'a> Limits<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales) -> Self {
        let top_speeds = Gear::BOTH.map(|gear| problem.top_speed(gear));
        let (preferred, braking) = (problem.preferred_limits(), problem.braking_distances());
        let eased = [problem.start, problem.goal().end].map(|end| end.speed * end.speed / 2.0);
        let eased = [0, 1].map(|end| match (preferred.jerk, braking[end]) {
            (f64::INFINITY, _) | (_, 0.0) => 1.0,
            _ => (eased[end] / braking[end] / [preferred.brake, preferred.accel][end]).clamp(LEAST_EASED, 1.0),
        });
        Self { problem, scales, preferred, top_speeds, braking, eased }
    }

    fn limit_command<const W: usize>(&self, stage: &Interval<W>, model: &mut Model<W>) {
        let (limits, per_second) = (&self.problem.rig.limits, 1.0 / stage.nominal());
        let load = stage.duration * per_second;
        let (speed_change, steer_change) = (stage.speeds[1] - stage.speeds[0], stage.steer_change());
        let eased = |end: usize| if stage.distances[end] < self.braking[end] { self.eased[end] } else { 1.0 };
        let mut of_speed =
            [(eased(1), limits.accel, self.preferred.accel), (eased(0), limits.brake, self.preferred.brake)];
        of_speed.swap(0, stage.gear as usize);
        let of_steer = [(1.0, limits.steer_rate, self.preferred.steer_rate); 2];
        for (variable, change, rates) in
            [(SPEED_CHANGE, speed_change, of_speed), (STEER_CHANGE, steer_change, of_steer)]
        {
            for ((share, limit, preferred), sign) in rates.into_iter().zip([1.0, -1.0]) {
                let (rate, give, inset) = if is_hurried(stage, self.braking) && share == 1.0 {
                    let rate = limit * (1.0 - 0.1 * RATE_RESERVE);
                    (rate, 0.09 * RATE_RESERVE, 1.0 - preferred.min(limit * (1.0 - RATE_RESERVE)) / rate)
                } else {
                    (share * preferred, 0.0, 0.0)
                };
                let slope = sign * per_second / rate;
                if slope * change > -OUT_OF_REACH.rate * load {
                    let bound = Bound { give: give * load, ..Bound::of_reserve(slope * change - load, inset * load) };
                    model.bound(bound, sparse([(variable, slope), (DURATION, -per_second)]));
                }
            }
        }
        if stage.stages.is_wait(stage.k) {
            let pause = if stage.stages.is_cusp(stage.k) { limits.gear_change_time * per_second } else { 0.0 };
            model.require(
                pause.max(DURATIONS[0].min(0.01 * self.scales.time * per_second)) - load,
                sparse([(DURATION, -per_second)]),
            );
        } else if load < OUT_OF_REACH.durations[0] {
            model.require(DURATIONS[0] - load, sparse([(DURATION, -per_second)]));
        } else if load >= OUT_OF_REACH.durations[1] {
            model.require(load - DURATIONS[1], sparse([(DURATION, per_second)]));
        }
    }

    fn limit_steering<const W: usize>(&self, steer: f64, model: &mut Model<W>) {
        let (lock, reserve) = (self.problem.rig.limits.steer, self.problem.soft.reserve.steer);
        for slope in [1.0 / lock, -1.0 / lock] {
            if slope * steer + reserve > OUT_OF_REACH.steer {
                let bound = Bound::of_reserve(slope * steer - (1.0 - STEER_RESERVE), reserve);
                model.bound(bound, sparse([(STEER, slope)]));
            }
        }
    }

    fn limit_speed<const W: usize>(&self, stage: &Interval<W>, model: &mut Model<W>) {
        let (speed, mut top) = (stage.speeds[0], self.top_speeds[stage.gear as usize]);
        // Without traffic, it does not matter how late a slow zone makes the vehicle.
        if stage.stages.clock.is_some() && stage.distances[0] >= self.braking[0] {
            let zoned = |k: usize| {
                self.problem.world.speed_along(&self.problem.rig, [k, k + 1].map(|k| &stage.stages.configs[k]))
            };
            top = top.min(zoned(stage.k - 1)).min(zoned(stage.k));
        }
        let slope = stage.gear.sign() / top.min(self.scales.speed);
        for (excess, slope) in [(-slope * speed, -slope), (slope * speed - slope.abs() * top, slope)] {
            if excess > -OUT_OF_REACH.speed {
                model.require(excess, sparse([(SPEED, slope)]));
            }
        }
    }
}

impl<const W: usize> Term<W> for Limits<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        self.limit_command(stage, model);
        if stage.k > 0 {
            self.limit_steering(stage.steers[0], model);
            if !stage.stages.is_stop(stage.k) {
                self.limit_speed(stage, model);
            }
        }
    }

    fn at_end(&mut self, stages: &Stages, model: &mut Model<W>) {
        if stages.approach.is_none()
            && stages.last_turn_rate.is_none()
            && self.problem.goal().tolerance.steer >= NO_TOLERANCE
        {
            self.limit_steering(stages.configs[stages.len()].steer, model);
        }
    }
}

/// The limit on the speed of a differential drive's wheels.
pub struct WheelSpeed {
    /// The shares of it that a unit of speed and a unit of turn rate take.
    loads: [f64; 2],
    reserve: f64,
}

impl WheelSpeed {
    pub fn new(Problem { rig, soft, .. }: &Problem) -> Self {
        Self { loads: [1.0, rig.track / 2.0].map(|arm| arm / rig.limits.wheel_speed), reserve: soft.reserve.steer }
    }
}

impl<const W: usize> Term<W> for WheelSpeed {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        for side in [1.0, -1.0].into_iter().filter(|_| stage.k > 0) {
            let (of_speed, of_turn) = (stage.gear.sign() * self.loads[0], side * self.loads[1]);
            let excess = of_speed * stage.speeds[0] + of_turn * stage.steers[0] - (1.0 - STEER_RESERVE);
            model.bound(Bound::of_reserve(excess, self.reserve), sparse([(SPEED, of_speed), (STEER, of_turn)]));
        }
    }
}

/// Whether the limit on lateral acceleration can be reached at this speed.
pub fn can_slide(rig: &Rig, speed: f64) -> bool {
    speed * rig.turn_rate(speed, rig.limits.steer) > rig.limits.lateral_accel
}

/// The limit on lateral acceleration.
pub struct Cornering<'a> {
    problem: &'a Problem,
    braking: [f64; 2],
}

impl<'a> Cornering<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, braking: problem.braking_distances() }
    }

    /// Keeps it after `share` of a stage, at a speed that is at most `top`.
    fn limit<const W: usize>(&self, stage: &Interval<W>, share: f64, top: f64, model: &mut Model<W>) {
        let (rig, limit) = (&self.problem.rig, self.problem.rig.limits.lateral_accel);
        if !can_slide(rig, top) {
            return;
        }
        let speed = stage.speeds[0] + share * (stage.speeds[1] - stage.speeds[0]);
        let [turn, by_speed, by_steer] = rig.turning(speed, stage.steers[0] + share * stage.steer_change());
        let (per_steer, per_speed) = (speed * by_steer, turn + speed * by_speed);
        let slope = sparse([
            (STEER, per_steer),
            (SPEED, per_speed),
            (STEER_CHANGE, share * per_steer),
            (SPEED_CHANGE, share * per_speed),
        ]);
        for scale in [1.0 / limit, -1.0 / limit] {
            model.require(scale * speed * turn - (1.0 - LATERAL_RESERVE), slope * scale);
        }
    }
}

impl<const W: usize> Term<W> for Cornering<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        if is_hurried(stage, self.braking) {
            // Elsewhere, timing takes care of a peak between two knots.
            self.limit(stage, 0.5, self.problem.rig.limits.speed_in(stage.gear), model);
        }
        if stage.k > 0 && !stage.stages.is_cusp(stage.k) {
            self.limit(stage, 0.0, self.problem.top_speed(stage.gear), model);
        }
    }
}

/// The limit on steering per metre, at both ends of a stage.
pub struct SteeringPerMetre<'a> {
    pub problem: &'a Problem,
}

impl<const W: usize> Term<W> for SteeringPerMetre<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        let (limits, duration, change) = (&self.problem.rig.limits, stage.duration, stage.steer_change());
        let rate = stage.gear.sign() * limits.steer_per_metre * (1.0 - PER_METRE_RESERVE * model.caution);
        for (speed, share) in stage.speeds.into_iter().zip([0.0, 1.0]) {
            let allowed = rate * speed * duration;
            for sign in [1.0, -1.0].into_iter().filter(|sign| allowed - sign * change < 2.0 * limits.steer) {
                let slope = sparse([
                    (STEER_CHANGE, sign),
                    (SPEED, -rate * duration),
                    (SPEED_CHANGE, -share * rate * duration),
                    (DURATION, -rate * speed),
                ]);
                let (excess, inset) = (sign * change - allowed, self.problem.soft.reserve.steer_rate * allowed);
                model.bound(Bound::of_reserve(excess / limits.steer, inset / limits.steer), slope / limits.steer);
                model.violation = model.violation.max(excess);
            }
        }
    }
}
