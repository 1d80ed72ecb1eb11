//! A scenario's `world`.

use std::fmt;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use super::grid::Grid;
use super::moving::{MovingObstacle, to_traffic};
use super::obstacle::Obstacle;
use super::shared::Shared;
use super::zone::{Zone, to_zones};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Vec2};
use crate::limits;
use crate::trajectory::is_zero;
use crate::world;

/// Where the vehicle may be.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct World {
    /// Every body stays wholly inside. Planning needs these or a grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Bounds>,
    #[schemars(with = "Vec<Obstacle>")]
    pub(crate) obstacles: Shared<Vec<Obstacle>>,
    /// An occupancy grid, which limits the world too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<Grid>,
    /// Speed limits, one-way lanes, and ground to avoid or to keep out of. Where zones overlap, the lowest speed and the highest cost hold.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = limits::ZONES))]
    pub zones: Vec<Zone>,
    /// People, vehicles and doors, each with a predicted track.
    #[serde(skip_serializing_if = "Shared::is_empty")]
    #[schemars(with = "Vec<MovingObstacle>", length(max = limits::MOVERS))]
    pub(crate) moving: Shared<Vec<MovingObstacle>>,
    /// The vehicle stays clear even if any moving obstacle is up to so many seconds early or late.
    #[serde(skip_serializing_if = "is_zero")]
    pub headway: f64,
    /// The least distance from every body to every obstacle, moving or not, and to every blocked cell, in metres.
    pub clearance: f64,
    #[serde(skip)]
    pub(crate) prepared: Memo,
}

/// What [`World::prepare`] made, if anything. It is only ever a shortcut, so worlds are equal with or without it.
#[derive(Clone, Default)]
pub(crate) struct Memo(Option<Arc<Prepared>>);

struct Prepared {
    /// The world as it was then. Its public fields may have changed since.
    source: World,
    origin: Vec2,
    indexed: world::World,
}

impl PartialEq for Memo {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.is_some().fmt(f)
    }
}

/// A rectangle aligned with the axes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Bounds {
    /// The lower-left corner.
    pub min: [f64; 2],
    /// The upper-right corner.
    pub max: [f64; 2],
}

impl World {
    /// An empty rectangle, from its lower-left corner to its upper-right one.
    pub fn from_bounds(min: [f64; 2], max: [f64; 2]) -> Self {
        Self { bounds: Some(Bounds::new(min, max)), ..Self::default() }
    }

    /// The area of a grid.
    pub fn from_grid(grid: Grid) -> Self {
        Self { grid: Some(grid), ..Self::default() }
    }

    /// This world with more obstacles. If it is prepared, its grid need not be indexed again.
    #[must_use]
    pub fn with_obstacles(&self, more: impl IntoIterator<Item = Obstacle>) -> Self {
        let mut world = self.clone();
        world.obstacles_mut().extend(more);
        world
    }

    /// The obstacles, in the order by which errors count them.
    pub fn obstacles(&self) -> &[Obstacle] {
        &self.obstacles
    }

    /// The obstacles, to change. Clones of this world keep theirs.
    pub fn obstacles_mut(&mut self) -> &mut Vec<Obstacle> {
        self.obstacles.make_mut()
    }

    /// This world with these moving obstacles, in place of any that it had. If it is prepared, it stays so.
    #[must_use]
    pub fn with_moving(&self, moving: impl IntoIterator<Item = MovingObstacle>) -> Self {
        Self { moving: Vec::from_iter(moving).into(), ..self.clone() }
    }

    /// The moving obstacles, in the order by which errors count them.
    pub fn moving(&self) -> &[MovingObstacle] {
        &self.moving
    }

    /// The moving obstacles, to change. Clones of this world keep theirs.
    pub fn moving_mut(&mut self) -> &mut Vec<MovingObstacle> {
        self.moving.make_mut()
    }

    /// Checks and indexes this world now, so that no request in it or in a clone of it has to.
    ///
    /// A clone shares the grid, the obstacles and the index, and may go to any thread. A prepared world can still
    /// be changed: other obstacles, moving or not, and zones are read by themselves, and any other change has it indexed anew, by each
    /// request until it is prepared again. Answers are the same to the last bit, prepared or not.
    ///
    /// # Errors
    /// `invalid_request` or `too_large`, pointing into `/world`.
    pub fn prepare(self) -> Result<Self> {
        self.prepare_until(&Deadline::start())
    }

    pub(crate) fn prepare_until(mut self, deadline: &Deadline) -> Result<Self> {
        let origin = self.origin([0.0; 2]);
        let indexed = self.to_world(origin, deadline)?;
        self.prepared = Memo(None);
        Ok(Self { prepared: Memo(Some(Arc::new(Prepared { source: self.clone(), origin, indexed }))), ..self })
    }

    /// A clone that makes use of what `other` has prepared, unless it is prepared itself.
    pub(crate) fn prepared_like(&self, other: &Self) -> Self {
        Self { prepared: Memo(self.prepared.0.clone().or_else(|| other.prepared.0.clone())), ..self.clone() }
    }

