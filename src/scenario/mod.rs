//! Scenarios and plans as users write and read them.

pub mod check;
pub mod grid;
pub mod json;
mod obstacle;
pub mod picture;
mod plan;
pub mod presets;
pub mod request;
pub mod vehicle;
pub mod world;

pub use plan::{Blend, Deformation, GapSize, Join, Plan, Stats, Summary};
pub use request::{Goal, Options, Scenario, Start};
