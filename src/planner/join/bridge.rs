use std::ops::AddAssign;

use super::scout::{Blocked, Scout};
use super::sides::{foreseen_jump, grow_sides, rough_jump};
use crate::affine::{GapFill, MET, worst_residual};
use crate::deadline::Deadline;
use crate::planner::random::Random;
use crate::planner::steering::{BoundaryState, Guess, Segment, Steering, as_smoothed, smooth};
use crate::trajectory::Path;
use crate::vehicle::Gear;
use crate::world::CollisionChecker;

/// A hitch gap up to this is worth an attempt to close it within the bridge alone.
const CLOSABLE: f64 = 0.04;
/// Welding seldom shrinks a jump by more than this factor.
const ROUGHNESS: f64 = 1.1;
/// The same of smoothing and welding a bare word.
const FORESIGHT: f64 = 1.2;

/// For each of the two states, the share of the words between them that were blocked close to it.
pub type Blame = [f64; 2];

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
    /// If not, its spans may miss their knots by a little, which the optimiser does not mind.
    pub is_exact: bool,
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
    pub scout: Scout<'a>,
    pub random: Random,
    pub deadline: Deadline,
    pub tally: Tally,
    /// Calls of the steering function, as a measure of work.
    pub guesses: u64,
}

impl<'a> Joiner<'a> {
    pub fn new(steering: Steering<'a>, checker: CollisionChecker<'a>, random: Random, deadline: Deadline) -> Self {
        let scout = Scout::new(&steering, &checker);
        Self { steering, checker, scout, random, deadline, tally: Tally::default(), guesses: 0 }
    }

    /// `to` is seen from the goal's side.
    pub fn bridge(&mut self, from: &BoundaryState, to: &BoundaryState, terms: &Terms) -> Result<Bridge, Blame> {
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
        let (rig, window, mut blame) = (self.steering.rig, function.sharpness.window, Blame::default());
        self.scout.forget();
        for guess in guesses.iter().take_while(|guess| guess.cost < 1.3 * guesses[0].cost) {
            if foreseen_jump(rig, &from.config, &guess.segments, &to.config) > FORESIGHT * terms.jump
                || !(terms.is_worthwhile)(&as_smoothed(&guess.segments, window))
            {
                continue;
            }
            match self.scout.follow([&from.config, &to.config], &guess.segments) {
                Ok(()) | Err(Blocked::Elsewhere) if self.deadline.has_passed() => break,
                Ok(()) => {
                    if let Some(bridge) = self.build(from, to, guess, window, terms) {
                        return Ok(bridge);
                    }
                }
                Err(Blocked::AtEnd(end)) => blame[end] += 1.0 / guesses.len() as f64,
                Err(Blocked::Elsewhere) => {}
            }
        }
        Err(blame)
    }

    fn build(
        &mut self,
        from: &BoundaryState,
        to: &BoundaryState,
        guess: &Guess,
        window: f64,
        &Terms { jump: tolerated, is_exact, .. }: &Terms,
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
            let mut path = if is_exact { fill.weld(&correction) } else { fill.sketch(&correction) };
            let jump = if self.steering.rig.tows() { worst_residual(&path.tow(self.steering.rig)) } else { 0.0 };
            if jump > tolerated || !self.can_pass(from, to, &path) {
                return None;
            }
            if self.steering.rig.tows()
                && is_exact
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
