//! Whether a trajectory keeps the six promises.
//!
//! It sees only the problem and the numbers that a user would, and integrates the commands with
//! equations of its own. Nothing here depends on how a plan was made.

pub mod integrate;
mod motion;
mod samples;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::deadline::Deadline;
use crate::error::Result;
use crate::problem::Problem;
use crate::trajectory::{Command, State};
pub use motion::{REPLAY_ANGLE, REPLAY_PER_METRE, REPLAY_POSITION, STEP};

/// Slack on ends, limits, and speed and steering against the commands.
const EXACT: f64 = 1e-6;
/// Overlap that still counts as touching, in metres.
pub const TOUCH: f64 = 1e-4;

/// The outcome of checking a plan against its scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the plan keeps every promise.
    pub admissible: bool,
    /// The first violation of each kind. Motion is checked only if the samples themselves pass.
    pub violations: Vec<Violation>,
}

/// One way in which a plan fails.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Violation {
    /// The promise that is broken.
    pub promise: Promise,
    /// The index of the state at or after which it happens.
    pub sample: usize,
    /// What is wrong, and by how much.
    pub detail: String,
}

/// What an admissible plan is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Promise {
    /// Time starts at 0 and rises by at most `dt`, with one command between each two states.
    Form,
    /// It starts at the start and ends at the goal.
    Ends,
    /// Speed and steering follow the commands, and the gear changes only at a stop.
    Continuity,
    /// Every limit of the vehicle holds.
    Limits,
    /// Each command leads from its own state to the next.
    Step,
    /// All commands, replayed open-loop, stay on the trajectory.
    Replay,
    /// No body touches anything or leaves the world, at the samples or between them.
    Collision,
}

/// Collects the first violation of each kind.
#[derive(Default)]
struct Findings {
    violations: Vec<Violation>,
    kinds: Vec<&'static str>,
}

impl Findings {
    #[cold]
    fn report(&mut self, promise: Promise, kind: &'static str, sample: usize, detail: std::fmt::Arguments) {
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
            self.violations.push(Violation { promise, sample, detail: detail.to_string() });
        }
    }

    /// A value that is not a number fails too.
    #[inline]
    fn at_most(&mut self, promise: Promise, what: &'static str, sample: usize, value: f64, bound: f64) {
        if value > bound || value.is_nan() {
            self.report(promise, what, sample, format_args!("{what} is {value:.6e}, more than {bound:.6e}"));
        }
    }
}

/// Fails only if time runs out.
pub fn verify(problem: &Problem, states: &[State], commands: &[Command], deadline: &Deadline) -> Result<Verdict> {
    let mut findings = Findings::default();
    samples::check_form(problem, states, commands, &mut findings);
    if findings.violations.is_empty() {
        samples::check_ends(problem, states, &mut findings);
        let ends_only = findings.violations.len();
        samples::check_limits(problem, states, commands, &mut findings);
        if findings.violations.len() == ends_only {
            motion::check(problem, states, commands, deadline, &mut findings)?;
        }
    }
    Ok(Verdict { admissible: findings.violations.is_empty(), violations: findings.violations })
}

/// How coarsely the user's coordinates are rounded.
fn rounding(problem: &Problem) -> f64 {
    2.0 * f64::EPSILON * problem.datum.origin.amax()
}
