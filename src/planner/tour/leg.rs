//! Planning one leg of a tour.

use std::f64::consts::PI;

use super::arrivals::are_alike;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::optimise::{Optimiser, Scales, SolverOptions, planning_checker};
use crate::planner::first::{Sketch, first_path};
use crate::planner::guess::direct;
use crate::planner::improve::{choose, choose_quickly, improve};
use crate::planner::join::Tally;
use crate::planner::search::Searcher;
use crate::problem::{Effort, End, Goal, Problem, Tolerance, Via};
use crate::trajectory::Path;
use crate::vehicle::Gear;

/// The share of its length that a train has to be able to drive on from a via point. Tuned.
const ONWARD: f64 = 0.15;

#[derive(Clone, Copy, PartialEq)]
pub enum Thoroughness {
    Quick,
    Thorough,
}

pub struct Leg {
    /// Its alternatives are the states that the leg may end in.
    pub problem: Problem,
    /// None for the last leg.
    pub via: Option<Via>,
    /// How far the wheels may be turned there.
    pub steer: f64,
    /// Whether it sets off from the start, which is reached in no gear.
    pub is_first: bool,
    /// The states at its via point that have led nowhere.
    pub dead_ends: Vec<End>,
    /// What each alternative would cost with nothing in the way, lowest first.
    pub in_the_open: Vec<f64>,
    pub deadline: Deadline,
}

impl Leg {
    /// A path, and what it ends at; none if `patience` work finds none. A `known` one spares the first search, if it fits.
    pub fn plan(
        mut self,
        thoroughness: Thoroughness,
        known: Option<&Path>,
        patience: u64,
        sketch: Option<&mut Sketch>,
        tally: &mut Tally,
    ) -> Result<Option<(Path, Goal)>> {
        if let Some(found) = self.without_search() {
            return Ok(Some(found));
        }
        if self.problem.effort == Effort::Best {
            self.problem.effort = Effort::Balanced;
        }
        let problem = &self.problem;
        let mut searcher = Searcher::of(problem, &self.deadline)?;
        let fits = |path: &&Path| *path.start() == problem.start.config && problem.goal_reached_by(path).is_some();
        let first = match known.filter(fits).and_then(|known| problem.timed(known.clone())) {
            None => first_path(&mut searcher, patience, sketch, &|timed| {
                Ok((problem.goal_reached_by(&timed.path).is_some() && self.can_go_on(&timed.path)).then_some(timed))
            })?,
            known => known,
        };
        let chosen = first.map(|first| match thoroughness {
            Thoroughness::Quick if problem.effort == Effort::First && self.via.is_none() => {
                choose_quickly(&mut searcher, &self.in_the_open, first)
            }
            Thoroughness::Thorough if self.via.is_some() || self.in_the_open.len() > 1 => {
                choose(&mut searcher, &self.in_the_open, first, self.via.is_none())
            }
            _ => first,
        });
        *tally += searcher.joiner.tally;
        let Some((mut goal, chosen)) =
            chosen.and_then(|chosen| Some((*problem.goal_reached_by(&chosen.path)?, chosen)))
        else {
            return Ok(None);
        };
        let path = if thoroughness == Thoroughness::Thorough && self.via.is_none() {
            let narrowed = problem.towards(&goal);
            let mut searcher = Searcher::of(&narrowed, &self.deadline)?;
            let better = improve(&mut searcher, chosen.clone()).into_iter().next();
            *tally += searcher.joiner.tally;
            better.unwrap_or(chosen).path
        } else {
            chosen.path
        };
        goal.end.config.hitches = path.end().hitches;
        Ok(Some((path, goal)))
    }

    /// The leg for a vehicle that is there already, or is about to pass its via point. That leaves a search no room to
    /// get to one of its exact states.
    fn without_search(&self) -> Option<(Path, Goal)> {
        let (problem, here) = (&self.problem, Path::at(self.problem.start.config));
        let Some(via) = self.via else {
            let is_there = |goal: &&Goal| goal.onward > 0.0 && goal.end.speed * problem.start.speed >= 0.0;
            return problem.goal_reached_by(&here).filter(is_there).map(|goal| (here.clone(), *goal));
        };
        let ending_in = |end: End| Goal { end, ..*problem.goal() };
        if via.is_passed_at(&problem.start.config, Gear::of(problem.start.speed).filter(|_| !self.is_first)) {
            return Some((here, ending_in(problem.start)));
        }
        let heading = if via.heading.is_some() { 0.0 } else { PI };
        let tolerance = Tolerance {
            position: 0.9 * via.radius,
            heading,
            steer: self.steer,
            turn_rate: 0.0,
            hitch_angle: PI.min(0.99 * via.hitch_angle),
        };
        let mut end = problem.goal().end;
        end.config.frame.position = via.position;
        let (loose, scales) = (problem.towards(&Goal { end, tolerance, ..*problem.goal() }), Scales::of(&problem.rig));
        let options = SolverOptions::from_guess(&loose, &scales);
        let path = Optimiser::new(&loose, self.deadline.clone()).optimise(&direct(&loose, &scales)?, options)?.path;
        let end = End { config: *path.end(), ..end };
        // A train, or a vehicle that is too fast to creep there, has no other way to try.
        let has_choice =
            !problem.rig.is_train() && problem.goals.iter().all(|goal| goal.end.speed.abs() <= problem.creep());
        let is_in_vain = has_choice && self.dead_ends.iter().any(|dead| are_alike(&end, dead));
        (!is_in_vain && self.can_go_on(&path)).then(|| (path, ending_in(end)))
    }

    /// Whether a path leaves a way on from its via point. The last carts of a train follow where they were led.
    fn can_go_on(&self, path: &Path) -> bool {
        let rig = &self.problem.rig;
        self.via.is_none() || !rig.is_train() || {
            let (mut checker, bend) = (planning_checker(&self.problem), rig.steady_curvature(0.3));
            [0.0, bend, -bend].into_iter().any(|curvature| {
                let mut onward = Path::at(rig.steered(path.end(), rig.steer_for(curvature)));
                onward.drive(rig, rig.arc(ONWARD * rig.towed_length(), [curvature; 2]));
                checker.allows(&onward)
            })
        }
    }
}
