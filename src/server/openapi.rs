//! The OpenAPI document and the other files of api/, generated from the route table and the Rust types.

use std::path::Path;
use std::{fs, io};

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::failure::{self, Failure};
use super::routes::{self, Route};
use crate::scenario::{Fleet, Scenario};

const SCHEMAS: &str = "/components/schemas";

const FAILURES: [(&str, &str); 8] = [
    ("400", "The request is malformed or contradicts itself."),
    ("401", "The bearer token is missing or wrong."),
    ("408", "The body did not arrive in time."),
    ("413", "The request is past a limit, which `detail` names."),
    ("415", "The body is compressed, but not with gzip."),
    ("422", "The request is valid, but has no answer within its time limit, or none at all."),
    ("500", "A fault in the service ended this request."),
    ("503", "This replica has no room, or is stopping."),
];

fn generator(settings: SchemaSettings) -> SchemaGenerator {
    settings.with(|settings| settings.definitions_path = SCHEMAS.into()).into_generator()
}

pub fn document() -> Value {
    let mut read = generator(SchemaSettings::draft2020_12().for_deserialize());
    let mut written = generator(SchemaSettings::draft2020_12().for_serialize());
    let problem = written.subschema_for::<Failure>();
    let routes = routes::all();
    let answers: Vec<_> = routes.iter().map(|route| (route.answer_schema)(&mut written)).collect();
    let mut schemas = written.take_definitions(true);

    // A type that is both read and written requires fewer fields when read, and so needs a second name.
    let name_when_read = |name: &str| if schemas.contains_key(name) { format!("{name}Input") } else { name.into() };
    let as_read = |mut schema: Value| {
        rename_references(&mut schema, &name_when_read);
        schema
    };
    let mut paths = plain_paths();
    for (route, answer) in routes.iter().zip(answers) {
        let request = as_read((route.request_schema)(&mut read).into());
        paths[route.path] = json!({"post": operation(route, &request, &answer)});
    }
    let inputs = read.take_definitions(true).into_iter();
    let inputs: Vec<_> = inputs.map(|(name, schema)| (name_when_read(&name), as_read(schema))).collect();
    schemas.extend(inputs);

    let failure = |(status, description): (&str, &str)| {
        (status.into(), json!({"description": description, "content": {failure::MEDIA_TYPE: {"schema": problem}}}))
    };
    let mut failures: Map<_, _> = FAILURES.into_iter().map(failure).collect();
    failures["503"]["headers"] =
        json!({"Retry-After": {"description": "Seconds to wait.", "required": true, "schema": {"type": "integer"}}});
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "kinoweld",
            "version": env!("CARGO_PKG_VERSION"),
            "description": concat!(env!("CARGO_PKG_DESCRIPTION"), ". Units are metres, seconds and radians."),
        },
        "paths": paths,
        "components": {
            "schemas": schemas,
            "responses": failures,
            "securitySchemes": {
                "token": {"type": "http", "scheme": "bearer", "description": "Only if the service was given one."}
            },
        },
    })
}

fn rename_references(schema: &mut Value, rename: &impl Fn(&str) -> String) {
    match schema {
        Value::Object(fields) => {
            if let Some(Value::String(target)) = fields.get_mut("$ref") {
                *target = format!("#{SCHEMAS}/{}", rename(target.rsplit('/').next().unwrap_or_default()));
            }
            fields.values_mut().for_each(|field| rename_references(field, rename));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| rename_references(item, rename)),
        _ => {}
    }
}

fn operation(route: &Route, request: &Value, answer: &Schema) -> Value {
    let is_stream = route.answer_media_type != "application/json";
    let description = if is_stream { "JSON lines, each of which has this schema." } else { "The answer." };
    let mut responses =
        json!({"200": {"description": description, "content": {route.answer_media_type: {"schema": answer}}}});
    for (status, _) in FAILURES {
        responses[status] = json!({"$ref": format!("#/components/responses/{status}")});
    }
    json!({
        "operationId": route.name().replace('-', "_"),
        "summary": route.summary,
        "security": [{}, {"token": []}],
        "requestBody": {"required": true, "content": {"application/json": {"schema": request, "example": route.example}}},
        "responses": responses,
    })
}

fn plain_paths() -> Value {
    let get = |id: &str, summary: &str, media_type: &str, kind: &str| {
        let answer = json!({"description": "The answer.", "content": {media_type: {"schema": {"type": kind}}}});
        json!({"get": {"operationId": id, "summary": summary, "responses": {"200": answer}}})
    };
    let mut ready = get("ready", "Whether this replica should be sent requests", "text/plain", "string");
    ready["get"]["responses"]["503"] = json!({"$ref": "#/components/responses/503"});
    json!({
        "/healthz": get("health", "Whether the process is alive", "text/plain", "string"),
        "/readyz": ready,
        "/metrics": get("metrics", "Metrics for Prometheus", "text/plain", "string"),
        "/openapi.json": get("openapi", "This document", "application/json", "object"),
    })
}

/// For editors, and so it allows the remarks that may stand in any object.
fn file_schema<T: JsonSchema>() -> Schema {
    let allow_remarks = |schema: &mut Schema| {
        if schema.get("additionalProperties") == Some(&Value::Bool(false)) {
            schema.insert("patternProperties".into(), json!({r"^(\$schema|description)$": true}));
        }
    };
    let settings = SchemaSettings::draft2020_12().with_transform(RecursiveTransform(allow_remarks));
    settings.into_generator().into_root_schema_for::<T>()
}

pub fn write_files(folder: &Path) -> io::Result<()> {
    let write = |name: &str, json: serde_json::Result<String>| fs::write(folder.join(name), json? + "\n");
    fs::create_dir_all(folder.join("examples"))?;
    write("openapi.json", serde_json::to_string_pretty(&document()))?;
    write("scenario.schema.json", serde_json::to_string_pretty(&file_schema::<Scenario>()))?;
    write("fleet.schema.json", serde_json::to_string_pretty(&file_schema::<Fleet>()))?;
    let write_example =
        |route: &Route| write(&format!("examples/{}.json", route.name()), (route.spell_out)(&route.example));
    routes::all().iter().try_for_each(write_example)
}
