//! The request to plan, and its validation into a [`Problem`].

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ends::{Excess, Goal, Start};
use super::options::Options;
use super::previous::{Waypoint, to_hint};
use super::vehicle::Vehicle;
use super::world::World;
use super::{check, json};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::Vec2;
use crate::limits;
use crate::problem::{Penalties, Problem, Wishes};
use crate::trajectory::Datum;
use crate::vehicle::Rig;
use crate::world;

/// A vehicle, its world, and where it is to go. Units are metres, seconds and radians.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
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
    /// The state to end in.
    pub goal: Goal,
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

    pub fn problem(&self, start: &Start, goal: &Goal, options: &Options) -> Result<Problem> {
        let datum = Datum::at(self.origin, start.heading);
        let Goal { x, y, heading, speed, steer, ref hitch_angles, tolerance } = *goal;
        let last = Start { x, y, heading, speed, steer, hitch_angles: hitch_angles.clone() };
        let slacks = [
            ("position", tolerance.position),
            ("heading", tolerance.heading),
            ("steer", tolerance.steer),
            ("hitch_angle", tolerance.hitch_angle),
        ];
        for (name, slack) in slacks {
            check::within(format_args!("/goal/tolerance/{name}"), slack, 0.0..=limits::COORDINATE, "")?;
        }
        Ok(Problem {
            rig: self.rig.clone(),
            world: Arc::clone(&self.world),
            datum,
            start: start
                .to_end(&self.rig, &datum, if options.recover { Excess::Excused } else { Excess::Recoverable })
                .map_err(|error| error.within("/start"))?,
            goal: last
                .to_end(&self.rig, &Datum::at(self.origin, heading), Excess::Refused)
                .map_err(|error| error.within("/goal"))?,
            tolerance,
            penalties: Penalties { cusp: options.cusp_penalty, reverse: options.reverse_penalty },
            wishes: Wishes::new(&self.rig, options.style.unwrap_or_default(), options.margin, options.reserve),
            recover: options.recover,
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
            previous: None,
            options: Options::default(),
        }
    }

    /// Reads a scenario. Its numbers are checked when it is planned or verified.
    ///
    /// # Errors
    /// `invalid_request`, pointing at the field, if this is not a scenario.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
        json::from_slice(json.as_ref())
    }

    pub(crate) fn to_site(&self, deadline: &Deadline) -> Result<Site> {
        Site::new(&self.vehicle, &self.world, [self.start.x, self.start.y], deadline)
    }

    pub(crate) fn to_problem(&self, deadline: &Deadline) -> Result<Problem> {
        let problem = self.to_site(deadline)?.problem(&self.start, &self.goal, &self.options)?;
        let hint = to_hint(self.previous.as_deref().unwrap_or_default(), &problem.rig, &problem.datum)?;
        Ok(Problem { previous: hint.map(Arc::new), ..problem })
    }
}
