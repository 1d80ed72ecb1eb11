//! What `options.recover` excuses of a job: a zone's speed while the vehicle brakes hard, and an approach that it is on.

use std::borrow::Cow;

use super::{Goal, Problem};
use crate::geometry::{Aabb, Vec2};
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Gear, Limits};
use crate::world::Kind;

/// A broken promise has to be kept within this many lengths of the rig.
pub const RECOVERY_LENGTHS: f64 = 3.0;
/// The share of the limit on braking from which braking excuses a zone's speed.
pub const HARD_BRAKING: f64 = 0.75;
/// A factor on the least distance in which to ease down, since commands come in steps.
const EASING_ROOM: f64 = 1.25;
/// No knot is added nearer than this to another, in metres.
const SHORTEST_SPAN: f64 = 1e-5;

/// Whether a start is no further from a goal than its approach. The slack is for one that is measured beside its beginning.
pub fn is_on_approach(start: Vec2, goal: Vec2, approach: f64) -> bool {
    (goal - start).norm() <= 1.01 * approach
}

impl Problem {
    /// The same problem without the approaches that the start is excused. One stays if a via point leads away from it.
    pub fn without_excused_approaches(&self) -> Cow<'_, Self> {
        let is_excused = |goal: &Goal| {
            let is_on =
                |point, radius: f64| is_on_approach(point, goal.end.config.frame.position, goal.approach + radius);
            goal.approach > 0.0
                && is_on(self.start.config.frame.position, 0.0)
                && self.via.iter().all(|via| is_on(via.position, via.radius))
        };
        if !(self.recover && self.excuses_approach && self.goals.iter().any(|goal| is_excused(&goal))) {
            return Cow::Borrowed(self);
        }
        let eased = |goal: Goal| if is_excused(&goal) { Goal { approach: 0.0, ..goal } } else { goal };
        Cow::Owned(Self { goals: self.goals.map(eased), ..self.clone() })
    }

    /// Whether the start recovers, and might be in a zone before it has slowed to that zone's speed.
    pub fn may_be_late_for_a_zone(&self) -> bool {
        let mut is_late = false;
        if self.recover {
            let reach = Aabb::around([self.start.config.frame.position]).grown(self.braking_distances()[0]);
            for (kind, reach) in [(Kind::Ground, reach), (Kind::WholeRig, reach.grown(self.rig.reach()))] {
                self.world.zones.near(kind, &reach, |_, zone| is_late |= zone.ground.speed < self.start.speed.abs());
            }
        }
        is_late
    }

    /// Whether the start recovers from moving against a one-way zone.
    pub fn is_recovering_direction(&self) -> bool {
        let gear = Gear::of(self.start.in_time(&self.rig).1).filter(|_| self.recover);
        gear.is_some_and(|gear| self.world.zones.forbidding(self.start.config.frame, gear).is_some())
    }

    /// The gentlest braking that excuses a zone's speed, with a little to spare for rounding.
    pub fn hard_braking(&self) -> f64 {
        self.preferred_limits().brake.max(1.01 * HARD_BRAKING * self.rig.limits.brake)
    }

    /// The timing of a path that starts too fast in a zone, under a limit on jerk. That forbids braking hard at once, so
    /// it is left the room to ease down in.
    pub(super) fn time_easing(&self, preferred: &Limits, path: &Path, zoned: &[f64]) -> Option<(Path, Profile)> {
        let (speed, own) = (self.start.in_time(&self.rig).1.abs(), *zoned.first()?);
        if preferred.jerk == f64::INFINITY || speed <= own {
            return None;
        }
        let (excess, eased) = (speed - own, preferred.brake.powi(2) / preferred.jerk);
        let braking = if excess < eased { 2.0 * (excess * eased).sqrt() } else { excess + eased } / preferred.brake;
        let room = self.start.speed.abs() * (EASING_ROOM * braking * (1.0 - excess / speed / 2.0) + 4.0 * self.dt);
        let (distances, mut zoned) = (path.distances(), zoned.to_vec());
        let last = (0..zoned.len()).take_while(|&index| zoned[index] == own && distances[index] < room).last()?;
        let (pace, inside) = (path.paces[last], room - distances[last]);
        let is_cut = (SHORTEST_SPAN..pace.distance() - SHORTEST_SPAN).contains(&inside);
        let path = path.cut(&self.rig, |index| (is_cut && index == last).then(|| pace.parameter_at(inside)));
        zoned.splice(..=last, std::iter::repeat_n(speed * (1.0 + 1e-9), last + 1).chain(is_cut.then_some(own)));
        let profile = self.time_up_to([preferred, &self.rig.limits], &path, &zoned)?;
        Some((path, profile))
    }

    /// The timing of a path that is too fast for a zone: it brakes hard from the start, for as long as it is.
    ///
    /// `zoned` has the speed limit on each span.
    pub(super) fn time_braking(&self, preferred: &Limits, path: &Path, zoned: &[f64]) -> Option<(Path, Profile)> {
        let (distances, initial) = (path.distances(), self.start.speed.powi(2));
        [self.hard_braking(), self.rig.limits.brake].into_iter().find_map(|brake| {
            let speed_at = |distance: f64| (initial - 2.0 * brake * distance).max(0.0).sqrt();
            let last = (0..zoned.len()).rfind(|&index| speed_at(distances[index]) > zoned[index])?;
            // The braking ends within that span, where it meets the limit, or else with the zone.
            let (pace, mut path, mut zoned) = (path.paces[last], path.clone(), zoned.to_vec());
            let inside = ((initial - zoned[last].powi(2)) / (2.0 * brake) - distances[last]).max(SHORTEST_SPAN);
            if inside < pace.distance() - SHORTEST_SPAN {
                path = path.cut(&self.rig, |index| (index == last).then(|| pace.parameter_at(inside)));
                zoned.insert(last, zoned[last]);
            }
            let braked = distances[last] + path.paces[last].distance();
            if braked > RECOVERY_LENGTHS * self.rig.length() {
                return None;
            }
            zoned[..=last].fill(f64::INFINITY);
            if let Some(next) = zoned.get_mut(last + 1) {
                *next = next.min(speed_at(braked));
            }
            let profile = self.time_up_to([preferred, &Limits { brake, ..self.rig.limits }], &path, &zoned)?;
            Some((path, profile))
        })
    }
}
