//! The last steps for any changed trajectory: hitch angles, timing, sampling and verification.

use std::f64::consts::PI;
use std::ops::Range;

use super::answer::{Adjusted, AppliedMap};
use super::sample::{Control, Sample};
use super::setting::Setting;
use crate::affine::{Deformed, Warp, close_hitches};
use crate::error::Error;
use crate::geometry::angle_of;
use crate::problem::Tolerance;
use crate::scenario::{Blend, Deformation, GapSize, Join, Stats, Summary};
use crate::trajectory::knots::{distances, rows, states, subdivided, tow};
use crate::trajectory::{Arrival, Rows, retime};
use crate::vehicle::{Class, Gear, Knot, field};
use crate::verify::{Ends, Promise, verify_rows};

/// By what share fitting may slow down the part that may not change. Tuned.
const FITTING_DELAY: f64 = 0.02;
/// The least time in which wheels are turned at a standstill, so that rounding does not show as a rate.
const SHORTEST_TURN: f64 = 0.05;

/// A trajectory that may do as an answer.
pub struct Candidate {
    pub trajectory: Deformed,
    /// From the last knot that is fixed to the one that is to be in the state of `arrival`.
    pub free: Range<usize>,
    /// The path stays as it is up to this knot; only its timing is free.
    pub pinned: usize,
    pub arrival: Arrival,
    pub seam: Option<Seam>,
}

/// The knot at which a gap was closed, and how many steps of straight lie before and after it.
#[derive(Clone, Copy)]
pub struct Seam {
    pub knot: usize,
    pub straights: [usize; 2],
    pub gap: GapSize,
}

