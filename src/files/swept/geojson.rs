//! A swept path as a GeoJSON feature collection, in the scenario's metres.

use geojson::{Feature, FeatureCollection, Geometry};
use serde::Serialize;
use serde_json::json;

use super::path::SweptPath;

/// How every file begins, by which an earlier one is recognised.
pub const SIGNATURE: &str = r#"{"generator":"kinoweld","#;

#[derive(Serialize)]
pub struct Document {
    generator: &'static str,
    #[serde(flatten)]
    collection: FeatureCollection,
}

pub fn document(swept: &SweptPath, title: Option<&str>) -> Document {
    let feature = |geometry: Geometry, kind: &str, axle: Option<&str>| {
        let properties = json!({"kind": kind, "axle": axle, "scenario": title}).as_object().cloned();
        Feature { properties, ..geometry.into() }
    };
    let polygons = swept.envelope.iter().map(|rings| rings.iter().map(|ring| ring.iter().chain(&ring[..1]).copied()));
    let envelope = feature(Geometry::new_multi_polygon(polygons), "envelope", None);
    let tracks = swept
        .tracks
        .iter()
        .map(|(axle, points)| feature(Geometry::new_line_string(points.iter().copied()), "track", Some(axle)));
    Document { generator: "kinoweld", collection: [envelope].into_iter().chain(tracks).collect() }
}
