//! Drives of a whole fleet under a coordinator, in which members stall at random.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::drive::{Course, Drive, Outcome};
use super::options::SimulationOptions;
use super::simulation::Spread;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::fleet::Coordinator;
use crate::limits;
use crate::order::sort_by;
use crate::planner::each;
use crate::scenario::{Fleet, FleetPlan, check};
use crate::verify::TOUCH;

const STALLS: f64 = 1.0;
const LONGEST_STALL: f64 = 30.0;
/// A fleet is deadlocked once no member has stalled or got on for so many seconds.
const DEADLOCK: f64 = 20.0;

/// How the drives of a fleet went. Shares are from 0 to 1, and a drive may fail in several ways.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FleetSimulation {
    /// How many drives of the whole fleet were made.
    pub drives: usize,
    /// The share in which none of the four below happened.
    pub passed: f64,
    /// The share in which two members touched each other. The clearance does not count.
    pub collided: f64,
    /// The share in which members were left waiting for good.
    pub deadlocked: f64,
    /// The share in which a member touched something that stands still, or left the world.
    pub touched: f64,
    /// The share in which a member jack-knifed, or missed the end of its plan.
    pub missed: f64,
    /// The furthest that any axle got from its planned place in a drive, in metres.
    pub deviation: Spread,
    /// Seconds until the last member finished.
    pub makespan: Spread,
    /// The sum over the members of the seconds until each finished.
    pub flowtime: Spread,
}

/// How one drive of the fleet went.
struct Run {
    collided: bool,
    deadlocked: bool,
    outcomes: Vec<Outcome>,
}

/// When a member stalls.
struct Stalls {
    /// The time of its plan at which each begins, and its seconds; the next last.
    coming: Vec<[f64; 2]>,
    until: f64,
}

/// Drives a fleet's plans many times, each member under a [`Tracker`](crate::Tracker) or a [`Pilot`](crate::Pilot) that
/// a [`Coordinator`] holds. Members stall at random: they brake as hard as they can, and stand for a while.
///
/// # Errors
/// As for [`simulate`](super::simulate), and if the answer is for another number of members.
pub fn simulate_fleet(fleet: &Fleet, plan: &FleetPlan, options: &SimulationOptions) -> Result<FleetSimulation> {
    simulate_fleet_since(fleet, plan, options, &Deadline::start())
}

/// [`simulate_fleet`] on a clock that is already running, and that another thread can cancel.
pub fn simulate_fleet_since(
    fleet: &Fleet,
    answer: &FleetPlan,
    options: &SimulationOptions,
    clock: &Deadline,
) -> Result<FleetSimulation> {
    options.check()?;
    let deadline = &fleet.options.deadline(clock)?;
    let fleet = &Fleet { world: fleet.world.clone().prepare_until(deadline)?, ..fleet.clone() };
    let problems = fleet.to_problems(deadline)?;
    answer.check(problems.len())?;
    let scenarios = (0..problems.len()).map(|member| fleet.scenario(member)).collect::<Result<Vec<_>>>()?;
    let course = |(member, problem)| {
        let course = Course::new(&scenarios[member], problem, &answer.plans[member], options, deadline);
        course.map(Course::bound).map_err(|error| FleetPlan::blamed(member, error))
    };
    let courses = problems.into_iter().enumerate().map(course).collect::<Result<Vec<_>>>()?;
    let steps = courses.iter().map(Course::most_steps).fold(0, usize::saturating_add).saturating_mul(options.drives);
    check::count(
        "/simulation/drives",
        steps,
        limits::DRIVE_STEPS,
        "possible steps of the controllers in these drives",
    )?;

    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(options.seed.unwrap_or(fleet.options.seed));
    let (streams, coordinator): (Vec<_>, _) =
        ((0..options.drives).map(|_| Xoshiro256PlusPlus::from_rng(&mut seeds)).collect(), Coordinator::new(answer)?);
    let drive = |index: usize| run(&courses, coordinator.clone(), options, streams[index].clone(), deadline);
    Ok(FleetSimulation::of(&each(deadline, options.drives, drive).into_iter().collect::<Result<Vec<_>>>()?))
}

