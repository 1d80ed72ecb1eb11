//! The members as problems for one vehicle, and planning one of them among the claims of others.

use std::sync::Arc;

use super::braking::{Braking, lead};
use super::claim::Claim;
use super::ends::Ends;
use super::previous::rests;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::lerp;
use crate::problem::{Effort, Goal, Hint, Problem};
use crate::requests::plan_showing;
use crate::scenario::{Fleet, Plan};
use crate::trajectory::Solution;
use crate::vehicle::Configuration;
use crate::verify::trail::{Pose, Times, poses};
use crate::world::{ACCURACY, Move, Obstacle, standing};

/// The leads that plans keep apart: as a rule, which leaves the order room to be coarse, and where they are slow. Tuned.
const HEADWAYS: [f64; 2] = [1.02, 0.7];
/// The steps from the first of those to the second. Tuned.
pub const CLOSEST: usize = 4;
/// The share of the lead between two members on earlier plans, which may have closed up and be a little out of step.
const AS_BEFORE: f64 = 0.85 * HEADWAYS[1];
/// The least work, for each body, of the search for a detour. Tuned.
const DETOUR_WORK: u64 = 100_000;

/// How far planning has got.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command shows it"))]
pub struct Progress {
    pub stage: &'static str,
    pub done: usize,
    pub total: usize,
}

/// A member's plan, and the ground that it takes.
#[derive(Debug)]
pub struct Booking {
    pub plan: Plan,
    pub claim: Arc<Claim>,
    pub hint: Option<Arc<Hint>>,
    /// The seconds for which it was told to stand first.
    pub delay: f64,
    /// Its duration, with the penalties.
    pub cost: f64,
}

/// One member to plan.
pub struct Job {
    pub member: usize,
    pub others: Vec<(usize, Arc<Claim>)>,
    pub hint: Option<Arc<Hint>>,
    /// If no timing gets the hint through, it is replaced by a route round these members, which have arrived.
    pub parked: Vec<Obstacle>,
    /// Those of the others that it keeps a shorter headway from, as will do at low speed, and by how many steps.
    pub close: Vec<(usize, usize)>,
    /// It stands at its start for so many seconds, and at its goal until the second time.
    pub delay: f64,
    pub horizon: f64,
    pub effort: Effort,
    pub patience: u64,
    /// Tells the tries of one member apart.
    pub attempt: u64,
}

impl Job {
    /// Lengthens the short headways from these members by a step. Returns whether there were any.
    pub fn back_off(&mut self, blockers: &[(usize, f64)]) -> bool {
        let mut has_changed = false;
        for (_, steps) in self.close.iter_mut().filter(|(other, _)| blockers.iter().any(|met| met.0 == *other)) {
            (*steps, has_changed) = (*steps - 1, true);
        }
        self.close.retain(|&(_, steps)| steps > 0);
        has_changed
    }

    /// In leads.
    fn headway(&self, other: usize) -> f64 {
        let steps = self.close.iter().find(|close| close.0 == other).map_or(0, |close| close.1);
        lerp(HEADWAYS[0], HEADWAYS[1], steps as f64 / CLOSEST as f64)
    }

    fn seed(&self, stated: &Problem) -> u64 {
        stated.seed.wrapping_add(self.attempt << 32)
    }
}

