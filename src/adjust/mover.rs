//! What the operations need to know of a vehicle in its world.

use std::ops::Range;

use super::course::{Course, Goal, Knot, KnotOf};
use super::{Control, Sample};
use crate::affine::{Bend, Line, Vec3, Warp};
use crate::error::{Error, Result};
use crate::scenario::Join;
use crate::vehicle::model::Class;

/// A vehicle's natural sizes.
#[derive(Clone, Copy, Debug)]
pub struct Build {
    pub class: Class,
    pub is_planar: bool,
    /// A car can set its steering at a standstill, and has the planner's optimiser to fall back on.
    pub is_car: bool,
    pub tows: bool,
    /// About the radius of a tight turn.
    pub radius: f64,
    pub width: f64,
    /// Its top speeds forward and in reverse.
    pub speeds: [f64; 2],
    pub accel: f64,
    /// How fast [`Mover::steering`] may change.
    pub steering_rate: f64,
    /// Where the working coordinates have their origin.
    pub origin: Vec3,
}

/// By how much the command between two knots misses the second.
#[derive(Clone, Copy, Debug)]
pub struct Miss {
    pub position: f64,
    pub angle: f64,
    /// How much of the angle other steering between the same two knots could explain.
    pub leeway: f64,
}

/// Why a changed course is no answer.
pub enum Refusal {
    /// It breaks a limit or hits something.
    Because(String),
    /// Its commands do not follow it closely enough. Finer knots may cure that.
    Inexact(String),
    /// Nothing else will do either.
    Fatal(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

/// Which knots of a course may still change when it is finished.
#[derive(Clone, Debug)]
pub struct Free {
    /// From the last knot that is fixed to the one that is on the goal.
    pub span: Range<usize>,
    /// The path stays as it is up to this knot; only its timing is free.
    pub pinned: usize,
}

pub trait Mover: Sized {
    /// A state without its time and speed.
    type Shape: Copy;

    fn build(&self) -> &Build;

    fn line(knot: &KnotOf<Self>) -> Line;

    /// A user's state, checked. Its angles run on from those of the knot `before` it.
    fn read(&self, sample: &Sample, before: Option<&KnotOf<Self>>) -> Result<KnotOf<Self>>;

    /// In how many parts a step is short enough to be deformed.
    fn parts(&self, from: &KnotOf<Self>, to: &KnotOf<Self>) -> f64;

    fn miss(&self, from: &KnotOf<Self>, to: &KnotOf<Self>) -> Miss;

    /// The knots after rising `shares` of a step's time, with the step's miss spread over them.
    fn interpolate(&self, from: &KnotOf<Self>, to: &KnotOf<Self>, shares: &[f64]) -> Vec<KnotOf<Self>>;

    /// What sets the path's curvature and cannot jump: a steering angle or a turn rate; 0 in class I.
    fn steering(knot: &KnotOf<Self>) -> f64;

    /// The curvature that the steering stands for, where it stands for one.
    fn curvature(&self, knot: &KnotOf<Self>) -> Option<f64>;

    /// One short step, over which speed and steering go evenly to these. It may go back in time.
    fn coast(&self, from: &KnotOf<Self>, duration: f64, speed: f64, steering: f64) -> KnotOf<Self>;

    /// Whether the steering stays within its limit where shears stretch the tangent by this factor.
    fn can_steer(&self, _: &KnotOf<Self>, _stretch: f64) -> bool {
        true
    }

    /// Applies `warps`, given in path order, to all but the speeds.
    fn deform(&self, knots: &mut [KnotOf<Self>], warps: &[(usize, Warp)]);

    /// From 0 to 1, how much room the steering has left.
    fn reserve(&self, _: &KnotOf<Self>) -> f64 {
        1.0
    }

    /// Drives all knots anew from the first, with the earlier ones bent.
    fn redrive(&self, knots: &mut [KnotOf<Self>], bends: &[Bend]);

    /// Drives the knots' commands from a `measured` state in place of the first. Its errors in the
    /// quantities that are commanded shrink with `fade`, a function of time.
    fn simulate(&self, knots: &mut [KnotOf<Self>], measured: &KnotOf<Self>, fade: &dyn Fn(f64) -> f64);

    /// The same state, passed `factor` times as fast.
    fn hasten(&self, knot: &mut KnotOf<Self>, factor: f64) {
        knot.speed *= factor;
    }

    /// The same state with another tangent, if the vehicle can set off from it in any direction.
    fn pivoted(&self, _: &KnotOf<Self>, _tangent: Vec3) -> Option<KnotOf<Self>> {
        None
    }

    /// Brings what the path leaves open, such as the roll, to the goal's by knot `at`, and back after it.
    fn align(&self, _: &mut [KnotOf<Self>], _at: usize, _: &Goal<Self::Shape>) {}

    /// The largest difference in any hitch angle.
    fn hitch_gap(_: &KnotOf<Self>, _: &KnotOf<Self>) -> f64 {
        0.0
    }

    /// Whether a body overlaps something or is outside the world.
    fn touches(&self, knot: &KnotOf<Self>) -> bool;

    /// A quick test of whether the vehicle is sure to cut into an edge when it is on this line.
    fn intrudes(&self, _: Line) -> bool {
        false
    }

    /// The first step on which a body hits something.
    fn first_hit(&self, knots: &[KnotOf<Self>]) -> Option<usize>;

    /// Times a course within the limits, and returns its states and commands if they pass every check.
    fn finish(
        &self,
        course: &mut Course<Self>,
        free: &Free,
        goal: &Goal<Self::Shape>,
    ) -> Result<(Vec<Sample>, Vec<Control>), Refusal>;

    /// Makes the free knots admissible by slower means than deformation. Returns those free afterwards.
    fn mend(&self, _: &mut Course<Self>, _: &Free, _: &Goal<Self::Shape>) -> Option<Free> {
        None
    }

    /// A plan from one knot through each goal in turn, with its joins; none if there is no planner.
    fn replan(&self, _: &KnotOf<Self>, _: &[Goal<Self::Shape>]) -> Option<Result<Replanned<Self::Shape>>> {
        None
    }
}

pub type Replanned<S> = (Vec<Knot<S>>, Vec<Join>);
