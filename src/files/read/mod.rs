//! Scenarios, and parts of them, from the files that people have.

mod cl_cbs;
mod columns;
mod draft;
mod drive;
mod dynobench;
mod jsonc;
mod mask;
mod named;
mod poses;
mod raster;
mod ros_map;
mod source;
mod table;
mod text;
mod tpcap;
mod tracks;
mod yaml;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

use crate::deadline::Deadline;
use crate::error::Result;
use crate::estimate::calibrate;
use crate::scenario::{Fleet, Grid, MovingObstacle, Vehicle, Waypoint, World, json, picture};
pub use draft::Draft;
pub use mask::SpeedScale;
pub use named::{bare_name, example};
pub use source::{Source, read_all};
use source::{invalid, unreadable_image};
pub use tracks::RADIUS as PERSON_RADIUS;

enum Syntax {
    Json,
    Yaml,
    Table,
}

#[derive(serde::Deserialize)]
struct Described {
    description: Option<Value>,
}

#[derive(serde::Deserialize)]
struct Probe {
    fleet: Option<IgnoredAny>,
    agents: Option<IgnoredAny>,
    start: Option<IgnoredAny>,
}

impl Probe {
    fn has_members(&self) -> bool {
        self.fleet.or(self.agents).is_some()
    }
}

