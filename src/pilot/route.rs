//! A plan with all that a step needs to drive it, made ready off the control loop.

use std::sync::Arc;

use crate::error::Result;
use crate::estimate::Model;
use crate::geometry::Vec2;
use crate::problem::{Goal, Problem, Via};
use crate::scenario::Plan;
use crate::track::{CostsToGo, Follower, Reference};
use crate::trajectory::Datum;
use crate::vehicle::{Configuration, Rig};
use crate::verify::{STEP, TOUCH};
use crate::world::{CollisionChecker, World};

#[derive(Debug)]
pub struct Route {
    pub plan: Arc<Plan>,
    /// In the user's coordinates, as the goal is.
    pub follower: Follower,
    pub costs: CostsToGo,
    /// What it was planned for.
    pub model: Model,
    rig: Rig,
    pub goal: Goal,
    /// The plan's time at each via point that was left, and at the beginning of the approach.
    pub via_times: Vec<f64>,
    pub approach_time: f64,
    pub is_blocked: bool,
}

fn shifted(config: &Configuration, by: Vec2) -> Configuration {
    let mut moved = *config;
    moved.frame.position += by;
    moved
}

impl Route {
    pub fn new(problem: &Problem, plan: Plan, mut goal: Goal, model: Model) -> Result<Self> {
        let (rig, origin) = (problem.rig.clone(), problem.datum.origin);
        let reference = Reference::new(&rig, &Datum::default(), &plan.trajectory)?;
        let mut knots = reference.knots.iter().peekable();
        let time_of = |via: &Via| {
            while knots.next_if(|knot| via.miss(&shifted(&knot.config, -origin), 1.0) > STEP).is_some() {}
            knots.peek().map_or(reference.end().t, |knot| knot.t)
        };
        let via_times = problem.via.iter().map(time_of).collect();
        // Planning again just before the approach is as hopeless as on it.
        let before = reference.end().distance - goal.approach;
        let on_approach = reference.knots.iter().find(|knot| goal.approach > 0.0 && knot.distance >= before);
        let approach_time = on_approach.map_or(f64::INFINITY, |knot| knot.t);
        goal.end.config = shifted(&goal.end.config, origin);
        let (costs, follower) = (CostsToGo::new(&rig, &reference), Follower::new(&rig, reference, model.lags.drive));
        let mut route = Self {
            plan: Arc::new(plan),
            follower,
            costs,
            model,
            rig,
            goal,
            via_times,
            approach_time,
            is_blocked: false,
        };
        route.follower.keep_zones(&route.rig, &problem.world, -origin);
        Ok(route)
    }

    /// Holds the rest of the plan against a world that it was not made in.
    pub fn reconsider(&mut self, world: &World, origin: Vec2) {
        let (rig, reference) = (&self.rig, &self.follower.reference);
        let mut checker = CollisionChecker::new(world, rig, -TOUCH);
        // A plan that recovers has been within the clearance all along.
        let waived = (world.clearance - self.plan.summary.least_distance.unwrap_or(f64::INFINITY)).max(0.0);
        checker.room.waived = waived;
        let rest = &reference.knots[reference.index_at(self.follower.place.clock)..];
        self.is_blocked = world.contact(rig, &shifted(&rest[0].config, -origin), waived + TOUCH).is_some()
            || rest.windows(2).any(|pair| {
                let (from, span) = pair[0].span_to(rig, &pair[1]);
                checker.touches(
                    &shifted(&from, -origin),
                    span,
                    &shifted(&rig.steered(&pair[1].config, span.steer), -origin),
                )
            });
        self.follower.keep_zones(rig, world, -origin);
    }

    /// Seconds of the plan that are left.
    pub fn remaining(&self) -> f64 {
        self.follower.reference.end().t - self.follower.place.clock
    }
}
