//! Following a plan: keeping one's place in it, the speed, and the steering by a regulator or by predictive control.

mod follower;
mod lateral;
mod observer;
mod predictive;
mod reference;
mod regulator;
mod tempo;
mod tracker;

pub(crate) use follower::{Follower, limit, stable_gain, standstill};
pub(crate) use observer::wheels;
pub(crate) use predictive::Predictor;
pub(crate) use reference::{Deviation, Reference};
pub(crate) use regulator::CostsToGo;
pub use tracker::{Control, Tracker, TrackingStatus};
pub(crate) use tracker::{LONGEST_PERIOD, USUAL_PERIOD};
