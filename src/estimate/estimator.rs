//! The two filters together, and what they say of the moment at which a new command takes effect.

use super::actuators::Actuators;
use super::axis::GAIN;
use super::history::{History, steps};
use super::pose::{LENGTHS, LONGEST_STEP, ODOMETRY_SCALE, PoseFilter, Reckoning};
use crate::geometry::Vec2;
use crate::limits::{REVERSIBLE, TRAILERS};
use crate::vehicle::{Axes, Configuration, Gear, Hold, Reach, Rig};

/// Poses that keep being wild for so many seconds are right: the vehicle has been moved, or found anew.
const RELOCATION: f64 = 0.25;

/// What the sensors read at one time.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub t: f64,
    /// With the measured steering.
    pub config: Configuration,
    pub speed: f64,
}

/// The vehicle at the moment when the next command takes effect, in true units.
#[derive(Clone, Copy, Debug)]
pub struct Belief {
    /// With the wheels' true angle.
    pub config: Configuration,
    pub speed: f64,
    /// The acceleration and the wheels' rate.
    pub rates: Axes,
    pub lags: Axes,
    pub delay: f64,
    pub reach: Reach,
}

impl Belief {
    /// The speed and steering that would be settled at if nothing more were commanded than balances the pull.
    pub fn settled(&self) -> Axes {
        Axes {
            drive: self.speed + self.lags.drive * self.rates.drive,
            steer: self.config.steer + self.lags.steer * self.rates.steer,
        }
    }

    /// The configuration that goes with the settled speed: one lag of the drive further on.
    pub fn ahead(&self, rig: &Rig) -> Configuration {
        let steer = self.config.steer + self.lags.drive.min(self.lags.steer) * self.rates.steer;
        let steer = steer.clamp(self.reach.locks[0], self.reach.locks[1]);
        rig.hold(&self.config, Hold::even(self.speed, steer, self.lags.drive))
    }
}

/// What has been learnt that matters to a plan.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// Each trailer's hitch offset and length.
    pub trailers: [[f64; 2]; TRAILERS],
    /// The standard deviation of each length.
    pub doubts: [f64; REVERSIBLE],
    /// The wheels' true angle and rate that can be had either way, and the drive and the brakes on an average heading.
    pub steer: f64,
    pub steer_rate: f64,
    pub accel: f64,
    pub brake: f64,
    pub lags: Axes,
}

impl Model {
    /// Whether a plan for the one is a poor plan for the other. Tuned.
    pub fn differs_from(&self, other: &Self, rig: &Rig) -> bool {
        let is_off = |a: f64, b: f64, share: f64| (a / b - 1.0).abs() > share;
        let lengths = self.trailers.iter().zip(other.trailers).map(|(a, b)| (a[0] - b[0]).abs() + (a[1] - b[1]).abs());
        lengths.zip(other.doubts).any(|(change, doubt)| change > 0.03 * rig.width() + 2.0 * doubt)
            || is_off(self.steer, other.steer, 0.03)
            || is_off(self.steer_rate, other.steer_rate, 0.1)
            || is_off(self.accel, other.accel, 0.15)
            || is_off(self.brake, other.brake, 0.15)
            || (self.lags.steer - other.lags.steer).abs() > 0.1
    }
}

#[derive(Debug)]
pub struct Estimator {
    pub(super) actuators: Actuators,
    pub(super) pose: PoseFilter,
    /// The speed and steering as the actuators' filter had them.
    odometry: History,
    last: Option<Measurement>,
    /// When the last pose was read that was believed.
    believed: f64,
    /// Since when all poses have been wild.
    doubted: Option<f64>,
    is_interrupted: bool,
    /// If not, the speed and steering are taken as they are measured.
    pub(super) knows_commands: bool,
}

