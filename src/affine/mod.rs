//! Affine trajectory correction, after Quang-Cuong Pham, "Affine trajectory correction for
//! nonholonomic mobile robots".

mod choice;
mod deform;
mod gap_fill;
mod hitches;
mod pose;
mod stub;
#[cfg(test)]
mod tests;

pub use gap_fill::GapFill;
pub use hitches::worst_miss;
pub use stub::{Ramp, Stub};
