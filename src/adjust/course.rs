//! A trajectory while it is being changed, for any vehicle.

use std::ops::Range;

use super::Method;
use super::mover::Mover;
use crate::affine::{Line, SpeedBlend, Vec3, Warp};
use crate::geometry::whole_turns;

/// A vehicle's state at one instant. Between two knots it holds one command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knot<S> {
    pub t: f64,
    /// Along the tangent; negative in reverse.
    pub speed: f64,
    pub shape: S,
}

pub type KnotOf<M> = Knot<<M as Mover>::Shape>;

impl<S> Knot<S> {
    /// The signed length driven from here to the next knot.
    pub fn length_to(&self, next: &Self) -> f64 {
        (self.speed + next.speed) / 2.0 * (next.t - self.t)
    }
}

/// The distance driven up to each knot.
pub fn distances<S>(knots: &[Knot<S>]) -> Vec<f64> {
    let onward = knots.windows(2).scan(0.0, |driven, pair| {
        *driven += pair[0].length_to(&pair[1]).abs();
        Some(*driven)
    });
    [0.0].into_iter().chain(onward).collect()
}

/// `angle` plus the whole turns that bring it nearest to `near`.
pub fn wound(angle: f64, near: f64) -> f64 {
    angle + whole_turns(near - angle)
}

/// The state that a stretch of a course is to end in.
#[derive(Clone, Copy, Debug)]
pub struct Goal<S> {
    pub knot: Knot<S>,
    /// Whether that state may be turned about its position as a whole.
    pub turns_freely: bool,
    /// How far the hitch angles may be from its own.
    pub hitch_slack: f64,
}

impl<S> Goal<S> {
    pub fn exactly(knot: Knot<S>) -> Self {
        Self { knot, turns_freely: false, hitch_slack: 0.0 }
    }
}

/// What a goal asks of the path alone.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub position: Vec3,
    pub tangent: Option<Vec3>,
}

impl From<Line> for Aim {
    fn from(line: Line) -> Self {
        Self { position: line.position, tangent: Some(line.tangent) }
    }
}

impl Aim {
    pub fn of<M: Mover>(mover: &M, goal: &Goal<M::Shape>) -> Self {
        let line = M::line(&goal.knot);
        let is_free = goal.turns_freely || mover.pivoted(&goal.knot, line.tangent).is_some();
        Self { position: line.position, tangent: (!is_free).then_some(line.tangent) }
    }

    /// Whether `line` is on the aim, to half a nanometre where the coordinates resolve that.
    pub fn is_met_by(&self, line: Line) -> bool {
        self.miss(line) < 5e-10 + 1e-14 * self.position.amax()
    }

    pub fn miss(&self, line: Line) -> f64 {
        let turned = self.tangent.map_or(0.0, |tangent| (tangent - line.tangent).norm());
        (self.position - line.position).norm() + turned
    }
}

/// What has been done to a course.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// Each deformation and its knot, in the order applied.
    pub warps: Vec<(usize, Warp)>,
    /// The path is as it was given up to this knot.
    pub untouched: usize,
    /// The knot at which a gap was closed.
    pub seam: Option<usize>,
    pub method: Option<Method>,
    pub bent: bool,
    pub retimed: bool,
    /// Whether the given samples were too rough to be driven as they were.
    pub fitted: bool,
}

pub struct Course<M: Mover> {
    /// At least one.
    pub knots: Vec<KnotOf<M>>,
    pub record: Record,
}

impl<M: Mover> Clone for Course<M> {
    fn clone(&self) -> Self {
        Self { knots: self.knots.clone(), record: self.record.clone() }
    }
}

/// Instants closer than this, in seconds, are one.
pub const INSTANT: f64 = 1e-7;

impl<M: Mover> Course<M> {
    pub fn last(&self) -> usize {
        self.knots.len() - 1
    }

    pub fn end(&self) -> &KnotOf<M> {
        &self.knots[self.last()]
    }

    pub fn line(&self, knot: usize) -> Line {
        M::line(&self.knots[knot])
    }

    /// The course as far as one knot.
    pub fn until(&self, knot: usize) -> Self {
        Self { knots: self.knots[..=knot].to_vec(), record: self.record.clone() }
    }

    /// The first knot at or after `t`, or the last of all.
    pub fn knot_at(&self, t: f64) -> usize {
        self.knots.partition_point(|knot| knot.t < t - INSTANT).min(self.last())
    }

    /// The knot at `t`, which is added if there is none.
    pub fn cut_at(&mut self, mover: &M, t: f64) -> usize {
        let next = self.knot_at(t);
        if next > 0 && self.knots[next].t > t + INSTANT {
            let (from, to) = (&self.knots[next - 1], &self.knots[next]);
            let added = mover.interpolate(from, to, &[(t - from.t) / (to.t - from.t)])[0];
            self.knots.insert(next, Knot { t, ..added });
            self.record.untouched += usize::from(self.record.untouched >= next);
        }
        next
    }

    /// Goes on with `knots`, the first of which is the state that this course ends in.
    pub fn append(&mut self, knots: &[KnotOf<M>]) {
        let later = self.end().t - knots[0].t;
        if self.knots.len() > 1 {
            self.knots.pop();
            self.knots.push(Knot { t: knots[0].t + later, ..knots[0] });
        }
        self.knots.extend(knots[1..].iter().map(|knot| Knot { t: knot.t + later, ..*knot }));
    }

    /// Notes that the path may have changed after this knot.
    pub fn touch(&mut self, knot: usize) {
        self.record.untouched = self.record.untouched.min(knot);
    }

    /// Where the first deformation within `span` is, or its start if it was bent or left alone.
    pub fn first_change(&self, span: &Range<usize>) -> usize {
        let earliest = self.record.warps.iter().map(|(knot, _)| *knot).filter(|knot| span.contains(knot)).min();
        earliest.filter(|_| !self.record.bent).unwrap_or(span.start)
    }

    /// Drives the same path at `factor` times the speed, given for each instant.
    pub fn rescale(&mut self, mover: &M, factor: impl Fn(f64) -> f64) {
        let (mut before, mut delay) = ((self.knots[0].t, 1.0), 0.0);
        for knot in &mut self.knots[1..] {
            let now = (knot.t, factor(knot.t));
            delay += SpeedBlend::delay(now.0 - before.0, [before.1, now.1]);
            mover.hasten(knot, now.1);
            knot.t += delay;
            before = now;
        }
        self.record.retimed = true;
    }
}
