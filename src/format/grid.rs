//! A scenario's `world.grid`.

use std::io::Cursor;

use base64::Engine;
use image::{DynamicImage, GrayImage, ImageDecoder, ImageReader};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Frame, Vec2};
use crate::limits;
use crate::world::Grid;

/// An occupancy grid: `width`, `height` and `data`, or an `image`. Every body stays inside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Grid")]
pub struct GridSpec {
    /// The side of a cell, in metres.
    pub resolution: f64,
    /// x, y and yaw of the lower-left corner.
    pub origin: [f64; 3],
    /// Cells in a row of `data`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub width: Option<usize>,
    /// Rows of `data`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub height: Option<usize>,
    /// Occupancy from 0 to 100, or -1 for unknown, row by row from the origin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data: Option<Vec<i8>>,
    /// A PNG or PGM in base64, top row first. Black is occupied.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub image: Option<String>,
    /// Makes white occupied instead.
    #[serde(default)]
    pub negate: bool,
    /// A cell is occupied at or above this occupancy, from 0 to 1.
    #[serde(default = "default_occupied_thresh")]
    pub occupied_thresh: f64,
    /// A cell is free at or below this occupancy, from 0 to 1.
    #[serde(default = "default_free_thresh")]
    pub free_thresh: f64,
    #[serde(default)]
    pub unknown: Unknown,
}

fn default_occupied_thresh() -> f64 {
    0.65
}

fn default_free_thresh() -> f64 {
    0.25
}

/// What a cell that is neither occupied nor free counts as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Unknown {
    #[default]
    Blocked,
    Free,
}

impl GridSpec {
    pub fn to_grid(&self, origin: Vec2, deadline: &Deadline) -> Result<Grid> {
        check::within("/world/grid/resolution", self.resolution, 1e-4..=1e3, "m")?;
        check::within("/world/grid/occupied_thresh", self.occupied_thresh, 0.0..=1.0, "")?;
        check::within("/world/grid/free_thresh", self.free_thresh, 0.0..=self.occupied_thresh, "(`occupied_thresh`)")?;
        let [x, y, yaw] = self.origin;
        let frame = Frame::new(
            check::point("/world/grid/origin", [x, y])? - origin,
            check::heading("/world/grid/origin/2", yaw)?,
        );
        match (&self.image, &self.data, self.width, self.height) {
            (Some(image), None, None, None) => self.read_image(frame, image, deadline),
            (None, Some(data), Some(width), Some(height)) => self.read_data(self.blank(frame, width, height)?, data),
            _ => Err(Error::invalid("/world/grid", "give all of `width`, `height` and `data`, or else only `image`")),
        }
    }

    fn blank(&self, frame: Frame, width: usize, height: usize) -> Result<Grid> {
        if width == 0 || height == 0 {
            return Err(Error::invalid("/world/grid", "the grid has no cells; give it a width and a height"));
        }
        check::count("/world/grid", width.saturating_mul(height), limits::GRID_CELLS, "cells")?;
        if width.max(height) as f64 * self.resolution > limits::WORLD_SIDE {
            return Err(Error::too_large(
                "/world/grid",
                format!("a side is longer than the limit of {} m", limits::WORLD_SIDE),
            ));
        }
        Ok(Grid::new(frame, self.resolution, width, height))
    }

    fn blocks(&self, occupancy: Option<f64>) -> bool {
        match (self.unknown, occupancy) {
            (unknown, None) => unknown == Unknown::Blocked,
            (Unknown::Blocked, Some(level)) => level > self.free_thresh || level >= self.occupied_thresh,
            (Unknown::Free, Some(level)) => level >= self.occupied_thresh,
        }
    }

    fn read_data(&self, mut grid: Grid, data: &[i8]) -> Result<Grid> {
        if data.len() != grid.width * grid.height {
            let detail = format!(
                "{} by {} cells need {} values, not {}",
                grid.width,
                grid.height,
                grid.width * grid.height,
                data.len()
            );
            return Err(Error::invalid("/world/grid/data", detail));
        }
        if let Some(i) = data.iter().position(|value| !(-1..=100).contains(value)) {
            return Err(Error::invalid(
                format!("/world/grid/data/{i}"),
                format!("{} is no occupancy; give 0 to 100, or -1 for unknown", data[i]),
            ));
        }
        let is_blocked = std::array::from_fn(|byte| self.blocks((byte <= 100).then_some(byte as f64 / 100.0)));
        for (row, values) in data.chunks(grid.width).enumerate() {
            grid.set_row(row, &values.iter().map(|value| value.cast_unsigned()).collect::<Vec<_>>(), &is_blocked);
        }
        Ok(grid)
    }

    fn read_image(&self, frame: Frame, base64: &str, deadline: &Deadline) -> Result<Grid> {
        let unreadable = |cause: &dyn std::fmt::Display| {
            Error::invalid("/world/grid/image", format!("give a PNG or PGM in base64: {cause}"))
        };
        let letters: Vec<u8> = base64.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
        let bytes = base64::engine::general_purpose::STANDARD.decode(letters).map_err(|error| unreadable(&error))?;
        let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| unreadable(&error))?;
        let decoder = reader.into_decoder().map_err(|error| unreadable(&error))?;
        let (width, height) = decoder.dimensions();
        let mut grid = self.blank(frame, width as usize, height as usize)?;
        let grey = to_grey(DynamicImage::from_decoder(decoder).map_err(|error| unreadable(&error))?);
        deadline.check("reading the grid")?;
        let occupancy = |grey: usize| if self.negate { grey as f64 / 255.0 } else { 1.0 - grey as f64 / 255.0 };
        let is_blocked = std::array::from_fn(|grey| self.blocks(Some(occupancy(grey))));
        for (row, cells) in grey.chunks(grid.width).rev().enumerate() {
            grid.set_row(row, cells, &is_blocked);
        }
        Ok(grid)
    }
}

/// Colour becomes grey by the ITU-R BT.601 weights, which map tools use.
fn to_grey(image: DynamicImage) -> GrayImage {
    if !image.color().has_color() {
        return image.into_luma8();
    }
    let colour = image.into_rgb8();
    GrayImage::from_fn(colour.width(), colour.height(), |x, y| {
        let [red, green, blue] = colour.get_pixel(x, y).0.map(u32::from);
        image::Luma([((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8])
    })
}
