//! What a path remembers of the gaps that were filled in it.

use std::sync::Arc;

use arrayvec::ArrayVec;

use crate::geometry::{Shear, Vec2, wrap};
use crate::vehicle::Configuration;

/// How far apart two ends were.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gap {
    pub position: f64,
    pub heading: f64,
    pub hitch_angle: f64,
}

impl Gap {
    pub fn between(a: &Configuration, b: &Configuration) -> Self {
        Self {
            position: (a.frame.position - b.frame.position).norm(),
            heading: wrap(a.heading - b.heading).abs(),
            hitch_angle: a.hitch_gap(b),
        }
    }
}

/// A deformation that was applied, and how many metres after the seam; negative is before it.
#[derive(Clone, Copy, Debug)]
pub struct Sheared {
    pub offset: f64,
    pub shear: Shear,
}

/// A filled gap.
#[derive(Clone, Debug)]
pub struct Seam {
    /// The distance driven along the path up to the seam.
    pub distance: f64,
    pub gap: Gap,
    /// The lengths of the straight stubs before and after the seam.
    pub straights: [f64; 2],
    pub shears: ArrayVec<Sheared, 3>,
    /// Both sides as they were before being deformed.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the playground shows them"))]
    pub undeformed: Arc<[Vec<Vec2>; 2]>,
}
