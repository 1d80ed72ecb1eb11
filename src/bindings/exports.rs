//! The files that the command line writes, for the Python package.

use crate::deadline::Deadline;
use crate::error::Result;
pub use crate::files::export::Export;
use crate::files::svg::Drawing;
use crate::scenario::request::Site;
use crate::scenario::{Fleet, FleetPlan, Plan, Scenario, Vehicle, World};
use crate::simulate::Simulation;

/// A file of an answer that was made for this fleet.
pub fn export_fleet(fleet: &Fleet, answer: &FleetPlan, export: Export) -> Result<Vec<u8>> {
    export.of_fleet(fleet, &fleet.to_sites(&Deadline::start())?, answer)
}

/// What a plan is drawn in.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The drawing's heading.
    pub title: Option<String>,
    /// What drives the plan.
    pub vehicle: Vehicle,
    /// Where it does so.
    pub world: World,
    /// The scenario that it was planned for, if any, whose goals and via points are drawn too.
    pub job: Option<Scenario>,
}

impl Scene {
    /// A file of a plan that was made in this scene, or the drawing of its `simulation`.
    pub fn export(&self, plan: &Plan, simulation: Option<&Simulation>, export: Export) -> Result<Vec<u8>> {
        let near = plan.trajectory.first().map_or([0.0; 2], |first| [first.x, first.y]);
        let site = &Site::new(&self.vehicle, &self.world, near, &Deadline::start())?;
        let drawing = Drawing { title: self.title.as_deref(), site, plan, simulation, plots: true, animated: false };
        export.of_plan(drawing, self.job.as_ref())
    }
}
