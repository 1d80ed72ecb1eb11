//! Fields, presets and remarks.

use kinoweld::{ErrorCode, Scenario};
use serde_json::{Value, json};

use super::{YARD, plan, yard_with};

const PRESETS: [&str; 5] = ["car", "forklift", "semi-trailer", "caravan", "tugger-train"];

#[test]
fn a_mistake_is_pointed_at_and_explained() {
    let grid = |data: Value| json!({"resolution": 1, "origin": [0, 0, 0], "width": 2, "height": 2, "data": data});
    // The field to set, its value, how much further the error points, and words of the error.
    let cases = [
        ("/vehicle", json!("semi_trailer"), "", "did you mean `semi-trailer`"),
        ("/vehicle", json!(3), "", "the name of a preset"),
        ("/vehicle/wheelbas", json!(2), "", "did you mean `wheelbase`"),
        ("/vehicle/wheelbase", json!(null), "", "required"),
        ("/vehicle/wheelbase", json!(0), "", "out of range"),
        ("/vehicle/limits/speed", json!("3"), "", "expected a number"),
        ("/vehicle/limits/steer", json!(35), "", "radians"),
        ("/vehicle/body", json!({"front": 1}), "", "`rear`"),
        ("/vehicle/body", json!({"polygon": [[0, 0], [2, 2], [2, 0], [0, 2]]}), "/polygon", "crosses itself"),
        ("/world/bounds", json!(null), "", "`grid`"),
        ("/world/bounds/max", json!([-20, 0]), "", "greater"),
        ("/world/obstacles/0/points", json!([[0, 0], [1, 1]]), "", "at least 3"),
        ("/world/obstacles/0/points", json!([[0, 0], [1, "1"], [2, 0]]), "/1/1", "expected a number"),
        ("/world/obstacles/0/points", json!([[0, 0], [1, 1, 1], [2, 0]]), "/1", "too many"),
        ("/world/obstacles/2/type", json!("boxes"), "", "did you mean `box`"),
        ("/world/obstacles/2/centre", json!([0, 0]), "", "did you mean `center`"),
        ("/world/obstacles/2/radius", json!(1), "", "center, size, heading"),
        ("/world/obstacles/3/radius", json!(null), "", "required"),
        ("/world/obstacles/3/radius", json!(-1), "", "out of range"),
        ("/world/grid", grid(json!([0, 0, 0])), "/data", "need 4 values"),
        ("/world/grid", grid(json!([0, 0, 0, 101])), "/data/3", "no occupancy"),
        ("/world/grid", grid(json!([0, 255, 0, 0])), "/data/1", "-1 to 100"),
        ("/world/grid", grid(json!([0, 0.0, 0.5, 0])), "/data/2", "-1 to 100"),
        ("/start/x", json!(1e308), "", "out of range"),
        ("/start/speed", json!(4), "", "limits"),
        ("/goal/hitch_angles", json!([0]), "", "no trailer 1"),
        ("/goal/tolerance", json!({"position": -1}), "/position", "out of range"),
        ("/options/seed", json!(-1), "", "whole number"),
        ("/options/effort", json!("BEST"), "", "did you mean `best`"),
    ];
    for (pointer, value, further, words) in cases {
        let error = plan(&yard_with(pointer, value)).unwrap_err();
        assert_eq!(
            (error.code, &error.pointer),
            (ErrorCode::InvalidRequest, &Some(format!("{pointer}{further}"))),
            "{error}"
        );
        assert!(error.detail.contains(words), "{error}");
    }
}

#[test]
fn broken_json_is_refused() {
    let remarked = YARD.replace("\"x\": -3", "\"description\": \"here\", \"x\": -3");
    let broken = [
        String::new(),
        YARD[..200].into(),
        format!("{YARD} {{}}"),
        format!("{remarked} {{}}"),
        remarked.replace("\"y\": 4", "\"y\": 4, \"y\": 5"),
        remarked.replace("\"y\": 4", "\"y\": .0"),
        "[".repeat(100_000),
    ];
    for text in broken {
        assert_eq!(Scenario::from_json(text).unwrap_err().code, ErrorCode::InvalidRequest);
    }
}

#[test]
fn remarks_a_mark_and_whole_numbers_with_a_point_change_nothing() {
    let clean = YARD.replace("\"yard\"", r#""description\": 1.0,""#);
    let forms = [
        ("\"x\": -3", r#""description": {"a": ["}", 1]}, "$schema": "s", "x": -3.00"#),
        ("1.25}", "1.25 , \"description\": 5, \"$schema\": null\n}"),
        ("\"effort\"", "\"seed\": 0.0, \"dt\": 0.050, \"reverse_penalty\": 1.0e0, \"effort\""),
        ("{", "\u{feff}{"),
    ];
    for (from, to) in forms {
        assert!(clean.contains(from));
        assert_eq!(Scenario::from_json(clean.replacen(from, to, 1)), Ok(Scenario::from_json(&clean).unwrap()), "{to}");
    }
}

#[test]
fn each_preset_drives_and_is_saved_in_full() {
    for (name, trailers) in PRESETS.into_iter().zip([0, 0, 1, 1, 3]) {
        let mut scenario = yard_with("/vehicle", json!(name));
        scenario["world"] = json!({"bounds": {"min": [-60, -60], "max": [60, 60]}});
        assert_eq!(plan(&scenario).unwrap().trajectory[0].hitch_angles.len(), trailers, "{name}");
        let parsed = Scenario::from_json(scenario.to_string()).unwrap();
        let saved = serde_json::to_value(&parsed).unwrap();
        assert!(saved["vehicle"]["wheelbase"].is_number());
        assert_eq!(Scenario::from_json(saved.to_string()), Ok(parsed));
    }
}

#[test]
fn the_schema_takes_a_preset_or_a_whole_vehicle() {
    let schema = jsonschema::validator_for(schemars::schema_for!(Scenario).as_value()).unwrap();
    assert!(schema.is_valid(&serde_json::from_str(YARD).unwrap()));
    assert!(PRESETS.iter().all(|name| schema.is_valid(&yard_with("/vehicle", json!(name)))));
    for (pointer, value) in
        [("/vehicle", json!("bus")), ("/vehicle/wheels", json!(4)), ("/world/obstacles/2/radius", json!(1))]
    {
        assert!(!schema.is_valid(&yard_with(pointer, value)), "{pointer}");
    }
}

#[test]
fn converting_many_obstacles_stops_at_the_time_limit() {
    let mut scenario = yard_with("/options/time_limit", json!(1e-6));
    scenario["world"]["obstacles"] = vec![json!({"type": "circle", "center": [0, 14], "radius": 0.1}); 20_000].into();
    let error = plan(&scenario).unwrap_err();
    assert!(error.code == ErrorCode::TimeLimitReached && error.detail.contains("reading the obstacles"), "{error}");
}
