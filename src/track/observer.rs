//! What the tracker believes about the vehicle: its pose, its steering offset, its actuators and the slope.

use nalgebra::{Matrix4, Vector4};

use super::reference::Deviation;
use crate::geometry::{lerp, wrap};
use crate::vehicle::{Axes, Brakes, Configuration, Hold, Reach, Rig};

/// Seconds over which measured poses are averaged, with the model carrying them forward. Tuned.
const SMOOTHING: f64 = 0.3;
/// Wheelbases of driving over which a steering offset is learnt. Tuned.
const LEARNING: f64 = 1.0;
/// Seconds over which the pull of a slope is learnt. Tuned.
const SLOPE_TIME: f64 = 0.6;
/// The largest steering offset that is believed, in radians.
const LARGEST_OFFSET: f64 = 0.1;
/// A measurement this far from its prediction, in widths or radians, is a jump and is taken as it is.
const JUMP: f64 = 0.25;
/// After more seconds than this without a measurement, the model's prediction is worthless.
const LONGEST_GAP: f64 = 1.0;

#[derive(Clone, Debug)]
pub struct Observer {
    /// The pose, with the wheels' true angle.
    pub config: Configuration,
    /// Speed and steering as last measured.
    pub measured: Axes,
    /// The acceleration and steering rate that the commands so far have built up.
    pub rates: Axes,
    /// The acceleration that no command explains.
    pub pull: f64,
    /// The wheels' true angle minus the measured one.
    pub steer_offset: f64,
    /// Measurements since the last jump. The first few are averaged evenly.
    samples: f64,
}

impl Observer {
    pub fn new(config: &Configuration, speed: f64, rates: Axes) -> Self {
        Self {
            config: *config,
            measured: Axes { drive: speed, steer: config.steer },
            rates,
            pull: 0.0,
            steer_offset: 0.0,
            samples: 1.0,
        }
    }

    /// Lets a `command` act for `time` seconds, at the end of which `speed` is measured. Call it before [`Self::update`].
    pub fn actuate(&mut self, rig: &Rig, command: Axes, lag: f64, time: f64, speed: f64) {
        let rates = self.rates.following(command, Axes::both(lag), time);
        let expected =
            self.measured.drive + (command.drive + self.pull) * time + lag * (self.rates.drive - rates.drive);
        if time <= LONGEST_GAP {
            let (most, slow) = (rig.limits.accel.max(rig.limits.brake), SLOPE_TIME.max(3.0 * lag).max(2.0 * time));
            self.pull = (self.pull + (speed - expected) / slow).clamp(-most, most);
        }
        self.rates = rates;
    }

    /// Takes in a measurement made `time` seconds after the last.
    pub fn update(&mut self, rig: &Rig, time: f64, seen: &Configuration, speed: f64) {
        let steer = self.wheels(rig, seen.steer, speed);
        let predicted = rig.hold(&self.config, Hold { speeds: [self.measured.drive, speed], steer, duration: time });
        let surprise = Deviation::between(rig, &predicted, seen);
        let is_smooth = time <= LONGEST_GAP && surprise.position <= JUMP * rig.width() && surprise.angle <= JUMP;
        self.measured = Axes { drive: speed, steer: seen.steer };
        if !is_smooth {
            (self.config, self.samples) = (rig.steered(seen, predicted.steer), 1.0);
            return;
        }
        self.samples += 1.0;
        let steady = 1.0 - (-time / SMOOTHING).exp();
        let share = steady.max(1.0 / self.samples);
        let unforeseen = wrap(seen.heading - predicted.heading);

        // A heading that keeps being corrected one way shows the offset. At speed, learning it over
        // a few smoothing times keeps the two estimates from ringing.
        let stretch = (LEARNING * rig.wheelbase).max(3.0 * SMOOTHING * speed.abs());
        let direction = (speed * SMOOTHING / (0.05 * stretch)).clamp(-1.0, 1.0);
        let bending = rig.turning(1.0, steer)[2] * rig.skew(1.0, 1.0);
        let learnt = direction * steady * unforeseen / (stretch * bending);
        self.steer_offset = (self.steer_offset + learnt).clamp(-LARGEST_OFFSET, LARGEST_OFFSET);

        self.config = rig.configuration(
            predicted.frame.position.lerp(&seen.frame.position, share),
            predicted.heading + share * unforeseen,
            self.wheels(rig, seen.steer, speed),
            std::array::from_fn(|i| lerp(predicted.hitches[i], seen.hitches[i], share)),
        );
    }

    /// The speed and measured steering that would be settled at if nothing more were commanded than balances the pull.
    ///
    /// Under a first-order lag, these two follow the commands with no lag at all.
    pub fn settled(&self, lag: f64) -> Axes {
        Axes {
            drive: self.measured.drive + lag * (self.rates.drive + self.pull),
            steer: self.measured.steer + lag * self.rates.steer,
        }
    }

    pub fn reach(&self, rig: &Rig) -> Reach {
        let (pull, lock) = (self.pull, rig.limits.steer);
        let slope = pull * self.config.frame.direction;
        let brakes =
            Brakes { mean: Vector4::new(rig.limits.brake, slope.x, slope.y, 0.0), covariance: Matrix4::zeros() };
        Reach { gains: Axes::both(1.0), pull, locks: [-lock, lock], brakes }
    }

    /// The configuration that goes with [`Self::settled`]: one lag further on.
    pub fn ahead(&self, rig: &Rig, lag: f64) -> Configuration {
        let speed = self.measured.drive;
        rig.hold(&self.config, Hold::even(speed, self.wheels(rig, self.settled(lag).steer, speed), lag))
    }

    /// The true steering, from the measured one.
    fn wheels(&self, rig: &Rig, measured: f64, speed: f64) -> f64 {
        rig.sane_steering(measured + rig.skew(self.steer_offset, speed))
    }
}
