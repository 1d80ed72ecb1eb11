//! What the Python package needs beyond the public interface. It is built from the same commit, so this may change.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::files::read::{PERSON_RADIUS, Source, bare_name, example, read_all};
use crate::files::svg::{Drawing, FleetDrawing};
use crate::scenario::request::Site;
use crate::scenario::{Fleet, FleetPlan, Grid, MovingObstacle, Plan, Scenario, Vehicle, Waypoint, World, check, json};
use crate::simulate::Simulation;

/// Reads the field at `pointer` of a request, with the errors that the service gives.
pub fn parse<T: DeserializeOwned>(value: Value, pointer: &str) -> Result<T> {
    json::from_value(value).map_err(|error| error.within(pointer))
}

/// An `invalid_request` error.
pub fn invalid(pointer: &str, detail: String) -> Error {
    Error::invalid(pointer, detail)
}

/// Gives a grid the `data` that was left out of its JSON, for speed.
pub fn set_cells(grid: &mut Grid, cells: Vec<i8>) {
    grid.set_cells(cells);
}

/// Checks a vehicle's numbers.
pub fn check_vehicle(vehicle: &Vehicle) -> Result<()> {
    vehicle.to_rig().map(drop)
}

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

/// The SVG of an answer that was made for this fleet.
pub fn draw_fleet(fleet: &Fleet, answer: &FleetPlan, plots: bool, animated: bool) -> Result<String> {
    Ok(FleetDrawing { fleet, sites: &fleet.to_sites(&Deadline::start())?, answer, plots, animated }.to_string())
}

/// What a plan is drawn in.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The drawing's heading.
    pub title: Option<String>,
    /// What drives the plan.
    pub vehicle: Vehicle,
    /// Where it does so.
    pub world: World,
    /// The scenario that it was planned for, if any, whose goals and via points are drawn too.
    pub job: Option<Scenario>,
}

impl Scene {
    /// The SVG of a plan that was made or simulated in this scene.
    pub fn draw(&self, plan: &Plan, simulation: Option<&Simulation>, plots: bool, animated: bool) -> Result<String> {
        let near = plan.trajectory.first().map_or([0.0; 2], |first| [first.x, first.y]);
        let site = &Site::new(&self.vehicle, &self.world, near, &Deadline::start())?;
        Ok(Drawing { title: self.title.as_deref(), site, plan, simulation, plots, animated }
            .with_job(self.job.as_ref())
            .to_string())
    }
}
