//! The recent past of a pair of signals.

use std::collections::VecDeque;

use crate::scenario::LONGEST_DELAY;
use crate::vehicle::Axes;

/// Seconds that are kept: the longest delay, behind the oldest measurement that is used.
const SPAN: f64 = 3.0 * LONGEST_DELAY;
/// Samples that are kept. In a faster loop, some are left out.
const SAMPLES: usize = 1024;

#[derive(Debug)]
pub struct History(VecDeque<(f64, Axes)>);

impl History {
    pub fn new() -> Self {
        Self(VecDeque::with_capacity(SAMPLES))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Times must not fall.
    pub fn push(&mut self, t: f64, value: Axes) {
        let count = self.0.len();
        if count >= 2 && t - self.0[count - 2].0 < 2.0 * SPAN / SAMPLES as f64 {
            self.0.pop_back();
        } else if count == SAMPLES {
            self.0.pop_front();
        }
        self.0.push_back((t, value));
    }

    pub fn latest(&self) -> f64 {
        self.0.back().map_or(f64::NEG_INFINITY, |sample| sample.0)
    }

    /// Linear between two samples, and constant beyond the first and the last.
    pub fn at(&self, t: f64) -> Axes {
        let next = self.0.partition_point(|sample| sample.0 <= t);
        match (next.checked_sub(1).map(|index| self.0[index]), self.0.get(next)) {
            (Some(from), Some(to)) => from.1.lerp(to.1, (t - from.0) / (to.0 - from.0)),
            (Some(only), None) | (None, Some(&only)) => only.1,
            (None, None) => Axes::default(),
        }
    }

    /// The mean rate of change between two times.
    pub fn rate(&self, from: f64, to: f64) -> Axes {
        let (first, last) = (self.at(from), self.at(to));
        Axes { drive: (last.drive - first.drive) / (to - from), steer: (last.steer - first.steer) / (to - from) }
    }
}

/// The ends of equal steps from one time to a later one, none of them longer than `longest`.
pub fn steps(from: f64, to: f64, longest: f64) -> impl Iterator<Item = [f64; 2]> {
    let count = ((to - from) / longest - 1e-6).ceil().max(0.0);
    (0..count as usize).map(move |i| [i, i + 1].map(|end| from + (to - from) * end as f64 / count))
}
