//! Turning the stages as they stand into a quadratic program for their next change.
//!
//! A stage's command is its change of speed, its change of steering and its duration, in which the
//! limits on acceleration and steering rate are linear. Costs are in the vehicle's unit of time.

use std::f64::consts::{PI, TAU};

use nalgebra::{SMatrix, SVector};

use super::contacts::Contacts;
use super::cost::Cost;
use super::dynamics::{bow_per_steer, dynamics, geometry};
use super::program::{Program, Stage};
use super::scales::Scales;
use super::stages::{HEADING, HITCHES, SPEED, STEER, Stages};
use crate::deadline::Deadline;
use crate::geometry::{direction, wrap};
use crate::problem::Problem;
use crate::vehicle::{Configuration, Span};

// All of these are tuned, on parking and docking problems.
/// The weight that holds a variable where it is.
const PINNED: f64 = 1e8;
/// What breaking an inequality costs, as a multiple of the damping.
const PRICE: f64 = 50.0;
/// The share of the steering limit that is left for the weld.
const STEER_RESERVE: f64 = 0.003;
/// The share of a hitch limit that is left for peaks between the points looked at.
const HITCH_RESERVE: f64 = 0.005;
/// The room kept from obstacles beyond the clearance, as a share of the car's width.
const MARGIN: f64 = 0.004;

pub struct Linearisation<'a> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
    /// The room that the start and the goal leave, which is all that can be asked for near them.
    end_rooms: [f64; 2],
    /// The weight on changing anything, which keeps a step where the linearisation holds.
    pub damping: f64,
    /// A factor on the reserves and margins.
    pub caution: f64,
    /// None asks only for feasibility.
    pub cost: Option<Cost>,
}

/// How far the stages are from being drivable, in the vehicle's units.
#[derive(Clone, Copy, Default)]
pub struct Residual {
    /// The most by which a command misses the next state.
    pub defect: f64,
    /// The most by which an obstacle's margin or a hitch limit is broken.
    pub violation: f64,
}

impl Residual {
    pub fn total(self) -> f64 {
        self.defect + self.violation
    }
}

