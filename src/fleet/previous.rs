//! What is left of the plans that a running fleet is driving.

use crate::order::{Extremes, sort_by};
use crate::problem::{Hint, Problem};
use crate::trajectory::Gap;
use crate::verify::trail::Pose;

/// What a second between two instants counts for beside a metre. It only tells apart those of one wait.
const SECOND: f64 = 1e-9;

/// For each member that is on an earlier plan to its goal: the poses from there on, with the start at time 0.
pub fn rests(problems: &[Problem]) -> Vec<Option<Vec<Pose>>> {
    // Where a member is in the middle of a wait, those that are under way say what time it is.
    let under_way = problems.iter().filter(|problem| problem.start.speed != 0.0);
    let mut times: Vec<f64> = under_way.filter_map(|problem| place(problem, 0.0).map(|(.., t)| t)).collect();
    sort_by(&mut times, |&t| t);
    let now = times.get(times.len() / 2).copied().unwrap_or(0.0);
    let rest = |problem: &Problem| {
        let (Hint { path, timing, .. }, first, began) = place(problem, now)?;
        let knots = timing.as_ref()?.iter().zip(&path.knots).skip(first);
        let mut poses: Vec<Pose> = knots.map(|([t, _], knot)| ((t - began).max(0.0), *knot)).collect();
        poses.dedup_by(|later, earlier| later.0 <= earlier.0);
        Some(poses)
    };
    problems.iter().map(rest).collect()
}

/// The hint if it is a trajectory that the member is on and that ends at a goal, with the start's knot and its time.
fn place(problem: &Problem, now: f64) -> Option<(&Hint, usize, f64)> {
    let (hint, start, width) = (problem.previous.as_deref()?, &problem.start, problem.rig.width());
    let (knots, timing) = (&hint.path.knots, hint.timing.as_ref()?);
    let is_near = |miss: f64| miss < width / 2.0;
    problem.goals.iter().find(|goal| is_near(goal.miss(hint.path.end(), width)))?;
    let apart = |knot: usize| {
        let gap = Gap::between(&knots[knot], &start.config);
        gap.position + width * gap.heading
    };
    let unlike = |&knot: &usize| {
        let [t, speed] = timing[knot];
        apart(knot) + 0.1 * (speed - start.speed).abs() + SECOND * (t - now).abs()
    };
    let first = (0..knots.len()).least_by(unlike).filter(|&knot| is_near(apart(knot)))?;
    // A wait has no knots inside it.
    let is_waiting = |knot: usize| knot < knots.len() && knots[knot].frame == knots[first].frame;
    let (since, until) =
        (first.checked_sub(1).filter(|&knot| is_waiting(knot)), Some(first + 1).filter(|&knot| is_waiting(knot)));
    Some((hint, first, now.clamp(timing[since.unwrap_or(first)][0], timing[until.unwrap_or(first)][0])))
}
