//! The places that a tour has to pass and may end at, and the legs between them.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::arrivals::{Ending, are_alike, at_via, drawn_at, endings, gears_at};
use super::leg::Leg;
use super::spline;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Frame, Vec2, angle_of};
use crate::optimise::planning_checker;
use crate::order::sort_by;
use crate::planner::random::Random;
use crate::planner::steering::Steering;
use crate::problem::{End, Goal, Problem, Tolerance, Via};
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Gear, Hitches};
use crate::world::Ground;

// Tuned, on random rounds through clutter.
/// A leg shorter than this many manoeuvring lengths leaves no room to make up for a wrong heading.
pub const SHORT_LEG: f64 = 2.5;
/// A via point that is passed already gets a leg only if that is this many turning radii long.
const LEAST_LEG: f64 = 0.1;
/// The most states at a via point that a leg's tree is rooted in.
const ROOTS: usize = 8;
/// The goals that the cost of going on from the last via point is estimated for, nearest first.
const FORESEEN: usize = 4;

/// Some legs in a row. Leg `k` ends at via point `k`, and the last at a goal.
pub struct Stretch {
    pub legs: Range<usize>,
    pub path: Path,
    /// What it ends at.
    pub goal: Goal,
    /// Whether it is more than a guess.
    pub is_exact: bool,
}

pub struct Stations<'a> {
    pub problem: &'a Problem,
    pub steering: Steering<'a>,
    pub endings: Vec<Ending>,
    /// For each via point, how a smooth line passes it.
    line: Vec<Frame>,
    /// For each via point, free states there.
    states: Vec<Vec<Configuration>>,
    /// For each via point, the states from which the next leg has failed.
    pub dead_ends: Vec<Vec<End>>,
}

impl<'a> Stations<'a> {
    /// Fails if a via point or every goal is blocked.
    pub fn new(problem: &'a Problem, random: &mut Random, deadline: &Deadline) -> Result<Self> {
        let mut stations = Self {
            problem,
            steering: Steering::new(problem),
            endings: endings(problem, random, deadline)?,
            line: Vec::new(),
            states: Vec::new(),
            dead_ends: vec![Vec::new(); problem.via.len()],
        };
        if let Some(last) = problem.via.last() {
            stations.line = spline::through(problem, stations.nearest_endings(last.position)[0].config.frame);
        }
        for (index, &smooth) in stations.line.iter().enumerate() {
            deadline.check("placing the vehicle at a via point")?;
            stations.states.push(at_via(problem, index, smooth, random, deadline)?);
        }
        Ok(stations)
    }

    /// The whole problem, without the goals that are blocked.
    pub fn open_problem(&self) -> Problem {
        let mut goals: Vec<Goal> = self.endings.iter().map(|ending| ending.goal).collect();
        goals.dedup_by_key(|goal| goal.index);
        if self.problem.goals.alternatives().is_empty() { self.problem.clone() } else { self.problem.among(goals) }
    }

    /// Whether a via point can be passed in more than one way.
    pub fn has_choice(&self, index: usize) -> bool {
        let (rig, via) = (&self.problem.rig, &self.problem.via[index]);
        let ways = self.states[index].iter().flat_map(|config| gears_at(self.problem, via, config));
        via.row.is_none() && (rig.is_train() || (rig.tows() && self.is_open(index)) || ways.count() > 1)
    }

    /// Whether the states at a via point may be any that pass it. A row has to be entered and left in line.
    fn is_open(&self, index: usize) -> bool {
        self.problem.via[index].row.is_none() && !self.problem.begins_row(index)
    }

    /// Takes note that no way on was found from a state at a via point, and draws more states there.
    pub fn give_up(&mut self, index: usize, end: End, random: &mut Random, deadline: &Deadline) {
        self.dead_ends[index].push(end);
        if self.is_open(index) {
            let (via, travel) = (&self.problem.via[index], self.line[index].direction);
            self.states[index].extend(drawn_at(self.problem, via, Some(travel), random, deadline));
        }
    }

    /// The leg along a row; none if it is no row. It is not exact if the trailers come in too far out of line.
    pub fn row(&self, index: usize, from: &End) -> Option<Stretch> {
        let (problem, via) = (self.problem, self.problem.via.get(index)?);
        let gear = via.row?;
        let path = problem.straight_from(&from.config, gear, via.position);
        let speed = gear.sign() * (gear.sign() * self.slowest_at(from, via.position, 0.0)).max(problem.creep());
        let is_in_line = from.config.hitches == Hitches::default();
        let is_exact = is_in_line || (via.is_passed_at(path.end(), via.row) && planning_checker(problem).allows(&path));
        Some(Stretch { legs: index..index + 1, goal: Goal::at(End { config: *path.end(), speed }), path, is_exact })
    }

