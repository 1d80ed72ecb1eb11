use std::ops::AddAssign;

use super::sides::{grow_sides, rough_jump};
use crate::affine::{GapFill, MET, worst_residual};
use crate::deadline::Deadline;
use crate::planner::random::Random;
use crate::planner::steering::{BoundaryState, Guess, MOST_STEPS, Segment, Steering, as_smoothed, smooth};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Gear, Rig};
use crate::world::{CollisionChecker, Flow};

/// A hitch gap up to this is worth an attempt to close it within the bridge alone.
const CLOSABLE: f64 = 0.04;
/// Welding seldom shrinks a jump by more than this factor.
const ROUGHNESS: f64 = 1.1;

/// A path from one state's pose and steering exactly to another's.
pub struct Bridge {
    pub path: Path,
    /// By how much its hitch angles still jump; 0 if it can be driven as it is.
    pub jump: f64,
}

/// What a caller will accept.
pub struct Terms<'f> {
    /// The largest jump in hitch angles that the optimiser can close afterwards.
    pub jump: f64,
    /// The gear that all of it has to be in, if any.
    pub gear: Option<Gear>,
    /// Whether a word is worth building.
    pub is_worthwhile: &'f dyn Fn(&[Segment]) -> bool,
}

/// How many gaps the planner tried to fill, and how many it did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub tried: u64,
    pub made: u64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        (self.tried, self.made) = (self.tried + other.tried, self.made + other.made);
    }
}

/// Builds bridges, for the trees and for shortcuts.
pub struct Joiner<'a> {
    pub steering: Steering<'a>,
    pub checker: CollisionChecker<'a>,
    /// The rig without its trailers, and the checker for that.
    car: Rig,
    pub car_checker: CollisionChecker<'a>,
    pub random: Random,
    pub deadline: Deadline,
    pub tally: Tally,
    /// Calls of the steering function, as a measure of work.
    pub guesses: u64,
}

impl<'a> Joiner<'a> {
    pub fn new(steering: Steering<'a>, checker: CollisionChecker<'a>, random: Random, deadline: Deadline) -> Self {
        let (car, car_checker) = (steering.rig.unhitched(), checker.unhitched());
        Self { steering, checker, car, car_checker, random, deadline, tally: Tally::default(), guesses: 0 }
    }

    /// `to` is seen from the goal's side.
    pub fn bridge(&mut self, from: &BoundaryState, to: &BoundaryState, terms: &Terms) -> Option<Bridge> {
        let mut function = self.steering.draw(&mut self.random, false, from.least_speed.max(to.least_speed));
        if self.steering.rig.tows() && self.random.chance(0.85) {
            function.sharpness.settle = self.random.between(0.1, 2.0) * self.steering.rig.towed_length();
        }
        function.only = function.only.or(terms.gear);
        self.guesses += 1;
        if from.gear.is_none() && to.gear.is_none() {
            function = function.or_pivoting(from, to);
        }
        let guesses = function.best(from, to);
        let cheapest = guesses.first()?.cost;
        let promising = guesses.iter().filter(|guess| {
            guess.cost < 1.3 * cheapest
                && (terms.is_worthwhile)(&as_smoothed(&guess.segments, function.sharpness.window))
        });
        promising.into_iter().find_map(|guess| {
            self.is_open(from, to, guess).then(|| self.build(from, to, guess, function.sharpness.window, terms.jump))?
        })
    }

    /// Whether the car alone could follow the bare word. Most guesses fail here, cheaply.
    fn is_open(&mut self, from: &BoundaryState, to: &BoundaryState, guess: &Guess) -> bool {
        let length: f64 = guess.segments.iter().map(|segment| segment.length.abs()).sum();
        if length.is_nan()
            || length > MOST_STEPS as f64 * self.steering.rig.longest_step()
            || self.deadline.has_passed()
        {
            return false;
        }
        // Obstacles crowd the ends, so each end's segment is tried before the middle.
        let Some((&last, rest)) = guess.segments.split_last() else { return true };
        let (car, checker) = (&self.car, &mut self.car_checker);
        let mut drive = |start: &Configuration, segments: &[Segment], flow: Flow| {
            let [from, to] = &mut [*start; 2];
            let (mut from, mut to) = (from, to);
            checker.flow = flow;
            segments.iter().all(|segment| {
                let arc = car.arc(segment.length, [segment.curvature; 2]);
                (from.steer, from.curvature) = (arc.steer, segment.curvature);
                car.steps(from, arc).all(|span| {
                    car.step_into(from, span, to);
                    std::mem::swap(&mut from, &mut to);
                    checker.allows_step(to, span, from)
                })
            })
        };
        drive(&to.config, &[last.reversed()], Flow::Backwards) && drive(&from.config, rest, Flow::Forwards)
    }

    fn build(
        &mut self,
        from: &BoundaryState,
        to: &BoundaryState,
        guess: &Guess,
        window: f64,
        tolerated: f64,
    ) -> Option<Bridge> {
        // Two states may share a pose and differ in their hitch angles, which no bridge without length can close.
        if guess.segments.iter().all(|segment| segment.length == 0.0) && from.config.hitch_gap(&to.config) > MET {
            return None;
        }
        let ramps = smooth(&guess.segments, window);
        // Averaging over a run of next to no length gives noise, which would be cut into countless steps.
        if ramps.iter().any(|ramp| ramp.curvature.abs() > 2.0 * self.steering.rig.max_curvature()) {
            return None;
        }
        let sides = grow_sides(self.steering.rig, from, to, &ramps)?;
        self.tally.tried += 1;
        if self.steering.rig.tows() && rough_jump(self.steering.rig, &sides) > ROUGHNESS * tolerated {
            return None;
        }
        let fill = GapFill::new(self.steering.rig, sides, true);
        let bridge = fill.corrections().take(if self.steering.rig.tows() { 1 } else { 2 }).find_map(|correction| {
            let mut path = fill.weld(&correction);
            let jump = if self.steering.rig.tows() { worst_residual(&path.tow(self.steering.rig)) } else { 0.0 };
            if jump > tolerated || !self.can_pass(from, to, &path) {
                return None;
            }
            if self.steering.rig.tows()
                && jump < CLOSABLE
                && let Some(closed) = fill.close(&correction).filter(|closed| self.can_pass(from, to, closed))
            {
                return Some(Bridge { path: closed, jump: 0.0 });
            }
            Some(Bridge { path, jump })
        })?;
        self.tally.made += 1;
        Some(bridge)
    }

    /// Whether a path is clear, and leaves each state room to lose the speed that it cannot shed.
    fn can_pass(&mut self, from: &BoundaryState, to: &BoundaryState, path: &Path) -> bool {
        from.can_enter(self.steering.rig, path)
            && (to.least_speed == 0.0 || to.can_enter(self.steering.rig, &path.reversed()))
            && self.checker.allows(path)
    }
}
