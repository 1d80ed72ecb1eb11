//! A quadratic program in stages, solved by an interior-point method over a Riccati recursion.
//!
//! Time is linear in the number of stages, and the recursion's feedback keeps it well conditioned where the model is
//! unstable, as it is with a trailer in reverse. Every inequality is elastic: it may be broken at a price, so a
//! program always has a solution.
//!
//! The solver is compiled for several sets of vector instructions, and picks one when it runs. Every sum is taken in
//! one order and none is fused with a product, so all of them give the same bits.

mod block;
mod riccati;
mod rows;
mod solver;
mod warm;

pub use block::{Block, Penalty, Row};
#[cfg(test)]
pub use solver::Report;
pub use solver::{Program, Settings};
pub use warm::WarmStart;
