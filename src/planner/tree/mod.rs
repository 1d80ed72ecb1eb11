//! The trees, and the ways in which they grow.

mod backing;
mod brake;
mod extension;
mod grow;
mod nodes;
mod pursue;
mod shunt;

pub use brake::brake;
pub use grow::Grower;
pub use nodes::Tree;
pub use pursue::Pursuit;
pub use shunt::Shunter;
