//! A scenario's `vehicle`.

use std::f64::consts::PI;
use std::fmt;

use schemars::{JsonSchema, Schema, json_schema};
use serde::de::value::MapAccessDeserializer;
use serde::{Deserialize, Deserializer, Serialize, de};

use super::calibration::Calibration;
use super::check::{self, MAGNITUDE};
use super::presets::{PRESETS, Preset};
use crate::error::{Error, Result};
use crate::geometry::polygon;
use crate::limits;
use crate::trajectory::is_zero;
use crate::vehicle::{self, Rig};

/// At a right angle the model's curvature is infinite.
pub(super) const MAX_STEER: f64 = 1.56;
/// Radians a second. A larger turn rate is more likely in degrees.
pub(super) const MAX_TURN_RATE: f64 = 20.0;

/// Why a long train does not reverse.
pub(crate) const FORWARD_ONLY: &str = "A rig with more than four trailers is planned forward only";

/// A car or a differential drive, and the trailers that it tows.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = or_preset)]
#[non_exhaustive]
pub struct Vehicle {
    #[serde(default)]
    pub(crate) model: Model,
    /// From a car's rear axle to its front axle, in metres. A differential drive has none.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub wheelbase: f64,
    /// Between a differential drive's wheels, in metres. `limits.wheel_speed` needs it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub track: Option<f64>,
    /// The outline, measured from a car's rear axle or a differential drive's driven one.
    pub body: Body,
    /// What the car can do.
    pub limits: Limits,
    /// From the car backwards; twelve at most. With more than four, the rig is planned forward only.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trailers: Vec<Trailer>,
    /// What a pilot or `kinoweld calibrate` has learnt of the real vehicle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calibration: Option<Box<Calibration>>,
}

fn or_preset(schema: &mut Schema) {
    let preset =
        json_schema!({"description": "A preset.", "type": "string", "enum": PRESETS.map(|preset| preset.name)});
    *schema = json_schema!({"description": "A vehicle in full, or the name of a preset.", "anyOf": [schema, preset]});
}

/// Reads a vehicle that is given in full. The compiler holds these fields to the vehicle's.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, remote = "Vehicle")]
struct Fields {
    #[serde(default)]
    model: Model,
    #[serde(default)]
    wheelbase: f64,
    #[serde(default)]
    track: Option<f64>,
    body: Body,
    limits: Limits,
    #[serde(default)]
    trailers: Vec<Trailer>,
    #[serde(default)]
    calibration: Option<Box<Calibration>>,
}

/// An untagged enum would do, but would lose the field at fault.
impl<'de> Deserialize<'de> for Vehicle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NameOrFields)
    }
}

struct NameOrFields;

impl<'de> de::Visitor<'de> for NameOrFields {
    type Value = Vehicle;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a vehicle, or the name of a preset")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Vehicle, E> {
        Vehicle::preset(name).map_err(|error| E::custom(error.detail))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, fields: A) -> Result<Vehicle, A::Error> {
        Fields::deserialize(MapAccessDeserializer::new(fields))
    }
}

/// The equations of motion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Model {
    /// A fixed rear axle and steered front wheels, commanded by acceleration and steering rate.
    #[default]
    Car,
    /// Two driven wheels on one axle, commanded by acceleration and turn acceleration. It can turn on the spot.
    Differential,
}

/// An outline measured from the body's own axle: `front`, `rear` and `width`, or a `polygon`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Body {
    /// Metres ahead of the axle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub front: Option<f64>,
    /// Metres behind the axle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rear: Option<f64>,
    /// Metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// Vertices with x forward and y to the left. It may be concave.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub polygon: Option<Vec<[f64; 2]>>,
}

/// Bounds on magnitudes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// Forward, in metres a second.
    pub speed: f64,
    /// In reverse; 0 means forward only. The default is `speed`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reverse_speed: Option<f64>,
    /// Speeding up, in metres a second squared.
    pub accel: f64,
    /// Slowing down, in either gear. The default is `accel`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub brake: Option<f64>,
    /// How fast the acceleration changes, in metres a second cubed. The default is no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub jerk: Option<f64>,
    /// A car's steering angle, in radians.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub steer: f64,
    /// How fast that changes, in radians a second.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub steer_rate: f64,
    /// In place of `steer`: a differential drive's radians a second.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_rate: Option<f64>,
    /// In place of `steer_rate`: its radians a second squared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_accel: Option<f64>,
    /// The speed of a differential drive's faster wheel, in metres a second. The default is no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wheel_speed: Option<f64>,
    /// The car's speed times its turn rate, in metres a second squared. The default is no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lateral_accel: Option<f64>,
    /// The most that the steering changes for each metre driven, in radians. With it, the wheels never turn at a
    /// standstill. The default is no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steer_per_metre: Option<f64>,
    /// Seconds at rest between moving forward and moving in reverse. The default is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gear_change_time: Option<f64>,
}

