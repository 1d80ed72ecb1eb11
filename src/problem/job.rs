//! What a plan has to do beside reaching one goal: choose among several, pass points, and arrive square.

use std::borrow::Cow;
use std::sync::Arc;

use super::via::{Arrival, ROUNDING, Via, arrivals, passes_all};
use super::{End, Problem, Tolerance};
use crate::order::Extremes;
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Gear, Rig, Span};

/// One of several goals.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub end: End,
    pub tolerance: Tolerance,
    pub approach: f64,
    pub gear: Option<Gear>,
    pub stay: f64,
    /// Its place in the list that it came from.
    pub index: usize,
    /// An estimate of the cost of what has to be driven after it.
    pub onward: f64,
}

impl Goal {
    /// Exactly this state, in any way.
    pub fn at(end: End) -> Self {
        Self { end, tolerance: Tolerance::default(), approach: 0.0, gear: None, stay: 0.0, index: 0, onward: 0.0 }
    }

    /// Whether it matters how it is reached.
    fn is_station(&self) -> bool {
        self.approach > 0.0 || self.gear.is_some()
    }

    /// Whether a path ends with its approach, and in its gear.
    fn is_approached_by(&self, rig: &Rig, path: &Path) -> bool {
        !self.is_station()
            || arrivals(rig, path).last().is_some_and(|Arrival { gear, straight }| {
                straight > self.approach - ROUNDING && self.gear.is_none_or(|wanted| gear != Some(wanted.opposite()))
            })
    }

    /// How far a configuration is outside the tolerance, with its heading as an arc of radius `unit`.
    pub fn miss(&self, config: &Configuration, unit: f64) -> f64 {
        let gap = Gap::between(&self.end.config, config);
        (gap.position - self.tolerance.position).max(0.0) + unit * (gap.heading - self.tolerance.heading).max(0.0)
    }

    fn is_reached_by(&self, rig: &Rig, path: &Path) -> bool {
        self.tolerance.accepts(&self.end.config, path.end())
            && Gear::of(self.end.speed).is_none_or(|gear| path.last_gear().is_none_or(|last| last == gear))
            && self.is_approached_by(rig, path)
    }
}

/// The `length` metres of straight, in one gear, that lead to `end`. The wheels are turned there if it asks for that.
pub fn approach_to(rig: &Rig, end: &Configuration, gear: Gear, length: f64) -> Path {
    let mut back = Path::at(*end);
    back.steer_to(rig, 0.0);
    back.drive(rig, Span::even(-gear.sign() * length, 0.0));
    back.reversed()
}

impl Problem {
    /// Whether a path has to go through given places on its way.
    pub fn has_stations(&self) -> bool {
        !self.via.is_empty() || self.goals().any(|goal| goal.is_station())
    }

    /// The same problem without those last via points that are passed by ending at any of the goals.
    pub fn without_needless_vias(&self) -> Cow<'_, Self> {
        let is_implied = |via: &Via, goal: Goal| {
            let narrowed = Via { radius: via.radius - goal.tolerance.position, ..*via };
            via.is_plain()
                && narrowed.is_passed_at(&goal.end.config, None)
                && (via.heading.is_none() || goal.tolerance.heading == 0.0)
        };
        let needless = self.via.iter().rev().take_while(|via| self.goals().all(|goal| is_implied(via, goal))).count();
        if needless == 0 {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { via: self.via[..self.via.len() - needless].into(), ..self.clone() })
    }

    /// The alternatives, or else the one goal.
    pub fn goals(&self) -> impl Iterator<Item = Goal> + Clone {
        let only = Goal {
            end: self.goal,
            tolerance: self.tolerance,
            approach: self.approach,
            gear: self.gear,
            stay: self.stay,
            index: 0,
            onward: 0.0,
        };
        self.alternatives.iter().copied().chain(self.alternatives.is_empty().then_some(only))
    }

    /// The same problem with only this goal.
    pub fn towards(&self, goal: &Goal) -> Cow<'_, Self> {
        if self.alternatives.is_empty() {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { alternatives: Arc::default(), ..self.among(vec![*goal]) })
    }

    /// The same problem with a choice of other goals, of which there must be some.
    pub fn among(&self, goals: Vec<Goal>) -> Self {
        let Goal { end, tolerance, approach, gear, stay, .. } = goals[0];
        Self { goal: end, tolerance, approach, gear, stay, alternatives: goals.into(), ..self.clone() }
    }

    /// The alternative that a path ends at, if any.
    pub fn goal_reached_by(&self, path: &Path) -> Option<&Goal> {
        self.alternatives.iter().find(|goal| goal.is_reached_by(&self.rig, path))
    }

    /// The same problem with only the goal that a path ends at, or else nearest to.
    pub fn ending(&self, path: &Path) -> Cow<'_, Self> {
        let nearest = || self.alternatives.iter().least_by(|goal| goal.miss(path.end(), self.rig.wheelbase));
        self.goal_reached_by(path).or_else(nearest).map_or(Cow::Borrowed(self), |goal| self.towards(goal))
    }

    /// A path with the hitch angles that it really has, if those end within the goal's tolerance.
    pub fn towed_in(&self, mut path: Path) -> Option<Path> {
        let last = path.paces.len();
        let [(knot, miss)] = path.tow(&self.rig)[..] else { return None };
        path.knots[last].hitches.iter_mut().zip(miss).for_each(|(angle, miss)| *angle += miss);
        (knot == last && self.tolerance.accepts(&self.goal.config, path.end())).then_some(path)
    }

    /// Whether a path has a knot at each via point, in order, and ends with the approach and in the gear.
    pub fn keeps_stations(&self, path: &Path) -> bool {
        (self.via.is_empty() || passes_all(&self.via, &path.knots, arrivals(&self.rig, path)))
            && self.goals().take(1).all(|goal| goal.is_approached_by(&self.rig, path))
    }

    /// The metres that a goal is best approached for in its gear. Tuned.
    pub fn least_run(&self) -> f64 {
        0.3 * self.rig.wheelbase
    }

    /// The first knot of a path that is on the goal's approach, if there is one.
    pub fn approach_knot(&self, path: &Path) -> Option<usize> {
        let before = (self.approach > 0.0).then(|| path.length() - self.approach - 1e-6)?;
        Some(path.distances().partition_point(|&at| at < before))
    }
}
