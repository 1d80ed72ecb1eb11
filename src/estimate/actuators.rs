//! The drive and the steering: a bank of filters, one for each delay, of which the likeliest counts.

use super::axis::{Axis, EFFORT, Exposure, Prior, VALUE};
use super::history::{History, steps};
use super::sensor::Sensor;
use crate::geometry::Vec2;
use crate::scenario::{Estimate, LONGEST_DELAY};
use crate::vehicle::{Axes, Rig};

/// Seconds between two delays that are tried. The lags make up for what is between them.
const SPACING: f64 = 0.05;
const DELAYS: usize = (LONGEST_DELAY / SPACING) as usize + 1;
/// The prior deviation of the delay, in seconds.
pub const DELAY_SPREAD: f64 = 0.3;
/// No delay's log-likelihood falls further behind the best, so that one that changes is found again. Tuned.
const HOPELESS: f64 = 40.0;
/// The degrees of freedom of the Student distribution that innovations are judged by.
const TAILS: f64 = 4.0;
/// Actuators that reach their range in fewer seconds are treated as if they took this long.
const QUICKEST: f64 = 0.2;

#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub delay: f64,
    /// The drive, then the steering.
    pub axes: [Axis; 2],
    log_likelihood: f64,
}

#[derive(Debug)]
pub struct Actuators {
    pub priors: [Prior; 2],
    pub bank: Vec<Hypothesis>,
    best: usize,
    sensors: [Sensor; 2],
    /// Whether each sensor's last reading was left out as wild.
    was_wild: [bool; 2],
    /// The integrals of the commands, up to the last time at which they changed.
    commanded: History,
    integral: (f64, Axes),
    /// The time of the filters' states.
    pub time: f64,
    lock: f64,
    /// The speed at which the resistance to rolling has built up.
    rolling: f64,
}

impl Actuators {
    pub fn new(rig: &Rig, lag: f64) -> Self {
        let limits = &rig.limits;
        let (accel, rate) =
            (limits.accel.min(limits.cruise() / QUICKEST), limits.steer_rate.min(limits.steer / QUICKEST));
        let priors = [
            Prior {
                limit: limits.accel.max(limits.brake),
                gain: 0.25,
                loads: [0.3, 0.3, 0.15].map(|share| share * accel),
                jitter: 0.01 * accel,
            },
            Prior { limit: limits.steer_rate, gain: 0.1, loads: [0.0; 3], jitter: 0.01 * rate },
        ];
        let axes = priors.each_ref().map(|prior| Axis::new(prior, lag));
        let hypothesis = |i| Hypothesis { delay: i as f64 * SPACING, axes: axes.clone(), log_likelihood: 0.0 };
        let mut actuators = Self {
            priors,
            bank: (0..DELAYS).map(hypothesis).collect(),
            best: 0,
            sensors: [0.001 * rig.width(), 5e-4].map(Sensor::new),
            was_wild: [false; 2],
            commanded: History::new(),
            integral: Default::default(),
            time: 0.0,
            lock: rig.end_stop(),
            rolling: 0.02 * rig.width(),
        };
        actuators.set_delay(Estimate::new(0.0, DELAY_SPREAD));
        actuators
    }

    pub fn best(&self) -> &Hypothesis {
        &self.bank[self.best]
    }

    pub fn speed_noise(&self) -> f64 {
        self.sensors[0].noise()
    }

    pub fn delay(&self) -> Estimate {
        let value = self.best().delay;
        let (weights, squares) = self.bank.iter().fold((0.0, 0.0), |(weights, squares), hypothesis| {
            let weight = hypothesis.log_likelihood.exp();
            (weights + weight, squares + weight * (hypothesis.delay - value).powi(2))
        });
        Estimate::new(value, (squares / weights + SPACING * SPACING / 12.0).sqrt())
    }

    pub fn set_delay(&mut self, delay: Estimate) {
        for hypothesis in &mut self.bank {
            hypothesis.log_likelihood =
                -((hypothesis.delay - delay.value) / delay.deviation.max(SPACING / 4.0)).powi(2) / 2.0;
        }
        self.rank();
    }

    /// Begins anew at time `t`, with no command under way.
    pub fn restart(&mut self, t: f64, measured: Axes) {
        self.commanded.clear();
        (self.time, self.integral.1) = (t, Axes::default());
        self.commanded.push(self.integral.0, Axes::default());
        let is_moving = measured.drive.abs() > self.rolling;
        for hypothesis in &mut self.bank {
            for (i, value) in [measured.drive, measured.steer].into_iter().enumerate() {
                hypothesis.axes[i].restart(&self.priors[i], Estimate::new(value, self.sensors[i].noise()), is_moving);
            }
        }
    }

    pub fn forget_slope(&mut self) {
        self.bank.iter_mut().for_each(|hypothesis| hypothesis.axes[0].forget_slope(&self.priors[0]));
    }

