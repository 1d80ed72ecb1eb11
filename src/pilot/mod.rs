//! A whole job: plan, track, plan again, and learn the vehicle meanwhile.

mod clock;
mod desk;
mod driver;
mod gearbox;
mod governor;
mod job;
mod mission;
mod options;
#[expect(clippy::module_inception, reason = "the type is named for its folder")]
mod pilot;
mod route;
mod scene;
mod status;

pub use options::PilotOptions;
pub use pilot::Pilot;
pub use status::{PilotControl, PilotStatus};
