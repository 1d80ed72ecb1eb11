//! Jobs with several goals, via points or an approach, planned leg by leg.
//!
//! Each leg is one search, whose goal tree is rooted in every state that the leg may end in, each with an estimate of
//! what it leaves for the next. Legs end at a creep, which fixes their gear and lets the whole be timed without a stop.

mod arrivals;
mod leg;
mod spline;

use super::first::Sketch;
use super::guess::towed;
use super::improve::{Refiner, SWITCH};
use super::join::Tally;
use super::random::Random;
use super::search::Searcher;
use super::steering::Steering;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Frame, Vec2, angle_of};
use crate::optimise::Recipe;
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
/// A leg shorter than this many manoeuvring lengths leaves no room to make up for a wrong heading.
const SHORT_LEG: f64 = 2.5;
/// The most states at a via point that a leg's tree is rooted in.
const ROOTS: usize = 8;
/// The goals that the cost of going on from the last via point is estimated for, nearest first.
const FORESEEN: usize = 4;

/// How to go through the legs.
#[derive(Clone, Copy)]
struct Pass {
    thoroughness: Thoroughness,
    /// The work after which a leg, and with it the pass, is given up. With none, earlier legs are changed instead.
    work: Option<u64>,
    /// The longest leg that may be guessed and not searched for, in metres.
    guessed: f64,
}

/// What a pass gives.
struct Round {
    path: Path,
    /// If not, some of its legs are guesses, and it is of no use until it is optimised.
    is_exact: bool,
}

