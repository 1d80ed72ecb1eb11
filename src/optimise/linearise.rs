//! Turning the stages as they stand into a quadratic program for their next change.
//!
//! A stage's command is its change of speed, its change of steering and its duration, in which the
//! limits on acceleration and steering rate are linear. Costs are in the vehicle's unit of time.

use nalgebra::{SMatrix, SVector};

use super::contacts::Contacts;
use super::cost::Cost;
use super::dynamics::{bow_per_steer, dynamics, geometry};
use super::ground::survey;
use super::inequalities::{Bound, Inequalities};
use super::program::{Penalty, Program, Stage};
use super::room::{Margins, attainable};
use super::scales::Scales;
use super::sensitivity::damp;
use super::stages::{HEADING, HITCHES, NO_TOLERANCE, SPEED, STEER, Stages, is_point};
use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::vehicle::Configuration;

// All of these are tuned, on parking and docking problems.
/// The weight that holds a variable where it is.
const PINNED: f64 = 1e8;
/// What breaking an inequality costs, as a multiple of the damping: as a rule, and when strict.
const PRICES: [f64; 2] = [50.0, 1_000.0];
/// The share of the usual room from obstacles that is kept when strict.
const STRICT_ROOM: f64 = 0.1;

pub struct Linearisation<'a> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
    margins: Margins<'a>,
    /// The weight on changing anything, which keeps a step where the linearisation holds.
    pub damping: f64,
    /// A factor on the reserves and margins.
    pub caution: f64,
    pub is_strict: bool,
    /// None asks only for feasibility.
    pub cost: Option<Cost>,
    /// How many times dearer its ground makes the whole path.
    pub dearness: f64,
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
            is_strict: false,
            cost: None,
            dearness: 1.0,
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
        program.reset(PRICES[usize::from(self.is_strict)] * self.damping);
        let (problem, scales, is_descending) = (self.problem, self.scales, self.cost.is_some());
        let mut rows = Inequalities { problem, scales, program, caution: self.caution, is_descending };
        let room = self.caution * if self.is_strict { STRICT_ROOM } else { 1.0 };
        let (braking, mut last_toll) = (problem.braking_distances(), 0.0);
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
            if !rig.limits.steers_dry() {
                residual.violation = residual.violation.max(rows.limit_steering_per_metre(stages, k));
            }
            self.hold_stations(stages, k, &mut stage.curvature, &mut rows);
            // Between two knots, a change is the blend of theirs, plus the bow that steering puts in.
            let (bow, dynamics) = (bow_per_steer::<X>(rig, from, span, to), stage.dynamics);
            let terms_at = |u: f64, slope: &SVector<f64, X>| {
                let mut terms: SVector<f64, V> = dynamics.tr_mul(slope) * u;
                (0..X).for_each(|i| terms[i] += (1.0 - u) * slope[i]);
                terms[X + 1] += u * (1.0 - u) * slope.dot(&bow);
                terms
            };
            if is_descending && !problem.world.is_plain() {
                last_toll = self.add_ground(stages, k, last_toll, &mut stage, rows.program, terms_at);
            }

            let near = if stages.is_approaching(k) { &[] } else { contacts.along(from, span, to) };
            let obstacles = near.iter().map(|contact| {
                let along = driven + contact.u * distance;
                let [needed, wished] = self.margins.at(contact, [along, length - along], room);
                let wished = if wished > contact.gap { wished.min(attainable(contact, near)) } else { wished };
                let slope = SVector::from_fn(|i, _| -contact.slope[i] / scales.length);
                (contact.u, Bound::of_margin(scales, needed - contact.gap, wished - needed), slope)
            });
            let hitches = rows.hitch_bounds(from, span, to, k + 1 == last);
            for (u, bound, slope) in obstacles.chain(hitches) {
                residual.violation = residual.violation.max(bound.excess);
                let bound = Bound { excess: bound.excess + u * slope.dot(&defect), ..bound };
                rows.add(bound, terms_at(u, &slope).iter().copied().enumerate().filter(|term| term.1 != 0.0));
            }
            driven += distance;
            rows.program.push(stage);
        }
        if stages.approach.is_none() {
            rows.limit_goal(&stages.configs[last]);
        }
        let mut goal = self.goal_stage(&stages.configs[last]);
        self.hold_stations(stages, last, &mut goal.curvature, &mut rows);
        program.push(goal);
        Some(residual)
    }

    /// Keeps knot `k` at its via point, or on the approach.
    fn hold_stations<const X: usize, const V: usize>(
        &self,
        stages: &Stages,
        k: usize,
        curvature: &mut SVector<f64, V>,
        rows: &mut Inequalities<X, V>,
    ) {
        let in_place = PINNED / self.scales.length.powi(2);
        for (_, via) in stages.vias.iter().filter(|(knot, _)| *knot == k) {
            rows.limit_position(stages.configs[k].frame.position - via.position, via.radius);
            if is_point(via, self.scales) {
                curvature.fixed_rows_mut::<2>(0).fill(in_place);
            }
            if via.heading.is_some() {
                curvature[HEADING] = PINNED;
            }
        }
        if let Some((first, _)) = stages.approach.as_ref().filter(|_| stages.is_approaching(k)) {
            curvature[STEER] = PINNED;
            if k == *first || k == stages.len() {
                curvature.fixed_rows_mut::<2>(0).fill(in_place);
                [HEADING].into_iter().chain(HITCHES..X).for_each(|angle| curvature[angle] = PINNED);
            }
        }
    }

    /// The seconds in a unit of cost. A high price on reversing, or on the ground, must not swamp the damping.
    fn unit(&self) -> f64 {
        self.scales.time * (self.problem.penalties.reverse.max(1.0) * self.dearness).sqrt()
    }

    /// Charges stage `k` for its ground. Returns the cost of a metre of it; `before` is that of the stage before.
    fn add_ground<const X: usize, const V: usize>(
        &self,
        stages: &Stages,
        k: usize,
        before: f64,
        stage: &mut Stage<X, V>,
        program: &mut Program<X, V>,
        terms_at: impl Fn(f64, &SVector<f64, X>) -> SVector<f64, V>,
    ) -> f64 {
        let (gear, from) = (stages.gears[k], &stages.configs[k]);
        let unit = self.unit() / self.cost.map_or(1.0, |cost| cost.per_second(gear));
        let (toll, stretches) =
            survey(self.problem, self.scales, (from, stages.span(k), &stages.configs[k + 1]), gear, unit);
        charge_distance(stages, k, toll / unit, stage);
        if !stages.is_cusp(k) {
            // Sliding a knot along the path hands ground from one stage to the other, and gains nothing.
            let mut of_position = stage.gradient.fixed_rows_mut::<2>(0);
            of_position += (toll / unit - before) * gear.sign() * from.frame.direction;
        }
        for stretch in stretches {
            let left = SVector::from_fn(|i, _| stretch.left.get(i).map_or(0.0, |part| part / self.scales.length));
            let terms = terms_at(stretch.u, &left);
            stage.gradient += stretch.slope * terms;
            for kink in stretch.kinks {
                let terms = terms.iter().map(|term| kink.side * term).enumerate();
                program.wish(-kink.side * kink.offset, terms, Penalty { price: kink.price, stiffness: 1e-3 });
            }
        }
        toll / unit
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
        let unit = self.unit();
        let per_second = self.cost.map_or(1.0, |cost| cost.per_second(gear)) / unit;
        self.damp_state(&stages.configs[k], stages.nominal[k] / scales.time, &mut stage.curvature);
        stage.curvature[X] = 0.1 * stage.curvature[SPEED];
        stage.curvature[X + 1] = 0.1 * stage.curvature[STEER];
        stage.curvature[X + 2] = self.damping * per_second.max(1.0 / scales.time) / stages.nominal[k];
        if self.is_strict {
            damp::<X, V>(&self.problem.rig, scales, stages, k, &mut stage.curvature);
        }
        if stages.is_cusp(k) {
            stage.curvature[SPEED] = PINNED / scales.speed.powi(2);
        }
        let Some(cost) = self.cost else { return };
        stage.gradient[X + 2] = per_second;
        charge_distance(stages, k, cost.per_metre / unit, stage);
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

fn charge_distance<const X: usize, const V: usize>(stages: &Stages, k: usize, per_metre: f64, stage: &mut Stage<X, V>) {
    let (signed, duration) = (stages.gears[k].sign() * per_metre, stages.durations[k]);
    stage.gradient[SPEED] += signed * duration;
    stage.gradient[X] += signed * duration / 2.0;
    stage.gradient[X + 2] += signed * (stages.speeds[k] + stages.speeds[k + 1]) / 2.0;
}
