//! The rules that say who goes first.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Member `then` does not go beyond time `held` of its plan until member `first` has come to time `reached` of its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Rule {
    /// The index of the member that goes first.
    pub first: usize,
    /// Seconds of its plan.
    pub reached: f64,
    /// The index of the member that may have to wait.
    pub then: usize,
    /// Seconds of its plan.
    pub held: f64,
}

impl Rule {
    /// A rule from its four fields.
    pub fn new(first: usize, reached: f64, then: usize, held: f64) -> Self {
        Self { first, reached, then, held }
    }
}

/// The rules by which one member waits for one other, without those that others imply.
#[derive(Default)]
pub struct Staircase {
    /// `reached` and `held`, which both rise.
    pub steps: Vec<[f64; 2]>,
}

impl Staircase {
    /// Whether the one cannot be beyond `held` while the other is short of `reached`.
    pub fn bars(&self, reached: f64, held: f64) -> bool {
        self.steps[..self.steps.partition_point(|step| step[1] <= held)].last().is_some_and(|step| step[0] >= reached)
    }

    pub fn add(&mut self, reached: f64, held: f64) {
        if !self.bars(reached, held) {
            let first = self.steps.partition_point(|step| step[1] < held);
            let implied = self.steps[first..].partition_point(|step| step[0] <= reached);
            self.steps.splice(first..first + implied, [[reached, held]]);
        }
    }
}
