//! One of a scenario's `world.moving`.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::check::{self, MAGNITUDE};
use super::vehicle::{Body, Vehicle};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::limits;
use crate::trajectory::{State, is_zero};
use crate::world::{Mover, Traffic};

/// A person, a vehicle or a door, and where it is predicted to be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(extend("oneOf" = [{"required": ["body"]}, {"required": ["vehicle"]}]))]
#[non_exhaustive]
pub struct MovingObstacle {
    /// Its outline, about the point that the track follows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub body: Option<MovingBody>,
    /// In place of `body`: a whole rig, whose track has `hitch_angles`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<Vehicle>,
    /// Samples with rising times. Between two, each coordinate is linear, and the heading turns the shorter way. A plan's
    /// `trajectory` will do. The obstacle is there from the first sample on.
    #[schemars(length(min = 1))]
    pub track: Vec<TrackPoint>,
    /// Whether it is gone after the last sample. If not, it stays there for good.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub leaves: bool,
}

/// A disc, or else a rectangle or a polygon like a vehicle's body.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MovingBody {
    /// That of a disc, in metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// Metres ahead of the track's point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub front: Option<f64>,
    /// Metres behind it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rear: Option<f64>,
    /// Metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// An outline, with the origin at the track's point and x forward.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub polygon: Option<Vec<[f64; 2]>>,
}

/// Where a moving obstacle is at one instant.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TrackPoint {
    /// Seconds on the plan's clock, which may be before 0.
    pub t: f64,
    /// Metres.
    pub x: f64,
    /// Metres.
    pub y: f64,
    /// Radians counter-clockwise from +x.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub heading: f64,
    /// For each trailer of a `vehicle`, the towing body's heading minus its own. The default is all in line.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hitch_angles: Vec<f64>,
    /// Ignored, so that a plan's state will do.
    #[serde(default, skip_serializing, deserialize_with = "ignored")]
    #[schemars(with = "Option<f64>")]
    speed: (),
    /// Ignored.
    #[serde(default, skip_serializing, deserialize_with = "ignored")]
    #[schemars(with = "Option<f64>")]
    steer: (),
    /// Ignored.
    #[serde(default, skip_serializing, deserialize_with = "ignored")]
    #[schemars(with = "Option<f64>")]
    turn_rate: (),
}

fn ignored<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    Option::<f64>::deserialize(deserializer).map(drop)
}

impl TrackPoint {
    /// With a heading of 0.
    pub fn new(t: f64, x: f64, y: f64) -> Self {
        Self { t, x, y, ..Self::default() }
    }

    /// The same point with this heading.
    #[must_use]
    pub fn with_heading(self, heading: f64) -> Self {
        Self { heading, ..self }
    }

    fn check(&self, before: Option<f64>, trailers: usize) -> Result<()> {
        check::within("/t", self.t, -limits::TRACK_TIME..=limits::TRACK_TIME, "s")?;
        if let Some(before) = before.filter(|&before| self.t - before < limits::TRACK_STEP) {
            let detail =
                format!("times must rise, and {} follows {before}; sort the samples, and drop any twins", self.t);
            return Err(Error::invalid("/t", detail));
        }
        check::coordinate("/x", self.x)?;
        check::coordinate("/y", self.y)?;
        check::heading("/heading", self.heading)?;
        if ![0, trailers].contains(&self.hitch_angles.len()) {
            let detail = format!("give {trailers} hitch angles, one for each trailer of the obstacle's `vehicle`");
            return Err(Error::invalid("/hitch_angles", detail));
        }
        let turn = std::f64::consts::TAU;
        self.hitch_angles
            .iter()
            .try_for_each(|&angle| check::angle_within("/hitch_angles", angle, -turn..=turn).map(drop))
    }
}

impl From<State> for TrackPoint {
    fn from(State { t, x, y, heading, hitch_angles, .. }: State) -> Self {
        Self { t, x, y, heading, hitch_angles, ..Self::default() }
    }
}

