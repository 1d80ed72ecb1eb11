//! A coarse route for a disc inside the car: it guides the trees, or proves that there is no way.
//!
//! The search for it advances a little beside each step of the trees, so an easy problem never pays for it.
//! It starts as coarse as the distance suggests, and is repeated at other levels as long as they may do better.

mod a_star;
mod cut_off;
mod quadtree;
mod route;

use super::steering::Steering;
use crate::geometry::Vec2;
use crate::order::Extremes;
use crate::problem::{Effort, Problem};

use a_star::{AStar, Progress, Query, Way};
use quadtree::Quadtree;
pub use route::Route;

// Tuned, on mazes, fences and cluttered maps.
/// The first level has smallest cells of about this share of the distance between the ends: for a first path, and
/// for one that is to be good. A coarse level misses narrow aisles.
const FIRST_CELLS: [f64; 2] = [1.0 / 30.0, 1.0 / 100.0];
/// Cells settled without a route, after which a coarser level is tried first.
const IMPATIENCE: usize = 2_500;
/// The level below which a route that has to squeeze through is not looked at again.
const FINEST_LEVEL: i32 = -3;
/// A finer level has to find a route that costs at most this share of the known one.
const BETTER: f64 = 0.9;

/// Cells that one level may hold, which bounds memory.
const MOST_CELLS: usize = 1_000_000;

#[derive(Clone)]
pub struct Guide<'a> {
    problem: &'a Problem,
    radius: f64,
    /// The room that a route keeps where it can, and the distance between its points.
    comfort: f64,
    spacing: f64,
    query: Query,
    level: i32,
    /// The lowest level at which an end is known to be shut in.
    too_coarse: i32,
    is_searching: bool,
    /// None until the search at this level has begun.
    search: Option<AStar<'a>>,
    pub route: Route,
    /// Cells settled so far, as a measure of work.
    pub work: usize,
    pub is_unreachable: bool,
    /// A one-way zone that the route runs against, for want of any other way.
    pub against: Option<usize>,
}

impl<'a> Guide<'a> {
    pub fn new(problem: &'a Problem, steering: &Steering, margin: f64) -> Self {
        let (centre, radius) = problem.rig.bodies[0].inscribed_disc();
        // A margin of a hair is left out, so that a proof holds for the problem as it was given.
        let radius = radius + if margin > 0.01 * radius { margin } else { 0.0 };
        let start = problem.start.config.frame.to_world(centre);
        let mut goals: Vec<Vec2> = problem.goals.iter().map(|goal| goal.end.config.frame.to_world(centre)).collect();
        goals.dedup();
        // A start within the clearance is in a closed cell, until it has recovered.
        let radius = (radius - problem.intrusion()).max(0.1 * radius);
        let slacks =
            problem.goals.iter().map(|goal| goal.tolerance.position + centre.norm() * goal.tolerance.heading.min(2.0));
        let (ends, slack, speed) = ([vec![start], goals], slacks.fold(0.0, f64::max), problem.rig.limits.cruise());
        let query = Query { ends, speed, slack, avoided: Vec::new(), bound: f64::INFINITY };
        let unit = steering.manoeuvring_length();
        let level = (FIRST_CELLS[usize::from(problem.effort != Effort::First)]
            * (query.nearest(1, start) - start).norm()
            / (0.65 * radius))
            .log2()
            .round()
            .clamp(0.0, 20.0) as i32;
        Self {
            problem,
            radius,
            comfort: (2.0 * radius).max(radius + 0.15 * unit),
            spacing: (0.8 * radius).max(0.08 * unit).max(1e-5 * problem.world.extent.size().max()),
            query,
            level,
            too_coarse: i32::MAX,
            is_searching: true,
            search: None,
            route: Route::default(),
            work: 0,
            is_unreachable: false,
            against: None,
        }
    }

    /// Settles up to `cells` more cells, and stops early at a first route.
    pub fn advance(&mut self, cells: usize) {
        let (until, was_lost) = (self.work + cells, self.route.points.is_empty());
        while self.is_searching && self.work < until && was_lost == self.route.points.is_empty() {
            let search = self.search.get_or_insert_with(|| {
                AStar::new(
                    Quadtree::new(&self.problem.world, self.radius, self.query.ends.concat(), self.level),
                    self.query.clone(),
                )
            });
            self.work += 1;
            match search.step() {
                Progress::Going if search.cells() > MOST_CELLS => self.go_to(None),
                Progress::Going if was_lost && search.settled > IMPATIENCE && self.level + 1 < self.too_coarse => {
                    self.go_to(Some((self.level + 2).min(self.too_coarse - 1)));
                }
                Progress::Going => {}
                Progress::Arrived(way) => self.adopt(&way),
                Progress::ShutIn if self.level <= 0 => (self.is_unreachable, self.is_searching) = (true, false),
                Progress::ShutIn | Progress::Outbid => {
                    self.too_coarse = self.level;
                    self.go_to((self.level > 0).then_some(self.level - 1));
                }
            }
        }
    }

    /// Goes on until no finer level can do better, or `cells` more are settled.
    pub fn refine(&mut self, cells: usize) {
        let until = self.work + cells;
        while self.is_searching && self.work < until {
            self.advance(until - self.work);
        }
    }

    /// Looks for a route that keeps away from a place where the trees were stuck.
    pub fn avoid(&mut self, centre: Vec2, radius: f64) {
        self.query.avoided.push((centre, radius));
        self.query.bound = f64::INFINITY;
        self.go_to(Some(self.level.max(0)));
    }

    fn go_to(&mut self, level: Option<i32>) {
        (self.level, self.is_searching, self.search) = (level.unwrap_or(self.level), level.is_some(), None);
        if level.is_none() && self.against.is_some() {
            self.is_unreachable = cut_off::is_cut_off(self.problem, &mut self.work);
        }
    }

    fn adopt(&mut self, way: &Way) {
        self.route = Route::along(self.problem, &way.points, self.comfort, self.spacing, self.route.version + 1);
        let lost = way.points.windows(2).map(|pair| self.problem.world.zones.against([pair[0].0, pair[1].0]));
        self.against = lost.greatest_by(|(metres, _)| *metres).and_then(|(_, zone)| zone);
        let is_squeezed = way.points.iter().any(|&(_, room)| room < 0.9 * self.radius);
        let is_direct = BETTER * way.cost < (way.points[way.points.len() - 1].0 - way.points[0].0).norm() * 1.25;
        self.query.bound = if is_squeezed { f64::INFINITY } else { BETTER * way.cost };
        let goes_on = if is_squeezed { self.level > FINEST_LEVEL } else { self.level > 0 && !is_direct };
        self.go_to(goes_on.then_some(self.level - 1));
    }
}
