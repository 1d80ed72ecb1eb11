//! The pilot, through the library's public API, on a vehicle of the tests' own.

pub mod drive;
mod faults;
mod jobs;
mod learning;
mod random;
mod rules;
mod traffic;
