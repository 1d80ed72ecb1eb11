//! A Dynobench problem for its car with trailers or its second-order unicycle, and that vehicle's model file.

use std::f64::consts::FRAC_PI_4;
use std::io::ErrorKind;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Draft, Source, read_all, text, yaml};
use crate::error::{Error, Result};
use crate::geometry::wrap;
use crate::scenario::{Body, Limits, Obstacle, Trailer, Vehicle, World, json};

/// Dynobench commands speed and steering directly. These rates reach any value within a tenth of a second.
const ACCEL: f64 = 10.0;
const STEER_RATE: f64 = 20.0;
const UNICYCLE: &str = "unicycle2";
/// How far above a problem's folder to look for `models`. It lies beside `envs`, most often two levels up.
const MODEL_LEVELS: [usize; 6] = [2, 1, 3, 4, 5, 6];

#[derive(Deserialize)]
struct Problem {
    name: Option<String>,
    environment: Environment,
    robots: Vec<Robot>,
}

/// A misspelt `obstacles` must not pass for an empty world.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Environment {
    min: [f64; 2],
    max: [f64; 2],
    obstacles: Option<Vec<Solid>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Solid {
    r#type: String,
    center: [f64; 2],
    size: Vec<f64>,
}

/// A state is x, y, and the heading of each body. A unicycle's goes on with its speed and turn rate.
#[derive(Deserialize)]
struct Robot {
    r#type: String,
    start: Vec<f64>,
    goal: Vec<f64>,
}

/// What a model file leaves out is as in `car1_v0`.
#[derive(Deserialize)]
#[serde(default)]
struct Model {
    dynamics: String,
    num_trailers: usize,
    l: f64,
    max_vel: f64,
    min_vel: f64,
    max_steering_abs: f64,
    size: [f64; 2],
    size_trailer: [f64; 2],
    hitch_lengths: Vec<f64>,
    diff_max_abs: f64,
}

impl Default for Model {
    #[expect(clippy::approx_constant, reason = "the benchmark's own rounding")]
    fn default() -> Self {
        Self {
            dynamics: "car_with_trailers".into(),
            num_trailers: 1,
            l: 0.25,
            max_vel: 0.5,
            min_vel: -0.1,
            max_steering_abs: 1.047198,
            size: [0.5, 0.25],
            size_trailer: [0.3, 0.25],
            hitch_lengths: vec![0.5],
            diff_max_abs: FRAC_PI_4,
        }
    }
}

/// What a model file leaves out is as in `unicycle2_v0`.
#[derive(Deserialize)]
#[serde(default)]
struct Unicycle {
    max_vel: f64,
    min_vel: f64,
    max_angular_vel: f64,
    min_angular_vel: f64,
    max_acc_abs: f64,
    max_angular_acc: f64,
    size: [f64; 2],
}

impl Default for Unicycle {
    fn default() -> Self {
        let (max_vel, max_angular_vel, max_acc_abs, max_angular_acc) = (0.5, 0.5, 0.25, 0.25);
        Self {
            max_vel,
            min_vel: -0.5,
            max_angular_vel,
            min_angular_vel: -0.5,
            max_acc_abs,
            max_angular_acc,
            size: [0.5, 0.25],
        }
    }
}

