//! A swept path as a GeoJSON feature collection, in the scenario's metres or in longitude and latitude.

use std::io;

use geographiclib_rs::{DirectGeodesic, Geodesic};
use geojson::{Feature, FeatureCollection, Geometry};
use serde::Serialize;
use serde_json::json;

use super::path::SweptPath;
use crate::error::Result;
use crate::scenario::check;

/// How every file begins, by which an earlier one is recognised.
pub const SIGNATURE: &str = r#"{"generator":"kinoweld","#;

#[derive(Serialize)]
struct Document {
    generator: &'static str,
    #[serde(flatten)]
    collection: FeatureCollection,
}

/// Where the scenario's origin is on the WGS 84 ellipsoid, in degrees, and the radians from east to its x axis.
#[derive(Clone, Copy)]
pub struct Origin {
    latitude: f64,
    longitude: f64,
    heading: f64,
}

impl Origin {
    pub fn new([latitude, longitude, heading]: [f64; 3]) -> Result<Self> {
        Ok(Self {
            latitude: check::within("/origin/0", latitude, -89.0..=89.0, "degrees of latitude, which comes first")?,
            longitude: check::within("/origin/1", longitude, -180.0..=180.0, "degrees of longitude")?,
            heading: check::heading("/origin/2", heading)?,
        })
    }

    /// The longitude and the latitude that are as far from the origin as a point, and in its direction.
    fn locate(&self, earth: &Geodesic, [x, y]: [f64; 2]) -> [f64; 2] {
        let azimuth = 90.0 - (self.heading + y.atan2(x)).to_degrees();
        let (latitude, east): (f64, f64) = earth.direct(self.latitude, 0.0, azimuth, x.hypot(y));
        // A site on the antimeridian stays in one piece.
        [self.longitude + east, latitude]
    }
}

/// The paths of a fleet's members each say whose they are.
pub fn write(paths: &[SweptPath], title: Option<&str>, origin: Option<Origin>) -> io::Result<Vec<u8>> {
    let earth = Geodesic::wgs84();
    let place = |&point: &[f64; 2]| origin.map_or(point, |origin| origin.locate(&earth, point));
    let collection = paths.iter().flat_map(|swept| features(swept, title, place)).collect();
    Ok([serde_json::to_vec(&Document { generator: "kinoweld", collection })?, b"\n".into()].concat())
}

fn features(swept: &SweptPath, title: Option<&str>, place: impl Fn(&[f64; 2]) -> [f64; 2] + Copy) -> Vec<Feature> {
    let feature = |geometry: Geometry, kind: &str, axle: Option<&str>| {
        let mut properties = json!({"kind": kind, "axle": axle, "scenario": title}).as_object().cloned();
        properties
            .iter_mut()
            .for_each(|properties| properties.extend(swept.member.map(|member| ("member".into(), member.into()))));
        Feature { properties, ..geometry.into() }
    };
    let polygons = swept.envelope.iter().map(|rings| rings.iter().map(|ring| ring.iter().chain(&ring[..1]).map(place)));
    let envelope = feature(Geometry::new_multi_polygon(polygons), "envelope", None);
    let tracks = swept
        .tracks
        .iter()
        .map(|(axle, points)| feature(Geometry::new_line_string(points.iter().map(place)), "track", Some(axle)));
    [envelope].into_iter().chain(tracks).collect()
}
