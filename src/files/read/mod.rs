//! Scenarios, and parts of them, from the files that people have.

mod dynobench;
mod jsonc;
mod ros_map;
mod table;
mod text;
mod tpcap;
mod yaml;

use std::io::{self, Read};

use base64::Engine;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::scenario::grid::GridSpec;
use crate::scenario::vehicle::VehicleSpec;
use crate::scenario::world::WorldSpec;
use crate::scenario::{Goal, Options, Start, json, picture};

/// Bytes in one file: more than the largest grid as text.
const LARGEST: u64 = 512 << 20;

/// A scenario that may still lack what the command line can supply.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a scenario")]
pub struct Draft {
    #[serde(rename = "$schema")]
    pub schema: Option<String>,
    pub name: Option<String>,
    pub description: Option<Value>,
    pub vehicle: Option<VehicleSpec>,
    pub world: Option<WorldSpec>,
    pub start: Option<Start>,
    pub goal: Option<Goal>,
    pub options: Options,
}

/// A file's content, and the way to others that it names.
pub struct Source<'a> {
    pub bytes: &'a [u8],
    /// Without its folder. Empty if it has none.
    pub file_name: &'a str,
    /// Opens a path that is relative to this file's folder. The service looks only among the files of the same request.
    pub neighbour: &'a dyn Fn(&str) -> io::Result<Box<dyn Read>>,
}

enum Syntax {
    Json,
    Yaml,
    Table,
}

fn invalid(detail: impl Into<String>) -> Error {
    Error::invalid("", detail)
}

fn unreadable_image(path: &str, cause: &io::Error) -> Error {
    invalid(format!("cannot read the image `{}`: {cause}", json::excerpt(path)))
}

pub fn read_all(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 > LARGEST {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", LARGEST >> 20)));
    }
    Ok(bytes)
}

#[derive(serde::Deserialize)]
struct Described {
    description: Option<Value>,
}

impl Source<'_> {
    /// A scenario in JSON or YAML, a TPCAP case, a Dynobench problem or a ROS map.
    pub fn draft(&self, deadline: &Deadline) -> Result<Draft> {
        let text = text::decode(self.bytes)?;
        let mut draft: Draft = match self.syntax(&text) {
            Syntax::Json => match jsonc::parse(&text)? {
                // Tidying a file blanks its remarks at every depth.
                draft @ Draft { description: None, .. } if text.contains("\"description\"") => {
                    Draft { description: jsonc::parse::<Described>(&text)?.description, ..draft }
                }
                draft => draft,
            },
            Syntax::Table => return Ok(Draft { name: self.stem(), ..tpcap::read(&text)? }),
            Syntax::Yaml => match yaml::parse(&text)? {
                fields if fields.get("robots").or(fields.get("environment")).is_some() => {
                    dynobench::read(fields, self)?
                }
                fields if fields.get("image").or(fields.get("resolution")).is_some() => {
                    let world =
                        WorldSpec { grid: Some(ros_map::read(fields, self, deadline)?), ..WorldSpec::default() };
                    Draft { name: self.stem(), world: Some(world), ..Draft::default() }
                }
                fields => Draft { description: fields.get("description").cloned(), ..json::from_value(fields)? },
            },
        };
        draft.world.iter_mut().try_for_each(|world| self.embed_image(world))?;
        Ok(draft)
    }

    pub fn ros_map(&self, deadline: &Deadline) -> Result<GridSpec> {
        ros_map::read(yaml::parse(&text::decode(self.bytes)?)?, self, deadline)
    }

    /// A scenario's `vehicle` by itself, or a Dynobench model.
    pub fn vehicle(&self) -> Result<VehicleSpec> {
        match self.parse::<Value>()? {
            fields if fields.get("dynamics").is_some() => dynobench::vehicle(fields),
            _ => self.parse(),
        }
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
    pub fn embed_image(&self, world: &mut WorldSpec) -> Result<()> {
        let image = world.grid.as_mut().and_then(|grid| grid.image.as_mut());
        if let Some(image) = image.filter(|image| picture::names_a_file(image)) {
            let bytes =
                self.read_neighbour(image).map_err(|error| unreadable_image(image, &error).at("/world/grid/image"))?;
            *image = base64::engine::general_purpose::STANDARD.encode(bytes);
        }
        Ok(())
    }

    pub fn stem(&self) -> Option<String> {
        let stem = self.file_name.rsplit_once('.').map_or(self.file_name, |(stem, _)| stem);
        (!stem.is_empty()).then(|| stem.into())
    }

    fn open_neighbour(&self, path: &str) -> io::Result<Box<dyn Read>> {
        if path.contains("://") {
            return Err(io::Error::other("it is a URL; download it and give its path"));
        }
        (self.neighbour)(path)
    }

    fn read_neighbour(&self, path: &str) -> io::Result<Vec<u8>> {
        read_all(self.open_neighbour(path)?)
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
