//! A bidirectional kinodynamic RRT whose trees are joined by affine gap filling.

mod ends;
mod finish;
mod guide;
mod improve;
mod join;
mod random;
mod sample;
mod search;
mod steering;
mod tree;
mod variants;

use std::time::Duration;

use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::Vec2;
use crate::optimise::planning_checker;
use crate::problem::{Effort, Problem};
use crate::trajectory::{Path, Solution};
pub use finish::finish;
use join::Tally;
use random::Random;
use search::Searcher;
use steering::Steering;

pub struct Outcome {
    pub solution: Solution,
    pub first_solution_ms: f64,
    pub tally: Tally,
}

/// How the first trajectory was found, for showing the method.
#[derive(Default)]
pub struct Sketch {
    /// The oldest edges of the start's tree and of the goal's, each as points.
    pub trees: [Vec<Vec<Vec2>>; 2],
    /// The first path, whose seams are where the trees were joined.
    pub first: Option<Path>,
}

/// The work after which the first pair of trees is given up; each next pair gets twice as much.
/// Some pairs start badly, and a fresh one is quicker than persevering.
const RESTART_WORK: u64 = 1_000_000;
/// The work that effort `first` spends on a search that keeps every wish. Tuned.
const CAUTIOUS_WORK: u64 = 30_000;
/// Edges of one tree that a sketch holds.
const SKETCHED_EDGES: usize = 2_000;

/// The sketch gets the trees even if they never join.
pub fn solve(problem: &Problem, deadline: &Deadline, sketch: Option<&mut Sketch>) -> Result<Outcome> {
    ends::check_start(problem)?;
    if let Some(solution) = stay_in_place(problem, deadline)? {
        return Ok(Outcome { solution, first_solution_ms: deadline.elapsed_ms(), tally: Tally::default() });
    }
    let mut searcher = searcher_for(problem, deadline)?;
    let (mut solution, finishing_time) = first_solution(&mut searcher, sketch)?;
    let first_solution_ms = deadline.elapsed_ms();
    if problem.effort != Effort::First || !problem.wishes.are_none() {
        // The better path has to be finished and written out in time too.
        searcher.hurry(deadline.reserving(5 * finishing_time + Duration::from_millis(2)));
        let records = improve::improve(&mut searcher, &solution.path);
        // If time runs out now, the first solution still stands.
        let mut finished = records.best_first().map_while(|path| finish(problem, path, deadline).ok());
        solution = finished.find_map(|better| better).unwrap_or(solution);
    }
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

/// As [`finish`], with how long that took.
fn timed_finish(problem: &Problem, path: Path, deadline: &Deadline) -> Result<Option<(Solution, Duration)>> {
    let began = deadline.elapsed();
    Ok(finish(problem, path, deadline)?.map(|solution| (solution, deadline.elapsed() - began)))
}

/// Also returns how long sampling and verifying it took.
fn first_solution(searcher: &mut Searcher, mut sketch: Option<&mut Sketch>) -> Result<(Solution, Duration)> {
    let (problem, deadline, mut allowance) = (searcher.problem, searcher.deadline().clone(), RESTART_WORK);
    if problem.effort == Effort::First && !problem.wishes.are_none() {
        // Where there is room, this spares the optimiser.
        let cautious =
            variants::cautious(searcher, |searcher| searcher.next(&mut searcher.begin(f64::INFINITY), CAUTIOUS_WORK));
        if let Some(found) = cautious.map(|path| timed_finish(problem, path, &deadline)).transpose()?.flatten() {
            sketch.into_iter().for_each(|sketch| sketch.first = Some(found.0.path.clone()));
            return Ok(found);
        }
    }
    loop {
        let (mut search, budget) = (searcher.begin(f64::INFINITY), searcher.work().saturating_add(allowance));
        let mut found = None;
        while found.is_none()
            && let Some(path) = searcher.next(&mut search, budget)
        {
            found = timed_finish(problem, path, &deadline)?;
        }
        if let Some(sketch) = &mut sketch {
            sketch.trees = search.trees.each_ref().map(|tree| tree.edges(&problem.rig).take(SKETCHED_EDGES).collect());
            sketch.first = found.as_ref().map(|(solution, _)| solution.path.clone());
        }
        if let Some(found) = found {
            return Ok(found);
        }
        if searcher.guide.is_unreachable {
            let detail = "no gap between the start and the goal is wide enough for the car; move an obstacle or lower the clearance";
            return Err(Error::new(ErrorCode::GoalUnreachable, detail).at("/goal"));
        }
        deadline.check("searching for a trajectory, of which there may be none")?;
        allowance = allowance.saturating_mul(2);
    }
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
