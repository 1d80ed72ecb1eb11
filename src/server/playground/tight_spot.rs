//! Where a plan has its least distance, which the page cannot work out for itself on a grid.

use serde::{Deserialize, Serialize};

use crate::deadline::Deadline;
use crate::error::Result;
use crate::files::tight_spot::tight_spot;
use crate::scenario::{Plan, Scenario, json};
use crate::server::grids::Grids;
use crate::verify::verify;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    scenario: Scenario,
    plan: Plan,
}

#[derive(Serialize)]
pub struct TightSpot {
    /// None if the plan is roomy, or not admissible.
    point: Option<[f64; 2]>,
}

pub fn answer(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<TightSpot> {
    let Request { scenario, plan } = json::from_slice(body)?;
    let scenario = grids.prepared(scenario, clock);
    let deadline = scenario.options.deadline(clock)?;
    let problem = scenario.to_problem(&deadline)?;
    let is_admissible = verify(&problem, &plan.trajectory, &plan.commands, &deadline)?.admissible;
    let origin = problem.datum.origin;
    let point = is_admissible.then(|| tight_spot(&problem.rig, &problem.world, origin, &plan, &deadline)).flatten();
    Ok(TightSpot { point: point.map(|point| (point + origin).into()) })
}
