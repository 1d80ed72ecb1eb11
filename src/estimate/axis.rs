//! The filter of one actuator: a rate that follows its command with a lag and a gain, and its integral.

use nalgebra::{SVector, Vector4};

use super::kalman::Kalman;
use crate::geometry::Vec2;
use crate::scenario::{Estimate, LONGEST_LAG};
use crate::vehicle::Brakes;

/// The speed or the steering angle, as it is measured.
pub const VALUE: usize = 0;
/// The part of its rate that is due to the commands, before the gain.
pub const EFFORT: usize = 1;
/// A logarithm keeps the lag positive.
const LOG_LAG: usize = 2;
pub const GAIN: usize = 3;
/// What else changes the value: the two components of a slope's pull, and the resistance to rolling.
pub const LOADS: usize = 4;
const STATES: usize = 7;

/// No control loop tells a lag from none if it has fewer seconds.
const SHORTEST_LAG: f64 = 0.01;
/// The prior deviations of the lag's logarithm, and the range of the gain.
pub const LAG_SPREAD: f64 = 0.7;
const GAINS: [f64; 2] = [0.3, 3.0];
/// The standard deviation by which the lag's logarithm and the gain drift in a second of full effort. Tuned.
const DRIFT: [f64; 2] = [0.02, 0.01];
/// The same of the resistance, in prior deviations for each radian a second of turning. Tuned.
const SCRUB: f64 = 3.0;

/// How much each of the loads adds to the rate: the heading's direction, and minus the gear's sign.
pub type Exposure = [f64; 3];

/// What an actuator is like before anything is known of it. All but the gain are in units of the rate.
#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// The most that is commanded.
    pub limit: f64,
    pub gain: f64,
    pub loads: [f64; 3],
    /// The standard deviation by which the value drifts in a second.
    pub jitter: f64,
}

#[derive(Clone, Debug)]
pub struct Axis(pub Kalman<STATES>);

impl Axis {
    pub fn new(prior: &Prior, lag: f64) -> Self {
        let mut axis = Self(Kalman::new());
        axis.0.set(LOG_LAG, Estimate::new(lag.max(5.0 * SHORTEST_LAG).ln(), LAG_SPREAD));
        axis.0.set(GAIN, Estimate::new(1.0, prior.gain));
        axis.0.set(LOADS + 2, Estimate::new(0.0, prior.loads[2]));
        axis
    }

    /// Begins anew from a measured value, on ground that is not known.
    pub fn restart(&mut self, prior: &Prior, value: Estimate, is_moving: bool) {
        self.0.set(VALUE, value);
        self.0.set(EFFORT, Estimate::new(0.0, prior.limit * if is_moving { 0.5 } else { 0.02 }));
        self.forget_slope(prior);
    }

    pub fn forget_slope(&mut self, prior: &Prior) {
        (0..2).for_each(|i| self.0.set(LOADS + i, Estimate::new(0.0, prior.loads[i])));
    }

    pub fn lag(&self) -> Estimate {
        let Estimate { value, deviation } = self.0.get(LOG_LAG);
        Estimate::new(value.exp(), value.exp() * deviation)
    }

    pub fn set_lag(&mut self, lag: Estimate) {
        let value = lag.value.max(SHORTEST_LAG);
        self.0.set(LOG_LAG, Estimate::new(value.ln(), (lag.deviation / value).min(LAG_SPREAD)));
    }

    pub fn slope(&self) -> Vec2 {
        Vec2::new(self.0.mean[LOADS], self.0.mean[LOADS + 1])
    }

    /// Of a drive whose command has this `limit`, and whose speed is measured at this `scale`.
    pub fn brakes(&self, limit: f64, scale: f64) -> Brakes {
        let units = Vector4::new(limit, 1.0, 1.0, 1.0) / scale;
        let covariance = self.0.covariance.fixed_view::<4, 4>(GAIN, GAIN).component_mul(&(units * units.transpose()));
        Brakes { mean: self.0.mean.fixed_rows::<4>(GAIN).component_mul(&units), covariance }
    }

    /// What the loads add to the rate.
    pub fn pull(&self, exposure: &Exposure) -> f64 {
        (0..3).map(|i| exposure[i] * self.0.mean[LOADS + i]).sum()
    }

