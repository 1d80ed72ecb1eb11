//! `POST /v1/plan/batch`.

use std::io::{BufRead, BufReader};

use flate2::read::GzDecoder;
use serde_json::{Value, json};

use super::server::{Server, lasting, quick, wait_until, with};

const BUSY: &str = r#"kinoweld_busy_workers{pool="batches"}"#;

#[test]
fn each_pair_gets_the_plan_or_the_error_that_it_would_get_alone() {
    let server = Server::start(&[]);
    let mut batch = quick("plan-batch");
    batch["pairs"][1]["goal"] = json!({"x": 10, "y": 2, "heading": 0});
    let answer = server.post("/v1/plan/batch", &batch);
    assert_eq!(answer.header("content-type"), Some("application/x-ndjson"));
    let mut lines = answer.lines();
    lines.sort_by_key(|line| line["index"].as_u64());
    assert_eq!(lines.iter().map(|line| line["index"].clone()).collect::<Vec<_>>(), [0, 1, 2]);
    assert_eq!([&lines[1]["error"]["code"], &lines[1]["error"]["pointer"]], ["goal_in_collision", "/pairs/1/goal"]);
    for index in [0, 2] {
        let alone = server.post("/v1/plan", &with(quick("plan"), "/goal", batch["pairs"][index]["goal"].clone()));
        assert_eq!(
            lines[index]["plan"]["trajectory"].as_array().unwrap(),
            alone.json()["trajectory"].as_array().unwrap()
        );
    }
}

#[test]
fn a_fault_in_what_the_pairs_share_fails_the_whole_batch() {
    let server = Server::start(&[]);
    let post = |pointer, value| server.post("/v1/plan/batch", &with(quick("plan-batch"), pointer, value));
    post("/vehicle/limits/steer", json!(35)).problem(400, "invalid_request", "radians");
    post("/world", json!({})).problem(400, "invalid_request", "bounds");
    let empty = post("/pairs", json!([]));
    assert_eq!((empty.status, empty.body.len()), (200, 0));
}

#[test]
fn lines_stream_out_before_the_batch_ends_even_through_gzip() {
    let server = Server::start(&["--workers", "1", "--compress", "always"]);
    let mut batch = lasting("plan-batch", 600.0);
    batch["pairs"][0]["start"]["x"] = json!(-100);
    let answer = server.open("POST", "/v1/plan/batch", &[("accept-encoding", "gzip")], batch.to_string().as_bytes());
    let first = BufReader::new(GzDecoder::new(answer.into_body().into_reader())).lines().next().unwrap().unwrap();
    assert_eq!(serde_json::from_str::<Value>(&first).unwrap()["error"]["code"], "start_out_of_bounds");
}

#[test]
fn a_batch_holds_up_no_other_request_and_ends_when_its_client_hangs_up() {
    let server = Server::start(&["--workers", "1", "--queue", "0", "--max-batches", "1"]);
    let endless = server.begin("/v1/plan/batch", &lasting("plan-batch", 600.0));
    server.wait_for(BUSY, 1.0);
    assert_eq!(server.post("/v1/plan", &quick("plan")).status, 200);
    server.post("/v1/plan/batch", &quick("plan-batch")).problem(503, "overloaded", "batches");
    drop(endless);
    server.wait_for(BUSY, 0.0);
    wait_until("there is room for a batch", || server.post("/v1/plan/batch", &quick("plan-batch")).status == 200);
}

#[test]
fn batches_take_turns() {
    let server = Server::start(&["--workers", "1"]);
    let long = lasting("plan-batch", 1.0);
    let long = with(long.clone(), "/pairs", json!(vec![&long["pairs"][0]; 1000]));
    let mut long = server.begin("/v1/plan/batch", &long);
    std::thread::spawn(move || std::io::copy(&mut long, &mut std::io::sink()));
    server.wait_for(BUSY, 1.0);
    let lines = server.post("/v1/plan/batch", &quick("plan-batch")).lines();
    assert_eq!(lines.iter().filter(|line| line["plan"].is_object()).count(), 3);
}

#[test]
fn sigterm_lets_a_batch_finish() {
    let server = Server::start(&["--workers", "1"]);
    let answer = server.open("POST", "/v1/plan/batch", &[], lasting("plan-batch", 0.5).to_string().as_bytes());
    server.terminate();
    assert_eq!(BufReader::new(answer.into_body().into_reader()).lines().map(Result::unwrap).count(), 3);
    assert!(server.end().0.success());
}
