//! Joining two states exactly: guess a way, grow both sides, and fill the gap affinely.

mod bridge;
mod scout;
mod sides;

pub use bridge::{Blame, Joiner, Tally, Terms};
