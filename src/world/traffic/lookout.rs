//! The traffic as one rig has to keep clear of it.

use super::Traffic;
use crate::geometry::Vec2;
use crate::vehicle::{Configuration, Rig, Twist};

/// How far from the start a mover may be excused, in lengths of the rig: a little inside what a recovery may take.
const NEAR_START: f64 = 2.5;

/// What is kept between the vehicle and a mover.
#[derive(Clone, Copy, Debug)]
pub struct Berth {
    /// Metres, with the clearance. A negative one lets bodies overlap that much.
    pub room: f64,
    /// Seconds.
    pub headway: f64,
}

/// A part of a trajectory, in one gear, that turns only a little.
pub struct Move<'a> {
    pub times: [f64; 2],
    /// The configuration, and the speed and turn rate, after a share of that time.
    pub at: &'a dyn Fn(f64) -> (Configuration, Twist),
}

/// What a [`Move`] is at, for a rig that does not move.
pub fn standing(config: &Configuration) -> impl Fn(f64) -> (Configuration, Twist) {
    |_| (*config, (0.0, 0.0))
}

/// An instant at which a body of the rig is too near a mover.
#[derive(Clone, Copy, Debug)]
pub struct Encounter {
    pub mover: usize,
    pub body: usize,
    pub t: f64,
    /// The distance between them is no more than this.
    pub gap: f64,
}

/// A mover that is too near at the start, and what is asked of it instead.
#[derive(Clone, Copy, Debug)]
pub(super) struct Excuse {
    pub mover: usize,
    pub berth: Berth,
    /// When it would be out of the way of a vehicle that stayed at the start.
    pub until: f64,
}

/// All of its times count from the start.
#[derive(Clone)]
pub struct Lookout<'a> {
    pub traffic: &'a Traffic,
    pub rig: &'a Rig,
    /// The time of the start on the tracks' clock.
    pub epoch: f64,
    pub berth: Berth,
    /// The seconds by which the vehicle may fall behind its timing, once it is under way.
    pub lateness: f64,
    pub(super) excuses: Vec<Excuse>,
    start: Vec2,
}

impl<'a> Lookout<'a> {
    pub fn new(traffic: &'a Traffic, rig: &'a Rig, epoch: f64, berth: Berth) -> Self {
        Self { traffic, rig, epoch, berth, lateness: 0.0, excuses: Vec::new(), start: Vec2::zeros() }
    }

    /// Asks less of each mover that is too near the `start`: the first of the `lesser` berths that it keeps there, or
    /// else the last.
    pub fn excusing(mut self, start: &Configuration, lesser: &[Berth]) -> Self {
        let standing = Move { times: [0.0; 2], at: &standing(start) };
        let excuse = |(mover, until): (usize, f64)| {
            let keeps = |berth: &&Berth| self.encounter_with(mover, **berth, &standing).is_none();
            lesser.iter().find(keeps).or(lesser.last()).map(|&berth| Excuse { mover, berth, until })
        };
        (self.excuses, self.start) =
            (self.in_the_way(start).into_iter().filter_map(excuse).collect(), start.frame.position);
        self
    }

    pub fn has_excuses(&self) -> bool {
        !self.excuses.is_empty()
    }

    pub fn excuse_nothing(&mut self) {
        self.excuses.clear();
    }

    /// The berth that a mover is given at a place and a time, by those that do not follow a vehicle step by step.
    pub fn berth_for(&self, mover: usize, position: Vec2, t: f64) -> Berth {
        let excuse = self.excuse_at(mover, position).filter(|excuse| t <= excuse.until);
        self.narrowed(mover, excuse.map_or(self.berth, |excuse| excuse.berth))
    }

    /// What one mover needs of a berth that suits all.
    pub(super) fn narrowed(&self, mover: usize, berth: Berth) -> Berth {
        Berth { headway: self.traffic.headway_of(mover, berth.headway), ..berth }
    }

    pub(super) fn excuse_at(&self, mover: usize, position: Vec2) -> Option<&Excuse> {
        let excuse = self.excuses.iter().find(|excuse| excuse.mover == mover)?;
        ((position - self.start).norm() < NEAR_START * self.rig.length()).then_some(excuse)
    }

    /// Checks the next of the vehicle's moves. A mover is excused only until the berth is first kept.
    pub fn follow(&mut self, next: &Move) -> Option<Encounter> {
        if self.has_excuses() {
            let (instant, excuses) =
                (Move { times: [next.times[0]; 2], at: &|_| (next.at)(0.0) }, self.excuses.clone());
            let is_near = |excuse: &Excuse| self.encounter_with(excuse.mover, self.berth, &instant).is_some();
            self.excuses = excuses.into_iter().filter(is_near).collect();
        }
        self.encounter(next)
    }
}