/// A trailer with one fixed axle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Trailer {
    /// Metres from the towing body's axle back to the hitch; negative when the hitch is ahead of it.
    #[serde(default)]
    pub hitch_offset: f64,
    /// Metres from the hitch back to this trailer's axle.
    pub length: f64,
    /// The trailer's outline, measured from its own axle.
    pub body: Body,
    /// The most that its heading may differ from the towing body's, in radians.
    pub max_hitch_angle: f64,
}

impl Vehicle {
    /// A car with no trailers. Its numbers are checked when it is planned for.
    pub fn new(wheelbase: f64, body: Body, limits: Limits) -> Self {
        Self { model: Model::Car, wheelbase, track: None, body, limits, trailers: Vec::new(), calibration: None }
    }

    /// A differential drive with no trailers, whose limits are made by [`Limits::differential`].
    pub fn differential(body: Body, limits: Limits) -> Self {
        Self { model: Model::Differential, ..Self::new(0.0, body, limits) }
    }

    /// Whether its states and commands have `turn_rate` and `turn_accel`, in place of `steer` and `steer_rate`.
    pub fn is_differential(&self) -> bool {
        self.model == Model::Differential
    }

    /// The preset `car`, `forklift`, `semi-trailer`, `caravan`, `tugger-train`, `baggage-tug`, `robot` or `robot-cart`.
    ///
    /// # Errors
    /// `invalid_request`, listing the presets, for any other name.
    pub fn preset(name: &str) -> Result<Self> {
        let preset = Preset::named(name).map_err(|detail| Error::invalid("", detail))?;
        Ok(serde_json::from_slice(preset.json.as_bytes()).expect("a test reads every preset"))
    }

    /// The same vehicle, with one more trailer at the back.
    #[must_use]
    pub fn with_trailer(mut self, trailer: Trailer) -> Self {
        self.trailers.push(trailer);
        self
    }

    /// With the trailers as they are calibrated.
    pub(crate) fn to_rig(&self) -> Result<Rig> {
        let rig = self.to_stated_rig()?;
        let Some(calibration) = &self.calibration else { return Ok(rig) };
        let learnt = calibration.trailers.iter().zip(&rig.trailers).map(|(learnt, stated)| {
            [(learnt.hitch_offset, stated.hitch_offset), (learnt.length, stated.length)]
                .map(|(estimate, otherwise)| estimate.map_or(otherwise, |estimate| estimate.value))
        });
        Ok(rig.tracking_as(learnt))
    }

    pub(crate) fn to_stated_rig(&self) -> Result<Rig> {
        self.check_fields()?;
        let is_differential = self.is_differential();
        let size =
            |pointer, value: Option<f64>| value.map(|value| check::within(pointer, value, MAGNITUDE, "m")).transpose();
        let wheelbase = size("/vehicle/wheelbase", (!is_differential).then_some(self.wheelbase))?;
        let track = size("/vehicle/track", self.track)?.unwrap_or(0.0);
        let mut limits = self.limits.to_limits().map_err(|error| error.within("/vehicle/limits"))?;
        if self.trailers.len() > limits::REVERSIBLE {
            if limits.speed == 0.0 {
                return Err(Error::invalid("/vehicle/limits/speed", format!("{FORWARD_ONLY}; give more than 0")));
            }
            limits.reverse_speed = 0.0;
        }
        let mut bodies = vec![self.body.to_body().map_err(|error| error.within("/vehicle/body"))?];
        check::count("/vehicle/trailers", self.trailers.len(), limits::TRAILERS, "trailers")?;
        let mut trailers = Vec::new();
        for (i, spec) in self.trailers.iter().enumerate() {
            let (trailer, body) = spec.to_trailer().map_err(|error| error.within(&format!("/vehicle/trailers/{i}")))?;
            trailers.push(trailer);
            bodies.push(body);
        }
        if let Some(calibration) = &self.calibration {
            calibration.check(trailers.len()).map_err(|error| error.within("/vehicle/calibration"))?;
        }
        Ok(Rig { is_differential, wheelbase: wheelbase.unwrap_or(bodies[0].radius), track, limits, trailers, bodies })
    }

