//! The conditions on single states: at a stop, at a via point, on the approach and at the goal.
//!
//! What has a tolerance is fenced in. What has none already has its value, and is pinned there.

use std::f64::consts::{PI, TAU};

use super::model::{Bound, Model, Term};
use crate::geometry::{Vec2, direction, wrap};
use crate::optimise::interval::Interval;
use crate::optimise::program::Penalty;
use crate::optimise::scales::Scales;
use crate::optimise::stages::{NO_TOLERANCE, Stages, VIA_SHARE};
use crate::optimise::variables::{HEADING, HITCHES, SPEED, STEER, X, Y, sparse};
use crate::problem::Problem;

/// The weight that holds a variable where it is.
pub const PINNED: f64 = 1e8;
/// The price of the tolerance's reserve: when the first of it goes, and what comes on top by the last. An end at the
/// rim is missed after any error, which is worth a detour to avoid. Tuned.
const RIM_PRICES: [f64; 2] = [25.0, 50.0];
/// The price of each turning radius that the last run to a goal with a gear lacks. Tuned.
const SHORT_RUN: Penalty = Penalty { price: 30.0, stiffness: 0.0 };
/// A polygon with this many sides stands in for a disc.
const SIDES: usize = 16;

pub struct Ends<'a> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
}

impl<const W: usize> Term<W> for Ends<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        if stage.stages.is_stop(stage.k) {
            model.block.hessian[SPEED] += PINNED / self.scales.speed.powi(2);
        }
        if self.problem.rig.is_differential && stage.stages.is_waiting(stage.k) {
            model.block.hessian[STEER] += PINNED;
        }
        if self.problem.goal().gear.is_some() && stage.stages.is_cusp(stage.k) {
            self.leave_a_run(stage, model);
        }
        self.hold_stations(stage.stages, stage.k, model);
    }

    fn at_end(&mut self, stages: &Stages, model: &mut Model<W>) {
        model.block.hessian[SPEED] += PINNED / self.scales.speed.powi(2);
        self.hold_stations(stages, stages.len(), model);
        if stages.approach.is_some() {
            return;
        }
        let (end, goal, slack) =
            (&stages.configs[stages.len()], &self.problem.goal().end.config, self.problem.goal().tolerance);
        self.hold_position(end.frame.position - goal.frame.position, slack.position, model);
        self.hold_angle(HEADING, wrap(end.heading - goal.heading), slack.heading, model);
        self.hold_angle(STEER, end.steer - goal.steer, stages.last_turn_rate.map_or(slack.steer, |_| 0.0), model);
        for i in 0..self.problem.rig.trailers.len() {
            self.hold_angle(HITCHES + i, end.hitches[i] - goal.hitches[i], slack.hitch_angle, model);
        }
    }
}

impl Ends<'_> {
    /// Keeps knot `k` at its via point, or on a row or the approach.
    fn hold_stations<const W: usize>(&self, stages: &Stages, k: usize, model: &mut Model<W>) {
        for via in stages.vias_at(k) {
            self.hold_position(stages.configs[k].frame.position - via.position, VIA_SHARE * via.radius, model);
            if via.heading.is_some() {
                self.hold_angle(HEADING, 0.0, 0.0, model);
            }
            for (i, &angle) in stages.configs[k].hitches.iter().enumerate().take(self.problem.rig.trailers.len()) {
                self.hold_angle(HITCHES + i, angle, via.hitch_angle, model);
            }
        }
        if k > 0 && stages.is_straight(k) {
            self.hold_angle(STEER, 0.0, 0.0, model);
        }
        if let Some((first, _)) = stages.approach.as_ref().filter(|_| stages.is_approaching(k)) {
            self.hold_angle(STEER, 0.0, 0.0, model);
            if k == *first || k == stages.len() {
                self.hold_position(Vec2::zeros(), 0.0, model);
                for angle in [HEADING].into_iter().chain(HITCHES..HITCHES + self.problem.rig.trailers.len()) {
                    self.hold_angle(angle, 0.0, 0.0, model);
                }
            }
        }
    }

    /// Keeps the last cusp away from a goal with a gear, which would otherwise be met by a hair's move.
    fn leave_a_run<const W: usize>(&self, stage: &Interval<W>, model: &mut Model<W>) {
        let (stages, least) = (stage.stages, self.problem.least_run());
        let way = stages.configs[stages.len()].frame.position - stage.from.frame.position;
        if way.norm() < 3.0 * least && stages.gears[stage.k..].iter().all(|&gear| gear == stage.gear) {
            let ahead = stage.gear.sign() * stage.from.frame.direction / self.scales.length;
            model.soft_constraint(
                least / self.scales.length - way.dot(&ahead),
                sparse([(X, ahead.x), (Y, ahead.y)]),
                SHORT_RUN,
            );
        }
    }

    /// Keeps an angle, which is off by `error`, within `slack`.
    fn hold_angle<const W: usize>(&self, variable: usize, error: f64, slack: f64, model: &mut Model<W>) {
        if slack < NO_TOLERANCE {
            model.block.hessian[variable] += PINNED;
        } else if slack < PI {
            for sign in [1.0, -1.0] {
                model.bound(self.rim(sign * error - 0.99 * slack, slack), sparse([(variable, sign)]));
            }
        }
    }

    /// Keeps a position, which is off by `error`, within a disc.
    fn hold_position<const W: usize>(&self, error: Vec2, radius: f64, model: &mut Model<W>) {
        let radius = radius / self.scales.length;
        if radius < NO_TOLERANCE {
            [X, Y].into_iter().for_each(|axis| model.block.hessian[axis] += PINNED / self.scales.length.powi(2));
            return;
        }
        let inner = radius * 0.995 * (PI / SIDES as f64).cos();
        for side in 0..SIDES {
            let normal = direction(TAU * side as f64 / SIDES as f64) / self.scales.length;
            model.bound(self.rim(normal.dot(&error) - inner, inner), sparse([(X, normal.x), (Y, normal.y)]));
        }
    }

    fn rim(&self, excess: f64, slack: f64) -> Bound {
        let inset = self.problem.soft.reserve.tolerance * slack;
        Bound {
            excess,
            give: 0.0,
            inset,
            penalty: Penalty { price: RIM_PRICES[0], stiffness: RIM_PRICES[1] / inset.max(1e-3) },
        }
    }
}
