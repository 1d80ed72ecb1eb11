//! The planner's optimiser, as the last resort for a course that deformation alone leaves inadmissible.

use super::{Car, CarKnot, path_of, wind};
use crate::adjust::course::{Course, Goal, distances, wound};
use crate::adjust::mover::Free;
use crate::optimise::{Optimiser, Recipe};
use crate::planner::finish;
use crate::problem::{End, Problem};
use crate::vehicle::Configuration;

impl Car<'_> {
    /// Replaces the free knots by a path nearby that closes the hitch angles and clears the world,
    /// driven as fast as the limits allow. Returns the knots that are free then.
    pub(super) fn optimise(&self, course: &mut Course<Self>, free: &Free, goal: &Goal<Configuration>) -> Option<Free> {
        wind(&mut course.knots);
        let (rig, old) = (self.rig(), &course.knots[free.span.start..=free.span.end]);
        let mut guess = path_of(old);
        let (wanted, reached) = (&goal.knot.shape, guess.end().heading);
        let heading = if goal.turns_freely { reached } else { wound(wanted.heading, reached) };
        guess.knots[old.len() - 1] = rig.configuration(wanted.frame.position, heading, wanted.steer, wanted.hitches);
        guess.tow(rig);
        let problem = Problem {
            start: End { config: old[0].shape, speed: old[0].speed },
            goal: End { config: *guess.end(), speed: goal.knot.speed },
            ..self.problem.clone()
        };
        let mut optimiser = Optimiser::new(&problem, self.deadline.clone());
        let path = optimiser.optimise(&guess, Recipe::RESTORE)?;
        let states = finish(&problem, path, self.deadline).ok()??.trajectory.states;
        let knots: Vec<CarKnot> = states.iter().map(|state| self.knot(state, old[0].t)).collect();

        // What was recorded of a knot now holds for the one that is as far along.
        let (before, after) = (distances(old), distances(&knots));
        let scale = after[after.len() - 1] / before[before.len() - 1];
        let record = &mut course.record;
        for knot in record.warps.iter_mut().map(|(knot, _)| knot).chain(&mut record.seam) {
            let driven = scale * before[knot.saturating_sub(free.span.start).min(before.len() - 1)];
            *knot = free.span.start + after.partition_point(|&at| at < driven).min(after.len() - 1);
        }
        let mut mended = course.until(free.span.start);
        mended.append(&knots);
        let end = mended.last();
        if free.span.end < course.last() {
            mended.append(&course.knots[free.span.end..]);
        }
        (mended.record.bent, mended.record.retimed, mended.record.untouched) = (true, true, end);
        *course = mended;
        Some(Free { span: end..end, pinned: end })
    }
}