    /// Refuses a field of the other model, and then the lack of one of its own.
    fn check_fields(&self) -> Result<()> {
        let limits = &self.limits;
        // Each with whether it is given, whether it has to be, and what the other model has in its place.
        let of_car = [
            ("limits/steer", limits.steer != 0.0, true, Some("turn_rate")),
            ("limits/steer_rate", limits.steer_rate != 0.0, true, Some("turn_accel")),
            ("limits/steer_per_metre", limits.steer_per_metre.is_some(), false, None),
            ("wheelbase", self.wheelbase != 0.0, true, None),
        ];
        let of_differential = [
            ("limits/turn_rate", limits.turn_rate.is_some(), true, Some("steer")),
            ("limits/turn_accel", limits.turn_accel.is_some(), true, Some("steer_rate")),
            ("limits/wheel_speed", limits.wheel_speed.is_some(), false, None),
            ("track", self.track.is_some(), limits.wheel_speed.is_some(), None),
        ];
        let [own, other] = if self.is_differential() { [of_differential, of_car] } else { [of_car, of_differential] };
        let name = |path: &'static str| path.trim_start_matches("limits/");
        if let Some((path, _, _, instead)) = other.into_iter().find(|field| field.1) {
            return Err(check::foreign(self.is_differential(), name(path), instead).at(format!("/vehicle/{path}")));
        }
        own.into_iter().find(|field| field.2 && !field.1).map_or(Ok(()), |(path, ..)| {
            Err(Error::invalid(
                format!("/vehicle/{path}"),
                format!("the field `{}` is required, and 0 is out of range; give more", name(path)),
            ))
        })
    }
}

impl Limits {
    /// Limits with the same speed in both gears, and none of the optional ones.
    pub fn new(speed: f64, accel: f64, steer: f64, steer_rate: f64) -> Self {
        Self {
            speed,
            reverse_speed: None,
            accel,
            brake: None,
            jerk: None,
            steer,
            steer_rate,
            turn_rate: None,
            turn_accel: None,
            wheel_speed: None,
            lateral_accel: None,
            steer_per_metre: None,
            gear_change_time: None,
        }
    }

    /// The same for a differential drive.
    pub fn differential(speed: f64, accel: f64, turn_rate: f64, turn_accel: f64) -> Self {
        Self { turn_rate: Some(turn_rate), turn_accel: Some(turn_accel), ..Self::new(speed, accel, 0.0, 0.0) }
    }

    fn to_limits(&self) -> Result<vehicle::Limits> {
        let speed = match (self.speed, self.reverse_speed) {
            (0.0, None | Some(0.0)) => {
                return Err(Error::invalid(
                    "/speed",
                    "0 means that the vehicle only reverses; give it a `reverse_speed` above 0, or more here",
                ));
            }
            (0.0, _) => 0.0,
            (limit, _) => check::within("/speed", limit, MAGNITUDE, "m/s, or 0 for reverse only")?,
        };
        let reverse_speed = match self.reverse_speed.unwrap_or(speed) {
            0.0 => 0.0,
            limit => check::within("/reverse_speed", limit, MAGNITUDE, "m/s, or 0 for forward only")?,
        };
        // Huge rates are the way to say that speed and steering are commanded directly.
        let rate = |pointer, value, unit| check::within(pointer, value, *MAGNITUDE.start()..=1e6, unit);
        let optional =
            |pointer, value: Option<f64>, unit| value.map_or(Ok(f64::INFINITY), |limit| rate(pointer, limit, unit));
        let accel = rate("/accel", self.accel, "m/s²")?;
        let (steer, steer_rate) = match self.turn_rate.zip(self.turn_accel) {
            Some((turn_rate, turn_accel)) => (
                check::within("/turn_rate", turn_rate, *MAGNITUDE.start()..=MAX_TURN_RATE, "rad/s")?,
                rate("/turn_accel", turn_accel, "rad/s²")?,
            ),
            None => (
                check::angle_within("/steer", self.steer, *MAGNITUDE.start()..=MAX_STEER)?,
                rate("/steer_rate", self.steer_rate, "rad/s")?,
            ),
        };
        Ok(vehicle::Limits {
            speed,
            reverse_speed,
            accel,
            brake: rate("/brake", self.brake.unwrap_or(accel), "m/s²")?,
            jerk: optional("/jerk", self.jerk, "m/s³")?,
            steer,
            steer_rate,
            wheel_speed: optional("/wheel_speed", self.wheel_speed, "m/s")?,
            lateral_accel: optional("/lateral_accel", self.lateral_accel, "m/s²")?,
            steer_per_metre: optional("/steer_per_metre", self.steer_per_metre, "rad/m")?,
            gear_change_time: check::within(
                "/gear_change_time",
                self.gear_change_time.unwrap_or(0.0),
                0.0..=60.0,
                "s",
            )?,
        })
    }
}

