//! Finding the deformations that take one knot of a course to an aim.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::Method;
use super::course::{Aim, Course, INSTANT, KnotOf};
use super::mover::Mover;
use crate::affine::{Line, Warp, heading_shear, one_shear, one_warp, spread_over, three_shears, two_shears, two_warps};
use crate::geometry::{Frame, cross};
use crate::vehicle::model::Class;

/// How many places are looked at for a single shear.
const ROOTS: usize = 16;

/// What the caller has fixed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice<'a> {
    pub method: Option<Method>,
    /// One knot for each deformation, or none to choose them.
    pub knots: &'a [usize],
    /// Whether this is the only landing: a knot may be added for it, and nothing later clears obstacles.
    pub is_final: bool,
}

/// One exact correction.
pub struct Way<M: Mover> {
    pub method: Method,
    /// In path order.
    pub warps: ArrayVec<(usize, Warp), 3>,
    /// The first warp's knot, if it has to be added.
    pub cut: Option<KnotOf<M>>,
    pub is_final: bool,
    /// How far the warps are from doing nothing.
    pub strength: f64,
}

impl Method {
    /// How many deformations it takes.
    pub(super) fn count(self) -> Option<usize> {
        match self {
            Self::OneMap | Self::OneShear | Self::HeadingShear => Some(1),
            Self::TwoMaps | Self::TwoShears => Some(2),
            Self::ThreeShears => Some(3),
            Self::StraightExtension => None,
        }
    }

    /// The methods that can meet an aim, unless the caller has said which.
    fn candidates(class: Class, aim: &Aim, choice: &Choice) -> Vec<Self> {
        let suitable: &[Self] = match (class, aim.tangent.is_some(), choice.knots.len()) {
            (_, _, 3) => &[Self::ThreeShears],
            (Class::One, true, _) | (Class::One, _, 2) => &[Self::TwoMaps],
            (Class::One, false, _) => &[Self::OneMap],
            (Class::Two, true, _) => &[Self::HeadingShear, Self::ThreeShears],
            (Class::Two, false, _) => &[Self::OneShear, Self::TwoShears],
        };
        let mut methods = choice.method.map_or_else(|| suitable.to_vec(), |method| vec![method]);
        methods.retain(|method| choice.knots.is_empty() || method.count() == Some(choice.knots.len()));
        methods
    }
}

struct Finder<'a, M: Mover> {
    mover: &'a M,
    course: &'a Course<M>,
    end: Line,
    aim: Aim,
    is_final: bool,
    ways: Vec<Way<M>>,
}

/// The ways to take knot `span.end` to `aim` by deforming within `span`, gentlest first.
pub fn ways<M: Mover>(mover: &M, course: &Course<M>, span: &Range<usize>, aim: Aim, choice: &Choice) -> Vec<Way<M>> {
    let mut finder =
        Finder { mover, course, end: course.line(span.end), aim, is_final: choice.is_final, ways: Vec::new() };
    let knots: Vec<usize> = if choice.knots.is_empty() {
        let turns = (span.start + 1..span.end).map(|k| (course.line(k).tangent - course.line(k - 1).tangent).norm());
        spread_over(turns).into_iter().map(|k| span.start + k).collect()
    } else {
        choice.knots.to_vec()
    };
    for method in Method::candidates(mover.build().class, &aim, choice) {
        finder.add_at(method, &knots);
        if choice.knots.is_empty() {
            finder.add_best_single(method, span);
        }
    }
    finder.ways.sort_by(|a, b| a.strength.total_cmp(&b.strength));
    finder.ways
}

