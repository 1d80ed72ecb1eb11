//! Estimating a vehicle's state, and how it differs from its model, from its commands and measurements.
//!
//! Two extended Kalman filters have the parameters as states. One explains the measured speed and steering by the
//! commands, once for each possible delay. The other explains the measured poses by that speed and steering.

mod actuators;
mod axis;
mod calibrate;
mod estimator;
mod history;
mod kalman;
mod parameters;
mod pose;
mod sensor;

pub use calibrate::calibrate;
pub use estimator::{Belief, Estimator, Measurement, Model};