impl<'a> Linearisation<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales) -> Self {
        Self { problem, scales, end_rooms: problem.end_rooms(), damping: 0.0, caution: 1.0, cost: None }
    }

    /// None if time ran out or the stages have gone astray.
    pub fn build<const X: usize, const V: usize>(
        &self,
        stages: &Stages,
        program: &mut Program<X, V>,
        deadline: &Deadline,
    ) -> Option<Residual> {
        let (rig, last) = (&self.problem.rig, stages.len());
        let length: f64 = (0..last).map(|k| stages.span(k).pace.distance()).sum();
        let mut contacts = Contacts::new(rig, &self.problem.world, self.scales);
        let (mut residual, mut driven) = (Residual::default(), 0.0);
        program.reset(PRICE * self.damping);
        for k in 0..last {
            let (from, span, to) = (&stages.configs[k], stages.span(k), &stages.configs[k + 1]);
            if (k % 64 == 63 && deadline.has_passed())
                || !(0.0..20.0 * self.scales.length).contains(&span.pace.distance())
            {
                return None;
            }
            let defect = geometry::<X>(&rig.drive(from, span)) - geometry(to);
            let mut stage = Stage::<X, V> {
                dynamics: dynamics(rig, stages, k),
                defect,
                curvature: SVector::zeros(),
                gradient: SVector::zeros(),
            };
            residual.defect = residual
                .defect
                .max(defect.rows_range(HEADING..).amax())
                .max(defect.fixed_rows::<2>(0).amax() / self.scales.length);
            self.add_costs(stages, k, &mut stage);
            self.limit_command(stages, k, program);
            if k > 0 {
                self.limit_state(stages, k, program);
            }

            let wanted = MARGIN * self.caution * rig.width();
            let margin = |u: f64| {
                let along = driven + u * span.pace.distance();
                let near_end = |end: usize, distance: f64| 0.8 * self.end_rooms[end] + 0.01 * distance.max(0.0);
                wanted.min(near_end(0, along)).min(near_end(1, length - along))
            };
            // Between two knots, a change is the blend of theirs, plus the bow that steering puts in.
            let bow = bow_per_steer::<X>(rig, from, span, to);
            let mut require = |u: f64, value: f64, slope: SVector<f64, X>| {
                residual.violation = residual.violation.max(value);
                let mut terms: SVector<f64, V> = stage.dynamics.tr_mul(&slope) * u;
                (0..X).for_each(|i| terms[i] += (1.0 - u) * slope[i]);
                terms[X + 1] += u * (1.0 - u) * slope.dot(&bow);
                program.require(
                    value + u * slope.dot(&defect),
                    terms.iter().copied().enumerate().filter(|term| term.1 != 0.0),
                );
            };
            for contact in contacts.along(from, span, to) {
                let slope = SVector::from_fn(|i, _| -contact.slope[i] / self.scales.length);
                require(contact.u, (margin(contact.u) - contact.gap) / self.scales.length, slope);
            }
            self.limit_hitches(from, span, to, k + 1 == last, require);
            driven += span.pace.distance();
            program.push(stage);
        }
        let goal = self.goal_stage(stages, program);
        program.push(goal);
        Some(residual)
    }

    /// Position is damped little, since a long path has to move far to change its shape slightly.
    fn damp_state<const V: usize>(&self, config: &Configuration, share: f64, curvature: &mut SVector<f64, V>) {
        let weight = self.damping * share;
        curvature.fill(weight);
        curvature.fixed_rows_mut::<2>(0).fill(0.05 * weight / self.scales.length.powi(2));
        let turn_per_steer = self.problem.rig.curvature_per_steer(config.curvature) * self.scales.length;
        curvature[STEER] = 0.5 * weight * turn_per_steer.powi(2);
        curvature[SPEED] = 0.5 * weight / self.scales.speed.powi(2);
    }

    fn add_costs<const X: usize, const V: usize>(&self, stages: &Stages, k: usize, stage: &mut Stage<X, V>) {
        let (scales, duration, gear) = (self.scales, stages.durations[k], stages.gears[k]);
        // A high price on reversing must not swamp the damping.
        let unit = scales.time * self.problem.penalties.reverse.max(1.0).sqrt();
        let per_second = self.cost.map_or(1.0, |cost| cost.per_second(gear)) / unit;
        self.damp_state(&stages.configs[k], stages.nominal[k] / scales.time, &mut stage.curvature);
        stage.curvature[X] = 0.1 * stage.curvature[SPEED];
        stage.curvature[X + 1] = 0.1 * stage.curvature[STEER];
        stage.curvature[X + 2] = self.damping * per_second.max(1.0 / scales.time) / stages.nominal[k];
        if stages.is_cusp(k) {
            stage.curvature[SPEED] = PINNED / scales.speed.powi(2);
        }
        let Some(cost) = self.cost else { return };
        let per_metre = gear.sign() * cost.per_metre / unit;
        stage.gradient[SPEED] = per_metre * duration;
        stage.gradient[X] = per_metre * duration / 2.0;
        stage.gradient[X + 2] = per_second + per_metre * (stages.speeds[k] + stages.speeds[k + 1]) / 2.0;
        let smoothing = 2.0 * cost.per_steering_rate / unit / duration.max(0.3 * stages.nominal[k]);
        stage.curvature[X + 1] += smoothing;
        stage.gradient[X + 1] = smoothing * (stages.configs[k + 1].steer - stages.configs[k].steer);
    }

    fn limit_command<const X: usize, const V: usize>(&self, stages: &Stages, k: usize, program: &mut Program<X, V>) {
        let (limits, duration, nominal) = (&self.problem.rig.limits, stages.durations[k], stages.nominal[k]);
        // With a moving end, timing can fail, and the weld's small changes must not make it.
        let usable = if self.problem.end_speeds() == [0.0; 2] { 1.0 } else { 0.99 };
        let changes = [
            (X, stages.speeds[k + 1] - stages.speeds[k], limits.accel),
            (X + 1, stages.configs[k + 1].steer - stages.configs[k].steer, limits.steer_rate),
        ];
        for (variable, change, rate) in changes {
            for sign in [1.0, -1.0] {
                let slope = sign / (usable * rate * nominal);
                program.require(slope * change - duration / nominal, [(variable, slope), (X + 2, -1.0 / nominal)]);
            }
        }
        let load = duration / nominal;
        if load < 1.0 {
            program.require(0.02 - load, [(X + 2, -1.0 / nominal)]);
        } else {
            program.require(load - 2.5, [(X + 2, 1.0 / nominal)]);
        }
    }

    fn limit_state<const X: usize, const V: usize>(&self, stages: &Stages, k: usize, program: &mut Program<X, V>) {
        let (rig, config, speed) = (&self.problem.rig, &stages.configs[k], stages.speeds[k]);
        let limits = &rig.limits;
        for sign in [1.0, -1.0] {
            program.require(sign * config.steer / limits.steer - (1.0 - STEER_RESERVE), [(STEER, sign / limits.steer)]);
        }
        if stages.is_cusp(k) {
            return;
        }
        let (gear, top) = (stages.gears[k], limits.speed_in(stages.gears[k]));
        let slope = gear.sign() / top.min(self.scales.speed);
        program.require(-slope * speed, [(SPEED, -slope)]);
        program.require(slope * speed - slope.abs() * top, [(SPEED, slope)]);
        if top * top * rig.max_curvature() > limits.lateral_accel {
            let per_steer = speed * speed * rig.curvature_per_steer(config.curvature);
            for slope in [1.0 / limits.lateral_accel, -1.0 / limits.lateral_accel] {
                let terms = [(STEER, slope * per_steer), (SPEED, slope * 2.0 * speed * config.curvature)];
                program.require(slope * speed * speed * config.curvature - 0.97, terms);
            }
        }
    }

    /// Bounds each hitch angle at the stage's end, and at its peak where that lies inside the stage.
    fn limit_hitches<const X: usize>(
        &self,
        from: &Configuration,
        span: Span,
        to: &Configuration,
        is_last: bool,
        mut require: impl FnMut(f64, f64, SVector<f64, X>),
    ) {
        let rig = &self.problem.rig;
        let inner = (rig.hitch_load(&from.hitches).max(rig.hitch_load(&to.hitches)) > 0.7).then(|| {
            let at = rig.interpolator(from, span, to);
            [0.15, 0.325, 0.5, 0.675, 0.85].map(|u| (u, at(u).hitches))
        });
        for (i, trailer) in rig.trailers.iter().enumerate() {
            let peak = inner
                .iter()
                .flatten()
                .map(|(u, hitches)| (*u, hitches[i]))
                .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let end = (!is_last || self.problem.tolerance.hitch_angle > 0.0).then_some((1.0, to.hitches[i]));
            let limit = trailer.max_hitch_angle * (1.0 - HITCH_RESERVE * self.caution);
            for (u, angle) in peak.into_iter().chain(end).filter(|(_, angle)| angle.abs() > limit - 0.35) {
                require(
                    u,
                    angle.abs() - limit,
                    SVector::from_fn(|row, _| if row == HITCHES + i { angle.signum() } else { 0.0 }),
                );
            }
        }
    }

    /// Pins what the goal fixes, and fences in what it tolerates.
    fn goal_stage<const X: usize, const V: usize>(&self, stages: &Stages, program: &mut Program<X, V>) -> Stage<X, V> {
        let (goal, slack, end) = (&self.problem.goal.config, &self.problem.tolerance, &stages.configs[stages.len()]);
        let mut curvature = SVector::<f64, V>::zeros();
        self.damp_state(end, 0.5, &mut curvature);
        curvature[SPEED] = PINNED / self.scales.speed.powi(2);
        let hitches = (0..X - HITCHES).map(|i| (HITCHES + i, end.hitches[i] - goal.hitches[i], slack.hitch_angle));
        let angles =
            [(HEADING, wrap(end.heading - goal.heading), slack.heading), (STEER, end.steer - goal.steer, slack.steer)];
        for (variable, error, slack) in angles.into_iter().chain(hitches) {
            if slack < 1e-3 {
                curvature[variable] = PINNED;
            } else if slack < PI {
                [1.0, -1.0]
                    .into_iter()
                    .for_each(|sign| program.require(sign * error - 0.99 * slack, [(variable, sign)]));
            }
        }
        if slack.steer >= 1e-3 {
            let lock = self.problem.rig.limits.steer;
            [1.0, -1.0]
                .into_iter()
                .for_each(|sign| program.require(sign * end.steer - (1.0 - STEER_RESERVE) * lock, [(STEER, sign)]));
        }
        if slack.position < 1e-3 * self.scales.length {
            curvature.fixed_rows_mut::<2>(0).fill(PINNED / self.scales.length.powi(2));
        } else {
            const SIDES: usize = 16;
            let (error, inner) =
                (end.frame.position - goal.frame.position, slack.position * 0.995 * (PI / SIDES as f64).cos());
            for side in 0..SIDES {
                let normal = direction(TAU * side as f64 / SIDES as f64) / self.scales.length;
                program.require(normal.dot(&error) - inner / self.scales.length, [(0, normal.x), (1, normal.y)]);
            }
        }
        Stage { dynamics: SMatrix::zeros(), defect: SVector::zeros(), curvature, gradient: SVector::zeros() }
    }
}