impl Estimator {
    /// `rig` is the vehicle as it is stated, and `lag` a guess at both of its lags.
    pub fn new(rig: &Rig, lag: f64) -> Self {
        let (actuators, pose) = (Actuators::new(rig, lag), PoseFilter::new(rig));
        Self {
            actuators,
            pose,
            odometry: History::new(),
            last: None,
            believed: 0.0,
            doubted: None,
            is_interrupted: false,
            knows_commands: true,
        }
    }

    /// The equations of motion as they are estimated. The bodies are as stated.
    pub fn rig(&self) -> &Rig {
        self.pose.rig()
    }

    /// Says that the vehicle may have been moved, or left alone for a while, before the next measurement.
    pub fn interrupt(&mut self) {
        self.is_interrupted = true;
    }

    /// Forgets the slope, which a vehicle that is held fast has been taken to be on.
    pub fn forget_slope(&mut self) {
        self.actuators.forget_slope();
    }

    /// When the vehicle was last seen; none before the first measurement.
    pub fn last_seen(&self) -> Option<f64> {
        self.last.map(|_| self.believed)
    }

    /// The speed below which the vehicle cannot be told from one at rest.
    pub fn speed_noise(&self) -> f64 {
        self.actuators.speed_noise()
    }

    /// Notes that a command has been held since the last call, until `t`.
    pub fn hold(&mut self, command: Axes, t: f64) {
        self.actuators.hold(command, t);
    }

    pub(super) fn commanded_until(&self) -> f64 {
        self.actuators.commanded_until()
    }

    /// Takes in a measurement, unless it is no newer than the last. Returns whether its pose was wild.
    pub fn measure(&mut self, measurement: &Measurement) -> bool {
        let Measurement { t, ref config, speed } = *measurement;
        let measured = Axes { drive: speed, steer: config.steer };
        let Some(last) = self.last else {
            self.restart(measurement);
            return false;
        };
        if t <= self.actuators.time {
            return false;
        }
        if self.knows_commands {
            self.coast(t);
        } else {
            self.actuators.restart(t, measured);
        }
        if self.is_interrupted {
            if self.pose.is_wild(t, config) || self.actuators.is_jolted(measured, t - last.t) {
                self.restart(measurement);
            } else {
                self.relocate(measurement);
            }
            return false;
        }
        if self.knows_commands {
            self.actuators.update(measured, t - last.t);
        }
        self.note_odometry();
        self.pose.predict(t, &self.odometry);
        self.last = Some(*measurement);

        // A localiser that is slower than the loop repeats itself.
        let Axes { drive, steer } = self.odometry.at(self.pose.time);
        let is_moving = self.rig().pace(drive, steer) > 5.0 * self.speed_noise();
        if is_moving && config.frame == last.config.frame {
            return false;
        }
        let is_wild = self.pose.is_wild(t, config);
        if !is_wild {
            self.pose.update(t, config);
            (self.believed, self.doubted) = (t, None);
        } else if t - *self.doubted.get_or_insert(t) >= RELOCATION {
            self.relocate(measurement);
        }
        is_wild
    }

    /// Forgets the state, the slope and the commands under way.
    fn restart(&mut self, measurement: &Measurement) {
        self.actuators.restart(measurement.t, Axes { drive: measurement.speed, steer: measurement.config.steer });
        self.odometry.clear();
        self.relocate(measurement);
    }

    /// Takes a pose as it is.
    fn relocate(&mut self, measurement: &Measurement) {
        self.note_odometry();
        self.pose.restart(measurement.t, &measurement.config, &self.odometry);
        (self.last, self.believed, self.doubted, self.is_interrupted) =
            (Some(*measurement), measurement.t, None, false);
    }

    /// Runs on without a measurement, so that a later step has less to catch up with.
    pub fn reckon_until(&mut self, t: f64) {
        if t > self.actuators.time {
            self.coast(t);
            self.note_odometry();
            self.pose.predict(t, &self.odometry);
        }
    }

