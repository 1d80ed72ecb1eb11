//! The `vehicle` of a request: as in a scenario, or one of the other models.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::sample::{NEARLY_SQUARE, Sample};
use crate::error::{Error, Result};
use crate::scenario::check::{self, MAGNITUDE};
use crate::scenario::{self, Body, Vehicle, json};
use crate::vehicle::field::{HEADING, PITCH, REAR_STEER, ROLL, SIDE_SPEED, SPEED, STEER, TURN_RATE};
use crate::vehicle::{Bounds, Layout, Limits, Model, Rig, RobotModel};

/// A vehicle as in a scenario, or one of the other models.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum AnyVehicle {
    /// A scenario's vehicle: a car or a differential drive, and the trailers that it tows.
    Car(Vehicle),
    /// Any other model, or a differential drive with none of the fields that only a scenario has.
    Robot(Robot),
    /// JSON that is neither. What is wrong with it is said when the request is carried out.
    #[doc(hidden)]
    #[schemars(skip)]
    Invalid(Value),
}

/// It is read in two steps, because its `model` decides which fields are known.
impl<'de> Deserialize<'de> for AnyVehicle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Value::deserialize(deserializer).map(|value| Self::read(&value).unwrap_or(Self::Invalid(value)))
    }
}

impl From<Vehicle> for AnyVehicle {
    fn from(car: Vehicle) -> Self {
        Self::Car(car)
    }
}

impl From<Robot> for AnyVehicle {
    fn from(robot: Robot) -> Self {
        Self::Robot(robot)
    }
}

impl AnyVehicle {
    fn read(vehicle: &Value) -> Result<Self> {
        let parsed = match vehicle.get("model") {
            Some(model) if model == "differential" && has_scenario_fields(vehicle) => {
                json::from_value(vehicle.clone()).map(Self::Car)
            }
            Some(model) if model != "car" => json::from_value(vehicle.clone()).map(Self::Robot),
            _ => json::from_value(vehicle.clone()).map(Self::Car),
        };
        parsed.map_err(|error| error.within("/vehicle"))
    }

    /// `samples` are its trajectory, which gives a robot its scale.
    pub(super) fn to_model(&self, samples: &[Sample]) -> Result<Model> {
        let length = samples.windows(2).map(|pair| (pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y)).sum();
        let speed = samples.iter().map(|at| at.speed.hypot(at.side_speed.unwrap_or_default())).fold(0.0, f64::max);
        match self {
            Self::Car(car) => Ok(Model::of(car.to_rig()?, length, speed)),
            Self::Robot(robot) => {
                let (model, rig) =
                    (robot.to_model(length, speed)?, self.to_vehicle().and_then(|vehicle| vehicle.to_rig().ok()));
                Ok(rig.map_or(model, |rig| Model::of(rig, length, speed)))
            }
            Self::Invalid(value) => Self::read(value)?.to_model(samples),
        }
    }

    /// This as a scenario's vehicle: a car, or a differential drive with a body and a limit on each speed and rate.
    pub fn to_vehicle(&self) -> Option<Vehicle> {
        match self {
            Self::Car(car) => Some(car.clone()),
            Self::Robot(Robot { model: RobotModel::Differential, body, limits, .. }) => {
                let own =
                    scenario::Limits::differential(limits.speed?, limits.accel?, limits.turn_rate?, limits.turn_accel?);
                Some(Vehicle::differential(
                    body.clone()?,
                    scenario::Limits { reverse_speed: limits.reverse_speed, ..own },
                ))
            }
            _ => None,
        }
    }
}

fn has_scenario_fields(vehicle: &Value) -> bool {
    let limits = ["brake", "jerk", "wheel_speed", "lateral_accel", "gear_change_time"];
    ["track", "trailers", "calibration"].iter().any(|name| vehicle.get(name).is_some())
        || limits.iter().any(|name| vehicle["limits"].get(name).is_some())
}

/// A wheeled robot or an underwater vehicle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Robot {
    /// The equations of motion.
    pub model: RobotModel,
    /// From one wheel of a `two_steered` robot to the other, in metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wheelbase: Option<f64>,
    /// The outline seen from above, measured from (x, y). The default is a point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub body: Option<Body>,
    /// The default is none.
    #[serde(default)]
    pub limits: RobotLimits,
}

/// Bounds on the magnitudes of the states and commands of the same names. The default is no limit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RobotLimits {
    /// Metres a second.
    pub speed: Option<f64>,
    /// 0 means forward only. The default is `speed`.
    pub reverse_speed: Option<f64>,
    /// Metres a second squared.
    pub accel: Option<f64>,
    /// Metres a second.
    pub side_speed: Option<f64>,
    /// Metres a second squared.
    pub side_accel: Option<f64>,
    /// Radians a second.
    pub turn_rate: Option<f64>,
    /// Radians a second squared.
    pub turn_accel: Option<f64>,
    /// Radians, for each steered wheel.
    pub steer: Option<f64>,
    /// Radians a second, for each steered wheel.
    pub steer_rate: Option<f64>,
    /// Radians.
    pub pitch: Option<f64>,
    /// Radians a second.
    pub pitch_rate: Option<f64>,
    /// Radians a second.
    pub roll_rate: Option<f64>,
}

/// A limit's name and value, and the quantities of the state and the inputs that it bounds.
type Limit = (&'static str, Option<f64>, &'static [usize], &'static [usize]);

impl Robot {
    /// A point with no limits.
    pub fn new(model: RobotModel) -> Self {
        Self { model, wheelbase: None, body: None, limits: RobotLimits::default() }
    }

    fn to_model(&self, length: f64, speed: f64) -> Result<Model> {
        if self.wheelbase.is_some() != (self.model == RobotModel::TwoSteered) {
            let detail = "a `two_steered` robot needs a wheelbase, and the other robots have none";
            return Err(Error::invalid("/vehicle/wheelbase", detail));
        }
        let wheelbase = check::within("/vehicle/wheelbase", self.wheelbase.unwrap_or(1.0), MAGNITUDE, "m")?;
        let body = self.body.as_ref().unwrap_or(&Body::rectangle(1e-3, 1e-3, 2e-3)).to_body();
        let bodies = vec![body.map_err(|error| error.within("/vehicle/body"))?];
        // The collision checks take a rig, and look only at its bodies.
        let rig =
            Rig { is_differential: false, wheelbase, track: 0.0, limits: Limits::NONE, trailers: Vec::new(), bodies };
        let bounds = self.bounds(self.model.kinematics(&rig).layout())?;
        Ok(Model::robot(self.model, rig, bounds, length, speed))
    }

    fn bounds(&self, layout: Layout) -> Result<Bounds> {
        let (limits, Bounds { mut state, mut command, .. }) = (&self.limits, Bounds::none());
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
            let applies = quantities.iter().any(|index| *index == SPEED || layout.has(*index))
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
        let reverse_speed = reverse.transpose()?.unwrap_or(state[SPEED]);
        Ok(Bounds { reverse_speed, state, command, ..Bounds::none() })
    }
}
