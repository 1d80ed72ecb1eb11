//! What a pilot is told beside its vehicle.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::scenario::{LONGEST_DELAY, LONGEST_LAG, check};

/// First guesses at the actuators, and where to plan. A vehicle's `calibration` goes before the guesses.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PilotOptions {
    /// The time constant with which acceleration and steering rate follow their commands, in seconds. The default is 0.15.
    pub lag: f64,
    /// Seconds until a command begins to take effect, if that is known.
    pub delay: Option<f64>,
    /// Whether a step waits for each plan, so that a simulation repeats exactly. The default is to plan on a thread.
    pub blocking: bool,
}

impl Default for PilotOptions {
    fn default() -> Self {
        Self { lag: 0.15, delay: None, blocking: false }
    }
}

impl PilotOptions {
    pub(super) fn check(&self) -> Result<()> {
        check::within("/lag", self.lag, 0.0..=LONGEST_LAG, "s")?;
        check::within("/delay", self.delay.unwrap_or_default(), 0.0..=LONGEST_DELAY, "s").map(drop)
    }
}
