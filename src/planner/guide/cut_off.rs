//! Proving that one-way zones cut the goals off.
//!
//! Inside such a zone, the rear axle's place along its direction never falls. So each cell has a least place at which
//! the axle can be in it, and a cell that lies wholly behind that of its neighbour cannot be entered from there.

use std::collections::VecDeque;
use std::f64::consts::SQRT_2;

use super::quadtree::{Cell, Quadtree};
use crate::geometry::{Aabb, Vec2, polygon};
use crate::problem::Problem;
use crate::verify::TOUCH;

/// The visits after which there is no proof.
const MOST_VISITS: usize = 300_000;

/// The one-way zone that a cell lies wholly in, and its direction.
fn lane(problem: &Problem, cell: &Cell) -> Option<(usize, Vec2)> {
    let mut found = None;
    problem.world.zones.lanes_near(&cell.bounds(), |number, zone, way| {
        found = found.or(zone.engulfs(cell.centre, SQRT_2 * cell.half + TOUCH).then_some((number, way)));
    });
    found
}

/// Whether it is certain that the rear axle can get to no goal. `work` counts the cells.
pub fn is_cut_off(problem: &Problem, work: &mut usize) -> bool {
    let (outline, start) = (&problem.rig.bodies[0].outline, problem.start.config.frame.position);
    let radius = polygon::distance_to_border(outline, Vec2::zeros()) - problem.intrusion();
    if radius < 0.02 * problem.rig.width() || !polygon::contains(outline, Vec2::zeros()) {
        return false;
    }
    let ends = problem.goals.iter().map(|goal| goal.end.config.frame.position).chain([start]);
    let (mut space, mut near) = (Quadtree::new(&problem.world, radius, ends.collect(), 0), Vec::new());
    space.open_cells(&Aabb::around([start]), 0, &mut near);
    let at_start = |&cell: &usize| (cell, lane(problem, &space.cells[cell]).map_or(0.0, |(_, way)| start.dot(&way)));
    let (mut open, mut least): (VecDeque<(usize, f64)>, Vec<f64>) = (near.iter().map(at_start).collect(), Vec::new());
    for _ in 0..MOST_VISITS {
        let Some((index, place)) = open.pop_front() else { return true };
        if least.get(index).is_some_and(|&least| least < place) {
            continue;
        }
        let (bounds, own) = (space.cells[index].bounds(), lane(problem, &space.cells[index]));
        if problem.goals.iter().any(|goal| {
            let (at, slack) = (goal.end.config.frame.position, goal.tolerance.position + TOUCH);
            (at.sup(&bounds.min).inf(&bounds.max) - at).norm() <= slack
                && own.is_none_or(|(_, way)| at.dot(&way) + slack >= place)
        }) {
            return false;
        }
        *work += 1;
        space.open_cells(&bounds.grown(1e-3 * radius), index, &mut near);
        least.resize(space.cells.len(), f64::INFINITY);
        for &next in &near {
            let (cell, theirs) = (&space.cells[next], lane(problem, &space.cells[next]));
            let (middle, reach) =
                theirs.map_or((0.0, 0.0), |(_, way)| (cell.centre.dot(&way), cell.half * way.abs().sum()));
            let entry = if own == theirs { place.max(middle - reach) } else { middle - reach };
            if entry <= middle + reach + TOUCH && entry < least[next] {
                least[next] = entry;
                open.push_back((next, entry));
            }
        }
    }
    false
}
