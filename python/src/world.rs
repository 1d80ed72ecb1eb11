//! Worlds that are kept on the Rust side: prepared ones, and those whose cells came as an array.

use kinoweld::{MovingObstacle, Obstacle, bindings};
use pyo3::prelude::*;
use pythonize::pythonize;
use serde_json::json;

use crate::cancel::run;
use crate::convert::parse;

#[pyclass(frozen, module = "kinoweld._native")]
pub struct World(pub kinoweld::World);

#[pymethods]
impl World {
    /// `cells` are the grid's `data`, a signed byte each.
    #[new]
    fn new(fields: &Bound<PyAny>, cells: Option<&[u8]>) -> PyResult<Self> {
        let mut world: kinoweld::World = parse(fields, "/world")?;
        if let (Some(grid), Some(cells)) = (&mut world.grid, cells) {
            bindings::set_cells(grid, cells.iter().map(|cell| cell.cast_signed()).collect());
        }
        Ok(Self(world))
    }

    fn prepared(&self, py: Python) -> PyResult<Self> {
        run(py, None, || self.0.clone().prepare()).map(Self)
    }

    fn with_obstacles(&self, obstacles: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.with_obstacles(parse::<Vec<Obstacle>>(obstacles, "/obstacles")?)))
    }

    fn with_moving(&self, moving: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.with_moving(parse::<Vec<MovingObstacle>>(moving, "/moving")?)))
    }

    fn cleared_under(&self, vehicle: &Bound<PyAny>, state: &Bound<PyAny>) -> PyResult<Self> {
        let (py, vehicle, start) = (vehicle.py(), parse(vehicle, "/vehicle")?, parse(state, "/start")?);
        run(py, None, || self.0.cleared_under(&vehicle, &start)).map(Self)
    }

    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &json!(self.0))?)
    }
}