    /// About the memory that the grid takes, as it was given and as it is prepared.
    #[cfg(feature = "cli")]
    pub(crate) fn grid_bytes(&self) -> usize {
        let given =
            |grid: &Grid| grid.cells().map_or(0, <[i8]>::len) + grid.image.as_ref().map_or(0, |image| image.capacity());
        self.grid.as_ref().map_or(0, given)
            + self.prepared.0.as_ref().map_or(0, |prepared| prepared.indexed.grid_bytes())
    }

    /// A round point near the world, to work relative to; `otherwise` stands in for an unbounded one.
    pub(crate) fn origin(&self, otherwise: [f64; 2]) -> Vec2 {
        let of_grid = self.grid.as_ref().map(|grid| [grid.origin[0], grid.origin[1]]);
        let anchor = self.bounds.map(|bounds| bounds.min).or(of_grid).unwrap_or(otherwise);
        Vec2::from(anchor).map(|coordinate| (coordinate / 1024.0).trunc() * 1024.0)
    }

    pub(crate) fn to_world(&self, origin: Vec2, deadline: &Deadline) -> Result<world::World> {
        let zones = Arc::new(world::Zones::new(to_zones(&self.zones, origin)?, deadline)?);
        let (traffic, mut world) = (self.to_traffic(origin, deadline)?, self.to_solids(origin, deadline)?);
        (world.zones, world.traffic) = (zones, traffic);
        Ok(world)
    }

    fn to_traffic(&self, origin: Vec2, deadline: &Deadline) -> Result<Arc<world::Traffic>> {
        if let Some(Prepared { source, origin: prepared_origin, indexed }) = self.prepared.0.as_deref()
            && (*prepared_origin, &source.moving, source.headway) == (origin, &self.moving, self.headway)
        {
            return Ok(Arc::clone(&indexed.traffic));
        }
        to_traffic(&self.moving, self.headway, origin, deadline).map(Arc::new).map_err(|error| error.within("/world"))
    }

    fn to_solids(&self, origin: Vec2, deadline: &Deadline) -> Result<world::World> {
        if let Some(Prepared { source, origin: prepared_origin, indexed }) = self.prepared.0.as_deref()
            && *prepared_origin == origin
            && (self.bounds, &self.grid, self.clearance) == (source.bounds, &source.grid, source.clearance)
        {
            if self.obstacles == source.obstacles {
                return Ok(indexed.clone());
            }
            return indexed.replacing_obstacles(self.to_obstacles(origin, deadline)?, deadline);
        }
        let clearance = check::within("/world/clearance", self.clearance, 0.0..=1e3, "m")?;
        let bounds = self.bounds.map(|bounds| bounds.to_aabb(origin)).transpose()?;
        let obstacles = self.to_obstacles(origin, deadline)?;
        let grid = self.grid.as_ref().map(|grid| grid.to_grid(origin, deadline)).transpose()?;
        world::World::new(bounds, obstacles, grid, clearance, deadline)
    }

    fn to_obstacles(&self, origin: Vec2, deadline: &Deadline) -> Result<Vec<world::Obstacle>> {
        let vertices = self.obstacles.iter().map(Obstacle::vertices).sum();
        check::count("/world/obstacles", vertices, limits::OBSTACLE_VERTICES, "vertices")?;
        let mut unchecked = 0;
        let placed = |(i, obstacle): (usize, &Obstacle)| {
            unchecked += obstacle.vertices();
            if unchecked > 4096 {
                unchecked = 0;
                deadline.check("reading the obstacles")?;
            }
            obstacle.to_obstacle(origin).map_err(|error| error.within(&format!("/world/obstacles/{i}")))
        };
        self.obstacles.iter().enumerate().map(placed).collect()
    }
}

impl Bounds {
    /// A rectangle, from its lower-left corner to its upper-right one.
    pub fn new(min: [f64; 2], max: [f64; 2]) -> Self {
        Self { min, max }
    }

    fn to_aabb(self, origin: Vec2) -> Result<Aabb> {
        let (min, max) = (check::point("/world/bounds/min", self.min)?, check::point("/world/bounds/max", self.max)?);
        if (max - min).min() <= 0.0 {
            return Err(Error::invalid("/world/bounds/max", "`max` must be greater than `min` in both x and y"));
        }
        check::world_side("/world/bounds", (max - min).max())?;
        Ok(Aabb { min: min - origin, max: max - origin })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prepared_world_indexes_only_what_has_changed() {
        let grid = Grid::from_cells(1.0, [0.0; 3], 2, 2, vec![0, 100, 0, 0]);
        let prepared = World::from_grid(grid).with_obstacles([Obstacle::circle([1.0, 1.0], 0.1)]).prepare().unwrap();
        let shares = |world: &World| {
            let [old, new] = [&prepared, world].map(|world| world.to_world(Vec2::zeros(), &Deadline::start()).unwrap());
            (Arc::ptr_eq(&old.grid.unwrap(), &new.grid.unwrap()), Arc::ptr_eq(&old.obstacles, &new.obstacles))
        };
        assert_eq!(shares(&prepared.clone()), (true, true));
        let overlaid = prepared.with_obstacles([Obstacle::circle([0.5, 1.5], 0.1)]);
        assert_eq!(shares(&overlaid), (true, false));
        assert_eq!(shares(&overlaid.prepare().unwrap()), (true, false));
        assert_eq!(shares(&World { clearance: 0.1, ..prepared.clone() }), (false, false));
    }
}
