//! Reading dropped files, and drawing their grids.

use std::fs;
use std::process::Command;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::service::server::{Answer, Server};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

fn file(name: &str, content: impl AsRef<[u8]>) -> Value {
    json!({"name": name, "base64": STANDARD.encode(content)})
}

fn fixture(name: &str) -> Value {
    file(name, fs::read(format!("{FIXTURES}/{name}")).unwrap())
}

fn drop_on(server: &Server, files: &[Value]) -> Answer {
    server.post("/playground/read", &json!({"files": files}))
}

#[test]
fn each_format_means_what_it_does_on_the_command_line() {
    let server = Server::start(&[]);
    for name in ["yard.json", "yard.yaml", "tpcap.csv", "dynobench.yaml"] {
        let mut convert = Command::new(env!("CARGO_BIN_EXE_kinoweld"));
        let output = convert.arg("convert").arg(format!("{FIXTURES}/{name}")).output().unwrap();
        let converted: Value = serde_json::from_slice(&output.stdout).unwrap();
        let opened = drop_on(&server, &[fixture(name)]).json();
        for part in ["vehicle", "world", "start", "goal", "options"] {
            assert!(opened[part].is_object() && opened[part] == converted[part], "{part} of {name}");
        }
    }
}

#[test]
fn goals_and_via_points_are_kept() {
    let job = "goals: [{x: 1, y: 2, heading: 0}, {x: 3, y: 4, heading: 0, approach: 2.5}]\nvia: [{x: 5.5, y: 6.5}]";
    let opened = drop_on(&Server::start(&[]), &[file("job.yaml", job)]).json();
    assert_eq!((&opened["goal"], &opened["goals"][1]["approach"]), (&Value::Null, &json!(2.5)));
    assert_eq!(opened["via"], json!([{"x": 5.5, "y": 6.5, "radius": 0.0}]));
}

#[test]
fn a_table_of_tracks_is_told_from_a_parking_case() {
    let opened = drop_on(&Server::start(&[]), &[file("people.csv", "id,t,x,y\n7,0,1,2\n7,4,5,2\n")]).json();
    assert!(opened["moving"][0]["track"][1]["x"] == 5.0 && opened["world"].is_null());
}

#[test]
fn the_picture_of_a_cost_map_darkens_with_the_cost() {
    let data = [0, 20, 40, 100];
    let grid = json!({"resolution": 1, "origin": [0, 0, 0], "width": 4, "height": 1, "data": data, "cost_weight": 2});
    let cells = Server::start(&[]).post("/playground/cells", &json!({"world": {"grid": grid}})).json();
    let picture = image::load_from_memory(&STANDARD.decode(cells["png"].as_str().unwrap()).unwrap()).unwrap();
    let opacities: Vec<u8> = picture.to_rgba8().pixels().map(|pixel| pixel[3]).collect();
    assert!(opacities.is_sorted_by(|a, b| a < b) && (opacities[0], opacities[3]) == (0, 255), "{opacities:?}");
}

#[test]
fn a_map_finds_its_image_among_the_dropped_files() {
    let opened = drop_on(&Server::start(&[]), &[fixture("shed.pgm"), fixture("shed.yaml")]).json();
    assert_eq!((&opened["file"], &opened["start"]), (&json!("shed.yaml"), &Value::Null));
    assert!(opened["world"]["grid"]["image"].is_string());
}

#[test]
fn a_map_that_frees_unexplored_ground_comes_with_its_warning() {
    let map = fs::read_to_string(format!("{FIXTURES}/shed.yaml")).unwrap().replace("0.196", "0.25");
    let opened = drop_on(&Server::start(&[]), &[file("shed.pgm", "P2 1 1 255 205"), file("old.yaml", map)]).json();
    assert!(opened["warnings"][0].as_str().unwrap().contains("`free_thresh` 0.25"), "{opened}");
}

#[test]
fn no_path_is_read_even_where_the_file_exists() {
    let server = Server::spawn(crate::service::server::command().current_dir(FIXTURES));
    let map = fs::read_to_string(format!("{FIXTURES}/shed.yaml")).unwrap();
    for path in ["shed.pgm", &format!("{FIXTURES}/shed.pgm")] {
        let scenario = json!({"world": {"grid": {"resolution": 1, "origin": [0, 0, 0], "image": path}}});
        for file in [file("shed.yaml", map.replace("shed.pgm", path)), file("shed.json", scenario.to_string())] {
            drop_on(&server, &[file]).problem(400, "invalid_request", "drop it together with this file");
        }
        server.post("/playground/cells", &scenario).problem(400, "invalid_request", "give the image itself");
    }
}

#[test]
fn a_refusal_names_the_file_and_the_cause() {
    let server = Server::start(&[]);
    for (files, status, words) in [
        (vec![file("a.yaml", "start: {x: 1")], 400, "a.yaml: this is not valid YAML"),
        (vec![file("b.json", r#"{"vehicel": "car"}"#)], 400, "`vehicle`"),
        (vec![file("deep.json", format!(r#"{{"description": {}"#, "[".repeat(200_000)))], 400, "deep.json: "),
        (vec![file("deep.yaml", format!("description: {}", "[".repeat(200_000)))], 400, "deep.yaml: "),
        (vec![fixture("shed.pgm")], 400, "its map's YAML file"),
        (vec![json!({"name": "c.json", "base64": "{}"})], 400, "not base64"),
        (vec![], 400, "give a file"),
        (vec![file("d.json", "{}"); 5], 413, "5 files"),
        (vec![file("e.yaml", vec![b' '; 8_000_001])], 413, "e.yaml: 8000001 bytes"),
    ] {
        drop_on(&server, &files).problem(status, if status == 400 { "invalid_request" } else { "too_large" }, words);
    }
}

#[test]
fn the_picture_of_a_grid_shows_its_blocked_cells_top_row_first() {
    let server = Server::start(&[]);
    let data = [[100, 0, 0, 0, 0, 0, 0, 0, -1], [0, 10, 70, 0, 0, 0, 0, 0, 0]].concat();
    for (unknown, expected) in [("blocked", "..#......#.......#"), ("free", "..#......#........")] {
        let grid =
            json!({"resolution": 1, "origin": [0, 0, 0], "width": 9, "height": 2, "data": data, "unknown": unknown});
        let cells = server.post("/playground/cells", &json!({"world": {"grid": grid}})).json();
        let picture = image::load_from_memory(&STANDARD.decode(cells["png"].as_str().unwrap()).unwrap()).unwrap();
        let seen: String = picture.to_rgba8().pixels().map(|pixel| if pixel[3] == 0 { '.' } else { '#' }).collect();
        assert_eq!((seen.as_str(), &cells["width"], &cells["height"]), (expected, &json!(9), &json!(2)));
    }
}
