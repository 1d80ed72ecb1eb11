//! Obstacles, and whether a moving rig keeps clear of them.
//!
//! Everything solid is reduced to its border, a set of edges. A body that starts in the open cannot
//! get inside anything without crossing one, so only a lone configuration is ever tested for containment.

mod distance;
mod grid;
mod index;
mod sweep;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, Frame, Vec2, left_of, polygon};
use crate::vehicle::{Body, Configuration, Rig};
pub use grid::Grid;
use index::EdgeIndex;
pub use sweep::{CollisionChecker, Stride};

/// A segment that bodies must stay `reach` away from. A circle is one of no length.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub ends: [Vec2; 2],
    /// A unit normal, to either side.
    pub normal: Vec2,
    pub reach: f64,
}

impl Edge {
    fn new(ends: [Vec2; 2], reach: f64) -> Self {
        Self { ends, normal: left_of(ends[1] - ends[0]).try_normalize(1e-100).unwrap_or(Vec2::x()), reach }
    }

    pub fn bounds(&self) -> Aabb {
        Aabb { min: self.ends[0].inf(&self.ends[1]), max: self.ends[0].sup(&self.ends[1]) }.grown(self.reach)
    }
}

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
}

#[derive(Debug)]
pub struct World {
    pub obstacles: Vec<Obstacle>,
    pub grid: Option<Grid>,
    pub clearance: f64,
    /// Outlines that every body stays inside: the bounds, and the grid's own.
    pub fences: Vec<[Vec2; 4]>,
    /// A box around all that is inside every fence.
    pub extent: Aabb,
    index: EdgeIndex,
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
        obstacles.iter().for_each(|obstacle| obstacle.edges(clearance, &mut edges));
        edges.retain(|edge| edge.bounds().overlaps(&extent));
        edges.extend(fences.iter().flat_map(|fence| polygon::sides(fence)).map(|side| Edge::new(side, 0.0)));
        Ok(Self { obstacles, grid, clearance, fences, extent, index: EdgeIndex::new(edges, deadline)? })
    }

    /// Visits at least every edge whose reach overlaps `region`.
    pub fn edges_near(&self, region: &Aabb, visit: impl FnMut(&Edge)) {
        self.index.visit(region, visit);
    }

    /// The room between the rig and the nearest edge, clearance deducted, up to `enough`.
    pub fn room(&self, rig: &Rig, config: &Configuration, enough: f64) -> f64 {
        let mut room = enough;
        for (body, placement) in rig.bodies.iter().zip(rig.place(config)) {
            let region = placement.frame.bounds_of(&body.bounds).grown(enough.max(0.0));
            self.edges_near(&region, |edge| room = room.min(gap(body, placement.frame, edge, enough)));
        }
        room
    }

    /// The first body that cuts more than `overlap` into something or out of the world.
    pub fn contact(&self, rig: &Rig, config: &Configuration, overlap: f64) -> Option<Contact> {
        let placements = rig.place(config);
        let bodies = || rig.bodies.iter().zip(placements.iter().map(|placement| placement.frame)).enumerate();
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
        bodies().find_map(|(index, (body, frame))| {
            let inner = frame.to_world(body.parts[0].centre);
            let engulfs =
                |obstacle: &Obstacle| matches!(obstacle, Obstacle::Polygon(ring) if polygon::contains(ring, inner));
            let cuts = |edge: &Edge| gap(body, frame, edge, -overlap) < -overlap;
            let mut hit =
                self.grid.as_ref().is_some_and(|grid| grid.blocks(inner)) || self.obstacles.iter().any(engulfs);
            self.edges_near(&frame.bounds_of(&body.bounds), |edge| hit = hit || cuts(edge));
            let culprit = |obstacle: &Obstacle| {
                let mut edges = Vec::new();
                obstacle.edges(self.clearance, &mut edges);
                engulfs(obstacle) || edges.iter().any(cuts)
            };
            hit.then(|| Contact::Collision { body: index, obstacle: self.obstacles.iter().position(culprit) })
        })
    }
}

/// How far a body is beyond an edge's reach; negative inside it. It is exact up to `enough`.
fn gap(body: &Body, frame: Frame, edge: &Edge, enough: f64) -> f64 {
    let ends = edge.ends.map(|end| frame.to_local(end));
    body.parts.iter().map(|part| part.signed_distance(ends, enough + edge.reach)).fold(f64::INFINITY, f64::min)
        - edge.reach
}