/// Why a candidate is no answer.
pub enum Refusal {
    /// It breaks a limit or hits something.
    Because(String),
    /// Its commands do not follow it closely enough. Finer knots may cure that.
    Inexact(String),
    /// Nothing else will do either.
    Fatal(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl From<&str> for Refusal {
    fn from(reason: &str) -> Self {
        Self::Because(reason.into())
    }
}

impl Candidate {
    /// One that may change after knot `first`, and ends in `arrival`.
    pub fn new(trajectory: Deformed, first: usize, arrival: Arrival) -> Self {
        Self { free: first..trajectory.last(), trajectory, pinned: first, arrival, seam: None }
    }

    /// The answer that this gives, if it passes the verifier.
    pub fn finish(mut self, setting: &Setting) -> Result<Adjusted, Refusal> {
        // What follows the arrival was given, and ends where it ends.
        let goal = if self.free.end == self.trajectory.last() { self.arrival.knot } else { *self.trajectory.end() };
        if setting.model.rig.tows() && !self.free.is_empty() {
            self.close_hitches(setting)?;
        }
        self.retime(setting)?;
        let (model, end) = (&setting.model, *self.trajectory.end());
        if model.steers_at_rest() && end.speed == 0.0 && (goal.steering - end.steering).abs() > 1e-10 {
            let needed = (goal.steering - end.steering).abs() / model.parameters.steering_rate;
            let t = end.t + needed.max(SHORTEST_TURN.min(setting.options.dt));
            self.trajectory.knots.push(model.kinematics.step(&end, &Knot { t, steering: goal.steering, ..end }));
        }
        let rows = self.verified(setting, &goal)?;
        Ok(self.answer(setting, &rows))
    }

    fn close_hitches(&mut self, setting: &Setting) -> Result<(), Refusal> {
        let Self { trajectory: Deformed { knots, untouched, fitted, bent, .. }, free, pinned, arrival, .. } = self;
        let changed = if *fitted { 0 } else { (*untouched).clamp(free.start, free.end) };
        tow(&setting.model.rig, &mut knots[changed.min(*pinned)..=*pinned]);
        let (part, changed) = (&mut knots[*pinned..=free.end], changed.saturating_sub(*pinned));
        let closed = close_hitches(&setting.model, part, changed, arrival, &setting.deadline);
        *bent |= closed.ok_or("no steering closes the hitch angles")?;
        Ok(())
    }

    fn retime(&mut self, setting: &Setting) -> Result<(), Refusal> {
        let Self { trajectory: Deformed { knots, fitted, retimed, .. }, free, .. } = self;
        // Fitting may have put a step of the fixed part a hair over a limit.
        let (from, fixed_until) = (if *fitted { 0 } else { free.start }, knots[free.start].t);
        let changed = retime(&setting.model, &mut knots[from..], free.end - from);
        *retimed |= changed.ok_or("no timing within the limits leads from the first speed to the last")?;
        if (knots[free.start].t - fixed_until).abs() > FITTING_DELAY * fixed_until {
            return Err("the part that may not change is too fast for the limits".into());
        }
        Ok(())
    }

    fn verified(&self, setting: &Setting, goal: &Knot) -> Result<Rows, Refusal> {
        let (model, start) = (&setting.model, setting.state(&setting.start)?);
        let states = subdivided(model, &states(model, &self.trajectory.knots, start), setting.options.dt)?;
        let heading = if self.arrival.turns_freely { 2.0 * PI } else { 0.0 };
        let tolerance = Tolerance { heading, hitch_angle: self.arrival.hitch_slack, ..Tolerance::default() };
        let ends = Ends { start, goal: model.kinematics.state_near(goal, &states[states.len() - 1].state), tolerance };
        let rows = rows(model, &setting.datum, states);
        let verdict = verify_rows(&setting.terms(), &ends, &rows, &setting.deadline)?;
        let Some(violation) = verdict.violations.first() else { return Ok(rows) };
        let reason = format!("{} at {:.2} s", violation.detail, rows.states[violation.sample].t);
        Err(match violation.promise {
            Promise::Step | Promise::Replay => Refusal::Inexact(reason),
            Promise::Continuity => Refusal::Because(format!("a rate would pass its limit: {reason}")),
            _ => Refusal::Because(reason),
        })
    }

    fn answer(&self, setting: &Setting, rows: &Rows) -> Adjusted {
        let (model, Deformed { knots, warps, method, bent, retimed, .. }) = (&setting.model, &self.trajectory);
        let is_planar = !model.layout.has(field::Z);
        let listed = |(knot, warp): &(usize, Warp)| AppliedMap::new(knots[*knot].t, warp, setting.origin(), is_planar);
        let (length, cusps) = (distances(knots)[knots.len() - 1], Gear::changes(knots.iter().map(|knot| knot.speed)));
        let elapsed = setting.deadline.elapsed_ms();
        Adjusted {
            trajectory: rows.states.iter().map(|state| Sample::new(model, state)).collect(),
            commands: rows.commands.iter().map(|held| Control::new(model, held)).collect(),
            summary: Summary { duration: self.trajectory.end().t, length, cusps, least_distance: None },
            joins: self.seam.iter().map(|seam| self.join(setting, seam)).collect(),
            stats: Stats { first_solution_ms: elapsed, total_ms: elapsed, ..Stats::default() },
            method: *method,
            deformations: warps.iter().map(listed).collect(),
            bent: *bent,
            retimed: *retimed,
            ..Adjusted::default()
        }
    }

    fn join(&self, setting: &Setting, &Seam { knot, straights: [before, after], gap }: &Seam) -> Join {
        let Deformed { knots, warps, .. } = &self.trajectory;
        let listed = |(knot, warp): &(usize, Warp)| {
            let (shear, point) = (warp.shear(), warp.line.position + setting.origin());
            Deformation {
                t: knots[*knot].t,
                x: point.x,
                y: point.y,
                heading: angle_of(shear.tangent),
                lambda: shear.lambda,
            }
        };
        let shears = warps.iter().rev().filter(|_| setting.model.layout.class == Class::Two);
        let straight = &knots[knot - before..=knot + after];
        let [from_speed, to_speed] = [0, before + after].map(|end| straight[end].speed.abs());
        let blend = Blend { length: distances(straight)[before + after], from_speed, to_speed };
        Join { t: knots[knot].t, gap, deformations: shears.map(listed).collect(), blend }
    }
}
