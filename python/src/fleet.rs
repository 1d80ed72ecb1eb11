//! Fleets, their answers, and the coordinator.

use std::sync::Arc;

use kinoweld::{Fleet, SimulationOptions};
use pyo3::prelude::*;
use pythonize::pythonize;

use crate::cancel::{CancellationToken, run};
use crate::convert::{parse, raise};
use crate::drawing::{Drawing, Subject};
use crate::plan::Plan;
use crate::world::World;

#[pyclass(frozen, module = "kinoweld._native")]
pub struct FleetPlan(Arc<kinoweld::FleetPlan>);

#[pymethods]
impl FleetPlan {
    #[new]
    fn new(fields: &Bound<PyAny>) -> PyResult<Self> {
        parse(fields, "/plan").map(Arc::new).map(Self)
    }

    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &*self.0)?)
    }

    fn plans(&self) -> Vec<Plan> {
        self.0.plans.iter().map(|plan| Plan(Arc::new(plan.clone()))).collect()
    }

    /// The JSON without the plans.
    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &(self.0.summary, self.0.stats, &self.0.order))?)
    }
}

fn fleet(fields: &Bound<PyAny>, world: Option<&World>) -> PyResult<Fleet> {
    let mut fleet: Fleet = parse(fields, "")?;
    fleet.world = world.map_or(fleet.world, |world| world.0.clone());
    Ok(fleet)
}

#[pyfunction]
pub fn plan_fleet(
    fields: &Bound<PyAny>,
    world: Option<&World>,
    cancel: Option<&CancellationToken>,
) -> PyResult<(FleetPlan, Drawing)> {
    let fleet = fleet(fields, world)?;
    let answer = Arc::new(run(fields.py(), cancel, || kinoweld::plan_fleet(&fleet))?);
    Ok((FleetPlan(answer.clone()), Drawing(Subject::Fleet(Box::new(fleet), answer))))
}

#[pyfunction]
pub fn verify_fleet<'py>(
    fields: &Bound<'py, PyAny>,
    world: Option<&World>,
    plan: &FleetPlan,
    cancel: Option<&CancellationToken>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, fleet) = (fields.py(), fleet(fields, world)?);
    Ok(pythonize(py, &run(py, cancel, || kinoweld::verify_fleet(&fleet, &plan.0))?)?)
}

#[pyfunction]
pub fn simulate_fleet<'py>(
    fields: &Bound<'py, PyAny>,
    world: Option<&World>,
    plan: &FleetPlan,
    settings: &Bound<PyAny>,
    cancel: Option<&CancellationToken>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, fleet, settings): (_, _, SimulationOptions) =
        (fields.py(), fleet(fields, world)?, parse(settings, "/simulation")?);
    Ok(pythonize(py, &run(py, cancel, || kinoweld::simulate_fleet(&fleet, &plan.0, &settings))?)?)
}

#[pyclass(module = "kinoweld._native")]
pub struct Coordinator(kinoweld::Coordinator);

#[pymethods]
impl Coordinator {
    #[new]
    fn new(plan: &FleetPlan) -> PyResult<Self> {
        kinoweld::Coordinator::new(&plan.0).map(Self).map_err(raise)
    }

    fn report(&mut self, member: &Bound<PyAny>, reached: &Bound<PyAny>) -> PyResult<()> {
        self.0.report(parse(member, "/member")?, parse(reached, "/reached")?).map_err(raise)
    }

    fn hold<'py>(&mut self, member: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(member.py(), &self.0.hold(parse(member, "/member")?).map_err(raise)?)?)
    }
}
