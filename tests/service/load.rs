//! The queue, hang-ups, slow clients and shutdown.

use serde_json::json;

use super::server::{BUSY, QUEUED, Server, lasting, quick, rest_of, wait_until, with};

#[test]
fn a_full_queue_answers_503_and_hanging_up_frees_both_the_queue_and_the_worker() {
    let server = Server::start(&["--workers", "1", "--queue", "1"]);
    let running = server.begin("/v1/plan", &lasting("plan", 600.0));
    server.wait_for(BUSY, 1.0);
    let waiting = server.begin("/v1/plan", &lasting("plan", 600.0));
    server.wait_for(QUEUED, 1.0);

    let refusal = server.post("/v1/plan", &quick("plan"));
    refusal.problem(503, "overloaded", "queue");
    assert_eq!(refusal.header("retry-after"), Some("1"));
    assert_eq!([server.get("/healthz").status, server.get("/readyz").status], [200; 2]);

    drop(waiting);
    server.wait_for(QUEUED, 0.0);
    drop(running);
    server.wait_for(BUSY, 0.0);
    server.wait_for(r#"kinoweld_requests_total{route="/v1/plan",outcome="cancelled"}"#, 2.0);
    assert_eq!(server.post("/v1/plan", &quick("plan")).status, 200);
}

#[test]
fn a_queued_request_is_answered_at_its_limit_while_the_worker_is_still_busy() {
    let server = Server::start(&["--workers", "1"]);
    let _running = server.begin("/v1/plan", &lasting("plan", 600.0));
    server.wait_for(BUSY, 1.0);
    server.post("/v1/plan", &lasting("plan", 0.05)).problem(422, "time_limit_reached", "waiting for a worker");
    assert_eq!([server.metric(BUSY), server.metric(QUEUED)], [1.0, 0.0]);
}

#[test]
fn time_in_the_queue_is_on_the_requests_clock() {
    let server = Server::start(&["--workers", "1"]);
    let running = server.begin("/v1/plan", &lasting("plan", 600.0));
    server.wait_for(BUSY, 1.0);
    let waiting = server.begin("/v1/plan", &quick("plan"));
    server.wait_for(QUEUED, 1.0);
    std::thread::sleep(std::time::Duration::from_millis(300));
    drop(running);
    let plan = kinoweld::Plan::from_json(rest_of(waiting).split_once("\r\n\r\n").unwrap().1).unwrap();
    assert!(plan.stats.first_solution_ms >= 300.0);
}

#[test]
fn idle_and_stalled_clients_are_cut_off() {
    let server = Server::start(&["--client-timeout", "2"]);
    let silent = server.write("");
    let half_a_head = server.write("POST /v1/plan HTTP/1.1\r\nHo");
    let idle = server.write("GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n");
    let half_a_body = server.write("POST /v1/plan HTTP/1.1\r\nHost: test\r\nContent-Length: 9\r\n\r\n{");
    assert_eq!([rest_of(silent), rest_of(half_a_head)], [""; 2]);
    assert!(rest_of(idle).starts_with("HTTP/1.1 200"));
    assert!(rest_of(half_a_body).starts_with("HTTP/1.1 408"));
}

#[test]
fn a_request_may_plan_for_longer_than_the_client_timeout() {
    assert_eq!(Server::start(&["--client-timeout", "1"]).post("/v1/plan", &lasting("plan", 2.5)).status, 200);
}

#[test]
fn a_client_that_reads_nothing_does_not_hold_up_shutdown_for_ever() {
    let server = Server::start(&["--client-timeout", "1"]);
    let unread = server.begin("/v1/plan", &with(quick("plan"), "/options/dt", json!(0.0003)));
    let mut status_line = [0; 12];
    unread.peek(&mut status_line).unwrap();
    assert_eq!(&status_line, b"HTTP/1.1 200");
    server.terminate();
    assert!(server.end().0.success());
}

#[test]
fn sigterm_turns_readiness_off_finishes_accepted_requests_and_exits_0() {
    let server = Server::start(&["--workers", "1"]);
    let _idle = server.write("");
    let running = server.begin("/v1/plan", &lasting("plan", 600.0));
    server.wait_for(BUSY, 1.0);
    let waiting = server.begin("/v1/plan", &quick("plan"));
    server.wait_for(QUEUED, 1.0);

    server.terminate();
    wait_until("it is not ready", || server.get("/readyz").status == 503);
    wait_until("it refuses requests", || server.post("/v1/plan", &lasting("plan", 0.001)).status == 503);
    assert_eq!(server.get("/healthz").status, 200);
    drop(running);
    assert!(rest_of(waiting).starts_with("HTTP/1.1 200"));
    assert_eq!(server.end().0.code(), Some(0));
}

#[test]
fn it_plans_on_through_the_shutdown_delay_and_a_second_signal_stops_it() {
    let server = Server::start(&["--shutdown-delay", "600"]);
    server.terminate();
    wait_until("it is not ready", || server.get("/readyz").status == 503);
    assert_eq!(server.post("/v1/plan", &quick("plan")).status, 200);
    server.terminate();
    assert!(!server.end().0.success());
}
