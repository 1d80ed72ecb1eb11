//! What the Python package and the C library need beyond the public interface. They are built from the same commit, so
//! this may change.

#[cfg(feature = "files")]
mod exports;
#[cfg(feature = "files")]
mod files;

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::scenario::{Grid, Vehicle, json};
#[cfg(feature = "files")]
pub use {exports::*, files::*};

/// Reads the field at `pointer` of a request, with the errors that the service gives.
pub fn parse<T: DeserializeOwned>(value: Value, pointer: &str) -> Result<T> {
    json::from_value(value).map_err(|error| error.within(pointer))
}

/// The same from text.
pub fn read<T: DeserializeOwned>(text: &[u8], pointer: &str) -> Result<T> {
    json::from_slice(text).map_err(|error| error.within(pointer))
}

/// An `invalid_request` error.
pub fn invalid(pointer: &str, detail: String) -> Error {
    Error::invalid(pointer, detail)
}

/// Gives a grid the `data` that was left out of its JSON, for speed.
pub fn set_cells(grid: &mut Grid, cells: Vec<i8>) {
    grid.set_cells(cells);
}

/// Checks a vehicle's numbers.
pub fn check_vehicle(vehicle: &Vehicle) -> Result<()> {
    vehicle.to_rig().map(drop)
}
