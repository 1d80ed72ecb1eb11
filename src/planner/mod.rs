//! A bidirectional kinodynamic RRT whose trees are joined by affine gap filling.

mod aim;
mod backing;
mod bridge;
mod ease;
mod ends;
mod estimate;
mod explore;
mod finish;
mod grow;
mod guide;
mod improve;
mod pursue;
mod records;
mod scene;
mod search;
mod shortcut;
mod shunt;
mod tree;
mod words;

use std::time::Duration;

use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::Vec2;
use crate::problem::{Effort, Problem};
use crate::trajectory::{Path, Solution};
pub use finish::finish;
use scene::Scene;
pub use scene::Tally;
use search::Searcher;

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
const PATIENCE: u64 = 1_000_000;
/// Edges of one tree that a sketch holds.
const SKETCHED_EDGES: usize = 2_000;

/// The sketch gets the trees even if they never join.
pub fn solve(problem: &Problem, deadline: &Deadline, sketch: Option<&mut Sketch>) -> Result<Outcome> {
    ends::check_start(problem)?;
    let car = problem.rig.unhitched();
    let mut scene = Scene::new(problem, &car, deadline.clone());
    if let Some(solution) = stay_in_place(problem, deadline)? {
        return Ok(Outcome { solution, first_solution_ms: deadline.elapsed_ms(), tally: scene.tally });
    }
    let goals = scene.goals()?;
    let mut searcher = Searcher::new(&scene, goals);
    let (mut solution, finishing_time) = first_solution(&mut scene, &mut searcher, sketch)?;
    let first_solution_ms = deadline.elapsed_ms();
    if problem.effort != Effort::First {
        // The better path has to be finished and written out in time too.
        scene.hurry(deadline.reserving(5 * finishing_time + Duration::from_millis(2)));
        let records = improve::improve(&mut scene, &mut searcher, &solution.path);
        // If time runs out now, the first solution still stands.
        let mut finished = records.best_first().map_while(|path| finish(problem, path, deadline).ok());
        solution = finished.find_map(|better| better).unwrap_or(solution);
    }
    Ok(Outcome { solution, first_solution_ms, tally: scene.tally })
}

/// The plan for a vehicle that is at its goal already, but perhaps for its steering.
fn stay_in_place(problem: &Problem, deadline: &Deadline) -> Result<Option<Solution>> {
    let (start, goal, slack) = (&problem.start.config, &problem.goal.config, problem.tolerance.steer);
    let mut path = Path::at(*start);
    path.steer_to(&problem.rig, start.steer.clamp(goal.steer - slack, goal.steer + slack));
    if problem.tolerance.accepts(goal, path.end()) { finish(problem, path, deadline) } else { Ok(None) }
}

/// Also returns how long sampling and verifying it took.
fn first_solution(
    scene: &mut Scene,
    searcher: &mut Searcher,
    mut sketch: Option<&mut Sketch>,
) -> Result<(Solution, Duration)> {
    let mut patience = PATIENCE;
    loop {
        let (mut search, budget) = (searcher.begin(scene, f64::INFINITY), scene.work().saturating_add(patience));
        let mut found = None;
        while found.is_none()
            && let Some(path) = searcher.next(scene, &mut search, budget)
        {
            let found_at = scene.deadline.elapsed();
            found = finish(scene.problem, path, &scene.deadline)?
                .map(|solution| (solution, scene.deadline.elapsed() - found_at));
        }
        if let Some(sketch) = &mut sketch {
            sketch.trees = search.trees.each_ref().map(|tree| tree.edges(scene.rig).take(SKETCHED_EDGES).collect());
            sketch.first = found.as_ref().map(|(solution, _)| solution.path.clone());
        }
        if let Some(found) = found {
            return Ok(found);
        }
        if searcher.guide.is_unreachable {
            let detail = "no gap between the start and the goal is wide enough for the car; move an obstacle or lower the clearance";
            return Err(Error::new(ErrorCode::GoalUnreachable, detail).at("/goal"));
        }
        scene.deadline.check("searching for a trajectory, of which there may be none")?;
        patience = patience.saturating_mul(2);
    }
}

/// Grows the same trees without affine joining, until two nodes are within `gap` metres of each
/// other. That gives no plan, only a time to compare with.
#[cfg(feature = "cli")]
pub fn meet_by_proximity(problem: &Problem, gap: f64, deadline: &Deadline) -> Result<()> {
    ends::check_start(problem)?;
    let car = problem.rig.unhitched();
    let mut scene = Scene::new(problem, &car, deadline.clone());
    let goals = scene.goals()?;
    let mut searcher = Searcher::new(&scene, goals);
    loop {
        let mut search = searcher.begin(&scene, f64::INFINITY);
        search.proximity = Some(gap);
        if searcher.next(&mut scene, &mut search, u64::MAX).is_some() {
            return Ok(());
        }
        deadline.check("growing the trees")?;
    }
}
