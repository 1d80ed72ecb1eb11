//! The room that planning keeps from obstacles, beyond the clearance.

use crate::problem::Problem;
use crate::verify::TOUCH;
use crate::world::CollisionChecker;

/// Sampling moves a path by a hair. This share of the car's width is kept for that.
const SAMPLING_ROOM: f64 = 2e-4;

/// The checker that every path has to pass. An end that touches a wall borrows its room from `TOUCH`.
pub fn planning_checker(problem: &Problem) -> CollisionChecker<'_> {
    let [start, goal] = problem.end_rooms();
    let margin = (SAMPLING_ROOM * problem.rig.width()).min(0.5 * start.min(goal) - 0.3 * TOUCH);
    CollisionChecker::new(&problem.world, &problem.rig, margin)
}
