//! A time of the plan that the vehicle is held at, and the pace from which it can stop there.

use super::reference::Reference;
use crate::vehicle::Rig;

/// The share of the brakes that is counted on.
const BRAKES: f64 = 0.95;
/// About the seconds in which the speed follows what is asked of it.
const RESPONSE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub struct StopLine {
    /// In the plan's time and its metres. Both are infinite if there is none.
    pub t: f64,
    pub distance: f64,
    /// The most from which the vehicle can stop at it, and the braking that that takes.
    pub pace: f64,
    pub braking: f64,
    /// The same, but changing no faster than the vehicle's can.
    pub followed: f64,
}

impl StopLine {
    pub const NONE: Self =
        Self { t: f64::INFINITY, distance: f64::INFINITY, pace: f64::INFINITY, braking: 0.0, followed: f64::INFINITY };

    /// One at the plan's end or beyond it is none.
    pub fn set(&mut self, reference: &Reference, t: Option<f64>) {
        let t = t.filter(|&t| t < reference.end().t).map(|t| t.max(reference.knots[0].t));
        [self.t, self.distance] = t.map_or([f64::INFINITY; 2], |t| [t, reference.setpoint(t).distance]);
    }

    /// Takes in that the vehicle has come so far, at this `pace`, and can `brake` so hard.
    pub fn approach(&mut self, rig: &Rig, progress: f64, pace: f64, brake: f64, period: f64) {
        let hardest = BRAKES * rig.surging(brake);
        // Braking takes time to build up under a limit on jerk.
        let building = hardest * hardest / rig.limits.jerk;
        self.pace = (building * building + 2.0 * hardest * (self.distance - progress).max(0.0)).sqrt() - building;
        self.braking = hardest / (1.0 + building / self.pace.max(f64::MIN_POSITIVE));
        let (least, most) =
            (pace - hardest * RESPONSE, self.followed.max(pace) + rig.surging(rig.limits.accel) * period);
        self.followed = self.pace.max(least).min(most);
    }
}
