//! The filter of the pose, and of all that lies between the measured speed and steering and the measured pose.
//!
//! Its state is that of the moment at which the last pose was really measured, which is one latency ago.

use nalgebra::SVector;

use super::history::{History, steps};
use super::kalman::Kalman;
use super::sensor::Sensor;
use crate::geometry::{Vec2, lerp, wrap};
use crate::limits::REVERSIBLE;
use crate::scenario::{Estimate, LONGEST_DELAY};
use crate::vehicle::{Axes, Configuration, Gear, Hitches, Hold, Rig};

const HEADING: usize = 2;
const HITCHES: usize = 3;
/// How many states the pose has; the parameters follow.
const POSE: usize = HITCHES + REVERSIBLE;
pub const LATENCY: usize = POSE;
pub const HITCH_LATENCY: usize = POSE + 1;
pub const HEADING_OFFSET: usize = POSE + 2;
pub const ODOMETRY_SCALE: usize = POSE + 3;
pub const STEER_GAIN: usize = POSE + 4;
pub const STEER_OFFSET: usize = POSE + 5;
pub const BACKLASH: usize = POSE + 6;
pub const UNDERSTEER: usize = POSE + 7;
/// Each of these begins a run with one state for each trailer.
pub const LENGTHS: usize = POSE + 8;
pub const HITCH_OFFSETS: usize = LENGTHS + REVERSIBLE;
pub const ANGLE_OFFSETS: usize = HITCH_OFFSETS + REVERSIBLE;
pub const STATES: usize = ANGLE_OFFSETS + REVERSIBLE;

type Vector = SVector<f64, STATES>;

/// The most seconds over which speed and steering are taken to change evenly.
pub const LONGEST_STEP: f64 = 0.05;
/// No parameter is believed to be further from its prior, in deviations of that.
pub const CREDIBLE: f64 = 5.0;
/// The standard deviations by which the model misses while the vehicle drives its own width: in widths, in radians,
/// and as a share of the turn. Tuned.
const SLIP: [f64; 3] = [0.003, 0.001, 0.025];
/// The same of a parameter's drift, as a share of its prior deviation. Tuned.
const DRIFT: f64 = 0.005;
/// A pose is wild only if it is this far from its prediction, in widths and in radians.
const WILD: [f64; 2] = [0.08, 0.08];

/// The share of each reading in the angle of a trailer that only follows.
const FOLLOWING: f64 = 0.2;

/// How the wheels' true angle follows the measured steering, at one speed.
#[derive(Clone, Copy, Debug)]
pub struct Linkage {
    pub gain: f64,
    pub offset: f64,
    pub backlash: f64,
    most: f64,
}

impl Linkage {
    fn of(states: &Vector, rig: &Rig, speed: f64) -> Self {
        let grip = 1.0 / (1.0 + states[UNDERSTEER] * speed * speed.abs() / rig.wheelbase).clamp(0.5, 4.0);
        let (offset, most) = (grip * rig.skew(states[STEER_OFFSET], speed), rig.sane_steering(f64::INFINITY));
        Self { gain: grip * states[STEER_GAIN], offset, backlash: states[BACKLASH], most }
    }

    /// `side` is from −1 to 1: where in its free play the steering is.
    pub fn wheels(&self, measured: f64, side: f64) -> f64 {
        (self.gain * (measured - self.backlash * side) + self.offset).clamp(-self.most, self.most)
    }
}

/// A vehicle that is moved by its measured speed and steering.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reckoning {
    pub config: Configuration,
    pub measured: Axes,
    pub side: f64,
}

#[derive(Debug)]
pub struct PoseFilter {
    pub kalman: Kalman<STATES>,
    pub priors: [Estimate; STATES],
    /// With the trailers as they are estimated.
    rig: Rig,
    pub time: f64,
    measured: Axes,
    side: f64,
    /// Those beyond the filter's states are only smoothed.
    hitches: Hitches,
    sensors: [Sensor; POSE],
}

