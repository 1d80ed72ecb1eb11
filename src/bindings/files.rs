//! The files that the command line reads, for the Python package.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde_json::{Value, json};

use super::parse;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::files::read::{PERSON_RADIUS, Source, SpeedScale, bare_name, example, read_all};
use crate::limits;
use crate::scenario::{Fleet, MovingObstacle, Vehicle, Waypoint, World, check};

/// A fleet, or as much of a scenario as a file or an example gives. `warn` hears of what is doubtful in it.
pub fn read_scenario(path: &Path, vehicle: Option<Vehicle>, warn: &dyn Fn(String)) -> Result<Value> {
    let deadline = Deadline::start();
    let bytes = match bare_name(path) {
        Some(name) => example(name).map_err(|detail| Error::invalid("", detail))?.into(),
        None => contents(path)?,
    };
    let mut fields = read(path, &bytes, warn, |source| {
        if !source.holds_fleet() {
            return Ok(json!(source.draft(vehicle, &deadline)?));
        }
        let fleet = source.fleet()?;
        Ok(json!(Fleet { vehicle: vehicle.or(fleet.vehicle), ..fleet }))
    })?;
    fields.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    Ok(fields)
}

/// A preset, or the vehicle or the Dynobench model in a file.
pub fn read_vehicle(path: &Path) -> Result<Vehicle> {
    bare_name(path).map_or_else(|| read(path, &contents(path)?, &drop, |source| source.vehicle()), Vehicle::preset)
}

/// A vehicle with what the recorded drive in a file shows of it.
pub fn read_calibrated(path: &Path, vehicle: &Vehicle, warn: &dyn Fn(String)) -> Result<Vehicle> {
    vehicle.to_rig()?;
    read(path, &contents(path)?, warn, |source| source.calibrated(vehicle))
}

/// A path to plan again from.
pub fn read_poses(path: &Path) -> Result<Vec<Waypoint>> {
    read(path, &contents(path)?, &drop, |source| source.previous())
}

/// Moving obstacles. Those in a table are discs of this radius, or else of a person's.
pub fn read_tracks(path: &Path, radius: Option<f64>, warn: &dyn Fn(String)) -> Result<Vec<MovingObstacle>> {
    let radius = check::within("/radius", radius.unwrap_or(PERSON_RADIUS), 0.0..=*check::MAGNITUDE.end(), "m")?;
    read(path, &contents(path)?, warn, |source| source.tracks(radius))
}

/// A world that has only what a keep-out mask adds.
pub fn read_keepout_mask(path: &Path, weight: f64, as_zones: bool, warn: &dyn Fn(String)) -> Result<World> {
    let (weight, mut world) = (check::within("/weight", weight, 0.0..=limits::COST, "")?, World::default());
    read(path, &contents(path)?, warn, |source| {
        source.add_keepout_mask(&mut world, weight, as_zones, &Deadline::start())
    })?;
    Ok(world)
}

/// The same for a speed mask. Without a speed to be `percent_of`, its limits are in metres a second.
pub fn read_speed_mask(
    path: &Path,
    [base, multiplier]: [f64; 2],
    percent_of: Option<f64>,
    warn: &dyn Fn(String),
) -> Result<World> {
    let scale = SpeedScale {
        base: check::within("/base", base, -1e6..=1e6, "")?,
        multiplier: check::within("/multiplier", multiplier, -1e6..=1e6, "")?,
        percent_of: percent_of.map(|top| check::within("/percent_of", top, check::MAGNITUDE, "m/s")).transpose()?,
    };
    let mut world = World::default();
    read(path, &contents(path)?, warn, |source| source.add_speed_mask(&mut world, scale, &Deadline::start()))?;
    Ok(world)
}

/// A plan, or a request to change one. An image that its `world` names is embedded.
pub fn read_document(path: &Path) -> Result<Value> {
    read(path, &contents(path)?, &drop, |source| {
        let mut fields: Value = source.parse()?;
        if let Some(given) = fields.get_mut("world") {
            let mut world = parse(given.take(), "/world")?;
            source.embed_image(&mut world)?;
            *given = json!(world);
        }
        Ok(fields)
    })
}

fn contents(path: &Path) -> Result<Vec<u8>> {
    let bytes = File::open(path).and_then(read_all);
    bytes.map_err(|error| Error::invalid("", format!("cannot read {}: {error}", path.display())))
}

/// Errors and warnings name the file.
fn read<T>(path: &Path, bytes: &[u8], warn: &dyn Fn(String), parse: impl FnOnce(&Source) -> Result<T>) -> Result<T> {
    let named = |message: String| format!("{}: {message}", path.display());
    let source = Source {
        bytes,
        file_name: &path.file_name().unwrap_or_default().to_string_lossy(),
        neighbour: &|relative| Ok(Box::new(File::open(path.with_file_name("").join(relative))?) as Box<dyn Read>),
        warn: &|warning| warn(named(warning)),
    };
    parse(&source).map_err(|error| Error { detail: named(error.detail), ..error })
}
