//! Stubs: the counter-steer and the straight that prepare one side of a gap.
//!
//! A shear changes every curvature but zero. Two sides that end straight therefore still agree in
//! their steering once they are deformed to meet.

use crate::trajectory::Path;
use crate::vehicle::{Rig, Span};

/// A move of signed `length`, over which the curvature goes linearly to `curvature`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    pub length: f64,
    pub curvature: f64,
}

impl Ramp {
    /// The ramp begun at `from` curvature, as spans. Steering is not linear in curvature, so a
    /// large change takes several.
    pub fn spans(self, rig: &Rig, from: f64) -> impl Iterator<Item = Span> {
        let change = if self.length == 0.0 { 0.0 } else { (self.curvature - from).abs() };
        let count = (change / rig.max_curvature() * rig.limits.steer / 0.22).ceil().max(1.0);
        (1..=count as usize).map(move |i| {
            let remaining = 1.0 - i as f64 / count;
            Span::even(self.length / count, rig.steer_for(self.curvature - remaining * (self.curvature - from)))
        })
    }

    pub fn drive(self, rig: &Rig, path: &mut Path) {
        self.spans(rig, path.end().curvature).for_each(|span| path.drive(rig, span));
    }
}

/// The signed lengths of a stub's two parts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stub {
    /// Driven while the wheels come back to straight ahead; 0 turns them at a standstill.
    pub counter_steer: f64,
    pub straight: f64,
}

impl Stub {
    pub fn grow(self, rig: &Rig, side: &mut Path) {
        for length in [self.counter_steer, self.straight] {
            Ramp { length, curvature: 0.0 }.drive(rig, side);
        }
    }
}
