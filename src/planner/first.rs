//! The first solution: by the direct curve if that will do, and otherwise by searching.

use std::time::Duration;

use super::bottleneck::{Bottleneck, explained};
use super::finish::finish;
use super::guess::direct;
use super::improve::{optimistic_drafts, tidied};
use super::search::Searcher;
use super::variants;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::Vec2;
use crate::optimise::{Cost, Recipe};
use crate::problem::{Effort, Problem};
use crate::trajectory::{Path, Solution};

// The amounts of work are tuned.
/// The work after which the first pair of trees is given up; each next pair gets twice as much.
/// Some pairs start badly, and a fresh one is quicker than persevering.
const RESTART_WORK: u64 = 1_000_000;
/// The same with a moving end, where an optimistic search takes every other turn.
const MOVING_RESTART_WORK: u64 = 30_000;
/// The work that effort `first` spends on a search that keeps every wish.
const CAUTIOUS_WORK: u64 = 30_000;
/// Edges of one tree that a sketch holds.
const SKETCHED_EDGES: usize = 2_000;

/// How the first trajectory was found, for showing the method.
#[derive(Default)]
pub struct Sketch {
    /// The oldest edges of the start's tree and of the goal's, each as points.
    pub trees: [Vec<Vec<Vec2>>; 2],
    /// The first path, whose seams are where the trees were joined.
    pub first: Option<Path>,
}

/// A solution, and how long sampling and verifying it took.
pub struct Found {
    pub solution: Solution,
    pub finishing_time: Duration,
}

impl Found {
    pub fn along(problem: &Problem, path: Option<Path>, deadline: &Deadline) -> Result<Option<Self>> {
        let (Some(path), began) = (path, deadline.elapsed()) else { return Ok(None) };
        Ok(finish(problem, path, deadline)?
            .map(|solution| Self { solution, finishing_time: deadline.elapsed() - began }))
    }
}

/// The sketch gets the trees even if they never join.
pub fn first_solution(searcher: &mut Searcher, mut sketch: Option<&mut Sketch>) -> Result<Found> {
    let (problem, scales, deadline) = (searcher.problem, searcher.steering().scales, searcher.deadline().clone());
    let recipe = Recipe { cost: Some(Cost::natural(problem, &scales)), descents: 8, fineness: 1.5 };
    let along_curve = direct(problem, &scales).and_then(|guess| searcher.optimiser.optimise(&guess, recipe));
    let mut found = Found::along(problem, along_curve, &deadline)?;
    if found.is_none() && problem.effort == Effort::First && !problem.wishes.are_none() {
        // Where there is room, this spares the optimiser.
        found =
            variants::cautious(searcher, |cautious| search(problem, cautious, CAUTIOUS_WORK, sketch.as_deref_mut()))?
                .ok();
    }
    let mut allowance = if problem.has_moving_end() { MOVING_RESTART_WORK } else { RESTART_WORK };
    let mut bottlenecks = Vec::new();
    let found = loop {
        if let Some(found) = found {
            break found;
        }
        match search(problem, searcher, allowance, sketch.as_deref_mut())? {
            Ok(found) => break found,
            Err(bottleneck) => bottlenecks.push(bottleneck),
        }
        if searcher.guide.is_unreachable {
            let detail = "no gap between the start and the goal is wide enough for the car; move an obstacle or lower the clearance";
            return Err(Error::new(ErrorCode::GoalUnreachable, detail).at("/goal"));
        }
        let unit = searcher.steering().manoeuvring_length();
        deadline.check("searching for a trajectory").map_err(|error| explained(error, problem, &bottlenecks, unit))?;
        if let Some(Bottleneck { position, share: Some(_) }) = bottlenecks.last().filter(|_| allowance >= RESTART_WORK)
        {
            searcher.guide.avoid(*position, 0.5 * unit);
        }
        if problem.has_moving_end() {
            let drafts = optimistic_drafts(searcher, allowance);
            let optimised = drafts.iter().find_map(|draft| searcher.optimiser.optimise(&draft.path, recipe));
            found = Found::along(problem, optimised, &deadline)?;
        }
        allowance = allowance.saturating_add(if problem.has_moving_end() { allowance / 2 } else { allowance });
    };
    sketch.into_iter().for_each(|sketch| sketch.first = Some(found.solution.path.clone()));
    Ok(found)
}

/// Grows one pair of trees until they give a solution of `problem`, or have spent `allowance` without getting on.
fn search(
    problem: &Problem,
    searcher: &mut Searcher,
    allowance: u64,
    sketch: Option<&mut Sketch>,
) -> Result<Result<Found, Bottleneck>> {
    let (mut search, mut found) = (searcher.begin(f64::INFINITY), None);
    while found.is_none() {
        let progress = search.last_progress;
        match searcher.next(&mut search, progress.1.saturating_add(allowance)) {
            Some(path) => found = Found::along(problem, Some(tidied(searcher, path)), searcher.deadline())?,
            None if search.last_progress == progress => break,
            None => {}
        }
    }
    if let Some(sketch) = sketch {
        sketch.trees = search.trees.each_ref().map(|tree| tree.edges(&problem.rig).take(SKETCHED_EDGES).collect());
    }
    Ok(found.ok_or_else(|| searcher.bottleneck(&search)))
}
