//! Our own request and answer types, their JSON, and their validation into what the planner works on.
//!
//! The library, the service and the command line all go through these. Other programs' formats are in `files`.

mod calibration;
pub mod check;
mod clearing;
mod ends;
#[cfg(feature = "files")]
pub mod examples;
mod fleet;
pub mod grid;
pub mod json;
#[cfg(feature = "cli")]
pub mod layout;
mod measured;
pub mod moving;
mod obstacle;
mod options;
pub mod picture;
mod plan;
pub mod presets;
mod previous;
pub mod request;
mod shared;
pub mod vehicle;
pub mod via;
pub mod world;
mod zone;

pub use calibration::{Calibration, Estimate, LONGEST_DELAY, LONGEST_LAG, TrailerCalibration};
pub(crate) use ends::check_tolerance;
pub use ends::{Goal, Start};
pub use fleet::{Fleet, FleetPlan, FleetSummary, Member};
pub use grid::{Grid, Unknown};
pub use measured::{check_state, is_sane};
pub use moving::{MovingBody, MovingObstacle, TrackPoint};
pub use obstacle::Obstacle;
pub use options::Options;
pub use plan::{Blend, Deformation, GapSize, Join, Plan, Stats, Summary};
pub use previous::Waypoint;
pub use request::Scenario;
pub(crate) use vehicle::FORWARD_ONLY;
pub use vehicle::{Body, Limits, Trailer, Vehicle};
pub use via::ViaPoint;
pub use world::{Bounds, World};
pub use zone::Zone;
