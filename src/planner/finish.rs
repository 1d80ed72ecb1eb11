//! The last steps for any path: time it, sample it, and verify what was sampled.

use std::time::Duration;

use super::lanes::both;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::optimise::HAIR;
use crate::problem::Problem;
use crate::trajectory::{Path, Solution, sample};
use crate::verify::verify;

/// The sampler's allowance for drift. A path with no room for it gets a second, finer try.
pub const DRIFTS: [f64; 2] = [2e-4, 1e-5];
/// With more samples than this, measuring a path on another core gains more than starting a thread costs.
const LONG: f64 = 500.0;

/// None if the path cannot be timed, or its trajectory is not admissible.
pub fn finish(problem: &Problem, path: &Path, deadline: &Deadline) -> Result<Option<Solution>> {
    let problem = &*problem.ending(path);
    let Some((mut path, profile)) = problem.time(path) else { return Ok(None) };
    // Where the wheels turn at the goal, the last knot has its hitch angles from the integration before it.
    let (goal, last) = (problem.nearest_goal(path.end()), path.paces.len());
    if last > 0 && goal.hitches != path.end().hitches && goal.hitch_gap(path.end()) < HAIR {
        path.to_mut().knots[last].hitches = goal.hitches;
    }
    let profile = profile.with_pauses(&path, problem.rig.limits.gear_change_time);
    let admissible = || {
        for drift in DRIFTS {
            let trajectory = sample(&problem.rig, &path, &profile, &problem.datum, problem.dt, drift, deadline)?;
            if verify(problem, &trajectory.states, &trajectory.commands, deadline)?.admissible {
                return Ok(Some(trajectory));
            }
        }
        Ok(None)
    };
    let measure = || problem.world.least_distance(&problem.rig, &path, deadline);
    let (trajectory, least_distance): (Result<_>, _) = if profile.duration() > LONG * problem.dt {
        both(deadline, admissible, measure)
    } else {
        (admissible(), measure())
    };
    let Some(trajectory) = trajectory? else { return Ok(None) };
    Ok(Some(Solution { path: path.into_owned(), profile, trajectory, least_distance: least_distance? }))
}

/// A solution, and how long sampling, verifying and measuring it took.
pub struct Found {
    pub solution: Solution,
    pub finishing_time: Duration,
}

impl Found {
    pub fn along(problem: &Problem, path: Option<Path>, deadline: &Deadline) -> Result<Option<Self>> {
        let (Some(path), began) = (path, deadline.elapsed()) else { return Ok(None) };
        Ok(finish(problem, &path, deadline)?
            .map(|solution| Self { solution, finishing_time: deadline.elapsed() - began }))
    }
}
