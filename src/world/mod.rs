//! Obstacles, and whether a moving rig keeps clear of them.
//!
//! Everything solid is reduced to its border, a set of edges. A body that starts in the open cannot
//! get inside anything without crossing one, so only a lone configuration is ever tested for containment.

mod boxes;
mod distance;
mod edge;
mod grid;
mod ground;
mod index;
mod nearest;
mod one_way;
mod stride;
mod sweep;
mod traffic;
mod vicinity;
mod zone;
mod zones;

use std::sync::Arc;

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Vec2, polygon};
use crate::vehicle::{Configuration, Rig};
pub use distance::ACCURACY;
use edge::gap;
pub use edge::{Borders, Edge};
pub use grid::{Costs, Grid};
use index::Index;
pub use stride::Stride;
pub use sweep::{CollisionChecker, Flow, Sweep};
pub use traffic::{Berth, Encounter, Lookout, Move, Mover, Piece, Traffic, overlap, standing};
pub use vicinity::Vicinity;
pub use zone::{Access, Ground, Zone};
pub use zones::{Kind, Zones};

/// Overlap at an end that is put down to rounding, in metres. It is a fifth of what counts as touching.
pub const FLUSH: f64 = 2e-5;

#[derive(Clone, Debug)]
pub enum Obstacle {
    Polygon(Vec<Vec2>),
    Wall(Vec<Vec2>),
    Circle { centre: Vec2, radius: f64 },
}

impl Obstacle {
    fn edges(&self, clearance: f64, into: &mut Vec<Edge>) {
        match self {
            Self::Polygon(ring) => into.extend(polygon::sides(ring).map(|side| Edge::new(side, clearance))),
            Self::Wall(points) => into.extend(points.windows(2).map(|side| Edge::new([side[0], side[1]], clearance))),
            Self::Circle { centre, radius } => into.push(Edge::new([*centre; 2], radius + clearance)),
        }
    }
}

/// What is wrong with one body of a rig at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contact {
    OutOfBounds {
        body: usize,
    },
    /// With the obstacle of this index, or else with the grid.
    Collision {
        body: usize,
        obstacle: Option<usize>,
    },
    /// It is over the keep-out zone of this index, which a recovering start `may_leave`.
    KeepOut {
        body: usize,
        zone: usize,
        may_leave: bool,
    },
}

impl Contact {
    pub fn bars_start(&self) -> bool {
        !matches!(self, Self::KeepOut { may_leave: true, .. })
    }
}

/// A clone shares all that is large.
#[derive(Clone, Debug)]
pub struct World {
    pub obstacles: Arc<Vec<Obstacle>>,
    pub grid: Option<Arc<Grid>>,
    pub zones: Arc<Zones>,
    pub traffic: Arc<Traffic>,
    pub clearance: f64,
    /// Outlines that every body stays inside: the bounds, and the grid's own.
    pub fences: Vec<[Vec2; 4]>,
    /// A box around all that is inside every fence.
    pub extent: Aabb,
    /// The grid has an index of its own, which worlds with other obstacles share.
    grid_edges: Arc<Index<Edge>>,
    other_edges: Arc<Index<Edge>>,
}

impl World {
    pub fn new(
        bounds: Option<Aabb>,
        obstacles: Vec<Obstacle>,
        grid: Option<Grid>,
        clearance: f64,
        deadline: &Deadline,
    ) -> Result<Self> {
        let fences: Vec<_> =
            bounds.map(|bounds| bounds.corners()).into_iter().chain(grid.as_ref().map(Grid::corners)).collect();
        let everywhere = Aabb { min: Aabb::EMPTY.max, max: Aabb::EMPTY.min };
        let extent = fences.iter().fold(everywhere, |extent, fence| extent.intersection(&Aabb::around(*fence)));
        let mut edges = Vec::new();
        if let Some(grid) = &grid {
            grid.borders(deadline, |ends| edges.push(Edge::new(ends, clearance)))?;
        }
        edges.retain(|edge| edge.bounds().overlaps(&extent));
        let (grid, grid_edges) = (grid.map(Arc::new), Arc::new(Index::new(edges, deadline)?));
        Self {
            obstacles: Arc::default(),
            zones: Arc::default(),
            traffic: Arc::default(),
            grid,
            clearance,
            fences,
            extent,
            grid_edges,
            other_edges: Arc::default(),
        }
        .replacing_obstacles(obstacles, deadline)
    }

    /// Exactly the world that [`Self::new`] makes of these obstacles, without indexing the grid again.
    pub fn replacing_obstacles(&self, obstacles: Vec<Obstacle>, deadline: &Deadline) -> Result<Self> {
        let mut edges = Vec::new();
        obstacles.iter().for_each(|obstacle| obstacle.edges(self.clearance, &mut edges));
        edges.retain(|edge| edge.bounds().overlaps(&self.extent));
        edges.extend(self.fences.iter().flat_map(|fence| polygon::sides(fence)).map(|side| Edge::new(side, 0.0)));
        let other_edges = Arc::new(Index::new(edges, deadline)?);
        Ok(Self { obstacles: Arc::new(obstacles), other_edges, ..self.clone() })
    }

