//! Where a plan has its least distance, for marking on a map.

use super::resample::state_at;
use crate::deadline::Deadline;
use crate::geometry::Vec2;
use crate::scenario::Plan;
use crate::trajectory::Datum;
use crate::vehicle::Rig;
use crate::world::World;

/// A least distance of more widths than this is no tight spot.
const ROOMY: f64 = 1.0;
/// How many evenly spaced times are looked at.
const LOOKS: u32 = 2000;

/// The point of a body that comes nearest to something, relative to `origin`. `plan` must be admissible.
pub fn tight_spot(rig: &Rig, world: &World, origin: Vec2, plan: &Plan, deadline: &Deadline) -> Option<Vec2> {
    plan.summary.least_distance.filter(|&least| least < ROOMY * rig.width())?;
    let (datum, duration) = (Datum::at(origin, 0.0), plan.trajectory.last()?.t);
    let mut tightest: Option<(Vec2, f64)> = None;
    for look in (0..=LOOKS).take_while(|_| !deadline.has_passed()) {
        let state = state_at(rig, plan, duration * f64::from(look) / f64::from(LOOKS));
        let within = tightest.map_or(2.0 * ROOMY * rig.width(), |(_, least)| least);
        let config = datum.configuration(rig, &state);
        let still = world.nearest(rig, &config, within);
        tightest =
            world.nearest_mover(rig, &config, state.t, still.map_or(within, |(_, least)| least)).or(still).or(tightest);
    }
    tightest.map(|(point, _)| point)
}
