//! A bidirectional kinodynamic RRT whose trees are joined by affine gap filling.

mod aim;
mod backing;
mod bridge;
mod ease;
mod ends;
mod estimate;
mod finish;
mod grow;
mod guide;
mod improve;
mod scene;
mod search;
mod shortcut;
mod shunt;
mod tree;
mod words;

use std::time::Duration;

use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::problem::{Effort, Problem};
use crate::trajectory::Path;
pub use finish::{Solution, finish};
use scene::Scene;
pub use scene::Tally;
use search::Searcher;

pub struct Outcome {
    pub solution: Solution,
    pub first_solution_ms: f64,
    pub tally: Tally,
}

pub fn solve(problem: &Problem, deadline: &Deadline) -> Result<Outcome> {
    ends::check_start(problem)?;
    let car = problem.rig.unhitched();
    let mut scene = Scene::new(problem, &car, deadline.clone());
    if let Some(solution) = stay_in_place(problem, deadline)? {
        return Ok(Outcome { solution, first_solution_ms: deadline.elapsed_ms(), tally: scene.tally });
    }
    let goals = scene.goals()?;
    let mut searcher = Searcher::new(&scene, goals);
    let (mut solution, finishing_time) = first_solution(&mut scene, &mut searcher)?;
    let first_solution_ms = deadline.elapsed_ms();
    if problem.effort != Effort::First {
        scene.hurry(deadline.reserving(3 * finishing_time + Duration::from_millis(2)));
        let records = improve::improve(&mut scene, &mut searcher, &solution.path);
        // If time runs out now, the first solution still stands.
        let mut finished = records.paths.into_iter().rev().map_while(|(_, path)| finish(problem, path, deadline).ok());
        solution = finished.find_map(|better| better).unwrap_or(solution);
    }
    Ok(Outcome { solution, first_solution_ms, tally: scene.tally })
}

/// The plan for a vehicle that is at its goal already, but perhaps for its steering.
fn stay_in_place(problem: &Problem, deadline: &Deadline) -> Result<Option<Solution>> {
    let (start, goal, slack) = (&problem.start.posture, &problem.goal.posture, problem.tolerance.steer);
    let mut path = Path::at(*start);
    path.steer_to(&problem.rig, start.steer.clamp(goal.steer - slack, goal.steer + slack));
    if problem.tolerance.accepts(goal, path.end()) { finish(problem, path, deadline) } else { Ok(None) }
}

/// Also returns how long sampling and verifying it took.
fn first_solution(scene: &mut Scene, searcher: &mut Searcher) -> Result<(Solution, Duration)> {
    // Some pairs of trees start badly, and a fresh pair is quicker than persevering.
    let mut patience = crate::tune("PATIENCE", 1e6) as u64;
    loop {
        let (mut search, budget) = (searcher.begin(scene, f64::INFINITY), scene.work().saturating_add(patience));
        while let Some(path) = searcher.next(scene, &mut search, budget) {
            let found_at = scene.deadline.elapsed();
            if let Some(solution) = finish(scene.problem, path, &scene.deadline)? {
                return Ok((solution, scene.deadline.elapsed() - found_at));
            }
        }
        if searcher.guide.is_unreachable {
            let detail = "no gap between the start and the goal is wide enough for the car; move an obstacle or lower the clearance";
            return Err(Error::new(ErrorCode::GoalUnreachable, detail).at("/goal"));
        }
        scene.deadline.check("searching for a trajectory, of which there may be none")?;
        patience = patience.saturating_mul(2);
    }
}
