//! Choosing among the words between two boundary states.

use arrayvec::ArrayVec;

use super::boundary::BoundaryState;
use super::estimate::Estimator;
use super::ramps::{Legs, as_smoothed};
use super::words::{Leg, follow, pivots, words};
use crate::geometry::Frame;
use crate::vehicle::{Configuration, Gear, Rig};

/// How many words are costed in full.
const SHORTLIST: usize = 3;
/// A differential drive's ramp begins at a radius of no less than its size over this.
const TIGHTEST_LEAD: f64 = 3.0;

/// How sharply to drive.
#[derive(Clone, Copy, Debug)]
pub struct Sharpness {
    pub curvature: f64,
    /// The length of a steering ramp. With none, a differential drive stops to spin.
    pub window: f64,
    /// How far trailers are towed steadily before a state, for their angles to settle on its own.
    pub settle: f64,
}

impl Sharpness {
    /// This sharpness, made gentle enough to be driven at `speed`, and within the limit on steering per metre.
    pub fn at_speed(self, rig: &Rig, speed: f64) -> Self {
        let limits = &rig.limits;
        let per_metre = (rig.steering_rate_at(speed) / speed).min(limits.steer_per_metre);
        if per_metre == f64::INFINITY {
            return self;
        }
        // Beyond this, a swerve from lock to lock would turn the car too far for the guess to hold.
        let steer = (0.2 * per_metre * rig.wheelbase).sqrt().min(rig.lock());
        let curvature = self.curvature.min(rig.curvature(steer)).min(0.85 * limits.lateral_accel / (speed * speed));
        Self { curvature, window: self.window.max(2.3 * curvature * rig.wheelbase / per_metre), ..self }
    }
}

/// A word, with the leads that connect it to its states.
#[derive(Clone, Debug)]
pub struct Guess {
    pub legs: Legs,
    pub cost: f64,
}

/// One way of leaving a state.
struct Exit {
    legs: ArrayVec<Leg, 2>,
    frame: Frame,
    /// The gear that the word must go on in, if any.
    gear: Option<Gear>,
    /// The signed length of the legs, and how often the vehicle stops before the word.
    length: f64,
    stops: f64,
}

impl Exit {
    fn new(state: &BoundaryState, legs: ArrayVec<Leg, 2>, gear: Option<Gear>) -> Self {
        let stops = state.gear.is_some() && (legs.is_empty() || gear != state.gear);
        let (frame, length) =
            (legs.iter().copied().fold(state.config.frame, follow), legs.iter().map(|leg| leg.length).sum());
        Self { legs, frame, gear, length, stops: f64::from(u8::from(stops)) }
    }
}

pub struct SteeringFunction<'a> {
    pub rig: &'a Rig,
    pub estimator: Estimator<'a>,
    pub sharpness: Sharpness,
    /// Whether the plan drives these legs backwards in time.
    pub backwards: bool,
    /// The only gear that the legs may be in, if any.
    pub only: Option<Gear>,
}

