//! The tracking controller.

use kinoweld::{Vehicle, bindings};
use pyo3::prelude::*;
use pythonize::pythonize;

use crate::convert::{parse, raise, to_json};
use crate::plan::Plan;
use crate::world::World;

#[pyclass(module = "kinoweld._native")]
pub struct Tracker(kinoweld::Tracker);

#[pymethods]
impl Tracker {
    #[new]
    fn new(py: Python, vehicle: &Bound<PyAny>, plan: &Plan, lag: &Bound<PyAny>) -> PyResult<Self> {
        let (vehicle, lag): (Vehicle, f64) = (parse(vehicle, "/vehicle")?, parse(lag, "/lag")?);
        py.detach(|| kinoweld::Tracker::new(&vehicle, &plan.0, lag)).map(Self).map_err(raise)
    }

    fn keep_zones(&mut self, world: &World) -> PyResult<()> {
        self.0.keep_zones(&world.0).map_err(raise)
    }

    fn hold(&mut self, plan_time: Option<f64>) -> PyResult<()> {
        self.0.hold(plan_time).map_err(raise)
    }

    fn follow(&mut self, py: Python, plan: &Plan) -> PyResult<()> {
        py.detach(|| self.0.follow(&plan.0)).map_err(raise)
    }

    /// This keeps the interpreter's lock: a step takes microseconds, and getting the lock back may take milliseconds.
    fn step<'py>(&mut self, t: &Bound<PyAny>, state: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (t, mut fields): (f64, _) = (parse(t, "/t")?, to_json(state, "/state")?);
        if let Some(fields) = fields.as_object_mut() {
            fields.insert("t".into(), t.into());
        }
        let control = bindings::parse(fields, "/state").and_then(|state| self.0.step(t, &state)).map_err(raise)?;
        Ok(pythonize(state.py(), &control)?)
    }
}
