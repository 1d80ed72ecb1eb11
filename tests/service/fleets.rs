//! Fleets, which have workers and a queue of their own.

use serde_json::json;

use super::server::{Server, lasting, quick, with};

const BUSY: &str = r#"kinoweld_busy_workers{pool="fleets"}"#;
const QUEUED: &str = r#"kinoweld_queue_depth{pool="fleets"}"#;

#[test]
fn an_answer_passes_verify_until_its_order_is_taken_away() {
    let (server, fleet) = (Server::start(&[]), quick("fleet"));
    let mut plan = server.post("/v1/fleet", &fleet).json();
    assert_eq!(server.metric("kinoweld_fleet_members_total"), 2.0);
    let verdict = |plan: &_| server.post("/v1/fleet/verify", &json!({"scenario": fleet, "plan": plan})).json();
    assert_eq!(verdict(&plan)["admissible"], true);
    plan["order"] = json!([]);
    assert_eq!(verdict(&plan)["violations"][0]["members"], json!([0, 1]));
    let twins = with(fleet.clone(), "/fleet/1/goal", fleet["fleet"][0]["goal"].clone());
    assert_eq!(
        server.post("/v1/fleet", &twins).problem(422, "goal_in_collision", "`eastward`")["pointer"],
        "/fleet/1/goal"
    );
    let crowd = with(fleet.clone(), "/fleet", json!(vec![&fleet["fleet"][0]; 2001]));
    server.post("/v1/fleet", &crowd).problem(413, "too_large", "members");
}

#[test]
fn fleets_fill_only_their_own_queue_and_hanging_up_cancels_them() {
    let server = Server::start(&["--workers", "1", "--queue", "0", "--fleet-queue", "1"]);
    let running = server.begin("/v1/fleet", &lasting("fleet", 600.0));
    server.wait_for(BUSY, 1.0);
    let waiting = server.begin("/v1/fleet", &lasting("fleet", 600.0));
    server.wait_for(QUEUED, 1.0);
    server.post("/v1/fleet", &quick("fleet")).problem(503, "overloaded", "queue");
    assert_eq!(server.post("/v1/plan", &quick("plan")).status, 200);
    drop((running, waiting));
    server.wait_for(BUSY, 0.0);
    server.wait_for(r#"kinoweld_requests_total{route="/v1/fleet",outcome="cancelled"}"#, 2.0);
}
