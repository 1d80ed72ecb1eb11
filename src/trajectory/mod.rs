//! Paths and trajectories: their timing, their sampling, and fitting one to given samples.

mod arrival;
mod bend;
mod fit;
mod interpolant;
mod jerk;
mod join;
pub mod knots;
mod noise;
mod pacing;
mod path;
mod profile;
mod retime;
mod sample;
mod smooth;
mod span_limits;
mod state;
mod timed_path;
mod veer;
mod wheeled;
mod written;

pub use arrival::{Arrival, PoseGoal, align_attitude};
pub use bend::{BENDS, Flexure, bend, bend_onto, redrive};
pub use fit::{Resolution, fit};
pub use join::{Gap, Seam, Sheared};
pub use pacing::Pacing;
pub use path::{Path, Run};
pub use profile::Profile;
pub use retime::{Zoned, rescale, retime};
pub use sample::{Solution, sample};
pub use smooth::Smoothing;
pub use state::{Command, Datum, Held, Rows, State, Timed, Trajectory, is_zero};
pub use timed_path::TimedPath;
