//! A scenario's `world`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use super::grid::GridSpec;
pub use super::obstacle::ObstacleSpec;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Vec2};
use crate::limits;
use crate::world::World;

/// Where the vehicle may be.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "World")]
pub struct WorldSpec {
    /// Every body stays wholly inside. Planning needs these or a grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Bounds>,
    pub obstacles: Vec<ObstacleSpec>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<GridSpec>,
    /// The least distance from every body to every obstacle and blocked cell, in metres.
    pub clearance: f64,
}

/// A rectangle aligned with the axes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Bounds {
    /// The lower-left corner.
    pub min: [f64; 2],
    /// The upper-right corner.
    pub max: [f64; 2],
}

impl WorldSpec {
    /// A round point near the world, to work relative to; `otherwise` stands in for an unbounded one.
    pub fn origin(&self, otherwise: [f64; 2]) -> Vec2 {
        let of_grid = self.grid.as_ref().map(|grid| [grid.origin[0], grid.origin[1]]);
        let anchor = self.bounds.map(|bounds| bounds.min).or(of_grid).unwrap_or(otherwise);
        Vec2::from(anchor).map(|coordinate| (coordinate / 1024.0).trunc() * 1024.0)
    }

    pub fn to_world(&self, origin: Vec2, deadline: &Deadline) -> Result<World> {
        let clearance = check::within("/world/clearance", self.clearance, 0.0..=1e3, "m")?;
        let bounds = self.bounds.map(|bounds| bounds.to_aabb(origin)).transpose()?;
        let vertices = self.obstacles.iter().map(ObstacleSpec::vertices).sum();
        check::count("/world/obstacles", vertices, limits::OBSTACLE_VERTICES, "vertices")?;
        let mut unchecked = 0;
        let placed = |(i, spec): (usize, &ObstacleSpec)| {
            unchecked += spec.vertices();
            if unchecked > 4096 {
                unchecked = 0;
                deadline.check("reading the obstacles")?;
            }
            spec.to_obstacle(origin).map_err(|error| error.within(&format!("/world/obstacles/{i}")))
        };
        let obstacles = self.obstacles.iter().enumerate().map(placed).collect::<Result<_>>()?;
        let grid = self.grid.as_ref().map(|grid| grid.to_grid(origin, deadline)).transpose()?;
        World::new(bounds, obstacles, grid, clearance, deadline)
    }
}

impl Bounds {
    fn to_aabb(self, origin: Vec2) -> Result<Aabb> {
        let (min, max) = (check::point("/world/bounds/min", self.min)?, check::point("/world/bounds/max", self.max)?);
        if (max - min).min() <= 0.0 {
            return Err(Error::invalid("/world/bounds/max", "`max` must be greater than `min` in both x and y"));
        }
        check::world_side("/world/bounds", (max - min).max())?;
        Ok(Aabb { min: min - origin, max: max - origin })
    }
}
