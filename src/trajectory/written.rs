//! States and commands as JSON, in which each has a car's steering or a differential drive's, and never both.

use serde::de::Error;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Command, State};

/// A car's log may have its turn rate too, which is then ignored like any other field.
fn either<E: Error>(name: &'static str, of_car: Option<f64>, other: Option<f64>) -> Result<(f64, Option<f64>), E> {
    match (of_car, other) {
        (Some(value), _) => Ok((value, None)),
        (None, Some(_)) => Ok((0.0, other)),
        (None, None) => Err(E::missing_field(name)),
    }
}

impl Serialize for State {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("State", 7)?;
        fields.serialize_field("t", &self.t)?;
        fields.serialize_field("x", &self.x)?;
        fields.serialize_field("y", &self.y)?;
        fields.serialize_field("heading", &self.heading)?;
        fields.serialize_field("speed", &self.speed)?;
        fields.serialize_field(if self.turn_rate.is_some() { "turn_rate" } else { "steer" }, &self.steering())?;
        fields.serialize_field("hitch_angles", &self.hitch_angles)?;
        fields.end()
    }
}

impl<'de> Deserialize<'de> for State {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct State {
            t: f64,
            x: f64,
            y: f64,
            heading: f64,
            speed: f64,
            steer: Option<f64>,
            #[serde(default)]
            hitch_angles: Vec<f64>,
            #[serde(default)]
            turn_rate: Option<f64>,
        }
        let State { t, x, y, heading, speed, steer, turn_rate, hitch_angles } = State::deserialize(deserializer)?;
        let (steer, turn_rate) = either("steer", steer, turn_rate)?;
        Ok(Self { t, x, y, heading, speed, steer, turn_rate, hitch_angles })
    }
}

impl Serialize for Command {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Command", 4)?;
        fields.serialize_field("t", &self.t)?;
        fields.serialize_field("duration", &self.duration)?;
        fields.serialize_field("accel", &self.accel)?;
        fields.serialize_field(
            if self.turn_accel.is_some() { "turn_accel" } else { "steer_rate" },
            &self.rates().steer,
        )?;
        fields.end()
    }
}

impl<'de> Deserialize<'de> for Command {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Command {
            t: f64,
            duration: f64,
            accel: f64,
            steer_rate: Option<f64>,
            #[serde(default)]
            turn_accel: Option<f64>,
        }
        let Command { t, duration, accel, steer_rate, turn_accel } = Command::deserialize(deserializer)?;
        let (steer_rate, turn_accel) = either("steer_rate", steer_rate, turn_accel)?;
        Ok(Self { t, duration, accel, steer_rate, turn_accel })
    }
}
