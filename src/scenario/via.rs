//! A scenario's `via`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use crate::error::Result;
use crate::geometry::{Vec2, wrap};
use crate::limits;
use crate::problem::Via;
use crate::vehicle::{Gear, Rig};

/// A point that the rear axle passes, with no need to stop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ViaPoint {
    /// Metres.
    pub x: f64,
    /// Metres.
    pub y: f64,
    /// How near is near enough, in metres.
    #[serde(default)]
    pub radius: f64,
    /// Where the vehicle faces there, in either gear: radians counter-clockwise from +x. The default is any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub heading: Option<f64>,
    /// So many metres before this point are driven with straight wheels, in one gear. Two points make a row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub approach: Option<f64>,
    /// Every hitch angle is within so many radians there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_hitch_angle: Option<f64>,
    /// The gear in which it is reached. The default is either.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gear: Option<Gear>,
}

impl ViaPoint {
    /// Exactly this point, at any heading.
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, ..Self::default() }
    }

    fn to_via(self, rig: &Rig, origin: Vec2, number: usize) -> Result<Via> {
        let position = Vec2::new(check::coordinate("/x", self.x)?, check::coordinate("/y", self.y)?) - origin;
        let hitch_angle = |most| check::within("/max_hitch_angle", most, 0.0..=limits::COORDINATE, "rad");
        Ok(Via {
            number,
            radius: check::within("/radius", self.radius, 0.0..=limits::WORLD_SIDE, "m")?,
            heading: self.heading.map(|heading| check::heading("/heading", heading)).transpose()?.map(wrap),
            approach: check::approach(rig, self.approach)?,
            hitch_angle: self.max_hitch_angle.map_or(Ok(f64::INFINITY), hitch_angle)?,
            gear: check::gear(rig, self.gear)?,
            ..Via::at(position)
        })
    }
}

pub(crate) fn to_vias(points: &[ViaPoint], rig: &Rig, origin: Vec2) -> Result<Vec<Via>> {
    check::count("/via", points.len(), limits::VIAS, "points")?;
    let placed = |(i, point): (usize, &ViaPoint)| {
        point.to_via(rig, origin, i).map_err(|error| error.within(&format!("/via/{i}")))
    };
    points.iter().enumerate().map(placed).collect()
}
