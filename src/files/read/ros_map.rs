//! A ROS map: a YAML file and the image that it names, read as Nav2's map server reads them.

use std::io::{self, Write};

use base64::Engine;
use serde::Deserialize;
use serde_json::Value;

use super::Source;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::format::grid::{GridSpec, occupancy};
use crate::format::picture::Picture;
use crate::format::{check, json};

/// Grey levels that mean these things under a grid's default thresholds.
const OCCUPIED: u8 = 0;
const UNKNOWN: u8 = 128;
const FREE: u8 = 255;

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
pub fn read(mut fields: Value, source: &Source, deadline: &Deadline) -> Result<GridSpec> {
    ["resolution", "origin", "occupied_thresh", "free_thresh"]
        .iter()
        .for_each(|name| fields.get_mut(name).into_iter().for_each(unquote_numbers));
    let map: Map = json::from_value(fields)?;
    check::within("/resolution", map.resolution, 1e-4..=1e3, "m")?;
    check::within("/occupied_thresh", map.occupied_thresh, 0.0..=1.0, "")?;
    check::within("/free_thresh", map.free_thresh, 0.0..=map.occupied_thresh, "(`occupied_thresh`)")?;
    let (opaque, translucent) = map.shades()?;
    let bytes = source.image(&map.image, "/image")?;
    let of_image = |error: Error| match error.pointer.as_deref() {
        Some(pointer) if pointer.starts_with("/world") => error.at("/image"),
        _ => error,
    };
    let picture = Picture::open(&bytes[..], deadline).map_err(of_image)?;
    let (width, height) = (picture.width, picture.height);
    let mut cells = vec![UNKNOWN; width * height];
    let read = picture.read(|strip| {
        let row = &mut cells[strip.row * width..][..width];
        for (column, grey, alpha) in strip.pixels() {
            row[column] = if alpha == u8::MAX { &opaque } else { &translucent }[usize::from(grey)];
        }
    });
    read.map_err(of_image)?;
    let png = encode(&cells, width, deadline).map_err(|error| Error::invalid("/image", error.to_string()));
    deadline.check("reading the grid")?;
    Ok(GridSpec::of_image(map.resolution, map.origin, base64::engine::general_purpose::STANDARD.encode(png?)))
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
    /// What each grey level becomes, in an opaque pixel and in any other.
    fn shades(&self) -> Result<([u8; 256], [u8; 256])> {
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
        match self.mode.as_deref().unwrap_or("trinary").to_lowercase().as_str() {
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

fn encode(cells: &[u8], width: usize, deadline: &Deadline) -> io::Result<Vec<u8>> {
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width as u32, (cells.len() / width) as u32);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header()?;
    let mut rows = writer.stream_writer()?;
    cells.chunks(width).take_while(|_| !deadline.has_passed()).try_for_each(|row| rows.write_all(row))?;
    rows.finish()?;
    writer.finish()?;
    Ok(png)
}
