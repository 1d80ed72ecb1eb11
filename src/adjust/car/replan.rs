//! The planner, as the fall-back where no deformation repairs a trajectory.

use std::f64::consts::PI;
use std::sync::Arc;

use super::{Car, CarKnot};
use crate::adjust::course::{Goal, Knot};
use crate::adjust::job::not_correctable;
use crate::adjust::mover::Replanned;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Aabb, Vec2};
use crate::problem::{End, Problem, Tolerance};
use crate::requests::plan_problem;
use crate::scenario::Join;
use crate::scenario::world::{Bounds, WorldSpec};
use crate::vehicle::Configuration;
use crate::world::World;

/// The share of the time limit that planning may use. The rest is for verifying the whole.
const PLANNING: f64 = 0.9;

impl Car<'_> {
    /// Plans one leg to each goal. The vehicle stops at all but the last.
    pub(super) fn plan_through(
        &self,
        from: &CarKnot,
        goals: &[Goal<Configuration>],
    ) -> Result<Replanned<Configuration>> {
        let world = self.bounded_world(goals)?;
        let (mut knots, mut joins) = (vec![Knot { t: 0.0, ..*from }], Vec::new());
        for (leg, goal) in goals.iter().enumerate() {
            let (start, legs_left) = (knots[knots.len() - 1], goals.len() - leg);
            let mut problem = Problem {
                world: Arc::clone(&world),
                start: End { config: start.shape, speed: start.speed },
                goal: End { config: goal.knot.shape, speed: goal.knot.speed },
                ..self.problem.clone()
            };
            if legs_left > 1 {
                let config = Configuration { hitches: Default::default(), ..self.rig().steered(&goal.knot.shape, 0.0) };
                problem.goal = End { config, speed: 0.0 };
                problem.tolerance =
                    Tolerance { heading: if goal.turns_freely { PI } else { 0.0 }, ..problem.tolerance };
            }
            let now = self.deadline.elapsed().as_secs_f64();
            let share = (PLANNING * self.setting.options.time_limit - now).max(0.0) / legs_left as f64;
            let plan = plan_problem(&problem, &self.deadline.limited_to(now + share)).map_err(explain)?;
            knots.extend(plan.trajectory[1..].iter().map(|state| self.knot(state, start.t)));
            joins.extend(plan.joins.into_iter().map(|join| delayed(join, start.t + from.t)));
        }
        Ok((knots, joins))
    }

    /// The planner needs bounds. A world without them gets some, wide of the whole trajectory.
    fn bounded_world(&self, goals: &[Goal<Configuration>]) -> Result<Arc<World>> {
        let (world, origin) = (&self.problem.world, self.problem.datum.origin);
        if !world.fences.is_empty() {
            return Ok(Arc::clone(world));
        }
        let given = self.setting.samples.iter().map(|sample| Vec2::new(sample.x, sample.y));
        let around = Aabb::around(given.chain(goals.iter().map(|goal| goal.knot.shape.frame.position + origin)));
        let reach = self.build.radius + self.rig().bodies[0].radius + self.rig().towed_length();
        let Aabb { min, max } = around.grown(4.0 * reach + around.size().max() / 2.0);
        let spec =
            WorldSpec { bounds: Some(Bounds { min: min.into(), max: max.into() }), ..self.setting.world.clone() };
        spec.to_world(origin, self.deadline).map(Arc::new)
    }
}

fn delayed(mut join: Join, by: f64) -> Join {
    join.t += by;
    join.deformations.iter_mut().for_each(|deformation| deformation.t += by);
    join
}

fn explain(error: Error) -> Error {
    match error.code {
        ErrorCode::TimeLimitReached | ErrorCode::TooLarge => error,
        _ => not_correctable(format!("no deformation repairs the trajectory, and the planner says: {}", error.detail)),
    }
}
