//! The steering function: rough guesses at a way between two states, blind to obstacles.

mod boundary;
mod draw;
mod estimate;
mod function;
mod ramps;
mod words;

pub use boundary::BoundaryState;
pub use draw::{MOST_STEPS, Steering};
pub use estimate::Estimator;
pub use function::{Guess, SHORTLIST};
pub use ramps::{Segments, as_smoothed, smooth};
pub use words::{Segment, follow};
