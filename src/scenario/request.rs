//! The request to plan, and its validation into a [`Problem`].

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::vehicle::Vehicle;
use super::world::World;
use super::{check, json};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::limits;
use crate::problem::{Effort, End, Penalties, Problem, Style, Tolerance, Wishes};
use crate::trajectory::{Datum, State};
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
    /// How to plan.
    #[serde(default)]
    pub options: Options,
}

/// The state to start from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Start {
    /// The middle of the rear axle, in metres.
    pub x: f64,
    /// The middle of the rear axle, in metres.
    pub y: f64,
    /// Radians counter-clockwise from +x.
    pub heading: f64,
    /// Metres a second; negative in reverse.
    #[serde(default)]
    pub speed: f64,
    /// The steering angle in radians; positive to the left.
    #[serde(default)]
    pub steer: f64,
    /// For each trailer, the towing body's heading minus its own. The default is all in line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hitch_angles: Option<Vec<f64>>,
}

/// The state to end in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Goal {
    /// The middle of the rear axle, in metres.
    pub x: f64,
    /// The middle of the rear axle, in metres.
    pub y: f64,
    /// Radians counter-clockwise from +x.
    pub heading: f64,
    /// Metres a second; negative in reverse.
    #[serde(default)]
    pub speed: f64,
    /// The steering angle in radians; positive to the left.
    #[serde(default)]
    pub steer: f64,
    /// For each trailer, the towing body's heading minus its own. The default is all in line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hitch_angles: Option<Vec<f64>>,
    /// How far from this state a plan may end.
    #[serde(default)]
    pub tolerance: Tolerance,
}

/// How to plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// One seed gives one trajectory, unless the effort is `best` or the time limit cuts in.
    pub seed: u64,
    /// How much to improve the first trajectory found.
    pub effort: Effort,
    /// Seconds for the whole request.
    pub time_limit: f64,
    /// The longest step between two samples, in seconds.
    pub dt: f64,
    /// Seconds that each change of gear adds to a trajectory's cost, which is otherwise its duration.
    pub cusp_penalty: f64,
    /// How many seconds of cost each second in reverse counts for.
    pub reverse_penalty: f64,
    /// How much room for error to leave. The default is `fastest`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub style: Option<Style>,
    /// Metres to keep from obstacles and the bounds, beyond the clearance, wherever there is room. The default is the style's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<f64>,
    /// The share, 0 to 0.5, of the limits on steering, its rate, acceleration and hitch angles, and of the goal's
    /// tolerance, to leave unused wherever that can be done. The default is the style's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reserve: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            effort: Effort::default(),
            time_limit: 5.0,
            dt: 0.05,
            cusp_penalty: 0.0,
            reverse_penalty: 1.0,
            style: None,
            margin: None,
            reserve: None,
        }
    }
}

impl Options {
    /// Checks every option, and limits `clock` to the time that they allow.
    pub(crate) fn deadline(&self, clock: &Deadline) -> Result<Deadline> {
        if self.time_limit > limits::TIME_LIMIT {
            let detail = format!("{:?} s is more than the limit of {} s", self.time_limit, limits::TIME_LIMIT);
            return Err(Error::too_large("/options/time_limit", detail));
        }
        check::within("/options/dt", self.dt, 1e-4..=1e3, "s")?;
        check::within("/options/cusp_penalty", self.cusp_penalty, 0.0..=1e6, "s")?;
        check::within("/options/reverse_penalty", self.reverse_penalty, 1e-3..=1e3, "(1 is no penalty)")?;
        check::within("/options/margin", self.margin.unwrap_or_default(), 0.0..=1e3, "m")?;
        check::within("/options/reserve", self.reserve.unwrap_or_default(), 0.0..=0.5, "(a share of each limit)")?;
        Ok(clock.limited_to(check::within("/options/time_limit", self.time_limit, 1e-6..=limits::TIME_LIMIT, "s")?))
    }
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
            start: start.to_end(&self.rig, &datum).map_err(|error| error.within("/start"))?,
            goal: last.to_end(&self.rig, &Datum::at(self.origin, heading)).map_err(|error| error.within("/goal"))?,
            tolerance,
            penalties: Penalties { cusp: options.cusp_penalty, reverse: options.reverse_penalty },
            wishes: Wishes::new(&self.rig, options.style.unwrap_or_default(), options.margin, options.reserve),
            dt: options.dt,
            seed: options.seed,
            effort: options.effort,
        })
    }
}

impl Goal {
    /// Exactly this pose of the rear axle, at rest, with the wheels straight and the trailers in line.
    pub fn new(x: f64, y: f64, heading: f64) -> Self {
        Self { x, y, heading, ..Self::default() }
    }
}

/// For planning again from a state of an earlier plan.
impl From<&State> for Start {
    fn from(state: &State) -> Self {
        let State { x, y, heading, speed, steer, .. } = *state;
        Self { x, y, heading, speed, steer, hitch_angles: Some(state.hitch_angles.clone()) }
    }
}

impl Start {
    /// This pose of the rear axle, at rest, with the wheels straight and the trailers in line.
    pub fn new(x: f64, y: f64, heading: f64) -> Self {
        Self { x, y, heading, ..Self::default() }
    }

    pub(crate) fn to_end(&self, rig: &Rig, datum: &Datum) -> Result<End> {
        let limits = &rig.limits;
        let hitch_angles = self.hitch_angles.clone().unwrap_or_else(|| vec![0.0; rig.trailers.len()]);
        let (given, trailers) = (hitch_angles.len(), rig.trailers.len());
        if given != trailers {
            let fault = if given < trailers {
                format!("trailer {} has none", given + 1)
            } else {
                format!("there is no trailer {}", trailers + 1)
            };
            return Err(Error::invalid(
                "/hitch_angles",
                format!("give one hitch angle for each trailer, {trailers} in all: {fault}"),
            ));
        }
        for (i, (&angle, trailer)) in hitch_angles.iter().zip(&rig.trailers).enumerate() {
            let most = trailer.max_hitch_angle;
            check::angle_within(format_args!("/hitch_angles/{i}"), angle, -most..=most).map_err(|error| Error {
                detail: format!("trailer {} is past its hitch limit: {}", i + 1, error.detail),
                ..error
            })?;
        }
        let state = State {
            t: 0.0,
            x: check::coordinate("/x", self.x)?,
            y: check::coordinate("/y", self.y)?,
            heading: check::heading("/heading", self.heading)?,
            speed: check::within(
                "/speed",
                self.speed,
                0.0 - limits.reverse_speed..=limits.speed,
                "m/s, the vehicle's limits",
            )?,
            steer: check::angle_within("/steer", self.steer, -limits.steer..=limits.steer)?,
            hitch_angles,
        };
        let config = datum.configuration(rig, &state);
        let lateral = self.speed.powi(2) * config.curvature.abs();
        if lateral > limits.lateral_accel {
            let detail = format!(
                "this speed and steering give a lateral acceleration of {lateral:.3} m/s², over the limit of {}; lower either",
                limits.lateral_accel
            );
            return Err(Error::invalid("/speed", detail));
        }
        Ok(End { config, speed: self.speed })
    }
}

impl Scenario {
    /// A scenario with the default options. Its numbers are checked when it is planned or verified.
    pub fn new(vehicle: Vehicle, world: World, start: Start, goal: Goal) -> Self {
        Self { schema: None, name: None, description: None, vehicle, world, start, goal, options: Options::default() }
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
        self.to_site(deadline)?.problem(&self.start, &self.goal, &self.options)
    }
}
