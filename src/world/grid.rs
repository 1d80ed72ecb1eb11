//! An occupancy grid, one bit a cell, and a byte more if it is a cost map.

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Frame, Vec2};
use crate::limits;

#[derive(Clone, Debug)]
pub struct Grid {
    /// The lower-left corner, and the direction in which columns rise.
    pub frame: Frame,
    pub resolution: f64,
    pub width: usize,
    pub height: usize,
    /// Each row ends in at least one spare free cell, where the last border falls.
    words_a_row: usize,
    blocked: Vec<u64>,
    pub costs: Option<Costs>,
}

/// A byte for each cell, row by row, and what a second on a cell with each byte counts for.
#[derive(Clone, Debug)]
pub struct Costs {
    pub cells: Vec<u8>,
    pub of_byte: [f64; 256],
}

impl Grid {
    /// A grid with every cell free.
    pub fn new(frame: Frame, resolution: f64, width: usize, height: usize) -> Self {
        let words_a_row = width / 64 + 1;
        Self { frame, resolution, width, height, words_a_row, blocked: vec![0; words_a_row * height], costs: None }
    }

    /// Sets a row from one byte a cell, and a table of the bytes that mean blocked.
    pub fn set_row(&mut self, row: usize, cells: &[u8], is_blocked: &[bool; 256]) {
        for (word, cells) in self.blocked[row * self.words_a_row..].iter_mut().zip(cells.chunks(64)) {
            // Maps are mostly plain, and comparing a run is far quicker than looking each cell up.
            let plain = cells.iter().fold(0, |differing, cell| differing | (cell ^ cells[0])) == 0;
            *word = if plain && !is_blocked[usize::from(cells[0])] {
                0
            } else {
                cells.iter().rev().fold(0, |bits, &cell| bits << 1 | u64::from(is_blocked[usize::from(cell)]))
            };
        }
    }

    pub fn is_blocked(&self, column: usize, row: usize) -> bool {
        column < self.width && self.word(row, column / 64) >> (column % 64) & 1 == 1
    }

    pub fn blocks(&self, point: Vec2) -> bool {
        let cell = self.frame.to_local(point) / self.resolution;
        cell.min() >= 0.0 && self.is_blocked(cell.x as usize, cell.y as usize)
    }

    /// What a second at a point counts for.
    pub fn cost_at(&self, point: Vec2) -> f64 {
        let Some(costs) = &self.costs else { return 1.0 };
        let cell = self.frame.to_local(point) / self.resolution;
        let (column, row) = ((cell.x as usize).min(self.width - 1), (cell.y as usize).min(self.height - 1));
        costs.of_byte[usize::from(costs.cells[row * self.width + column])]
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        8 * self.blocked.len() + self.costs.as_ref().map_or(0, |costs| costs.cells.len())
    }

    pub fn corners(&self) -> [Vec2; 4] {
        let size = Vec2::new(self.width as f64, self.height as f64) * self.resolution;
        Aabb { min: Vec2::zeros(), max: size }.corners().map(|corner| self.frame.to_world(corner))
    }

    /// Rows outside the grid are free.
    fn word(&self, row: usize, index: usize) -> u64 {
        if row < self.height { self.blocked[row * self.words_a_row + index] } else { 0 }
    }

    /// Visits each longest straight border between free and blocked cells.
    pub fn borders(&self, deadline: &Deadline, mut visit: impl FnMut([Vec2; 2])) -> Result<()> {
        let corner =
            |column: usize, row: usize| self.frame.to_world(Vec2::new(column as f64, row as f64) * self.resolution);
        // A bit for each cell that differs from the one on its left.
        let steps = |word: u64, before: u64| word ^ (word << 1 | before >> 63);
        let mut upright_from = vec![None; self.width + 1];
        let mut count = 0;
        for row in 0..=self.height {
            let (mut level_from, mut before) = (None, 0);
            for index in 0..self.words_a_row {
                let changed = self.word(row, index) ^ self.word(row.wrapping_sub(1), index);
                // A level and an upright border each begin or end at every one of these corners.
                let mut corners = steps(changed, before);
                before = changed;
                while corners != 0 {
                    let column = index * 64 + corners.trailing_zeros() as usize;
                    corners &= corners - 1;
                    match level_from.take() {
                        Some(from) => visit([corner(from, row), corner(column, row)]),
                        None => level_from = Some(column),
                    }
                    match upright_from[column].take() {
                        Some(from) => visit([corner(column, from), corner(column, row)]),
                        None => upright_from[column] = Some(row),
                    }
                    count += 1;
                }
            }
            if count > limits::GRID_EDGES {
                let detail = format!(
                    "the borders of the blocked cells have more than the limit of {} corners; remove speckle or use a coarser grid",
                    limits::GRID_EDGES
                );
                return Err(Error::too_large("/world/grid", detail));
            }
            if row % 64 == 63 {
                deadline.check("reading the grid")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn borders_add_up_to_the_perimeter_of_the_blocked_cells() {
        let mut rng = SmallRng::seed_from_u64(1);
        let is_blocked = std::array::from_fn(|cell| cell == 1);
        for width in [1, 63, 64, 65, 130] {
            let mut grid = Grid::new(Frame::new(Vec2::new(3.0, 4.0), 0.7), 1.0, width, 9);
            for row in 0..9 {
                let cells: Vec<u8> = (0..width).map(|_| rng.random_range(0..2)).collect();
                grid.set_row(row, &cells, &is_blocked);
            }
            let differs = |c: usize, r: usize, other: (usize, usize)| {
                u32::from(grid.is_blocked(c, r) != grid.is_blocked(other.0, other.1))
            };
            let cells = (0..=width).flat_map(|c| (0..=9).map(move |r| (c, r)));
            let perimeter: u32 =
                cells.map(|(c, r)| differs(c, r, (c.wrapping_sub(1), r)) + differs(c, r, (c, r.wrapping_sub(1)))).sum();
            let mut total = 0.0;
            grid.borders(&Deadline::start(), |[a, b]| total += (b - a).norm()).unwrap();
            assert!((total - f64::from(perimeter)).abs() < 1e-9, "width {width}");
        }
    }
}
