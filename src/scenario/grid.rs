//! A scenario's `world.grid`.

use base64::Engine;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::check;
use super::picture::Picture;
use super::shared::Shared;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Frame, Vec2};
use crate::limits;
use crate::world;

/// An occupancy grid: `width`, `height` and `data`, or an `image`. Every body stays inside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// The side of a cell, in metres.
    pub resolution: f64,
    /// x, y and yaw of the lower-left corner.
    pub origin: [f64; 3],
    /// Cells in a row of `data`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    width: Option<usize>,
    /// Rows of `data`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    height: Option<usize>,
    /// Occupancy from 0 to 100, or -1 for unknown, row by row from the origin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Vec<i8>>")]
    data: Option<Shared<Vec<i8>>>,
    /// A PNG, PGM or PBM in base64, top row first. Black is occupied.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    pub(crate) image: Option<Shared<String>>,
    /// Makes white occupied instead.
    #[serde(default)]
    pub negate: bool,
    /// A cell is occupied at or above this occupancy, from 0 to 1.
    #[serde(default = "default_occupied_thresh")]
    pub occupied_thresh: f64,
    /// A cell is free at or below this occupancy, from 0 to 1. The default is 0.25 for `data`, and 0.196 for an
    /// `image`, so that the grey 205 of a saved ROS map is unknown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub free_thresh: Option<f64>,
    /// What a cell that is neither counts as.
    #[serde(default)]
    pub unknown: Unknown,
    /// Makes this a cost map: known cells below `occupied_thresh` are passable, and a second with the rear axle on
    /// one counts for 1 + this weight × its occupancy. An image then has no unknown cells.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost_weight: Option<f64>,
}

fn default_occupied_thresh() -> f64 {
    0.65
}

/// What a cell that is neither occupied nor free counts as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unknown {
    /// No body may touch it.
    #[default]
    Blocked,
    /// It may be driven over.
    Free,
}

impl Grid {
    /// A grid as in ROS's `OccupancyGrid`: occupancy from 0 to 100, or -1 for unknown, row by row from `origin`.
    pub fn from_cells(resolution: f64, origin: [f64; 3], width: usize, height: usize, cells: Vec<i8>) -> Self {
        Self { width: Some(width), height: Some(height), data: Some(cells.into()), ..Self::placed(resolution, origin) }
    }

    /// A grid from the bytes of a PNG, PGM or PBM file. Its top row is the farthest from `origin`, and black is occupied.
    pub fn from_image(resolution: f64, origin: [f64; 3], file: impl AsRef<[u8]>) -> Self {
        let mut grid = Self::placed(resolution, origin);
        grid.set_image(file.as_ref());
        grid
    }

    /// The width and the height in cells, unless this is an image.
    pub fn size(&self) -> Option<[usize; 2]> {
        Some([self.width?, self.height?])
    }

    /// The cells, unless this is an image.
    pub fn cells(&self) -> Option<&[i8]> {
        self.data.as_deref().map(Vec::as_slice)
    }

    /// The cells, to change. Clones of this grid keep theirs.
    pub fn cells_mut(&mut self) -> Option<&mut [i8]> {
        Some(self.data.as_mut()?.make_mut())
    }

    fn placed(resolution: f64, origin: [f64; 3]) -> Self {
        Self {
            resolution,
            origin,
            width: None,
            height: None,
            data: None,
            image: None,
            negate: false,
            occupied_thresh: default_occupied_thresh(),
            free_thresh: None,
            unknown: Unknown::default(),
            cost_weight: None,
        }
    }

    pub(crate) fn free_thresh(&self) -> f64 {
        self.free_thresh.unwrap_or(if self.image.is_some() { 0.196 } else { 0.25 })
    }

    pub(crate) fn set_cells(&mut self, cells: Vec<i8>) {
        self.data = Some(cells.into());
    }

    pub(crate) fn set_image(&mut self, file: &[u8]) {
        self.image = Some(base64::engine::general_purpose::STANDARD.encode(file).into());
    }

    pub(crate) fn to_grid(&self, origin: Vec2, deadline: &Deadline) -> Result<world::Grid> {
        check::grid_scale(self.resolution, self.occupied_thresh, self.free_thresh())
            .map_err(|error| error.within("/world/grid"))?;
        check::within("/world/grid/cost_weight", self.cost_weight.unwrap_or(0.0), 0.0..=limits::COST, "")?;
        let [x, y, yaw] = self.origin;
        let frame = Frame::new(
            check::point("/world/grid/origin", [x, y])? - origin,
            check::heading("/world/grid/origin/2", yaw)?,
        );
        match (&self.image, &self.data, self.width, self.height) {
            (Some(image), None, None, None) => self.read_image(frame, image, deadline),
            (None, Some(data), Some(width), Some(height)) => {
                self.read_data(self.blank(frame, width, height)?, data, deadline)
            }
            _ => Err(Error::invalid("/world/grid", "give all of `width`, `height` and `data`, or else only `image`")),
        }
    }

