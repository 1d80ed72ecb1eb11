//! The files that the command line reads.

use std::cell::RefCell;
use std::path::PathBuf;

use kinoweld::{Error, Vehicle, bindings};
use pyo3::prelude::*;
use pythonize::pythonize;
use serde_json::json;

use crate::cancel::run;
use crate::convert::{parse, raise};

/// The scenario, and the warnings about its file.
#[pyfunction]
pub fn read_scenario<'py>(path: PathBuf, vehicle: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, Vec<String>)> {
    let (py, vehicle) = (vehicle.py(), parse(vehicle, "/vehicle")?);
    let (fields, warnings) = run(py, None, || warned(|warn| bindings::read_scenario(&path, vehicle, warn)))?;
    Ok((pythonize(py, &fields)?, warnings))
}

/// The vehicle with what a recorded drive shows of it, and the warnings about that file.
#[pyfunction]
pub fn read_calibrated<'py>(path: PathBuf, vehicle: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, Vec<String>)> {
    let (py, vehicle): (_, Vehicle) = (vehicle.py(), parse(vehicle, "/vehicle")?);
    let (vehicle, warnings) = run(py, None, || warned(|warn| bindings::read_calibrated(&path, &vehicle, warn)))?;
    Ok((pythonize(py, &json!(vehicle))?, warnings))
}

/// The moving obstacles, and the warnings about their file.
#[pyfunction]
pub fn read_tracks(py: Python<'_>, path: PathBuf, radius: Option<f64>) -> PyResult<(Bound<'_, PyAny>, Vec<String>)> {
    let (moving, warnings) = run(py, None, || warned(|warn| bindings::read_tracks(&path, radius, warn)))?;
    Ok((pythonize(py, &moving)?, warnings))
}

/// A world with only what the mask adds, and the warnings about its file.
#[pyfunction]
pub fn read_keepout_mask(
    py: Python<'_>,
    path: PathBuf,
    weight: f64,
    zones: bool,
) -> PyResult<(Bound<'_, PyAny>, Vec<String>)> {
    let (world, warnings) = run(py, None, || warned(|warn| bindings::read_keepout_mask(&path, weight, zones, warn)))?;
    Ok((pythonize(py, &json!(world))?, warnings))
}

#[pyfunction]
pub fn read_speed_mask(
    py: Python<'_>,
    path: PathBuf,
    scale: [f64; 2],
    percent_of: Option<f64>,
) -> PyResult<(Bound<'_, PyAny>, Vec<String>)> {
    let (world, warnings) = run(py, None, || warned(|warn| bindings::read_speed_mask(&path, scale, percent_of, warn)))?;
    Ok((pythonize(py, &json!(world))?, warnings))
}

fn warned<T>(read: impl FnOnce(&dyn Fn(String)) -> Result<T, Error>) -> Result<(T, Vec<String>), Error> {
    let warnings = RefCell::new(Vec::new());
    Ok((read(&|warning| warnings.borrow_mut().push(warning))?, warnings.take()))
}

/// From a name, a path or the vehicle's JSON.
#[pyfunction]
pub fn read_vehicle<'py>(source: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let vehicle: Vehicle = match source.extract::<PathBuf>() {
        Ok(path) => run(source.py(), None, || bindings::read_vehicle(&path))?,
        Err(_) => parse(source, "/vehicle")?,
    };
    bindings::check_vehicle(&vehicle).map_err(raise)?;
    Ok(pythonize(source.py(), &json!(vehicle))?)
}

#[pyfunction]
pub fn read_poses(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyAny>> {
    Ok(pythonize(py, &run(py, None, || bindings::read_poses(&path))?)?)
}

#[pyfunction]
pub fn read_document(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyAny>> {
    Ok(pythonize(py, &run(py, None, || bindings::read_document(&path))?)?)
}
