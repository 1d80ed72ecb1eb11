//! The `target` of a correction.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::problem::Tolerance;

/// The state to end in, with the fields of a sample. Of those left out, `heading`, `pitch` and
/// `hitch_angles` are free, and the others stay as they were.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Target {
    /// Metres.
    pub x: Option<f64>,
    /// Metres.
    pub y: Option<f64>,
    /// Metres.
    pub z: Option<f64>,
    /// Radians counter-clockwise from +x.
    pub heading: Option<f64>,
    /// Metres a second; negative in reverse.
    pub speed: Option<f64>,
    /// Radians to the left.
    pub steer: Option<f64>,
    /// Radians to the left.
    pub rear_steer: Option<f64>,
    /// Metres a second to the left.
    pub side_speed: Option<f64>,
    /// Radians a second.
    pub turn_rate: Option<f64>,
    /// Radians.
    pub roll: Option<f64>,
    /// Radians, positive towards lower `z`.
    pub pitch: Option<f64>,
    /// Radians, for each trailer.
    pub hitch_angles: Option<Vec<f64>>,
    /// How far from this state the answer may end. It is moved no further than it must be.
    pub tolerance: Tolerance,
}
