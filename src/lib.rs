//! Exact kinodynamic motion planning for cars and cars with trailers.
//!
//! ```
//! let scenario = kinoweld::Scenario::from_json(r#"{
//!     "vehicle": {
//!         "wheelbase": 2.7,
//!         "body": {"front": 3.6, "rear": 0.9, "width": 1.8},
//!         "limits": {"speed": 3, "accel": 1, "steer": 0.6, "steer_rate": 0.6}
//!     },
//!     "world": {"bounds": {"min": [-10, -10], "max": [30, 20]}},
//!     "start": {"x": 0, "y": 0, "heading": 0},
//!     "goal": {"x": 15, "y": 6, "heading": 1}
//! }"#)?;
//! let plan = kinoweld::plan(&scenario)?;
//! assert!(kinoweld::verify(&scenario, &plan)?.admissible);
//! println!("{:.1} s, {} cusps", plan.summary.duration, plan.summary.cusps);
//! # Ok::<(), kinoweld::Error>(())
//! ```

pub mod adjust;
mod affine;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod deadline;
mod error;
#[cfg(feature = "cli")]
mod files;
mod geometry;
mod limits;
mod optimise;
mod planner;
mod problem;
mod requests;
mod scenario;
#[cfg(feature = "cli")]
mod server;
mod trajectory;
mod vehicle;
mod verify;
mod world;

pub use error::{Error, ErrorCode};
pub use problem::{Effort, Style, Tolerance};
pub use requests::{plan, verify};
pub use scenario::{Blend, Deformation, GapSize, Goal, Join, Options, Plan, Scenario, Start, Stats, Summary};
pub use trajectory::{Command, State};
pub use verify::{Promise, Verdict, Violation};
