//! The one shape that everything solid is reduced to.

use crate::geometry::{Aabb, Frame, Vec2, left_of};
use crate::vehicle::Body;

/// A set of edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Borders {
    /// Of obstacles, blocked cells and the bounds.
    Solid,
    /// Those, and of keep-out zones.
    Forbidden,
    /// Of the keep-out zones that a recovering start leaves.
    Left,
    /// Of zones that are slow or costly for the whole rig.
    Skirted,
}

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

/// How far a body is beyond an edge's reach; negative inside it. It is exact up to `enough`.
pub(super) fn gap(body: &Body, frame: Frame, edge: &Edge, enough: f64) -> f64 {
    let ends = edge.ends.map(|end| frame.to_local(end));
    body.parts.iter().map(|part| part.signed_distance(ends, enough + edge.reach)).fold(f64::INFINITY, f64::min)
        - edge.reach
}
