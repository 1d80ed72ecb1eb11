//! Jobs with several goals, via points, an approach or a gear, planned leg by leg.
//!
//! Each leg is one search, whose goal tree is rooted in every state that the leg may end in, each with an estimate of
//! what it leaves for the next. Legs end at a creep, which fixes their gear and lets the whole be timed without a stop.

mod arrivals;
mod follow;
mod leg;
mod smooth;
mod spline;
mod stations;

use std::collections::BTreeMap;

use super::first::{Sketch, given_up};
use super::guess::towed;
use super::improve::{Candidate, Queue, SWITCH, Way};
use super::join::Tally;
use super::random::Random;
use super::search::Searcher;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::optimise::SolverOptions;
use crate::problem::{Effort, End, Problem};
use crate::trajectory::{Path, TimedPath};
use follow::Follower;
use leg::Thoroughness;
use stations::{SHORT_LEG, Stations, Stretch};

// Tuned, on random rounds through clutter.
/// The work after which a leg is given up, and the one before it is made to end otherwise. It doubles each time.
const LEG_WORK: u64 = 400_000;
/// The work that a leg gets when there is a solution already.
const SPARE_WORK: u64 = 2_000_000;
/// The same for each body, in looking for a tour that beats a hint.
const CHALLENGE_WORK: u64 = 10_000;
/// About how much dearer a first path is than it will be once improved.
const ROUGHNESS: f64 = 1.15;
/// The stages that a whole tour is cut into, for each one that the vehicle's scales call for.
const FINENESS: f64 = 0.8;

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
    pub stations: Stations<'a>,
    /// The exact legs of the last whole tour, by their numbers.
    known: BTreeMap<usize, Path>,
    /// About the work that has gone into tours that came to nothing; none before the first.
    wasted: Option<u64>,
    random: Random,
    deadline: Deadline,
    pub tally: Tally,
}

impl<'a> Tour<'a> {
    /// None for a problem with one goal and no more. Fails if a via point or every goal is blocked.
    pub fn of(problem: &'a Problem, deadline: &Deadline) -> Result<Option<Self>> {
        if problem.goals.alternatives().is_empty() && !problem.has_stations() {
            return Ok(None);
        }
        let mut random = Random::new(problem.seed);
        let stations = Stations::new(problem, &mut random, deadline)?;
        Ok(Some(Self {
            problem,
            stations,
            known: BTreeMap::new(),
            wasted: None,
            random,
            deadline: deadline.clone(),
            tally: Tally::default(),
        }))
    }

    /// Each call gives another. The searcher is that of the whole problem.
    pub fn first_path(
        &mut self,
        searcher: &mut Searcher,
        mut sketch: Option<&mut Sketch>,
    ) -> Result<Option<TimedPath>> {
        self.deadline = searcher.deadline().clone();
        self.deadline.check("searching for a trajectory")?;
        let is_first_call = self.wasted.is_none();
        self.waste(if is_first_call { 0 } else { LEG_WORK })?;
        self.known.clear();
        let pass = Pass { thoroughness: Thoroughness::Quick, work: None, guessed: 0.0 };
        if is_first_call && !self.problem.via.is_empty() {
            let guessed = SHORT_LEG * searcher.steering().manoeuvring_length();
            match self.drive(Pass { guessed, work: Some(LEG_WORK), ..pass }, sketch.as_deref_mut())? {
                Some(Round { path, is_exact: true }) => return Ok(self.problem.timed(path)),
                Some(Round { path, .. }) => {
                    let options = SolverOptions::from_guess(self.problem, &searcher.steering().scales);
                    if let Some(exact) = searcher.optimiser.optimise(&path, options) {
                        return Ok(Some(exact));
                    }
                }
                None => {}
            }
        }
        Ok(self.drive(pass, sketch)?.and_then(|round| self.problem.timed(round.path)))
    }

