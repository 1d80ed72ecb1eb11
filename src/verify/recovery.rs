//! What `options.recover` excuses: a promise that the start breaks, until it is first kept.

use super::table::Table;
use super::terms::Terms;
use crate::problem::RECOVERY_LENGTHS;

/// The factor by which a hitch angle or the lateral acceleration may grow meanwhile. Speed and steering may not.
pub const GROWTH: f64 = 1.05;

/// How many of the first states are near enough to the start to be excused.
pub fn excusable(terms: &Terms, table: Table) -> usize {
    if !terms.recover {
        return 0;
    }
    let mut driven = 0.0;
    let near = (0..table.commands()).take_while(|&k| {
        driven += table.distance(k);
        driven <= RECOVERY_LENGTHS * terms.rig.length()
    });
    1 + near.count()
}

/// A limit that is raised until it is first kept.
#[derive(Clone, Copy)]
pub struct Excused {
    limit: f64,
    growth: f64,
    /// Set by the first value, and back at the limit once that is kept.
    raised: Option<f64>,
    /// The first sample that is too far from the start.
    until: usize,
}

impl Excused {
    pub fn new(limit: f64, growth: f64, until: usize) -> Self {
        Self { limit, growth, raised: None, until }
    }

    /// The bound on the next value, which is at or after this sample.
    pub fn bound(&mut self, sample: usize, value: f64) -> f64 {
        let is_excused = sample < self.until && value > self.limit;
        *self.raised.insert(if is_excused { self.raised.unwrap_or(self.growth * value) } else { self.limit })
    }
}
