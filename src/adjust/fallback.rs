//! The optimiser and the planner, for where deformation gives no answer.

use std::f64::consts::PI;
use std::sync::Arc;

use super::answer::{Adjusted, AppliedMap, Solver};
use super::finish::{Candidate, Refusal, Seam};
use super::setting::{Setting, not_correctable};
use crate::affine::{Deformed, Warp};
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Aabb, Shear, Vec2, Vec3, direction, unwrap};
use crate::optimise::{Optimiser, Recipe};
use crate::planner::finish;
use crate::problem::{End, Problem, Tolerance};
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

fn end_at(knot: &Knot) -> End {
    End { config: knot.configuration(), speed: knot.speed }
}

impl<'a> Fallback<'a> {
    /// None for a vehicle that the planner does not know.
    pub fn new(setting: &'a Setting<'a>) -> Result<Option<Self>> {
        let Setting { model, world, datum, options, .. } = setting;
        if !model.can_be_planned_for() {
            return Ok(None);
        }
        let site = Site { rig: model.rig.clone(), world: Arc::clone(world), origin: datum.origin };
        let problem = site.problem(&Start::default(), &Goal::default(), options)?;
        Ok(Some(Self { setting, problem: Problem { datum: *datum, ..problem } }))
    }

    fn knots(&self, states: &[State]) -> Vec<Knot> {
        let Problem { datum, rig, .. } = &self.problem;
        states.iter().map(|state| Knot::of(state.t, state.speed, &datum.configuration(rig, state))).collect()
    }

    /// Replaces the free knots by a path nearby that closes the hitch angles and clears the world,
    /// driven as fast as the limits allow.
    pub fn restore_feasibility(
        &self,
        Candidate { trajectory, free, arrival, seam, .. }: Candidate,
    ) -> Option<Candidate> {
        let (rig, old, deadline) =
            (&self.problem.rig, &trajectory.knots[free.start..=free.end], &self.setting.deadline);
        let (mut guess, wanted) = (path_of(old), arrival.knot.configuration());
        let heading =
            if arrival.turns_freely { guess.end().heading } else { unwrap(wanted.heading, guess.end().heading) };
        guess.knots[old.len() - 1] = rig.configuration(wanted.frame.position, heading, wanted.steer, wanted.hitches);
        guess.tow(rig);
        let goal = End { config: *guess.end(), speed: arrival.knot.speed };
        let problem = Problem { start: end_at(&old[0]), goal, ..self.problem.clone() };
        let path = Optimiser::new(&problem, deadline.clone()).optimise(&guess, Recipe::RESTORE)?;
        let new = self.knots(&finish(&problem, path, deadline).ok()??.trajectory.states);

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
        Some(Candidate { seam, ..settled(restored, arrival, &trajectory.knots[free.end..]) })
    }

    /// The trajectory, the planner's way on through the arrivals, and then `rest`. It stops at all but the last.
    pub fn plan_on(&self, mut trajectory: Deformed, arrivals: &[Arrival], rest: &[Knot]) -> Result<Option<Adjusted>> {
        let (world, deadline, mut joins) = (self.bounded_world(arrivals)?, &self.setting.deadline, Vec::new());
        for (leg, arrival) in arrivals.iter().enumerate() {
            let (from, legs_left, world) = (*trajectory.end(), arrivals.len() - leg, Arc::clone(&world));
            let mut problem =
                Problem { world, start: end_at(&from), goal: end_at(&arrival.knot), ..self.problem.clone() };
            if legs_left > 1 {
                let config = Configuration {
                    frame: arrival.knot.line.frame(),
                    heading: arrival.knot.attitude,
                    ..Configuration::default()
                };
                problem.goal = End { config, speed: 0.0 };
                problem.tolerance =
                    Tolerance { heading: if arrival.turns_freely { PI } else { 0.0 }, ..problem.tolerance };
            }
            let now = deadline.elapsed().as_secs_f64();
            let share = (PLANNING * self.setting.options.time_limit - now).max(0.0) / legs_left as f64;
            let plan = plan_problem(&problem, &deadline.limited_to(now + share)).map_err(explain)?;
            append(&mut trajectory.knots, &self.knots(&plan.trajectory));
            for mut join in plan.joins {
                join.t += from.t;
                join.deformations.iter_mut().for_each(|deformation| deformation.t += from.t);
                joins.push(join);
            }
        }
        let listed = joins.iter().flat_map(|join| join.deformations.iter().rev()).map(|at| {
            let shear = Shear { point: Vec2::new(at.x, at.y), tangent: direction(at.heading), lambda: at.lambda };
            AppliedMap::new(at.t, &Warp::from(shear), Vec3::zeros(), true)
        });
        let deformations = listed.collect();
        match settled(trajectory, arrivals[arrivals.len() - 1], rest).finish(self.setting) {
            Ok(answer) => Ok(Some(Adjusted { solver: Solver::Planner, retimed: true, deformations, joins, ..answer })),
            Err(Refusal::Fatal(error)) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// The planner needs bounds. A world without them gets some, wide of the whole trajectory.
    fn bounded_world(&self, arrivals: &[Arrival]) -> Result<Arc<World>> {
        let Setting { model, world, datum, spec, samples, deadline, .. } = self.setting;
        if !world.fences.is_empty() {
            return Ok(Arc::clone(world));
        }
        let given = samples.iter().map(|sample| Vec2::new(sample.x, sample.y));
        let around = Aabb::around(given.chain(arrivals.iter().map(|at| at.knot.line.position.xy() + datum.origin)));
        let reach = model.parameters.radius + model.rig.bodies[0].radius + model.rig.towed_length();
        let Aabb { min, max } = around.grown(4.0 * reach + around.size().max() / 2.0);
        let spec = scenario::World { bounds: Some(Bounds::new(min.into(), max.into())), ..(*spec).clone() };
        spec.to_world(datum.origin, deadline).map(Arc::new)
    }
}

/// A trajectory that is at its arrival and needs no more changes, followed by the `rest` from there.
fn settled(mut trajectory: Deformed, arrival: Arrival, rest: &[Knot]) -> Candidate {
    let end = trajectory.last();
    if rest.len() > 1 {
        append(&mut trajectory.knots, rest);
    }
    Candidate { free: end..end, ..Candidate::new(trajectory, end, arrival) }
}

fn explain(error: Error) -> Error {
    match error.code {
        ErrorCode::TimeLimitReached | ErrorCode::TooLarge => error,
        _ => not_correctable(format!("no deformation repairs the trajectory, and the planner says: {}", error.detail)),
    }
}
