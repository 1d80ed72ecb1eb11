//! Paths, the fastest speeds along them, and their sampling into states and commands.

mod join;
mod path;
mod profile;
mod sample;
mod state;

pub use join::{Gap, Seam, Sheared};
pub use path::{Path, Run};
pub use profile::Profile;
pub use sample::{Solution, sample};
pub use state::{Command, Datum, State, Trajectory};