fn run(
    courses: &[Course],
    mut coordinator: Coordinator,
    options: &SimulationOptions,
    mut rng: Xoshiro256PlusPlus,
    deadline: &Deadline,
) -> Result<Run> {
    deadline.check("simulating drives")?;
    let mut stalls: Vec<Stalls> =
        courses.iter().map(|course| Stalls::draw(course.duration(), options, &mut rng)).collect();
    let drives = courses.iter().map(|course| course.begin(Xoshiro256PlusPlus::from_rng(&mut rng)));
    let mut drives = drives.collect::<Result<Vec<Drive>>>()?;
    let (mut going, mut furthest) = (Vec::from_iter(0..courses.len()), vec![0.0; courses.len()]);
    let (mut collided, mut last_change, mut watch) = (false, 0.0, Watch::new(courses));
    for k in 0.. {
        let (t, mut ended) = (k as f64 * options.period, Vec::new());
        if going.is_empty() || t > last_change + DEADLOCK {
            break;
        }
        deadline.check("simulating drives")?;
        for &member in &going {
            let (drive, hold) = (&mut drives[member], coordinator.hold(member)?.map(|rule| rule.held));
            let is_stalled = stalls[member].holds(t, drive.reached);
            drive.controller.hold(if is_stalled { Some(0.0) } else { hold })?;
            ended.extend((!drive.step(k)).then_some(member));
            if is_stalled || drive.reached > furthest[member] + 0.1 {
                (last_change, furthest[member]) = (t, drive.reached);
            }
        }
        // A report is heard one step later.
        going.iter().try_for_each(|&member| coordinator.report(member, drives[member].reached))?;
        going.retain(|member| !ended.contains(member));
        collided = collided || watch.sees_contact(&drives);
    }
    Ok(Run {
        collided,
        deadlocked: !going.is_empty(),
        outcomes: drives.into_iter().map(|drive| drive.end().0).collect(),
    })
}

impl Stalls {
    fn draw(duration: f64, options: &SimulationOptions, rng: &mut Xoshiro256PlusPlus) -> Self {
        let count = (options.stalls.unwrap_or(STALLS) * 2.0 * rng.random::<f64>() + rng.random::<f64>()) as usize;
        let scales = [duration, options.longest_stall.unwrap_or(LONGEST_STALL)];
        let mut coming: Vec<_> = (0..count).map(|_| scales.map(|most| most * rng.random::<f64>())).collect();
        sort_by(&mut coming, |[begins, _]| -begins);
        Self { coming, until: 0.0 }
    }

    /// Whether a member that has `reached` this time of its plan is stalled at `t`.
    fn holds(&mut self, t: f64, reached: f64) -> bool {
        if let Some([_, seconds]) = self.coming.pop_if(|[begins, _]| t >= self.until && reached >= *begins) {
            self.until = t + seconds;
        }
        t < self.until
    }
}

/// Finds members that touch, by sweeping along x.
struct Watch<'a> {
    courses: &'a [Course<'a>],
    by_x: Vec<usize>,
    reach: f64,
}

impl<'a> Watch<'a> {
    fn new(courses: &'a [Course<'a>]) -> Self {
        let reach = courses.iter().map(|course| course.problem.rig.reach()).fold(0.0, f64::max);
        Self { courses, by_x: (0..courses.len()).collect(), reach }
    }

    fn sees_contact(&mut self, drives: &[Drive]) -> bool {
        let x = |member: usize| drives[member].plant.config.frame.position.x;
        self.by_x.sort_by(|&a, &b| x(a).total_cmp(&x(b)));
        let at = |member: usize| (&self.courses[member].problem.rig, &drives[member].plant.config);
        self.by_x.iter().enumerate().any(|(rank, &own)| {
            let mut near = self.by_x[rank + 1..].iter().take_while(|&&other| x(other) - x(own) < 2.0 * self.reach);
            near.any(|&other| at(own).0.gap_to(at(own).1, at(other), 0.0) < -TOUCH)
        })
    }
}

impl FleetSimulation {
    fn of(runs: &[Run]) -> Self {
        let share =
            |holds: &dyn Fn(&Run) -> bool| runs.iter().filter(|&run| holds(run)).count() as f64 / runs.len() as f64;
        let spread = |figure: fn(&Outcome) -> f64, combine: fn(f64, f64) -> f64| {
            Spread::of(runs.iter().map(|run| run.outcomes.iter().map(figure).fold(0.0, combine)).collect())
        };
        Self {
            drives: runs.len(),
            passed: share(&|run| !(run.collided || run.deadlocked) && run.outcomes.iter().all(Outcome::passed)),
            collided: share(&|run| run.collided),
            deadlocked: share(&|run| run.deadlocked),
            touched: share(&|run| run.outcomes.iter().any(|each| each.touched)),
            missed: share(&|run| run.outcomes.iter().any(|each| each.missed || each.jackknifed)),
            deviation: spread(|each| each.deviation, f64::max),
            makespan: spread(|each| each.duration, f64::max),
            flowtime: spread(|each| each.duration, |sum, more| sum + more),
        }
    }
}
