//! A grid as a PNG to lay over a map: blocked cells solid, costly ones shaded, and the rest transparent.

use std::io::Write;

use base64::Engine;

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::world::Grid;

/// Slate and amber, which show on a light page and on a dark one.
const BLOCKED: [u8; 4] = [0x7c, 0x8b, 0xa1, 0xff];
const COSTLY: [u8; 3] = [0xd9, 0x77, 0x06];
/// The opacity of the dearest cell that can be driven on, in 255ths. Each step has its entry in the palette.
const DARKEST: u8 = 130;

/// In base64, top row first.
pub fn png(grid: &Grid, deadline: &Deadline) -> Result<String> {
    fn failed(cause: impl std::fmt::Display) -> Error {
        Error::invalid("/world/grid", format!("cannot draw it: {cause}"))
    }
    let [red, green, blue] = COSTLY;
    let palette = (0..=DARKEST).map(|opacity| [red, green, blue, opacity]).chain([BLOCKED]);
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, grid.width as u32, grid.height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.clone().flat_map(|[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>());
    encoder.set_trns(palette.map(|colour| colour[3]).collect::<Vec<_>>());
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(failed)?;
    let mut rows = writer.stream_writer().map_err(failed)?;
    let (dearest, mut pixels) = (dearest(grid), vec![0; grid.width]);
    let shade = |cost: f64| ((cost - 1.0) / (dearest - 1.0) * f64::from(DARKEST)).ceil() as u8;
    for row in (0..grid.height).rev() {
        deadline.check("drawing the grid")?;
        for (column, pixel) in pixels.iter_mut().enumerate() {
            *pixel = match &grid.costs {
                _ if grid.is_blocked(column, row) => DARKEST + 1,
                Some(costs) => shade(costs.of_byte[usize::from(costs.cells[row * grid.width + column])]),
                None => 0,
            };
        }
        rows.write_all(&pixels).map_err(failed)?;
    }
    rows.finish().map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(base64::engine::general_purpose::STANDARD.encode(file))
}

/// The most that a second counts for on a cell that can be driven on.
pub fn dearest(grid: &Grid) -> f64 {
    let Some(costs) = &grid.costs else { return 1.0 };
    let rows = costs.cells.chunks(grid.width).enumerate();
    let open = rows.flat_map(|(row, cells)| cells.iter().enumerate().filter(move |cell| !grid.is_blocked(cell.0, row)));
    open.map(|(_, &byte)| costs.of_byte[usize::from(byte)]).fold(1.0, f64::max)
}
