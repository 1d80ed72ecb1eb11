//! Many vehicles in one world, over the planner for one.
//!
//! Each member is planned alone, and then placed among those before it, which are things that move to it. One that
//! cannot be placed takes the place of those in its way. Small groups are then planned again to lower the flowtime.
//! Last, the order in which the plans use the ground is written down as rules.

mod board;
mod braking;
mod claim;
mod coordinator;
mod ends;
mod ghost;
mod improve;
mod order;
mod place;
mod previous;
mod priorities;
mod requests;
mod roster;

pub use coordinator::Coordinator;
pub use requests::{plan_fleet, verify_fleet};
#[cfg(feature = "cli")]
pub(crate) use requests::{plan_fleet_since, verify_fleet_since};
#[cfg(feature = "cli")]
pub(crate) use roster::Progress;
