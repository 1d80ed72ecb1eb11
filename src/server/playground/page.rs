//! The files of web/, and the examples and presets that the page offers.

use axum::Json;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use crate::scenario::examples::Example;
use crate::scenario::presets::PRESETS;
use crate::server::failure::{Failure, ServiceCode};

/// Nothing from elsewhere, nothing inline, and no text that becomes markup. `data:` is for a grid's picture.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";

macro_rules! embedded {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../web/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = embedded![
    "controls.css",
    "dom.js",
    "draw-fleet.js",
    "draw-join.js",
    "draw-plan.js",
    "draw-traffic.js",
    "draw-world.js",
    "drawing.css",
    "drives.js",
    "edits.js",
    "exports.js",
    "faults.js",
    "fields.js",
    "files.js",
    "fleet.js",
    "geometry.js",
    "gestures.js",
    "icon.svg",
    "index.html",
    "keys.js",
    "layout.css",
    "main.js",
    "method.js",
    "motion.js",
    "planning.js",
    "playback.js",
    "plots.js",
    "pointers.js",
    "rig.js",
    "service.js",
    "sources.js",
    "status.js",
    "store.js",
    "things.js",
    "tight-spot.js",
    "token.js",
    "tracks.js",
    "view.js",
    "words.js",
];

pub fn file(name: &str) -> Result<Response, Failure> {
    let missing = || Failure::new(ServiceCode::NotFound, "the playground has no such file");
    let (_, text) = FILES.iter().find(|(known, _)| *known == name).ok_or_else(missing)?;
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    let headers = [
        (CONTENT_TYPE, media_type),
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // After an upgrade, an old module must not meet a new one.
        (CACHE_CONTROL, "no-cache"),
    ];
    Ok((headers, *text).into_response())
}

pub async fn named_file(name: Result<Path<String>, PathRejection>) -> Result<Response, Failure> {
    file(name.as_ref().map_or("", |Path(name)| name))
}

pub async fn catalogue() -> Json<Value> {
    let parsed = |text| serde_json::from_str::<Value>(text).unwrap_or_default();
    let examples: Vec<Value> = Example::all().map(|example| parsed(example.json)).collect();
    let presets = PRESETS
        .map(|preset| json!({"name": preset.name, "description": preset.description, "vehicle": parsed(preset.json)}));
    Json(json!({"examples": examples, "presets": presets}))
}
