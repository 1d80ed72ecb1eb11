//! A scenario's `world.zones`.

use std::ops::Not;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check::{self, MAGNITUDE};
use crate::error::{Error, Result};
use crate::geometry::{Vec2, cross, direction};
use crate::limits;
use crate::world::{self, Access, Ground};

/// An area with rules, which hold while the rear axle is inside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Zone {
    /// The vertices, in either winding. It may be concave.
    pub points: Vec<[f64; 2]>,
    /// The most metres a second, in either gear.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    /// How many seconds of cost each second inside counts for: 1 or more.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// Whether `speed` and `cost` hold while any part of any body is over the zone.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub whole_rig: bool,
    /// Makes it one way: the velocity has no part against this heading, in either gear.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<f64>,
    /// Whether no body may enter. Unlike an obstacle it has no clearance, and `options.recover` may start over it.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub keep_out: bool,
}

impl Zone {
    fn plain(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self {
            points: points.into_iter().collect(),
            speed: None,
            cost: None,
            whole_rig: false,
            direction: None,
            keep_out: false,
        }
    }

    /// A zone with a speed limit.
    pub fn slow(points: impl IntoIterator<Item = [f64; 2]>, speed: f64) -> Self {
        Self { speed: Some(speed), ..Self::plain(points) }
    }

    /// A zone to avoid.
    pub fn costly(points: impl IntoIterator<Item = [f64; 2]>, cost: f64) -> Self {
        Self { cost: Some(cost), ..Self::plain(points) }
    }

    /// A zone that is not driven against a heading.
    pub fn one_way(points: impl IntoIterator<Item = [f64; 2]>, direction: f64) -> Self {
        Self { direction: Some(direction), ..Self::plain(points) }
    }

    /// A zone that no body enters.
    pub fn keep_out(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { keep_out: true, ..Self::plain(points) }
    }

    fn to_zone(&self, origin: Vec2) -> Result<world::Zone> {
        let ring: Vec<Vec2> = check::points("/points", &self.points, 3)?.iter().map(|point| point - origin).collect();
        if ring.windows(2).all(|side| cross(side[0] - ring[0], side[1] - ring[0]) == 0.0) {
            return Err(Error::invalid("/points", "these points lie on one line; a zone needs an area"));
        }
        if self.speed.is_none() && self.cost.is_none() && self.direction.is_none() && !self.keep_out {
            return Err(Error::invalid("", "this zone has no rule; give `speed`, `cost`, `direction` or `keep_out`"));
        }
        let speed =
            |limit| check::within("/speed", limit, MAGNITUDE, "m/s; for ground that is forbidden, set `keep_out`");
        let ground = Ground {
            speed: self.speed.map_or(Ok(f64::INFINITY), speed)?,
            cost: check::within("/cost", self.cost.unwrap_or(1.0), 1.0..=limits::COST, "(1 is ordinary ground)")?,
        };
        let mut zone = world::Zone::new(ring, ground);
        zone.direction =
            self.direction.map(|heading| check::heading("/direction", heading)).transpose()?.map(direction);
        (zone.whole_rig, zone.access) =
            (self.whole_rig || self.keep_out, if self.keep_out { Access::KeepOut } else { Access::Open });
        Ok(zone)
    }
}

pub(super) fn to_zones(zones: &[Zone], origin: Vec2) -> Result<Vec<world::Zone>> {
    check::count("/world/zones", zones.len(), limits::ZONES, "zones")?;
    check::count("/world/zones", zones.iter().map(|zone| zone.points.len()).sum(), limits::ZONE_VERTICES, "vertices")?;
    let placed =
        |(i, zone): (usize, &Zone)| zone.to_zone(origin).map_err(|error| error.within(&format!("/world/zones/{i}")));
    zones.iter().enumerate().map(placed).collect()
}
