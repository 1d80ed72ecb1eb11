//! What a trajectory is held to.

use crate::problem::{Tolerance, Via};
use crate::trajectory::Datum;
use crate::vehicle::{Bounds, Fields, Gear, Rig, RobotModel};
use crate::world::World;

/// Slack on ends, limits, and speed and steering against the commands.
pub const EXACT: f64 = 1e-6;
/// How closely one command must reach the next state, in metres and radians.
pub const STEP: f64 = 1e-4;
/// Overlap that still counts as touching, in metres.
pub const TOUCH: f64 = 1e-4;

/// Any vehicle in its world, with nothing of the equations that made its trajectory.
pub struct Terms<'a> {
    /// None for a vehicle that is planned for.
    pub robot: Option<RobotModel>,
    /// The bodies, the trailers and the wheelbase.
    pub rig: &'a Rig,
    pub bounds: Bounds,
    pub world: &'a World,
    pub datum: Datum,
    /// The longest step between two samples.
    pub dt: f64,
    /// Whether the start may break a limit, or be within the clearance.
    pub recover: bool,
    /// The time of the first state on the traffic's clock; none if the traffic is not to be checked.
    pub epoch: Option<f64>,
}

impl Terms<'_> {
    /// How coarsely the user's coordinates are rounded.
    pub fn rounding(&self) -> f64 {
        2.0 * f64::EPSILON * self.datum.origin.amax()
    }
}

/// The states to start and to end in, and the way there, in working coordinates.
pub struct Ends<'a> {
    pub start: Fields,
    pub goal: Fields,
    /// The acceleration just before the start, if that is known.
    pub start_accel: Option<f64>,
    pub tolerance: Tolerance,
    pub approach: f64,
    pub gear: Option<Gear>,
    pub stay: f64,
    pub via: &'a [Via],
}
