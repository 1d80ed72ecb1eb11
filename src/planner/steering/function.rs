//! Choosing among the words between two boundary states.

use arrayvec::ArrayVec;
use wide::f64x4;

use super::boundary::BoundaryState;
use super::estimate::Estimator;
use super::ramps::Segments;
use super::words::{Lanes, Segment, Words, follow};
use crate::geometry::Frame;
use crate::vehicle::{Configuration, Gear, Rig};

/// How many words are offered.
pub const SHORTLIST: usize = 3;
/// Rough costs that differ by less than this are of one word, or of its mirror image.
const SAME: f64 = 1e-9;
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
    pub segments: Segments,
    /// By its length and its stops alone, with those at both ends.
    pub cost: f64,
}

/// One way of leaving a state.
struct Exit {
    segments: ArrayVec<Segment, 2>,
    frame: Frame,
    /// The gear that the word must go on in, if any.
    gear: Option<Gear>,
    /// The signed length of the segments, and how often the vehicle stops before the word.
    length: f64,
    stops: f64,
}

impl Exit {
    fn new(state: &BoundaryState, segments: ArrayVec<Segment, 2>, gear: Option<Gear>) -> Self {
        let stops = state.gear.is_some() && (segments.is_empty() || gear != state.gear);
        let (frame, length) = (
            segments.iter().copied().fold(state.config.frame, follow),
            segments.iter().map(|segment| segment.length).sum(),
        );
        Self { segments, frame, gear, length, stops: f64::from(u8::from(stops)) }
    }
}

/// The words with the least rough costs so far, cheapest first, each between its leads. No two cost the same.
#[derive(Default)]
struct Shortlist<'e>(ArrayVec<(f64, &'e Exit, [Segment; 3], &'e Exit), SHORTLIST>);

impl<'e> Shortlist<'e> {
    #[inline(always)]
    fn offer(&mut self, mut costs: Lanes, (exit, words, entry): (&'e Exit, &Words, &'e Exit)) {
        loop {
            let least = costs[0].fast_min(costs[1]).fast_min(costs[2]).to_array();
            let least = least.into_iter().fold(f64::INFINITY, |least, cost| if cost < least { cost } else { least });
            if least + SAME >= self.0.get(SHORTLIST - 1).map_or(f64::INFINITY, |dearest| dearest.0) {
                return;
            }
            let mut same = 0;
            for (block, costs) in costs.iter_mut().enumerate() {
                let is_same = costs.simd_le(least + SAME);
                (same, *costs) =
                    (same | is_same.to_bitmask() << (4 * block), *costs + (is_same & f64x4::splat(f64::INFINITY)));
            }
            let place = self.0.iter().filter(|known| known.0 <= least - SAME).count();
            if self.0.get(place).is_none_or(|known| known.0 > least + SAME) {
                self.0.truncate(SHORTLIST - 1);
                self.0.push((least, exit, words.segments(same.trailing_zeros() as usize), entry));
                (place + 1..self.0.len()).rev().for_each(|at| self.0.swap(at - 1, at));
            }
        }
    }
}

pub struct SteeringFunction<'a> {
    pub rig: &'a Rig,
    pub estimator: Estimator<'a>,
    pub sharpness: Sharpness,
    /// Whether the plan drives these segments backwards in time.
    pub backwards: bool,
    /// The only gear that the segments may be in, if any.
    pub only: Option<Gear>,
}

