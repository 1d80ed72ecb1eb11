//! Room for error: what a plan leaves to the vehicle that has to follow it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::vehicle::{Limits, Rig, Trailer};

/// How much room for error a plan leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Style {
    /// No margin and no reserve.
    #[default]
    Fastest,
    /// A margin and a reserve that suit the vehicle, and calm steering.
    Careful,
}

/// The careful style's margin, in widths of the car. Tuned, as is its reserve, on simulated drives with
/// 0.15 s of actuator lag and a centimetre of noise.
const CAREFUL_MARGIN: f64 = 0.08;
const CAREFUL_RESERVE: Reserve =
    Reserve { steer: 0.06, steer_rate: 0.15, jerk: 0.25, hitch_angle: 0.08, tolerance: 0.5, ..Reserve::even(0.1) };
/// Its most acceleration, along the path and across it, in widths a second squared. A lag does not shrink with the
/// vehicle, so a small and brisk one would be out of place by much of its width.
const CAREFUL_ACCEL: f64 = 2.5;
/// How far it reverses in the time that the wheels take to turn a radian, in lengths of the shortest trailer: with
/// two, and with more. Any faster, and the steering cannot keep up with a fold.
const CAREFUL_REVERSING: [f64; 2] = [1.5, 0.55];
/// Its reserve of the goal's tolerance with more than two trailers, whose last errors no steering reaches in time.
const TRAIN_TOLERANCE: f64 = 0.8;
/// The most that those caps take of a limit.
const MOST_RESERVE: f64 = 0.85;

/// What moves is given this multiple of the margin, since no prediction is as exact as a map.
const TRAFFIC_MARGINS: f64 = 3.0;
/// The seconds by which the careful style would have what moves be free to be early or late, beyond the headway.
const CAREFUL_LEEWAY: f64 = 0.5;

/// The share of each limit, and of the goal's tolerance, that is left unused.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reserve {
    pub steer: f64,
    pub steer_rate: f64,
    /// Of speeding up and of braking.
    pub accel: f64,
    pub jerk: f64,
    pub hitch_angle: f64,
    pub tolerance: f64,
    pub reverse_speed: f64,
    /// A cap on the lateral acceleration, which need have no limit to take a share of.
    pub cornering: Option<f64>,
}

/// What a plan keeps to wherever there is room, and gives up where there is not.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SoftConstraints {
    /// Metres beyond the clearance.
    pub margin: f64,
    /// The same from things that move, and seconds beyond their headway.
    pub traffic_margin: f64,
    pub leeway: f64,
    pub reserve: Reserve,
    /// Whether needless steering is charged for.
    pub is_calm: bool,
}

impl SoftConstraints {
    /// A style's soft constraints, but for those that are given as numbers.
    pub fn new(rig: &Rig, style: Style, margin: Option<f64>, reserve: Option<f64>) -> Self {
        let of_style = match style {
            Style::Fastest => Self::default(),
            Style::Careful => Self {
                margin: CAREFUL_MARGIN * rig.width(),
                leeway: CAREFUL_LEEWAY,
                reserve: Reserve::careful(rig),
                is_calm: true,
                ..Self::default()
            },
        };
        let margin = margin.unwrap_or(of_style.margin);
        Self {
            margin,
            traffic_margin: TRAFFIC_MARGINS * margin,
            reserve: reserve.map_or(of_style.reserve, Reserve::even),
            ..of_style
        }
    }

    pub fn are_none(&self) -> bool {
        *self == Self::default()
    }
}

impl Reserve {
    const fn even(share: f64) -> Self {
        let (steer, steer_rate, accel, hitch_angle, tolerance) = (share, share, share, share, share);
        Self { steer, steer_rate, accel, jerk: share, hitch_angle, tolerance, reverse_speed: 0.0, cornering: None }
    }

    fn careful(rig: &Rig) -> Self {
        let (limits, accel, count) = (&rig.limits, CAREFUL_ACCEL * rig.width(), rig.trailers.len());
        let shortest = rig.trailers.iter().map(|trailer| trailer.length).fold(f64::INFINITY, f64::min);
        let reversing = if count < 2 { f64::INFINITY } else { CAREFUL_REVERSING[usize::from(count > 2)] * shortest };
        Self {
            accel: (1.0 - accel / limits.accel).clamp(CAREFUL_RESERVE.accel, MOST_RESERVE),
            reverse_speed: (1.0 - reversing * limits.steer_rate / limits.reverse_speed).clamp(0.0, MOST_RESERVE),
            tolerance: if count > 2 { TRAIN_TOLERANCE } else { CAREFUL_RESERVE.tolerance },
            cornering: Some(accel),
            ..CAREFUL_RESERVE
        }
    }

    /// What is left of the limits.
    pub fn limits(&self, limits: &Limits) -> Limits {
        Limits {
            steer: limits.steer * (1.0 - self.steer),
            steer_rate: limits.steer_rate * (1.0 - self.steer_rate),
            accel: limits.accel * (1.0 - self.accel),
            brake: limits.brake * (1.0 - self.accel),
            jerk: limits.jerk * (1.0 - self.jerk),
            wheel_speed: limits.wheel_speed * (1.0 - self.steer),
            reverse_speed: limits.reverse_speed * (1.0 - self.reverse_speed),
            lateral_accel: limits.lateral_accel.min(self.cornering.unwrap_or(f64::INFINITY)),
            ..*limits
        }
    }

    /// The rig with what is left of its limits.
    pub fn rig(&self, rig: &Rig) -> Rig {
        let reduced = |trailer: &Trailer| Trailer {
            max_hitch_angle: trailer.max_hitch_angle * (1.0 - self.hitch_angle),
            ..*trailer
        };
        Rig { limits: self.limits(&rig.limits), trailers: rig.trailers.iter().map(reduced).collect(), ..rig.clone() }
    }
}
