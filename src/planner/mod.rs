//! A bidirectional kinodynamic RRT whose trees are joined by affine gap filling.

mod again;
mod bottleneck;
mod ends;
mod finish;
mod first;
mod guess;
mod guide;
mod improve;
mod join;
mod random;
mod recover;
mod restore;
mod sample;
mod search;
mod steering;
mod tree;
mod variants;

use std::time::Duration;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::optimise::planning_checker;
use crate::problem::{Effort, Problem};
use crate::trajectory::{Path, Solution};
pub use finish::finish;
pub use first::Sketch;
use first::{Found, first_solution};
use join::Tally;
use random::Random;
pub use recover::lead_in;
use search::Searcher;
use steering::Steering;

pub struct Outcome {
    pub solution: Solution,
    pub first_solution_ms: f64,
    pub tally: Tally,
}

/// The start must keep the limits on speed and steering; [`lead_in`] sees to that.
pub fn solve(problem: &Problem, deadline: &Deadline, sketch: Option<&mut Sketch>) -> Result<Outcome> {
    ends::check_start(problem)?;
    let at_once = |solution| Outcome { solution, first_solution_ms: deadline.elapsed_ms(), tally: Tally::default() };
    if let Some(solution) = stay_in_place(problem, deadline)? {
        return Ok(at_once(solution));
    }
    let mut searcher = searcher_for(problem, deadline)?;
    let hinted = Found::along(problem, again::follow_hint(&mut searcher), deadline)?;
    let is_hinted = hinted.is_some();
    let Found { mut solution, finishing_time } = match hinted {
        Some(found) => found,
        None => match Found::along(problem, again::roll_in(&mut searcher), deadline)? {
            Some(found) => return Ok(at_once(found.solution)),
            None => first_solution(&mut searcher, sketch)?,
        },
    };
    let first_solution_ms = deadline.elapsed_ms();
    // A better path has to be finished and written out in time too.
    searcher.hurry(deadline.reserving(5 * finishing_time + Duration::from_millis(2)));
    let better = match problem.effort {
        Effort::First if is_hinted || problem.wishes.are_none() => Vec::new(),
        Effort::First => improve::meet_wishes(&mut searcher, &solution.path),
        _ if is_hinted => improve::challenge(&mut searcher, &solution.path),
        _ => improve::improve(&mut searcher, &solution.path),
    };
    // If time runs out now, the first solution still stands.
    let mut finished = better.into_iter().map_while(|path| finish(problem, path, deadline).ok());
    solution = finished.find_map(|better| better).unwrap_or(solution);
    Ok(Outcome { solution, first_solution_ms, tally: searcher.joiner.tally })
}

fn searcher_for<'a>(problem: &'a Problem, deadline: &Deadline) -> Result<Searcher<'a>> {
    let mut random = Random::new(problem.seed);
    let goals = ends::goals(problem, &mut random, deadline)?;
    Ok(Searcher::new(problem, Steering::new(problem), planning_checker(problem), goals, random, deadline))
}

/// The plan for a vehicle that is at its goal already, but perhaps for its steering.
fn stay_in_place(problem: &Problem, deadline: &Deadline) -> Result<Option<Solution>> {
    let (start, goal, slack) = (&problem.start.config, &problem.goal.config, problem.tolerance.steer);
    let mut path = Path::at(*start);
    path.steer_to(&problem.rig, start.steer.clamp(goal.steer - slack, goal.steer + slack));
    if problem.tolerance.accepts(goal, path.end()) { finish(problem, path, deadline) } else { Ok(None) }
}

/// Grows the same trees without affine joining, until two nodes are within `gap` metres of each
/// other. That gives no plan, only a time to compare with.
#[cfg(feature = "cli")]
pub fn meet_by_proximity(problem: &Problem, gap: f64, deadline: &Deadline) -> Result<()> {
    ends::check_start(problem)?;
    let mut searcher = searcher_for(problem, deadline)?;
    loop {
        let mut search = searcher.begin(f64::INFINITY);
        search.proximity = Some(gap);
        if searcher.next(&mut search, u64::MAX).is_some() {
            return Ok(());
        }
        deadline.check("growing the trees")?;
    }
}