/// With a vehicle `given`, the robot's type does not matter.
pub fn read(mut fields: Value, given: Option<Vehicle>, source: &Source) -> Result<Draft> {
    // Everything else in the file is the wrong shape for a vehicle that is not a car, so this comes first.
    let kind = fields["robots"][0]["type"].as_str();
    let vehicle = given.map(Ok).or_else(|| kind.map(|kind| model(kind, source))).transpose()?;
    if let Some(number) = fields.get_mut("name").filter(|name| name.is_number()) {
        *number = number.to_string().into();
    }
    let Problem { name, environment: Environment { min, max, obstacles }, robots } = json::from_value(fields)?;
    let ([robot], Some(vehicle)) = (&robots[..], vehicle) else {
        return Err(Error::invalid("/robots", format!("give one robot, not {}", robots.len())));
    };
    let state = |numbers: &[f64], field: &str| match numbers {
        [x, y, heading, speed, turn_rate] if vehicle.is_differential() && robot.r#type.starts_with(UNICYCLE) => {
            Ok(json!({"x": x, "y": y, "heading": heading, "speed": speed, "turn_rate": turn_rate}))
        }
        _ if robot.r#type.starts_with(UNICYCLE) && vehicle.is_differential() => {
            let detail = format!("give 5 numbers, not {}: x, y, heading, speed and turn rate", numbers.len());
            Err(Error::invalid(format!("/robots/0/{field}"), detail))
        }
        [x, y, headings @ ..] if headings.len() == vehicle.trailers.len() + 1 => {
            let hitch_angles: Vec<f64> = headings.windows(2).map(|pair| wrap(pair[0] - pair[1])).collect();
            Ok(json!({"x": x, "y": y, "heading": headings[0], "hitch_angles": hitch_angles}))
        }
        _ => {
            let (needed, kind) = (vehicle.trailers.len() + 3, json::excerpt(&robot.r#type));
            let detail =
                format!("a `{kind}` needs {needed} numbers, not {}: x, y and each body's heading", numbers.len());
            Err(Error::invalid(format!("/robots/0/{field}"), detail))
        }
    };
    let obstacles = obstacles.iter().flatten().enumerate().map(|(i, solid)| match (&*solid.r#type, &solid.size[..]) {
        ("box", &[length, width]) => Ok(Obstacle::rectangle(solid.center, [length, width], 0.0)),
        ("sphere", &[radius]) => Ok(Obstacle::circle(solid.center, radius)),
        _ => Err(Error::invalid(
            format!("/environment/obstacles/{i}"),
            format!(
                "this is a `{}` of {} sizes; give a `box` with its two sides, or a `sphere` with its radius",
                json::excerpt(&solid.r#type),
                solid.size.len()
            ),
        )),
    });
    Ok(Draft {
        name: name.or_else(|| source.stem()),
        world: Some(World::from_bounds(min, max).with_obstacles(obstacles.collect::<Result<Vec<_>>>()?)),
        start: Some(json::from_value(state(&robot.start, "start")?)?),
        goal: Some(json::from_value(state(&robot.goal, "goal")?)?),
        vehicle: Some(vehicle),
        ..Draft::default()
    })
}

/// The model file in a `models` folder above the problem's, or else a built-in one.
fn model(kind: &str, source: &Source) -> Result<Vehicle> {
    let kind = json::excerpt(kind);
    let fault = |detail: String| Error::invalid("/robots/0/type", detail);
    for levels in MODEL_LEVELS {
        let path = format!("{}models/{kind}.yaml", "../".repeat(levels));
        let bytes = match source.open_neighbour(&path).and_then(read_all) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => continue,
            read => read.map_err(|error| fault(format!("the model {path} cannot be read: {error}")))?,
        };
        return text::decode(&bytes).and_then(|text| vehicle(yaml::parse(&text)?)).map_err(|error| {
            let place = error.pointer.map(|at| format!(" at {at}")).unwrap_or_default();
            fault(format!("in {path}{place}: {}", error.detail))
        });
    }
    if kind == "car1_v0" || kind == "unicycle2_v0" {
        return vehicle(if kind == "car1_v0" { json!({}) } else { json!({"dynamics": UNICYCLE}) });
    }
    Err(fault(format!(
        "only `car1_v0` and `unicycle2_v0` are built in, and no folder above this file has models/{kind}.yaml; \
         put the model there, or give it as the vehicle (--vehicle)"
    )))
}

pub fn vehicle(fields: Value) -> Result<Vehicle> {
    let usual = Model::default();
    if fields.get("dynamics").is_some_and(|dynamics| *dynamics != usual.dynamics && dynamics != UNICYCLE) {
        return Err(Error::invalid(
            "/dynamics",
            format!("only `{}` and `{UNICYCLE}` can be planned for", usual.dynamics),
        ));
    }
    if let Some(field) =
        ["shape", "shape_trailer"].iter().find(|&&field| fields.get(field).is_some_and(|shape| shape != "box"))
    {
        return Err(Error::invalid(format!("/{field}"), "only a `box` can be planned for"));
    }
    if fields["dynamics"] == UNICYCLE {
        let model: Unicycle = json::from_value(fields)?;
        if model.min_angular_vel != -model.max_angular_vel {
            return Err(Error::invalid(
                "/min_angular_vel",
                "the limit is the same both ways; give minus `max_angular_vel`",
            ));
        }
        let mut limits =
            Limits::differential(model.max_vel, model.max_acc_abs, model.max_angular_vel, model.max_angular_acc);
        limits.reverse_speed = reverse_speed(model.min_vel)?;
        return Ok(Vehicle::differential(body(model.size), limits));
    }
    let model: Model = json::from_value(fields)?;
    let Some(lengths) = model.hitch_lengths.get(..model.num_trailers) else {
        return Err(Error::invalid(
            "/hitch_lengths",
            format!("give a length for each of {} trailers", model.num_trailers),
        ));
    };
    let mut limits = Limits::new(model.max_vel, ACCEL, model.max_steering_abs, STEER_RATE);
    limits.reverse_speed = reverse_speed(model.min_vel)?;
    let trailers =
        lengths.iter().map(|&length| Trailer::new(0.0, length, body(model.size_trailer), model.diff_max_abs));
    Ok(trailers.fold(Vehicle::new(model.l, body(model.size), limits), Vehicle::with_trailer))
}

/// Each box is centred on its axle.
fn body([length, width]: [f64; 2]) -> Body {
    Body::rectangle(length / 2.0, length / 2.0, width)
}

fn reverse_speed(min_vel: f64) -> Result<Option<f64>> {
    if min_vel > 0.0 {
        return Err(Error::invalid("/min_vel", "a vehicle must be able to stop; give 0 or less"));
    }
    Ok(Some(min_vel.abs()))
}
