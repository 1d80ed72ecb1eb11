//! A vehicle's `calibration`: how the real one differs from its numbers.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check::{self, MAGNITUDE};
use crate::error::{Error, Result};
use crate::limits;

/// The longest delay or latency, in seconds.
pub const LONGEST_DELAY: f64 = 1.0;
/// The longest lag, in seconds.
pub const LONGEST_LAG: f64 = 2.0;

/// A number that was measured.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Estimate {
    /// The likeliest value.
    pub value: f64,
    /// Its standard deviation. The default is 0: known.
    #[serde(default)]
    pub deviation: f64,
}

impl Estimate {
    /// An estimate, from its fields.
    pub const fn new(value: f64, deviation: f64) -> Self {
        Self { value, deviation }
    }
}

/// Declares a struct of optional estimates, with each one's range and unit.
macro_rules! estimates {
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $field:ident: $range:expr, $unit:literal;)* } $($rest:tt)*) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$about])* #[serde(skip_serializing_if = "Option::is_none")] pub $field: Option<Estimate>,)*
            $($rest)*
        }

        impl $name {
            fn entries(&self) -> impl Iterator<Item = Entry> {
                [$(Entry { name: stringify!($field).into(), estimate: self.$field, range: $range, unit: $unit }),*]
                    .into_iter()
            }
        }
    };
}

estimates! {
    /// What has been learnt of a vehicle. What is left out is not known.
    Calibration {
        /// Seconds until a command begins to take effect.
        delay: 0.0..=LONGEST_DELAY, "s";
        /// Seconds by which a measured pose is older than the speed and steering that come with it.
        latency: -LONGEST_DELAY..=LONGEST_DELAY, "s";
        /// The same of the hitch angles.
        hitch_latency: -LONGEST_DELAY..=LONGEST_DELAY, "s";
        /// The time constant with which the acceleration follows its command, in seconds.
        drive_lag: 0.0..=LONGEST_LAG, "s";
        /// The same of the steering rate.
        steer_lag: 0.0..=LONGEST_LAG, "s";
        /// The acceleration that is delivered, over that commanded.
        drive_gain: 0.1..=10.0, "";
        /// The rate of the measured steering, over that commanded.
        steer_rate_gain: 0.1..=10.0, "";
        /// The wheels' true angle is this times the measured one, plus `steer_offset`.
        steer_gain: 0.5..=2.0, "";
        /// Radians. A differential drive turns by as many for each radius of its body that it drives.
        steer_offset: -0.25..=0.25, "rad";
        /// Radians of free play between the measured steering and the wheels, to each side.
        backlash: 0.0..=0.25, "rad";
        /// Radians of steering that the tyres' slip takes, for each m/s² of lateral acceleration.
        understeer: -1.0..=1.0, "rad s²/m";
        /// The measured heading minus the true one, in radians.
        heading_offset: -0.25..=0.25, "rad";
        /// The measured speed, over the true one.
        odometry_scale: 0.5..=2.0, "";
        /// How much rolling slows the vehicle, in metres a second squared.
        resistance: -1e6..=1e6, "m/s²";
        /// The pull of the ground along +x, in metres a second squared. It belongs to the place, and is not loaded.
        slope_x: -1e6..=1e6, "m/s²";
        /// The same along +y.
        slope_y: -1e6..=1e6, "m/s²";
    }
    /// One for each trailer, or none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trailers: Vec<TrailerCalibration>,
}

estimates! {
    /// What has been learnt of one trailer. Plans are made for this `length` and `hitch_offset`.
    TrailerCalibration {
        /// The length with which it tracks, in metres. Its body stays where it is.
        length: MAGNITUDE, "m";
        /// The same of the distance from the towing body's axle to the hitch.
        hitch_offset: -MAGNITUDE.end()..=*MAGNITUDE.end(), "m";
        /// The measured hitch angle minus the true one, in radians.
        angle_offset: -0.25..=0.25, "rad";
    }
}

/// One field of a calibration.
pub(crate) struct Entry {
    /// Its pointer, without the first slash.
    pub name: String,
    pub estimate: Option<Estimate>,
    range: RangeInclusive<f64>,
    pub unit: &'static str,
}

impl Calibration {
    /// The fields that could be learnt and are left out, as in `delay` or `trailers/0/length`.
    pub fn unknown(&self) -> Vec<String> {
        let is_needed = |entry: &Entry| entry.name != "hitch_latency" || !self.trailers.is_empty();
        let learnt =
            Self { trailers: self.trailers.iter().take(limits::REVERSIBLE).cloned().collect(), ..self.clone() };
        learnt
            .all_entries()
            .filter(|entry| entry.estimate.is_none() && is_needed(entry))
            .map(|entry| entry.name)
            .collect()
    }

    /// The trailers' fields too.
    pub(crate) fn all_entries(&self) -> impl Iterator<Item = Entry> {
        let of_trailers = self.trailers.iter().enumerate().flat_map(|(i, trailer)| {
            trailer.entries().map(move |entry| Entry { name: format!("trailers/{i}/{}", entry.name), ..entry })
        });
        self.entries().chain(of_trailers)
    }

    pub(crate) fn check(&self, trailers: usize) -> Result<()> {
        if ![0, trailers].contains(&self.trailers.len()) {
            let detail = format!("give one entry for each trailer, {trailers} in all, not {}", self.trailers.len());
            return Err(Error::invalid("/trailers", detail));
        }
        self.all_entries().try_for_each(|Entry { name, estimate, range, unit }| {
            let Some(Estimate { value, deviation }) = estimate else { return Ok(()) };
            check::within(format_args!("/{name}/value"), value, range, unit)?;
            check::within(format_args!("/{name}/deviation"), deviation, 0.0..=1e6, unit).map(drop)
        })
    }
}
