//! The scenarios that are built in.

/// A scenario from `scenarios/`.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub name: &'static str,
    pub json: &'static str,
}

macro_rules! examples {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(Example { name: $name, json: include_str!(concat!("../../", $folder, $name, ".json")) }),*]
    };
}

/// Vehicles without trailers first.
pub const EXAMPLES: &[Example] = examples![
    "scenarios/":
    "parallel-parking",
    "bay-parking",
    "angled-parking",
    "three-point-turn",
    "garage",
    "slalom",
    "lane-change",
    "roundabout",
    "narrow-gate",
    "maze",
    "warehouse",
    "pallet-pickup",
    "car-park",
    "yard-walkway",
    "muddy-field",
    "crosswalk",
    "passing-place",
    "heavy-hauler",
    "robot-aisles", "one-way-aisles",
    "truck-dock",
    "square-dock",
    "boat-ramp",
    "wagon-into-barn",
    "baggage-train",
    "milk-run", "headland-turns",
];

pub const FLEETS: &[Example] = examples!["scenarios/fleets/": "lorry-yard", "warehouse-fleet"];

impl Example {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        EXAMPLES.iter().chain(FLEETS)
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().find(|example| example.name == name)
    }

    #[cfg(feature = "cli")]
    pub fn description(&self) -> String {
        let fields: serde_json::Value = serde_json::from_str(self.json).unwrap_or_default();
        fields["description"].as_str().unwrap_or_default().into()
    }
}
