//! Between the filters' states and a [`Calibration`].

use super::actuators::DELAY_SPREAD;
use super::axis::{GAIN, LAG_SPREAD, LOADS};
use super::estimator::Estimator;
use super::pose::{self, ANGLE_OFFSETS, HITCH_OFFSETS, LENGTHS};
use crate::limits::REVERSIBLE;
use crate::scenario::{Calibration, Estimate, TrailerCalibration};

/// A parameter has been shown once its deviation is below this share of the prior one.
const SHOWN: f64 = 0.5;

fn scaled(estimate: Estimate, factor: f64) -> Estimate {
    Estimate::new(estimate.value * factor, estimate.deviation * factor)
}

/// The fields that are states of the pose's filter.
fn of_pose(calibration: &mut Calibration) -> impl Iterator<Item = (usize, &mut Option<Estimate>)> {
    let of_car = [
        (pose::LATENCY, &mut calibration.latency),
        (pose::HITCH_LATENCY, &mut calibration.hitch_latency),
        (pose::HEADING_OFFSET, &mut calibration.heading_offset),
        (pose::ODOMETRY_SCALE, &mut calibration.odometry_scale),
        (pose::STEER_GAIN, &mut calibration.steer_gain),
        (pose::STEER_OFFSET, &mut calibration.steer_offset),
        (pose::BACKLASH, &mut calibration.backlash),
        (pose::UNDERSTEER, &mut calibration.understeer),
    ];
    let of_trailers = calibration.trailers.iter_mut().enumerate().take(REVERSIBLE).flat_map(|(i, trailer)| {
        let TrailerCalibration { length, hitch_offset, angle_offset } = trailer;
        [(LENGTHS + i, length), (HITCH_OFFSETS + i, hitch_offset), (ANGLE_OFFSETS + i, angle_offset)]
    });
    of_car.into_iter().chain(of_trailers)
}

impl Estimator {
    /// The parameters that the driving so far has shown.
    pub fn calibration(&self) -> Calibration {
        let shown = |estimate: Estimate, prior: f64| (estimate.deviation < SHOWN * prior).then_some(estimate);
        let ([drive, steer], priors) = (&self.actuators.best().axes, &self.actuators.priors);
        // The drive's filter works in the odometry's units.
        let of_drive = |index, prior| shown(drive.0.get(index), prior).map(|found| scaled(found, 1.0 / self.scale()));
        let [drive_lag, steer_lag] = [drive.lag(), steer.lag()].map(|lag| shown(lag, LAG_SPREAD * lag.value));
        let [slope_x, slope_y, resistance] = [0, 1, 2].map(|i| of_drive(LOADS + i, priors[0].loads[i]));
        let mut calibration = Calibration {
            delay: shown(self.actuators.delay(), DELAY_SPREAD),
            drive_lag,
            steer_lag,
            drive_gain: of_drive(GAIN, priors[0].gain),
            steer_rate_gain: shown(steer.0.get(GAIN), priors[1].gain),
            resistance,
            slope_x,
            slope_y,
            trailers: vec![TrailerCalibration::default(); self.rig().trailers.len()],
            ..Calibration::default()
        };
        for (index, field) in of_pose(&mut calibration) {
            *field = shown(self.pose.kalman.get(index), self.pose.priors[index].deviation);
        }
        calibration
    }

    /// The name of a parameter that is as far from its prior as is ever believed, or nearly.
    pub(super) fn incredible(&self) -> Option<String> {
        let mut doubtful = Calibration {
            trailers: vec![TrailerCalibration::default(); self.rig().trailers.len()],
            ..Calibration::default()
        };
        for (index, field) in of_pose(&mut doubtful).filter(|(index, _)| *index > pose::HITCH_LATENCY) {
            let (prior, found) = (self.pose.priors[index], self.pose.kalman.get(index));
            *field =
                Some(found).filter(|_| (found.value - prior.value).abs() > 0.95 * pose::CREDIBLE * prior.deviation);
        }
        doubtful.all_entries().find(|entry| entry.estimate.is_some()).map(|entry| entry.name)
    }

    /// Takes over each parameter that is given, but for the slope.
    pub fn load(&mut self, calibration: &Calibration) {
        for (index, field) in of_pose(&mut calibration.clone()) {
            let widest = self.pose.priors[index].deviation;
            field.inspect(|given| self.pose.set(index, Estimate::new(given.value, given.deviation.min(widest))));
        }
        calibration.delay.inspect(|&delay| self.actuators.set_delay(delay));
        let scale = self.scale();
        for hypothesis in &mut self.actuators.bank {
            let [drive, steer] = &mut hypothesis.axes;
            calibration.drive_lag.inspect(|&lag| drive.set_lag(lag));
            calibration.steer_lag.inspect(|&lag| steer.set_lag(lag));
            calibration.drive_gain.inspect(|&gain| drive.0.set(GAIN, scaled(gain, scale)));
            calibration.steer_rate_gain.inspect(|&gain| steer.0.set(GAIN, gain));
            calibration.resistance.inspect(|&resistance| drive.0.set(LOADS + 2, scaled(resistance, scale)));
        }
    }

    /// Forgets one trailer, where the next one hangs on it, and how well the drive copes with the load.
    pub fn forget_trailer(&mut self, index: usize) {
        let states = [(LENGTHS, index), (HITCH_OFFSETS, index), (ANGLE_OFFSETS, index), (HITCH_OFFSETS, index + 1)];
        for (run, trailer) in states.into_iter().filter(|state| state.1 < REVERSIBLE) {
            self.pose.set(run + trailer, self.pose.priors[run + trailer]);
        }
        let spread = self.actuators.priors[0].gain;
        self.actuators.bank.iter_mut().for_each(|each| each.axes[0].0.blur(GAIN, spread * spread, spread));
        self.interrupt();
    }

    /// From 0 to 1: how much is left of the prior doubt, of the actuators and steering, and of the trailers.
    pub fn doubts(&self) -> [f64; 2] {
        let left = |index: usize| self.pose.kalman.get(index).deviation / self.pose.priors[index].deviation;
        let steering = self.actuators.best().axes[1].lag();
        let of_car =
            [self.actuators.delay().deviation / DELAY_SPREAD, steering.deviation / steering.value / LAG_SPREAD];
        let of_trailers = (0..self.rig().steered_trailers()).flat_map(|i| [left(LENGTHS + i), left(ANGLE_OFFSETS + i)]);
        [of_car[0].max(of_car[1].min(left(pose::STEER_GAIN))), of_trailers.fold(0.0, f64::max)]
            .map(|doubt| doubt.min(1.0))
    }
}
