//! Timing a path of a problem: within its limits and soft constraints, its zones, and the speeds at its ends.

use std::borrow::Cow;

use super::{End, Goal, Problem};
use crate::deadline::Deadline;
use crate::trajectory::{Path, Profile, Smoothing, TimedPath};
use crate::vehicle::Limits;
use crate::world::Lookout;

/// The shares of the way from the preferred limits to the vehicle's that a moving end may need under a limit on jerk.
const GIVEN_UP: [f64; 3] = [0.0, 0.4, 1.0];
/// The seconds of a step in asking whether that limit can be kept at all.
const TRIAL_STEP: f64 = 0.05;
/// The braking distances within which that asks for a stop. Bends and changes of steering may take more than one.
const STOPPING_ROOM: f64 = 4.0;

/// The multiples of the usual lateness that a schedule allows for in turn, under a limit on jerk.
const LATENESS: [f64; 3] = [1.0, 2.5, 6.0];

impl Problem {
    /// The timing of a path from the start to the goal; none if it cannot be driven between their speeds.
    ///
    /// The path may come back with more knots. The limit on jerk is left out, and so are the pauses for changing gear
    /// unless there is traffic.
    pub fn time<'p>(&self, path: &'p Path) -> Option<(Cow<'p, Path>, Profile)> {
        self.time_in(self.lookout().as_ref(), &self.preferred_on(path), path)
    }

    /// The same for a path that is to be kept.
    pub fn timed(&self, mut path: Path) -> Option<TimedPath> {
        path.cancel_veer(&self.rig);
        kept(path, |path| self.time(path))
    }

    /// The timing that is driven, with nothing left out. Under a limit on jerk, no span lasts longer than `step`.
    pub fn time_in_full(
        &self,
        TimedPath { path, profile }: &TimedPath,
        step: f64,
        deadline: &Deadline,
    ) -> Option<TimedPath> {
        if self.rig.limits.jerk.is_finite() {
            return self.time_smoothly(path, step, deadline);
        }
        Some(TimedPath {
            path: path.clone(),
            profile: profile.clone().with_pauses(path, self.rig.limits.gear_change_time),
        })
    }

    /// That timing under a limit on jerk.
    pub fn time_smoothly(&self, path: &Path, step: f64, deadline: &Deadline) -> Option<TimedPath> {
        let held = |smoothing: &Smoothing, bound: &Profile| {
            let (path, speeds, parents) = smoothing.cut(&smoothing.ticks(step, deadline)?);
            let profile = Profile::held(&path, speeds, bound, &parents);
            Some(TimedPath { path, profile })
        };
        let Some(lookout) = self.lookout() else { return self.smoothed(|limits| self.time_as(limits, path), held) };
        // Smoothing makes the vehicle late, by an amount that shows only afterwards.
        let keeps_clear =
            |TimedPath { path, profile }: &TimedPath| self.first_encounter(&lookout, path, profile).is_none();
        let as_planned = self.smoothed(|limits| self.time_in(Some(&lookout), limits, path), held);
        as_planned.filter(keeps_clear).or_else(|| {
            LATENESS.into_iter().find_map(|factor| {
                let mut wary = lookout.clone();
                wary.lateness *= factor;
                self.smoothed(|limits| self.schedule(&wary, limits, path), held).filter(keeps_clear)
            })
        })
    }

    /// Whether a path can be timed in full, and clear of the traffic.
    pub fn can_time(&self, path: &Path) -> bool {
        self.can_drive(path) && self.keeps_clear(path)
    }

    /// Whether there is a timing for a path that can be driven, that is clear of the traffic.
    pub fn keeps_clear(&self, path: &Path) -> bool {
        !self.has_traffic() || self.time(path).is_some()
    }

    /// Whether a path could be timed in full if nothing moved. Between two stops it always can.
    pub fn can_drive(&self, path: &Path) -> bool {
        let has_timing = || self.time_as(&self.preferred_on(path), path).is_some();
        let ends_fast = self.goals.iter().any(|goal| goal.end.speed.abs() > self.creep());
        if self.rig.limits.jerk.is_finite()
            && (ends_fast || self.start_accel != 0.0 || self.start.speed.abs() > self.creep())
        {
            // A vehicle that can stop early on can drive the rest, which on a long path saves most of the work.
            let enough = if ends_fast {
                f64::INFINITY
            } else {
                STOPPING_ROOM * self.braking_distances()[0] + self.rig.wheelbase
            };
            let early = path.slice(0..path.distances().partition_point(|&at| at < enough).min(path.paces.len()));
            let (is_whole, mut stopping) = (early.paces.len() == path.paces.len(), self.clone());
            stopping.goals = self.goals.map(|goal| Goal { end: End { speed: 0.0, ..goal.end }, ..goal });
            let roughly = |smoothing: &Smoothing, _: &Profile| smoothing.roughly(TRIAL_STEP, &Deadline::never());
            let problem = if is_whole { self } else { &stopping };
            return has_timing() && problem.smoothed(|limits| problem.time_as(limits, &early), roughly).is_some();
        }
        (self.start.speed == 0.0 && self.goals.iter().all(|goal| goal.end.speed == 0.0)) || has_timing()
    }

    /// The timing under a speed limit for each span, or with none, as if there were no zones.
    pub fn time_within(&self, path: &Path, zoned: &[f64]) -> Option<Profile> {
        self.time_up_to([&self.preferred_on(path), &self.rig.limits], path, zoned)
    }

    pub(super) fn preferred_on(&self, path: &Path) -> Limits {
        // Driving straight and steering on the spot each press against one limit, and are found again at once.
        let is_plain = path.length() == 0.0 || path.knots.iter().all(|knot| knot.steer.abs() < 1e-9);
        if is_plain && self.rig.limits.jerk == f64::INFINITY {
            self.soft.reserve.limits(&self.rig.limits)
        } else {
            self.preferred_limits()
        }
    }

    fn time_in<'p>(
        &self,
        lookout: Option<&Lookout>,
        preferred: &Limits,
        path: &'p Path,
    ) -> Option<(Cow<'p, Path>, Profile)> {
        match lookout {
            None => self.time_as(preferred, path),
            Some(lookout) => {
                self.time_as_planned(lookout, preferred, path).or_else(|| self.schedule(lookout, preferred, path))
            }
        }
    }

    /// The timing as if nothing moved.
    pub(super) fn time_as<'p>(&self, preferred: &Limits, path: &'p Path) -> Option<(Cow<'p, Path>, Profile)> {
        let limits = [preferred, &self.rig.limits];
        if !self.world.zones.limit_speed {
            return Some((Cow::Borrowed(path), self.time_up_to(limits, path, &[])?));
        }
        let (cut, zoned) = self.world.speed_limits(&self.rig, path);
        let (path, profile) = match self.time_up_to(limits, &cut, &zoned) {
            Some(profile) => (cut, profile),
            None if self.recover => {
                self.time_easing(preferred, &cut, &zoned).or_else(|| self.time_braking(preferred, &cut, &zoned))?
            }
            None => return None,
        };
        Some((Cow::Owned(path), profile))
    }

    /// Within the `preferred` limits, where a moving end may take no more than the `utmost` ones.
    pub(super) fn time_up_to(&self, [preferred, utmost]: [&Limits; 2], path: &Path, zoned: &[f64]) -> Option<Profile> {
        let preferred = Limits { brake: preferred.brake.min(utmost.brake), ..*preferred };
        Profile::with_reserve(&self.rig, [&preferred, utmost], path, self.speeds_at_ends_of(path), zoned)
    }

    pub(super) fn speeds_at_ends_of(&self, path: &Path) -> [f64; 2] {
        [self.start.speed, self.goal_reached_by(path).map_or(self.goal().end.speed, |goal| goal.end.speed)]
    }

    /// What `smooth` makes of the first timing that it can, given that timing without the limit on jerk, from `time`.
    fn smoothed<'p, T>(
        &self,
        time: impl Fn(&Limits) -> Option<(Cow<'p, Path>, Profile)>,
        smooth: impl Fn(&Smoothing, &Profile) -> Option<T>,
    ) -> Option<T> {
        GIVEN_UP.into_iter().find_map(|share| {
            let (rig, limits) = (&self.rig, &self.preferred_limits().towards(&self.rig.limits, share));
            let (path, bound) = time(limits)?;
            let (path, bound) = (&*path, bound.with_pauses(&path, rig.limits.gear_change_time));
            let rests = |span: usize| {
                let stands = (0..span).rev().take_while(|&before| path.paces[before].gear().is_none());
                stands.into_iter().any(|before| bound.times[before + 1] > bound.times[before])
                    || (span < path.paces.len() && bound.phases(path, span)[0].speed == [0.0; 2])
            };
            let speed = |span: usize, u: f64| match u {
                0.0 => bound.speeds[span],
                1.0 => bound.speeds[span + 1],
                _ => bound.at_parameter(path, span, u).1,
            };
            smooth(
                &Smoothing { rig, limits, path, bound: &speed, rests: &rests, accels: [self.start_accel, 0.0] },
                &bound,
            )
        })
    }
}

/// What `time` makes of a path, without a copy of it.
pub(super) fn kept(path: Path, time: impl FnOnce(&Path) -> Option<(Cow<Path>, Profile)>) -> Option<TimedPath> {
    Some(match time(&path)? {
        (Cow::Owned(path), profile) => TimedPath { path, profile },
        (Cow::Borrowed(_), profile) => TimedPath { path, profile },
    })
}
