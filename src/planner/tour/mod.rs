//! Jobs with several goals, via points or an approach, planned leg by leg.
//!
//! Each leg is one search, whose goal tree is rooted in every state that the leg may end in, each with an estimate of
//! what it leaves for the next. Legs end at a creep, which fixes their gear and lets the whole be timed without a stop.

mod arrivals;
mod leg;

use super::first::Sketch;
use super::improve::{SWITCH, refine_tours};
use super::join::Tally;
use super::random::Random;
use super::search::Searcher;
use super::steering::{BoundaryState, Steering};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Vec2, angle_of};
use crate::problem::{Effort, End, Goal, Problem, Tolerance};
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Gear, Hitches};
use arrivals::{Ending, at_via, endings, gears};
use leg::{Leg, Thoroughness};

// Tuned, on random rounds through clutter.
/// The work after which a leg is given up, and the one before it is made to end otherwise. It doubles each time.
const PATIENCE: u64 = 400_000;
/// The work that a leg gets when there is a solution already.
const SPARE_WORK: u64 = 2_000_000;
/// The same for each body, in looking for a tour that beats a hint.
const CHALLENGE_WORK: u64 = 10_000;
/// About how much dearer a first path is than it will be once improved.
const ROUGHNESS: f64 = 1.15;
/// The most states at a via point that a leg's tree is rooted in.
const ROOTS: usize = 8;
/// The goals that the cost of going on from the last via point is estimated for, nearest first.
const FORESEEN: usize = 4;

pub struct Tour<'a> {
    problem: &'a Problem,
    steering: Steering<'a>,
    endings: Vec<Ending>,
    /// For each via point, free states there.
    stations: Vec<Vec<Configuration>>,
    /// For each via point, the states from which the next leg has failed.
    dead_ends: Vec<Vec<End>>,
    /// The paths of the legs of the last whole tour.
    known: Vec<Path>,
    random: Random,
    deadline: Deadline,
    pub tally: Tally,
}

impl<'a> Tour<'a> {
    /// None for a problem with one goal and no more. Fails if a via point or every goal is blocked.
    pub fn of(problem: &'a Problem, deadline: &Deadline) -> Result<Option<Self>> {
        if problem.alternatives.is_empty() && !problem.has_stations() {
            return Ok(None);
        }
        let mut random = Random::new(problem.seed);
        let endings = endings(problem, &mut random, deadline)?;
        let mut tour = Self {
            problem,
            steering: Steering::new(problem),
            endings,
            stations: Vec::new(),
            dead_ends: vec![Vec::new(); problem.via.len()],
            known: Vec::new(),
            random,
            deadline: deadline.clone(),
            tally: Tally::default(),
        };
        for (index, via) in problem.via.iter().enumerate() {
            let before =
                index.checked_sub(1).map_or(problem.start.config.frame.position, |last| problem.via[last].position);
            let after = problem
                .via
                .get(index + 1)
                .map_or_else(|| tour.nearest_endings(via.position)[0].config.frame.position, |next| next.position);
            let states = at_via(problem, index, [before, after], &mut tour.random, deadline)?;
            tour.stations.push(states);
        }
        Ok(Some(tour))
    }

    /// The whole problem, without the goals that are blocked.
    pub fn open_problem(&self) -> Problem {
        let mut goals: Vec<Goal> = self.endings.iter().map(|ending| ending.goal).collect();
        goals.dedup_by_key(|goal| goal.index);
        if self.problem.alternatives.is_empty() { self.problem.clone() } else { self.problem.among(goals) }
    }

    /// Each call gives another.
    pub fn first_path(&mut self, sketch: Option<&mut Sketch>) -> Result<Option<Path>> {
        self.deadline.check("searching for a trajectory")?;
        self.known.clear();
        self.drive(Thoroughness::Quick, None, sketch)
    }

