//! Checks on single numbers, with errors that say what to change.

use std::f64::consts::PI;
use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::limits;
use crate::vehicle::{Gear, Rig};

/// Lengths and rates of a vehicle: from a desk toy's to beyond a road train's.
pub const MAGNITUDE: RangeInclusive<f64> = 1e-3..=1e3;

#[inline]
pub fn within(pointer: impl Display, value: f64, range: RangeInclusive<f64>, unit: &str) -> Result<f64> {
    if range.contains(&value) { Ok(value) } else { Err(out_of_range(&pointer, value, range, unit)) }
}

#[cold]
fn out_of_range(pointer: &dyn Display, value: f64, range: RangeInclusive<f64>, unit: &str) -> Error {
    let detail =
        format!("{value:?} is out of range; give a value from {:?} to {:?} {unit}", range.start(), range.end());
    Error::invalid(pointer.to_string(), detail.trim_end())
}

/// As [`within`], with a hint where the number would be in range if it were in degrees.
pub fn angle_within(pointer: impl Display, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    within(pointer, value, range.clone(), "rad").map_err(|mut error| {
        if value.abs() > PI && range.contains(&value.to_radians()) {
            error.detail += &format!(". Angles are in radians: {value} degrees is {:.4}", value.to_radians());
        }
        error
    })
}

/// The error for a field that only the other model has.
pub fn foreign(is_differential: bool, name: &str, instead: Option<&str>) -> Error {
    let [own, other] = if is_differential { ["differential drive", "car"] } else { ["car", "differential"] };
    let remedy = instead.map_or("remove it".into(), |instead| format!("give `{instead}`"));
    Error::invalid(
        format!("/{name}"),
        format!("a {own} has no `{name}`; {remedy}, or set the vehicle's `model` to `{other}`"),
    )
}

/// Whichever of a `steer` and a `turn_rate` the vehicle has. The other must not be given.
pub fn steering(is_differential: bool, steer: f64, turn_rate: Option<f64>) -> Result<f64> {
    match (is_differential, turn_rate) {
        (true, _) if steer != 0.0 => Err(foreign(true, "steer", Some("turn_rate"))),
        (false, Some(_)) => Err(foreign(false, "turn_rate", Some("steer"))),
        _ => Ok(turn_rate.unwrap_or(steer)),
    }
}

pub fn heading(pointer: impl Display, value: f64) -> Result<f64> {
    within(pointer, value, -limits::HEADING..=limits::HEADING, "rad")
}

/// A time that a vehicle is held at.
pub fn hold(plan_time: Option<f64>) -> Result<()> {
    within("/plan_time", plan_time.unwrap_or(0.0), f64::NEG_INFINITY..=f64::INFINITY, "s").map(drop)
}

pub fn coordinate(pointer: impl Display, value: f64) -> Result<f64> {
    within(pointer, value, -limits::COORDINATE..=limits::COORDINATE, "m")
}

pub fn point(pointer: impl Display, [x, y]: [f64; 2]) -> Result<Vec2> {
    Ok(Vec2::new(coordinate(format_args!("{pointer}/0"), x)?, coordinate(format_args!("{pointer}/1"), y)?))
}

pub fn points(pointer: impl Display, points: &[[f64; 2]], fewest: usize) -> Result<Vec<Vec2>> {
    if points.len() < fewest {
        return Err(Error::invalid(
            pointer.to_string(),
            format!("give at least {fewest} points, not {}", points.len()),
        ));
    }
    points.iter().enumerate().map(|(i, &xy)| point(format_args!("{pointer}/{i}"), xy)).collect()
}

pub fn count(pointer: impl Display, count: usize, limit: usize, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::too_large(pointer.to_string(), format!("{count} {what} are more than the limit of {limit}")))
}

pub fn world_side(pointer: &str, metres: f64) -> Result<()> {
    if metres > limits::WORLD_SIDE {
        return Err(Error::too_large(pointer, format!("a side is longer than the limit of {} m", limits::WORLD_SIDE)));
    }
    Ok(())
}

/// The fields that a scenario's grid shares with a ROS map, with pointers from the object that holds them.
pub fn grid_scale(resolution: f64, occupied_thresh: f64, free_thresh: f64) -> Result<()> {
    within("/resolution", resolution, 1e-4..=1e3, "m")?;
    within("/occupied_thresh", occupied_thresh, 0.0..=1.0, "")?;
    within("/free_thresh", free_thresh, 0.0..=occupied_thresh, "(`occupied_thresh`)")?;
    Ok(())
}

/// The length of a goal's or a via point's `approach`.
pub fn approach(rig: &Rig, length: Option<f64>) -> Result<f64> {
    within("/approach", length.unwrap_or(0.0), 0.0..=1e3 * rig.length(), "m")
}

/// Their `gear`, if the vehicle has it.
pub fn gear(rig: &Rig, gear: Option<Gear>) -> Result<Option<Gear>> {
    let lack = match gear.filter(|&gear| rig.limits.speed_in(gear) == 0.0) {
        None => return Ok(gear),
        Some(Gear::Forward) => "its `limits.speed` is 0",
        Some(_) if rig.is_train() => "it has too many trailers",
        Some(_) => "its `limits.reverse_speed` is 0",
    };
    Err(Error::invalid("/gear", format!("the vehicle cannot drive in this gear, since {lack}; ask for the other")))
}
