//! The trees, and the ways in which they grow.

mod backing;
mod beam;
mod brake;
mod extension;
mod grow;
mod lattice;
mod nodes;
mod pursue;
mod roam;
mod shunt;
mod trail;
mod view;

pub use brake::brake;
pub use grow::Grower;
pub use lattice::Lattice;
pub use nodes::{Root, Tree};
pub use pursue::Pursuit;
pub use roam::Roamer;
pub use shunt::Shunter;
