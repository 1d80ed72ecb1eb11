use super::words::Leg;
use crate::problem::End;
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Configuration, Gear, Limits, Rig};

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
}

impl BoundaryState {
    pub fn at_rest(config: Configuration) -> Self {
        Self { config, gear: None, least_speed: 0.0 }
    }

    fn moving(config: Configuration, speed: f64) -> Self {
        Self { config, gear: Gear::of(speed), least_speed: speed.abs() }
    }

    pub fn of_start(start: &End) -> Self {
        Self::moving(start.config, start.speed)
    }

    pub fn of_goal(goal: &End) -> Self {
        Self::moving(goal.config, -goal.speed)
    }

    /// Whether the vehicle can brake enough for a path that leaves this state, `backwards` in time or not.
    pub fn can_enter(&self, rig: &Rig, path: &Path, backwards: bool) -> bool {
        let Limits { speed, reverse_speed, .. } = rig.limits;
        let limits =
            if backwards { Limits { speed: reverse_speed, reverse_speed: speed, ..rig.limits } } else { rig.limits };
        Profile::can_enter(&limits, path, self.gear.map_or(0.0, Gear::sign) * self.least_speed)
    }

    /// A leg that stands in for the way by which this state was reached.
    pub fn approach(&self, distance: f64) -> Leg {
        Leg { length: self.gear.map_or(0.0, Gear::sign) * distance, curvature: self.config.curvature }
    }

    /// The least speed after braking for `distance` more.
    pub fn least_speed_after(&self, rig: &Rig, distance: f64) -> f64 {
        (self.least_speed.powi(2) - 2.0 * rig.limits.accel * distance).max(0.0).sqrt()
    }
}
