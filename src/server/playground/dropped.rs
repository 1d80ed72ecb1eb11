//! Files that were dropped on the page, as the scenario that they hold.

use std::cell::RefCell;
use std::io;

use base64::Engine;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::files::read::{Draft, PERSON_RADIUS, Source};
use crate::limits::service;
use crate::scenario::{Fleet, Goal, Member, MovingObstacle, Options, Start, Vehicle, ViaPoint, World, check, json};
use crate::server::grids::Grids;

const FILES: usize = 4;
/// The service cannot count the values in these files as they arrive, but each takes at least two bytes.
const TEXT_BYTES: usize = 2 * service::VALUES;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    files: Vec<File>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    base64: String,
}

/// As much of a scenario as a file gave.
#[derive(Default, Serialize)]
pub struct Opened {
    file: String,
    name: Option<String>,
    description: Option<Value>,
    vehicle: Option<Vehicle>,
    world: Option<World>,
    start: Option<Start>,
    goal: Option<Goal>,
    goals: Option<Vec<Goal>>,
    via: Vec<ViaPoint>,
    /// In place of the start, the goals and the via points.
    fleet: Option<Vec<Member>>,
    options: Options,
    /// In place of all that: the tracks in a table.
    moving: Option<Vec<MovingObstacle>>,
    warnings: Vec<String>,
}

/// Opens the first file that holds a scenario. The others are there for it to name: a map's image, a robot's model.
pub fn answer(body: &[u8], clock: &Deadline, _: &Grids) -> Result<Opened> {
    let Request { files } = json::from_slice(body)?;
    let deadline = Options::default().deadline(clock)?;
    check::count("/files", files.len(), FILES, "files")?;
    let contents = files.iter().enumerate().map(|(index, file)| file.decode(index)).collect::<Result<Vec<_>>>()?;
    // A path is only ever compared with the names in this request.
    let neighbour = |path: &str| {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let found = files.iter().position(|file| file.name.eq_ignore_ascii_case(name));
        let missing = || io::Error::new(io::ErrorKind::NotFound, "open or drop it together with this file");
        found.map(|index| Box::new(io::Cursor::new(contents[index].clone())) as Box<dyn io::Read>).ok_or_else(missing)
    };
    let mut first_error = None;
    for (file, bytes) in files.iter().zip(&contents).filter(|(file, _)| !file.is_image()) {
        deadline.check("reading the files")?;
        let warnings = RefCell::new(Vec::new());
        let warn = |warning| warnings.borrow_mut().push(warning);
        match open(&Source { bytes, file_name: &file.name, neighbour: &neighbour, warn: &warn }, &deadline) {
            Ok(opened) => return Ok(Opened { file: file.name.clone(), warnings: warnings.take(), ..opened }),
            Err(error) => first_error.get_or_insert_with(|| file.blame(error)),
        };
    }
    let detail = "an image has no scale; open or drop it together with its map's YAML file";
    Err(first_error.unwrap_or_else(|| Error::invalid("/files", if files.is_empty() { "give a file" } else { detail })))
}

fn open(source: &Source, deadline: &Deadline) -> Result<Opened> {
    if source.holds_tracks() {
        return Ok(Opened { moving: Some(source.tracks(PERSON_RADIUS)?), ..Opened::default() });
    }
    if source.holds_fleet() {
        let fleet = source.fleet()?;
        // The page can show a member only if it has a vehicle and a goal.
        fleet.to_problems(deadline)?;
        let Fleet { name, vehicle, world, members, options } = fleet;
        return Ok(Opened { name, vehicle, world: Some(world), fleet: Some(members), options, ..Opened::default() });
    }
    let Draft { name, description, vehicle, world, start, goal, goals, via, options, .. } =
        source.draft(None, deadline)?;
    Ok(Opened { name, description, vehicle, world, start, goal, goals, via, options, ..Opened::default() })
}

impl File {
    fn is_image(&self) -> bool {
        let name = self.name.to_ascii_lowercase();
        [".png", ".pgm", ".ppm", ".pbm", ".pnm", ".bmp", ".jpg", ".jpeg"]
            .iter()
            .any(|extension| name.ends_with(extension))
    }

    fn decode(&self, index: usize) -> Result<Vec<u8>> {
        let pointer = format!("/files/{index}/base64");
        let bytes = base64::engine::general_purpose::STANDARD
            .decode(&self.base64)
            .map_err(|error| Error::invalid(&pointer, format!("this is not base64: {error}")))?;
        if !self.is_image() {
            check::count(&pointer, bytes.len(), TEXT_BYTES, "bytes").map_err(|error| self.blame(error))?;
        }
        Ok(bytes)
    }

    fn blame(&self, error: Error) -> Error {
        Error { detail: format!("{}: {}", json::excerpt(&self.name), error.detail), ..error }
    }
}
