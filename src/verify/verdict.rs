//! What the verifier finds.

use std::cmp::Ordering;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
    /// In a fleet: the index of the member at fault, or those of two. `sample` is of the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<usize>,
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
    /// Every limit of the vehicle holds, and every speed limit of a zone.
    Limits,
    /// Each command leads from its own state to the next.
    Step,
    /// All commands, replayed open-loop, stay on the trajectory.
    Replay,
    /// No body touches anything, moving or not, or leaves the world, at the samples or between them.
    Collision,
    /// It passes the via points in order, and ends with the goal's approach.
    Route,
    /// A fleet's `order` keeps its members apart under any delays, and cannot deadlock.
    Order,
}

/// Collects the first violation of each kind.
#[derive(Default)]
pub struct Findings {
    pub violations: Vec<Violation>,
    kinds: Vec<&'static str>,
}

impl Findings {
    #[cold]
    pub fn report(&mut self, promise: Promise, kind: &'static str, sample: usize, detail: std::fmt::Arguments) {
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
            self.violations.push(Violation { promise, sample, detail: detail.to_string(), members: Vec::new() });
        }
    }

    pub fn has(&self, promise: Promise) -> bool {
        self.violations.iter().any(|violation| violation.promise == promise)
    }

    /// A value that is not a number fails too.
    #[inline]
    pub fn at_most(&mut self, promise: Promise, what: &'static str, sample: usize, value: f64, bound: f64) {
        if !matches!(value.partial_cmp(&bound), Some(Ordering::Less | Ordering::Equal)) {
            self.report_excess(promise, what, sample, value, bound);
        }
    }

    #[cold]
    fn report_excess(&mut self, promise: Promise, what: &'static str, sample: usize, value: f64, bound: f64) {
        self.report(promise, what, sample, format_args!("{what} is {value:.6e}, more than {bound:.6e}"));
    }
}
