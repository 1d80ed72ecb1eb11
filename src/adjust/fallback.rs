//! The optimiser and the planner, for where deformation gives no answer.

use std::sync::Arc;

use super::answer::Solver;
use super::finish::{Admitted, Candidate, Refusal, Seam};
use super::region::Region;
use super::setting::Setting;
use super::smooth::accel_before;
use crate::affine::Deformed;
use crate::error::Result;
use crate::geometry::{Aabb, Vec2, unwrap};
use crate::optimise::{Optimiser, SoftViolation, SolverOptions};
use crate::planner::finish;
use crate::problem::{End, Goals, Hint, Problem, Via};
use crate::requests::plan_problem;
use crate::scenario::request::Site;
use crate::scenario::{self, Bounds, Goal, Start};
use crate::trajectory::knots::{append, distances, path_of};
use crate::trajectory::{Arrival, State};
use crate::vehicle::{Configuration, Knot};
use crate::world::World;

/// The share of the time limit that planning may use. The rest is for verifying the whole.
const PLANNING: f64 = 0.9;

pub struct Fallback<'a> {
    setting: &'a Setting<'a>,
    /// Its start and goal stand for nothing.
    problem: Problem,
}

impl<'a> Fallback<'a> {
    /// None for a vehicle that the planner does not know.
    pub fn new(setting: &'a Setting<'a>) -> Result<Option<Self>> {
        let Setting { model, world, datum, options, .. } = setting;
        if !model.can_be_planned_for() {
            return Ok(None);
        }
        let site = Site { rig: model.rig.clone(), world: Arc::clone(world), origin: datum.origin };
        let problem =
            site.problem(&Start::default(), &Goal::default().to_goal(&site.rig, datum.origin, 0)?, options)?;
        Ok(Some(Self {
            setting,
            problem: Problem { world: Arc::clone(world), datum: *datum, recover: setting.recover, ..problem },
        }))
    }

    fn end_at(&self, knot: &Knot) -> End {
        End::of(&self.problem.rig, &knot.configuration(), knot.speed)
    }

    fn knots(&self, states: &[State]) -> Vec<Knot> {
        let Problem { datum, rig, .. } = &self.problem;
        states.iter().map(|state| Knot::of(state.t, state.speed, &datum.configuration(rig, state))).collect()
    }

    /// How much of the margin and of the reserve these knots give up, beyond what their ends force them to.
    pub fn soft_violation(&self, knots: &[Knot]) -> SoftViolation {
        if self.problem.soft.are_none() {
            return SoftViolation::default();
        }
        let [start, goal] = [0, knots.len() - 1].map(|end| self.end_at(&knots[end]));
        SoftViolation::of_path(
            &Problem { start, goals: Goals::at(goal), epoch: None, ..self.problem.clone() },
            &path_of(&self.problem.rig, knots),
        )
    }

    /// Replaces the free knots by a path nearby that closes the hitch angles and clears the world,
    /// driven as fast as the limits allow.
    pub fn restore_feasibility(
        &self,
        Candidate { trajectory, free, arrival, seam, .. }: Candidate,
    ) -> Option<Candidate> {
        let (rig, old, deadline) =
            (&self.problem.rig, &trajectory.knots[free.start..=free.end], &self.setting.deadline);
        let (mut guess, wanted) = (path_of(rig, old), self.end_at(&arrival.knot));
        let heading =
            if arrival.turns_freely { guess.end().heading } else { unwrap(wanted.config.heading, guess.end().heading) };
        let Configuration { frame, steer, hitches, .. } = wanted.config;
        let steer = if rig.is_differential && wanted.speed == 0.0 { guess.end().steer } else { steer };
        guess.knots[guess.paces.len()] = rig.configuration(frame.position, heading, steer, hitches);
        guess.tow(rig);
        let goal = End { config: *guess.end(), ..wanted };
        let start_accel = accel_before(&rig.limits, &trajectory.knots[..=free.start], old);
        let problem = Problem {
            start: self.end_at(&old[0]),
            start_accel,
            goals: Goals::at(goal),
            epoch: Some(old[0].t),
            ..self.problem.clone()
        };
        let timed = Optimiser::new(&problem, deadline.clone()).optimise(&guess, SolverOptions::RESTORE)?;
        let new = self.knots(&finish(&problem, &timed, deadline).ok()??.trajectory.states);

        // What was recorded of a knot now holds for the one that is as far along.
        let (before, after) = (distances(old), distances(&new));
        let moved = |knot: usize| {
            let share = before[knot.saturating_sub(free.start).min(old.len() - 1)] / before[old.len() - 1];
            free.start + after.partition_point(|&at| at < share * after[new.len() - 1]).min(new.len() - 1)
        };
        let mut restored = Deformed { bent: true, retimed: true, ..trajectory.until(free.start) };
        restored.warps.iter_mut().for_each(|(knot, _)| *knot = moved(*knot));
        append(&mut restored.knots, &new);
        let seam = seam.map(|seam| Seam { knot: moved(seam.knot), straights: [0; 2], ..seam });
        Some(Candidate {
            seam,
            solver: Solver::Optimiser,
            ..followed_by(restored, free.start, arrival, &trajectory.knots[free.end..])
        })
    }

