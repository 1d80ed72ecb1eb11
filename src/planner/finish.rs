//! The last steps for any path: time it, sample it, and verify what was sampled.

use std::time::Duration;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::problem::Problem;
use crate::trajectory::{Path, Solution, sample};
use crate::verify::verify;

/// The sampler's allowance for drift. A path with no room for it gets a second, finer try.
pub const DRIFTS: [f64; 2] = [2e-4, 1e-5];

/// None if the path cannot be timed, or its trajectory is not admissible.
pub fn finish(problem: &Problem, path: &Path, deadline: &Deadline) -> Result<Option<Solution>> {
    let problem = &*problem.ending(path);
    let Some((path, profile)) = problem.time(path) else { return Ok(None) };
    let profile = profile.with_pauses(&path, problem.rig.limits.gear_change_time);
    for drift in DRIFTS {
        let trajectory = sample(&problem.rig, &path, &profile, &problem.datum, problem.dt, drift, deadline)?;
        let verdict = verify(problem, &trajectory.states, &trajectory.commands, deadline)?;
        if verdict.admissible {
            let least_distance = problem.world.least_distance(&problem.rig, &path, deadline)?;
            return Ok(Some(Solution { path: path.into_owned(), profile, trajectory, least_distance }));
        }
    }
    Ok(None)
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