impl PoseFilter {
    pub fn new(rig: &Rig) -> Self {
        let mut priors = [Estimate::new(0.0, 0.0); STATES];
        let of_car = [
            (LATENCY, 0.0, 0.15),
            (HITCH_LATENCY, 0.0, if rig.tows() { 0.15 } else { 0.0 }),
            (HEADING_OFFSET, 0.0, 0.02),
            (ODOMETRY_SCALE, 1.0, 0.06),
            (STEER_GAIN, 1.0, 0.08),
            (STEER_OFFSET, 0.0, 0.02),
            (BACKLASH, 0.0, if rig.is_differential { 0.0 } else { 0.01 }),
            (UNDERSTEER, 0.0, if rig.is_differential { 0.0 } else { 0.01 }),
        ];
        of_car.into_iter().for_each(|(index, value, deviation)| priors[index] = Estimate::new(value, deviation));
        let mut towing = rig.wheelbase;
        for (i, trailer) in rig.trailers.iter().enumerate().take(REVERSIBLE) {
            priors[LENGTHS + i] = Estimate::new(trailer.length, 0.1 * trailer.length);
            priors[HITCH_OFFSETS + i] = Estimate::new(trailer.hitch_offset, if i == 0 { 0.02 } else { 0.05 } * towing);
            priors[ANGLE_OFFSETS + i] = Estimate::new(0.0, 0.035);
            towing = trailer.length;
        }
        let mut kalman = Kalman::new();
        priors.iter().enumerate().for_each(|(index, prior)| kalman.set(index, *prior));
        let sensors = std::array::from_fn(|i| Sensor::new(if i < HEADING { 0.002 * rig.width() } else { 0.0015 }));
        Self {
            kalman,
            priors,
            rig: rig.clone(),
            time: 0.0,
            measured: Axes::default(),
            side: 0.0,
            hitches: Hitches::default(),
            sensors,
        }
    }

    /// The vehicle with the trailers as they are estimated. Its bodies are as stated.
    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    pub fn set(&mut self, index: usize, estimate: Estimate) {
        self.kalman.set(index, estimate);
        self.settle();
    }

    pub fn linkage(&self, measured_speed: f64) -> Linkage {
        Linkage::of(&self.kalman.mean, &self.rig, measured_speed)
    }

    pub fn reckoning(&self) -> Reckoning {
        let mean = &self.kalman.mean;
        let wheels = self.linkage(self.measured.drive).wheels(self.measured.steer, self.side);
        let hitches = hitches_of(mean, self.hitches);
        let config = self.rig.configuration(Vec2::new(mean[0], mean[1]), mean[HEADING], wheels, hitches);
        Reckoning { config, measured: self.measured, side: self.side }
    }

    /// Dead reckoning over `time` seconds, at the end of which `measured` is measured.
    pub fn reckon(&self, from: &Reckoning, measured: Axes, time: f64) -> Reckoning {
        reckon(&self.rig, &self.kalman.mean, from, measured, time)
    }

    /// Takes a pose that was read at `stamp` as it is, and keeps the parameters.
    pub fn restart(&mut self, stamp: f64, seen: &Configuration, odometry: &History) {
        self.time = stamp - self.kalman.mean[LATENCY].max(0.0);
        (self.measured, self.hitches) = (odometry.at(self.time), seen.hitches);
        let readings = readings(seen);
        // A wide prior and an ordinary update leave the pose correlated with the sensors' offsets.
        (0..self.pose_states())
            .for_each(|i| self.kalman.set(i, Estimate::new(readings[i], 1e3 * self.sensors[i].noise())));
        for (i, reading) in readings.into_iter().enumerate().take(self.pose_states()) {
            let (gradient, expected) = self.expect(i, stamp, &self.rates());
            self.kalman.update(&gradient, reading - expected, self.sensors[i].noise());
        }
    }

