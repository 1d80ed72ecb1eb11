//! Vehicles: their bodies, limits and equations of motion.

mod body;
mod motion;
mod posture;
mod rig;

pub use body::Body;
pub use motion::{Pace, Span};
pub use posture::{Hitches, Placement, Placements, Posture};
pub use rig::{Gear, Limits, Rig, Trailer};