    /// The value and the effort after a command has been held for `time`.
    pub fn after(&self, [value, effort]: [f64; 2], command: f64, exposure: &Exposure, time: f64) -> [f64; 2] {
        let lag = self.0.mean[LOG_LAG].exp();
        let reached = command + (effort - command) * (-time / lag).exp();
        let integral = command * time + lag * (effort - reached);
        [value + self.0.mean[GAIN] * integral + self.pull(exposure) * time, reached]
    }

    /// `agitation` is a factor on the variance by which the parameters drift. Tyres scrub in a bend, so the resistance
    /// changes while a body is `turning`, in radians a second.
    pub fn predict(
        &mut self,
        prior: &Prior,
        command: f64,
        exposure: &Exposure,
        time: f64,
        [agitation, turning]: [f64; 2],
    ) {
        let (effort, gain, lag) = (self.0.mean[EFFORT], self.0.mean[GAIN], self.0.mean[LOG_LAG].exp());
        let (left, excess) = ((-time / lag).exp(), effort - command);
        let mut gradients = [SVector::<f64, STATES>::zeros(); 2];
        let by_lag = excess * left * time / lag;
        let of_value = [1.0, gain * lag * (1.0 - left), gain * lag * (excess * (1.0 - left) - by_lag)];
        gradients[VALUE].as_mut_slice()[..GAIN].copy_from_slice(&of_value);
        gradients[VALUE][GAIN] = command * time + lag * excess * (1.0 - left);
        (0..3).for_each(|i| gradients[VALUE][LOADS + i] = exposure[i] * time);
        (gradients[EFFORT][EFFORT], gradients[EFFORT][LOG_LAG]) = (left, by_lag);
        [self.0.mean[VALUE], self.0.mean[EFFORT]] = self.after([self.0.mean[VALUE], effort], command, exposure, time);
        self.0.propagate(&gradients, &mut [SVector::zeros(); 2]);

        // What is learnt is not forgotten while the actuator idles.
        let busy = agitation * time * (command / prior.limit).abs().min(1.0);
        self.0.blur(VALUE, prior.jitter.powi(2) * time, f64::INFINITY);
        self.0.blur(EFFORT, (0.05 * excess).powi(2) * time, f64::INFINITY);
        self.0.blur(LOG_LAG, DRIFT[0].powi(2) * busy, LAG_SPREAD);
        self.0.blur(GAIN, DRIFT[1].powi(2) * busy, prior.gain);
        for (i, share) in [0.02, 0.02, 0.05 + SCRUB * turning].into_iter().enumerate() {
            self.0.blur(LOADS + i, (share * prior.loads[i]).powi(2) * time * agitation, prior.loads[i]);
        }
    }

    /// Returns the innovation and its expected variance. If it `is_doubtful`, the lag and the gain stay as they are.
    pub fn update(&mut self, prior: &Prior, measured: f64, noise: f64, is_doubtful: bool) -> (f64, f64) {
        let innovation = measured - self.0.mean[VALUE];
        let kept = (
            self.0.mean.fixed_rows::<2>(LOG_LAG).into_owned(),
            self.0.covariance.fixed_view::<2, 2>(LOG_LAG, LOG_LAG).into_owned(),
        );
        let variance = self.0.update(&SVector::ith(VALUE, 1.0), innovation, noise);
        if is_doubtful {
            // This is Schmidt's filter, which considers them without estimating them.
            self.0.mean.fixed_rows_mut::<2>(LOG_LAG).copy_from(&kept.0);
            self.0.covariance.fixed_view_mut::<2, 2>(LOG_LAG, LOG_LAG).copy_from(&kept.1);
        }
        let mean = &mut self.0.mean;
        mean[LOG_LAG] = mean[LOG_LAG].clamp(SHORTEST_LAG.ln(), LONGEST_LAG.ln());
        mean[GAIN] = mean[GAIN].clamp(GAINS[0], GAINS[1]);
        mean[EFFORT] = mean[EFFORT].clamp(-prior.limit, prior.limit);
        (0..3).for_each(|i| mean[LOADS + i] = mean[LOADS + i].clamp(-4.0 * prior.loads[i], 4.0 * prior.loads[i]));
        mean[LOADS + 2] = mean[LOADS + 2].max(0.0);
        (innovation, variance)
    }
}
