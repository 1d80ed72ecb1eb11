//! A coarse route for a disc inside the car: it guides sampling, or proves that there is no way.
//!
//! A cell is closed only if the disc fits nowhere in it, so every real trajectory passes through
//! open cells alone. Cells are looked at as the search reaches them, and the search advances a
//! little beside each step of the trees: an easy problem never pays for it, nor a route for the
//! size of its map.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb, Frame, Vec2, closest_on_segment, left_of};
use crate::problem::Problem;
use crate::verify::TOUCH;
use crate::world::World;

/// Cells that one search may hold.
const MOST_CELLS: usize = 200_000;
/// How often the cells are halved when the route found has to squeeze through.
const REFINEMENTS: u32 = 3;

type Cell = [i32; 2];

#[derive(Clone)]
struct Visit {
    /// The room at the cell's centre, in radii of the disc.
    room: f32,
    cost: f32,
    parent: Cell,
    is_settled: bool,
}

enum Progress {
    Going,
    /// The cells from the target back to the source.
    Arrived(Vec<Cell>),
    ShutIn,
}

/// An A* search from one end towards the other.
#[derive(Clone)]
struct Flood {
    source: Cell,
    target: Vec2,
    /// How near to the target, in cells, counts as there.
    near: f64,
    open: BinaryHeap<Reverse<(u32, Cell)>>,
    visits: FxHashMap<Cell, Visit>,
}

/// Points from the start to the goal, each with the way on. Empty until a route is found.
#[derive(Clone, Default)]
pub struct Route {
    pub points: Vec<Frame>,
    /// About how far apart they are.
    pub spacing: f64,
}

#[derive(Clone)]
pub struct Guide<'a> {
    world: &'a World,
    radius: f64,
    /// The disc's centre at the start and at the goal.
    ends: [Vec2; 2],
    /// How far the goal's tolerance lets the disc's centre move.
    slack: f64,
    cell: f64,
    refinements: u32,
    floods: Vec<Flood>,
    pub route: Route,
    pub is_unreachable: bool,
}

impl<'a> Guide<'a> {
    pub fn new(problem: &'a Problem, margin: f64) -> Self {
        let (centre, radius) = problem.rig.bodies[0].inscribed_disc();
        // A margin of a hair is left out, so that a proof holds for the problem as it was given.
        let radius = radius + if margin > 0.01 * radius { margin } else { 0.0 };
        let ends = [&problem.start, &problem.goal].map(|end| end.config.frame.to_world(centre));
        let slack = problem.tolerance.position + centre.norm() * problem.tolerance.heading.min(2.0);
        let cell = (0.8 * radius).max(problem.world.extent.size().max() * 1e-8);
        let mut guide = Self {
            world: &problem.world,
            radius,
            ends,
            slack,
            cell,
            refinements: 0,
            floods: Vec::new(),
            route: Route::default(),
            is_unreachable: false,
        };
        guide.begin();
        guide
    }

    /// Searches from both ends, since either may be the one that is shut in.
    fn begin(&mut self) {
        let flood = |from: usize, near: f64| {
            let source = ((self.ends[from] - self.ends[0]) / self.cell).map(|axis| axis.round() as i32).into();
            let visits =
                FxHashMap::from_iter([(source, Visit { room: 2.0, cost: 0.0, parent: source, is_settled: false })]);
            Flood {
                source,
                target: (self.ends[1 - from] - self.ends[0]) / self.cell,
                near: near + 0.75,
                open: [Reverse((0, source))].into(),
                visits,
            }
        };
        let from_goal = (self.slack == 0.0).then(|| flood(1, 0.0));
        self.floods = [flood(0, self.slack / self.cell)].into_iter().chain(from_goal).collect();
    }

    pub fn is_searching(&self) -> bool {
        !self.floods.is_empty()
    }