impl SteeringFunction<'_> {
    /// The few cheapest guesses, cheapest first. `to` is seen from its own side.
    pub fn best(&self, from: &BoundaryState, to: &BoundaryState) -> ArrayVec<Guess, SHORTLIST> {
        let (exits, entries) = (self.exits(from, self.only), self.exits(to, self.only.map(Gear::opposite)));
        let mut shortlist = Shortlist::default();
        for exit in &exits {
            for entry in &entries {
                let mut consider =
                    |words: &Words| shortlist.offer(self.rough_costs(exit, words, entry), (exit, words, entry));
                if self.sharpness.window == 0.0 {
                    consider(&Words::pivots(self.rig, exit.frame, entry.frame, self.only));
                    continue;
                }
                let ahead = if self.backwards { Gear::Reverse } else { Gear::Forward };
                let through = exit.gear.or(entry.gear.map(Gear::opposite)).unwrap_or(ahead);
                // At a cusp inside a word, the wheels go from one lock to the other.
                let only = self.only.or((!self.rig.limits.steers_dry()).then_some(through));
                let words = Words::between(exit.frame, entry.frame, self.sharpness.curvature);
                if only.is_none() {
                    consider(&words);
                }
                // The shorter way round each arc may need cusps that the longer way does without.
                if only.is_some() || entry.gear != Some(through) {
                    consider(&words.in_gear(only.unwrap_or(through)));
                }
            }
        }
        let mut best = ArrayVec::<Guess, SHORTLIST>::new();
        for &(rough, exit, word, entry) in &shortlist.0 {
            let mut segments = Segments::new();
            exit.segments.iter().for_each(|&segment| segments.push(segment));
            word.into_iter().filter(|segment| segment.length != 0.0).for_each(|segment| segments.push(segment));
            entry.segments.iter().rev().for_each(|segment| segments.push(segment.reversed()));
            best.push(Guess { cost: rough + 2.0 * self.estimator.stop, segments });
        }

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
            let segments = ArrayVec::from_iter((braking > 0.0).then(|| state.approach(self.rig, braking)));
            exits.push(Exit::new(state, segments, None));
            return exits;
        }
        let can_lead = !self.rig.is_differential || config.curvature.abs() < TIGHTEST_LEAD / self.rig.wheelbase;
        for gear in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)) {
            let mut segments = ArrayVec::<Segment, 2>::new();
            if (state.gear == Some(gear) && can_lead) || (!steers_dry && state.least_speed == 0.0) {
                segments
                    .push(Segment { length: gear.sign() * self.sharpness.window / 2.0, curvature: config.curvature });
            } else if state.least_speed > 0.0 {
                continue;
            }
            if gear == Gear::Reverse && self.sharpness.settle > 0.0 {
                segments.push(Segment { length: -self.sharpness.settle, curvature: self.settling_curvature(config) });
            }
            if !segments.is_empty() {
                exits.push(Exit::new(state, segments, Some(gear)));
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

    /// By length and cusps alone; infinite for a word that does not exist, or does not go on in the gears of its leads.
    fn rough_costs(&self, exit: &Exit, words: &Words, entry: &Exit) -> Lanes {
        let [straight, arc] =
            [0.0, words.curvature()].map(|curvature| self.estimator.per_metre(curvature, self.backwards));
        let price = |length: f64x4, [ahead, back]: [f64; 2]| (length * ahead).fast_max(length * -back);
        let or = |length: f64x4, other: f64x4| length + (length.simd_eq(0.0) & other);
        let if_opposed = |one: f64x4, other: f64x4, cost: f64| (one * other).simd_lt(0.0) & f64x4::splat(cost);
        let sign = |gear: Option<Gear>| f64x4::splat(gear.map_or(0.0, Gear::sign));
        let (stop, leaving, entering) = (self.estimator.stop, sign(exit.gear), -sign(entry.gear));
        let leads = price(exit.length.into(), straight)
            + price((-entry.length).into(), straight)
            + (exit.stops + entry.stops) * stop;
        let mut costs = Lanes::default();
        for (block, costs) in costs.iter_mut().enumerate() {
            let (a, b, c) = (words.lengths[0][block], words.lengths[1][block], words.lengths[2][block]);
            let (first, middle, last) = (or(a, or(b, c)), or(b, c), or(c, or(b, a)));
            let cost = (leads
                + price(a, arc)
                + price(b, if Words::is_straight(1, block) { straight } else { arc })
                + price(c, arc))
                + (if_opposed(first, middle, stop) + if_opposed(middle, last, stop))
                + (if_opposed(first, leaving, f64::INFINITY) + if_opposed(last, entering, f64::INFINITY));
            *costs = (a + b + c).is_nan().select(f64x4::splat(f64::INFINITY), cost);
        }
        costs
    }
}
