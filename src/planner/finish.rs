//! The last steps for any timed path: complete its timing, sample it, and verify what was sampled.

use std::borrow::Cow;
use std::time::Duration;

use super::lanes::both;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::optimise::HAIR;
use crate::problem::{Effort, Problem};
use crate::trajectory::{Solution, TimedPath, sample};
use crate::verify::verify;

/// The sampler's allowance for drift. A path with no room for it gets a second, finer try.
pub const DRIFTS: [f64; 2] = [2e-4, 1e-5];
/// Under a limit on jerk, timing sets the samples, and these are their longest steps in seconds.
pub const STEPS: [f64; 2] = [0.06, 0.015];
/// With more samples than this, measuring a path on another core gains more than waking a thread costs.
const LONG: f64 = 200.0;
/// About what finishing takes for each sample of each body, and how many of those take only a few milliseconds.
const SAMPLE_TIME: Duration = Duration::from_nanos(500);
const BRIEF: f64 = 8_000.0;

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

/// A first path, which stands unless it is improved on.
pub struct Found {
    pub timed: TimedPath,
    /// None if finishing it has been put off.
    pub solution: Option<Solution>,
    /// What sampling, verifying and measuring it took, or will take.
    pub finishing_time: Duration,
}

impl Found {
    /// None if it is not admissible.
    pub fn finished(problem: &Problem, timed: TimedPath, deadline: &Deadline) -> Result<Option<Self>> {
        let began = deadline.elapsed();
        Ok(finish(problem, &timed, deadline)?.map(|solution| Self {
            timed,
            solution: Some(solution),
            finishing_time: deadline.elapsed() - began,
        }))
    }

    /// The same for the result of a search, which is nearly always replaced at effort `balanced`. Finishing it is put off
    /// if that would be so brief that it may overrun the time limit.
    pub fn searched(problem: &Problem, timed: TimedPath, deadline: &Deadline) -> Result<Option<Self>> {
        let samples =
            (timed.profile.duration() / problem.dt + timed.path.paces.len() as f64) * problem.rig.bodies.len() as f64;
        let is_brief = samples < BRIEF && problem.rig.limits.jerk.is_infinite() && !problem.has_traffic();
        if problem.effort == Effort::Balanced && is_brief {
            return Ok(Some(Self { timed, solution: None, finishing_time: SAMPLE_TIME.mul_f64(samples) }));
        }
        Self::finished(problem, timed, deadline)
    }

    /// None if it turns out not to be admissible.
    pub fn into_solution(self, problem: &Problem) -> Result<Option<Solution>> {
        self.solution.map_or_else(|| finish(problem, &self.timed, &Deadline::never()), |solution| Ok(Some(solution)))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::scenario::Scenario;
    use crate::trajectory::Path;
    use crate::vehicle::Span;

    /// What becomes of driving straight past a post that is so far `aside`.
    fn found(effort: &str, length: f64, aside: f64) -> (Problem, Option<Found>) {
        let scenario = json!({
            "vehicle": "car",
            "world": {"obstacles": [{"type": "circle", "center": [10, aside], "radius": 0.5}]},
            "start": {"x": 0, "y": 0, "heading": 0},
            "goal": {"x": length, "y": 0, "heading": 0},
            "options": {"effort": effort},
        });
        let problem = Scenario::from_json(scenario.to_string()).unwrap().to_problem(&Deadline::start()).unwrap();
        let mut path = Path::at(problem.start.config);
        path.drive(&problem.rig, Span::even(length, 0.0));
        let found = Found::searched(&problem, problem.timed(path).unwrap(), &Deadline::start()).unwrap();
        (problem, found)
    }

    #[test]
    fn only_a_short_path_that_is_to_be_improved_is_finished_later() {
        for (effort, length, is_put_off) in [("balanced", 30.0, true), ("balanced", 5e3, false), ("first", 30.0, false)]
        {
            let (problem, Some(found)) = found(effort, length, 4.0) else { panic!("{length} m at {effort}") };
            assert_eq!(found.solution.is_none(), is_put_off, "{length} m at {effort}");
            assert!(found.into_solution(&problem).unwrap().is_some());
        }
    }

    #[test]
    fn a_path_that_collides_is_refused_however_late_it_is_finished() {
        assert!(found("first", 30.0, 0.0).1.is_none());
        let (problem, put_off) = found("balanced", 30.0, 0.0);
        assert!(put_off.unwrap().into_solution(&problem).unwrap().is_none());
    }
}
