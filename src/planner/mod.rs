//! A bidirectional kinodynamic RRT whose trees are joined by affine gap filling.

mod again;
mod bottleneck;
mod ends;
mod finish;
mod first;
mod ground;
mod guess;
mod guide;
mod improve;
mod join;
mod lanes;
mod pair;
mod random;
mod recover;
mod restore;
mod sample;
mod search;
mod steering;
mod tour;
mod tree;
mod variants;
mod waiting;

use std::borrow::Cow;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::problem::{Effort, Goal, Problem};
use crate::trajectory::{Gap, Path, Solution};
use finish::Found;
pub use finish::finish;
pub use first::Sketch;
use first::{first_path, given_up};
use join::Tally;
pub use lanes::each;
pub use recover::lead_in;
use search::Searcher;
use tour::Tour;

pub struct Outcome {
    pub solution: Solution,
    /// The index of the alternative that it ends at.
    pub goal: Option<usize>,
    pub first_solution_ms: f64,
    pub tally: Tally,
}

/// The start must keep the limits on speed and steering; [`lead_in`] sees to that.
pub fn solve(problem: &Problem, deadline: &Deadline, sketch: Option<&mut Sketch>) -> Result<Outcome> {
    ends::check_start(problem)?;
    let Cow::Owned(with_parked) = problem.with_parked(deadline)? else { return search(problem, deadline, sketch) };
    let mut outcome = search(&with_parked, deadline, sketch)?;
    // That was measured with some movers where they are only later.
    let Solution { path, profile, least_distance, .. } = &mut outcome.solution;
    *least_distance = problem.least_distance(path, profile, deadline).unwrap_or(*least_distance);
    Ok(outcome)
}

fn search(problem: &Problem, deadline: &Deadline, mut sketch: Option<&mut Sketch>) -> Result<Outcome> {
    let needed = problem.without_needless_vias();
    let problem = &*needed.with_rows(deadline)?;
    let _busy = lanes::Planning::begin();
    let mut tour = Tour::of(problem, deadline)?;
    let open = tour.as_ref().map(|tour| tour.stations.open_problem());
    let problem = open.as_ref().unwrap_or(problem);
    let outcome = |solution: Solution, first_solution_ms: f64, tally: Tally| {
        let goal = problem.goal_reached_by(&solution.path).map(|goal| goal.index);
        Outcome { solution, goal, first_solution_ms, tally }
    };
    for near in goals_at_hand(problem) {
        if let Some(solution) = stay_in_place(&near, deadline)? {
            return Ok(outcome(solution, deadline.elapsed_ms(), Tally::default()));
        }
    }
    let mut searcher = Searcher::of(problem, deadline)?;
    let mut hinted =
        again::follow_hint(&mut searcher).map_or(Ok(None), |timed| Found::finished(problem, timed, deadline))?;
    if hinted.is_none()
        && let Some(timed) = goals_at_hand(problem).find_map(|near| again::roll_in(&near, &mut searcher))
        && let Some(solution) = finish(problem, &timed, deadline)?
    {
        return Ok(outcome(solution, deadline.elapsed_ms(), Tally::default()));
    }
    loop {
        let is_hinted = hinted.is_some();
        let first =
            hinted.take().map_or_else(|| find(&mut searcher, tour.as_mut(), sketch.as_deref_mut(), deadline), Ok)?;
        if let Some(sketch) = &mut sketch {
            sketch.first.get_or_insert_with(|| first.timed.path.clone());
        }
        let (found_ms, is_put_off) = (deadline.elapsed_ms(), first.solution.is_none());
        // A better path has to be finished and written out in time too.
        searcher.hurry(deadline.reserving(5 * first.finishing_time));
        let better = match (problem.effort, &mut tour) {
            (Effort::First, _) if is_hinted || problem.soft.are_none() => Vec::new(),
            (Effort::First, _) => improve::meet_soft_constraints(&mut searcher, first.timed.clone()),
            (_, Some(tour)) => tour.improve(&mut searcher, first.timed.clone(), is_hinted),
            _ if is_hinted => improve::challenge(&mut searcher, first.timed.clone()),
            _ => improve::improve(&mut searcher, first.timed.clone()),
        };
        let improved_ms = deadline.elapsed_ms();
        // If time runs out now, the first solution still stands.
        let better = better.iter().map_while(|timed| finish(problem, timed, deadline).ok()).find_map(|better| better);
        if let Some(solution) = better.map_or_else(|| first.into_solution(problem), |better| Ok(Some(better)))? {
            let first_solution_ms = found_ms + if is_put_off { deadline.elapsed_ms() - improved_ms } else { 0.0 };
            let tally = tour.map_or(searcher.joiner.tally, |tour| tour.tally);
            return Ok(outcome(solution, first_solution_ms, tally));
        }
        deadline.check("searching for a trajectory")?;
        searcher.hurry(deadline.clone());
    }
}

/// A first path by searching, leg by leg if it is a `tour`.
fn find(
    searcher: &mut Searcher,
    tour: Option<&mut Tour>,
    mut sketch: Option<&mut Sketch>,
    deadline: &Deadline,
) -> Result<Found> {
    let problem = searcher.problem;
    let Some(tour) = tour else {
        let found = first_path(searcher, problem.patience, sketch, &|timed| Found::searched(problem, timed, deadline))?;
        return found.ok_or_else(given_up);
    };
    loop {
        if let Some(timed) = tour.first_path(searcher, sketch.as_deref_mut())?
            && let Some(found) = Found::searched(problem, timed, deadline)?
        {
            return Ok(found);
        }
    }
}

/// The problem with each goal in turn that the vehicle might reach without a manoeuvre.
fn goals_at_hand(problem: &Problem) -> impl Iterator<Item = Cow<'_, Problem>> {
    let reach = problem.braking_distances()[0] + problem.rig.length() + 1.0 / problem.rig.max_curvature();
    let is_near = move |goal: &Goal| {
        Gap::between(&problem.start.config, &goal.end.config).position < reach + goal.tolerance.position
    };
    problem.goals.iter().filter(is_near).map(|goal| problem.towards(&goal))
}

/// The plan for a vehicle that is at its goal already, but perhaps for its steering.
fn stay_in_place(problem: &Problem, deadline: &Deadline) -> Result<Option<Solution>> {
    let (start, goal, slack) = (&problem.start.config, &problem.goal().end.config, problem.goal().tolerance.steer);
    let mut path = Path::at(*start);
    path.steer_to(&problem.rig, start.steer.clamp(goal.steer - slack, goal.steer + slack));
    let timed = problem.goal().tolerance.accepts(goal, path.end()).then(|| problem.timed(path));
    timed.flatten().map_or(Ok(None), |timed| finish(problem, &timed, deadline))
}

/// Grows the same trees without affine joining, until two nodes are within `gap` metres of each
/// other. That gives no plan, only a time to compare with.
#[cfg(feature = "cli")]
pub fn meet_by_proximity(problem: &Problem, gap: f64, deadline: &Deadline) -> Result<()> {
    ends::check_start(problem)?;
    let mut searcher = Searcher::of(problem, deadline)?;
    loop {
        let mut search = searcher.begin(f64::INFINITY);
        search.proximity = Some(gap);
        if searcher.next(&mut search, u64::MAX).is_some() {
            return Ok(());
        }
        deadline.check("growing the trees")?;
    }
}
