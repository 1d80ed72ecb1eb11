//! The request to plan many vehicles at once, and its answer.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ends::{Goal, Start};
use super::options::Options;
use super::plan::{Plan, Stats};
use super::previous::Waypoint;
use super::request::{Scenario, Site};
use super::vehicle::Vehicle;
use super::via::ViaPoint;
use super::world::World;
use super::{check, json};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::limits;
use crate::problem::Problem;
use crate::verify::Rule;

/// Vehicles that share a world, each with its own job. All begin at time 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Fleet {
    /// A title for drawings and tables.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// That of each member that has none of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<Vehicle>,
    /// Where they may be. Its clearance is kept between members too.
    pub world: World,
    /// The members, in the order by which the answer and errors count them.
    #[serde(rename = "fleet")]
    #[schemars(length(min = 1, max = limits::MEMBERS))]
    pub members: Vec<Member>,
    /// How to plan. The time limit is for the whole fleet.
    #[serde(default)]
    pub options: Options,
}

/// One vehicle of a fleet, and its job. The fields are those of a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(extend("oneOf" = [{"required": ["goal"]}, {"required": ["goals"]}]))]
#[non_exhaustive]
pub struct Member {
    /// For drawings and errors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// In place of the fleet's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<Vehicle>,
    /// The state to start from.
    pub start: Start,
    /// The state to end in, at rest, unless there are `goals`. It may be the start.
    #[serde(default = "Goal::absent", skip_serializing_if = "Goal::is_absent")]
    pub goal: Goal,
    /// In place of `goal`: alternatives, of which one is taken that no other member takes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = limits::GOALS))]
    pub goals: Option<Vec<Goal>>,
    /// Points to pass on the way, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = limits::VIAS))]
    pub via: Vec<ViaPoint>,
    /// The trajectory that it is driving. If that ends at its goal, the others plan round it where they can.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub previous: Option<Vec<Waypoint>>,
}

/// A plan for each member, and the order that keeps them apart when some are late.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FleetPlan {
    /// In the order of the members. Each stays at its goal until the last has arrived.
    pub plans: Vec<Plan>,
    /// Who waits for whom, by rising `held`.
    #[serde(default)]
    #[schemars(length(max = limits::RULES))]
    pub order: Vec<Rule>,
    /// The plans in two numbers.
    #[serde(default)]
    pub summary: FleetSummary,
    /// How long planning took. The joins are those of the plans that were kept.
    #[serde(default)]
    pub stats: Stats,
}

/// A fleet's plans in two numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct FleetSummary {
    /// The longest duration, in seconds.
    pub makespan: f64,
    /// The sum of the durations.
    pub flowtime: f64,
}

impl Member {
    /// One that has the fleet's vehicle.
    pub fn new(start: Start, goal: Goal) -> Self {
        Self { name: None, vehicle: None, start, goal, goals: None, via: Vec::new(), previous: None }
    }

    /// The same member with a choice of goals, in place of its one goal.
    #[must_use]
    pub fn with_goals(self, goals: impl IntoIterator<Item = Goal>) -> Self {
        Self { goal: Goal::absent(), goals: Some(goals.into_iter().collect()), ..self }
    }
}

impl Fleet {
    /// A fleet with the default options. Its numbers are checked when it is planned or verified.
    pub fn new(vehicle: Vehicle, world: World, members: impl IntoIterator<Item = Member>) -> Self {
        let members = members.into_iter().collect();
        Self { name: None, vehicle: Some(vehicle), world, members, options: Options::default() }
    }

