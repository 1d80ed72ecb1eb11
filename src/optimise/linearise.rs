//! Turning the stages as they stand into a quadratic program for their next change.
//!
//! A stage's command is its change of speed, its change of steering and its duration, in which the
//! limits on acceleration and steering rate are linear. Costs are in the vehicle's unit of time.

use nalgebra::{SMatrix, SVector};

use super::contacts::Contacts;
use super::cost::Cost;
use super::dynamics::{bow_per_steer, dynamics, geometry};
use super::inequalities::{Bound, Inequalities, NO_TOLERANCE};
use super::program::{Program, Stage};
use super::room::{Margins, attainable};
use super::scales::Scales;
use super::stages::{HEADING, HITCHES, SPEED, STEER, Stages};
use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::vehicle::Configuration;

// All of these are tuned, on parking and docking problems.
/// The weight that holds a variable where it is.
const PINNED: f64 = 1e8;
/// What breaking an inequality costs, as a multiple of the damping.
const PRICE: f64 = 50.0;

pub struct Linearisation<'a> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
    margins: Margins<'a>,
    /// The weight on changing anything, which keeps a step where the linearisation holds.
    pub damping: f64,
    /// A factor on the reserves and margins.
    pub caution: f64,
    /// A factor on the price of breaking a limit.
    pub strictness: f64,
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
        Self {
            problem,
            scales,
            margins: Margins::new(problem),
            damping: 0.0,
            caution: 1.0,
            strictness: 1.0,
            cost: None,
        }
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
        let mut contacts = Contacts::new(rig, &self.problem.world, self.scales, self.problem.wishes.margin);
        let (mut residual, mut driven) = (Residual::default(), 0.0);
        program.reset(PRICE * self.damping * self.strictness);
        let (problem, scales, is_descending) = (self.problem, self.scales, self.cost.is_some());
        let mut rows = Inequalities { problem, scales, program, caution: self.caution, is_descending };
        let braking = problem.braking_distances();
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
            let distance = span.pace.distance();
            let is_hurried = driven < braking[0] || length - driven - distance < braking[1] * (1.0 - 1e-9) - 1e-9;
            rows.limit_command(stages, k, is_hurried);
            if k > 0 {
                rows.limit_state(stages, k);
            }

            let near = contacts.along(from, span, to);
            let obstacles = near.iter().map(|contact| {
                let along = driven + contact.u * distance;
                let [needed, wished] = self.margins.at(contact, [along, length - along], self.caution);
                let wished = if wished > contact.gap { wished.min(attainable(contact, near)) } else { wished };
                let slope = SVector::from_fn(|i, _| -contact.slope[i] / scales.length);
                (contact.u, Bound::of_margin(scales, needed - contact.gap, wished - needed), slope)
            });
            let hitches = rows.hitch_bounds(from, span, to, k + 1 == last);
            // Between two knots, a change is the blend of theirs, plus the bow that steering puts in.
            let bow = bow_per_steer::<X>(rig, from, span, to);
            for (u, bound, slope) in obstacles.chain(hitches) {
                residual.violation = residual.violation.max(bound.excess);
                let mut terms: SVector<f64, V> = stage.dynamics.tr_mul(&slope) * u;
                (0..X).for_each(|i| terms[i] += (1.0 - u) * slope[i]);
                terms[X + 1] += u * (1.0 - u) * slope.dot(&bow);
                let bound = Bound { excess: bound.excess + u * slope.dot(&defect), ..bound };
                rows.add(bound, terms.iter().copied().enumerate().filter(|term| term.1 != 0.0));
            }
            driven += distance;
            rows.program.push(stage);
        }
        rows.limit_goal(&stages.configs[last]);
        program.push(self.goal_stage(&stages.configs[last]));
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
        let steer = stages.configs[k].steer;
        stage.curvature[STEER] += 2.0 * cost.per_steer / unit * duration;
        stage.gradient[STEER] = 2.0 * cost.per_steer / unit * duration * steer;
        stage.gradient[X + 2] += cost.per_steer / unit * steer * steer;
        let smoothing = 2.0 * cost.per_steering_rate / unit / duration.max(0.3 * stages.nominal[k]);
        stage.curvature[X + 1] += smoothing;
        stage.gradient[X + 1] = smoothing * (stages.configs[k + 1].steer - stages.configs[k].steer);
    }

    /// Pins what the goal fixes.
    fn goal_stage<const X: usize, const V: usize>(&self, end: &Configuration) -> Stage<X, V> {
        let (slack, mut curvature) = (&self.problem.tolerance, SVector::<f64, V>::zeros());
        self.damp_state(end, 0.5, &mut curvature);
        curvature[SPEED] = PINNED / self.scales.speed.powi(2);
        let hitches = (HITCHES..X).map(|variable| (variable, slack.hitch_angle));
        for (variable, slack) in [(HEADING, slack.heading), (STEER, slack.steer)].into_iter().chain(hitches) {
            if slack < NO_TOLERANCE {
                curvature[variable] = PINNED;
            }
        }
        if slack.position < NO_TOLERANCE * self.scales.length {
            curvature.fixed_rows_mut::<2>(0).fill(PINNED / self.scales.length.powi(2));
        }
        Stage { dynamics: SMatrix::zeros(), defect: SVector::zeros(), curvature, gradient: SVector::zeros() }
    }
}
