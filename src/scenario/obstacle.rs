//! One of a scenario's `world.obstacles`.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};

use super::check;
use crate::error::Result;
use crate::geometry::{Aabb, Frame, Vec2};
use crate::limits;
use crate::world;

/// Something that no body may touch.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Obstacle {
    /// A solid polygon, in either winding. It may be concave.
    #[non_exhaustive]
    Polygon {
        /// Its vertices; three or more.
        points: Vec<[f64; 2]>,
    },
    /// A wall with no thickness.
    #[non_exhaustive]
    Polyline {
        /// Its vertices; two or more.
        points: Vec<[f64; 2]>,
    },
    /// A solid rectangle, turned about its centre by `heading`.
    #[non_exhaustive]
    Box {
        /// x and y.
        center: [f64; 2],
        /// Metres along `heading`, and across it.
        size: [f64; 2],
        /// Radians counter-clockwise from +x.
        #[serde(default)]
        heading: f64,
    },
    /// A solid disc.
    #[non_exhaustive]
    Circle {
        /// x and y.
        center: [f64; 2],
        /// Metres.
        radius: f64,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Shape {
    Polygon,
    Polyline,
    Box,
    Circle,
}

/// The fields of every shape. Serde would buffer a tagged enum, which is slow and hides the field at fault.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an obstacle")]
struct Fields {
    r#type: Shape,
    points: Option<Vec<[f64; 2]>>,
    center: Option<[f64; 2]>,
    size: Option<[f64; 2]>,
    heading: Option<f64>,
    radius: Option<f64>,
}

impl<'de> Deserialize<'de> for Obstacle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        fn required<T, E: de::Error>(field: Option<T>, name: &'static str) -> Result<T, E> {
            field.ok_or_else(|| E::missing_field(name))
        }
        let Fields { r#type, points, center, size, heading, radius } = Fields::deserialize(deserializer)?;
        let known: &[&str] = match r#type {
            Shape::Polygon | Shape::Polyline => &["points"],
            Shape::Box => &["center", "size", "heading"],
            Shape::Circle => &["center", "radius"],
        };
        let given = [
            points.as_ref().map(|_| "points"),
            center.map(|_| "center"),
            size.map(|_| "size"),
            heading.map(|_| "heading"),
            radius.map(|_| "radius"),
        ];
        if let Some(stray) = given.into_iter().flatten().find(|name| !known.contains(name)) {
            return Err(de::Error::unknown_field(stray, known));
        }
        Ok(match r#type {
            Shape::Polygon => Self::Polygon { points: required(points, "points")? },
            Shape::Polyline => Self::Polyline { points: required(points, "points")? },
            Shape::Box => Self::Box {
                center: required(center, "center")?,
                size: required(size, "size")?,
                heading: heading.unwrap_or_default(),
            },
            Shape::Circle => Self::Circle { center: required(center, "center")?, radius: required(radius, "radius")? },
        })
    }
}

impl Obstacle {
    /// An [`Obstacle::Polygon`].
    pub fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::Polygon { points: points.into_iter().collect() }
    }

    /// An [`Obstacle::Polyline`].
    pub fn polyline(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::Polyline { points: points.into_iter().collect() }
    }

    /// An [`Obstacle::Box`].
    pub fn rectangle(center: [f64; 2], size: [f64; 2], heading: f64) -> Self {
        Self::Box { center, size, heading }
    }

    /// An [`Obstacle::Circle`].
    pub fn circle(center: [f64; 2], radius: f64) -> Self {
        Self::Circle { center, radius }
    }

    pub(super) fn vertices(&self) -> usize {
        match self {
            Self::Polygon { points } | Self::Polyline { points } => points.len(),
            Self::Box { .. } => 4,
            Self::Circle { .. } => 1,
        }
    }

    pub(super) fn to_obstacle(&self, origin: Vec2) -> Result<world::Obstacle> {
        let local = |points, fewest| -> Result<Vec<Vec2>> {
            Ok(check::points("/points", points, fewest)?.into_iter().map(|point| point - origin).collect())
        };
        let extent = |pointer, value| check::within(pointer, value, 0.0..=limits::COORDINATE, "m");
        Ok(match self {
            Self::Polygon { points } => {
                let mut ring = local(points, 3)?;
                // GIS tools close a ring by repeating its first vertex.
                while ring.len() > 3 && ring.first() == ring.last() {
                    ring.pop();
                }
                world::Obstacle::Polygon(ring)
            }
            Self::Polyline { points } => world::Obstacle::Wall(local(points, 2)?),
            Self::Box { center, size, heading } => {
                let frame =
                    Frame::new(check::point("/center", *center)? - origin, check::heading("/heading", *heading)?);
                let half = Vec2::new(extent("/size/0", size[0])?, extent("/size/1", size[1])?) / 2.0;
                world::Obstacle::Polygon(
                    Aabb { min: -half, max: half }.corners().map(|corner| frame.to_world(corner)).to_vec(),
                )
            }
            Self::Circle { center, radius } => world::Obstacle::Circle {
                centre: check::point("/center", *center)? - origin,
                radius: extent("/radius", *radius)?,
            },
        })
    }
}
