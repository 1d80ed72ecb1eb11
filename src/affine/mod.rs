//! Affine trajectory correction, after Quang-Cuong Pham, "Affine trajectory correction for
//! nonholonomic mobile robots".

mod blend;
mod choice;
mod corrections;
mod corrector;
mod crossing;
mod deform;
mod deformed;
mod gap_fill;
mod hitches;
mod pose;
mod shears;
mod side;
mod stub;
#[cfg(test)]
pub mod tests;
mod towing;
mod warp;

pub use corrections::{Choice, Method};
pub use corrector::Corrector;
pub use crossing::{Crossing, gap_ahead, time_to_turn_back};
pub use deform::Flaw;
pub use deformed::Deformed;
pub use gap_fill::GapFill;
pub use hitches::{MET, worst_residual};
pub use stub::{Grower, Ramp};
pub use towing::close_hitches;
pub use warp::Warp;
