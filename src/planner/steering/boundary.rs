use super::words::Segment;
use crate::problem::End;
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Configuration, Gear, Rig};

/// A state to set out from, seen from the fixed end of the path that leads to it.
///
/// For the goal's side that view runs backwards in time: its gear is the opposite of the plan's.
#[derive(Clone, Copy, Debug)]
pub struct BoundaryState {
    pub config: Configuration,
    /// The gear that it is reached in; none at a standstill.
    pub gear: Option<Gear>,
    /// The speed that is left here after braking all the way from the fixed end.
    pub least_speed: f64,
    /// Whether it is on the goal's side.
    pub backwards: bool,
}

impl BoundaryState {
    pub fn at_rest(config: Configuration) -> Self {
        Self { config, gear: None, least_speed: 0.0, backwards: false }
    }

    fn moving(config: Configuration, speed: f64, backwards: bool) -> Self {
        Self { config, gear: Gear::of(speed), least_speed: speed.abs(), backwards }
    }

    pub fn of_start(start: &End) -> Self {
        Self::moving(start.config, start.speed, false)
    }

    pub fn of_goal(goal: &End) -> Self {
        Self::moving(goal.config, -goal.speed, true)
    }

    /// Whether the vehicle can brake enough for a path that leaves this state.
    pub fn can_enter(&self, rig: &Rig, path: &Path) -> bool {
        let limits = if self.backwards { rig.limits.reversed() } else { rig.limits };
        Profile::can_enter(rig, &limits, path, self.gear.map_or(0.0, Gear::sign) * self.least_speed)
    }

    /// A segment that stands in for the way by which this state was reached.
    pub fn approach(&self, rig: &Rig, distance: f64) -> Segment {
        Segment::paced(rig, self.gear.map_or(0.0, Gear::sign) * distance, self.config.curvature)
    }

    /// How fast the least speed falls.
    pub fn slowing(&self, rig: &Rig) -> f64 {
        rig.slowing(&rig.limits, self.config.curvature, self.backwards)
    }

    /// The least speed after braking for `distance` more.
    pub fn least_speed_after(&self, rig: &Rig, distance: f64) -> f64 {
        if self.least_speed == 0.0 {
            0.0
        } else {
            (self.least_speed.powi(2) - 2.0 * self.slowing(rig) * distance).max(0.0).sqrt()
        }
    }
}