    /// Runs on to the moment that a pose read at `stamp` is of.
    pub fn predict(&mut self, stamp: f64, odometry: &History) {
        let target = stamp - self.kalman.mean[LATENCY].max(0.0);
        for [from, to] in steps(self.time, target, LONGEST_STEP) {
            self.advance(odometry.at(to), to - from);
            self.time = to;
        }
    }

    /// Whether a pose is too far from its prediction to be believed.
    pub fn is_wild(&self, stamp: f64, seen: &Configuration) -> bool {
        let rates = self.rates();
        (0..self.pose_states()).any(|i| {
            let (gradient, innovation) = self.innovation(i, stamp, seen, &rates);
            let least = if i < HEADING { WILD[0] * self.rig.width() } else { WILD[1] };
            self.sensors[i].is_wild(innovation, self.kalman.variance_of(&gradient), least)
        })
    }

    pub fn update(&mut self, stamp: f64, seen: &Configuration) {
        let rates = self.rates();
        for i in 0..self.pose_states() {
            let (gradient, innovation) = self.innovation(i, stamp, seen, &rates);
            let variance = self.kalman.update(&gradient, innovation, self.sensors[i].noise());
            self.sensors[i].record(innovation, variance);
        }
        self.hitches = std::array::from_fn(|i| lerp(self.hitches[i], seen.hitches[i], FOLLOWING));
        self.settle();
    }

    fn pose_states(&self) -> usize {
        HITCHES + self.rig.steered_trailers()
    }

    /// Keeps the parameters credible, and the rig in step with them.
    fn settle(&mut self) {
        let mean = &mut self.kalman.mean;
        for (index, Estimate { value, deviation }) in self.priors.into_iter().enumerate().skip(POSE) {
            let reach = if index <= HITCH_LATENCY { LONGEST_DELAY } else { CREDIBLE * deviation };
            mean[index] = mean[index].clamp(value - reach, value + reach);
        }
        mean[BACKLASH] = mean[BACKLASH].max(0.0);
        fit(&mut self.rig, mean);
    }

    /// How fast each state of the pose changes.
    fn rates(&self) -> [f64; POSE] {
        let (config, speed) = (self.reckoning().config, self.measured.drive / self.kalman.mean[ODOMETRY_SCALE]);
        let (velocity, turn) = (speed * config.frame.direction, self.rig.turn_rate(speed, config.steer));
        let mut rates =
            [velocity.x, velocity.y, turn].into_iter().chain(self.rig.hitch_slopes(&config.hitches, (speed, turn)));
        [(); POSE].map(|()| rates.next().unwrap_or_default())
    }

    /// The gradient of one reading, and its expected value.
    fn expect(&self, index: usize, stamp: f64, rates: &[f64; POSE]) -> (Vector, f64) {
        let (mean, latency) = (&self.kalman.mean, if index < HITCHES { LATENCY } else { HITCH_LATENCY });
        let (mut gradient, mut expected) = (Vector::ith(index, 1.0), mean[index]);
        gradient[latency] = -rates[index];
        expected += rates[index] * (stamp - mean[latency] - self.time);
        if index >= HEADING {
            let offset = if index == HEADING { HEADING_OFFSET } else { ANGLE_OFFSETS + index - HITCHES };
            (gradient[offset], expected) = (1.0, expected + mean[offset]);
        }
        (gradient, expected)
    }

    fn innovation(&self, index: usize, stamp: f64, seen: &Configuration, rates: &[f64; POSE]) -> (Vector, f64) {
        let (gradient, expected) = self.expect(index, stamp, rates);
        let difference = readings(seen)[index] - expected;
        (gradient, if index >= HEADING { wrap(difference) } else { difference })
    }

