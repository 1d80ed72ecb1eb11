//! Where a plan has its least distance.

use serde_json::{Value, json};

use crate::service::server::{Server, with};

#[test]
fn the_tight_spot_is_beside_the_nearest_obstacle_and_only_an_admissible_plan_has_one() {
    let post = |x: f64, y: f64| json!({"type": "circle", "center": [500_000.0 + x, y], "radius": 1});
    let scenario = json!({
        "vehicle": "car",
        "world": {"bounds": {"min": [499_990, -20], "max": [500_040, 20]}, "obstacles": [post(8.0, 3.0), post(15.0, -2.4)]},
        "start": {"x": 500_000, "y": 0, "heading": 0},
        "goal": {"x": 500_025, "y": 0, "heading": 0},
        "options": {"time_limit": 100}
    });
    let server = Server::start(&[]);
    let request = json!({"scenario": scenario, "plan": server.post("/v1/plan", &scenario).json()});
    let point = |request: &Value| server.post("/playground/tight-spot", request).json()["point"].clone();
    let [x, y]: [f64; 2] = serde_json::from_value(point(&request)).unwrap();
    assert!((x - 500_015.0).abs() < 0.05 && (y + 0.9).abs() < 0.05, "{x}, {y}");
    assert!(point(&with(request, "/plan/commands", json!([]))).is_null());
}
