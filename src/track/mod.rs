//! Following a plan: keeping one's place in it, the speed, and the steering by a regulator or by predictive control.

mod commands;
mod follower;
mod lateral;
mod observer;
mod predictive;
mod reference;
mod regulator;
mod stop_line;
mod tempo;
mod tracker;

pub(crate) use commands::{Settled, closing, limit, stable_gain};
pub(crate) use follower::{Follower, standstill};
pub(crate) use predictive::Predictor;
pub(crate) use reference::{Deviation, Reference};
pub(crate) use regulator::CostsToGo;
pub use tracker::{Control, Tracker, TrackingStatus};
pub(crate) use tracker::{LONGEST_PERIOD, USUAL_PERIOD};
