//! Following a plan: the tracking controller, and a simulated vehicle to try it on.

mod drive;
mod observer;
mod options;
mod plant;
mod reference;
mod regulator;
mod simulation;
mod tempo;
mod tracker;

pub use drive::DriveTrace;
pub use options::SimulationOptions;
pub use simulation::{Simulation, Spread, simulate};
#[cfg(feature = "cli")]
pub(crate) use simulation::{plan_to_simulate, simulate_since};
pub use tracker::{Control, Tracker, TrackingStatus};
