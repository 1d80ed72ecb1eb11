//! Vehicles: their bodies, limits and equations of motion.

mod body;
mod configuration;
mod differential;
pub mod model;
mod motion;
mod omnidirectional;
mod rig;
mod steered;
mod two_steered;
mod underwater;
mod unicycle;

pub use body::Body;
pub use configuration::{Configuration, Placement, Placements};
pub use differential::Differential;
pub use motion::{Pace, Span};
pub use omnidirectional::Omnidirectional;
pub use rig::{Gear, Hitches, Limits, Rig, Trailer};
pub use steered::Steered;
pub use two_steered::TwoSteered;
pub use underwater::Underwater;
pub use unicycle::Unicycle;
