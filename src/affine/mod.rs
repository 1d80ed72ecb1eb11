//! Affine trajectory correction, after Quang-Cuong Pham, "Affine trajectory correction for
//! nonholonomic mobile robots".

mod bend;
mod blend;
mod choice;
mod deform;
mod gap_fill;
mod hitches;
mod pose;
mod shears;
mod stub;
#[cfg(test)]
mod tests;
mod warp;

pub use bend::{Bend, Give, least_bend};
pub use blend::{SpeedBlend, ease};
pub use choice::spread_over;
pub use deform::{KnotShear, deform};
pub use gap_fill::GapFill;
pub use hitches::{newton_step as hitch_step, worst_miss};
pub use pose::three_shears;
pub use shears::{heading_shear, one_shear, two_shears};
pub use stub::{Ramp, Stub};
pub use warp::{Line, Vec3, Warp, one_warp, two_warps};
