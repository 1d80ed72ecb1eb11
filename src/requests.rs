//! Whole requests, from what a user wrote to what they get back.

use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::order::sort_by;
use crate::planner::{self, Outcome, Sketch};
use crate::problem::{Goal, Problem};
use crate::scenario::{FORWARD_ONLY, Plan, Scenario, Stats};
use crate::trajectory::Solution;
use crate::verify::{STEP, Verdict};

/// Plans a trajectory. Every plan returned has passed [`verify`].
///
/// # Errors
/// If the scenario is invalid, has no solution, or none was found within its time limit.
pub fn plan(scenario: &Scenario) -> Result<Plan> {
    plan_since(scenario, &Deadline::start())
}

/// [`plan`] on a clock that is already running, and that another thread can cancel.
pub(crate) fn plan_since(scenario: &Scenario, clock: &Deadline) -> Result<Plan> {
    let deadline = scenario.options.deadline(clock)?;
    plan_problem(&scenario.to_problem(&deadline)?, &deadline)
}

pub(crate) fn plan_problem(problem: &Problem, deadline: &Deadline) -> Result<Plan> {
    plan_sketching(problem, deadline, None)
}

pub(crate) fn plan_sketching(problem: &Problem, deadline: &Deadline, sketch: Option<&mut Sketch>) -> Result<Plan> {
    plan_showing(problem, deadline, sketch, &mut |_| ())
}

/// The same, showing `keep` what the plan is made from.
pub(crate) fn plan_showing(
    problem: &Problem,
    deadline: &Deadline,
    sketch: Option<&mut Sketch>,
    keep: &mut dyn FnMut(&Solution),
) -> Result<Plan> {
    problem.world.check_limited()?;
    let eased = problem.without_excused_approaches();
    let lead_in = planner::lead_in(&eased, deadline)?;
    let rest = lead_in.as_ref().map_or(&*eased, |(_, rest)| rest);
    let Outcome { solution, goal, first_solution_ms, tally } =
        planner::solve(rest, deadline, sketch).map_err(|error| advised(error, problem))?;
    keep(&solution);
    let mut plan = Plan::new(solution, rest);
    plan.summary.goal = goal;
    if let Some((lead_in, _)) = lead_in {
        plan = Plan::new(lead_in, problem).followed_by(plan);
        let verdict = verify_plan(problem, &plan, deadline)?;
        if let Some(violation) = verdict.violations.first() {
            let detail = format!("no admissible recovery from this start was found: {}", violation.detail);
            return Err(Error::new(ErrorCode::StartInCollision, detail).at("/start"));
        }
    }
    let stats =
        Stats { first_solution_ms, total_ms: deadline.elapsed_ms(), joins_tried: tally.tried, joins_made: tally.made };
    Ok(Plan { stats, ..plan })
}

/// A long train's search may have failed because it never reverses.
fn advised(mut error: Error, problem: &Problem) -> Error {
    if error.code == ErrorCode::TimeLimitReached && problem.rig.is_train() {
        error.detail += &format!(". {FORWARD_ONLY}: if it would have to reverse here, give it room to loop round");
    }
    error
}

/// Checks a plan, from this planner or another, against a scenario.
///
/// # Errors
/// If the scenario is invalid, or its time limit is too short for the check. A plan that is not
/// admissible is no error: the verdict says what is wrong with it.
pub fn verify(scenario: &Scenario, plan: &Plan) -> Result<Verdict> {
    verify_since(scenario, plan, &Deadline::start())
}

pub(crate) fn verify_since(scenario: &Scenario, plan: &Plan, clock: &Deadline) -> Result<Verdict> {
    let deadline = scenario.options.deadline(clock)?;
    verify_plan(&scenario.to_problem(&deadline)?, plan, &deadline)
}

/// Of several goals, a plan is held to the one that its summary names. If it names none, any will do.
pub(crate) fn verify_plan(problem: &Problem, plan: &Plan, deadline: &Deadline) -> Result<Verdict> {
    let named = plan.summary.goal.filter(|_| !problem.goals.alternatives().is_empty());
    let mut goals: Vec<Goal> =
        problem.goals.iter().filter(|goal| named.is_none_or(|index| index == goal.index)).collect();
    if goals.is_empty() {
        return Err(Error::invalid("/plan/summary/goal", "the scenario has no goal with this index"));
    }
    if let Some(last) = plan.trajectory.last().map(|last| problem.datum.configuration(&problem.rig, last)) {
        let miss = |goal: &Goal| goal.miss(&last, 0.0);
        sort_by(&mut goals, miss);
        // Only the nearest, and those in the same place, can have been reached.
        goals.truncate(goals.partition_point(|goal| miss(goal) < STEP).max(1));
    }
    let verdict = |goal| crate::verify::verify(&problem.towards(goal), &plan.trajectory, &plan.commands, deadline);
    goals[1..]
        .iter()
        .try_fold(verdict(&goals[0])?, |so_far, goal| if so_far.admissible { Ok(so_far) } else { verdict(goal) })
}
