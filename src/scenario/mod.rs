//! Our own request and answer types, their JSON, and their validation into what the planner works on.
//!
//! The library, the service and the command line all go through these. Other programs' formats are in `files`.

pub mod check;
pub mod grid;
pub mod json;
mod obstacle;
pub mod picture;
mod plan;
pub mod presets;
pub mod request;
mod shared;
pub mod vehicle;
pub mod world;

pub use grid::{Grid, Unknown};
pub use obstacle::Obstacle;
pub use plan::{Blend, Deformation, GapSize, Join, Plan, Stats, Summary};
pub use request::{Goal, Options, Scenario, Start};
pub use vehicle::{Body, Limits, Trailer, Vehicle};
pub use world::{Bounds, World};
