//! The unknowns of one stage: its command, then the state that it begins in.
//!
//! A command is a change of speed, a change of steering and a duration, in which the limits on acceleration and
//! steering rate are linear.

use nalgebra::SVector;

use crate::limits;
use crate::problem::Problem;
use crate::vehicle::Configuration;

pub const SPEED_CHANGE: usize = 0;
pub const STEER_CHANGE: usize = 1;
pub const DURATION: usize = 2;
/// How many variables the command has, and so where the state begins.
pub const COMMANDS: usize = 3;
pub const X: usize = 3;
pub const Y: usize = 4;
pub const HEADING: usize = 5;
pub const STEER: usize = 6;
pub const SPEED: usize = 7;
pub const HITCHES: usize = 8;

/// The variable that holds the time, where there is traffic: the one after the hitches. The longest train has none to
/// spare, and keeps clear by its timing alone.
pub fn clock(problem: &Problem) -> Option<usize> {
    let trailers = problem.rig.trailers.len();
    (problem.has_traffic() && trailers < limits::TRAILERS).then_some(HITCHES + trailers)
}

/// A number for each variable; zero for the hitches that a rig lacks. `W` is a whole number of vector registers.
pub type Vector<const W: usize> = SVector<f64, W>;

/// The sum of these multiples of single variables.
#[inline(always)]
pub fn sparse<const N: usize, const W: usize>(entries: [(usize, f64); N]) -> Vector<W> {
    let mut vector = Vector::zeros();
    entries.into_iter().for_each(|(variable, entry)| vector[variable] += entry);
    vector
}

/// What of a configuration is integrated: all but its steering.
pub fn integrated<const W: usize>(config: &Configuration) -> Vector<W> {
    let mut state: Vector<W> =
        sparse([(X, config.frame.position.x), (Y, config.frame.position.y), (HEADING, config.heading)]);
    state.as_mut_slice()[HITCHES..].copy_from_slice(&config.hitches[..W - HITCHES]);
    state
}
