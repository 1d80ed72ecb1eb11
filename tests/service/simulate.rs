//! `POST /v1/simulate`.

use serde_json::{Value, json};

use super::server::{BUSY, Server, quick, with};

fn request(simulation: Value) -> Value {
    json!({"scenario": quick("plan"), "simulation": simulation})
}

#[test]
fn it_plans_if_it_must_and_answers_as_the_library_does() {
    let server = Server::start(&[]);
    let mut answer = server.post("/v1/simulate", &request(json!({"drives": 4}))).json();
    let plan = answer.as_object_mut().unwrap().remove("plan").unwrap();
    let scenario = kinoweld::Scenario::from_json(quick("plan").to_string()).unwrap();
    let options = serde_json::from_value(json!({"drives": 4})).unwrap();
    let expected = kinoweld::simulate(&scenario, &kinoweld::Plan::from_json(plan.to_string()).unwrap(), &options);
    assert_eq!(answer, json!(expected.unwrap()));

    let given = with(with(request(json!({"drives": 4})), "/plan", plan), "/svg", json!(true));
    let mut drawn = server.post("/v1/simulate", &given).json();
    let svg = drawn.as_object_mut().unwrap().remove("svg").unwrap();
    assert!(roxmltree::Document::parse(svg.as_str().unwrap()).is_ok());
    assert_eq!(drawn, answer);
}

#[test]
fn errors_point_into_the_request() {
    let server = Server::start(&[]);
    for (pointer, value, status, code) in [
        ("/simulation/lag", json!(-1), 400, "invalid_request"),
        ("/simulation/lagg", json!(1), 400, "invalid_request"),
        ("/simulation/drives", json!(1_000_000), 413, "too_large"),
        ("/scenario/vehicle/wheelbase", json!(0), 400, "invalid_request"),
    ] {
        let problem = server.post("/v1/simulate", &with(request(json!({})), pointer, value)).problem(status, code, "");
        assert_eq!(problem["pointer"], pointer);
    }
    let empty = with(request(json!({})), "/plan", json!({"trajectory": [], "commands": []}));
    assert_eq!(server.post("/v1/simulate", &empty).problem(400, "invalid_request", "")["pointer"], "/plan/trajectory");
}

#[test]
fn a_long_simulation_stops_at_its_time_limit_or_when_its_client_hangs_up() {
    let server = Server::start(&["--workers", "1"]);
    let plan = server.post("/v1/plan", &quick("plan")).json();
    let long = with(request(json!({"drives": 10_000, "period": 0.005})), "/plan", plan);
    let hurried = with(long.clone(), "/scenario/options/time_limit", json!(0.5));
    server.post("/v1/simulate", &hurried).problem(422, "time_limit_reached", "raise the time limit");
    server.wait_for(BUSY, 0.0);
    let running = server.begin("/v1/simulate", &with(long, "/scenario/options/time_limit", json!(600)));
    server.wait_for(BUSY, 1.0);
    drop(running);
    server.wait_for(r#"kinoweld_requests_total{route="/v1/simulate",outcome="cancelled"}"#, 1.0);
    server.wait_for(BUSY, 0.0);
}
