//! `kinoweld._native`: the library's calls, for the Python files beside it to dress up.
//!
//! Answers with points in them pass through `json!`, since `pythonize` would make a tuple of each.

mod cancel;
mod convert;
mod drawing;
mod files;
mod fleet;
mod pilot;
mod plan;
mod requests;
mod tracker;
mod world;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::cancel::CancellationToken;
    #[pymodule_export]
    use crate::drawing::Drawing;
    #[pymodule_export]
    use crate::files::{
        read_calibrated, read_document, read_keepout_mask, read_poses, read_scenario, read_speed_mask, read_tracks,
        read_vehicle,
    };
    #[pymodule_export]
    use crate::fleet::{Coordinator, FleetPlan, plan_fleet, simulate_fleet, verify_fleet};
    #[pymodule_export]
    use crate::pilot::Pilot;
    #[pymodule_export]
    use crate::plan::Plan;
    #[pymodule_export]
    use crate::requests::{change, plan, simulate, verify};
    #[pymodule_export]
    use crate::tracker::Tracker;
    #[pymodule_export]
    use crate::world::World;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
