//! A simulated vehicle with flaws, to try plans, the tracker and the pilot on.

mod controller;
mod drive;
mod flaws;
mod fleet;
mod options;
mod plant;
mod simulation;

pub use drive::DriveTrace;
#[cfg(feature = "cli")]
pub(crate) use fleet::simulate_fleet_since;
pub use fleet::{FleetSimulation, simulate_fleet};
pub use options::SimulationOptions;
pub use simulation::{Simulation, Spread, simulate};
#[cfg(feature = "cli")]
pub(crate) use simulation::{plan_to_simulate, simulate_since};