impl Trailer {
    /// A trailer, from its fields.
    pub fn new(hitch_offset: f64, length: f64, body: Body, max_hitch_angle: f64) -> Self {
        Self { hitch_offset, length, body, max_hitch_angle }
    }

    fn to_trailer(&self) -> Result<(vehicle::Trailer, vehicle::Body)> {
        let trailer = vehicle::Trailer {
            hitch_offset: check::within("/hitch_offset", self.hitch_offset, -MAGNITUDE.end()..=*MAGNITUDE.end(), "m")?,
            length: check::within("/length", self.length, MAGNITUDE, "m")?,
            max_hitch_angle: check::angle_within(
                "/max_hitch_angle",
                self.max_hitch_angle,
                *MAGNITUDE.start()..=PI + 1e-2,
            )?,
        };
        Ok((trailer, self.body.to_body().map_err(|error| error.within("/body"))?))
    }
}

impl Body {
    /// A rectangle that reaches `front` ahead of the axle and `rear` behind it.
    pub fn rectangle(front: f64, rear: f64, width: f64) -> Self {
        Self { front: Some(front), rear: Some(rear), width: Some(width), polygon: None }
    }

    /// Any outline that does not cross itself, with x forward from the axle and y to the left.
    pub fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { front: None, rear: None, width: None, polygon: Some(points.into_iter().collect()) }
    }

    pub(crate) fn to_body(&self) -> Result<vehicle::Body> {
        let reach = -MAGNITUDE.end()..=*MAGNITUDE.end();
        match *self {
            Self { front: Some(front), rear: Some(rear), width: Some(width), polygon: None } => {
                check::within("/front", front, reach.clone(), "m")?;
                check::within("/rear", rear, reach, "m")?;
                if front + rear < *MAGNITUDE.start() {
                    return Err(Error::invalid(
                        "/rear",
                        "`front` and `rear` are distances from the axle, and must add up to the body's length",
                    ));
                }
                Ok(vehicle::Body::rectangle(front, rear, check::within("/width", width, MAGNITUDE, "m")?))
            }
            Self { front: None, rear: None, width: None, polygon: Some(ref points) } => {
                check::count("/polygon", points.len(), limits::BODY_VERTICES, "vertices")?;
                let mut outline = check::points("/polygon", points, 3)?;
                outline.iter().try_for_each(|corner| {
                    check::within("/polygon", corner.amax(), reach.clone(), "m from the axle").map(drop)
                })?;
                outline.dedup_by(|a, b| (*a - *b).norm() < 1e-9);
                if (outline[0] - outline[outline.len() - 1]).norm() < 1e-9 {
                    outline.pop();
                }
                let area = polygon::signed_area(&outline).abs();
                let is_simple = area >= MAGNITUDE.start().powi(2) && !polygon::crosses_itself(&outline);
                let covered = |body: &vehicle::Body| {
                    body.parts.iter().map(|part| polygon::signed_area(&part.vertices)).sum::<f64>()
                };
                let body = is_simple
                    .then(|| vehicle::Body::new(outline))
                    .filter(|body| (covered(body) - area).abs() <= 1e-6 * area);
                body.ok_or_else(|| {
                    Error::invalid(
                        "/polygon",
                        "the outline crosses itself or has no area; list its vertices in order round the body",
                    )
                })
            }
            _ => Err(Error::invalid("", "give all of `front`, `rear` and `width`, or else only `polygon`")),
        }
    }
}
