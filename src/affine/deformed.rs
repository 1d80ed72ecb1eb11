//! A trajectory, and what has been done to it.

use std::ops::Range;

use super::corrections::Method;
use super::warp::Warp;
use crate::vehicle::Knot;

#[derive(Clone, Debug, Default)]
pub struct Deformed {
    /// At least one.
    pub knots: Vec<Knot>,
    /// Each deformation and its knot, in the order applied.
    pub warps: Vec<(usize, Warp)>,
    /// The path is as it was given up to this knot.
    pub untouched: usize,
    pub method: Option<Method>,
    pub bent: bool,
    pub retimed: bool,
    /// Whether the given samples were too rough to be driven as they were.
    pub fitted: bool,
}

impl Deformed {
    pub fn last(&self) -> usize {
        self.knots.len() - 1
    }

    pub fn end(&self) -> &Knot {
        &self.knots[self.last()]
    }

    /// The trajectory as far as one knot.
    pub fn until(&self, knot: usize) -> Self {
        Self { knots: self.knots[..=knot].to_vec(), warps: self.warps.clone(), ..*self }
    }

    /// Notes that the path may have changed after this knot.
    pub fn touch(&mut self, knot: usize) {
        self.untouched = self.untouched.min(knot);
    }

    /// Where the first deformation within `span` is, or its start if it was bent or left alone.
    pub fn first_change(&self, span: &Range<usize>) -> usize {
        let earliest = self.warps.iter().map(|(knot, _)| *knot).filter(|knot| span.contains(knot)).min();
        earliest.filter(|_| !self.bent).unwrap_or(span.start)
    }
}
