//! Every integration test, as one binary: each further binary would compile the shared generic code again.
//!
//! `cargo test --test all planning::` runs one folder.

mod adjust;
#[cfg(feature = "cli")]
mod cli;
mod fleet;
mod input;
mod layers;
mod pilot;
mod planning;
#[cfg(all(feature = "cli", unix))]
mod playground;
mod saved;
#[cfg(all(feature = "cli", unix))]
mod service;
mod tracking;
