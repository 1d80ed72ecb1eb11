//! As much of a scenario as a file gives.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::scenario::{Goal, Options, Start, Vehicle, ViaPoint, Waypoint, World};

/// A scenario that may still lack what the command line can supply.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a scenario")]
pub struct Draft {
    #[serde(rename = "$schema")]
    pub schema: Option<String>,
    pub name: Option<String>,
    pub description: Option<Value>,
    pub vehicle: Option<Vehicle>,
    pub world: Option<World>,
    pub start: Option<Start>,
    pub goal: Option<Goal>,
    pub goals: Option<Vec<Goal>>,
    pub via: Vec<ViaPoint>,
    pub previous: Option<Vec<Waypoint>>,
    pub options: Options,
}