    fn blank(&self, frame: Frame, width: usize, height: usize) -> Result<world::Grid> {
        if width == 0 || height == 0 {
            return Err(Error::invalid("/world/grid", "the grid has no cells; give it a width and a height"));
        }
        check::count("/world/grid", width.saturating_mul(height), limits::GRID_CELLS, "cells")?;
        check::world_side("/world/grid", width.max(height) as f64 * self.resolution)?;
        Ok(world::Grid::new(frame, self.resolution, width, height))
    }

    fn blocks(&self, occupancy: Option<f64>) -> bool {
        match (self.unknown, occupancy) {
            (unknown, None) => unknown == Unknown::Blocked,
            (Unknown::Blocked, Some(level)) if self.cost_weight.is_none() && level > self.free_thresh() => true,
            (_, Some(level)) => level >= self.occupied_thresh,
        }
    }

    /// None unless some cell that can be driven on costs more than plain ground.
    fn costs(&self, cells: impl FnOnce() -> Vec<u8>, occupancy: impl Fn(u8) -> Option<f64>) -> Option<world::Costs> {
        let (weight, cells) = (self.cost_weight.filter(|&weight| weight > 0.0)?, cells());
        let of_byte = std::array::from_fn(|byte| 1.0 + weight * occupancy(byte as u8).unwrap_or(0.0));
        let matters: [bool; 256] =
            std::array::from_fn(|byte| of_byte[byte] > 1.0 && !self.blocks(occupancy(byte as u8)));
        cells.iter().any(|&cell| matters[usize::from(cell)]).then_some(world::Costs { cells, of_byte })
    }

    fn read_data(&self, mut grid: world::Grid, data: &[i8], deadline: &Deadline) -> Result<world::Grid> {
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
        let occupancy = |byte: u8| (byte <= 100).then_some(f64::from(byte) / 100.0);
        let is_blocked = std::array::from_fn(|byte| self.blocks(occupancy(byte as u8)));
        let rows_a_check = (1 << 16) / grid.width + 1;
        let mut cells = Vec::new();
        for (row, values) in data.chunks(grid.width).enumerate() {
            if let Some(column) = values.iter().position(|value| !(-1..=100).contains(value)) {
                return Err(Error::invalid(
                    format!("/world/grid/data/{}", row * grid.width + column),
                    format!("{} is no occupancy; give 0 to 100, or -1 for unknown", values[column]),
                ));
            }
            cells.clear();
            cells.extend(values.iter().map(|value| value.cast_unsigned()));
            grid.set_row(row, &cells, &is_blocked);
            if (row + 1).is_multiple_of(rows_a_check) {
                deadline.check("reading the grid")?;
            }
        }
        grid.costs = self.costs(|| data.iter().map(|value| value.cast_unsigned()).collect(), occupancy);
        Ok(grid)
    }

    fn read_image(&self, frame: Frame, base64: &str, deadline: &Deadline) -> Result<world::Grid> {
        let picture = Picture::from_base64(base64, deadline)?;
        let mut grid = self.blank(frame, picture.width, picture.height)?;
        let is_blocked = std::array::from_fn(|grey| self.blocks(Some(occupancy(grey as u8, self.negate))));
        let is_set = std::array::from_fn(|flag| flag == 1);
        let mut flags = vec![0; grid.width];
        let mut greys = vec![0; if self.cost_weight.is_some() { grid.width * grid.height } else { 0 }];
        picture.read(|strip| {
            let row = grid.height - 1 - strip.row;
            if !greys.is_empty() {
                strip.pixels().for_each(|(column, grey, _)| greys[row * grid.width + column] = grey);
            }
            if let Some(greys) = strip.plain() {
                grid.set_row(row, greys, &is_blocked);
                return Ok(());
            }
            // An interlaced row arrives in parts, each of which adds to those before.
            if strip.step > 1 {
                flags.iter_mut().enumerate().for_each(|(column, flag)| *flag = grid.is_blocked(column, row).into());
            }
            strip.pixels().for_each(|(column, grey, _)| flags[column] = is_blocked[usize::from(grey)].into());
            grid.set_row(row, &flags, &is_set);
            Ok(())
        })?;
        grid.costs = self.costs(|| greys, |grey| Some(occupancy(grey, self.negate)));
        Ok(grid)
    }
}

/// The occupancy, from 0 to 1, that a grey level stands for.
pub fn occupancy(grey: u8, negate: bool) -> f64 {
    let shade = f64::from(grey) / 255.0;
    if negate { shade } else { 1.0 - shade }
}