impl SteeringFunction<'_> {
    /// The few cheapest guesses, cheapest first. `to` is seen from its own side.
    pub fn best(&self, from: &BoundaryState, to: &BoundaryState) -> ArrayVec<Guess, SHORTLIST> {
        let (exits, entries) = (self.exits(from, self.only), self.exits(to, self.only.map(Gear::opposite)));
        let mut shortlist = ArrayVec::<(f64, &Exit, [Leg; 3], &Exit), SHORTLIST>::new();
        for (exit, entry) in exits.iter().flat_map(|exit| entries.iter().map(move |entry| (exit, entry))) {
            // The shorter way round each arc may need cusps that the longer way does without.
            let ahead = if self.backwards { Gear::Reverse } else { Gear::Forward };
            let through = exit.gear.or(entry.gear.map(Gear::opposite)).unwrap_or(ahead);
            // At a cusp inside a word, the wheels go from one lock to the other.
            let only = self.only.or((!self.rig.limits.steers_dry()).then_some(through));
            let gears = [only, Some(through)];
            let gears = &gears[..if only.is_none() && entry.gear != Some(through) { 2 } else { 1 }];
            let consider = |word: [Leg; 3]| {
                let Some(cost) = self.rough_cost(exit, &word, entry) else { return };
                if shortlist.get(SHORTLIST - 1).is_some_and(|dearest| dearest.0 <= cost + 1e-9) {
                    return;
                }
                let place = shortlist.iter().position(|known| known.0 > cost - 1e-9).unwrap_or(shortlist.len());
                if shortlist.get(place).is_none_or(|known| known.0 > cost + 1e-9) {
                    shortlist.truncate(SHORTLIST - 1);
                    shortlist.insert(place, (cost, exit, word, entry));
                }
            };
            if self.sharpness.window == 0.0 {
                pivots(self.rig, exit.frame, entry.frame, self.only, consider);
            } else {
                words(exit.frame, entry.frame, self.sharpness.curvature, gears, consider);
            }
        }
        let complete = |&(_, exit, word, entry): &(f64, &Exit, [Leg; 3], &Exit)| {
            let middle = word.into_iter().filter(|leg| leg.length != 0.0);
            let legs: Legs = exit
                .legs
                .iter()
                .copied()
                .chain(middle)
                .chain(entry.legs.iter().rev().map(|leg| leg.reversed()))
                .collect();
            Guess { cost: self.cost(from, &legs, to) * stopping_factor((from, exit), &legs, (to, entry)), legs }
        };
        let mut best: ArrayVec<Guess, SHORTLIST> = shortlist.iter().map(complete).collect();
        best.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
        best
    }

    /// This function, or the one that stops to spin if that is cheaper between two states.
    pub fn or_pivoting(self, from: &BoundaryState, to: &BoundaryState) -> Self {
        if !self.rig.is_differential || self.rig.tows() {
            return self;
        }
        let pivoting = Self { sharpness: Sharpness { window: 0.0, ..self.sharpness }, ..self };
        let cost = |function: &Self| function.best(from, to).first().map_or(f64::INFINITY, |guess| guess.cost);
        if cost(&pivoting) < cost(&self) { pivoting } else { self }
    }

    /// A state is left either without stopping, holding its steering for half a ramp, or by steering at a stop.
    fn exits(&self, state: &BoundaryState, only: Option<Gear>) -> ArrayVec<Exit, 3> {
        let (mut exits, config, steers_dry) = (ArrayVec::new(), &state.config, self.rig.limits.steers_dry());
        if self.sharpness.window == 0.0 {
            let braking = 1.02 * state.least_speed.powi(2) / (2.0 * state.slowing(self.rig));
            let legs = ArrayVec::from_iter((braking > 0.0).then(|| state.approach(self.rig, braking)));
            exits.push(Exit::new(state, legs, None));
            return exits;
        }
        let can_lead = !self.rig.is_differential || config.curvature.abs() < TIGHTEST_LEAD / self.rig.wheelbase;
        for gear in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)) {
            let mut legs = ArrayVec::<Leg, 2>::new();
            if (state.gear == Some(gear) && can_lead) || (!steers_dry && state.least_speed == 0.0) {
                legs.push(Leg { length: gear.sign() * self.sharpness.window / 2.0, curvature: config.curvature });
            } else if state.least_speed > 0.0 {
                continue;
            }
            if gear == Gear::Reverse && self.sharpness.settle > 0.0 {
                legs.push(Leg { length: -self.sharpness.settle, curvature: self.settling_curvature(config) });
            }
            if !legs.is_empty() {
                exits.push(Exit::new(state, legs, Some(gear)));
            }
        }
        if steers_dry && state.least_speed == 0.0 {
            exits.push(Exit::new(state, ArrayVec::new(), (self.sharpness.settle > 0.0).then_some(Gear::Forward)));
        }
        exits
    }

    /// About the curvature that would hold a configuration's hitch angles.
    fn settling_curvature(&self, config: &Configuration) -> f64 {
        let reach: f64 = self.rig.trailers.iter().map(|trailer| trailer.length + trailer.hitch_offset).sum();
        (config.hitches[..self.rig.trailers.len()].iter().map(|angle| angle.sin()).sum::<f64>() / reach.max(1e-9))
            .clamp(-self.sharpness.curvature, self.sharpness.curvature)
    }

    /// By length and cusps alone; none if the word does not go on in the gears of its leads.
    #[inline(always)]
    fn rough_cost(&self, exit: &Exit, word: &[Leg; 3], entry: &Exit) -> Option<f64> {
        let length = |leg: usize| self.estimator.length(word[leg], self.backwards);
        let lengths = [length(0), length(1), length(2)];
        let first = lengths.into_iter().find(|&length| length != 0.0).unwrap_or(0.0);
        let last = lengths.into_iter().rfind(|&length| length != 0.0).unwrap_or(0.0);
        let sign = |gear: Option<Gear>| gear.map_or(0.0, Gear::sign);
        if first * sign(exit.gear) < 0.0 || last * sign(entry.gear) > 0.0 {
            return None;
        }
        let turns_back = |a: f64, b: f64| f64::from(u8::from(a * b < 0.0));
        let inner = if lengths[1] == 0.0 {
            turns_back(first, last)
        } else {
            turns_back(first, lengths[1]) + turns_back(lengths[1], last)
        };
        let all = [exit.length, lengths[0], lengths[1], lengths[2], -entry.length];
        Some(self.estimator.roughly(all, inner + exit.stops + entry.stops, self.backwards))
    }

    /// What lies beyond each state stands in as one leg, so that a cusp there is counted.
    fn cost(&self, from: &BoundaryState, legs: &[Leg], to: &BoundaryState) -> f64 {
        let beyond = |state: &BoundaryState| state.approach(self.rig, 1.0 / self.sharpness.curvature);
        let all =
            [beyond(from)].into_iter().chain(as_smoothed(legs, self.sharpness.window)).chain([beyond(to).reversed()]);
        self.estimator.legs(all, self.backwards)
    }
}

/// A stop to steer is no worse than a ramp once optimised, but it is until then.
fn stopping_factor((from, exit): (&BoundaryState, &Exit), legs: &[Leg], (to, entry): (&BoundaryState, &Exit)) -> f64 {
    let ends = [(from, exit, legs.first().copied()), (to, entry, legs.last().map(|leg| leg.reversed()))];
    let stops = ends
        .into_iter()
        .filter(|(state, exit, leg)| exit.legs.is_empty() && leg.is_some_and(|leg| state.gear == Gear::of(leg.length)));
    1.0 + 0.1 * stops.count() as f64
}
