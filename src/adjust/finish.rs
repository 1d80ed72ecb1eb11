//! The last steps for any changed trajectory: hitch angles, timing, sampling and verification.

use std::f64::consts::PI;
use std::ops::Range;

use super::answer::Solver;
use super::setting::Setting;
use crate::affine::{Deformed, close_hitches};
use crate::error::Error;
use crate::limits;
use crate::problem::Tolerance;
use crate::scenario::{GapSize, Join};
use crate::trajectory::knots::{INSTANT, path_of, rows, shares, states, subdivided, tow};
use crate::trajectory::{Arrival, Rows, Zoned, retime};
use crate::vehicle::{Configuration, Fields, Knot, field};
use crate::verify::{Ends, Promise, distance_to_traffic, verify_rows};

/// By what share fitting may slow down the part that may not change. Tuned.
const FITTING_DELAY: f64 = 0.02;
/// The least time in which wheels are turned at a standstill, so that rounding does not show as a rate.
const SHORTEST_TURN: f64 = 0.05;
/// The least that is added to a stop, for the same reason.
const SHORTEST_PAUSE: f64 = 1e-3;
/// Into how many parts the steps beside a robot's nearest sample are cut, for its least distance.
const CLOSER_LOOK: f64 = 32.0;

/// A trajectory that may do as an answer.
pub struct Candidate {
    pub trajectory: Deformed,
    /// From the last knot that is fixed to the one that is to be in the state of `arrival`.
    pub free: Range<usize>,
    /// The path stays as it is up to this knot; only its timing is free.
    pub pinned: usize,
    pub arrival: Arrival,
    pub seam: Option<Seam>,
    /// What the optimiser or the planner made needs no more changes.
    pub solver: Solver,
    /// The planner's, if it made the trajectory.
    pub joins: Vec<Join>,
}