    #[cfg(feature = "cli")]
    pub fn grid_bytes(&self) -> usize {
        self.grid.as_ref().map_or(0, |grid| grid.bytes()) + self.grid_edges.bytes()
    }

    pub fn check_limited(&self) -> Result<()> {
        if self.fences.is_empty() {
            return Err(Error::invalid("/world/bounds", "planning needs a limited world; give `bounds` or a `grid`"));
        }
        Ok(())
    }

    /// Visits at least every edge whose reach overlaps `region`.
    pub fn edges_near(&self, borders: Borders, region: &Aabb, mut visit: impl FnMut(&Edge)) {
        if matches!(borders, Borders::Solid | Borders::Forbidden) {
            for index in [&self.grid_edges, &self.other_edges] {
                index.visit(region, &mut visit);
            }
        }
        self.zones.sides(borders).into_iter().for_each(|sides| sides.visit(region, &mut visit));
    }

    /// The same world with other zones.
    pub fn with_zones(&self, zones: Zones) -> Self {
        Self { zones: Arc::new(zones), ..self.clone() }
    }

    /// The world for a rig that recovers from a start over keep-out zones; none if it is over none.
    pub fn leaving(&self, rig: &Rig, start: &Configuration) -> Option<Self> {
        self.zones.leaving(rig, start, FLUSH).map(|zones| self.with_zones(zones))
    }

    /// The room around a point, clearance deducted, up to `enough`; and the nearest point of an edge within that.
    pub fn room_around(&self, point: Vec2, enough: f64) -> (f64, Option<Vec2>) {
        let mut nearest = (enough, None);
        self.grid_edges.nearest(point, &mut nearest);
        self.other_edges.nearest(point, &mut nearest);
        self.zones.sides(Borders::Forbidden).into_iter().for_each(|sides| sides.nearest(point, &mut nearest));
        nearest
    }

    /// The room between the rig and the nearest edge, clearance deducted, up to `enough`.
    pub fn room(&self, rig: &Rig, config: &Configuration, enough: f64) -> f64 {
        self.room_waiving(Borders::Forbidden, rig, config, enough, 0.0)
    }

    /// The distance from the rig to the nearest obstacle, blocked cell or bound, up to `enough`.
    pub fn distance(&self, rig: &Rig, config: &Configuration, enough: f64) -> f64 {
        self.room_waiving(Borders::Solid, rig, config, enough, self.clearance).max(0.0)
    }

    fn room_waiving(&self, borders: Borders, rig: &Rig, config: &Configuration, mut room: f64, waived: f64) -> f64 {
        for (body, placement) in rig.bodies.iter().zip(rig.place(config)) {
            let region = placement.frame.bounds_of(&body.bounds).grown(room.max(0.0));
            self.edges_near(borders, &region, |edge| {
                room = room.min(gap(body, placement.frame, &edge.waiving(waived), room))
            });
        }
        room
    }

    /// The first body that cuts more than `overlap` into something or a keep-out zone, or out of the world.
    pub fn contact(&self, rig: &Rig, config: &Configuration, overlap: f64) -> Option<Contact> {
        let bodies = || rig.bodies.iter().zip(rig.place(config).map(|placement| placement.frame)).enumerate();
        let outside = |point| {
            self.fences
                .iter()
                .any(|fence| !polygon::contains(fence, point) && polygon::distance_to_border(fence, point) > overlap)
        };
        if let Some((body, _)) =
            bodies().find(|(_, (body, frame))| body.outline.iter().any(|&corner| outside(frame.to_world(corner))))
        {
            return Some(Contact::OutOfBounds { body });
        }
        let collision = bodies().find_map(|(index, (body, frame))| {
            let inner = frame.to_world(body.parts[0].centre);
            let engulfs =
                |obstacle: &Obstacle| matches!(obstacle, Obstacle::Polygon(ring) if polygon::contains(ring, inner));
            let cuts = |edge: &Edge| gap(body, frame, edge, -overlap) < -overlap;
            let mut hit =
                self.grid.as_ref().is_some_and(|grid| grid.blocks(inner)) || self.obstacles.iter().any(engulfs);
            self.edges_near(Borders::Solid, &frame.bounds_of(&body.bounds), |edge| hit = hit || cuts(edge));
            let culprit = |obstacle: &Obstacle| {
                let mut edges = Vec::new();
                obstacle.edges(self.clearance, &mut edges);
                engulfs(obstacle) || edges.iter().any(cuts)
            };
            hit.then(|| Contact::Collision { body: index, obstacle: self.obstacles.iter().position(culprit) })
        });
        let over = |(kind, may_leave)| {
            self.zones.under(kind, rig, config, overlap).map(|(zone, body)| Contact::KeepOut { body, zone, may_leave })
        };
        collision.or_else(|| [(Kind::KeepOut, false), (Kind::Left, true)].into_iter().find_map(over))
    }
}
