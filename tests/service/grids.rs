//! Grids that the service keeps prepared.

use serde_json::{Value, json};

use super::server::Server;

const HITS: &str = r#"kinoweld_grid_cache_lookups_total{outcome="hit"}"#;
const ENTRIES: &str = "kinoweld_grid_cache_entries";

/// A floor of 30 m a side in about 0.36 MB, with a block in the way that reaches up to `top`.
fn floor(top: usize) -> Value {
    let is_blocked = |cell: usize| (280..320).contains(&(cell % 600)) && cell / 600 < top;
    let data: Vec<u8> = (0..600 * 600).map(|cell| if is_blocked(cell) { 100 } else { 0 }).collect();
    json!({
        "vehicle": "forklift",
        "world": {"grid": {"resolution": 0.05, "origin": [0, 0, 0], "width": 600, "height": 600, "data": data}},
        "start": {"x": 4, "y": 4, "heading": 0},
        "goal": {"x": 26, "y": 4, "heading": 0},
        "options": {"effort": "first", "time_limit": 60},
    })
}

fn answer(server: &Server, scenario: &Value) -> Value {
    let mut answer = server.post("/v1/plan", scenario).json();
    answer.as_object_mut().unwrap().remove("stats");
    answer
}

#[test]
fn answers_do_not_depend_on_what_is_kept() {
    let (keeping, forgetting) = (Server::start(&[]), Server::start(&["--grid-cache-mib", "0"]));
    let changed = |pointer: [&str; 2], value: Value| {
        let mut scenario = floor(200);
        scenario[pointer[0]][pointer[1]] = value;
        scenario
    };
    let post = |at: [f64; 2]| changed(["world", "obstacles"], json!([{"type": "circle", "center": at, "radius": 1}]));
    let requests = [
        (floor(200), 0),
        (floor(200), 1),
        (post([15.0, 11.5]), 2),
        (post([26.0, 4.0]), 3),
        (floor(200), 4),
        (floor(201), 4),
        (changed(["world", "clearance"], json!(0.5)), 4),
        (changed(["world", "clearance"], json!(-1)), 4),
    ];
    for (scenario, hits) in requests {
        assert_eq!(answer(&keeping, &scenario), answer(&forgetting, &scenario));
        assert_eq!(keeping.metric(HITS), f64::from(hits));
    }
    assert_eq!([&keeping, &forgetting].map(|server| server.metric(ENTRIES)), [3.0, 0.0]);
}

#[test]
fn a_correction_uses_the_grid_of_its_plan() {
    let (server, scenario) = (Server::start(&[]), floor(200));
    let trajectory = answer(&server, &scenario)["trajectory"].take();
    let request = json!({
        "vehicle": "forklift",
        "world": scenario["world"],
        "trajectory": trajectory,
        "state": trajectory[20],
        "options": {"time_limit": 60},
    });
    assert!(server.post("/v1/feedback", &request).json()["trajectory"].is_array());
    assert_eq!(server.metric(HITS), 1.0);
}

#[test]
fn the_grid_that_is_unused_for_longest_makes_way() {
    let server = Server::start(&["--grid-cache-mib", "1"]);
    let tops_and_hits = [(100, 0), (150, 0), (100, 1), (200, 1), (100, 2), (150, 2)];
    for (top, hits) in tops_and_hits {
        assert!(answer(&server, &floor(top)).get("trajectory").is_some());
        assert_eq!(server.metric(HITS), f64::from(hits), "at {top}");
        assert!(server.metric("kinoweld_grid_cache_bytes") <= f64::from(1 << 20));
    }
}
