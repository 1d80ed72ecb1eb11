//! Vehicles that a request can name instead of describing.
//!
//! Saved scenarios rely on these numbers: add presets, but never change one.

use super::json;

/// A vehicle with a name.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command and the playground list presets"))]
    pub description: &'static str,
    /// The `vehicle` that the name stands for.
    pub json: &'static str,
}

pub const PRESETS: [Preset; 5] = [
    Preset {
        name: "car",
        description: "A family car at parking speeds.",
        json: r#"{
            "wheelbase": 2.7,
            "body": {"front": 3.6, "rear": 0.9, "width": 1.8},
            "limits": {"speed": 3, "reverse_speed": 2, "accel": 1.2, "steer": 0.62, "steer_rate": 0.6}
        }"#,
    },
    Preset {
        name: "forklift",
        description: "A compact warehouse truck for narrow aisles.",
        json: r#"{
            "wheelbase": 1.05,
            "body": {"front": 1.35, "rear": 0.3, "width": 0.8},
            "limits": {"speed": 1.6, "reverse_speed": 1.1, "accel": 0.8, "steer": 0.95, "steer_rate": 1.1}
        }"#,
    },
    Preset {
        name: "semi-trailer",
        description: "A tractor with a 13.6 m trailer on its fifth wheel.",
        json: r#"{
            "wheelbase": 3.8,
            "body": {"front": 5.2, "rear": 0.9, "width": 2.5},
            "limits": {"speed": 3.5, "reverse_speed": 1.4, "accel": 0.7, "steer": 0.62, "steer_rate": 0.45},
            "trailers": [
                {"hitch_offset": -0.6, "length": 8, "body": {"front": 9.6, "rear": 4, "width": 2.55}, "max_hitch_angle": 1.25}
            ]
        }"#,
    },
    Preset {
        name: "caravan",
        description: "The car, with a single-axle caravan on its tow ball.",
        json: r#"{
            "wheelbase": 2.7,
            "body": {"front": 3.6, "rear": 0.9, "width": 1.8},
            "limits": {"speed": 3, "reverse_speed": 1.2, "accel": 1, "steer": 0.62, "steer_rate": 0.6},
            "trailers": [
                {"hitch_offset": 1.05, "length": 3.9, "body": {"front": 2.7, "rear": 2.3, "width": 2.25}, "max_hitch_angle": 1.05}
            ]
        }"#,
    },
    Preset {
        name: "tugger-train",
        description: "A tug with three carts, forward only.",
        json: r#"{
            "wheelbase": 1.1,
            "body": {"front": 1.35, "rear": 0.3, "width": 0.85},
            "limits": {"speed": 1.8, "reverse_speed": 0, "accel": 0.6, "steer": 0.75, "steer_rate": 0.9},
            "trailers": [
                {"hitch_offset": 0.4, "length": 1.3, "body": {"front": 0.9, "rear": 0.3, "width": 0.8}, "max_hitch_angle": 1.15},
                {"hitch_offset": 0.4, "length": 1.3, "body": {"front": 0.9, "rear": 0.3, "width": 0.8}, "max_hitch_angle": 1.15},
                {"hitch_offset": 0.4, "length": 1.3, "body": {"front": 0.9, "rear": 0.3, "width": 0.8}, "max_hitch_angle": 1.15}
            ]
        }"#,
    },
];

impl Preset {
    /// The preset of this name, or else a message that lists them all.
    pub fn named(name: &str) -> Result<&'static Self, String> {
        PRESETS.iter().find(|preset| preset.name == name).ok_or_else(|| {
            let names = PRESETS.map(|preset| preset.name);
            format!("there is no preset `{}`{}", json::excerpt(name), json::suggest(name, &names, "The presets are"))
        })
    }
}
