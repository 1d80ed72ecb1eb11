//! A ROS map: a YAML file and the image that it names, read as Nav2's map server reads them.

use std::io::Write;

use serde::Deserialize;
use serde_json::Value;

use super::{Source, raster, unreadable_image};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::files::counted;
use crate::scenario::grid::{Grid, occupancy};
use crate::scenario::picture::Picture;
use crate::scenario::{check, json};

/// Grey levels that mean these things under a grid's default thresholds.
const OCCUPIED: u8 = 0;
const UNKNOWN: u8 = 128;
const FREE: u8 = 255;
/// The grey that map savers draw unexplored ground in.
const UNEXPLORED: u8 = 205;

/// What each grey level becomes, in an opaque pixel and in any other.
type Shades = ([u8; 256], [u8; 256]);

#[derive(Deserialize)]
struct Map {
    image: String,
    resolution: f64,
    origin: [f64; 3],
    negate: Value,
    occupied_thresh: f64,
    free_thresh: f64,
    mode: Option<String>,
}

/// The grid's image is drawn anew in three greys, since a scenario has no modes and no transparency.
pub fn read(mut fields: Value, source: &Source, deadline: &Deadline) -> Result<Grid> {
    ["resolution", "origin", "occupied_thresh", "free_thresh"]
        .iter()
        .for_each(|name| fields.get_mut(name).into_iter().for_each(unquote_numbers));
    let is_nan = |yaw: &str| yaw.trim_start_matches(['-', '+', '.']).eq_ignore_ascii_case("nan");
    if fields["origin"][2].as_str().is_some_and(is_nan) {
        let detail = "the yaw is not a number, as ROS 1 saves it for a map with no orientation; set the yaw to 0";
        return Err(Error::invalid("/origin/2", detail));
    }
    let map: Map = json::from_value(fields)?;
    check::grid_scale(map.resolution, map.occupied_thresh, map.free_thresh)?;
    let shades = map.shades()?;
    let file = source.open_neighbour(&map.image).and_then(raster::portable);
    let file = file.map_err(|error| unreadable_image(&map.image, &error));
    let redrawn = file.and_then(|file| redraw(Picture::open(file, deadline)?, &shades, deadline));
    let (png, unexplored) =
        redrawn.map_err(|error| if error.code == ErrorCode::TimeLimitReached { error } else { error.at("/image") })?;
    if unexplored > 0 && map.mode() == "trinary" && shades.0[usize::from(UNEXPLORED)] == FREE {
        (source.warn)(format!(
            "`free_thresh` {} makes the grey {UNEXPLORED} of unexplored ground free ({}), so plans may cross it; \
             set `free_thresh` to 0.196 to keep it unknown",
            map.free_thresh,
            counted(unexplored, "cell")
        ));
    }
    let mut grid = Grid::from_image(map.resolution, map.origin, png);
    // Spelt out, for any other program that reads the scenario.
    grid.free_thresh = Some(grid.free_thresh());
    Ok(grid)
}

/// The map server takes a number in quotes for a number.
fn unquote_numbers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(unquote_numbers),
        Value::String(text) => {
            if let Some(number) = text.trim().parse().ok().and_then(serde_json::Number::from_f64) {
                *value = number.into();
            }
        }
        _ => {}
    }
}

impl Map {
    fn mode(&self) -> String {
        self.mode.as_deref().unwrap_or("trinary").to_lowercase()
    }

    fn shades(&self) -> Result<Shades> {
        let negate = match self.negate.to_string().trim_matches('"').to_lowercase().as_str() {
            "0" | "0.0" | "false" | "no" | "off" => false,
            "1" | "1.0" | "true" | "yes" | "on" => true,
            _ => return Err(Error::invalid("/negate", "give 0, 1, false or true")),
        };
        let (free, occupied) = (self.free_thresh, self.occupied_thresh);
        let shade = |level: f64| match level {
            _ if level >= occupied => OCCUPIED,
            _ if level <= free => FREE,
            _ => UNKNOWN,
        };
        let trinary = |grey: usize| shade(occupancy(grey as u8, negate));
        let scale = |grey: usize| match trinary(grey) {
            UNKNOWN => shade(((occupancy(grey as u8, negate) - free) / (occupied - free) * 100.0).round() / 100.0),
            settled => settled,
        };
        let raw = |grey: usize| if grey <= 100 { shade(grey as f64 / 100.0) } else { UNKNOWN };
        match self.mode().as_str() {
            "trinary" => Ok((std::array::from_fn(trinary), [UNKNOWN; 256])),
            "scale" => Ok((std::array::from_fn(scale), [UNKNOWN; 256])),
            "raw" => Ok((std::array::from_fn(raw), std::array::from_fn(raw))),
            other => {
                let hint = json::suggest(other, &["trinary", "scale", "raw"], "The modes are");
                Err(Error::invalid("/mode", format!("unknown mode `{}`{hint}", json::excerpt(other))))
            }
        }
    }
}

/// The PNG, and how many opaque pixels were of the grey for unexplored ground.
fn redraw(picture: Picture, (opaque, translucent): &Shades, deadline: &Deadline) -> Result<(Vec<u8>, usize)> {
    fn failed(cause: impl ToString) -> Error {
        super::invalid(cause.to_string())
    }
    let (width, height) = (picture.width, picture.height);
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width as u32, height as u32);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(failed)?;
    let mut rows = writer.stream_writer().map_err(failed)?;
    // Rows pass straight through, unless the first shows that they are interlaced.
    let (mut held, mut is_interlaced, mut unexplored) = (vec![0; width], false, 0);
    picture.read(|strip| {
        if strip.step > 1 && !std::mem::replace(&mut is_interlaced, true) {
            held = vec![0; width * height];
        }
        let row = &mut held[if is_interlaced { strip.row * width } else { 0 }..];
        for (column, grey, alpha) in strip.pixels() {
            row[column] = if alpha == u8::MAX { opaque } else { translucent }[usize::from(grey)];
            unexplored += usize::from((grey, alpha) == (UNEXPLORED, u8::MAX));
        }
        if is_interlaced { Ok(()) } else { rows.write_all(row).map_err(failed) }
    })?;
    for row in held.chunks(width).filter(|_| is_interlaced) {
        deadline.check("reading the grid")?;
        rows.write_all(row).map_err(failed)?;
    }
    rows.finish().map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok((png, unexplored))
}
