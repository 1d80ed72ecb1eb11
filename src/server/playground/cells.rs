//! A grid's blocked cells as a picture, so that the page shows just what the planner avoids.

use std::io::Write;

use base64::Engine;
use serde::{Deserialize, Serialize};

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::scenario::{Options, World, json};
use crate::server::grids::Grids;
use crate::world::Grid;

/// Slate, which shows on a light page and on a dark one.
const PALETTE: [u8; 6] = [0, 0, 0, 0x7c, 0x8b, 0xa1];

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
    let mut rows = Vec::new();
    for row in (0..grid.height).rev() {
        deadline.check("drawing the grid")?;
        let byte =
            |first| (first..first + 8).fold(0, |bits, column| bits << 1 | u8::from(grid.is_blocked(column, row)));
        rows.extend((0..grid.width).step_by(8).map(byte));
    }
    let mut png = Vec::new();
    encode(&grid, &rows, &mut png)
        .map_err(|error| Error::invalid("/world/grid", format!("cannot draw it: {error}")))?;
    Ok(Cells { width: grid.width, height: grid.height, png: base64::engine::general_purpose::STANDARD.encode(png) })
}

fn encode(grid: &Grid, rows: &[u8], into: impl Write) -> Result<(), png::EncodingError> {
    let mut encoder = png::Encoder::new(into, grid.width as u32, grid.height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::One);
    encoder.set_palette(&PALETTE[..]);
    encoder.set_trns(&[0][..]);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rows)?;
    writer.finish()
}