    /// Paths that are better than `first`, best first. The searcher is that of the whole problem.
    pub fn improve(&mut self, searcher: &mut Searcher, first: &Path, is_hinted: bool) -> Vec<Path> {
        let (effort, estimator) = (self.problem.effort, searcher.steering().estimator);
        self.deadline = searcher.deadline().clone();
        if is_hinted && effort != Effort::Best {
            let work = CHALLENGE_WORK * self.problem.rig.bodies.len() as u64;
            let rival = self.drive(Thoroughness::Quick, Some(work), None).ok().flatten();
            if rival.is_none_or(|rival| estimator.path(&rival) > ROUGHNESS * SWITCH * estimator.path(first)) {
                return Vec::new();
            }
        }
        let (deadline, passes) = (self.deadline.clone(), if effort == Effort::Best { usize::MAX } else { 1 });
        let tours = (0..passes).take_while(|_| !deadline.has_passed()).map(|_| {
            self.drive(Thoroughness::Thorough, Some(SPARE_WORK), None).ok().flatten().unwrap_or_else(|| first.clone())
        });
        refine_tours(searcher, first, is_hinted, tours)
    }

    /// All legs, end to end. With a limit on the `work` for each, it may give up.
    fn drive(
        &mut self,
        thoroughness: Thoroughness,
        work: Option<u64>,
        mut sketch: Option<&mut Sketch>,
    ) -> Result<Option<Path>> {
        let (problem, vias) = (self.problem, self.stations.len());
        // Each leg that is done, and the state in which it ends.
        let (mut done, mut patience): (Vec<(Path, Goal)>, _) = (Vec::new(), PATIENCE);
        while done.len() <= vias {
            let (index, from) = (done.len(), done.last().map_or(problem.start, |(_, goal)| goal.end));
            let can_go_back = index > 0 && self.stations[index - 1].len() * gears(problem).count() > 1;
            let work = work.unwrap_or(if can_go_back { patience } else { u64::MAX });
            let leg = self.leg(index, from);
            let found = leg.plan(thoroughness, self.known.get(index), work, sketch.as_deref_mut(), &mut self.tally);
            match found.map_err(|error| self.blamed(error, index))? {
                Some(found) => done.push(found),
                None if work != patience => return Ok(None),
                None => {
                    self.dead_ends[index - 1].push(from);
                    done.pop();
                    patience = patience.saturating_mul(2);
                }
            }
        }
        let mut path = Path::at(problem.start.config);
        let approach = &self.endings[done[vias].1.index].approach;
        done.iter().map(|(leg, _)| leg).chain(approach).for_each(|leg| path.append(&problem.rig, leg));
        self.known = done.into_iter().map(|(leg, _)| leg).collect();
        Ok(Some(path))
    }

    fn leg(&mut self, index: usize, from: End) -> Leg {
        let (whole, seed) = (self.problem, self.random.seed());
        let goals = if index < self.stations.len() { self.via_goals(index, &from) } else { self.final_goals() };
        let start = BoundaryState { least_speed: 0.0, ..BoundaryState::of_start(&from) };
        let in_the_open = |goal: Goal| {
            let (cost, gear) =
                self.steering.least_cost(&start, &BoundaryState::of_goal(&goal.end)).unwrap_or((1e12, None));
            (cost + goal.onward, gear, goal)
        };
        let mut ranked: Vec<_> = goals.into_iter().map(in_the_open).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.truncate(if index < self.stations.len() { ROOTS } else { usize::MAX });
        // A vehicle that turns back at a via point stops there.
        let turns_back =
            index > 0 && from.speed.abs() <= whole.creep() && ranked[0].1.is_some_and(|gear| Some(gear) != start.gear);
        let problem = Problem {
            start: End { speed: if turns_back { 0.0 } else { from.speed }, ..from },
            via: Default::default(),
            previous: None,
            recover: whole.recover && index == 0,
            seed,
            ..whole.among(ranked.iter().map(|(.., goal)| *goal).collect())
        };
        let in_the_open = ranked.iter().map(|(cost, ..)| *cost).collect();
        Leg { problem, via: whole.via.get(index).copied(), in_the_open, deadline: self.deadline.clone() }
    }