pub struct Tour<'a> {
    problem: &'a Problem,
    steering: Steering<'a>,
    endings: Vec<Ending>,
    /// For each via point, how a smooth line passes it.
    line: Vec<Frame>,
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
            line: Vec::new(),
            stations: Vec::new(),
            dead_ends: vec![Vec::new(); problem.via.len()],
            known: Vec::new(),
            random,
            deadline: deadline.clone(),
            tally: Tally::default(),
        };
        if let Some(last) = problem.via.last() {
            tour.line = spline::through(problem, tour.nearest_endings(last.position)[0].config.frame);
        }
        for (index, &smooth) in tour.line.iter().enumerate() {
            tour.stations.push(at_via(problem, index, smooth, &mut tour.random, deadline)?);
        }
        Ok(Some(tour))
    }

    /// The whole problem, without the goals that are blocked.
    pub fn open_problem(&self) -> Problem {
        let mut goals: Vec<Goal> = self.endings.iter().map(|ending| ending.goal).collect();
        goals.dedup_by_key(|goal| goal.index);
        if self.problem.alternatives.is_empty() { self.problem.clone() } else { self.problem.among(goals) }
    }

    /// Each call gives another. The searcher is that of the whole problem.
    pub fn first_path(&mut self, searcher: &mut Searcher, mut sketch: Option<&mut Sketch>) -> Result<Option<Path>> {
        self.deadline.check("searching for a trajectory")?;
        let is_first_call = self.known.is_empty();
        self.known.clear();
        let pass = Pass { thoroughness: Thoroughness::Quick, work: None, guessed: 0.0 };
        if is_first_call && !self.stations.is_empty() {
            let guessed = SHORT_LEG * self.steering.manoeuvring_length();
            match self.drive(Pass { guessed, work: Some(PATIENCE), ..pass }, sketch.as_deref_mut())? {
                Some(Round { path, is_exact: true }) => return Ok(Some(path)),
                Some(Round { path, .. }) => {
                    if let Some(exact) =
                        searcher.optimiser.optimise(&path, Recipe::from_guess(self.problem, &self.steering.scales))
                    {
                        return Ok(Some(exact));
                    }
                }
                None => {}
            }
        }
        Ok(self.drive(pass, sketch)?.map(|round| round.path))
    }

    /// Paths that are better than `first`, best first.
    pub fn improve(&mut self, searcher: &mut Searcher, first: &Path, is_hinted: bool) -> Vec<Path> {
        let (effort, estimator) = (self.problem.effort, searcher.steering().estimator);
        self.deadline = searcher.deadline().clone();
        if is_hinted && effort != Effort::Best {
            let work = Some(CHALLENGE_WORK * self.problem.rig.bodies.len() as u64);
            let rival = self.drive(Pass { thoroughness: Thoroughness::Quick, work, guessed: f64::INFINITY }, None);
            if rival
                .ok()
                .flatten()
                .is_none_or(|rival| estimator.path(&rival.path) > ROUGHNESS * SWITCH * estimator.path(first))
            {
                return Vec::new();
            }
        }
        let mut refiner = Refiner::new(searcher, first, is_hinted);
        for number in 0.. {
            // Guesses are tried first, and at effort `best` in every other pass.
            let guessed = if number % 2 == 0 { f64::INFINITY } else { 0.0 };
            let round =
                self.drive(Pass { thoroughness: Thoroughness::Thorough, work: Some(SPARE_WORK), guessed }, None);
            let is_settled =
                round.ok().flatten().is_some_and(|round| refiner.refine(&round.path, round.is_exact) || round.is_exact);
            if self.deadline.has_passed() || (effort != Effort::Best && (is_settled || number > 0)) {
                break;
            }
        }
        refiner.improvements()
    }

    /// All legs, end to end.
    fn drive(&mut self, pass: Pass, mut sketch: Option<&mut Sketch>) -> Result<Option<Round>> {
        let (problem, vias) = (self.problem, self.stations.len());
        // Each leg that is done, the state in which it ends, and whether it is more than a guess.
        let (mut done, mut patience): (Vec<(Path, Goal, bool)>, _) = (Vec::new(), PATIENCE);
        while done.len() <= vias {
            let (index, from) = (done.len(), done.last().map_or(problem.start, |(_, goal, _)| goal.end));
            if let Some((path, goal)) = self.guess(index, &from, pass.guessed) {
                done.push((path, goal, false));
                continue;
            }
            if done.last().is_some_and(|leg| !leg.2) && problem.world.contact(&problem.rig, &from.config, 0.0).is_some()
            {
                return Ok(None);
            }
            let can_go_back = index > 0 && self.stations[index - 1].len() * gears(problem).count() > 1;
            let work = pass.work.unwrap_or(if can_go_back { patience } else { u64::MAX });
            let leg = self.leg(index, from);
            let found =
                leg.plan(pass.thoroughness, self.known.get(index), work, sketch.as_deref_mut(), &mut self.tally);
            match found.map_err(|error| self.blamed(error, index))? {
                Some((path, goal)) => done.push((path, goal, true)),
                None if pass.work.is_some() || !can_go_back => return Ok(None),
                None => {
                    self.dead_ends[index - 1].push(from);
                    done.pop();
                    patience = patience.saturating_mul(2);
                }
            }
        }
        let (mut path, is_exact) = (Path::at(problem.start.config), done.iter().all(|leg| leg.2));
        let approach = &self.endings[done[vias].1.index].approach;
        for leg in done.iter().map(|(leg, ..)| leg).chain(approach) {
            // Where a guess meets another leg, the optimiser is left to join the steering.
            let (last, steer) = (path.paces.len(), leg.start().steer);
            if !is_exact && last > 0 && path.paces[last - 1].gear().is_some() {
                path.knots[last] = problem.rig.steered(path.end(), steer);
            }
            path.append(&problem.rig, leg);
        }
        self.known =
            done.into_iter().map(|(leg, _, is_exact)| if is_exact { leg } else { Path::at(*leg.start()) }).collect();
        Ok(Some(Round {
            path: if is_exact || !problem.rig.tows() { path } else { towed(&problem.rig, &path) },
            is_exact,
        }))
    }

    /// A leg of at most `longest` metres along the smooth line, if nothing speaks against that.
    fn guess(&self, index: usize, from: &End, longest: f64) -> Option<(Path, Goal)> {
        let (problem, short) = (self.problem, SHORT_LEG * self.steering.manoeuvring_length());
        if longest == 0.0 || self.line.is_empty() {
            return None;
        }
        let goal = match self.line.get(index) {
            Some(smooth) => {
                let gear = Gear::of(from.config.frame.direction.dot(&(smooth.position - from.config.frame.position)))?;
                let heading = problem.via[index].heading.unwrap_or(angle_of(gear.sign() * smooth.direction));
                let config = problem.rig.configuration(smooth.position, heading, 0.0, Hitches::default());
                let end = End { config, speed: gear.sign() * problem.creep() };
                Goal { end, tolerance: Tolerance::default(), approach: 0.0, index: 0, onward: 0.0 }
            }
            None => self.ranked(from, self.final_goals())[0].2,
        };
        let radii =
            [index.wrapping_sub(1), index].into_iter().filter_map(|at| problem.via.get(at)).map(|via| via.radius);
        let apart = Gap::between(&from.config, &goal.end.config).position;
        let mut path = spline::piece(problem, from, &goal.end, radii.sum::<f64>() + goal.tolerance.position)
            .filter(|_| apart < longest)?;
        if index == self.line.len() {
            path.steer_to(&problem.rig, goal.end.config.steer);
        }
        (apart < short || self.steering.estimator.ground(&path, 0..path.paces.len()) == 0.0).then_some((path, goal))
    }

    /// Each goal, after its cost in the open and the gear that this sets off in; cheapest first.
    fn ranked(&self, from: &End, goals: Vec<Goal>) -> Vec<(f64, Option<Gear>, Goal)> {
        let in_the_open = |goal: Goal| {
            let (cost, gear) = self.steering.least_cost(from, &goal.end).unwrap_or((f64::MAX, None));
            (cost + goal.onward, gear, goal)
        };
        let mut ranked: Vec<_> = goals.into_iter().map(in_the_open).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked
    }

    fn leg(&mut self, index: usize, from: End) -> Leg {
        let (whole, seed) = (self.problem, self.random.seed());
        let goals = if index < self.stations.len() { self.via_goals(index, &from) } else { self.final_goals() };
        let mut ranked = self.ranked(&from, goals);
        ranked.truncate(if index < self.stations.len() { ROOTS } else { usize::MAX });
        // A vehicle that turns back at a via point stops there.
        let turns_back = index > 0
            && from.speed.abs() <= whole.creep()
            && ranked[0].1.is_some_and(|gear| Some(gear) != Gear::of(from.speed));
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
            let costs = next.iter().filter_map(|next| self.steering.least_cost(&end, next));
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
        let smooth = self.line[index + 1];
        let heading = |gear: Gear| next.heading.unwrap_or(angle_of(gear.sign() * smooth.direction));
        let at = |gear| End {
            config: rig.configuration(smooth.position, heading(gear), 0.0, Hitches::default()),
            speed: 0.0,
        };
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
