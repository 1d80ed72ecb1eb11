//! What a plan has to do beside reaching one goal: choose among several, pass points, and arrive square.

use std::borrow::Cow;
use std::sync::Arc;

use super::{End, Problem, Tolerance};
use crate::geometry::{Vec2, wrap};
use crate::order::Extremes;
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Gear, Rig, Span};

/// Slack for rounding, in metres and radians.
pub(super) const ROUNDING: f64 = 1e-8;

/// A point to pass.
#[derive(Clone, Copy, Debug)]
pub struct Via {
    pub position: Vec2,
    pub radius: f64,
    pub heading: Option<f64>,
}

impl Via {
    /// How far a configuration is outside the radius, plus its error in heading as an arc of radius `unit`.
    pub fn miss(&self, config: &Configuration, unit: f64) -> f64 {
        let turn = self.heading.map_or(0.0, |heading| wrap(config.heading - heading).abs());
        ((config.frame.position - self.position).norm() - self.radius).max(0.0) + unit * turn
    }

    pub fn is_passed_at(&self, config: &Configuration) -> bool {
        self.miss(config, 1.0) < ROUNDING
    }
}

/// Whether there is a knot at each via point, in order.
pub(super) fn passes_all(vias: &[Via], knots: &[Configuration]) -> bool {
    let mut vias = vias.iter().peekable();
    knots.iter().for_each(|knot| while vias.next_if(|via| via.is_passed_at(knot)).is_some() {});
    vias.peek().is_none()
}

/// One of several goals.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub end: End,
    pub tolerance: Tolerance,
    pub approach: f64,
    pub stay: f64,
    /// Its place in the list that it came from.
    pub index: usize,
    /// An estimate of the cost of what has to be driven after it.
    pub onward: f64,
}

impl Goal {
    /// How far a configuration is outside the tolerance, with its heading as an arc of radius `unit`.
    pub fn miss(&self, config: &Configuration, unit: f64) -> f64 {
        let gap = Gap::between(&self.end.config, config);
        (gap.position - self.tolerance.position).max(0.0) + unit * (gap.heading - self.tolerance.heading).max(0.0)
    }

    fn is_reached_by(&self, path: &Path) -> bool {
        self.tolerance.accepts(&self.end.config, path.end())
            && Gear::of(self.end.speed).is_none_or(|gear| path.last_gear().is_none_or(|last| last == gear))
            && (self.approach == 0.0 || final_straight(path) > self.approach - ROUNDING)
    }
}

/// How far a path drives with straight wheels, in one gear, before it ends.
fn final_straight(path: &Path) -> f64 {
    let (gear, moves) =
        (path.last_gear(), path.paces.iter().enumerate().rev().filter(|(_, pace)| pace.gear().is_some()));
    let is_straight = |index: usize| path.knots[index].steer.abs().max(path.knots[index + 1].steer.abs()) < ROUNDING;
    moves.take_while(|(index, pace)| pace.gear() == gear && is_straight(*index)).map(|(_, pace)| pace.distance()).sum()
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
        !self.via.is_empty() || self.goals().any(|goal| goal.approach > 0.0)
    }

    /// The same problem without those last via points that are passed by ending at any of the goals.
    pub fn without_needless_vias(&self) -> Cow<'_, Self> {
        let is_implied = |via: &Via, goal: Goal| {
            let narrowed = Via { radius: via.radius - goal.tolerance.position, ..*via };
            narrowed.is_passed_at(&goal.end.config) && (via.heading.is_none() || goal.tolerance.heading == 0.0)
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
        let Goal { end, tolerance, approach, stay, .. } = goals[0];
        Self { goal: end, tolerance, approach, stay, alternatives: goals.into(), ..self.clone() }
    }

    /// The alternative that a path ends at, if any.
    pub fn goal_reached_by(&self, path: &Path) -> Option<&Goal> {
        self.alternatives.iter().find(|goal| goal.is_reached_by(path))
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

    /// Whether a path has a knot at each via point, in order, and ends with the approach.
    pub fn keeps_stations(&self, path: &Path) -> bool {
        passes_all(&self.via, &path.knots) && (self.approach == 0.0 || final_straight(path) > self.approach - ROUNDING)
    }

    /// The first knot of a path that is on the goal's approach, if there is one.
    pub fn approach_knot(&self, path: &Path) -> Option<usize> {
        let before = (self.approach > 0.0).then(|| path.length() - self.approach - 1e-6)?;
        Some(path.distances().partition_point(|&at| at < before))
    }
}
