//! What a plan has to do beside reaching one goal: choose among several, pass points, and arrive square.

use std::borrow::Cow;

use super::via::{Via, arrivals, passes_all};
use super::{Goal, Goals, Problem};
use crate::order::Extremes;
use crate::trajectory::Path;

impl Problem {
    /// Whether a path has to go through given places on its way.
    pub fn has_stations(&self) -> bool {
        !self.via.is_empty() || self.goals.iter().any(|goal| goal.is_station())
    }

    /// The same problem without those last via points that are passed by ending at any of the goals.
    pub fn without_needless_vias(&self) -> Cow<'_, Self> {
        let is_implied = |via: &Via, goal: Goal| {
            let narrowed = Via { radius: via.radius - goal.tolerance.position, ..*via };
            via.is_plain()
                && narrowed.is_passed_at(&goal.end.config, None)
                && (via.heading.is_none() || goal.tolerance.heading == 0.0)
        };
        let needless =
            self.via.iter().rev().take_while(|via| self.goals.iter().all(|goal| is_implied(via, goal))).count();
        if needless == 0 {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { via: self.via[..self.via.len() - needless].into(), ..self.clone() })
    }

    /// The one goal, or the first of several.
    #[inline]
    pub fn goal(&self) -> &Goal {
        self.goals.first()
    }

    /// The same problem with only this goal.
    pub fn towards(&self, goal: &Goal) -> Cow<'_, Self> {
        if self.goals.alternatives().is_empty() {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { goals: Goals::one(Goal { index: 0, onward: 0.0, ..*goal }), ..self.clone() })
    }

    /// The same problem with a choice of other goals, of which there must be some.
    pub fn among(&self, goals: Vec<Goal>) -> Self {
        Self { goals: Goals::among(goals.into()), ..self.clone() }
    }

    /// The alternative that a path ends at, if any.
    pub fn goal_reached_by(&self, path: &Path) -> Option<&Goal> {
        self.goals.alternatives().iter().find(|goal| goal.is_reached_by(&self.rig, path))
    }

    /// The same problem with only the goal that a path ends at, or else nearest to.
    pub fn ending(&self, path: &Path) -> Cow<'_, Self> {
        let nearest = || self.goals.alternatives().iter().least_by(|goal| goal.miss(path.end(), self.rig.wheelbase));
        self.goal_reached_by(path).or_else(nearest).map_or(Cow::Borrowed(self), |goal| self.towards(goal))
    }

    /// A path with the hitch angles that it really has, if those end within the goal's tolerance.
    pub fn towed_in(&self, mut path: Path) -> Option<Path> {
        let last = path.paces.len();
        let [(knot, miss)] = path.tow(&self.rig)[..] else { return None };
        path.knots[last].hitches.iter_mut().zip(miss).for_each(|(angle, miss)| *angle += miss);
        (knot == last && self.goal().tolerance.accepts(&self.goal().end.config, path.end())).then_some(path)
    }

    /// Whether a path has a knot at each via point, in order, and ends with the approach and in the gear.
    pub fn keeps_stations(&self, path: &Path) -> bool {
        (self.via.is_empty() || passes_all(&self.via, &path.knots, arrivals(&self.rig, path)))
            && self.goal().is_approached_by(&self.rig, path)
    }

    /// The metres that a goal is best approached for in its gear. Tuned.
    pub fn least_run(&self) -> f64 {
        0.3 * self.rig.wheelbase
    }

    /// The first knot of a path that is on the goal's approach, if there is one.
    pub fn approach_knot(&self, path: &Path) -> Option<usize> {
        let before = (self.goal().approach > 0.0).then(|| path.length() - self.goal().approach - 1e-6)?;
        Some(path.distances().partition_point(|&at| at < before))
    }
}
