//! Fleets that have no answer.

use std::f64::consts::PI;

use kinoweld::{CancellationToken, ErrorCode};
use serde_json::json;

use super::{crossing, member, pose, read, refuse};

#[test]
fn each_fault_names_its_members_and_points_at_the_field() {
    let (east, invalid) = (member(pose(-18.0, 0.0, 0.0), pose(15.0, 0.0, 0.0)), ErrorCode::InvalidRequest);
    let with = |other| json!({"fleet": [east, other]});
    let named = json!({"name": "crane", "start": pose(-18.0, 9.0, 0.0), "goal": pose(13.0, 1.0, 0.0)});
    let rolling = json!({"x": 9, "y": 9, "heading": 0, "speed": 1});
    let mut near = with(member(pose(-18.0, 2.0, 0.0), pose(15.0, 9.0, 0.0)));
    near["world"] = json!({"clearance": 0.3});
    for (changes, code, pointer, words) in [
        (with(named), ErrorCode::GoalInCollision, "/fleet/1/goal", "member 0 and member 1 (`crane`) overlap"),
        (near, ErrorCode::StartInCollision, "/fleet/1/start", "within the clearance of each other"),
        (
            with(member(pose(0.0, 9.0, 0.0), pose(90.0, 9.0, 0.0))),
            ErrorCode::GoalOutOfBounds,
            "/fleet/1/goal",
            "member 1",
        ),
        (with(member(pose(0.0, 9.0, 0.0), rolling)), invalid, "/fleet/1/goal", "at rest"),
        (with(json!({"start": pose(0.0, 9.0, 0.0)})), invalid, "/fleet/1/goal", "required"),
        (with(json!({"start": pose(0.0, 9.0, 0.0), "gaol": {}})), invalid, "/fleet/1/gaol", "did you mean `goal`"),
        (json!({"vehicle": null}), invalid, "/fleet/0/vehicle", "no `vehicle`"),
        (json!({"fleet": []}), invalid, "/fleet", "at least one"),
        (json!({"fleet": vec![east.clone(); 2001]}), ErrorCode::TooLarge, "/fleet", "2000"),
        (json!({"world": {"bounds": null}}), invalid, "/world/bounds", "limited world"),
    ] {
        let error = refuse(&crossing(changes));
        assert!(
            error.code == code && error.pointer.as_deref() == Some(pointer) && error.detail.contains(words),
            "{error}"
        );
    }
}

#[test]
fn when_time_runs_out_the_error_says_who_is_not_placed_and_where() {
    let members = [member(pose(0.0, 0.0, 0.0), pose(30.0, 0.0, 0.0)), member(pose(32.0, 0.0, PI), pose(2.0, 0.0, PI))];
    let tunnel = json!({"bounds": {"min": [-3, -1.2], "max": [36, 1.2]}});
    let error =
        refuse(&crossing(json!({"world": tunnel, "fleet": members, "options": {"time_limit": 3, "effort": "first"}})));
    assert_eq!(error.code, ErrorCode::TimeLimitReached);
    assert!(["not placed", "which meets member"].iter().all(|words| error.detail.contains(words)), "{error}");
    assert!((1.0..31.0).contains(&error.position.unwrap()[0]), "{:?}", error.position);
}

#[test]
fn a_token_stops_all_its_threads() {
    let (fleet, began) =
        (read(&crossing(json!({"options": {"effort": "best", "time_limit": 600}}))), std::time::Instant::now());
    let token = CancellationToken::when(move || began.elapsed().as_millis() > 300);
    assert_eq!(token.run(|| kinoweld::plan_fleet(&fleet)).unwrap_err().code, ErrorCode::Cancelled);
    assert!(began.elapsed().as_secs() < 300);
}