    /// Fails once more work has been wasted than the problem has patience for.
    fn waste(&mut self, work: u64) -> Result<()> {
        let wasted = self.wasted.insert(self.wasted.unwrap_or(0).saturating_add(work));
        if *wasted > self.problem.patience { Err(given_up()) } else { Ok(()) }
    }

    /// Paths that are better than `first`, best first.
    pub fn improve(&mut self, searcher: &mut Searcher, first: TimedPath, is_hinted: bool) -> Vec<TimedPath> {
        let (effort, estimator) = (self.problem.effort, searcher.steering().estimator);
        self.deadline = searcher.deadline().clone();
        if is_hinted && effort != Effort::Best {
            let work = Some(CHALLENGE_WORK * self.problem.rig.bodies.len() as u64);
            let rival = self.drive(Pass { thoroughness: Thoroughness::Quick, work, guessed: f64::INFINITY }, None);
            let worthwhile = ROUGHNESS * SWITCH * estimator.path(&first.path);
            if rival.ok().flatten().is_none_or(|rival| estimator.path(&rival.path) > worthwhile) {
                return Vec::new();
            }
        }
        let (mut queue, has_stations) = (Queue::new(searcher, first), self.problem.has_stations());
        let to_beat = if is_hinted { SWITCH * queue.incumbent.rank() } else { f64::INFINITY };
        for number in 0.. {
            // Guesses are tried first, and at effort `best` in every other pass.
            let guessed = if number % 2 == 0 { f64::INFINITY } else { 0.0 };
            let round =
                self.drive(Pass { thoroughness: Thoroughness::Thorough, work: Some(SPARE_WORK), guessed }, None);
            let is_settled = round.ok().flatten().is_some_and(|Round { path, is_exact }| {
                if is_exact && let Some(timed) = self.problem.timed(path.clone()) {
                    queue.incumbent.offer(timed);
                }
                // Without stations, the one leg has been optimised already.
                (has_stations && queue.optimise(Candidate::guess(&estimator, path), FINENESS)) || is_exact
            });
            if self.deadline.has_passed() || (effort != Effort::Best && (is_settled || number > 0)) {
                break;
            }
        }
        if has_stations {
            queue.serve(&[Way::Proposals, Way::Cuts, Way::Polish], 1.0);
        }
        if queue.incumbent.rank() < to_beat { queue.incumbent.improvements() } else { Vec::new() }
    }