    /// Settles up to `cells` more cells from each end.
    pub fn advance(&mut self, cells: usize) {
        let mut floods = std::mem::take(&mut self.floods);
        for _ in 0..cells {
            for (from, flood) in floods.iter_mut().enumerate() {
                match flood.settle_one(
                    |cell| self.room_at(self.centre(cell)),
                    (1.0 - (0.5_f64.sqrt() * self.cell + TOUCH) / self.radius) as f32,
                ) {
                    Progress::Going if flood.visits.len() < MOST_CELLS => {}
                    Progress::Going => return,
                    Progress::ShutIn => return self.is_unreachable = true,
                    Progress::Arrived(mut cells) => {
                        if from == 0 {
                            cells.reverse();
                        }
                        return self.adopt(&cells, cells.iter().any(|cell| flood.visits[cell].room < 0.9));
                    }
                }
            }
        }
        self.floods = floods;
    }

    fn adopt(&mut self, cells: &[Cell], is_squeezed: bool) {
        let mut points: Vec<Vec2> = cells.iter().map(|&cell| self.centre(cell)).collect();
        // Smoothing takes out the cells' stairs, and stepping aside centres the route in narrow gaps.
        for pass in 0..8 {
            for i in 1..points.len().saturating_sub(1) {
                let smooth = (points[i - 1] + points[i + 1]) / 2.0;
                let aside =
                    left_of(points[i + 1] - points[i - 1]).cap_magnitude(0.2 * self.radius * 0.8_f64.powi(pass));
                let room = self.room_at(smooth);
                let roomier = |&side: &Vec2| room < 1.6 && self.room_at(side) > room;
                points[i] = [smooth + aside, smooth - aside].into_iter().find(roomier).unwrap_or(smooth);
            }
        }
        let span = (2.0 * self.radius / self.cell) as usize + 1;
        let at = |index: usize| points[index.min(points.len() - 1)];
        let way_on =
            |index: usize| (at(index + span) - at(index.saturating_sub(span))).try_normalize(0.0).unwrap_or(Vec2::x());
        self.route = Route {
            points: (0..points.len()).map(|index| Frame { position: at(index), direction: way_on(index) }).collect(),
            spacing: self.cell,
        };
        if is_squeezed && self.refinements < REFINEMENTS {
            self.refinements += 1;
            self.cell /= 2.0;
            self.begin();
        }
    }

    fn centre(&self, cell: Cell) -> Vec2 {
        self.ends[0] + Vec2::from(cell.map(f64::from)) * self.cell
    }

    /// The distance from a point to the nearest edge's reach, in radii, up to 2.
    fn room_at(&self, point: Vec2) -> f32 {
        let mut room = 2.0 * self.radius;
        let region = Aabb { min: point, max: point }.grown(room);
        self.world.edges_near(&region, |edge| {
            room = room.min((closest_on_segment(edge.ends, point) - point).norm() - edge.reach)
        });
        (room / self.radius) as f32
    }
}

impl Flood {
    fn settle_one(&mut self, room_of: impl Fn(Cell) -> f32, least_room: f32) -> Progress {
        let Some(Reverse((_, cell))) = self.open.pop() else { return Progress::ShutIn };
        let Some(visit) = self.visits.get_mut(&cell).filter(|visit| !visit.is_settled) else { return Progress::Going };
        visit.is_settled = true;
        let (so_far, target) = (visit.cost, self.target);
        let to_go = |cell: Cell| (Vec2::from(cell.map(f64::from)) - target).norm();
        if to_go(cell) <= self.near {
            return Progress::Arrived(
                std::iter::successors(Some(cell), |cell| (*cell != self.source).then(|| self.visits[cell].parent))
                    .collect(),
            );
        }
        for [dx, dy] in [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]] {
            let next = [cell[0] + dx, cell[1] + dy];
            let visit = self.visits.entry(next).or_insert_with(|| Visit {
                room: room_of(next),
                cost: f32::INFINITY,
                parent: cell,
                is_settled: false,
            });
            // Routes keep their distance where they can, and squeeze only where they must.
            let toll = 1.0 + 0.5 * (2.0 - visit.room) + 30.0 * (1.0 - visit.room).max(0.0);
            let cost = so_far + toll * ((dx * dx + dy * dy) as f32).sqrt();
            if visit.room >= least_room && !visit.is_settled && cost < visit.cost {
                (visit.cost, visit.parent) = (cost, cell);
                // The bits of a positive float are in the same order as its value.
                self.open.push(Reverse(((cost + 1.15 * to_go(next) as f32).to_bits(), next)));
            }
        }
        Progress::Going
    }
}
