//! Random problems that are solvable by construction.

mod clutter;
mod draw;
mod fleets;
mod hard;
mod jobs;
mod sites;
mod traffic;

pub use clutter::{car_problem, rig_problem};
pub use fleets::fleet_problem;
pub use hard::hard_problem;
pub use jobs::{job_problem, machine_problem};
pub use sites::site_problem;
pub use traffic::{busy_problem, lane_problem};
