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

/// The paths of a fleet's members each say whose they are.
pub fn document(paths: &[SweptPath], title: Option<&str>) -> Document {
    Document { generator: "kinoweld", collection: paths.iter().flat_map(|swept| features(swept, title)).collect() }
}

fn features(swept: &SweptPath, title: Option<&str>) -> Vec<Feature> {
    let feature = |geometry: Geometry, kind: &str, axle: Option<&str>| {
        let mut properties = json!({"kind": kind, "axle": axle, "scenario": title}).as_object().cloned();
        properties
            .iter_mut()
            .for_each(|properties| properties.extend(swept.member.map(|member| ("member".into(), member.into()))));
        Feature { properties, ..geometry.into() }
    };
    let polygons = swept.envelope.iter().map(|rings| rings.iter().map(|ring| ring.iter().chain(&ring[..1]).copied()));
    let envelope = feature(Geometry::new_multi_polygon(polygons), "envelope", None);
    let tracks = swept
        .tracks
        .iter()
        .map(|(axle, points)| feature(Geometry::new_line_string(points.iter().copied()), "track", Some(axle)));
    [envelope].into_iter().chain(tracks).collect()
}
