//! A* over the quadtree, from both ends, since either may be the one that is shut in.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::quadtree::Quadtree;
use crate::geometry::{Aabb, Vec2};
use crate::order::Extremes;

// Tuned, on mazes and cluttered maps.
/// The weight on the distance to go. Above 1, it trades a little length for much less searching.
const GREED: f64 = 1.25;
/// What a metre costs more for each radius of room that is missing: up to two radii, and up to one.
const CRAMPED: [f64; 2] = [0.5, 30.0];
/// What a metre costs more in a place to avoid.
const AVOIDANCE: f64 = 40.0;
/// What a metre against a one-way zone costs. Such a route is of use only for saying what is in the way.
pub const WRONG_WAY: f64 = 1e4;

#[derive(Clone, Copy)]
struct Visit {
    cost: f32,
    parent: u32,
    /// Where the way passes: the centre of a tight cell, or the first point reached of a free one.
    at: Vec2,
    is_settled: bool,
}

const UNSEEN: Visit = Visit { cost: f32::INFINITY, parent: 0, at: Vec2::new(0.0, 0.0), is_settled: false };

/// Points from the start to the goal, each with the room that its cell has.
pub struct Way {
    pub points: Vec<(Vec2, f64)>,
    pub cost: f64,
}

pub enum Progress {
    Going,
    Arrived(Way),
    ShutIn,
    /// There is no way that is cheaper than the bound.
    Outbid,
}

/// What the search is to find.
#[derive(Clone)]
pub struct Query {
    /// The disc's centre at the start, and at each goal.
    pub ends: [Vec<Vec2>; 2],
    /// The vehicle's top speed, against which slow ground is dear.
    pub speed: f64,
    /// How far the goal's tolerance lets that centre move.
    pub slack: f64,
    /// The centres and radii of places where the trees were stuck.
    pub avoided: Vec<(Vec2, f64)>,
    pub bound: f64,
}

impl Query {
    /// The end on one side that is nearest to a point.
    pub fn nearest(&self, side: usize, point: Vec2) -> Vec2 {
        let ends = self.ends[side].iter().copied();
        ends.least_by(|end| (end - point).norm_squared()).unwrap_or(point)
    }
}

#[derive(Clone)]
pub struct AStar<'a> {
    space: Quadtree<'a>,
    query: Query,
    /// For each cell, from the start and from the goal.
    visits: Vec<[Visit; 2]>,
    open: [BinaryHeap<Reverse<(u32, u32)>>; 2],
    neighbours: Vec<usize>,
    pub settled: usize,
    /// A cell in which the way arrives, but only against a one-way zone.
    last_resort: Option<usize>,
}

impl<'a> AStar<'a> {
    pub fn new(space: Quadtree<'a>, query: Query) -> Self {
        let mut search = Self {
            space,
            query,
            visits: Vec::new(),
            open: Default::default(),
            neighbours: Vec::new(),
            settled: 0,
            last_resort: None,
        };
        for side in 0..search.sides() {
            for at in search.query.ends[side].clone() {
                search.look_around(&Aabb { min: at, max: at }, 0);
                let rank = search.to_go(side, at) - search.to_go(0, search.query.ends[0][0]);
                for &cell in &search.neighbours {
                    search.visits[cell][side] = Visit { cost: 0.0, parent: cell as u32, at, is_settled: false };
                    search.open[side].push(Reverse((rank.max(0.0).to_bits(), cell as u32)));
                }
            }
        }
        search
    }

    /// A goal with a tolerance has no one place to search from.
    fn sides(&self) -> usize {
        if self.query.slack == 0.0 { 2 } else { 1 }
    }

    pub fn cells(&self) -> usize {
        self.space.cells.len()
    }

    fn to_go(&self, side: usize, at: Vec2) -> f32 {
        (GREED * ((at - self.query.nearest(1 - side, at)).norm() - self.query.slack).max(0.0)) as f32
    }

