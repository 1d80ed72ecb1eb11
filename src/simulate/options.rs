//! What a user can set of a simulation.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::limits;
use crate::scenario::{LONGEST_DELAY, LONGEST_LAG, check};
use crate::track::LONGEST_PERIOD;

/// How many drives to simulate, and what is imperfect about the vehicle.
///
/// Each noise, offset, error and scatter is the standard deviation of a normal distribution that is clipped at twice that.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulationOptions {
    /// How many drives to make.
    pub drives: usize,
    /// One seed gives one set of drives. The default is the scenario's `options.seed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// Seconds between two steps of the controller.
    pub period: f64,
    /// The time constant with which acceleration and steering rate follow their commands, in seconds.
    pub lag: f64,
    /// The lag that the controller is told, in seconds. The default is `lag`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stated_lag: Option<f64>,
    /// Of each measured x and y, in metres. The default is 0.005 widths of the car.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position_noise: Option<f64>,
    /// Of each measured heading and hitch angle, in radians.
    pub angle_noise: f64,
    /// Of each measured speed, in metres a second.
    pub speed_noise: f64,
    /// Of each measured steering angle, in radians.
    pub steer_noise: f64,
    /// Of the wheels' true angle from the measured one, in radians. It lasts for a drive.
    pub steer_offset: f64,
    /// Of the start's x and y, in metres. The default is 0.015 widths of the car.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position_scatter: Option<f64>,
    /// Of the start's heading and hitch angles, in radians.
    pub angle_scatter: f64,
    /// How many drives to return for drawing. Those that fail are preferred.
    pub traces: usize,
    /// Whether a pilot drives the whole job, in place of the tracker on the one plan. Such a drive takes far longer.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub pilot: bool,
    /// Each of the flaws below that is not given has this times its usual size, from 0 to 4.
    #[serde(skip_serializing_if = "is_zero")]
    pub flaws: f64,
    /// Seconds until a command begins to take effect. Usually 0.2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<f64>,
    /// Seconds by which a measured pose is old. Usually 0.1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latency: Option<f64>,
    /// Seconds that are added to the steering's lag. Usually 0.15.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extra_steer_lag: Option<f64>,
    /// Radians of free play in the steering, to each side. Usually 0.01.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backlash: Option<f64>,
    /// The share of the commanded acceleration that is missing. Usually 0.15.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive_loss: Option<f64>,
    /// The ground's rise over its run, in a random direction. Usually 0.02, or a fifth of the brakes if that is less.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slope: Option<f64>,
    /// Of the share by which the wheels turn more than is measured. Usually 0.035.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steer_gain_error: Option<f64>,
    /// Of the share by which each trailer tracks longer than is stated. Usually 0.04.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trailer_length_error: Option<f64>,
    /// Of the share by which the measured speed is out. Usually 0.025.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub odometry_error: Option<f64>,
    /// Of the measured heading's lasting error, in radians. Usually 0.007.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading_offset: Option<f64>,
    /// Of each hitch sensor's lasting error, in radians. Usually 0.015.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hitch_angle_offset: Option<f64>,
    /// How often each member of a fleet stalls in a drive, on average. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stalls: Option<f64>,
    /// The most seconds that a stall lasts. The default is 30.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longest_stall: Option<f64>,
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

impl Default for SimulationOptions {
    fn default() -> Self {
        Self {
            drives: 100,
            seed: None,
            period: 0.05,
            lag: 0.15,
            stated_lag: None,
            position_noise: None,
            angle_noise: 0.003,
            speed_noise: 0.0,
            steer_noise: 0.0,
            steer_offset: 0.005,
            position_scatter: None,
            angle_scatter: 0.005,
            traces: 20,
            pilot: false,
            flaws: 0.0,
            delay: None,
            latency: None,
            extra_steer_lag: None,
            backlash: None,
            drive_loss: None,
            slope: None,
            steer_gain_error: None,
            trailer_length_error: None,
            odometry_error: None,
            heading_offset: None,
            hitch_angle_offset: None,
            stalls: None,
            longest_stall: None,
        }
    }
}

impl SimulationOptions {
    pub(crate) fn check(&self) -> Result<()> {
        check::count("/simulation/drives", self.drives, limits::DRIVES, "drives")?;
        check::count("/simulation/traces", self.traces, limits::TRACES, "traces")?;
        let ranges = [
            ("drives", Some(self.drives as f64), 1.0..=limits::DRIVES as f64, ""),
            ("period", Some(self.period), 1e-3..=LONGEST_PERIOD, "s"),
            ("lag", Some(self.lag), 0.0..=LONGEST_LAG, "s"),
            ("stated_lag", self.stated_lag, 0.0..=LONGEST_LAG, "s"),
            ("position_noise", self.position_noise, 0.0..=10.0, "m"),
            ("angle_noise", Some(self.angle_noise), 0.0..=0.25, "rad"),
            ("speed_noise", Some(self.speed_noise), 0.0..=10.0, "m/s"),
            ("steer_noise", Some(self.steer_noise), 0.0..=0.25, "rad"),
            ("steer_offset", Some(self.steer_offset), 0.0..=0.25, "rad"),
            ("position_scatter", self.position_scatter, 0.0..=10.0, "m"),
            ("angle_scatter", Some(self.angle_scatter), 0.0..=0.25, "rad"),
            ("flaws", Some(self.flaws), 0.0..=4.0, ""),
            ("delay", self.delay, 0.0..=LONGEST_DELAY, "s"),
            ("latency", self.latency, 0.0..=LONGEST_DELAY, "s"),
            ("extra_steer_lag", self.extra_steer_lag, 0.0..=LONGEST_LAG, "s"),
            ("backlash", self.backlash, 0.0..=0.25, "rad"),
            ("drive_loss", self.drive_loss, 0.0..=0.9, ""),
            ("slope", self.slope, 0.0..=1.0, ""),
            ("steer_gain_error", self.steer_gain_error, 0.0..=0.2, ""),
            ("trailer_length_error", self.trailer_length_error, 0.0..=0.2, ""),
            ("odometry_error", self.odometry_error, 0.0..=0.2, ""),
            ("heading_offset", self.heading_offset, 0.0..=0.25, "rad"),
            ("hitch_angle_offset", self.hitch_angle_offset, 0.0..=0.25, "rad"),
            ("stalls", self.stalls, 0.0..=100.0, ""),
            ("longest_stall", self.longest_stall, 0.0..=3600.0, "s"),
        ];
        ranges.into_iter().try_for_each(|(name, value, range, unit)| {
            value
                .map_or(Ok(()), |value| check::within(format_args!("/simulation/{name}"), value, range, unit).map(drop))
        })
    }

    pub(super) fn position_noise(&self, width: f64) -> f64 {
        self.position_noise.unwrap_or(0.005 * width)
    }

    pub(super) fn position_scatter(&self, width: f64) -> f64 {
        self.position_scatter.unwrap_or(0.015 * width)
    }
}