    /// Runs the actuators on to `t`, and notes the odometry on the way there.
    fn coast(&mut self, t: f64) {
        let (Reckoning { config, measured, .. }, rig) = (self.pose.reckoning(), self.pose.rig());
        let (on_path, pace) = rig.to_path(&config, measured.drive, Gear::Forward);
        let turning = rig.place(&on_path).map(|body| body.turn.abs()).fold(0.0, f64::max) * pace.abs();
        let facing = config.frame.direction;
        for [from, to] in steps(self.actuators.time, t, 2.0 * LONGEST_STEP) {
            if from > self.odometry.latest() {
                self.note_odometry();
            }
            self.actuators.predict(to, facing, turning);
        }
    }

    fn note_odometry(&mut self) {
        let [[drive, _], [steer, _]] = self.actuators.states();
        self.odometry.push(self.actuators.time, Axes { drive, steer });
    }

    /// The vehicle at the moment when a command that is given at `t` takes effect.
    pub fn belief(&self, t: f64) -> Belief {
        let (actuators, best) = (&self.actuators, self.actuators.best());
        let mut vehicle = self.pose.reckoning();
        for [from, to] in steps(self.pose.time, actuators.time, LONGEST_STEP) {
            vehicle = self.pose.reckon(&vehicle, self.odometry.at(to), to - from);
        }
        let mut states = actuators.states();
        for [from, to] in steps(actuators.time, t + best.delay, LONGEST_STEP) {
            states = actuators.after(states, [from, to], vehicle.config.frame.direction);
            vehicle = self.pose.reckon(&vehicle, Axes { drive: states[0][0], steer: states[1][0] }, to - from);
        }
        let (Reckoning { config, .. }, [[speed, drive], [_, steer]]) = (vehicle, states);
        let (scale, linkage) = (self.scale(), self.pose.linkage(speed));
        let pull = best.axes[0].pull(&actuators.exposure(config.frame.direction, speed)) / scale;
        let gains = Axes { drive: best.axes[0].0.mean[GAIN] / scale, steer: best.axes[1].0.mean[GAIN] * linkage.gain };
        Belief {
            config,
            speed: speed / scale,
            rates: Axes { drive: gains.drive * drive + pull, steer: gains.steer * steer },
            lags: Axes { drive: best.axes[0].lag().value, steer: best.axes[1].lag().value },
            delay: best.delay,
            reach: Reach {
                gains,
                pull,
                brakes: best.axes[0].brakes(self.rig().limits.brake, scale),
                locks: self.locks(speed),
            },
        }
    }

    /// The least and the most true steering. A differential drive keeps its limit both as measured and in truth.
    fn locks(&self, speed: f64) -> [f64; 2] {
        let (rig, linkage) = (self.rig(), self.pose.linkage(speed));
        let most = if rig.is_differential { rig.limits.steer } else { f64::INFINITY };
        [-1.0, 1.0].map(|side| linkage.wheels(side * rig.limits.steer, side).clamp(-most, most))
    }

    pub(super) fn scale(&self) -> f64 {
        self.pose.kalman.mean[ODOMETRY_SCALE]
    }

    /// The pull of the ground.
    fn slope(&self) -> Vec2 {
        self.actuators.best().axes[0].slope() / self.scale()
    }

    pub fn model(&self) -> Model {
        let (Rig { limits, trailers, .. }, [drive, steer]) = (self.rig(), &self.actuators.best().axes);
        let (linkage, [right, left]) = (self.pose.linkage(0.0), self.locks(0.0));
        let had =
            |most: f64| (most * drive.0.mean[GAIN] / self.scale() - 0.5 * self.slope().norm()).clamp(0.1 * most, most);
        Model {
            trailers: std::array::from_fn(|i| {
                trailers.get(i).map_or([0.0; 2], |each| [each.hitch_offset, each.length])
            }),
            doubts: std::array::from_fn(|i| self.pose.kalman.get(LENGTHS + i).deviation),
            steer: left.min(-right),
            steer_rate: limits.steer_rate * linkage.gain * steer.0.mean[GAIN],
            accel: had(limits.accel),
            brake: had(limits.brake),
            lags: Axes { drive: drive.lag().value, steer: steer.lag().value },
        }
    }
}
