//! The request to plan, and its validation into a [`Problem`].

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ends::{Excess, Goal, Start};
use super::options::Options;
use super::previous::{Waypoint, to_hint};
use super::vehicle::Vehicle;
use super::via::{ViaPoint, to_vias};
use super::world::World;
use super::{check, json};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::limits;
use crate::problem::{self, Goals, Penalties, Problem, SoftConstraints};
use crate::trajectory::Datum;
use crate::vehicle::Rig;
use crate::world;

/// A vehicle, its world, and where it is to go. Units are metres, seconds and radians.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(extend("oneOf" = [{"required": ["goal"]}, {"required": ["goals"]}]))]
#[non_exhaustive]
pub struct Scenario {
    /// Ignored; for editors.
    #[serde(rename = "$schema", default, skip_serializing_if = "Option::is_none")]
    pub(crate) schema: Option<String>,
    /// A title for drawings and tables.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Ignored; for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) description: Option<serde_json::Value>,
    /// What is to be driven.
    pub vehicle: Vehicle,
    /// Where it may be.
    pub world: World,
    /// The state to start from.
    pub start: Start,
    /// The state to end in, unless there are `goals`.
    #[serde(default = "Goal::absent", skip_serializing_if = "Goal::is_absent")]
    pub goal: Goal,
    /// In place of `goal`: alternatives, of which the cheapest is taken. Blocked ones are skipped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = limits::GOALS))]
    pub goals: Option<Vec<Goal>>,
    /// Points to pass on the way, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = limits::VIAS))]
    pub via: Vec<ViaPoint>,
    /// An earlier plan's trajectory, or any planner's path. The plan keeps to its manoeuvre, unless that is blocked
    /// or another costs 15 % less.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub previous: Option<Vec<Waypoint>>,
    /// How to plan.
    #[serde(default)]
    pub options: Options,
}

/// A vehicle and its world, validated and indexed once for any number of problems.
pub(crate) struct Site {
    pub rig: Rig,
    pub world: Arc<world::World>,
    pub origin: Vec2,
}

impl Site {
    /// `near` is any point of the problem; it matters only to a world without bounds.
    pub fn new(vehicle: &Vehicle, world: &World, near: [f64; 2], deadline: &Deadline) -> Result<Self> {
        let origin = world.origin(near);
        Ok(Self { rig: vehicle.to_rig()?, world: Arc::new(world.to_world(origin, deadline)?), origin })
    }

    pub fn problem(&self, start: &Start, goal: &problem::Goal, options: &Options) -> Result<Problem> {
        let datum = Datum::at(self.origin, start.heading);
        let excess = if options.recover { Excess::Excused } else { Excess::Recoverable };
        let first = start.to_end(&self.rig, &datum, excess).map_err(|error| error.within("/start"))?;
        let leaving = options.recover.then(|| self.world.leaving(&self.rig, &first.config)).flatten();
        Ok(Problem {
            rig: self.rig.clone(),
            world: leaving.map_or_else(|| Arc::clone(&self.world), Arc::new),
            datum,
            start: first,
            start_accel: start.to_accel(&self.rig).map_err(|error| error.within("/start"))?,
            goals: Goals::one(*goal),
            epoch: Some(0.0),
            via: Arc::default(),
            penalties: Penalties {
                cusp: options.cusp_penalty + self.rig.limits.gear_change_time,
                reverse: options.reverse_penalty,
            },
            soft: SoftConstraints::new(&self.rig, options.style.unwrap_or_default(), options.margin, options.reserve),
            recover: options.recover,
            excuses_approach: true,
            patience: u64::MAX,
            previous: None,
            dt: options.dt,
            seed: options.seed,
            effort: options.effort,
        })
    }
}

impl Scenario {
    /// A scenario with the default options. Its numbers are checked when it is planned or verified.
    pub fn new(vehicle: Vehicle, world: World, start: Start, goal: Goal) -> Self {
        Self {
            schema: None,
            name: None,
            description: None,
            vehicle,
            world,
            start,
            goal,
            goals: None,
            via: Vec::new(),
            previous: None,
            options: Options::default(),
        }
    }

    /// The same scenario with a choice of goals, in place of its one goal.
    #[must_use]
    pub fn with_goals(self, goals: impl IntoIterator<Item = Goal>) -> Self {
        Self { goal: Goal::absent(), goals: Some(goals.into_iter().collect()), ..self }
    }

    /// Reads a scenario. Its numbers are checked when it is planned or verified.
    ///
    /// # Errors
    /// `invalid_request`, pointing at the field, if this is not a scenario.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        let scenario: Self = json::from_slice(json.as_ref())?;
        scenario.listed_goals()?;
        Ok(scenario)
    }

    /// The `goals`, or else the one `goal`.
    fn listed_goals(&self) -> Result<&[Goal]> {
        match (self.goal.is_absent(), self.goals.as_deref()) {
            (false, None) => Ok(std::slice::from_ref(&self.goal)),
            (true, None) => Err(Error::invalid("/goal", "the field `goal` is required; add it, or give `goals`")),
            (false, Some(_)) => Err(Error::invalid("/goals", "give `goal` or `goals`, and not both")),
            (true, Some([])) => Err(Error::invalid("/goals", "give at least one goal")),
            (true, Some(goals)) => check::count("/goals", goals.len(), limits::GOALS, "goals").map(|()| goals),
        }
    }

    pub(crate) fn to_site(&self, deadline: &Deadline) -> Result<Site> {
        Site::new(&self.vehicle, &self.world, [self.start.x, self.start.y], deadline)
    }

    pub(crate) fn to_problem(&self, deadline: &Deadline) -> Result<Problem> {
        self.listed_goals()?;
        self.to_problem_in(&self.to_site(deadline)?)
    }

    /// The same in a site that has been made of its vehicle and its world.
    pub(crate) fn to_problem_in(&self, site: &Site) -> Result<Problem> {
        let listed = self.listed_goals()?;
        let checked = |(index, goal): (usize, &Goal)| {
            let pointer = || if self.goals.is_some() { format!("/goals/{index}") } else { "/goal".into() };
            goal.to_goal(&site.rig, site.origin, index).map_err(|error| error.within(&pointer()))
        };
        let goals = listed.iter().enumerate().map(checked).collect::<Result<Vec<_>>>()?;
        let mut problem = site.problem(&self.start, &goals[0], &self.options)?;
        problem.via = to_vias(&self.via, &site.rig, site.origin)?.into();
        if self.goals.is_some() {
            problem.goals = Goals::among(goals.into());
        }
        let hint = to_hint(self.previous.as_deref().unwrap_or_default(), &problem.rig, &problem.datum)?;
        Ok(Problem { previous: hint.map(Arc::new), ..problem })
    }
}
