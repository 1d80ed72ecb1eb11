//! What every part of one request's planning shares.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::aim::{Aimer, Style};
use super::estimate::Estimator;
use crate::deadline::Deadline;
use crate::geometry::lerp;
use crate::optimise::{Optimiser, Scales};
use crate::problem::Problem;
use crate::vehicle::{Gear, Rig};
use crate::verify::TOUCH;
use crate::world::CollisionChecker;

/// The share of full lock that growth and joins use, which leaves the shears some to work with.
const LOCK_USED: f64 = 0.92;

/// The most steps in one branch or bridge, which bounds the work between two looks at the clock.
pub const MOST_STEPS: usize = 1_500;

/// How many gaps the planner tried to fill, and how many it did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub tried: u64,
    pub made: u64,
}

pub struct Scene<'a> {
    pub problem: &'a Problem,
    pub rig: &'a Rig,
    /// The rig without its trailers.
    pub car: &'a Rig,
    pub deadline: Deadline,
    pub scales: Scales,
    pub estimator: Estimator,
    pub checker: CollisionChecker<'a>,
    pub car_checker: CollisionChecker<'a>,
    pub optimiser: Optimiser<'a>,
    pub rng: Xoshiro256PlusPlus,
    pub tally: Tally,
    /// Keeps a vehicle that can reverse from doing so.
    pub forward_only: bool,
    /// Aims computed, as a measure of work.
    pub aims: u64,
    /// The curvatures of a gentle and of a sharp turn.
    pub turns: [f64; 2],
}

impl<'a> Scene<'a> {
    pub fn new(problem: &'a Problem, car: &'a Rig, deadline: Deadline) -> Self {
        let (rig, world) = (&problem.rig, &*problem.world);
        let scales = Scales::of(rig);
        let rooms = problem.end_rooms();
        // Sampling moves a path by a hair. An end that touches a wall borrows that from `TOUCH`.
        let margin = (2e-4 * rig.width()).min(0.5 * rooms[0].min(rooms[1]) - 0.3 * TOUCH);
        let lock = LOCK_USED * rig.max_curvature();
        let turns = if rig.trailers.is_empty() {
            [lock; 2]
        } else {
            [rig.steady_curvature(0.55).min(0.7 * lock), (1.1 * rig.steady_curvature(0.95)).min(lock)]
        };
        Self {
            problem,
            rig,
            car,
            scales,
            estimator: Estimator::new(problem),
            checker: CollisionChecker::new(world, rig, margin),
            car_checker: CollisionChecker::new(world, car, margin),
            optimiser: Optimiser::new(problem, scales, rooms, deadline.clone()),
            deadline,
            rng: Xoshiro256PlusPlus::seed_from_u64(problem.seed),
            tally: Tally::default(),
            forward_only: false,
            aims: 0,
            turns,
        }
    }

    /// Work done so far, in units of about a tenth of a microsecond. It does not depend on the clock,
    /// so a budget of it gives the same plan under any load.
    pub fn work(&self) -> u64 {
        let bodies = self.rig.bodies.len() as u64;
        (1 + 2 * bodies) * self.checker.checks
            + 3 * self.car_checker.checks
            + 15 * self.aims
            + (3 + 2 * bodies) * self.optimiser.work
            + 200 * bodies * self.tally.tried
    }

    /// Stops all further work at `deadline`.
    pub fn hurry(&mut self, deadline: Deadline) {
        self.optimiser.deadline = deadline.clone();
        self.deadline = deadline;
    }

    pub fn is_towing(&self) -> bool {
        !self.rig.trailers.is_empty()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        lerp(low, high, self.rng.random())
    }

    /// The only gear that a tree may grow in, if the vehicle cannot reverse.
    pub fn only_gear(&self, backwards: bool) -> Option<Gear> {
        (self.forward_only || self.rig.limits.reverse_speed == 0.0).then_some(if backwards {
            Gear::Reverse
        } else {
            Gear::Forward
        })
    }

    /// An aimer with a style drawn at random, that can be driven at `speed`.
    pub fn aimer(&mut self, backwards: bool, speed: f64) -> Aimer<'a> {
        self.aims += 1;
        let limits = &self.rig.limits;
        let mut curvature = self.between(self.turns[0], self.turns[1]);
        if !self.is_towing() && self.chance(0.3) {
            curvature *= self.between(0.4, 1.0);
        }
        let unhurried = self.rig.steer_for(curvature) * limits.speed / limits.steer_rate;
        let window = unhurried.clamp(0.1 * self.scales.length, 0.35 * self.scales.length) * self.between(0.4, 1.0);
        let style = Style { curvature, window, settle: 0.0 }.at_speed(self.rig, speed);
        Aimer { rig: self.rig, estimator: self.estimator, style, backwards, only: self.only_gear(backwards) }
    }
}