impl Source<'_> {
    /// A scenario in JSON or YAML, a TPCAP case, a Dynobench problem or a ROS map.
    ///
    /// A `vehicle` takes the place of the file's.
    pub fn draft(&self, vehicle: Option<Vehicle>, deadline: &Deadline) -> Result<Draft> {
        self.weighted_draft(vehicle, None, deadline)
    }

    /// The same, but with a `cost_weight` a ROS map is read as a cost map.
    pub fn weighted_draft(
        &self,
        vehicle: Option<Vehicle>,
        cost_weight: Option<f64>,
        deadline: &Deadline,
    ) -> Result<Draft> {
        if self.holds_fleet() {
            return Err(invalid(
                "this is a fleet, and not one vehicle's scenario; plan it with `kinoweld fleet` or `plan_fleet`",
            ));
        }
        let text = text::decode(self.bytes)?;
        let mut draft: Draft = match self.syntax(&text) {
            Syntax::Json => match jsonc::parse(&text)? {
                // Tidying a file blanks its remarks at every depth.
                draft @ Draft { description: None, .. } if text.contains("\"description\"") => {
                    Draft { description: jsonc::parse::<Described>(&text)?.description, ..draft }
                }
                draft => draft,
            },
            Syntax::Table => Draft { name: self.stem(), ..tpcap::read(&text)? },
            Syntax::Yaml => match yaml::parse(&text)? {
                fields if fields.get("robots").or(fields.get("environment")).is_some() => {
                    dynobench::read(fields, vehicle.clone(), self)?
                }
                fields if fields.get("image").or(fields.get("resolution")).is_some() => {
                    let world = World::from_grid(ros_map::read(fields, self, cost_weight, deadline)?);
                    Draft { name: self.stem(), world: Some(world), ..Draft::default() }
                }
                fields => Draft { description: fields.get("description").cloned(), ..json::from_value(fields)? },
            },
        };
        draft.world.iter_mut().try_for_each(|world| self.embed_image(world))?;
        Ok(Draft { vehicle: vehicle.or(draft.vehicle), ..draft })
    }

    /// Whether this is a fleet, and not one vehicle's scenario.
    pub fn holds_fleet(&self) -> bool {
        // Most files have neither word, and need not be read twice.
        let has_word = |text: &str| text.contains("fleet") || text.contains("agents");
        text::decode(self.bytes).is_ok_and(|text| has_word(&text))
            && self.parse().is_ok_and(|it: Probe| it.has_members())
    }

    /// A fleet in JSON or YAML, or a CL-CBS instance.
    pub fn fleet(&self) -> Result<Fleet> {
        let text = text::decode(self.bytes)?;
        let mut fleet: Fleet = match self.syntax(&text) {
            Syntax::Yaml => match yaml::parse(&text)? {
                fields if fields.get("agents").or(fields.get("map")).is_some() => {
                    Fleet { name: self.stem(), ..cl_cbs::read(fields)? }
                }
                fields => json::from_value(fields)?,
            },
            _ => self.parse().map_err(|error| match self.parse() {
                Ok(probe @ Probe { start: Some(_), .. }) if !probe.has_members() => {
                    invalid("this is one vehicle's scenario; plan it alone, or put its job in a list `fleet`")
                }
                _ => error,
            })?,
        };
        self.embed_image(&mut fleet.world).map(|()| fleet)
    }

    pub fn ros_map(&self, cost_weight: Option<f64>, deadline: &Deadline) -> Result<Grid> {
        ros_map::read(yaml::parse(&text::decode(self.bytes)?)?, self, cost_weight, deadline)
    }

    /// A scenario's `vehicle` by itself, or a Dynobench model.
    pub fn vehicle(&self) -> Result<Vehicle> {
        match self.parse::<Value>()? {
            fields if fields.get("dynamics").is_some() => dynobench::vehicle(fields),
            _ => self.parse(),
        }
    }

    /// A path to plan again from: a plan, a list of states or poses, or a table of them.
    pub fn previous(&self) -> Result<Vec<Waypoint>> {
        #[derive(serde::Deserialize)]
        #[serde(expecting = "a plan, or a list of poses")]
        struct Planned {
            trajectory: Vec<Waypoint>,
        }
        let text = text::decode(self.bytes)?;
        if let Syntax::Table = self.syntax(&text) {
            return poses::read(&text);
        }
        match self.parse()? {
            Value::Array(items) if items.first().is_some_and(Value::is_array) => {
                let poses: Vec<[f64; 3]> = self.parse()?;
                Ok(poses.into_iter().map(|[x, y, heading]| Waypoint::new(x, y, heading)).collect())
            }
            Value::Array(_) => self.parse(),
            _ => Ok(self.parse::<Planned>()?.trajectory),
        }
    }

    /// Moving obstacles: a list of them, or a table of the tracks of discs with this radius.
    pub fn tracks(&self, radius: f64) -> Result<Vec<MovingObstacle>> {
        let text = text::decode(self.bytes)?;
        match self.syntax(&text) {
            Syntax::Table => tracks::read(&text, radius, self.warn),
            _ => self.parse(),
        }
    }

    /// Whether this is a table of tracks, and not a scenario.
    #[cfg(feature = "cli")]
    pub fn holds_tracks(&self) -> bool {
        text::decode(self.bytes).is_ok_and(|text| matches!(self.syntax(&text), Syntax::Table) && tracks::are_in(&text))
    }

    /// A vehicle with what this recorded drive shows of it.
    pub fn calibrated(&self, vehicle: &Vehicle) -> Result<Vehicle> {
        let drive = drive::read(&text::decode(self.bytes)?, &vehicle.to_stated_rig()?, self.warn)?;
        let calibration = calibrate(vehicle, &drive.states, &drive.commands).map_err(|error| drive.located(error))?;
        Ok(Vehicle { calibration: Some(calibration.into()), ..vehicle.clone() })
    }

    /// Any of our own documents, in JSON or YAML.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        let text = text::decode(self.bytes)?;
        match self.syntax(&text) {
            Syntax::Json => jsonc::parse(&text),
            Syntax::Yaml => json::from_value(yaml::parse(&text)?),
            Syntax::Table => Err(invalid("this is neither JSON nor YAML")),
        }
    }

    /// Replaces a path in a grid's `image` with the image.
    pub fn embed_image(&self, world: &mut World) -> Result<()> {
        if let Some(grid) = &mut world.grid
            && let Some(image) = grid.image.as_deref().filter(|image| picture::names_a_file(image))
        {
            let bytes = self.open_neighbour(image).and_then(raster::portable).and_then(read_all);
            grid.set_image(&bytes.map_err(|error| unreadable_image(image, &error).at("/world/grid/image"))?);
        }
        Ok(())
    }

    /// By the extension, or else by how the text begins.
    fn syntax(&self, text: &str) -> Syntax {
        let extension = self.file_name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        match (extension.as_deref(), lines.next().unwrap_or_default()) {
            (Some("json" | "jsonc"), _) => Syntax::Json,
            (Some("yaml" | "yml"), _) => Syntax::Yaml,
            (Some("csv" | "tsv"), _) => Syntax::Table,
            (_, first) if first.starts_with(['{', '[', '/']) => Syntax::Json,
            (_, first) if first.starts_with("---") || first.starts_with('%') || first.contains(':') => Syntax::Yaml,
            _ => Syntax::Table,
        }
    }
}
