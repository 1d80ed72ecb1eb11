//! The work of the routes about fleets.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::grids::Grids;
use super::measures;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::fleet::{plan_fleet_since, verify_fleet_since};
use crate::scenario::{Fleet, FleetPlan, json};
use crate::simulate::{FleetSimulation, SimulationOptions, simulate_fleet_since};
use crate::verify::Verdict;

/// An answer, from this planner or another, and the fleet that it is meant for.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FleetVerification {
    scenario: Fleet,
    plan: FleetPlan,
}

/// A fleet, and how to simulate its drives.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FleetSimulationRequest {
    scenario: Fleet,
    /// The answer to drive. Without one, the fleet is planned first, within half its time limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    plan: Option<FleetPlan>,
    #[serde(default)]
    simulation: SimulationOptions,
}

fn prepared(mut fleet: Fleet, clock: &Deadline, grids: &Grids) -> Fleet {
    grids.recall(&mut fleet.world, &fleet.options, clock);
    fleet
}

fn planned(fleet: &Fleet, clock: &Deadline) -> Result<FleetPlan> {
    plan_fleet_since(fleet, clock, &|_| ()).inspect(measures::count_fleet)
}

pub fn plan(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<FleetPlan> {
    planned(&prepared(Fleet::from_json(body)?, clock, grids), clock)
}

pub fn verify(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<Verdict> {
    let FleetVerification { scenario, plan } = json::from_slice(body)?;
    verify_fleet_since(&prepared(scenario, clock, grids), &plan, clock).map_err(within_scenario)
}

pub fn simulate(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<FleetSimulation> {
    let FleetSimulationRequest { scenario, plan, simulation } = json::from_slice(body)?;
    let fleet = prepared(scenario, clock, grids);
    let first = || planned(&fleet, &fleet.options.deadline(clock)?.limited_to(fleet.options.time_limit / 2.0));
    let answer = plan.map_or_else(first, Ok);
    answer.and_then(|answer| simulate_fleet_since(&fleet, &answer, &simulation, clock)).map_err(within_scenario)
}

/// Points an error into the request's `scenario`, unless it is about its `plan` or its `simulation`.
pub fn within_scenario(error: Error) -> Error {
    match error.pointer.as_deref() {
        Some(pointer) if pointer.starts_with("/plan") || pointer.starts_with("/simulation") => error,
        _ => error.within("/scenario"),
    }
}
