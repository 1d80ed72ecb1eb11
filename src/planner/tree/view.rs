//! The guide's route as one tree sees it: from its own end.

use crate::geometry::{Frame, Vec2};
use crate::planner::guide::Route;
use crate::trajectory::Path;

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub route: &'a Route,
    pub from_goal: bool,
}

impl View<'_> {
    pub fn last(self) -> usize {
        self.route.points.len() - 1
    }

    /// How many points make up a length.
    pub fn points(self, length: f64) -> usize {
        (length / self.route.spacing) as usize
    }

    /// A point, facing the way on.
    pub fn at(self, index: usize) -> Frame {
        let point = self.route.points[if self.from_goal { self.last() - index } else { index }];
        Frame { direction: if self.from_goal { -point.direction } else { point.direction }, ..point }
    }

    /// The same `distance` further on. Past its end, the route runs straight.
    pub fn ahead(self, index: usize, distance: f64) -> Frame {
        let exact = index as f64 + distance / self.route.spacing;
        let index = (exact as usize).min(self.last());
        let point = self.at(index);
        Frame { position: point.position + (exact - index as f64) * self.route.spacing * point.direction, ..point }
    }

    /// The point that a path from point `index` ends at.
    pub fn follow(self, index: usize, path: &Path) -> usize {
        path.knots.iter().fold(index, |index, knot| self.locate(index, knot.frame.position))
    }

    /// The point nearest to `position` that can be reached from `index` by getting ever nearer.
    pub fn locate(self, mut index: usize, position: Vec2) -> usize {
        let away = |index: usize| (self.at(index).position - position).norm_squared();
        while index < self.last() && away(index + 1) <= away(index) {
            index += 1;
        }
        while index > 0 && away(index - 1) < away(index) {
            index -= 1;
        }
        index
    }
}
