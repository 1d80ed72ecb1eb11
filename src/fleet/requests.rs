//! Whole requests about a fleet.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::board::Board;
use super::ghost::Ghost;
use super::improve::improve;
use super::order;
use super::place::Placer;
use super::roster::{Booking, Job, Progress, Roster};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::limits;
use crate::planner::each;
use crate::problem::{Effort, Problem};
use crate::requests::verify_plan;
use crate::scenario::{Fleet, FleetPlan, FleetSummary, Plan, Stats, check};
use crate::verify::trail::{Trail, poses};
use crate::verify::{Rule, Together, Verdict, Violation};

/// The share of the time limit after which the members' plans alone are no longer improved.
const ALONE: f64 = 0.35;
/// The share of the time until all are placed that is kept for the order, and for checking it.
const FINISHING: f64 = 0.3;

/// Plans every member of a fleet, on all cores that are free. Every answer returned would pass [`verify_fleet`].
///
/// ```
/// use kinoweld::{Fleet, Goal, Member, Start, Vehicle, World};
///
/// let square = World::from_bounds([-20.0, -20.0], [20.0, 20.0]);
/// let eastward = Member::new(Start::new(-15.0, 0.0, 0.0), Goal::new(12.0, 0.0, 0.0));
/// let northward = Member::new(Start::new(0.0, -15.0, 1.57), Goal::new(0.0, 12.0, 1.57));
/// let answer = kinoweld::plan_fleet(&Fleet::new(Vehicle::preset("car")?, square, [eastward, northward]))?;
/// for rule in &answer.order {
///     println!("{} waits for {}", rule.then, rule.first);
/// }
/// # Ok::<(), kinoweld::Error>(())
/// ```
///
/// # Errors
/// If the fleet is invalid, a member has no plan even alone, or they cannot all be placed within the time limit.
pub fn plan_fleet(fleet: &Fleet) -> Result<FleetPlan> {
    plan_fleet_since(fleet, &Deadline::start(), &|_| ())
}

/// [`plan_fleet`] on a clock that is already running, which tells `watch` how far it has got.
pub fn plan_fleet_since(fleet: &Fleet, clock: &Deadline, watch: &(dyn Fn(Progress) + Sync)) -> Result<FleetPlan> {
    let deadline = &fleet.options.deadline(clock)?;
    let roster = Roster::new(fleet, deadline, watch)?;

    let solos = solos(&roster, deadline)?;
    let ghost = |member: usize| Ghost::new(&roster, member, &solos[member], roster.rests[member].as_deref(), deadline);
    let ghosts = each(deadline, roster.len(), ghost).into_iter().collect::<Result<Vec<_>>>()?;
    let mut board = Placer::new(Board::new(&roster, &solos, &ghosts), deadline).run(deadline)?;
    let first_solution_ms = deadline.elapsed_ms();
    if fleet.options.effort != Effort::First {
        board = improve(board, &deadline.reserving(deadline.elapsed().mul_f64(FINISHING)));
    }
    roster.report("ordering", 0, 1);
    let order = order::rules(&board, deadline)?;
    let bookings: Vec<_> = (0..roster.len()).map(|member| Arc::clone(board.booking(member))).collect();
    let members: Vec<_> = bookings.iter().map(|booking| (&booking.plan, &booking.claim.trail)).collect();
    if let Some(Violation { detail, members, .. }) = together(&members, &roster.problems[0], &order, deadline)?.pop() {
        let detail = format!("no admissible answer was found: {detail}; try another seed");
        return Err(Error::new(ErrorCode::TimeLimitReached, detail).at(format!("/fleet/{}", members[0])));
    }
    drop(board);
    drop(solos);
    let plan =
        |booking| Arc::try_unwrap(booking).map_or_else(|shared: Arc<Booking>| shared.plan.clone(), |own| own.plan);
    let plans: Vec<Plan> = bookings.into_iter().map(plan).collect();
    let stats = Stats {
        first_solution_ms,
        total_ms: deadline.elapsed_ms(),
        joins_tried: plans.iter().map(|plan| plan.stats.joins_tried).sum(),
        joins_made: plans.iter().map(|plan| plan.stats.joins_made).sum(),
    };
    Ok(FleetPlan { summary: FleetSummary::of(&plans), plans, order, stats })
}