    /// The trajectory, the planner's way on through `via` to the goal, and then the `rest`, if there is any.
    /// The planner tries the manoeuvre of the `hint` first, if there is one.
    pub fn plan_on(
        &self,
        mut trajectory: Deformed,
        via: &[Via],
        goal: Region,
        rest: &[Knot],
        hint: &[Knot],
    ) -> Result<Option<Admitted>> {
        let (first, from) = (trajectory.last(), *trajectory.end());
        let hinted: Vec<_> = hint.iter().map(|knot| ([knot.t, knot.speed], knot.configuration())).collect();
        let problem = Problem {
            world: self.bounded_world(via.iter().map(|via| via.position).chain([goal.centre.line.position.xy()]))?,
            start: self.end_at(&from),
            start_accel: accel_before(&self.problem.rig.limits, &trajectory.knots, hint),
            goals: Goals::near(self.end_at(&goal.centre), goal.tolerance),
            via: via.into(),
            epoch: Some(from.t),
            previous: Hint::of_states(&self.problem.rig, &hinted).map(Arc::new),
            ..self.problem.clone()
        };
        let plan =
            plan_problem(&problem, &self.setting.deadline.limited_to(PLANNING * self.setting.options.time_limit))?;
        append(&mut trajectory.knots, &self.knots(&plan.trajectory));
        let joins = plan.joins.into_iter().map(|join| join.delayed(from.t)).collect();
        // The planner has verified that this is within the goal's tolerance.
        let arrival = Arrival::exactly(*trajectory.end());
        let planned = followed_by(Deformed { retimed: true, ..trajectory }, first, arrival, rest);
        match (Candidate { solver: Solver::Planner, joins, ..planned }).finish(self.setting) {
            Ok(admitted) => Ok(Some(admitted)),
            Err(Refusal::Fatal(error)) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// The planner needs bounds. A world without them gets some, wide of the whole trajectory.
    fn bounded_world(&self, places: impl Iterator<Item = Vec2>) -> Result<Arc<World>> {
        let Setting { model, world, datum, spec, samples, start, deadline, .. } = self.setting;
        if !world.fences.is_empty() {
            return Ok(Arc::clone(world));
        }
        let given = samples.iter().chain([start]).map(|sample| Vec2::new(sample.x, sample.y));
        let around = Aabb::around(given.chain(places.map(|place| place + datum.origin)));
        let reach = model.parameters.radius + model.rig.bodies[0].radius + model.rig.towed_length();
        let Aabb { min, max } = around.grown(4.0 * reach + around.size().max() / 2.0);
        let spec = scenario::World { bounds: Some(Bounds::new(min.into(), max.into())), ..(*spec).clone() };
        let mut bounded = spec.to_world(datum.origin, deadline)?;
        bounded.zones = Arc::clone(&world.zones);
        Ok(Arc::new(bounded))
    }
}

/// A trajectory that was changed after knot `first` to end in `arrival`, and the `rest` from there.
fn followed_by(trajectory: Deformed, first: usize, arrival: Arrival, rest: &[Knot]) -> Candidate {
    let mut candidate = Candidate::new(trajectory, first, arrival);
    if rest.len() > 1 {
        append(&mut candidate.trajectory.knots, rest);
    }
    candidate
}
