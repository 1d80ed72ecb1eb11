//! Exact kinodynamic motion planning for cars, differential drives and their trailers.
//!
//! ```
//! use kinoweld::{Goal, Obstacle, Scenario, Start, Vehicle, World};
//!
//! let yard = World::from_bounds([-10.0, -10.0], [30.0, 20.0]).with_obstacles([Obstacle::circle([8.0, 2.0], 1.0)]);
//! let scenario = Scenario::new(Vehicle::preset("car")?, yard, Start::new(0.0, 0.0, 0.0), Goal::new(15.0, 6.0, 1.0));
//! let plan = kinoweld::plan(&scenario)?;
//! assert!(kinoweld::verify(&scenario, &plan)?.admissible);
//! println!("{:.1} s, {} cusps", plan.summary.duration, plan.summary.cusps);
//! # Ok::<(), kinoweld::Error>(())
//! ```
//!
//! [`Scenario::from_json`] reads what the service reads. [`World::prepare`] indexes a map once for many plans, and a
//! [`CancellationToken`] stops planning from another thread. Units are metres, seconds and radians.

pub mod adjust;
mod affine;
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod deadline;
mod error;
mod estimate;
#[cfg(feature = "files")]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "some words and readers serve only the command"))]
mod files;
mod fleet;
mod geometry;
mod limits;
mod optimise;
mod order;
mod pilot;
mod planner;
mod problem;
mod requests;
mod scenario;
#[cfg(feature = "cli")]
mod server;
mod simulate;
mod track;
mod trajectory;
mod vehicle;
mod verify;
mod world;

pub use deadline::CancellationToken;
pub use error::{Error, ErrorCode};
pub use estimate::calibrate;
pub use fleet::{Coordinator, plan_fleet, verify_fleet};
pub use pilot::{Pilot, PilotControl, PilotOptions, PilotStatus};
pub use problem::{Effort, Style, Tolerance};
pub use requests::{plan, verify};
pub use scenario::{
    Blend, Body, Bounds, Calibration, Deformation, Estimate, Fleet, FleetPlan, FleetSummary, GapSize, Goal, Grid, Join,
    Limits, Member, MovingBody, MovingObstacle, Obstacle, Options, Plan, Scenario, Start, Stats, Summary, TrackPoint,
    Trailer, TrailerCalibration, Unknown, Vehicle, ViaPoint, Waypoint, World, Zone,
};
pub use simulate::{DriveTrace, FleetSimulation, Simulation, SimulationOptions, Spread, simulate, simulate_fleet};
pub use track::{Control, Tracker, TrackingStatus};
pub use trajectory::{Command, State};
pub use vehicle::Gear;
pub use verify::{Promise, Rule, Verdict, Violation};