    /// Reads a fleet. Its numbers are checked when it is planned or verified.
    ///
    /// # Errors
    /// `invalid_request`, pointing at the field, if this is not a fleet.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        json::from_slice(json.as_ref())
    }

    /// What one member's job would be alone, for its [`Tracker`](crate::Tracker) or its [`Pilot`](crate::Pilot).
    ///
    /// # Errors
    /// If there is no such member, or it has no vehicle.
    pub fn scenario(&self, index: usize) -> Result<Scenario> {
        let none = || Error::invalid("/fleet", format!("there is no member {index} among {}", self.members.len()));
        let Member { name, vehicle, start, goal, goals, via, previous } =
            self.members.get(index).ok_or_else(none)?.clone();
        let vehicle = vehicle.or_else(|| self.vehicle.clone()).ok_or_else(|| {
            let detail = "this member has no `vehicle`; give it one, or give one for the whole fleet";
            Error::invalid(format!("/fleet/{index}/vehicle"), detail)
        })?;
        let scenario = Scenario::new(vehicle, self.world.clone(), start, goal);
        Ok(Scenario { name, goals, via, previous, options: self.options, ..scenario })
    }

    /// Each member's own problem. They share one world, and its coordinates.
    pub(crate) fn to_problems(&self, deadline: &Deadline) -> Result<Vec<Problem>> {
        check::count("/fleet", self.members.len(), limits::MEMBERS, "members")?;
        let first = self.members.first().ok_or_else(|| Error::invalid("/fleet", "give at least one member"))?;
        let origin = self.world.origin([first.start.x, first.start.y]);
        let world = Arc::new(self.world.to_world(origin, deadline)?);
        let problem = |index: usize| {
            deadline.check("reading the members")?;
            let scenario = self.scenario(index)?;
            let problem =
                scenario.to_problem_in(&Site { rig: scenario.vehicle.to_rig()?, world: Arc::clone(&world), origin })?;
            let Some(moving) = problem.goals.iter().position(|goal| goal.end.speed != 0.0) else { return Ok(problem) };
            let pointer = if scenario.goals.is_some() { format!("/goals/{moving}") } else { "/goal".into() };
            Err(Error::invalid(pointer, "a member stays at its goal, and so has to be at rest there"))
        };
        (0..self.members.len()).map(|index| problem(index).map_err(|error| self.blamed(index, error))).collect()
    }

    /// Each member's vehicle in the one world, for drawing.
    #[cfg(feature = "files")]
    pub(crate) fn to_sites(&self, deadline: &Deadline) -> Result<Vec<Site>> {
        let site = |Problem { rig, world, datum, .. }| Site { rig, world, origin: datum.origin };
        Ok(self.to_problems(deadline)?.into_iter().map(site).collect())
    }

    /// As in "member 2 (`crane`)".
    pub(crate) fn label(&self, index: usize) -> String {
        let name = self.members[index].name.as_deref().map(|name| format!(" (`{}`)", json::excerpt(name)));
        format!("member {index}{}", name.unwrap_or_default())
    }

    /// An error of a member's own scenario, in terms of the fleet.
    pub(crate) fn blamed(&self, index: usize, error: Error) -> Error {
        let is_own = match error.pointer.as_deref().and_then(|pointer| pointer.split('/').nth(1)) {
            Some("start" | "goal" | "goals" | "via" | "previous") => true,
            Some("vehicle") => self.members[index].vehicle.is_some(),
            _ => false,
        };
        if !is_own {
            return error;
        }
        Error { detail: format!("{}: {}", self.label(index), error.detail), ..error }.within(&format!("/fleet/{index}"))
    }
}

impl FleetPlan {
    /// Reads a fleet's answer, from this planner or another. Only `plans` is required.
    ///
    /// # Errors
    /// `invalid_request`, pointing at the field, if this is not such an answer.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        json::from_slice(json.as_ref())
    }

    /// An error about one member's plan, in terms of the whole answer.
    pub(crate) fn blamed(member: usize, error: Error) -> Error {
        match error.pointer.as_deref().and_then(|pointer| pointer.strip_prefix("/plan")) {
            Some(rest) => error.clone().at(format!("/plan/plans/{member}{rest}")),
            None => error,
        }
    }

    /// Checks that there is a plan for each of so many members, and that the rules are about those.
    pub(crate) fn check(&self, members: usize) -> Result<()> {
        if self.plans.len() != members {
            let detail = format!("give one plan for each of the {members} members, and not {}", self.plans.len());
            return Err(Error::invalid("/plan/plans", detail));
        }
        let states = self.plans.iter().map(|plan| plan.trajectory.len()).sum();
        check::count("/plan/plans", states, limits::FLEET_SAMPLES, "states of all plans")?;
        check::count("/plan/order", self.order.len(), limits::RULES, "rules")?;
        let is_sound = |rule: &Rule| {
            rule.first.max(rule.then) < members && rule.first != rule.then && (rule.reached + rule.held).is_finite()
        };
        self.order.iter().position(|rule| !is_sound(rule)).map_or(Ok(()), |index| {
            let detail = format!("a rule needs two different members, from 0 to {}, and two times", members.max(1) - 1);
            Err(Error::invalid(format!("/plan/order/{index}"), detail))
        })
    }
}

impl FleetSummary {
    pub(crate) fn of(plans: &[Plan]) -> Self {
        let durations = plans.iter().map(|plan| plan.trajectory.last().map_or(0.0, |last| last.t));
        Self { makespan: durations.clone().fold(0.0, f64::max), flowtime: durations.sum() }
    }
}
