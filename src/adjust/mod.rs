//! Changing a trajectory instead of planning it anew, for cars, wheeled robots and underwater vehicles.
//!
//! ```
//! use kinoweld::adjust::{CorrectRequest, correct};
//!
//! let request = CorrectRequest::from_json(r#"{
//!     "vehicle": {"model": "unicycle"},
//!     "trajectory": [
//!         {"t": 0, "x": 0, "y": 0, "heading": 0, "speed": 1},
//!         {"t": 10, "x": 8.414710, "y": 4.596977, "heading": 1, "speed": 1}
//!     ],
//!     "target": {"x": 9, "y": 6}
//! }"#)?;
//! let answer = correct(&request)?;
//! let end = answer.trajectory.last().unwrap();
//! assert!((end.x - 9.0).hypot(end.y - 6.0) < 1e-9);
//! assert_eq!(answer.deformations.len(), 1);
//! # Ok::<(), kinoweld::Error>(())
//! ```

mod answer;
mod correct;
mod fallback;
mod feedback;
mod finish;
mod gap_fill;
mod judge;
mod recipe;
mod region;
mod repair;
mod report;
mod request;
mod sample;
mod setting;
mod smooth;
mod target;
#[cfg(test)]
mod tests;
mod vehicle;

pub use crate::affine::Method;
use crate::deadline::Deadline;
use crate::error::Result;
pub use crate::vehicle::RobotModel;
pub use answer::{Adjusted, AppliedMap, Solver};
pub(crate) use request::Request;
pub use request::{CorrectRequest, FeedbackRequest, GapFillRequest, RepairRequest, Via};
pub use sample::{Control, Sample};
pub use target::Target;
pub use vehicle::{AnyVehicle, Robot, RobotLimits};

/// Moves the end of a trajectory to a target, exactly.
///
/// # Errors
/// `invalid_request`, naming the sample, if the vehicle cannot have driven the trajectory;
/// `not_correctable`, with the reason, if no change keeps the limits and clears the world.
pub fn correct(request: &CorrectRequest) -> Result<Adjusted> {
    request.answer(&Deadline::start())
}

/// Joins two trajectories by deforming the first. The second stays as it is.
///
/// # Errors
/// As [`correct`].
pub fn gap_fill(request: &GapFillRequest) -> Result<Adjusted> {
    request.answer(&Deadline::start())
}

/// Steers a trajectory through given poses and round new obstacles, to its own final state.
///
/// # Errors
/// As [`correct`]; `time_limit_reached` if a car's trajectory had to be planned anew and was not in time.
pub fn repair(request: &RepairRequest) -> Result<Adjusted> {
    request.answer(&Deadline::start())
}

/// Leads a vehicle from a measured state to its trajectory's final state.
///
/// # Errors
/// As [`correct`].
pub fn feedback(request: &FeedbackRequest) -> Result<Adjusted> {
    request.answer(&Deadline::start())
}
