//! Answers, errors, compression, and what the operator sees of them.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use super::server::{Server, command, example, quick, with};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_plan_is_the_librarys_and_passes_verify_until_it_is_tampered_with() {
    let (server, scenario) = (Server::start(&[]), quick("plan"));
    let mut plan = server.post("/v1/plan", &scenario).json();
    let expected = kinoweld::plan(&kinoweld::Scenario::from_json(scenario.to_string()).unwrap()).unwrap();
    assert_eq!(plan["trajectory"], json!(expected.trajectory));
    let verdict = |plan: &Value| server.post("/v1/verify", &json!({"scenario": scenario, "plan": plan})).json();
    assert_eq!(verdict(&plan), json!({"admissible": true, "violations": []}));
    plan["trajectory"][5]["y"] = json!(9);
    assert_eq!(verdict(&plan)["admissible"], false);
}

#[test]
fn every_answer_has_the_schema_that_the_service_publishes() {
    let server = Server::start(&[]);
    let document = server.get("/openapi.json").json();
    let check = |content: &Value, instance: &Value| {
        let schema = &content["content"].as_object().unwrap().values().next().unwrap()["schema"];
        let schema = with(schema.clone(), "/components", document["components"].clone());
        jsonschema::validate(&schema, instance).unwrap();
    };
    let operations = document["paths"].as_object().unwrap().iter().filter(|(path, _)| path.starts_with("/v1/"));
    assert!(operations.clone().count() >= 3);
    for (path, item) in operations {
        let request = example(&item["post"]["operationId"].as_str().unwrap().replace('_', "-"));
        check(&item["post"]["requestBody"], &request);
        let answer = server.post(path, &request);
        assert_eq!(answer.status, 200, "{path}: {}", answer.json());
        answer.lines().iter().for_each(|line| check(&item["post"]["responses"]["200"], line));
        let problem = server.post(path, &json!({})).problem(400, "invalid_request", "required");
        check(&document["components"]["responses"]["400"], &problem);
    }
    let mut batch = quick("plan-batch");
    batch["pairs"][0]["goal"]["x"] = json!(1000);
    let line_schema = &document["paths"]["/v1/plan/batch"]["post"]["responses"]["200"];
    server.post("/v1/plan/batch", &batch).lines().iter().for_each(|line| check(line_schema, line));
}

#[test]
fn errors_are_problems_that_point_at_the_field() {
    let server = Server::start(&[]);
    let degrees = with(quick("plan"), "/vehicle/limits/steer", json!(35));
    let problem = server.post("/v1/plan", &degrees).problem(400, "invalid_request", "radians");
    assert_eq!(problem["pointer"], "/vehicle/limits/steer");
    let nested = with(example("verify"), "/scenario", degrees);
    let problem = server.post("/v1/verify", &nested).problem(400, "invalid_request", "radians");
    assert_eq!(problem["pointer"], "/scenario/vehicle/limits/steer");
    let blocked = with(quick("plan"), "/goal", json!({"x": 10, "y": 2, "heading": 0}));
    server.post("/v1/plan", &blocked).problem(422, "goal_in_collision", "");
    server.send("POST", "/v1/plan", &[], b"{\xff").problem(400, "invalid_request", "JSON");
    server.get("/v2/plan").problem(404, "not_found", "/openapi.json");
    let answer = server.get("/v1/plan");
    answer.problem(405, "method_not_allowed", "Allow");
    assert_eq!(answer.header("allow"), Some("POST"));
}

#[test]
fn gzip_works_both_ways_but_spares_small_and_local_answers() {
    let body = gzip(quick("plan").to_string().as_bytes());
    let headers = [("content-encoding", "gzip"), ("accept-encoding", "gzip")];
    let plain = Server::start(&[]).send("POST", "/v1/plan", &headers, &body);
    assert_eq!((plain.status, plain.header("content-encoding")), (200, None));

    let server = Server::start(&["--compress", "always"]);
    let mut text = String::new();
    GzDecoder::new(&server.send("POST", "/v1/plan", &headers, &body).body[..]).read_to_string(&mut text).unwrap();
    assert_eq!(serde_json::from_str::<Value>(&text).unwrap()["trajectory"], plain.json()["trajectory"]);
    assert_eq!(server.send("GET", "/healthz", &headers[1..], &[]).body, b"ok\n");
    server.send("POST", "/v1/plan", &headers, &body[..body.len() / 2]).problem(400, "invalid_request", "corrupt");
    server.send("POST", "/v1/plan", &[("content-encoding", "br")], &body).problem(415, "unsupported_encoding", "gzip");
}

#[test]
fn gzip_goes_by_either_name_in_any_case_and_may_have_several_members() {
    let (server, text) = (Server::start(&[]), quick("plan").to_string());
    let members: Vec<u8> = text.as_bytes().chunks(100).flat_map(gzip).collect();
    let send = |coding: &str, body: &[u8]| server.send("POST", "/v1/plan", &[("content-encoding", coding)], body);
    let plain = send("Identity", text.as_bytes());
    assert_eq!(plain.status, 200);
    for coding in ["gzip", "GZip", "x-gzip", "identity, X-GZIP"] {
        assert_eq!(send(coding, &members).json()["trajectory"], plain.json()["trajectory"], "{coding}");
    }
    send("gzip", &members[..members.len() - 4]).problem(400, "invalid_request", "corrupt");
    send("gzip, gzip", &gzip(&members)).problem(415, "unsupported_encoding", "gzip");
}

#[test]
fn requests_show_in_the_metrics_and_in_the_log_under_their_ids() {
    let server = Server::start(&[]);
    let answer = server.send("POST", "/v1/plan", &[("x-request-id", "a\"b")], quick("plan").to_string().as_bytes());
    assert_eq!(answer.header("x-request-id"), Some("a\"b"));
    let ids = [(); 2].map(|()| server.post("/v1/plan", &json!({})).header("x-request-id").unwrap().to_owned());
    assert_ne!(ids[0], ids[1]);

    assert_eq!(server.metric(r#"kinoweld_requests_total{route="/v1/plan",outcome="ok"}"#), 1.0);
    assert_eq!(server.metric(r#"kinoweld_requests_total{route="/v1/plan",outcome="invalid_request"}"#), 2.0);
    assert_eq!(server.metric(r#"kinoweld_request_duration_seconds_count{route="/v1/plan"}"#), 3.0);
    assert_eq!(answer.json()["stats"]["joins_tried"], server.metric("kinoweld_joins_tried_total") as u64);

    server.terminate();
    let log: Vec<Value> = server.end().1.iter().map(|line| serde_json::from_str(line).unwrap()).collect();
    let status = |id: &str| &log.iter().find(|line| line["request_id"] == id).unwrap()["status"];
    assert_eq!([status("a\"b"), status(&ids[0])], [200, 400]);
}

#[test]
fn the_health_check_tells_a_running_service_from_a_silent_port() {
    let is_healthy = |address: std::net::SocketAddr| {
        command().args(["--check-health", "--listen", &address.to_string()]).output().unwrap().status.success()
    };
    let server = Server::start(&[]);
    assert!(is_healthy(server.address));
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    assert!(!is_healthy(silent.local_addr().unwrap()));
}
