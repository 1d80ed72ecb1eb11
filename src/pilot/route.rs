//! A plan with all that a step needs to drive it, made ready off the control loop.

use std::sync::Arc;

use crate::error::Result;
use crate::estimate::Model;
use crate::geometry::Vec2;
use crate::problem::{Goal, Problem, Via};
use crate::scenario::Plan;
use crate::track::{CostsToGo, Follower, Reference, standstill};
use crate::trajectory::Datum;
use crate::vehicle::{Gear, Rig};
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
    /// For each of those via points, when its own approach begins, or that of a later one if that is sooner.
    pub row_times: Vec<f64>,
    pub is_blocked: bool,
}

impl Route {
    pub fn new(problem: &Problem, plan: Plan, mut goal: Goal, model: Model) -> Result<Self> {
        let (rig, origin) = (problem.rig.clone(), problem.datum.origin);
        let reference = Reference::new(&rig, &Datum::default(), &plan.trajectory)?;
        let mut knots = reference.knots.iter().peekable();
        let time_of = |via: &Via| {
            while knots.next_if(|knot| via.miss(&knot.config.shifted(-origin), 1.0) > STEP).is_some() {}
            knots.peek().map_or(reference.end().t, |knot| knot.t)
        };
        let via_times: Vec<f64> = problem.via.iter().map(time_of).collect();
        let (knots, mut row_times) = (&reference.knots, vec![f64::INFINITY; via_times.len() + 1]);
        for (index, via) in problem.via.iter().enumerate().rev() {
            let entry = knots[reference.index_at(via_times[index])].distance - via.approach;
            let own = (via.approach > 0.0).then(|| knots[knots.partition_point(|knot| knot.distance < entry)].t);
            row_times[index] = row_times[index + 1].min(own.unwrap_or(f64::INFINITY));
        }
        // Planning again just before the approach is as hopeless as on it.
        let before = reference.end().distance - goal.approach;
        let on_approach = reference.knots.iter().find(|knot| goal.approach > 0.0 && knot.distance >= before);
        let approach_time = on_approach.map_or(f64::INFINITY, |knot| knot.t);
        goal.end.config = goal.end.config.shifted(origin);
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
            row_times,
            is_blocked: false,
        };
        route.follower.keep_zones(&route.rig, &problem.world, -origin);
        Ok(route)
    }

    /// Holds the rest of the plan against a world that it was not made in.
    pub fn reconsider(&mut self, world: &World, origin: Vec2) {
        let (rig, reference) = (&self.rig, &self.follower.reference);
        let rest = &reference.knots[reference.index_at(self.follower.place.clock)..];
        let (first, leaving) = (rest[0].config.shifted(-origin), world.leaving(rig, &rest[0].config.shifted(-origin)));
        // A plan that recovers has been within the clearance, or over a keep-out zone, all along.
        let lenient = leaving.as_ref().unwrap_or(world);
        let mut checker = CollisionChecker::new(lenient, rig, -TOUCH);
        let waived = (world.clearance - self.plan.summary.least_distance.unwrap_or(f64::INFINITY)).max(0.0);
        checker.room.waived = waived;
        self.is_blocked = lenient.contact(rig, &first, waived + TOUCH).is_some_and(|contact| contact.bars_start())
            || rest.windows(2).any(|pair| {
                let ((from, span), to) = (pair[0].span_to(rig, &pair[1]), pair[1].config.shifted(-origin));
                // Braking from a start against a one-way zone is no fault.
                let sets_off = Gear::of(pair[1].speed)
                    .filter(|_| pair[1].speed.abs() >= pair[0].speed.abs() && pair[1].speed.abs() > standstill(rig));
                sets_off.is_some_and(|gear| world.zones.forbidding(to.frame, gear).is_some())
                    || checker.touches(&from.shifted(-origin), span, &rig.steered(&to, span.steer))
            });
        self.follower.keep_zones(rig, world, -origin);
    }

    /// Seconds of the plan that are left.
    pub fn remaining(&self) -> f64 {
        self.follower.reference.end().t - self.follower.place.clock
    }
}