impl<M: Mover> Finder<'_, M> {
    /// Keeps the warps if they really land.
    fn add(&mut self, method: Method, knots: &[usize], warps: &[Warp], cut: Option<KnotOf<M>>) {
        let (position, tangent) = warps.iter().rev().fold((self.end.position, self.end.tangent), |at, w| w.apply(at));
        if self.aim.is_met_by(Line { position, tangent: tangent.normalize() }) {
            let strength = warps.iter().map(Warp::strength).sum();
            self.ways.push(Way {
                method,
                warps: knots.iter().copied().zip(warps.iter().copied()).collect(),
                cut,
                is_final: self.is_final,
                strength,
            });
        }
    }

    fn target(&self) -> Line {
        Line { position: self.aim.position, tangent: self.aim.tangent.unwrap_or(self.end.tangent) }
    }

    fn single(&self, method: Method, line: Line) -> Option<Warp> {
        let (end, target) = (self.end.frame(), self.target().frame());
        match method {
            Method::OneMap => one_warp(line, self.end.position, self.aim.position),
            Method::OneShear => one_shear(line.frame(), end.position, target.position).map(Warp::from),
            Method::HeadingShear => heading_shear(line.frame(), end, target.direction).map(Warp::from),
            _ => None,
        }
    }

    /// Tries every choice among `knots`.
    fn add_at(&mut self, method: Method, knots: &[usize]) {
        let (course, end, target) = (self.course, self.end, self.target());
        let frame = |knot: usize| course.line(knot).frame();
        for (i, &a) in knots.iter().enumerate() {
            if let Some(warp) = self.single(method, course.line(a)) {
                self.add(method, &[a], &[warp], None);
            }
            for (j, &b) in knots.iter().enumerate().skip(i + 1) {
                let pair = match method {
                    Method::TwoMaps => two_warps([a, b].map(|knot| course.line(knot)), end, target),
                    Method::TwoShears => two_shears([a, b].map(frame), end.position.xy(), target.position.xy())
                        .map(|shears| shears.map(Warp::from)),
                    _ => None,
                };
                if let Some(warps) = pair {
                    self.add(method, &[a, b], &warps, None);
                }
                for &c in knots[j + 1..].iter().filter(|_| method == Method::ThreeShears) {
                    for root in three_shears([a, b, c].map(frame), end.frame(), target.frame()) {
                        self.add(method, &[a, b, c], &root.map(Warp::from), None);
                    }
                }
            }
        }
    }

    /// Tries the places that a single deformation needs, or is gentlest at.
    fn add_best_single(&mut self, method: Method, span: &Range<usize>) {
        let (course, end) = (self.course, self.end.position);
        let gap = (self.aim.position - end).xy();
        match method {
            Method::OneMap => {
                let heights = span.clone().map(|knot| (course.line(knot).offset_of(end).norm_squared(), knot));
                let farthest = heights.max_by(|a, b| a.0.total_cmp(&b.0));
                self.add_at(method, farthest.map(|(_, knot)| knot).as_slice());
            }
            Method::OneShear if self.is_final => self.add_at_roots(method, span, |at| cross(at.direction, gap)),
            Method::HeadingShear if self.is_final && gap.norm() < 1e-9 => {
                self.add_at_roots(method, span, |at| cross(at.direction, end.xy() - at.position));
            }
            _ => {}
        }
    }

    /// Tries the instants, between knots too, at which `side` changes its sign.
    fn add_at_roots(&mut self, method: Method, span: &Range<usize>, side: impl Fn(Frame) -> f64) {
        let (course, is_left) = (self.course, |knot: &KnotOf<M>| side(M::line(knot).frame()) > 0.0);
        let crossings = span.clone().filter(|&k| is_left(&course.knots[k]) != is_left(&course.knots[k + 1]));
        for index in crossings.take(ROOTS) {
            let (from, to) = (&course.knots[index], &course.knots[index + 1]);
            let (mut bracket, mut root) = ([0.0, 1.0], *from);
            for _ in 0..44 {
                let middle = (bracket[0] + bracket[1]) / 2.0;
                root = self.mover.interpolate(from, to, &[middle])[0];
                bracket[usize::from(is_left(&root) != is_left(from))] = middle;
            }
            if (root.t - from.t).min(to.t - root.t) < INSTANT {
                self.add_at(method, &[index, (index + 1).min(span.end - 1)]);
            } else if let Some(warp) = self.single(method, M::line(&root)) {
                self.add(method, &[index + 1], &[warp], Some(root));
            }
        }
    }
}
