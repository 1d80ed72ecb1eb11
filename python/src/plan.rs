//! A plan, and its arrays.

use std::sync::Arc;

use kinoweld::bindings;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use pythonize::pythonize;

use crate::convert::{parse, raise};

#[pyclass(frozen, module = "kinoweld._native")]
pub struct Plan(pub Arc<kinoweld::Plan>);

#[pymethods]
impl Plan {
    #[new]
    fn new(fields: &Bound<PyAny>) -> PyResult<Self> {
        parse(fields, "/plan").map(Arc::new).map(Self)
    }

    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &*self.0)?)
    }

    /// The JSON without the states and the commands, which are most of the work.
    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let kinoweld::Plan { summary, stats, joins, .. } = &*self.0;
        Ok(pythonize(py, &(summary, stats, joins))?)
    }

    fn is_differential(&self) -> bool {
        self.0.trajectory.first().is_some_and(|first| first.turn_rate.is_some())
    }

    /// The numbers of each state in the order of its JSON, and how many hitch angles each has.
    fn states<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyByteArray>, usize)> {
        let states = &self.0.trajectory;
        let trailers = states.first().map_or(0, |first| first.hitch_angles.len());
        if let Some(k) = states.iter().position(|state| state.hitch_angles.len() != trailers) {
            let detail = format!("give {trailers} hitch angles, as in the first state");
            return Err(raise(bindings::invalid(&format!("/plan/trajectory/{k}/hitch_angles"), detail)));
        }
        let numbers = states.iter().flat_map(|at| {
            [at.t, at.x, at.y, at.heading, at.speed, at.turn_rate.unwrap_or(at.steer)]
                .into_iter()
                .chain(at.hitch_angles.iter().copied())
        });
        Ok((packed(py, numbers), trailers))
    }

    fn commands<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        packed(
            py,
            self.0
                .commands
                .iter()
                .flat_map(|held| [held.t, held.duration, held.accel, held.turn_accel.unwrap_or(held.steer_rate)]),
        )
    }
}

/// As NumPy's `float64`. Going through bytes keeps the wheel free of any one NumPy's binary interface.
fn packed(py: Python<'_>, numbers: impl Iterator<Item = f64>) -> Bound<'_, PyByteArray> {
    PyByteArray::new(py, numbers.map(f64::to_ne_bytes).collect::<Vec<_>>().as_flattened())
}
