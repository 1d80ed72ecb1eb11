//! Free space for a disc, as a quadtree whose cells are split only when a search reaches them.
//!
//! Open ground is a few large cells, so a search costs by the obstacles that it passes and not by the area.

use std::f64::consts::SQRT_2;

use crate::geometry::{Aabb, Vec2};
use crate::verify::TOUCH;
use crate::world::{self, World};

/// The side of a cell at level 0, in radii. Two open cells of that size are never on both sides of a wall.
const CELL: f64 = 0.65;
/// At a coarse level, cells still shrink towards the ends, to this share of their distance from them. Tuned.
const TAPER: f64 = 0.35;

/// Slow and costly ground is told apart to this share of the distance between the ends. Tuned.
const GRAIN: f64 = 0.03;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// No search has touched it yet.
    Unseen,
    Open,
    Closed,
    /// With the index of the first of its four children, once they exist.
    Mixed(Option<u32>),
}

#[derive(Clone)]
pub struct Cell {
    pub centre: Vec2,
    pub half: f64,
    /// At the centre, up to what makes all of the cell comfortable.
    pub room: f64,
    kind: Kind,
    parent: u32,
}

impl Cell {
    pub fn bounds(&self) -> Aabb {
        Aabb { min: self.centre, max: self.centre }.grown(self.half)
    }
}

#[derive(Clone)]
pub struct Quadtree<'a> {
    pub world: &'a World,
    pub radius: f64,
    /// The side of the smallest cells, away from the `ends`.
    finest: f64,
    /// The side of the largest cells, where the ground is not plain or is one way.
    grain: f64,
    ends: Vec<Vec2>,
    pub cells: Vec<Cell>,
}

impl<'a> Quadtree<'a> {
    /// Each `level` doubles the smallest cells. Up to level 0, a cell is closed only if the disc fits nowhere in
    /// it, so every real trajectory passes through open cells alone. Above, it is open only if the disc passes.
    pub fn new(world: &'a World, radius: f64, ends: Vec<Vec2>, level: i32) -> Self {
        let side = world.extent.size().max();
        let finest = (CELL * radius * 2.0_f64.powi(level)).max(1e-8 * side);
        let half = finest * (side / finest).log2().ceil().max(1.0).exp2() / 2.0;
        let root = Cell { centre: world.extent.centre(), half, room: 0.0, kind: Kind::Mixed(None), parent: 0 };
        let grain = (GRAIN * Aabb::around(ends.iter().copied()).size().norm()).max(1.5 * radius);
        Self { world, radius, finest, grain, ends, cells: vec![root] }
    }

    /// Whether the disc fits everywhere in a cell.
    pub fn is_free(&self, cell: &Cell) -> bool {
        cell.room >= self.radius + SQRT_2 * cell.half
    }

    /// What a metre in a cell costs beyond one on plain ground, in metres. The dearest corner counts for half, which
    /// keeps a route off the border of such ground.
    pub fn dearness(&self, cell: &Cell, speed: f64) -> f64 {
        if self.world.is_plain_in(&cell.bounds()) {
            return 0.0;
        }
        let at = |point: Vec2| speed * self.world.ground(point).cost_per_metre(speed);
        (at(cell.centre) + cell.bounds().corners().into_iter().map(at).fold(0.0, f64::max)) / 2.0
    }

    /// The open cells that touch `region`, which lies in or next to the cell `near`.
    pub fn open_cells(&mut self, region: &Aabb, mut near: usize, found: &mut Vec<usize>) {
        while near > 0 && !self.cells[near].bounds().encloses(region) {
            near = self.cells[near].parent as usize;
        }
        found.clear();
        self.collect(near, region, found);
    }

    fn collect(&mut self, index: usize, region: &Aabb, found: &mut Vec<usize>) {
        match self.cells[index].kind {
            Kind::Unseen => {
                let Cell { centre, half, .. } = self.cells[index];
                self.cells[index].room =
                    self.world.room_around(centre, self.radius + (SQRT_2 * half).max(self.radius)).0;
                self.cells[index].kind = self.kind_of(&self.cells[index]);
                self.collect(index, region, found);
            }
            Kind::Open => found.push(index),
            Kind::Closed => {}
            Kind::Mixed(children) => {
                let (first, centre) =
                    (children.map_or_else(|| self.split(index), |first| first as usize), self.cells[index].centre);
                let reaches = |axis: usize, is_high: bool| {
                    if is_high { region.max[axis] >= centre[axis] } else { region.min[axis] <= centre[axis] }
                };
                for quarter in (0..4).filter(|quarter| reaches(0, quarter & 1 == 1) && reaches(1, quarter & 2 == 2)) {
                    self.collect(first + quarter, region, found);
                }
            }
        }
    }

    fn split(&mut self, index: usize) -> usize {
        let (first, half, middle) = (self.cells.len(), self.cells[index].half / 2.0, self.cells[index].centre);
        self.cells[index].kind = Kind::Mixed(Some(first as u32));
        for way in [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]] {
            let centre = middle + half * Vec2::from(way);
            self.cells.push(Cell { centre, half, room: 0.0, kind: Kind::Unseen, parent: index as u32 });
        }
        first
    }

    fn kind_of(&self, cell: &Cell) -> Kind {
        let (side, radius) = (2.0 * cell.half, self.radius);
        let from_ends =
            self.ends.iter().map(|end| (end - cell.centre).amax() - cell.half).fold(f64::INFINITY, f64::min);
        let base = self.finest.min(CELL * radius).max(1e-8 * self.cells[0].half);
        if cell.room + SQRT_2 * cell.half + TOUCH < radius || !cell.bounds().overlaps(&self.world.extent) {
            Kind::Closed
        } else if side > self.grain
            && (!self.world.is_plain_in(&cell.bounds())
                || self.world.zones.any_near(world::Kind::OneWay, &cell.bounds()))
        {
            Kind::Mixed(None)
        } else if self.is_free(cell) || side < 1.01 * base {
            Kind::Open
        } else if side > 1.01 * self.finest.min(TAPER * from_ends) {
            Kind::Mixed(None)
        } else if cell.room > 1.05 * radius.hypot(cell.half * SQRT_2) {
            // The discs of room around two such neighbours overlap widely enough for the vehicle's.
            Kind::Open
        } else {
            Kind::Closed
        }
    }
}
