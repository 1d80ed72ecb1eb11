//! Changing a trajectory, through the public API, for every vehicle.

mod applications;
#[cfg(feature = "cli")]
mod command;
mod corrections;
mod drive;
mod durations;
mod foreign;
mod machines;
mod real_input;
mod refusals;
mod rules;
mod support;
mod traffic;
mod typed;
