//! What things that move mean for a problem: the berth to give them, and whether a timing keeps it.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Goal, Problem};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Configuration, Limits, Rig};
use crate::world::{ACCURACY, Berth, Encounter, Lookout, Move, Obstacle, Traffic, World, standing};

/// Sampling moves a trajectory by a hair. This share of the car's width is kept for that.
const SAMPLING_ROOM: f64 = 4e-4;
/// The overlap, in metres, that a start is allowed with what it is as near to as it may be.
const FLUSH: f64 = 3e-5;

impl Problem {
    /// The traffic that a plan has to keep clear of; none if there is none, or the time of the start is not known.
    pub fn lookout(&self) -> Option<Lookout<'_>> {
        let (traffic, limits, clearance) = (&*self.world.traffic, &self.rig.limits, self.world.clearance);
        let epoch = self.epoch.filter(|_| !traffic.is_empty())?;
        let berth = Berth { room: clearance + SAMPLING_ROOM * self.rig.width(), headway: traffic.headway };
        let lesser = [Berth { room: clearance - FLUSH, ..berth }, Berth { room: -FLUSH, headway: 0.0 }];
        let mut lookout = Lookout::new(traffic, &self.rig, epoch, berth);
        // Timing leaves the limit on jerk to the last, and that loses about this much in speeding up and slowing down.
        lookout.lateness = limits.mean_accel() / limits.jerk;
        Some(lookout.excusing(&self.start.config, &lesser[..1 + usize::from(self.recover)]))
    }

    pub fn has_traffic(&self) -> bool {
        self.epoch.is_some() && !self.world.traffic.is_empty()
    }

    /// The same problem, in which each mover that has stopped for good before the vehicle can get to it is an obstacle
    /// too. Only then do the guide and the goal's tree know of it.
    pub fn with_parked(&self, deadline: &Deadline) -> Result<Cow<'_, Self>> {
        let (world, Limits { speed, reverse_speed, .. }) = (&self.world, self.rig.limits);
        let (start, reach) = (self.start.config.frame.position, self.rig.reach() + world.clearance);
        let mut parked = Vec::new();
        for mover in world.traffic.movers.iter().filter(|mover| !mover.leaves && self.epoch.is_some()) {
            let last = mover.times[mover.times.len() - 1];
            let driven = (last - world.traffic.headway - self.epoch.unwrap_or(0.0)) * speed.max(reverse_speed);
            for (index, body) in mover.bodies.iter().enumerate() {
                let frame = mover.frame(index, last);
                if (frame.position - start).norm() > driven.max(0.0) + reach + body.radius + mover.radius {
                    parked.push(match mover.is_disc() {
                        true => Obstacle::Circle { centre: frame.position, radius: mover.radius },
                        false => Obstacle::Polygon(body.outline.iter().map(|&corner| frame.to_world(corner)).collect()),
                    });
                }
            }
        }
        if parked.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let world = world.replacing_obstacles([&world.obstacles[..], &parked].concat(), deadline)?;
        Ok(Cow::Owned(Self { world: Arc::new(world), ..self.clone() }))
    }

    /// How long the vehicle has to stay clear where a path ends.
    pub fn stay_after(&self, path: &Path) -> f64 {
        self.goal_reached_by(path).map_or(self.goal().stay, |goal| goal.stay)
    }

    /// The first time that a timed path, or the stay after it, comes too near a mover.
    pub fn first_encounter(&self, lookout: &Lookout, path: &Path, profile: &Profile) -> Option<Encounter> {
        let mut lookout = lookout.clone();
        let times = [profile.duration(), profile.duration() + self.stay_after(path)];
        each_move(&self.rig, path, profile, |next| lookout.follow(next))
            .or_else(|| lookout.follow(&Move { times, at: &standing(path.end()) }))
    }

    /// The least distance from a timed path to any mover that is on time, up to `least`.
    pub fn distance_to_traffic(
        &self,
        path: &Path,
        profile: &Profile,
        mut least: f64,
        accuracy: Option<[f64; 2]>,
    ) -> f64 {
        let Some(lookout) = self.lookout() else { return least };
        // A rough look at every move spares most of them a close one.
        for accuracy in [None].into_iter().chain(accuracy.map(Some)) {
            each_move(&self.rig, path, profile, |own| {
                least = lookout.least_distance(own, least, accuracy);
                None::<()>
            });
        }
        self.distance_at_start(least)
    }

    /// The same from the start, at its time.
    pub fn distance_at_start(&self, least: f64) -> f64 {
        let start = Move { times: [0.0; 2], at: &standing(&self.start.config) };
        self.lookout().map_or(least, |lookout| lookout.least_distance(&start, least, Some([0.0, 1e-9])))
    }

    /// The same problem among other traffic.
    pub fn in_traffic(&self, traffic: Arc<Traffic>) -> Self {
        let mut world = World::clone(&self.world);
        world.traffic = traffic;
        Self { world: Arc::new(world), ..self.clone() }
    }

    /// The same problem, with a stay at each goal that is at least what `stay` gives for it.
    pub fn staying(&self, stay: impl Fn(&Goal) -> f64) -> Self {
        Self { goals: self.goals.map(|goal| Goal { stay: goal.stay.max(stay(&goal)), ..goal }), ..self.clone() }
    }

    /// How near a timed path comes to anything that the world states, moving or not; none in an empty world.
    pub fn least_distance(&self, path: &Path, profile: &Profile, deadline: &Deadline) -> Result<Option<f64>> {
        if let Some(stated) = &self.world.traffic.stated {
            return self.in_traffic(Arc::clone(stated)).least_distance(path, profile, deadline);
        }
        let still = self.world.least_distance(&self.rig, path, deadline)?.unwrap_or(f64::MAX);
        Ok(Some(self.distance_to_traffic(path, profile, still, Some(ACCURACY))).filter(|&least| least < f64::MAX))
    }
}

/// The first thing that `visit` finds, in the phases of a timed path in turn.
fn each_move<T>(rig: &Rig, path: &Path, profile: &Profile, mut visit: impl FnMut(&Move) -> Option<T>) -> Option<T> {
    (0..path.paces.len()).find_map(|index| {
        let (along, sign, mut now) =
            (path.interpolator(rig, index), path.paces[index].length().signum(), profile.times[index]);
        profile.phases(path, index).into_iter().find_map(|phase| {
            let at = |share: f64| {
                let u = phase.parameter(profile.measure(path, index), share);
                let speed =
                    sign * profile.speed(path, index, u, phase.speed[0] + share * (phase.speed[1] - phase.speed[0]));
                let config: Configuration = if u == 0.0 { path.knots[index] } else { along(u) };
                let (advance, turn) = rig.twist(config.curvature);
                (config, (speed * advance, speed * turn))
            };
            now += phase.duration;
            visit(&Move { times: [now - phase.duration, now], at: &at })
        })
    })
}
