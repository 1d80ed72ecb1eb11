//! The planner's seeded source of chance.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::geometry::lerp;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A seed for another generator.
    pub fn seed(&mut self) -> u64 {
        self.0.random()
    }

    /// A stream of its own, for another part of the planner.
    pub fn fork(&mut self) -> Self {
        Self::new(self.seed())
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        lerp(low, high, self.0.random())
    }

    /// An index into `count` things, of which there must be some.
    pub fn index(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }
}
