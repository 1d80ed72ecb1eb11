//! An answer from the planner, where deformation gives none.

use super::answer::{Adjusted, AppliedMap, Solver};
use super::course::{Course, Goal, KnotOf};
use super::job::Job;
use super::mover::{Free, Mover};
use crate::affine::{Vec3, Warp};
use crate::error::Result;
use crate::geometry::{Shear, Vec2, direction};

impl<M: Mover> Job<'_, M> {
    /// The course, the planner's way on through the goals, and then the `rest`, if that is not empty.
    pub fn replanned(
        &self,
        mut course: Course<M>,
        goals: &[Goal<M::Shape>],
        rest: &[KnotOf<M>],
    ) -> Result<Option<Adjusted>> {
        let Some((knots, joins)) = self.mover.replan(course.end(), goals).transpose()? else { return Ok(None) };
        course.append(&knots);
        let listed = joins.iter().flat_map(|join| join.deformations.iter().rev()).map(|at| {
            let shear = Shear { point: Vec2::new(at.x, at.y), tangent: direction(at.heading), lambda: at.lambda };
            AppliedMap::new(at.t, &Warp::from(shear), Vec3::zeros(), true)
        });
        let (deformations, last) = (listed.collect(), course.last());
        if !rest.is_empty() {
            course.append(rest);
        }
        self.forget_reason();
        let answer = self.conclude(&mut course, &Free { span: last..last, pinned: last }, &goals[goals.len() - 1]);
        Ok(answer.map(|answer| Adjusted { solver: Solver::Planner, retimed: true, deformations, joins, ..answer }))
    }
}