    /// All legs, end to end.
    fn drive(&mut self, pass: Pass, mut sketch: Option<&mut Sketch>) -> Result<Option<Round>> {
        let (problem, vias) = (self.problem, self.problem.via.len());
        let (mut done, mut patience): (Vec<Stretch>, _) = (Vec::new(), LEG_WORK);
        let (mut follower, mut arrivals) = (Follower::new(&self.deadline), Vec::new());
        loop {
            let (index, from) = done.last().map_or((0, problem.start), |last| (last.legs.end, last.goal.end));
            if index > vias {
                break;
            }
            if let Some(row) = self.stations.row(index, &from) {
                if !row.is_exact {
                    return self.waste(LEG_WORK).map(|()| None);
                }
                done.push(row);
                continue;
            }
            let guessed = self.stations.guess(index, &from, pass.guessed);
            let followed = || (pass.guessed == 0.0).then(|| follower.follow(&self.stations, index, from)).flatten();
            if let Some(stretch) = guessed.or_else(followed) {
                done.push(stretch);
                continue;
            }
            if done.iter().rfind(|stretch| !stretch.path.paces.is_empty()).is_some_and(|last| !last.is_exact)
                && problem.world.contact(&problem.rig, &from.config, 0.0).is_some()
            {
                return Ok(None);
            }
            let can_go_back = index > 0 && self.stations.has_choice(index - 1);
            let is_repeated = self.stations.dead_ends.get(index).is_some_and(|ends| !ends.is_empty());
            let work =
                pass.work.unwrap_or(if can_go_back || is_repeated { patience } else { problem.patience.max(LEG_WORK) });
            let departure = self.departure(&done, &mut arrivals);
            let leg = self.stations.leg(index, (from, departure), self.random.seed(), &self.deadline);
            let found =
                leg.plan(pass.thoroughness, self.known.get(&index), work, sketch.as_deref_mut(), &mut self.tally);
            match found.map_err(|error| self.blamed(error, index))? {
                Some((path, goal)) => done.push(Stretch { legs: index..index + 1, path, goal, is_exact: true }),
                None if pass.work.is_some() => return Ok(None),
                None if is_repeated && !can_go_back => {
                    // No other way is to be had, and those that were given up may only have needed more work.
                    self.waste(work)?;
                    self.stations.dead_ends[index..].iter_mut().for_each(Vec::clear);
                    patience = patience.saturating_mul(2);
                }
                None if !can_go_back => return self.waste(work).map(|()| None),
                None => {
                    self.waste(work)?;
                    // If ending one leg otherwise does not help either, the trouble may lie in the one before it.
                    let again = self.stations.dead_ends[index - 1].len() % 2;
                    for stretch in done.drain(done.len().saturating_sub(1 + again)..) {
                        self.stations.give_up(stretch.legs.end - 1, stretch.goal.end, &mut self.random, &self.deadline);
                    }
                    arrivals.truncate(done.len());
                    patience = patience.saturating_mul(2);
                }
            }
        }
        let (mut path, is_exact) = (Path::at(problem.start.config), done.iter().all(|stretch| stretch.is_exact));
        let approach = &self.stations.endings[done[done.len() - 1].goal.index].approach;
        path.extend(&problem.rig, done.iter().map(|stretch| &stretch.path).chain(approach));
        if done.len() > 1 {
            // Each leg's has a clock of its own, and creeps through its ends.
            path.timetable.clear();
        }
        let searched = done.into_iter().filter(|stretch| stretch.is_exact && stretch.legs.len() == 1);
        self.known = searched.map(|stretch| (stretch.legs.start, stretch.path)).collect();
        Ok(Some(Round {
            path: if is_exact || !problem.rig.tows() { path } else { towed(&problem.rig, &path) },
            is_exact,
        }))
    }

    /// When the legs that are `done` end, on the traffic's clock. `arrivals` keeps that of each.
    fn departure(&self, done: &[Stretch], arrivals: &mut Vec<f64>) -> Option<f64> {
        let epoch = self.problem.epoch.filter(|_| self.problem.has_traffic())?;
        for (number, Stretch { path, goal, .. }) in done.iter().enumerate().skip(arrivals.len()) {
            let start = number.checked_sub(1).map_or(self.problem.start, |before| done[before].goal.end);
            let turns_back =
                path.paces.iter().find_map(|pace| pace.gear()).is_some_and(|gear| gear.sign() * start.speed < 0.0);
            let start = End { speed: if turns_back { 0.0 } else { start.speed }, ..start };
            let began = arrivals.last().copied().unwrap_or(epoch);
            let leg = Problem { start, epoch: Some(began), ..self.problem.among(vec![*goal]) };
            let duration = leg.time(path).map(|(_, profile)| profile.duration());
            arrivals.push(began + duration.unwrap_or_else(|| self.stations.steering.estimator.unhindered(path)));
        }
        Some(arrivals.last().copied().unwrap_or(epoch))
    }

    /// A leg's error, in terms of the whole job.
    fn blamed(&self, error: Error, leg: usize) -> Error {
        let (what, pointer) = match (leg < self.problem.via.len(), self.problem.goals.alternatives().is_empty()) {
            _ if error.code != ErrorCode::GoalUnreachable => return error,
            (true, _) => ("this via point", format!("/via/{}", self.problem.via[leg].number)),
            (false, false) => ("any of the goals", "/goals".into()),
            (false, true) => return error,
        };
        Error { detail: error.detail.replace("the goal", what), ..error }.at(pointer)
    }
}
