//! The one shape that everything solid is reduced to.

use crate::geometry::{Aabb, Vec2, left_of};

/// A segment that bodies must stay `reach` away from. A circle is one of no length.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub ends: [Vec2; 2],
    /// A unit normal, to either side.
    pub normal: Vec2,
    pub reach: f64,
}

impl Edge {
    pub(super) fn new(ends: [Vec2; 2], reach: f64) -> Self {
        Self { ends, normal: left_of(ends[1] - ends[0]).try_normalize(1e-100).unwrap_or(Vec2::x()), reach }
    }

    /// The same edge without so much of the clearance. A fence has none.
    pub(super) fn waiving(&self, clearance: f64) -> Self {
        Self { reach: (self.reach - clearance).max(0.0), ..*self }
    }

    pub fn bounds(&self) -> Aabb {
        Aabb { min: self.ends[0].inf(&self.ends[1]), max: self.ends[0].sup(&self.ends[1]) }.grown(self.reach)
    }
}
