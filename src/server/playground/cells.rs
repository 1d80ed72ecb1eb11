//! A grid's blocked and costly cells as a picture, so that the page shows just what the planner avoids.

use serde::{Deserialize, Serialize};

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::files::grid_picture;
use crate::scenario::{Options, World, json};
use crate::server::grids::Grids;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    world: World,
}

#[derive(Serialize)]
pub struct Cells {
    width: usize,
    height: usize,
    /// In base64, top row first. Free cells are transparent.
    png: String,
}

pub fn answer(body: &[u8], clock: &Deadline, _: &Grids) -> Result<Cells> {
    let Request { world } = json::from_slice(body)?;
    let deadline = Options::default().deadline(clock)?;
    let spec = world.grid.as_ref().ok_or_else(|| Error::invalid("/world/grid", "this world has no grid; add one"))?;
    let grid = spec.to_grid(world.origin([0.0; 2]), &deadline)?;
    Ok(Cells { width: grid.width, height: grid.height, png: grid_picture::png(&grid, &deadline)? })
}
