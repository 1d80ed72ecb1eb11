//! Finding the deformations that take one knot of a trajectory to a waypoint.

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::choice::{ranked_shears, spread};
use super::deform::Warps;
use super::shears::{heading_shear, one_shear, two_shears};
use super::warp::{Warp, one_warp, two_warps};
use crate::geometry::{Frame, Line, cross};
use crate::order::{Extremes, sort_by};
use crate::trajectory::PoseGoal;
use crate::trajectory::knots::{INSTANT, interpolate};
use crate::vehicle::{Class, Knot, Model};

/// How many places are looked at for a single shear, and how often a step is halved to find one.
const ROOTS: usize = 16;
const BISECTIONS: usize = 44;

/// A way to correct the end of a trajectory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "CorrectionMethod")]
#[non_exhaustive]
pub enum Method {
    /// The position, by the one affine map nearest to the identity. Not for class II vehicles.
    OneMap,
    /// The position and the direction of travel, by two affine maps. Not for class II vehicles.
    TwoMaps,
    /// The position, by one shear where the tangent is parallel to the way to the target.
    OneShear,
    /// The heading alone, by one shear where the tangent passes through the end.
    HeadingShear,
    /// The position, by two shears.
    TwoShears,
    /// The position and the heading, by three shears.
    ThreeShears,
    /// The speed, on a straight that is added to the end and then deformed to the target.
    StraightExtension,
}

impl Method {
    /// How many deformations it takes.
    pub(crate) fn count(self) -> Option<usize> {
        match self {
            Self::OneMap | Self::OneShear | Self::HeadingShear => Some(1),
            Self::TwoMaps | Self::TwoShears => Some(2),
            Self::ThreeShears => Some(3),
            Self::StraightExtension => None,
        }
    }
}

/// Which corrections a caller wants, and how many.
#[derive(Clone, Copy, Debug)]
pub struct Choice<'a> {
    pub method: Option<Method>,
    /// One knot for each deformation, or none to choose them.
    pub knots: &'a [usize],
    /// Whether this is the only correction: a knot may be added for it, and nothing later clears obstacles.
    pub is_final: bool,
    pub count: usize,
    /// Deformations stronger than this are tried only after bending the path.
    pub strength: f64,
    /// Whether the path may be bent, and be deformed strongly after that has failed.
    pub persists: bool,
    /// Whether the optimiser, where it follows, may be left to get to the waypoint by itself.
    pub may_miss: bool,
}

impl Choice<'_> {
    /// Any method at any knots. The strength is tuned.
    pub const fn of(count: usize) -> Self {
        Self { method: None, knots: &[], is_final: false, count, strength: 0.8, persists: true, may_miss: true }
    }

    /// The methods that can meet a waypoint, unless the caller has said which.
    fn methods(&self, class: Class, waypoint: &PoseGoal) -> Vec<Method> {
        let suitable: &[Method] = match (class, waypoint.tangent.is_some(), self.knots.len()) {
            (_, _, 3) => &[Method::ThreeShears],
            (Class::One, true, _) | (Class::One, _, 2) => &[Method::TwoMaps],
            (Class::One, false, _) => &[Method::OneMap],
            (Class::Two, true, _) => &[Method::HeadingShear, Method::ThreeShears],
            (Class::Two, false, _) => &[Method::OneShear, Method::TwoShears],
        };
        let mut methods = self.method.map_or_else(|| suitable.to_vec(), |method| vec![method]);
        methods.retain(|method| self.knots.is_empty() || method.count() == Some(self.knots.len()));
        methods
    }
}

/// One exact correction.
pub struct Found {
    pub method: Method,
    pub warps: Warps,
    /// The knot that the first deformation is really at, if it has to be added after the one named.
    pub cut: Option<Box<Knot>>,
}

/// The ways to take knot `span.end` to `waypoint` by deforming within `span`, gentlest first.
pub fn corrections(
    model: &Model,
    knots: &[Knot],
    span: &Range<usize>,
    waypoint: PoseGoal,
    choice: &Choice,
) -> Vec<Found> {
    let mut finder = Finder { model, knots, span, end: knots[span.end].line, waypoint, found: Vec::new() };
    let places: Vec<usize> = if choice.knots.is_empty() {
        spread(knots[span.clone()].iter().map(|knot| knot.line.tangent))
            .into_iter()
            .map(|knot| span.start + knot)
            .collect()
    } else {
        choice.knots.to_vec()
    };
    for method in choice.methods(model.layout.class, &waypoint) {
        finder.add_at(method, &places);
        if choice.knots.is_empty() && (choice.is_final || method == Method::OneMap) {
            finder.add_best_single(method);
        }
    }
    sort_by(&mut finder.found, |found| found.warps.strength());
    finder.found
}

