//! Prepared worlds.

use std::ffi::c_char;

use planner::bindings::{self, invalid};
use planner::{MovingObstacle, Obstacle, Start, Vehicle, World, Zone};
use serde::Deserialize;

use crate::error::{KinoweldError, made};
use crate::pointers::{free, read, required};
use crate::state::{KinoweldState, blank};

/// A world that is checked and indexed once, for any number of requests. It never changes.
pub struct KinoweldWorld(pub World);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Changes {
    obstacles: Option<Vec<Obstacle>>,
    moving: Option<Vec<MovingObstacle>>,
    zones: Option<Vec<Zone>>,
}

/// From the JSON of a scenario's `world`. Unless `cells` is null, its `count` values are copied as the `data` of the
/// world's `grid`: row by row from the origin, in percent, and -1 for unknown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_world_new(
    json: *const c_char,
    cells: *const i8,
    count: usize,
    error: *mut *mut KinoweldError,
) -> *mut KinoweldWorld {
    let work = || {
        let mut world: World = unsafe { read(json, "json", "/world") }?;
        if !cells.is_null() {
            let no_grid = || invalid("/world/grid", "cells need a `grid` with their size and place; add one".into());
            let grid = world.grid.as_mut().ok_or_else(no_grid)?;
            bindings::set_cells(grid, unsafe { std::slice::from_raw_parts(cells, count) }.to_vec());
        }
        world.prepare().map(KinoweldWorld)
    };
    unsafe { made(error, work) }
}

/// The same world with the `obstacles`, `moving` or `zones` of a JSON object in place of its own. The grid is shared.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_world_with(
    world: *const KinoweldWorld,
    json: *const c_char,
    error: *mut *mut KinoweldError,
) -> *mut KinoweldWorld {
    let work = || {
        let mut world = required(unsafe { world.as_ref() }, "world")?.0.clone();
        let Changes { obstacles, moving, zones } = unsafe { read(json, "json", "/world") }?;
        obstacles.into_iter().for_each(|obstacles| *world.obstacles_mut() = obstacles);
        zones.into_iter().for_each(|zones| world.zones = zones);
        moving.map(|moving| world.with_moving(moving)).unwrap_or(world).prepare().map(KinoweldWorld)
    };
    unsafe { made(error, work) }
}

/// The same world without the stray cells of its grid that a vehicle in this state stands on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_world_cleared_under(
    world: *const KinoweldWorld,
    vehicle_json: *const c_char,
    state: *const KinoweldState,
    error: *mut *mut KinoweldError,
) -> *mut KinoweldWorld {
    let work = || {
        let vehicle: Vehicle = unsafe { read(vehicle_json, "vehicle_json", "/vehicle") }?;
        let (world, mut own) = (required(unsafe { world.as_ref() }, "world")?, blank(&vehicle));
        required(unsafe { state.as_ref() }, "state")?.write(&mut own);
        world.0.cleared_under(&vehicle, &Start::from(&own))?.prepare().map(KinoweldWorld)
    };
    unsafe { made(error, work) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_world_free(world: *mut KinoweldWorld) {
    unsafe { free(world) }
}
