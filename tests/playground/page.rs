//! The page's files, its catalogue, and what needs the token.

use std::fs;

use serde_json::json;

use crate::service::server::{Server, quick, with};

#[test]
fn every_file_of_the_page_is_served_without_the_token_under_a_strict_policy() {
    let server = Server::start(&["--token", "secret"]);
    let home = server.get("/");
    assert_eq!((home.status, home.header("content-type")), (200, Some("text/html; charset=utf-8")));
    let policy = home.header("content-security-policy").unwrap();
    assert!(policy.starts_with("default-src 'none';") && !policy.contains("unsafe") && !policy.contains('*'));
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/web")).unwrap() {
        let path = entry.unwrap().path();
        let media_type = match path.extension().and_then(|extension| extension.to_str()) {
            Some("js") => "text/javascript",
            Some("css") => "text/css",
            Some("html") => "text/html",
            Some("svg") => "image/svg+xml",
            _ => continue,
        };
        let answer = server.get(&format!("/playground/web/{}", path.file_name().unwrap().display()));
        assert!(answer.body == fs::read(&path).unwrap(), "{} is not embedded", path.display());
        assert!(answer.header("content-type").unwrap().starts_with(media_type));
        assert_eq!(answer.header("content-security-policy"), Some(policy));
    }
    for name in ["nothing.js", "..%2FCargo.toml", "%FF"] {
        server.get(&format!("/playground/web/{name}")).problem(404, "not_found", "no such file");
    }
}

#[test]
fn whatever_takes_a_worker_needs_the_token() {
    let server = Server::start(&["--token", "secret"]);
    assert_eq!(server.get("/playground/catalogue").status, 200);
    for route in ["/playground/trace", "/playground/read", "/playground/cells"] {
        server.send("POST", route, &[], b"").problem(401, "unauthorized", "token");
        server.send("POST", route, &[("Authorization", "Bearer secret")], b"{}").problem(
            400,
            "invalid_request",
            "required",
        );
    }
}

#[test]
fn the_catalogue_has_every_example_and_presets_that_plan() {
    let server = Server::start(&[]);
    let catalogue = server.get("/playground/catalogue").json();
    let examples = catalogue["examples"].as_array().unwrap();
    assert!(examples.iter().all(|example| example["name"].is_string() && example["world"].is_object()));
    assert!(examples.iter().any(|example| example["name"] == "truck-dock"));
    let presets = catalogue["presets"].as_array().unwrap();
    assert!(presets.iter().any(|preset| preset["name"] == "semi-trailer"));
    let field = with(quick("plan"), "/world", json!({"bounds": {"min": [-60, -60], "max": [60, 60]}}));
    for preset in presets {
        let [by_name, in_full] = ["name", "vehicle"]
            .map(|form| server.post("/v1/plan", &with(field.clone(), "/vehicle", preset[form].clone())).json());
        assert!(in_full["trajectory"].is_array() && in_full["trajectory"] == by_name["trajectory"], "{preset}");
    }
}