impl From<Body> for MovingBody {
    fn from(Body { front, rear, width, polygon }: Body) -> Self {
        Self { radius: None, front, rear, width, polygon }
    }
}

impl MovingBody {
    /// A disc about the track's point.
    pub fn disc(radius: f64) -> Self {
        Self { radius: Some(radius), front: None, rear: None, width: None, polygon: None }
    }

    fn to_mover(&self, leaves: bool) -> Result<Mover> {
        let Self { radius, front, rear, width, ref polygon } = *self;
        match (radius, front.or(rear).or(width).is_some() || polygon.is_some()) {
            (Some(radius), false) => {
                Ok(Mover::disc(check::within("/radius", radius, 0.0..=*MAGNITUDE.end(), "m")?, leaves))
            }
            (None, true) => {
                let body = Body { front, rear, width, polygon: polygon.clone() }.to_body()?;
                Ok(Mover::new(vec![body], Vec::new(), leaves))
            }
            _ => {
                Err(Error::invalid("", "give only `radius`, or all of `front`, `rear` and `width`, or only `polygon`"))
            }
        }
    }
}

impl MovingObstacle {
    /// One that stays for good where its track ends.
    pub fn new(body: impl Into<MovingBody>, track: impl IntoIterator<Item = impl Into<TrackPoint>>) -> Self {
        Self {
            body: Some(body.into()),
            vehicle: None,
            track: track.into_iter().map(Into::into).collect(),
            leaves: false,
        }
    }

    /// The same for a whole rig. Its track may be the trajectory of a plan.
    pub fn of_vehicle(vehicle: Vehicle, track: impl IntoIterator<Item = impl Into<TrackPoint>>) -> Self {
        Self { body: None, vehicle: Some(vehicle), track: track.into_iter().map(Into::into).collect(), leaves: false }
    }

    /// The same obstacle, which is gone after its last sample.
    #[must_use]
    pub fn leaving(self) -> Self {
        Self { leaves: true, ..self }
    }

    pub(crate) fn to_mover(&self, origin: Vec2) -> Result<Mover> {
        let mut mover = match (&self.body, &self.vehicle) {
            (Some(body), None) => body.to_mover(self.leaves).map_err(|error| error.within("/body"))?,
            (None, Some(vehicle)) => vehicle.to_rig().map(|rig| Mover::new(rig.bodies, rig.trailers, self.leaves))?,
            _ => return Err(Error::invalid("", "give either `body` or `vehicle`")),
        };
        if self.track.is_empty() {
            return Err(Error::invalid("/track", "give at least one sample"));
        }
        mover.reserve(self.track.len());
        for (index, point) in self.track.iter().enumerate() {
            point
                .check(mover.times.last().copied(), mover.bodies.len() - 1)
                .map_err(|error| error.within(&format!("/track/{index}")))?;
            mover.push(point.t, Vec2::new(point.x, point.y) - origin, point.heading, &point.hitch_angles);
        }
        Ok(mover)
    }
}

/// Errors point from the world.
pub(crate) fn to_traffic(
    moving: &[MovingObstacle],
    headway: f64,
    origin: Vec2,
    deadline: &Deadline,
) -> Result<Traffic> {
    let headway = check::within("/headway", headway, 0.0..=limits::HEADWAY, "s")?;
    check::count("/moving", moving.len(), limits::MOVERS, "moving obstacles")?;
    let samples = moving.iter().map(|obstacle| obstacle.track.len()).sum();
    check::count("/moving", samples, limits::TRACK_SAMPLES, "samples of all tracks")?;
    let mover = |(index, obstacle): (usize, &MovingObstacle)| {
        deadline.check("reading the tracks")?;
        obstacle.to_mover(origin).map(Arc::new).map_err(|error| error.within(&format!("/moving/{index}")))
    };
    Traffic::new(moving.iter().enumerate().map(mover).collect::<Result<_>>()?, headway, deadline)
}