    /// A leg of at most `longest` metres along the smooth line, if nothing speaks against that.
    pub fn guess(&self, index: usize, from: &End, longest: f64) -> Option<Stretch> {
        let (problem, short) = (self.problem, SHORT_LEG * self.steering.manoeuvring_length());
        if longest == 0.0 || self.line.is_empty() {
            return None;
        }
        if let Some((via, smooth)) = problem.via.get(index).zip(self.line.get(index)) {
            let ahead =
                Gear::of(from.speed).map_or(0.0, |gear| gear.sign()) * from.config.frame.to_local(smooth.position).x;
            if via.is_passed_at(&from.config, Gear::of(from.speed).filter(|_| index > 0))
                && ahead < LEAST_LEG * self.steering.scales.length
            {
                let path = Path::at(from.config);
                return Some(Stretch { legs: index..index + 1, path, goal: Goal::at(*from), is_exact: true });
            }
        }
        let mut goal = match self.line.get(index) {
            Some(smooth) => {
                let gear = Gear::of(from.config.frame.direction.dot(&(smooth.position - from.config.frame.position)))?;
                problem.via[index].accepts(Some(gear)).then_some(())?;
                let heading = problem.via[index].heading.unwrap_or(angle_of(gear.sign() * smooth.direction));
                let config = problem.rig.configuration(smooth.position, heading, 0.0, Hitches::default());
                Goal::at(End { config, speed: gear.sign() * problem.creep() })
            }
            None => self.ranked(from, self.final_goals(from))[0].2,
        };
        let radii =
            [index.wrapping_sub(1), index].into_iter().filter_map(|at| problem.via.get(at)).map(|via| via.radius);
        let apart = Gap::between(&from.config, &goal.end.config).position;
        let mut path = spline::piece(problem, from, &goal.end, radii.sum::<f64>() + goal.tolerance.position)
            .filter(|_| apart < longest)?;
        if index == self.line.len() {
            path.steer_to(&problem.rig, goal.end.config.steer);
        } else if problem.begins_row(index) {
            let last = path.paces.len();
            path.knots[last] = problem.rig.steered(path.end(), 0.0);
        } else {
            // The line bends on through the point.
            goal.end.config = problem.rig.steered(&goal.end.config, path.end().steer);
        }
        let is_against = |index: usize| problem.world.zones.against(path.chord(index)).1.is_some();
        let is_fair = (apart < short || self.steering.estimator.ground(&path, 0..path.paces.len()) == 0.0)
            && !(0..path.paces.len()).any(is_against);
        is_fair.then_some(Stretch { legs: index..index + 1, path, goal, is_exact: false })
    }

    /// Each goal, after its cost in the open and the gear that this sets off in; cheapest first.
    fn ranked(&self, from: &End, goals: Vec<Goal>) -> Vec<(f64, Option<Gear>, Goal)> {
        let in_the_open = |goal: Goal| {
            let (cost, gear) = self.steering.least_cost(from, &goal.end).unwrap_or((f64::MAX, None));
            (cost + goal.onward, gear, goal)
        };
        let mut ranked: Vec<_> = goals.into_iter().map(in_the_open).collect();
        sort_by(&mut ranked, |(cost, ..)| *cost);
        ranked
    }

    /// It sets off from a state, at a time on the traffic's clock.
    pub fn leg(&self, index: usize, (from, epoch): (End, Option<f64>), seed: u64, deadline: &Deadline) -> Leg {
        let whole = self.problem;
        let goals = if index < self.states.len() { self.via_goals(index, &from) } else { self.final_goals(&from) };
        let mut ranked = self.ranked(&from, goals);
        ranked.truncate(if index < self.states.len() { ROOTS } else { usize::MAX });
        let is_late = whole.may_be_late_for_a_zone();
        // A vehicle that turns back at a via point stops there.
        let turns_back = index > 0
            && from.speed.abs() <= whole.creep()
            && ranked[0].1.is_some_and(|gear| Some(gear) != Gear::of(from.speed));
        let mut problem = Problem {
            start: End { speed: if turns_back { 0.0 } else { from.speed }, ..from },
            start_accel: if index == 0 { whole.start_accel } else { 0.0 },
            via: Default::default(),
            previous: None,
            recover: whole.recover && (index == 0 || is_late && from.speed.abs() > whole.creep()),
            seed,
            epoch,
            ..whole.among(ranked.iter().map(|(.., goal)| *goal).collect())
        };
        // A guess may end where something is just then, which is left to the timing of the whole.
        if index > 0 && problem.lookout().is_some_and(|lookout| lookout.has_excuses()) {
            problem.epoch = None;
        }
        let is_braking_at =
            |goal: Goal| Gap::between(&whole.start.config, &goal.end.config).position < whole.braking_distances()[0];
        if is_late && problem.goals.iter().any(is_braking_at) {
            // The speed at its end is only a stand-in. The zones are kept when the whole tour is timed.
            problem.world =
                Arc::new(whole.world.with_zones(whole.world.zones.changed(|zone| zone.ground = Ground::PLAIN)));
        }
        let in_the_open = ranked.iter().map(|(cost, ..)| *cost).collect();
        let steer = if whole.begins_row(index) { 0.0 } else { PI };
        let via = whole.via.get(index).map(|via| Via { hitch_angle: self.hitch_slack(index), ..*via });
        let dead_ends = self.dead_ends.get(index).cloned().unwrap_or_default();
        Leg { problem, via, steer, is_first: index == 0, dead_ends, in_the_open, deadline: deadline.clone() }
    }

