//! The `vehicle` of a request, where it is no car.

use std::f64::consts::FRAC_PI_2;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::scenario::check::{self, MAGNITUDE};
use crate::scenario::json;
use crate::scenario::vehicle::{BodySpec, VehicleSpec};
use crate::vehicle::model::field::{HEADING, PITCH, REAR_STEER, ROLL, SIDE_SPEED, SPEED, STEER, TURN_RATE};
use crate::vehicle::model::{Fields, Layout, Model};
use crate::vehicle::{Differential, Omnidirectional, Rig, Steered, TwoSteered, Underwater, Unicycle};

/// Euler angles fail at a pitch of a right angle, and two steered wheels at that steering angle.
pub const NEARLY_SQUARE: f64 = FRAC_PI_2 - 1e-3;

/// A wheeled robot or an underwater vehicle.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Robot")]
pub struct RobotSpec {
    model: RobotModel,
    /// From one wheel of a `two_steered` robot to the other, in metres.
    #[serde(default)]
    wheelbase: Option<f64>,
    /// The outline seen from above, measured from (x, y). The default is a point.
    #[serde(default)]
    body: Option<BodySpec>,
    #[serde(default)]
    limits: RobotLimits,
}

/// The equations of motion.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum RobotModel {
    /// Two driven wheels on one axle; type (2,0).
    Differential,
    /// Moves in any direction, whichever way it faces; type (3,0).
    Omnidirectional,
    /// Drives along its heading, and its turn rate may jump.
    Unicycle,
    /// Turns freely about one steered, driven wheel; type (2,1).
    Steered,
    /// Has a steered wheel ahead of (x, y) and one as far behind; type (1,2).
    TwoSteered,
    /// Swims along its own x axis in three dimensions.
    Underwater,
}

/// Bounds on the magnitudes of the states and commands of the same names. The default is no limit.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct RobotLimits {
    speed: Option<f64>,
    /// 0 means forward only. The default is `speed`.
    reverse_speed: Option<f64>,
    accel: Option<f64>,
    side_speed: Option<f64>,
    side_accel: Option<f64>,
    turn_rate: Option<f64>,
    turn_accel: Option<f64>,
    /// For each steered wheel.
    steer: Option<f64>,
    /// For each steered wheel.
    steer_rate: Option<f64>,
    pitch: Option<f64>,
    pitch_rate: Option<f64>,
    roll_rate: Option<f64>,
}

/// A limit's name and value, and the quantities of the state and the inputs that it bounds.
type Limit = (&'static str, Option<f64>, &'static [usize], &'static [usize]);

/// The largest magnitude of each quantity.
pub struct Bounds {
    pub state: Fields,
    pub command: Fields,
    pub reverse_speed: f64,
}

impl Bounds {
    /// The least and the most that a quantity of the state may be.
    pub fn range(&self, index: usize) -> [f64; 2] {
        [-if index == SPEED { self.reverse_speed } else { self.state[index] }, self.state[index]]
    }
}

impl RobotSpec {
    pub fn model(&self) -> Result<Box<dyn Model>> {
        if self.wheelbase.is_some() != (self.model == RobotModel::TwoSteered) {
            let detail = "a `two_steered` robot needs a wheelbase, and the other robots have none";
            return Err(Error::invalid("/vehicle/wheelbase", detail));
        }
        Ok(match self.model {
            RobotModel::Differential => Box::new(Differential),
            RobotModel::Omnidirectional => Box::new(Omnidirectional),
            RobotModel::Unicycle => Box::new(Unicycle),
            RobotModel::Steered => Box::new(Steered),
            RobotModel::TwoSteered => Box::new(TwoSteered {
                wheelbase: check::within("/vehicle/wheelbase", self.wheelbase.unwrap_or_default(), MAGNITUDE, "m")?,
            }),
            RobotModel::Underwater => Box::new(Underwater),
        })
    }

    /// A rig with this body, for the collision checks, which look at nothing else of it.
    pub fn outline(&self) -> Result<Rig> {
        let point = serde_json::json!({"front": 1e-3, "rear": 1e-3, "width": 2e-3});
        let body = self.body.as_ref().map_or(point, |body| serde_json::json!(body));
        let limits = serde_json::json!({"speed": 1, "accel": 1, "steer": 1, "steer_rate": 1});
        json::from_value::<VehicleSpec>(serde_json::json!({"wheelbase": 1, "body": body, "limits": limits}))?.to_rig()
    }

    pub fn bounds(&self, layout: &Layout) -> Result<Bounds> {
        let limits = &self.limits;
        let (mut state, mut command) = (Fields::repeat(f64::INFINITY), Fields::repeat(f64::INFINITY));
        state[PITCH] = NEARLY_SQUARE;
        if self.model == RobotModel::TwoSteered {
            (state[STEER], state[REAR_STEER]) = (NEARLY_SQUARE, NEARLY_SQUARE);
        }
        let table: [Limit; 11] = [
            ("speed", limits.speed, &[SPEED], &[]),
            ("accel", limits.accel, &[], &[SPEED]),
            ("side_speed", limits.side_speed, &[SIDE_SPEED], &[]),
            ("side_accel", limits.side_accel, &[], &[SIDE_SPEED]),
            ("turn_rate", limits.turn_rate, &[TURN_RATE], &[HEADING]),
            ("turn_accel", limits.turn_accel, &[], &[TURN_RATE]),
            ("steer", limits.steer, &[STEER, REAR_STEER], &[]),
            ("steer_rate", limits.steer_rate, &[], &[STEER, REAR_STEER]),
            ("pitch", limits.pitch, &[PITCH], &[]),
            ("pitch_rate", limits.pitch_rate, &[], &[PITCH]),
            ("roll_rate", limits.roll_rate, &[], &[ROLL]),
        ];
        for (name, limit, quantities, inputs) in table {
            let (Some(limit), pointer) = (limit, format!("/vehicle/limits/{name}")) else { continue };
            let applies = quantities.iter().any(|index| *index == SPEED || layout.state.contains(index))
                || inputs.iter().any(|index| layout.inputs.contains(index));
            if !applies {
                return Err(Error::invalid(pointer, format!("this model has no `{name}` to limit; remove it")));
            }
            check::within(pointer, limit, *MAGNITUDE.start()..=1e6, "")?;
            quantities.iter().for_each(|&index| state[index] = state[index].min(limit));
            inputs.iter().for_each(|&index| command[index] = limit);
        }
        let reverse =
            limits.reverse_speed.map(|limit| check::within("/vehicle/limits/reverse_speed", limit, 0.0..=1e6, "m/s"));
        Ok(Bounds { reverse_speed: reverse.transpose()?.unwrap_or(state[SPEED]), state, command })
    }
}
