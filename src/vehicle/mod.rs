//! Vehicles: their bodies, limits and equations of motion.

mod axes;
mod body;
mod car;
mod configuration;
mod differential;
pub mod fields;
mod kinematics;
mod model;
mod motion;
mod omnidirectional;
mod rig;
mod steered;
mod tangent;
mod towing;
mod twist;
mod two_steered;
mod underwater;
mod unicycle;

pub use axes::{Axes, Brakes, Reach};
pub use body::Body;
pub use configuration::{Configuration, Placement, Twist};
pub use fields::{Bounds, Fields, Inputs, field};
pub use kinematics::{Attitude, Class, Knot, Layout};
pub use model::{Model, Parameters, RobotModel};
pub use motion::{Pace, Span};
pub use rig::{Gear, Hitches, Limits, Rig, Trailer, hitches};
pub use tangent::{Motion, Tangent};
pub use twist::Hold;