pub struct Roster<'a> {
    pub fleet: &'a Fleet,
    pub problems: Vec<Problem>,
    /// What is left of the earlier plan of each member that is on one.
    pub rests: Vec<Option<Vec<Pose>>>,
    ends: Ends,
    leads: Vec<f64>,
    watch: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Roster<'a> {
    pub fn new(fleet: &'a Fleet, deadline: &Deadline, watch: &'a (dyn Fn(Progress) + Sync)) -> Result<Self> {
        let problems = fleet.to_problems(deadline)?;
        problems[0].world.check_limited()?;
        let (ends, leads) =
            (Ends::of(fleet, &problems, deadline)?, problems.iter().map(|each| lead(&each.rig)).collect());
        Ok(Self { fleet, rests: rests(&problems), problems, ends, leads, watch })
    }

    pub fn len(&self) -> usize {
        self.problems.len()
    }

    /// How many jobs are done side by side. It does not depend on the cores, so neither does the answer.
    pub fn batch(&self) -> usize {
        (self.len() / 3).clamp(2, 32)
    }

    pub fn report(&self, stage: &'static str, done: usize, total: usize) {
        (self.watch)(Progress { stage, done, total });
    }

    /// The seconds that are between two members on the same ground, at least.
    pub fn lead(&self, a: usize, b: usize) -> f64 {
        let possible = self.ends.leads.get(&[a.min(b), a.max(b)]).copied().unwrap_or(f64::INFINITY);
        let share = if self.rests[a].is_some() && self.rests[b].is_some() { AS_BEFORE } else { 1.0 };
        share * self.leads[a].max(self.leads[b]).min(possible)
    }

    /// The metres that are between their trails within that time, at least.
    pub fn room(&self, (a, own): (usize, &Claim), (b, theirs): (usize, &Claim)) -> f64 {
        self.problems[a].world.clearance + self.ends.pads[a].min(self.ends.pads[b]) / 2.0
            - own.trail.doubt(&theirs.trail)
    }

    /// The time at which the first of two claims comes too near the second, if it does.
    pub fn conflict(&self, own: (usize, &Claim), theirs: (usize, &Claim)) -> Option<f64> {
        let lead = self.lead(own.0, theirs.0);
        let is_close = |[mine, other]: Times| {
            !theirs.1.braking.is_in_time(mine[1], other[0], lead) && !own.1.braking.is_in_time(other[1], mine[0], lead)
        };
        own.1
            .trail
            .meeting(&theirs.1.trail, self.room(own, theirs), is_close)
            .map(|[mine, other]| mine[0].max(other[0] - lead))
    }

    pub fn claim(
        &self,
        member: usize,
        poses: &[(f64, Configuration)],
        leaves: bool,
        deadline: &Deadline,
    ) -> Result<Claim> {
        Claim::new(&self.problems[member].rig, poses, self.ends.pads[member], leaves, deadline)
    }

    /// Whether a member is clear of the world's own traffic at the end of a plan, until the `horizon`.
    pub fn can_stay(&self, member: usize, Booking { plan, .. }: &Booking, horizon: f64) -> bool {
        let (problem, last) = (&self.problems[member], &plan.trajectory[plan.commands.len()]);
        problem.lookout().filter(|_| last.t < horizon).is_none_or(|lookout| {
            let end = problem.datum.configuration(&problem.rig, last);
            lookout.encounter(&Move { times: [last.t, horizon], at: &standing(&end) }).is_none()
        })
    }

    pub fn plan(&self, job: &Job, deadline: &Deadline) -> Result<Arc<Booking>> {
        let (stated, mut hint) = (&self.problems[job.member], None);
        let Problem { rig, datum, penalties, .. } = stated;
        let problem = self.problem(job, deadline)?;
        let of = |solution: &Solution| {
            if problem.has_traffic() { Hint::of_timed(solution, job.delay) } else { Hint::of_solution(solution) }
        };
        let mut plan = plan_showing(&problem, deadline, None, &mut |solution| hint = Some(of(solution)))?;
        if job.delay > 0.0 {
            plan = delayed(stated, plan, job.delay)?;
        }
        let claim = self.claim(job.member, &poses(rig, datum, &plan.trajectory), false, deadline)?;
        let claim = Arc::new(Claim { braking: Braking::of(rig, &plan.trajectory), ..claim });
        let reversing = plan.trajectory.windows(2).filter(|pair| pair[0].speed + pair[1].speed < 0.0);
        let cost = plan.summary.duration
            + (penalties.cusp - rig.limits.gear_change_time) * plan.summary.cusps as f64
            + (penalties.reverse - 1.0) * reversing.map(|pair| pair[1].t - pair[0].t).sum::<f64>();
        Ok(Arc::new(Booking { plan, claim, hint: hint.map(Arc::new), delay: job.delay, cost }))
    }

    /// The way round the parked members as if nothing moved, which is far quicker to find and to improve than one in time.
    ///
    /// Fails with `goal_unreachable` if none is found.
    fn detour(&self, job: &Job, deadline: &Deadline) -> Result<Option<Arc<Hint>>> {
        let (stated, mut hint) = (&self.problems[job.member], None);
        let still = Problem {
            world: Arc::new(
                stated.world.replacing_obstacles([&stated.world.obstacles[..], &job.parked].concat(), deadline)?,
            ),
            epoch: None,
            previous: None,
            effort: Effort::Balanced,
            patience: job.patience.max(DETOUR_WORK * stated.rig.bodies.len() as u64),
            seed: job.seed(stated),
            ..stated.clone()
        };
        let planned = plan_showing(&still, deadline, None, &mut |solution| hint = Some(Hint::of_solution(solution)));
        planned.map(|_| hint.map(Arc::new)).map_err(|error| Error { code: ErrorCode::GoalUnreachable, ..error })
    }

    fn problem(&self, job: &Job, deadline: &Deadline) -> Result<Problem> {
        let stated = &self.problems[job.member];
        let headway = |other: usize| job.headway(other) * self.lead(job.member, other);
        let parts = Vec::from_iter(job.others.iter().map(|(other, claim)| (&claim.traffic, headway(*other))));
        let traffic = stated.world.traffic.joined(&parts, deadline)?;
        let (latest, limits) = (job.horizon + traffic.headway - job.delay, &stated.rig.limits);
        let stay = |goal: &Goal| {
            let earliest = goal.miss(&stated.start.config, 0.0) / limits.speed.max(limits.reverse_speed);
            if job.horizon > 0.0 { latest - earliest } else { 0.0 }
        };
        let mut problem = Problem {
            previous: job.hint.clone(),
            epoch: Some(job.delay),
            effort: job.effort,
            patience: job.patience,
            seed: job.seed(stated),
            ..stated.in_traffic(Arc::new(traffic)).staying(stay)
        };
        if !stated.has_traffic() {
            // Members keep to their paths, and the order is their margin in time.
            (problem.soft.traffic_margin, problem.soft.leeway) = (stated.soft.margin, 0.0);
        }
        if !job.parked.is_empty() && job.hint.as_ref().is_none_or(|hint| !problem.keeps_clear(&hint.path)) {
            problem.previous = self.detour(job, deadline)?;
        }
        Ok(problem)
    }
}

/// A plan after standing at its start for so many seconds, unless the world's own traffic comes by meanwhile.
fn delayed(problem: &Problem, plan: Plan, delay: f64) -> Result<Plan> {
    let mut wait = Plan::standing(&problem.rig, &plan.trajectory[0], delay, problem.dt);
    wait.summary.least_distance = plan.summary.least_distance;
    if let Some(lookout) = problem.lookout() {
        let stand = Move { times: [0.0, delay], at: &standing(&problem.start.config) };
        if lookout.has_excuses() || lookout.encounter(&stand).is_some() {
            return Err(Error::new(ErrorCode::TimeLimitReached, "it cannot wait at its start"));
        }
        wait.summary.least_distance =
            plan.summary.least_distance.map(|least| lookout.least_distance(&stand, least, Some(ACCURACY)));
    }
    let stats = plan.stats;
    Ok(Plan { stats, ..wait.followed_by(plan) })
}
