//! Keeping clear of things that move, in place and in time.

use super::model::{Bound, Model, Term};
use super::obstacles::MARGIN_PRICES;
use crate::optimise::contacts::gap_slope;
use crate::optimise::interval::Interval;
use crate::optimise::passes::{Pass, Passes};
use crate::optimise::program::Penalty;
use crate::optimise::scales::Scales;
use crate::optimise::stages::Stages;
use crate::optimise::variables::Vector;
use crate::problem::Problem;
use crate::vehicle::{Pace, Span};
use crate::world::Lookout;

// Tuned, on crowds and on passing in lanes.
/// The room that is kept for the weld, in widths of the car: as a rule, and where that is very dear.
const ROOM: [f64; 2] = [0.015, 0.002];
/// The same in time, in the vehicle's unit.
const TIME: f64 = 0.02;
/// The most that is preferred, for the sake of time, in multiples of the margin from what moves.
const MOST_LEEWAY: f64 = 2.0;
/// The room that is asked for with each metre away from an end that has less.
const OPENING: f64 = 0.02;

pub struct Traffic<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    passes: Passes<'a>,
    /// The variable that holds the time.
    clock: usize,
    /// When the next stage begins.
    now: f64,
    may_give: bool,
}

impl<'a> Traffic<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales, lookout: Lookout<'a>, clock: usize, may_give: bool) -> Self {
        Self { problem, scales, passes: Passes::new(lookout, scales, &problem.soft), clock, now: 0.0, may_give }
    }

    /// The bound on a pass that is so far from the start and from the goal, and the slope of its excess by the state.
    fn bound<const W: usize>(&self, pass: &Pass, from_ends: [f64; 2], caution: f64) -> (Bound, Vector<W>) {
        let (Problem { rig, soft, start, .. }, goal, scale) =
            (self.problem, &self.problem.goal().end, 1.0 / self.scales.length);
        let late = self.passes.lookout.lateness_at(pass.t) * (-pass.rate).max(0.0);
        let spare = (TIME * caution * self.scales.time).min(0.1 * pass.t) * pass.rate.abs();
        let mut needed = ROOM[0] * caution * rig.width() + spare + late;
        let mut preferred =
            soft.traffic_margin + (soft.leeway * pass.rate.abs()).min(MOST_LEEWAY * soft.traffic_margin);
        // Nothing can be done about the start, or about what stays beside the goal.
        let ends = [(start, Some(pass.t)), (goal, pass.stays.then_some(0.0))];
        for ((end, time), distance) in ends.into_iter().zip(from_ends) {
            let Some(opened) = time.map(|time| OPENING * (distance + self.scales.speed * time)) else { continue };
            if opened < needed.max(preferred) {
                let room = self.passes.gap_at(pass, &end.config).max(0.0);
                (needed, preferred) = (needed.min(0.8 * room + opened), preferred.min(room + 5.0 * opened));
            }
        }
        let least = needed.min(ROOM[1] * caution * caution * rig.width() + spare);
        let (excess, inset) = ((needed - pass.gap) * scale, (preferred - needed) * scale);
        let penalty = Penalty { price: MARGIN_PRICES[0], stiffness: MARGIN_PRICES[1] / inset.max(1e-3) };
        let mut slope: Vector<W> = gap_slope(rig, self.passes.placements(pass), pass.body, pass.point, pass.away);
        slope[self.clock] = pass.rate;
        (
            Bound { excess, give: if self.may_give { (needed - least) * scale } else { 0.0 }, inset, penalty },
            slope * -scale,
        )
    }
}

impl<const W: usize> Term<W> for Traffic<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        let began = if stage.k == 0 { 0.0 } else { self.now };
        self.now = began + stage.duration;
        self.passes.along(&stage.from, stage.span, &stage.to, [began, self.now]);
        for pass in self.passes.found() {
            let distance = stage.span.pace.distance();
            let from_ends = [stage.distances[0] + pass.u * distance, stage.distances[1] + (1.0 - pass.u) * distance];
            let (bound, slope) = self.bound(pass, from_ends, model.caution);
            model.bound_along(stage, pass.u, bound, &slope);
        }
    }

    fn at_end(&mut self, stages: &Stages, model: &mut Model<W>) {
        let (end, stay) = (&stages.configs[stages.len()], self.problem.goal().stay);
        if stay > 0.0 {
            self.passes.along(end, Span { pace: Pace::STILL, steer: end.steer }, end, [self.now, self.now + stay]);
            // What passes by in the middle of the stay does so whenever that begins.
            for pass in self.passes.found().iter().filter(|pass| pass.u % 1.0 == 0.0 || pass.gap > 0.0) {
                let (bound, slope) = self.bound(pass, [f64::INFINITY, 0.0], model.caution);
                let bound = if pass.u % 1.0 == 0.0 {
                    bound
                } else {
                    Bound { excess: -pass.gap / self.scales.length, inset: 0.0, ..bound }
                };
                model.violation = model.violation.max(bound.excess - bound.give);
                model.bound(bound, slope);
            }
        }
    }
}
