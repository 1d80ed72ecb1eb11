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

pub const PRESETS: [Preset; 8] = [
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
    Preset {
        name: "baggage-tug",
        description: "A baggage train: a tug with four turntable wagons, forward only.",
        json: r#"{
            "wheelbase": 1.55,
            "body": {"front": 2.2, "rear": 0.5, "width": 1.35},
            "limits": {"speed": 3.3, "reverse_speed": 0, "accel": 0.5, "brake": 1, "steer": 0.65, "steer_rate": 0.7},
            "trailers": [
                {"hitch_offset": 0.6, "length": 1.4, "body": {"front": 0.25, "rear": 0.25, "width": 1.3}, "max_hitch_angle": 1.25},
                {"hitch_offset": 0, "length": 2.1, "body": {"front": 2.5, "rear": 0.45, "width": 1.5}, "max_hitch_angle": 1.25},
                {"hitch_offset": 0.6, "length": 1.4, "body": {"front": 0.25, "rear": 0.25, "width": 1.3}, "max_hitch_angle": 1.25},
                {"hitch_offset": 0, "length": 2.1, "body": {"front": 2.5, "rear": 0.45, "width": 1.5}, "max_hitch_angle": 1.25},
                {"hitch_offset": 0.6, "length": 1.4, "body": {"front": 0.25, "rear": 0.25, "width": 1.3}, "max_hitch_angle": 1.25},
                {"hitch_offset": 0, "length": 2.1, "body": {"front": 2.5, "rear": 0.45, "width": 1.5}, "max_hitch_angle": 1.25},
                {"hitch_offset": 0.6, "length": 1.4, "body": {"front": 0.25, "rear": 0.25, "width": 1.3}, "max_hitch_angle": 1.25},
                {"hitch_offset": 0, "length": 2.1, "body": {"front": 2.5, "rear": 0.45, "width": 1.5}, "max_hitch_angle": 1.25}
            ]
        }"#,
    },
    Preset {
        name: "robot",
        description: "A warehouse robot with a differential drive.",
        json: r#"{
            "model": "differential",
            "track": 0.5,
            "body": {"front": 0.5, "rear": 0.45, "width": 0.62},
            "limits": {"speed": 1.4, "reverse_speed": 0.5, "accel": 0.7, "turn_rate": 1.2, "turn_accel": 1.5, "wheel_speed": 1.5}
        }"#,
    },
    Preset {
        name: "robot-cart",
        description: "The robot, towing a cart from a hook over its axle.",
        json: r#"{
            "model": "differential",
            "track": 0.5,
            "body": {"front": 0.5, "rear": 0.45, "width": 0.62},
            "limits": {"speed": 1.1, "reverse_speed": 0.4, "accel": 0.5, "turn_rate": 0.9, "turn_accel": 1.2, "wheel_speed": 1.5},
            "trailers": [
                {"hitch_offset": 0, "length": 1.6, "body": {"front": 0.9, "rear": 0.2, "width": 0.72}, "max_hitch_angle": 1.35}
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