    /// The most of any hitch angle in which a leg may end at a via point. That at the end of a row holds at its beginning too.
    fn hitch_slack(&self, index: usize) -> f64 {
        let vias = self.problem.via[index..].iter().take(1 + usize::from(self.problem.begins_row(index)));
        vias.map(|via| via.hitch_angle).fold(f64::INFINITY, f64::min)
    }

    /// The signed speed that is left near a place, after braking all the way there.
    fn slowest_at(&self, from: &End, place: Vec2, radius: f64) -> f64 {
        let room = ((from.config.frame.position - place).norm() - radius).max(0.0);
        (from.speed.powi(2) - 1.9 * self.problem.preferred_limits().brake * room).max(0.0).sqrt().copysign(from.speed)
    }

    fn final_goals(&self, from: &End) -> Vec<Goal> {
        let goal = |(index, ending): (usize, &Ending)| {
            let onward = ending.approach.as_ref().zip(Gear::of(ending.end.speed));
            let onward = onward.map_or(0.0, |(path, gear)| self.steering.estimator.onward(path, gear));
            let (mut end, brake) = (ending.end, self.problem.preferred_limits().brake);
            let speed = self.slowest_at(from, end.config.frame.position, 0.0);
            let can_brake = speed * speed <= ending.goal.end.speed.powi(2) + 2.0 * brake * ending.goal.approach;
            if ending.approach.is_some() && can_brake && speed * end.speed > end.speed * end.speed {
                end.speed = speed;
            }
            let stay = if ending.approach.is_some() { 0.0 } else { ending.goal.stay };
            Goal { tolerance: ending.tolerance, stay, index, onward, ..Goal::at(end) }
        };
        self.endings.iter().enumerate().map(goal).collect()
    }

    fn via_goals(&self, index: usize, from: &End) -> Vec<Goal> {
        let (problem, via) = (self.problem, &self.problem.via[index]);
        // A vehicle that is too fast to creep there arrives as slowly as it can.
        let left = self.slowest_at(from, via.position, via.radius);
        let speed = |gear: Gear| gear.sign() * (gear.sign() * left).max(problem.creep());
        let all = self.states[index]
            .iter()
            .flat_map(|&config| gears_at(problem, via, &config).map(move |gear| End { config, speed: speed(gear) }));
        let failures = |end: &End| self.dead_ends[index].iter().filter(|dead| are_alike(end, dead)).count();
        let fewest = all.clone().map(|end| failures(&end)).min();
        // A train would need many times its length to come into line.
        let tolerance = Tolerance {
            hitch_angle: if problem.rig.is_train() { PI.min(0.99 * self.hitch_slack(index)) } else { 0.0 },
            ..Tolerance::default()
        };
        // The next leg needs the time to get out of the way.
        let stay = (2.0 * problem.rig.length() / problem.rig.limits.accel).sqrt();
        let next = self.after(index);
        let goal = |(index, end): (usize, End)| {
            let costs = next.iter().filter_map(|next| self.steering.least_cost(&end, next));
            let onward = costs.map(|(cost, _)| cost).reduce(f64::min).unwrap_or_default();
            Goal { tolerance, stay, index, onward, ..Goal::at(end) }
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
        rig.limits
            .gears()
            .filter(|&gear| next.accepts(Some(gear)))
            .take(if next.heading.is_some() { 1 } else { 2 })
            .map(at)
            .collect()
    }

    fn nearest_endings(&self, to: Vec2) -> Vec<End> {
        let mut ends: Vec<End> = self.endings.iter().map(|ending| ending.end).collect();
        sort_by(&mut ends, |end| (end.config.frame.position - to).norm());
        ends.truncate(FORESEEN);
        ends
    }
}
