//! The last steps for any timed path: complete its timing, sample it, and verify what was sampled.

use std::borrow::Cow;
use std::time::Duration;

use super::lanes::both;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::optimise::HAIR;
use crate::problem::Problem;
use crate::trajectory::{Solution, TimedPath, sample};
use crate::verify::verify;

/// The sampler's allowance for drift. A path with no room for it gets a second, finer try.
pub const DRIFTS: [f64; 2] = [2e-4, 1e-5];
/// Under a limit on jerk, timing sets the samples, and these are their longest steps in seconds.
pub const STEPS: [f64; 2] = [0.06, 0.015];
/// With more samples than this, measuring a path on another core gains more than waking a thread costs.
const LONG: f64 = 200.0;

/// None if the path cannot be timed in full, or its trajectory is not admissible.
pub fn finish(problem: &Problem, timed: &TimedPath, deadline: &Deadline) -> Result<Option<Solution>> {
    let (problem, end) = (&*problem.ending(&timed.path), timed.path.end());
    let (goal, last, mut timed) = (problem.nearest_goal(end), timed.path.paces.len(), Cow::Borrowed(timed));
    // Where the wheels turn at the goal, the last knot has its hitch angles from the integration before it.
    if last > 0 && goal.hitches != end.hitches && goal.hitch_gap(end) < HAIR {
        timed.to_mut().path.knots[last].hitches = goal.hitches;
    }
    for (drift, step) in DRIFTS.into_iter().zip(STEPS) {
        let Some(TimedPath { path, profile }) = problem.time_in_full(&timed, step.min(problem.dt - 1e-6), deadline)
        else {
            break;
        };
        let admissible = || {
            let trajectory = sample(&problem.rig, &path, &profile, &problem.datum, problem.dt, drift, deadline)?;
            Ok(verify(problem, &trajectory.states, &trajectory.commands, deadline)?.admissible.then_some(trajectory))
        };
        let measure = || problem.least_distance(&path, &profile, deadline);
        let (trajectory, least_distance): (Result<_>, _) = if profile.duration() > LONG * problem.dt {
            both(deadline, admissible, measure)
        } else {
            (admissible(), measure())
        };
        if let Some(trajectory) = trajectory? {
            return Ok(Some(Solution { path, profile, trajectory, least_distance: least_distance? }));
        }
    }
    Ok(None)
}

/// A solution, and how long sampling, verifying and measuring it took.
pub struct Found {
    pub solution: Solution,
    /// What it was finished from.
    pub timed: TimedPath,
    pub finishing_time: Duration,
}

impl Found {
    pub fn along(problem: &Problem, timed: Option<TimedPath>, deadline: &Deadline) -> Result<Option<Self>> {
        let (Some(timed), began) = (timed, deadline.elapsed()) else { return Ok(None) };
        Ok(finish(problem, &timed, deadline)?.map(|solution| Self {
            solution,
            timed,
            finishing_time: deadline.elapsed() - began,
        }))
    }
}
