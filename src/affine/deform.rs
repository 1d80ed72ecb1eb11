//! Applying a correction to the knots of any vehicle, timed or not, without integrating them again.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::warp::Warp;
use crate::geometry::{Line, Vec3};

/// Why a correction was given up before it was checked in full.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    Steering,
    Stretch,
    Collision(Vec3),
    FinalSteering,
}

/// The deformations of one correction, in path order. Each keeps the tangent at its knot, and moves all that follows.
#[derive(Clone, Debug, Default)]
pub struct Warps(pub ArrayVec<(usize, Warp), 3>);

impl Warps {
    /// The last knot that stays as it is, if any moves.
    pub fn first_knot(&self) -> Option<usize> {
        self.0.first().map(|(knot, _)| *knot)
    }

    /// How far they are from doing nothing.
    pub fn strength(&self) -> f64 {
        self.0.iter().map(|(_, warp)| warp.strength()).sum()
    }

    /// The last is applied first, since each is given in terms of the path as it was.
    fn reaching(&self, knot: usize) -> impl Iterator<Item = &Warp> {
        self.0.iter().rev().filter(move |(at, _)| *at < knot).map(|(_, warp)| warp)
    }

    /// The image of a vector at a knot, or on the way there from the one before.
    pub fn stretched(&self, knot: usize, vector: Vec3) -> Vec3 {
        self.reaching(knot).fold(vector, |vector, warp| warp.of_vector(vector))
    }

    /// Where the line at a knot goes, and the factor by which the path is stretched there.
    pub fn moved(&self, knot: usize, line: Line) -> (Line, f64) {
        let Line { position, mut tangent } = self.reaching(knot).fold(line, |line, warp| warp.apply(line));
        let stretch = tangent.normalize_mut();
        (Line { position, tangent }, stretch)
    }

    /// Whether a path would be nowhere stretched out of shape, and would stay within `max_curvature`.
    ///
    /// `shape` gives a knot's tangent, and its curvature if the vehicle's steering cannot jump. A shear keeps areas,
    /// so it divides the curvature by the cube of the stretch.
    pub fn check<Knot>(
        &self,
        knots: &[Knot],
        shape: impl Fn(&Knot) -> (Vec3, Option<f64>),
        stretch: Range<f64>,
        max_curvature: f64,
    ) -> Result<(), Flaw> {
        let Some(first) = self.first_knot() else { return Ok(()) };
        let (allowed, mut entry) = (stretch.start.powi(2)..stretch.end.powi(2), shape(&knots[first]).0);
        for (knot, (tangent, curvature)) in (first + 1..).zip(knots[first + 1..].iter().map(shape)) {
            let exit = self.stretched(knot, tangent);
            let squared = exit.norm_squared();
            if curvature.is_some_and(|own| own.powi(2) > max_curvature.powi(2) * squared.powi(3)) {
                return Err(Flaw::Steering);
            }
            // A span can also be squashed through nothing between its knots, and come out backwards.
            if !allowed.contains(&squared) || (curvature.is_some() && entry.dot(&exit) <= 0.0) {
                return Err(Flaw::Stretch);
            }
            entry = exit;
        }
        Ok(())
    }
}
