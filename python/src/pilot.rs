//! The pilot.

use kinoweld::{Calibration, PilotOptions, State, Vehicle, bindings};
use pyo3::prelude::*;
use pythonize::pythonize;
use serde_json::json;

use crate::convert::{parse, raise, to_json};
use crate::plan::Plan;
use crate::requests::scenario;
use crate::world::World;

#[pyclass(module = "kinoweld._native")]
pub struct Pilot {
    pilot: kinoweld::Pilot,
    is_blocking: bool,
}

#[pymethods]
impl Pilot {
    #[new]
    fn new(vehicle: &Bound<PyAny>, options: &Bound<PyAny>) -> PyResult<Self> {
        let (vehicle, options): (Vehicle, PilotOptions) = (parse(vehicle, "/vehicle")?, parse(options, "")?);
        Ok(Self { pilot: kinoweld::Pilot::new(&vehicle, options).map_err(raise)?, is_blocking: options.blocking })
    }

    fn go(&mut self, fields: &Bound<PyAny>, world: Option<&World>) -> PyResult<()> {
        let scenario = scenario(fields, world)?;
        fields.py().detach(|| self.pilot.go(&scenario)).map_err(raise)
    }

    fn follow(&mut self, fields: &Bound<PyAny>, world: Option<&World>, plan: &Plan) -> PyResult<()> {
        let scenario = scenario(fields, world)?;
        fields.py().detach(|| self.pilot.follow(&scenario, &plan.0)).map_err(raise)
    }

    fn hold(&mut self, plan_time: Option<f64>) -> PyResult<()> {
        self.pilot.hold(plan_time).map_err(raise)
    }

    fn cancel(&mut self) {
        self.pilot.cancel();
    }

    fn see(&mut self, py: Python, world: &World) -> PyResult<()> {
        py.detach(|| self.pilot.see(&world.0)).map_err(raise)
    }

    /// Also returns what is wrong with a state that cannot be read. The pilot gets one that it refuses, and stops.
    fn step<'py>(&mut self, t: f64, state: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, Option<Py<PyAny>>)> {
        let read = to_json(state, "/state").and_then(|mut fields| {
            if let Some(fields) = fields.as_object_mut() {
                fields.entry("t").or_insert(if t.is_finite() { t } else { 0.0 }.into());
            }
            bindings::parse::<State>(fields, "/state").map_err(raise)
        });
        let (py, mut unread) = (state.py(), State::default());
        unread.x = f64::NAN;
        let state = read.as_ref().unwrap_or(&unread);
        // Getting the interpreter's lock back may take milliseconds, so it is kept unless the step may plan.
        let control =
            if self.is_blocking { py.detach(|| self.pilot.step(t, state)) } else { self.pilot.step(t, state) };
        Ok((pythonize(py, &control)?, read.err().map(|error| error.into_value(py).into_any())))
    }

    fn failure(&self, py: Python) -> Option<Py<PyAny>> {
        self.pilot.failure().map(|error| raise(error.clone()).into_value(py).into_any())
    }

    fn plan(&self) -> Option<Plan> {
        self.pilot.plan().map(|plan| Plan(plan.clone().into()))
    }

    fn vehicle<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &json!(self.pilot.vehicle()))?)
    }

    fn load(&mut self, calibration: &Bound<PyAny>) -> PyResult<()> {
        self.pilot.load(&parse::<Calibration>(calibration, "/calibration")?).map_err(raise)
    }

    fn forget_trailer(&mut self, index: &Bound<PyAny>) -> PyResult<()> {
        self.pilot.forget_trailer(parse(index, "/trailer")?).map_err(raise)
    }
}
