//! The end conditions: where a plan may end, and how it has to arrive there.

use std::sync::Arc;

use super::via::{Arrival, ROUNDING, arrivals};
use super::{End, Tolerance};
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Gear, Rig, Span};

/// One way to end.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub end: End,
    pub tolerance: Tolerance,
    /// Metres before it that are driven with straight wheels, in one gear.
    pub approach: f64,
    /// The gear in which it has to be reached.
    pub gear: Option<Gear>,
    /// Seconds for which the vehicle stays clear of the traffic there.
    pub stay: f64,
    /// Its place in the list that it came from.
    pub index: usize,
    /// An estimate of the cost of what has to be driven after it.
    pub onward: f64,
}

/// All the ways in which a plan may end.
#[derive(Clone, Debug)]
pub struct Goals {
    /// At least one.
    all: Arc<[Goal]>,
    /// Whether they were offered as a choice, so that a plan says which it has taken.
    is_choice: bool,
}

impl Goals {
    pub fn one(goal: Goal) -> Self {
        Self { all: Arc::new([goal]), is_choice: false }
    }

    /// A choice of at least one.
    pub fn among(all: Arc<[Goal]>) -> Self {
        Self { all, is_choice: true }
    }

    /// This state, or one within a tolerance of it, reached in any way.
    pub fn near(end: End, tolerance: Tolerance) -> Self {
        Self::one(Goal { tolerance, ..Goal::at(end) })
    }

    pub fn at(end: End) -> Self {
        Self::one(Goal::at(end))
    }

    pub fn iter(&self) -> impl Iterator<Item = Goal> + Clone {
        self.all.iter().copied()
    }

    /// Those to choose from; none if no choice was offered.
    pub fn alternatives(&self) -> &[Goal] {
        if self.is_choice { &self.all } else { &[] }
    }

    /// What `change` makes of each.
    pub fn map(&self, change: impl Fn(Goal) -> Goal) -> Self {
        Self { all: self.iter().map(change).collect(), is_choice: self.is_choice }
    }

    #[inline]
    pub fn first(&self) -> &Goal {
        &self.all[0]
    }
}

impl Goal {
    /// Exactly this state, in any way.
    pub fn at(end: End) -> Self {
        Self { end, tolerance: Tolerance::default(), approach: 0.0, gear: None, stay: 0.0, index: 0, onward: 0.0 }
    }

    /// Whether it matters how it is reached.
    pub(super) fn is_station(&self) -> bool {
        self.approach > 0.0 || self.gear.is_some()
    }

    /// Whether a path ends with its approach, and in its gear.
    pub(super) fn is_approached_by(&self, rig: &Rig, path: &Path) -> bool {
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

    pub(super) fn is_reached_by(&self, rig: &Rig, path: &Path) -> bool {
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