struct Finder<'a> {
    model: &'a Model,
    knots: &'a [Knot],
    span: &'a Range<usize>,
    end: Line,
    waypoint: PoseGoal,
    found: Vec<Found>,
}

impl Finder<'_> {
    /// Keeps the warps if they really get there.
    fn add(&mut self, method: Method, knots: &[usize], warps: impl IntoIterator<Item: Into<Warp>>, cut: Option<Knot>) {
        let warps = Warps(knots.iter().copied().zip(warps.into_iter().map(Into::into)).collect());
        if self.waypoint.is_met_by(warps.moved(usize::MAX, self.end).0) {
            self.found.push(Found { method, warps, cut: cut.map(Box::new) });
        }
    }

    fn target(&self) -> Line {
        Line { position: self.waypoint.position, tangent: self.waypoint.tangent.unwrap_or(self.end.tangent) }
    }

    fn single(&self, method: Method, line: Line) -> Option<[Warp; 1]> {
        let (end, target) = (self.end.frame(), self.target().frame());
        let warp = match method {
            Method::OneMap => one_warp(line, self.end.position, self.waypoint.position)?,
            Method::OneShear => one_shear(line.frame(), end.position, target.position)?.into(),
            Method::HeadingShear => heading_shear(line.frame(), end, target.direction)?.into(),
            _ => return None,
        };
        Some([warp])
    }

    /// Tries every choice among `places`.
    fn add_at(&mut self, method: Method, places: &[usize]) {
        let (knots, end, target) = (self.knots, self.end, self.target());
        let (line, frame) = (|knot: usize| knots[knot].line, |knot: usize| knots[knot].line.frame());
        for (i, &a) in places.iter().enumerate() {
            self.single(method, line(a)).into_iter().for_each(|warp| self.add(method, &[a], warp, None));
            for &b in &places[i + 1..] {
                let pair = match method {
                    Method::TwoMaps => two_warps([a, b].map(line), end, target),
                    Method::TwoShears => two_shears([a, b].map(frame), end.position.xy(), target.position.xy())
                        .map(|shears| shears.map(Warp::from)),
                    _ => None,
                };
                pair.into_iter().for_each(|warps| self.add(method, &[a, b], warps, None));
            }
        }
        if method == Method::ThreeShears {
            let lines = places.iter().map(|&knot| frame(knot)).collect();
            for (triple, roots) in ranked_shears(lines, end.frame(), target.frame()) {
                roots.into_iter().for_each(|shears| self.add(method, &triple.map(|i| places[i]), shears, None));
            }
        }
    }

    /// Tries the places that a single deformation needs, or is gentlest at.
    fn add_best_single(&mut self, method: Method) {
        let (knots, end) = (self.knots, self.end.position);
        let gap = (self.waypoint.position - end).xy();
        match method {
            Method::OneMap => {
                let farthest = self.span.clone().greatest_by(|&knot| knots[knot].line.offset_of(end).norm_squared());
                self.add_at(method, farthest.as_slice());
            }
            Method::OneShear => self.add_at_roots(method, |at| cross(at.direction, gap)),
            Method::HeadingShear if gap.norm() < 1e-9 => {
                self.add_at_roots(method, |at| cross(at.direction, end.xy() - at.position));
            }
            _ => {}
        }
    }

    /// Tries the instants, between knots too, at which `side` changes its sign.
    fn add_at_roots(&mut self, method: Method, side: impl Fn(Frame) -> f64) {
        let (knots, is_left) = (self.knots, |knot: &Knot| side(knot.line.frame()) > 0.0);
        for index in self.span.clone().filter(|&k| is_left(&knots[k]) != is_left(&knots[k + 1])).take(ROOTS) {
            let (from, to) = (&knots[index], &knots[index + 1]);
            let (mut bracket, mut root) = ([0.0, 1.0], *from);
            for _ in 0..BISECTIONS {
                let middle = (bracket[0] + bracket[1]) / 2.0;
                root = interpolate(self.model, from, to, middle);
                bracket[usize::from(is_left(&root) != is_left(from))] = middle;
            }
            if (root.t - from.t).min(to.t - root.t) < INSTANT {
                self.add_at(method, &[index, (index + 1).min(self.span.end - 1)]);
            } else if let Some(warp) = self.single(method, root.line) {
                self.add(method, &[index], warp, Some(root));
            }
        }
    }
}
