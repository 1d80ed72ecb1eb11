//! The first path: by the direct curve if that will do, and otherwise by searching.

use super::bottleneck::{Bottleneck, explained, unreachable};
use super::guess::direct;
use super::improve::{optimistic_candidates, tidied};
use super::search::Searcher;
use super::variants;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::Vec2;
use crate::optimise::SolverOptions;
use crate::problem::Effort;
use crate::trajectory::{Path, TimedPath};

// The amounts of work are tuned.
/// The work after which the first pair of trees is given up; each next pair gets twice as much.
/// Some pairs start badly, and a fresh one is quicker than persevering.
const RESTART_WORK: u64 = 1_000_000;
/// The same for a vehicle that is committed, where an optimistic search takes every other turn.
const MOVING_RESTART_WORK: u64 = 30_000;
/// The work that effort `first` spends on a search that keeps every soft constraint, and the nodes that may shunt in it.
const CAUTIOUS_WORK: u64 = 30_000;
const CAUTIOUS_SHUNTS: usize = 6;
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

/// The first path that `accept` makes something of; none if there is none after `patience` work. The sketch gets
/// the trees even if they never join.
pub fn first_path<T>(
    searcher: &mut Searcher,
    patience: u64,
    mut sketch: Option<&mut Sketch>,
    accept: &impl Fn(TimedPath) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let (problem, scales, deadline) = (searcher.problem, searcher.steering().scales, searcher.deadline().clone());
    let options = SolverOptions::from_guess(problem, &scales);
    let accepted = |timed: Option<TimedPath>| timed.map_or(Ok(None), accept);
    let accept = &|path| accepted(problem.timed(path));
    let mut found = accepted(along_curve(searcher, options))?;
    if found.is_none() && problem.effort == Effort::First && !problem.soft.are_none() {
        // Where there is room, this spares the optimiser. Where there is not, it would shunt on and on.
        let in_the_open = |cautious: &mut Searcher| {
            cautious.shunts_left = CAUTIOUS_SHUNTS;
            search(cautious, CAUTIOUS_WORK, sketch.as_deref_mut(), accept)
        };
        found = variants::cautious(searcher, in_the_open)?.ok();
    }
    let mut allowance = if problem.is_committed() { MOVING_RESTART_WORK } else { RESTART_WORK };
    let (mut bottlenecks, mut optimism) = (Vec::new(), MOVING_RESTART_WORK);
    while found.is_none() && searcher.work() < patience {
        match search(searcher, allowance.min(patience), sketch.as_deref_mut(), accept)? {
            Ok(found) => return Ok(Some(found)),
            Err(bottleneck) => bottlenecks.push(bottleneck),
        }
        if searcher.guide.is_unreachable {
            return Err(unreachable(searcher.guide.against));
        }
        let unit = searcher.steering().manoeuvring_length();
        deadline.check("searching for a trajectory").map_err(|error| {
            searcher.blaming_traffic(explained(error, problem, &bottlenecks, unit, searcher.guide.against))
        })?;
        if let Some(Bottleneck { position, share: Some(_) }) = bottlenecks.last().filter(|_| allowance >= RESTART_WORK)
        {
            searcher.guide.avoid(*position, 0.5 * unit);
        }
        allowance = if problem.is_committed() {
            let (before, candidates) = (searcher.work(), optimistic_candidates(searcher, optimism));
            found = accepted(
                candidates.iter().find_map(|candidate| searcher.optimiser.optimise(&candidate.path, options)),
            )?;
            optimism = optimism.saturating_add(optimism / 2);
            // In a tight place optimism is dear and in vain, and must not starve the real search.
            allowance.saturating_add(allowance / 2).max(2 * (searcher.work() - before))
        } else {
            allowance.saturating_mul(2)
        };
    }
    Ok(found)
}

/// The error for running out of patience.
pub fn given_up() -> Error {
    Error::new(ErrorCode::TimeLimitReached, "a brief search found no other way")
}

/// The direct curve to the likeliest goal, optimised.
fn along_curve(searcher: &mut Searcher, options: SolverOptions) -> Option<TimedPath> {
    let guess = direct(searcher.problem, &searcher.steering().scales)?;
    searcher.optimiser.optimise(&guess, options)
}

/// Grows one pair of trees until they give a path that is accepted, or have spent `allowance` without getting on.
fn search<T>(
    searcher: &mut Searcher,
    allowance: u64,
    mut sketch: Option<&mut Sketch>,
    accept: &impl Fn(Path) -> Result<Option<T>>,
) -> Result<Result<T, Bottleneck>> {
    let (mut search, mut found) = (searcher.begin(f64::INFINITY), None);
    while found.is_none() {
        let progress = search.last_progress;
        match searcher.next(&mut search, progress.1.saturating_add(allowance)) {
            Some(path) => {
                sketch.iter_mut().for_each(|sketch| sketch.first = Some(path.clone()));
                found = accept(tidied(searcher, path))?;
            }
            None if search.last_progress == progress => break,
            None => {}
        }
    }
    if let Some(sketch) = sketch {
        sketch.trees =
            search.trees.each_ref().map(|tree| tree.edges(&searcher.problem.rig).take(SKETCHED_EDGES).collect());
    }
    Ok(found.ok_or_else(|| searcher.bottleneck(&search)))
}
