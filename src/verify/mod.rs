//! Whether a trajectory of any vehicle keeps the six promises, and the rules of its job.
//!
//! It sees only the problem and the numbers that a user would, and integrates the commands with
//! equations of its own. Nothing here depends on how a trajectory was made.

mod held;
pub mod integrate;
mod motion;
mod order;
mod recovery;
mod robots;
mod rules;
mod samples;
mod table;
mod terms;
mod together;
mod traffic;
pub mod trail;
mod verdict;
mod zones;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::problem::{End, Goal, Problem};
use crate::trajectory::{Command, Rows, State};
use crate::vehicle::Bounds;
pub use motion::{distance_to_traffic, first_collision};
pub use order::{Rule, Staircase};
use table::Table;
pub use terms::{Ends, STEP, TOUCH, Terms};
pub use together::{Together, coincidence};
use verdict::Findings;
pub use verdict::{Promise, Verdict, Violation};

/// Checks a plan against the problem's first goal. Fails only if time runs out.
pub fn verify(problem: &Problem, states: &[State], commands: &[Command], deadline: &Deadline) -> Result<Verdict> {
    let Problem { rig, world, datum, start, via, dt, recover, epoch, .. } = problem;
    let Goal { end: goal, tolerance, approach, gear, stay, .. } = problem.goal();
    let terms = Terms {
        robot: None,
        rig,
        bounds: Bounds::of(rig),
        world,
        datum: *datum,
        dt: *dt,
        recover: *recover,
        epoch: *epoch,
    };
    let state = |end: &End| {
        let (config, speed) = end.in_time(rig);
        config.state(rig, speed)
    };
    let ends = Ends {
        start: state(start),
        goal: state(goal),
        start_accel: Some(problem.start_accel),
        tolerance: *tolerance,
        approach: *approach,
        gear: *gear,
        stay: *stay,
        via,
    };
    let (mut findings, trailers) = (Findings::default(), rig.trailers.len());
    if let Some(k) = states.iter().position(|state| state.hitch_angles.len() != trailers) {
        let detail = format_args!("each state needs {trailers} hitch angles, one for each trailer");
        findings.report(Promise::Form, "hitches", k, detail);
    }
    let turns = states.iter().map(|state| state.turn_rate.is_some());
    let commanded = commands.iter().map(|command| command.turn_accel.is_some());
    if let Some(k) = turns.chain(commanded).position(|by_rate| by_rate != rig.is_differential) {
        let [steering, rate] = rig.steering_names();
        let detail = format_args!("this vehicle turns by `{steering}` in each state, and by `{rate}` in each command");
        findings.report(Promise::Form, "steering", k % states.len().max(1), detail);
    }
    check(&terms, &ends, Table::Plan(states, commands), deadline, findings)
}

/// Checks any vehicle's trajectory. Fails only if time runs out.
pub fn verify_rows(terms: &Terms, ends: &Ends, rows: &Rows, deadline: &Deadline) -> Result<Verdict> {
    check(terms, ends, Table::Rows(rows), deadline, Findings::default())
}

fn check(terms: &Terms, ends: &Ends, table: Table, deadline: &Deadline, mut findings: Findings) -> Result<Verdict> {
    samples::check_form(terms, table, &mut findings);
    if findings.violations.is_empty() {
        samples::check_ends(terms, ends, table, &mut findings);
        rules::check_route(terms, ends, table, &mut findings);
        let ends_only = findings.violations.len();
        samples::check_limits(terms, table, &mut findings);
        rules::check_manners(terms, table, &mut findings);
        rules::check_jerk(terms, ends, table, &mut findings);
        if findings.violations.len() == ends_only {
            motion::check(terms, table, ends.stay, deadline, &mut findings)?;
        }
    }
    Ok(Verdict { admissible: findings.violations.is_empty(), violations: findings.violations })
}