    fn advance(&mut self, measured: Axes, time: f64) {
        const NUDGE: f64 = 1e-6;
        let (before, count, mean) = (self.reckoning(), self.pose_states(), self.kalman.mean);
        // The step is taken from the origin, where a nudge is not lost in survey coordinates.
        let mut moved = |states: &Vector| {
            fit(&mut self.rig, states);
            let wheels =
                Linkage::of(states, &self.rig, before.measured.drive).wheels(before.measured.steer, before.side);
            let hitches = hitches_of(states, before.config.hitches);
            let config = self.rig.configuration(Vec2::zeros(), states[HEADING], wheels, hitches);
            reckon(&self.rig, states, &Reckoning { config, ..before }, measured, time)
        };
        let mut gradients: [Vector; POSE] = std::array::from_fn(|i| Vector::ith(i, 1.0));
        let after = moved(&mean);
        let reached = readings(&after.config);
        let is_used = |&index: &usize| index < count || (index >= ODOMETRY_SCALE && self.priors[index].deviation > 0.0);
        for index in (HEADING..ANGLE_OFFSETS).filter(is_used) {
            let nudged = readings(&moved(&(mean + Vector::ith(index, NUDGE))).config);
            (0..count).for_each(|i| gradients[i][index] = (nudged[i] - reached[i]) / NUDGE);
        }
        fit(&mut self.rig, &mean);
        (0..count).for_each(|i| self.kalman.mean[i] = reached[i] + if i < HEADING { mean[i] } else { 0.0 });
        self.kalman.propagate(&gradients[..count], &mut [Vector::zeros(); POSE]);
        (self.measured, self.side, self.hitches) = (measured, after.side, after.config.hitches);

        let (on_path, _) = self.rig.to_path(&before.config, before.measured.drive, Gear::Forward);
        let (width, mut turns) = (self.rig.width(), [0.0; POSE]);
        turns.iter_mut().zip(self.rig.place(&on_path)).for_each(|(turn, body)| *turn = body.turn);
        // A vehicle at rest may still be pushed a little, and its sensors drift.
        let widths = self.rig.pace(after.config.frame.position.norm(), after.config.steer * time) / width;
        let agitation = 1.0 + 30.0 * self.sensors.iter().map(Sensor::misfit).fold(0.0, f64::max);
        for i in 0..count {
            // A hitch angle slips with the body on either side of it.
            let turn = width * turns[i.saturating_sub(HITCHES)].hypot(turns[i.saturating_sub(HEADING)]);
            let slip = if i < HEADING { SLIP[0] * width } else { SLIP[1].hypot(SLIP[2] * turn) };
            self.kalman.blur(i, slip * slip * (widths + 0.02 * time * agitation), f64::INFINITY);
        }
        for (index, prior) in self.priors.iter().enumerate().skip(POSE) {
            self.kalman.blur(index, (DRIFT * prior.deviation).powi(2) * widths * agitation, prior.deviation);
        }
    }
}

fn readings(config: &Configuration) -> [f64; POSE] {
    let mut readings = [0.0; POSE];
    readings[..HITCHES].copy_from_slice(&[config.frame.position.x, config.frame.position.y, config.heading]);
    readings[HITCHES..].copy_from_slice(&config.hitches[..REVERSIBLE]);
    readings
}

fn hitches_of(states: &Vector, mut hitches: Hitches) -> Hitches {
    hitches[..REVERSIBLE].copy_from_slice(&states.as_slice()[HITCHES..POSE]);
    hitches
}

fn fit(rig: &mut Rig, states: &Vector) {
    for (i, trailer) in rig.trailers.iter_mut().enumerate().take(REVERSIBLE) {
        (trailer.length, trailer.hitch_offset) = (states[LENGTHS + i], states[HITCH_OFFSETS + i]);
    }
}

fn reckon(rig: &Rig, states: &Vector, from: &Reckoning, measured: Axes, time: f64) -> Reckoning {
    let linkage = Linkage::of(states, rig, measured.drive);
    let side = (from.side + (measured.steer - from.measured.steer) / linkage.backlash.max(1e-3)).clamp(-1.0, 1.0);
    let speeds = [from.measured.drive, measured.drive].map(|speed| speed / states[ODOMETRY_SCALE]);
    Reckoning {
        config: rig.hold(&from.config, Hold { speeds, steer: linkage.wheels(measured.steer, side), duration: time }),
        measured,
        side,
    }
}