    fn look_around(&mut self, region: &Aabb, near: usize) {
        self.space.open_cells(region, near, &mut self.neighbours);
        self.visits.resize(self.space.cells.len(), [UNSEEN; 2]);
    }

    /// Settles one cell, on the side that has fewer waiting.
    pub fn step(&mut self) -> Progress {
        let side = usize::from(self.sides() == 2 && self.open[1].len() < self.open[0].len());
        let Some(Reverse((rank, index))) = self.open[side].pop() else {
            return self.last_resort.map_or(Progress::ShutIn, |cell| Progress::Arrived(self.way_through(cell)));
        };
        let index = index as usize;
        if f64::from(f32::from_bits(rank)) > self.query.bound {
            return Progress::Outbid;
        }
        if std::mem::replace(&mut self.visits[index][side].is_settled, true) {
            return Progress::Going;
        }
        self.settled += 1;
        let (bounds, from) = (self.space.cells[index].bounds(), self.visits[index][side]);
        let target = self.query.nearest(1 - side, bounds.centre());
        let is_there = (target.sup(&bounds.min).inf(&bounds.max) - target).norm() <= self.query.slack;
        let (other, zones) = (self.visits[index][1 - side], &self.space.world.zones);
        let lost = |to: Vec2| zones.against(if side == 0 { [from.at, to] } else { [to, from.at] }).0;
        if is_there || other.is_settled {
            if lost(if other.cost.is_finite() { other.at } else { target }) <= self.query.slack {
                return Progress::Arrived(self.way_through(index));
            }
            self.last_resort.get_or_insert(index);
        }
        self.look_around(&bounds.grown(1e-3 * self.space.radius), index);
        for &next in &self.neighbours {
            let (cell, visit) = (&self.space.cells[next], self.visits[next][side]);
            if visit.is_settled {
                continue;
            }
            let inner = cell.bounds().grown(-0.3 * self.space.radius.min(cell.half));
            let at = if self.space.is_free(cell) { from.at.sup(&inner.min).inf(&inner.max) } else { cell.centre };
            let room = cell.room / self.space.radius;
            let avoided = self.query.avoided.iter().filter(|(centre, radius)| (at - centre).norm() < *radius).count();
            let per_metre = 1.0
                + CRAMPED[0] * (2.0 - room).max(0.0)
                + CRAMPED[1] * (1.0 - room).max(0.0)
                + AVOIDANCE * avoided as f64;
            let cost = from.cost
                + ((per_metre + self.space.dearness(cell, self.query.speed)) * (at - from.at).norm()
                    + WRONG_WAY * lost(at)) as f32;
            if cost < visit.cost {
                self.visits[next][side] = Visit { cost, parent: index as u32, at, is_settled: false };
                // The bits of a positive float are in the same order as its value.
                let rank = cost + self.to_go(side, at);
                self.open[side].push(Reverse((rank.to_bits(), next as u32)));
            }
        }
        Progress::Going
    }

    fn way_through(&self, meeting: usize) -> Way {
        let back = |side: usize| {
            let parent =
                move |&cell: &usize| Some(self.visits[cell][side].parent as usize).filter(|&parent| parent != cell);
            let first = Some(meeting).filter(|&cell| self.visits[cell][side].cost.is_finite());
            std::iter::successors(first, parent)
                .map(move |cell| (self.visits[cell][side].at, self.space.cells[cell].room))
        };
        let room = self.space.cells[meeting].room;
        let mut points: Vec<_> = back(0).chain([(self.query.ends[0][0], room)]).collect();
        points.reverse();
        points.extend(back(1));
        let goal = self.query.nearest(1, points[points.len() - 1].0);
        points.push((goal, room));
        let [first, second] = [0, 1].map(|side| {
            let visit = &self.visits[meeting][side];
            if visit.cost.is_finite() { (f64::from(visit.cost), visit.at) } else { (0.0, [points[0].0, goal][side]) }
        });
        Way { points, cost: first.0 + second.0 + (first.1 - second.1).norm() }
    }
}
