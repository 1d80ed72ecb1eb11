//! api/ against the Rust types that it is generated from.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

fn json_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "json")).collect();
    files.sort();
    assert!(!files.is_empty(), "{} has no JSON", folder.display());
    files
}

fn read(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

#[test]
fn the_files_have_not_drifted_from_the_types() {
    let fresh = tempfile::tempdir().unwrap();
    let mut generate = Command::new(env!("CARGO_BIN_EXE_kinoweld"));
    assert!(generate.args(["serve", "--write-api"]).arg(fresh.path()).status().unwrap().success());
    let contents = |root: &Path| -> Vec<_> {
        let files = [json_files(root), json_files(&root.join("examples"))].concat();
        files.iter().map(|path| (path.strip_prefix(root).unwrap().to_owned(), read(path))).collect()
    };
    assert!(contents(fresh.path()) == contents(Path::new("api")), "run `cargo run -- serve --write-api api`");
}

#[test]
fn the_scenario_schema_admits_the_scenarios_and_remarks_but_no_misspelling() {
    let schema = jsonschema::validator_for(&read(Path::new("api/scenario.schema.json"))).unwrap();
    for path in json_files(Path::new("scenarios")) {
        let mut scenario = read(&path);
        scenario["start"]["description"] = json!("by the gate");
        schema.validate(&scenario).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        scenario["start"]["haeding"] = json!(0);
        assert!(!schema.is_valid(&scenario));
    }
}

#[test]
fn the_fleet_schema_admits_the_fleets() {
    let schema = jsonschema::validator_for(&read(Path::new("api/fleet.schema.json"))).unwrap();
    for path in json_files(Path::new("scenarios/fleets")) {
        schema.validate(&read(&path)).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
}

#[test]
fn a_scenario_and_a_pair_have_either_goal_or_goals() {
    let components = read(Path::new("api/openapi.json"))["components"].take();
    let of_service = |name: &str| json!({"$ref": format!("#/components/schemas/{name}"), "components": components});
    let pose = json!({"x": 0, "y": 0, "heading": 0});
    let scenario = json!({"vehicle": "car", "world": {}, "start": pose});
    for (schema, rest) in [
        (read(Path::new("api/scenario.schema.json")), &scenario),
        (of_service("Scenario"), &scenario),
        (of_service("Pair"), &json!({"start": pose})),
    ] {
        let schema = jsonschema::validator_for(&schema).unwrap();
        for (mut fields, is_valid) in [
            (json!({"goal": pose}), true),
            (json!({"goals": [pose, pose], "via": [{"x": 1, "y": 2}]}), true),
            (json!({"goal": pose, "goals": [pose]}), false),
            (json!({"goals": []}), false),
            (json!({}), false),
        ] {
            fields.as_object_mut().unwrap().extend(rest.as_object().unwrap().clone());
            assert_eq!(schema.is_valid(&fields), is_valid, "{fields}");
        }
    }
}