/// A candidate that has passed the verifier.
pub struct Admitted {
    pub candidate: Candidate,
    pub rows: Rows,
    pub least_distance: Option<f64>,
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
        Self {
            free: first..trajectory.last(),
            trajectory,
            pinned: first,
            arrival,
            seam: None,
            solver: Solver::Deformation,
            joins: Vec::new(),
        }
    }

    /// Closes the hitch angles, times it, and has it verified.
    pub fn finish(mut self, setting: &Setting) -> Result<Admitted, Refusal> {
        // What follows the arrival was given, and ends where it ends.
        let goal = if self.free.end == self.trajectory.last() { self.arrival.knot } else { *self.trajectory.end() };
        let is_deformed = self.solver == Solver::Deformation;
        if is_deformed && setting.model.rig.tows() && !self.free.is_empty() {
            self.close_hitches(setting)?;
        }
        if is_deformed || self.trajectory.fitted {
            self.retime(setting)?;
        }
        self.pause_at_cusps(setting.model.rig.limits.gear_change_time);
        self.smooth(setting).ok_or("no timing keeps the limit on jerk")?;
        let (model, end) = (&setting.model, *self.trajectory.end());
        if model.steers_at_rest() && end.speed == 0.0 && (goal.steering - end.steering).abs() > 1e-10 {
            let needed = (goal.steering - end.steering).abs()
                / model.parameters.steering_rate.min(setting.preferred_commands()[field::STEER]);
            let t = end.t + needed.max(SHORTEST_TURN.min(setting.options.dt));
            self.trajectory.knots.push(model.kinematics.step(&end, &Knot { t, steering: goal.steering, ..end }));
        }
        let rows = self.verified(setting, &goal)?;
        let least_distance = self.least_distance(setting, &rows)?;
        Ok(Admitted { candidate: self, rows, least_distance })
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
        let (model, fixed_until) = (&setting.model, knots[free.start].t);
        let limit = |ends: [&Fields; 2]| {
            if !setting.world.zones.limit_speed {
                return f64::INFINITY;
            }
            setting.world.speed_along(&model.rig, ends.map(|end| Configuration::of(&model.rig, end)).each_ref())
        };
        let zoned = Zoned { limit: &limit, yields: setting.recover };
        // Fitting may have put a step of the fixed part a hair over a limit.
        let wholly = if *fitted && free.start > 0 {
            retime(model, zoned, knots, free.end, &model.bounds.command)
        } else {
            Some(false)
        };
        let changed =
            wholly.zip(retime(model, zoned, &mut knots[free.start..], free.len(), &setting.preferred_commands()));
        *retimed |=
            changed.ok_or("no timing within the limits leads from the first speed to the last")? != (false, false);
        if (knots[free.start].t - fixed_until).abs() > FITTING_DELAY * fixed_until {
            return Err("the part that may not change is too fast for the limits".into());
        }
        Ok(())
    }

    /// Lengthens each stop between two gears to `pause`, unless it lies in the part that may not change.
    fn pause_at_cusps(&mut self, pause: f64) {
        let knots = &mut self.trajectory.knots;
        let moving: Vec<usize> = (0..knots.len()).filter(|&knot| pause > 0.0 && knots[knot].speed != 0.0).collect();
        for pair in moving.windows(2).rev().filter(|pair| pair[1] > self.free.start && pair[1] > pair[0] + 1) {
            let (departure, stop) = (pair[1] - 1, knots[pair[1] - 1]);
            let lacking = pause - (stop.t - knots[pair[0] + 1].t);
            if knots[pair[0]].speed * knots[pair[1]].speed > 0.0 || lacking < INSTANT {
                continue;
            }
            knots.insert(departure, stop);
            knots[pair[1]..].iter_mut().for_each(|knot| knot.t += lacking.max(SHORTEST_PAUSE));
            let warped = self.trajectory.warps.iter_mut().map(|(knot, _)| knot);
            let numbered = warped.chain([&mut self.free.end]).chain(self.seam.as_mut().map(|seam| &mut seam.knot));
            numbered.filter(|knot| **knot > departure).for_each(|knot| *knot += 1);
            for join in self.joins.iter_mut().filter(|join| join.t >= stop.t) {
                *join = join.clone().delayed(lacking);
            }
            self.trajectory.retimed = true;
        }
    }

    fn least_distance(&self, setting: &Setting, rows: &Rows) -> Result<Option<f64>, Error> {
        distance_to_traffic(&setting.terms(), rows, self.distance_to_obstacles(setting, rows)?, &setting.deadline)
    }

    /// A robot's is the least at its samples, and at points between the nearest one and its neighbours.
    fn distance_to_obstacles(&self, setting: &Setting, rows: &Rows) -> Result<Option<f64>, Error> {
        let Setting { model, world, datum, deadline, .. } = setting;
        if model.can_be_planned_for() {
            return world.least_distance(&model.rig, &path_of(&model.rig, &self.trajectory.knots), deadline);
        }
        let (states, mut least, mut nearest) = (&rows.states, limits::COORDINATE, None);
        let distance = |state: &Fields, least| {
            world.distance(&model.rig, &Configuration::of(&model.rig, &(state - datum.offset())), least)
        };
        for (index, at) in states.iter().enumerate() {
            deadline.check("measuring the least distance")?;
            let own = distance(&at.state, least);
            (least, nearest) = if own < least { (own, Some(index)) } else { (least, nearest) };
        }
        let Some(nearest) = nearest else { return Ok(None) };
        let around = states[nearest.saturating_sub(1)..].windows(2).take(2);
        let between = around.flat_map(|pair| {
            model.between(&pair[0].state, &pair[1].state, pair[1].t - pair[0].t, &shares(CLOSER_LOOK))
        });
        Ok(Some(between.fold(least, |least, state| distance(&state, least))))
    }

    fn verified(&self, setting: &Setting, goal: &Knot) -> Result<Rows, Refusal> {
        let (model, start) = (&setting.model, setting.state(&setting.start, setting.recover)?);
        let states = subdivided(model, &states(model, &self.trajectory.knots, start), setting.options.dt)?;
        let heading = if self.arrival.turns_freely { 2.0 * PI } else { 0.0 };
        let tolerance = Tolerance { heading, hitch_angle: self.arrival.hitch_slack, ..Tolerance::default() };
        let ends = Ends {
            stay: 0.0,
            start,
            start_accel: None,
            goal: model.kinematics.state_near(goal, &states[states.len() - 1].state),
            tolerance,
            approach: 0.0,
            gear: None,
            via: &[],
        };
        let rows = rows(model, &setting.datum, states);
        let verdict = verify_rows(&setting.terms(), &ends, &rows, &setting.deadline)?;
        let Some(violation) = verdict.violations.first() else { return Ok(rows) };
        let (detail, t) = (&violation.detail, rows.states[violation.sample].t);
        let reason = if detail.starts_with("at ") { detail.clone() } else { format!("{detail} at {t:.2} s") };
        Err(match violation.promise {
            Promise::Step | Promise::Replay => Refusal::Inexact(reason),
            Promise::Continuity => Refusal::Because(format!("a rate would pass its limit: {reason}")),
            _ => Refusal::Because(reason),
        })
    }
}