    /// Notes that a command has been held since the last call, until `t`.
    pub fn hold(&mut self, command: Axes, t: f64) {
        let (since, Axes { drive, steer }) = self.integral;
        self.integral =
            (t, Axes { drive: drive + command.drive * (t - since), steer: steer + command.steer * (t - since) });
        self.commanded.push(t, self.integral.1);
    }

    pub fn commanded_until(&self) -> f64 {
        self.integral.0
    }

    pub fn exposure(&self, facing: Vec2, speed: f64) -> Exposure {
        [facing.x, facing.y, -(speed / self.rolling).clamp(-1.0, 1.0)]
    }

    /// Runs all filters on to time `t`.
    pub fn predict(&mut self, t: f64, facing: Vec2, turning: f64) {
        for [from, to] in steps(self.time, t, 2.0 * SPACING) {
            let exposure = self.exposure(facing, self.best().axes[0].0.mean[VALUE]);
            for Hypothesis { delay, axes, .. } in &mut self.bank {
                let command = self.commanded.rate(from - *delay, to - *delay);
                for (i, command) in [command.drive, command.steer].into_iter().enumerate() {
                    axes[i].predict(
                        &self.priors[i],
                        command,
                        &exposure,
                        to - from,
                        [1.0 + 30.0 * self.sensors[i].misfit(), turning],
                    );
                }
            }
        }
        self.time = self.time.max(t);
    }

    fn is_wild(&self, axis: usize, value: f64, elapsed: f64) -> bool {
        let (expected, possible) = (self.best().axes[axis].0.get(VALUE), 3.0 * self.priors[axis].limit * elapsed);
        self.sensors[axis].is_wild(value - expected.value, expected.deviation.powi(2), possible)
    }

    /// Whether the speed or the steering is not what the commands could have made it.
    pub fn is_jolted(&self, measured: Axes, elapsed: f64) -> bool {
        self.is_wild(0, measured.drive, elapsed) || self.is_wild(1, measured.steer, elapsed)
    }

    /// Takes in what was measured at the filters' time, `elapsed` seconds after the reading before.
    pub fn update(&mut self, measured: Axes, elapsed: f64) {
        for (i, value) in [measured.drive, measured.steer].into_iter().enumerate() {
            let (expected, sensor) = (self.best().axes[i].0.get(VALUE), self.sensors[i]);
            let is_wild = self.is_wild(i, value, elapsed);
            // A vehicle that stands may be held by its brakes or a kerb.
            let may_be_held = i == 0 && value.abs() <= 2.0 * sensor.noise();
            // One wild reading is left out. A second shows a jolt, which says nothing of the parameters, nor does the lock.
            let is_jolt = is_wild && self.was_wild[i];
            let is_locked = i == 1 && value.abs() >= self.lock - sensor.noise() && expected.value.abs() > value.abs();
            self.was_wild[i] = is_wild;
            for (index, hypothesis) in self.bank.iter_mut().enumerate() {
                let axis = &mut hypothesis.axes[i];
                if is_jolt || (is_locked && !is_wild) {
                    axis.0.set(VALUE, Estimate::new(value, sensor.noise()));
                    axis.0.set(EFFORT, Estimate::new(0.0, 0.1 * self.priors[i].limit));
                } else if !is_wild {
                    let (innovation, variance) = axis.update(&self.priors[i], value, sensor.noise(), may_be_held);
                    let surprise = (innovation * innovation / (TAILS * variance)).ln_1p();
                    hypothesis.log_likelihood -= (variance.ln() + (TAILS + 1.0) * surprise) / 2.0;
                    if index == self.best {
                        self.sensors[i].record(innovation, variance);
                    }
                }
            }
        }
        self.rank();
    }

    fn rank(&mut self) {
        let likelihood = |index: usize| self.bank[index].log_likelihood;
        self.best =
            (0..DELAYS).fold(self.best, |best, index| if likelihood(index) > likelihood(best) { index } else { best });
        let top = likelihood(self.best);
        self.bank.iter_mut().for_each(|each| each.log_likelihood = (each.log_likelihood - top).max(-HOPELESS));
    }

    /// The values and efforts of the drive and the steering, now that the likeliest filters have them.
    pub fn states(&self) -> [[f64; 2]; 2] {
        self.best().axes.each_ref().map(|axis| [axis.0.mean[VALUE], axis.0.mean[EFFORT]])
    }

    /// Such states after the time `from` one moment `to` another, under the commands that have been given.
    pub fn after(&self, [drive, steer]: [[f64; 2]; 2], [from, to]: [f64; 2], facing: Vec2) -> [[f64; 2]; 2] {
        let Hypothesis { delay, axes, .. } = self.best();
        let (command, exposure) = (self.commanded.rate(from - delay, to - delay), self.exposure(facing, drive[0]));
        let mut turned = axes[1].after(steer, command.steer, &exposure, to - from);
        if turned[0].abs() > self.lock.max(steer[0].abs()) {
            turned = [self.lock.max(steer[0].abs()).copysign(turned[0]), 0.0];
        }
        [axes[0].after(drive, command.drive, &exposure, to - from), turned]
    }
}