/// What each member would do alone. One that has the `rest` of an earlier plan keeps to that.
fn solos(roster: &Roster, deadline: &Deadline) -> Result<Vec<Arc<Booking>>> {
    let [done, states, first_fault] = [0, 0, usize::MAX].map(AtomicUsize::new);
    let solo = |member: usize| {
        if member > first_fault.load(Ordering::Relaxed) || deadline.has_passed() {
            return Err(deadline.missed("planning the members"));
        }
        let options = &roster.fleet.options;
        let is_late = deadline.elapsed().as_secs_f64() > ALONE * options.time_limit;
        let is_quick = options.effort == Effort::First || roster.rests[member].is_some() || is_late;
        let job = Job {
            member,
            others: Vec::new(),
            hint: roster.problems[member].previous.clone(),
            parked: Vec::new(),
            close: Vec::new(),
            delay: 0.0,
            horizon: 0.0,
            effort: if is_quick { Effort::First } else { Effort::Balanced },
            patience: u64::MAX,
            attempt: 0,
        };
        let booking = roster.plan(&job, deadline).and_then(|booking| {
            let all =
                states.fetch_add(booking.plan.trajectory.len(), Ordering::Relaxed) + booking.plan.trajectory.len();
            check::count("/options/dt", all, limits::FLEET_SAMPLES, "states of all plans, at this `dt`,")
                .map(|()| booking)
        });
        first_fault.fetch_min(if booking.is_ok() { usize::MAX } else { member }, Ordering::Relaxed);
        roster.report("planning", done.fetch_add(1, Ordering::Relaxed) + 1, roster.len());
        booking
    };
    let solos = each(deadline, roster.len(), solo);
    let missing = solos.iter().filter(|solo| solo.is_err()).count();
    let blamed = |member: usize, error: Error| {
        if error.code != ErrorCode::TimeLimitReached {
            return roster.fleet.blamed(member, error);
        }
        let (label, start) = (roster.fleet.label(member), &roster.fleet.members[member].start);
        let detail = format!(
            "{missing} of {} members have no plan even alone. The first is {label}: {}",
            roster.len(),
            error.detail
        );
        Error { detail, position: error.position.or(Some([start.x, start.y])), ..error }.at(format!("/fleet/{member}"))
    };
    solos.into_iter().enumerate().map(|(member, solo)| solo.map_err(|error| blamed(member, error))).collect()
}

/// Checks a fleet's plans and their order, from this planner or another.
///
/// # Errors
/// If the fleet is invalid, the answer is for another number of members, or the time limit is too short for the check.
/// An answer that is not admissible is no error: the verdict has each member's own faults, or else how they can meet.
pub fn verify_fleet(fleet: &Fleet, plan: &FleetPlan) -> Result<Verdict> {
    verify_fleet_since(fleet, plan, &Deadline::start())
}

pub fn verify_fleet_since(fleet: &Fleet, answer: &FleetPlan, clock: &Deadline) -> Result<Verdict> {
    let deadline = &fleet.options.deadline(clock)?;
    let (problems, plans) = (fleet.to_problems(deadline)?, &answer.plans);
    answer.check(problems.len())?;
    let makespan = FleetSummary::of(plans).makespan;
    let alone = |member: usize| {
        let (plan, label) = (&plans[member], fleet.label(member));
        let stay = makespan - plan.trajectory.last().map_or(0.0, |last| last.t);
        let verdict = verify_plan(&problems[member].staying(|_| stay), plan, deadline)
            .map_err(|error| FleetPlan::blamed(member, error))?;
        let named = |fault: Violation| Violation {
            detail: format!("{label}: {}", fault.detail),
            members: vec![member],
            ..fault
        };
        Ok(Vec::from_iter(verdict.violations.into_iter().map(named)))
    };
    let mut violations = each(deadline, plans.len(), alone).into_iter().collect::<Result<Vec<_>>>()?.concat();
    if violations.is_empty() {
        let trail = |member: usize| {
            let Problem { rig, datum, .. } = &problems[member];
            deadline
                .check("verifying the fleet")
                .map(|()| Trail::new(rig, &poses(rig, datum, &plans[member].trajectory), false))
        };
        let trails = each(deadline, plans.len(), trail).into_iter().collect::<Result<Vec<_>>>()?;
        violations = together(&Vec::from_iter(plans.iter().zip(&trails)), &problems[0], &answer.order, deadline)?;
    }
    Ok(Verdict { admissible: violations.is_empty(), violations })
}

/// The first rule that may deadlock, and for each member the first way in which it can meet a later one.
fn together(members: &[(&Plan, &Trail)], any: &Problem, order: &[Rule], deadline: &Deadline) -> Result<Vec<Violation>> {
    let states = members.iter().map(|(plan, trail)| (&plan.trajectory[..], *trail)).collect();
    let together = Together::new(states, any.world.clearance, order);
    let meetings = each(deadline, members.len(), |member| together.check_member(member, deadline));
    together.check_rules().map(Ok).into_iter().chain(meetings.into_iter().filter_map(Result::transpose)).collect()
}
