//! Changing a trajectory, through the public API, for every vehicle.

mod applications;
mod corrections;
mod drive;
mod foreign;
mod refusals;
mod support;
