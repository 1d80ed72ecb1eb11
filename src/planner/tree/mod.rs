//! The trees, and the ways in which they grow.

mod backing;
mod extension;
mod grow;
mod nodes;
mod pursue;
mod shunt;

pub use grow::Grower;
pub use nodes::Tree;
pub use pursue::Pursuit;
pub use shunt::Shunter;
