//! Freeing the cells of a map that a vehicle stands on.

use super::ends::{Excess, Start};
use super::vehicle::Vehicle;
use super::world::World;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, Vec2, polygon};
use crate::trajectory::Datum;
use crate::world::{Ground, Zone};

/// Of the cells under a vehicle, one in so many may be a stray, and one in any case. More are an obstacle.
const STRAYS: usize = 20;

impl World {
    /// This world without the stray cells of its grid's `data` that a vehicle stands on.
    ///
    /// A sensor often sees part of its own vehicle, and never the ground under it. So unknown cells there are freed, and
    /// so are occupied ones if they are at most one in twenty and touch none outside it, as those of a wall would. A
    /// prepared world stays so if there are none.
    ///
    /// # Errors
    /// If the world, the vehicle or its state is invalid.
    pub fn cleared_under(&self, vehicle: &Vehicle, start: &Start) -> Result<Self> {
        let (rig, origin) = (vehicle.to_rig()?, self.origin([0.0; 2]));
        let end = start
            .to_end(&rig, &Datum::at(origin, start.heading), Excess::Excused)
            .map_err(|error| error.within("/start"))?;
        let indexed = self.to_world(origin, &Deadline::start())?;
        let (Some(grid), Some(cells)) = (&indexed.grid, self.grid.as_ref().and_then(|grid| grid.cells())) else {
            return Ok(self.clone());
        };
        let around = Aabb::around([grid.frame.to_local(end.config.frame.position)]).grown(rig.reach());
        let range = |axis: usize, count: usize| {
            (around.min[axis] / grid.resolution) as usize
                ..count.min((around.max[axis] / grid.resolution + 1.0) as usize)
        };
        let is_under = |&(column, row): &(usize, usize)| {
            let min = grid.resolution * Vec2::new(column as f64, row as f64);
            let corners =
                Aabb { min, max: min.add_scalar(grid.resolution) }.corners().map(|corner| grid.frame.to_world(corner));
            Zone::new(corners.into(), Ground::PLAIN).body_over(&rig, &end.config, 0.0).is_some()
        };
        let near = range(1, grid.height).flat_map(|row| range(0, grid.width).map(move |column| (column, row)));
        let blocked = Vec::from_iter(near.filter(|&(column, row)| grid.is_blocked(column, row)).filter(is_under));
        let is_occupied =
            |&(column, row): &(usize, usize)| grid.is_blocked(column, row) && cells[row * grid.width + column] >= 0;
        let occupied = Vec::from_iter(blocked.iter().copied().filter(is_occupied));
        let beside = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 2);
        let neighbours = |&(column, row): &(usize, usize)| {
            beside(row, grid.height).flat_map(move |row| beside(column, grid.width).map(move |column| (column, row)))
        };
        let area: f64 = rig.bodies.iter().map(|body| polygon::signed_area(&body.outline).abs()).sum();
        let most = ((area / grid.resolution.powi(2)) as usize / STRAYS).max(1);
        let mut cleared = self.clone();
        if !blocked.is_empty()
            && occupied.len() <= most
            && occupied.iter().flat_map(neighbours).filter(is_occupied).all(|cell| is_under(&cell))
        {
            let cells = cleared.grid.as_mut().and_then(|grid| grid.cells_mut());
            cells
                .into_iter()
                .for_each(|cells| blocked.iter().for_each(|&(column, row)| cells[row * grid.width + column] = 0));
        }
        Ok(cleared)
    }
}