    fn final_goals(&self) -> Vec<Goal> {
        let goal = |(index, ending): (usize, &Ending)| {
            let onward = ending.approach.as_ref().zip(Gear::of(ending.end.speed));
            let onward = onward.map_or(0.0, |(path, gear)| self.steering.estimator.onward(path, gear));
            Goal { end: ending.end, tolerance: ending.tolerance, approach: 0.0, index, onward }
        };
        self.endings.iter().enumerate().map(goal).collect()
    }

    fn via_goals(&self, index: usize, from: &End) -> Vec<Goal> {
        let (problem, via) = (self.problem, &self.problem.via[index]);
        // A vehicle that is too fast to creep there arrives as slowly as it can.
        let room = ((from.config.frame.position - via.position).norm() - via.radius).max(0.0);
        let left = (from.speed.powi(2) - 1.9 * problem.wished_limits().accel * room).max(0.0).sqrt();
        let speed = |gear: Gear| {
            gear.sign() * if Gear::of(from.speed) == Some(gear) { left.max(problem.creep()) } else { problem.creep() }
        };
        let all = self.stations[index]
            .iter()
            .flat_map(|&config| gears(problem).map(move |gear| End { config, speed: speed(gear) }));
        let like = |end: &End, dead: &End| {
            end.speed * dead.speed > 0.0 && Gap::between(&end.config, &dead.config).heading < 0.5
        };
        let failures = |end: &End| self.dead_ends[index].iter().filter(|dead| like(end, dead)).count();
        let fewest = all.clone().map(|end| failures(&end)).min();
        let next = self.after(index);
        let goal = |(index, end): (usize, End)| {
            let passing = BoundaryState { least_speed: 0.0, ..BoundaryState::of_start(&end) };
            let costs =
                next.iter().filter_map(|next| self.steering.least_cost(&passing, &BoundaryState::of_goal(next)));
            let onward = costs.map(|(cost, _)| cost).reduce(f64::min).unwrap_or_default();
            Goal { end, tolerance: Tolerance::default(), approach: 0.0, index, onward }
        };
        let mut goals: Vec<Goal> = all.filter(|end| Some(failures(end)) == fewest).enumerate().map(goal).collect();
        // Only the differences matter, and a large share of a path's estimate would blunt every comparison.
        let least = goals.iter().map(|goal| goal.onward).fold(f64::INFINITY, f64::min);
        goals.iter_mut().for_each(|goal| goal.onward -= least);
        goals
    }

    /// States that the leg after a via point is likely to end in.
    fn after(&self, index: usize) -> Vec<End> {
        let (rig, here) = (&self.problem.rig, self.problem.via[index].position);
        let Some(next) = self.problem.via.get(index + 1) else { return self.nearest_endings(here) };
        let heading = |gear: Gear| next.heading.unwrap_or(angle_of(gear.sign() * (next.position - here)));
        let at =
            |gear| End { config: rig.configuration(next.position, heading(gear), 0.0, Hitches::default()), speed: 0.0 };
        gears(self.problem).take(if next.heading.is_some() { 1 } else { 2 }).map(at).collect()
    }

    fn nearest_endings(&self, to: Vec2) -> Vec<End> {
        let mut ends: Vec<End> = self.endings.iter().map(|ending| ending.end).collect();
        let away = |end: &End| (end.config.frame.position - to).norm();
        ends.sort_by(|a, b| away(a).total_cmp(&away(b)));
        ends.truncate(FORESEEN);
        ends
    }

    /// A leg's error, in terms of the whole job.
    fn blamed(&self, error: Error, leg: usize) -> Error {
        let (what, pointer) = match (leg < self.stations.len(), self.problem.alternatives.is_empty()) {
            _ if error.code != ErrorCode::GoalUnreachable => return error,
            (true, _) => ("this via point", format!("/via/{leg}")),
            (false, false) => ("any of the goals", "/goals".into()),
            (false, true) => return error,
        };
        Error { detail: error.detail.replace("the goal", what), ..error }.at(pointer)
    }
}
