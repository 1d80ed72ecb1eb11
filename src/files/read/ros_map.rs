//! A ROS map: a YAML file and the image that it names, read as Nav2's map server reads them.

use std::io::Write;

use serde::Deserialize;
use serde_json::Value;

use super::{Source, raster, text, unreadable_image, yaml};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::files::counted;
use crate::scenario::grid::{Grid, occupancy};
use crate::scenario::picture::Picture;
use crate::scenario::{check, json};

/// The map server's value for an occupied cell, and -1, for an unknown one, as a byte. A free one has 0.
pub const LETHAL: u8 = 100;
pub const NO_VALUE: u8 = u8::MAX;

/// Grey levels that mean these things under a grid's default thresholds.
const OCCUPIED: u8 = 0;
const UNKNOWN: u8 = 128;
const FREE: u8 = 255;
/// The grey that map savers draw unexplored ground in.
const UNEXPLORED: u8 = 205;

/// What each grey level becomes, in an opaque pixel and in any other.
type Shades = [[u8; 256]; 2];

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

/// The cells that the map server would publish.
pub struct Cells {
    pub resolution: f64,
    pub origin: [f64; 3],
    pub size: [usize; 2],
    /// Row by row from the origin.
    pub values: Vec<u8>,
}

impl Cells {
    pub fn read(source: &Source, deadline: &Deadline) -> Result<Self> {
        Map::parse(yaml::parse(&text::decode(source.bytes)?)?)?.cells(source, deadline)
    }

    pub fn count(&self, matches: impl Fn(u8) -> bool) -> usize {
        self.values.iter().filter(|&&value| matches(value)).count()
    }
}

/// With a `cost_weight`, as a cost map.
pub fn read(fields: Value, source: &Source, cost_weight: Option<f64>, deadline: &Deadline) -> Result<Grid> {
    let map = Map::parse(fields)?;
    let mut grid =
        if cost_weight.is_some() { as_costs(&map, source, deadline) } else { as_image(&map, source, deadline) }?;
    grid.cost_weight = cost_weight;
    Ok(grid)
}

/// The grid has `data`, since the image of a cost map could have no unknown cells.
fn as_costs(map: &Map, source: &Source, deadline: &Deadline) -> Result<Grid> {
    if map.mode() == "trinary" {
        return Err(Error::invalid("/mode", "a trinary map has no costs; set `mode` to `scale` or `raw`"));
    }
    let Cells { resolution, origin, size: [width, height], values } = map.cells(source, deadline)?;
    let mut grid =
        Grid::from_cells(resolution, origin, width, height, values.into_iter().map(u8::cast_signed).collect());
    // Scaling has stretched the file's threshold to 100.
    grid.occupied_thresh = if map.mode() == "raw" { map.occupied_thresh } else { 1.0 };
    grid.free_thresh = Some(0.0);
    Ok(grid)
}

/// The grid's image is drawn anew in three greys, since a scenario has no modes and no transparency.
fn as_image(map: &Map, source: &Source, deadline: &Deadline) -> Result<Grid> {
    let grey = |value: u8| match f64::from(value) / 100.0 {
        _ if value == NO_VALUE => UNKNOWN,
        level if level >= map.occupied_thresh => OCCUPIED,
        level if level <= map.free_thresh => FREE,
        _ => UNKNOWN,
    };
    let shades = map.values()?.map(|values| values.map(grey));
    let (png, unexplored) = map.with_picture(source, deadline, |picture| redraw(picture, &shades, deadline))?;
    if unexplored > 0 && map.mode() == "trinary" && shades[0][usize::from(UNEXPLORED)] == FREE {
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
    fn parse(mut fields: Value) -> Result<Self> {
        ["resolution", "origin", "occupied_thresh", "free_thresh"]
            .iter()
            .for_each(|name| fields.get_mut(name).into_iter().for_each(unquote_numbers));
        let is_nan = |yaw: &str| yaw.trim_start_matches(['-', '+', '.']).eq_ignore_ascii_case("nan");
        if fields["origin"][2].as_str().is_some_and(is_nan) {
            let detail = "the yaw is not a number, as ROS 1 saves it for a map with no orientation; set the yaw to 0";
            return Err(Error::invalid("/origin/2", detail));
        }
        let map: Self = json::from_value(fields)?;
        check::grid_scale(map.resolution, map.occupied_thresh, map.free_thresh)?;
        Ok(map)
    }

    fn with_picture<T>(
        &self,
        source: &Source,
        deadline: &Deadline,
        read: impl FnOnce(Picture) -> Result<T>,
    ) -> Result<T> {
        let file = source.open_neighbour(&self.image).and_then(raster::portable);
        let file = file.map_err(|error| unreadable_image(&self.image, &error));
        let outcome = file.and_then(|file| read(Picture::open(file, deadline)?));
        outcome.map_err(|error| if error.code == ErrorCode::TimeLimitReached { error } else { error.at("/image") })
    }

    fn cells(&self, source: &Source, deadline: &Deadline) -> Result<Cells> {
        let shades = self.values()?;
        check::point("/origin", [self.origin[0], self.origin[1]])?;
        self.with_picture(source, deadline, |picture| {
            let size @ [width, height] = [picture.width, picture.height];
            let mut values = vec![0; width * height];
            picture.read(|strip| {
                let row = &mut values[(height - 1 - strip.row) * width..];
                strip.pixels().for_each(|(column, grey, alpha)| row[column] = shade(&shades, grey, alpha));
                Ok(())
            })?;
            Ok(Cells { resolution: self.resolution, origin: self.origin, size, values })
        })
    }

    fn mode(&self) -> String {
        self.mode.as_deref().unwrap_or("trinary").to_lowercase()
    }

    /// The map server's value for each pixel.
    fn values(&self) -> Result<Shades> {
        let negate = match self.negate.to_string().trim_matches('"').to_lowercase().as_str() {
            "0" | "0.0" | "false" | "no" | "off" => false,
            "1" | "1.0" | "true" | "yes" | "on" => true,
            _ => return Err(Error::invalid("/negate", "give 0, 1, false or true")),
        };
        let (free, occupied) = (self.free_thresh, self.occupied_thresh);
        let read = |between: &dyn Fn(f64) -> u8| {
            std::array::from_fn(|grey| match occupancy(grey as u8, negate) {
                level if level >= occupied => LETHAL,
                level if level <= free => 0,
                level => between(level),
            })
        };
        let scaled = |level: f64| ((level - free) / (occupied - free) * 100.0).round() as u8;
        match self.mode().as_str() {
            "trinary" => Ok([read(&|_| NO_VALUE), [NO_VALUE; 256]]),
            "scale" => Ok([read(&scaled), [NO_VALUE; 256]]),
            "raw" => Ok([std::array::from_fn(|grey| if grey <= 100 { grey as u8 } else { NO_VALUE }); 2]),
            other => {
                let hint = json::suggest(other, &["trinary", "scale", "raw"], "The modes are");
                Err(Error::invalid("/mode", format!("unknown mode `{}`{hint}", json::excerpt(other))))
            }
        }
    }
}

fn shade(shades: &Shades, grey: u8, alpha: u8) -> u8 {
    shades[usize::from(alpha < u8::MAX)][usize::from(grey)]
}

/// The PNG, and how many opaque pixels were of the grey for unexplored ground.
fn redraw(picture: Picture, shades: &Shades, deadline: &Deadline) -> Result<(Vec<u8>, usize)> {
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
            row[column] = shade(shades, grey, alpha);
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
