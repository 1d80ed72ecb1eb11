//! The limits that hold on each span of a path.

use std::ops::Range;

use super::Pacing;
use crate::vehicle::Limits;

/// They may be others near a path's ends than in its middle.
#[derive(Clone, Debug)]
pub struct SpanLimits {
    pub middle: Range<usize>,
    pub inner: Limits,
    pub outer: Limits,
    /// The ground's speed limit on each span; empty if it has none.
    pub zoned: Vec<f64>,
    pub pacing: Pacing,
}

impl SpanLimits {
    pub fn even(limits: Limits) -> Self {
        Self { middle: 0..0, inner: limits, outer: limits, zoned: Vec::new(), pacing: Pacing::default() }
    }

    pub fn zoned(&self, index: usize) -> f64 {
        self.zoned.get(index).copied().unwrap_or(f64::INFINITY)
    }

    pub fn at(&self, index: usize) -> &Limits {
        if self.middle.contains(&index) { &self.inner } else { &self.outer }
    }
}
