//! The requests. Each comes as its JSON, and a `world` that takes the place of the one in there.

use std::sync::Arc;

use kinoweld::adjust::{self, CorrectRequest, FeedbackRequest, GapFillRequest, RepairRequest};
use kinoweld::bindings::Scene;
use kinoweld::{Scenario, SimulationOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pythonize::pythonize;
use serde_json::json;

use crate::cancel::{CancellationToken, run};
use crate::convert::parse;
use crate::drawing::Drawing;
use crate::plan::Plan;
use crate::world::World;

pub fn scenario(fields: &Bound<PyAny>, world: Option<&World>) -> PyResult<Scenario> {
    let mut scenario: Scenario = parse(fields, "")?;
    scenario.world = world.map_or(scenario.world, |world| world.0.clone());
    Ok(scenario)
}

fn scene(scenario: Scenario) -> Scene {
    Scene {
        title: scenario.name.clone(),
        vehicle: scenario.vehicle.clone(),
        world: scenario.world.clone(),
        job: Some(scenario),
    }
}

#[pyfunction]
pub fn plan(
    fields: &Bound<PyAny>,
    world: Option<&World>,
    cancel: Option<&CancellationToken>,
) -> PyResult<(Plan, Drawing)> {
    let scenario = scenario(fields, world)?;
    let plan = Arc::new(run(fields.py(), cancel, || kinoweld::plan(&scenario))?);
    Ok((Plan(Arc::clone(&plan)), Drawing::of_plan(scene(scenario), plan, None)))
}

#[pyfunction]
pub fn verify<'py>(
    fields: &Bound<'py, PyAny>,
    world: Option<&World>,
    plan: &Plan,
    cancel: Option<&CancellationToken>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, scenario) = (fields.py(), scenario(fields, world)?);
    Ok(pythonize(py, &run(py, cancel, || kinoweld::verify(&scenario, &plan.0))?)?)
}

#[pyfunction]
pub fn simulate<'py>(
    fields: &Bound<'py, PyAny>,
    world: Option<&World>,
    plan: &Plan,
    settings: &Bound<PyAny>,
    cancel: Option<&CancellationToken>,
) -> PyResult<(Bound<'py, PyAny>, Drawing)> {
    let (py, scenario) = (fields.py(), scenario(fields, world)?);
    let settings: SimulationOptions = parse(settings, "/simulation")?;
    let simulation = run(py, cancel, || kinoweld::simulate(&scenario, &plan.0, &settings))?;
    let report = pythonize(py, &json!(simulation))?;
    Ok((report, Drawing::of_plan(scene(scenario), Arc::clone(&plan.0), Some(simulation))))
}

/// Carries out the correction of this `name`. Only a car's answer can be drawn.
#[pyfunction]
pub fn change<'py>(
    name: &str,
    fields: &Bound<'py, PyAny>,
    world: Option<&World>,
    cancel: Option<&CancellationToken>,
) -> PyResult<(Bound<'py, PyAny>, Option<Drawing>)> {
    // The four requests have these fields in common, but no public trait.
    macro_rules! carry_out {
        ($request:ty, $function:path) => {{
            let mut request: $request = parse(fields, "")?;
            request.world = world.map_or(request.world, |world| world.0.clone());
            (run(fields.py(), cancel, || $function(&request))?, request.name, request.vehicle, request.world)
        }};
    }
    let (answer, title, vehicle, world) = match name {
        "correct" => carry_out!(CorrectRequest, adjust::correct),
        "gap_fill" => carry_out!(GapFillRequest, adjust::gap_fill),
        "repair" => carry_out!(RepairRequest, adjust::repair),
        "feedback" => carry_out!(FeedbackRequest, adjust::feedback),
        _ => return Err(PyValueError::new_err(format!("there is no correction `{name}`"))),
    };
    let drawing = match (vehicle.to_vehicle(), answer.to_any_plan()) {
        (Some(vehicle), Some(plan)) => {
            Some(Drawing::of_plan(Scene { title, vehicle, world, job: None }, plan.into(), None))
        }
        _ => None,
    };
    Ok((pythonize(fields.py(), &answer)?, drawing))
}
