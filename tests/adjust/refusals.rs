//! What is wrong with a request, or cannot be done, is said.

use kinoweld::ErrorCode::{self, InvalidRequest, NotCorrectable, TimeLimitReached, TooLarge};
use serde_json::{Value, json};

use super::support::*;

fn request(vehicle: Vehicle) -> Value {
    let given = vehicle.drive(vehicle.start(2.0), &[leg(5.0, 2.0, 0.3), leg(5.0, 2.0, 0.0)], 0.05);
    json!({"vehicle": vehicle.json(), "trajectory": given, "target": {"x": last(&given).x + 0.5}})
}

#[track_caller]
fn assert_refused(operation: &str, vehicle: Vehicle, request: Value, code: ErrorCode, pointer: &str, words: &str) {
    let error = ask(operation, vehicle, request).map(|answer| answer.summary).unwrap_err();
    assert_eq!((error.code, error.pointer.as_deref().unwrap_or_default()), (code, pointer), "{error}");
    assert!(error.detail.contains(words), "{error}");
}

/// The usual request with one field set.
fn with(vehicle: Vehicle, pointer: &str, value: Value) -> Value {
    let (mut request, (parent, name)) = (request(vehicle), pointer.rsplit_once('/').unwrap());
    request.pointer_mut(parent).unwrap()[name] = value;
    request
}

#[test]
fn a_bad_sample_is_named() {
    for vehicle in all_vehicles() {
        let refused = |field: &str, value: f64, pointer: &str, words: &str| {
            let request = with(vehicle, &format!("/trajectory/7/{field}"), json!(value));
            assert_refused("correct", vehicle, request, InvalidRequest, pointer, words);
        };
        refused("t", 0.3, "/trajectory/7/t", "sample 7: time must rise");
        refused("y", 0.2, "/trajectory/7", "sample 7: the vehicle cannot have driven here");
        refused("x", 1e300, "/trajectory/7/x", "sample 7");
    }
    let cases = [
        (Underwater, "/trajectory/9/pitch", json!(std::f64::consts::FRAC_PI_2), "singularity"),
        (Underwater, "/trajectory/9/roll", Value::Null, "needs `roll`"),
        (Unicycle, "/trajectory/9/steer", json!(0.1), "has no `steer`"),
        (Car(0), "/trajectory/9/steer", json!(35), "outside the vehicle's limits"),
        (Car(1), "/trajectory/9/hitch_angles", json!([]), "one hitch angle for each trailer"),
    ];
    for (vehicle, pointer, value, words) in cases {
        assert_refused("correct", vehicle, with(vehicle, pointer, value), InvalidRequest, pointer, words);
    }
}

#[test]
fn a_slow_sideways_slide_is_found_out() {
    let mut request = request(Car(0));
    for (index, sample) in request["trajectory"].as_array_mut().unwrap().iter_mut().enumerate() {
        (sample["x"], sample["y"], sample["heading"], sample["steer"]) =
            (json!(0.1 * index as f64), json!(0.015 * index as f64), json!(0), json!(0));
    }
    let error = ask("correct", Car(0), request).map(|answer| answer.summary).unwrap_err();
    assert!(error.code == InvalidRequest && error.detail.contains("cannot have driven"), "{error}");
}

#[test]
fn a_bad_field_is_pointed_at() {
    let cases = [
        (Car(0), "/trajectory", json!([]), "/trajectory", "at least one"),
        (Car(0), "/target/headin", json!(1), "/target/headin", "did you mean `heading`"),
        (Car(0), "/target/speed", json!(50), "/target/speed", "limits"),
        (Car(0), "/target/z", json!(1), "/target/z", "has no `z`"),
        (Car(0), "/method", json!("one_map"), "/method", "shears"),
        (Car(0), "/instants", json!([3, 2]), "/instants/1", "must rise"),
        (Car(0), "/instants", json!([1, 2, 3, 4]), "/instants", "at most 3"),
        (Car(0), "/vehicle/model", json!("boat"), "/vehicle/model", "underwater"),
        (Underwater, "/method", json!("two_shears"), "/method", "planar"),
        (Unicycle, "/vehicle/limits", json!({"steer": 1}), "/vehicle/limits/steer", "no `steer`"),
        (Unicycle, "/vehicle/body", json!({"front": 1}), "/vehicle/body", "`rear`"),
        (TwoSteered, "/vehicle/wheelbase", Value::Null, "/vehicle/wheelbase", "needs a wheelbase"),
    ];
    for (vehicle, field, value, pointer, words) in cases {
        assert_refused("correct", vehicle, with(vehicle, field, value), InvalidRequest, pointer, words);
    }
}

#[test]
fn what_cannot_be_done_is_not_correctable_with_the_reason() {
    let mut sideways = with(Car(0), "/method", json!("one_shear"));
    sideways["target"]["y"] = json!(sideways["trajectory"][200]["y"].as_f64().unwrap() - 2.0);
    assert_refused("correct", Car(0), sideways, NotCorrectable, "", "tangent parallel");
    assert_refused("correct", Car(0), with(Car(0), "/not_before", json!(10)), NotCorrectable, "", "may change");

    let given = Car(0).drive(Car(0).start(2.0), &[leg(5.0, 2.0, 0.2), leg(2.0, 0.0, 0.0)], 0.05);
    let mut state = given[125].clone();
    state.speed = 4.0;
    let wall = json!({"obstacles": [{"type": "box", "center": [last(&given).x, last(&given).y], "size": [60, 60]}]});
    let inside = json!({"trajectory": given, "state": state, "world": wall});
    assert_refused("feedback", Car(0), inside, NotCorrectable, "/state", "collides");
    let mut unable = Differential.json();
    unable["limits"] = json!({"accel": 1, "reverse_speed": 0});
    let rolled = Differential.drive(Differential.start(2.0), &[leg(5.0, 2.0, 0.2), leg(2.0, 0.0, 0.0)], 0.05);
    let mut request = json!({"vehicle": unable, "trajectory": rolled, "state": rolled[125]});
    request["state"]["speed"] = json!(4);
    assert_refused("feedback", Differential, request, NotCorrectable, "", "");
    state.t = 99.0;
    assert_refused(
        "feedback",
        Car(0),
        json!({"trajectory": given, "state": state}),
        InvalidRequest,
        "/state/t",
        "range",
    );
    let blocked = json!({"trajectory": given, "world": post(last(&given), 0.2)});
    assert_refused("repair", Car(0), blocked, NotCorrectable, "", "final state");
    let too_late = json!({"trajectory": given, "world": post(&given[50], 0.2), "not_before": 3});
    assert_refused("repair", Car(0), too_late, NotCorrectable, "", "may not change");

    let given = Unicycle.drive(Unicycle.start(2.0), &[leg(10.0, 2.0, 0.0)], 0.05);
    let wall = json!({"obstacles": [{"type": "box", "center": [10, 0], "size": [1, 1e4]}]});
    assert_refused(
        "repair",
        Unicycle,
        json!({"trajectory": given, "world": wall}),
        NotCorrectable,
        "",
        "no admissible detour",
    );
}

#[test]
fn time_and_size_are_limited() {
    for vehicle in [Car(1), Steered] {
        let hurried = with(vehicle, "/options", json!({"time_limit": 1e-6}));
        assert_refused("correct", vehicle, hurried, TimeLimitReached, "/options/time_limit", "time ran out");
        assert_refused(
            "correct",
            vehicle,
            with(vehicle, "/trajectory/200/t", json!(1e9)),
            TooLarge,
            "/options/dt",
            "samples",
        );
    }
}

#[test]
fn no_extreme_number_anywhere_makes_a_request_panic() {
    let extremes = [0.0, -1.0, 1e-300, 1e-9, 3.0, 1e4, -1e9, 1e300];
    for (vehicle, mut dice) in all_vehicles().zip(Dice::each(9)) {
        for trial in 0..120 {
            let mut given =
                vehicle.drive(vehicle.start((trial % 3) as f64), &[leg(3.0, (trial % 2) as f64, 0.2)], 0.25);
            given.truncate([1, 2, 13][dice.between(0.0, 3.0) as usize]);
            let mut odd = json!(last(&given));
            let fields = odd.as_object_mut().unwrap();
            let pick = dice.between(0.0, fields.len() as f64) as usize;
            *fields.values_mut().nth(pick).unwrap() = json!(extremes[dice.between(0.0, 8.0) as usize]);
            let requests = [
                (
                    "correct",
                    json!({"trajectory": given, "target": {"x": odd["x"], "speed": odd["speed"], "heading": odd["heading"]}}),
                ),
                ("correct", json!({"trajectory": [given[0], odd], "target": {"y": 0.1}, "not_before": odd["t"]})),
                ("gap-fill", json!({"first": given, "second": [odd]})),
                ("feedback", json!({"trajectory": given, "state": odd})),
                ("repair", json!({"trajectory": given, "world": {}, "via": [{"x": odd["x"], "y": odd["y"]}]})),
            ];
            for (operation, mut request) in requests {
                request["options"] = json!({"time_limit": 0.1, "effort": "first"});
                request["vehicle"] = vehicle.json();
                // Whatever the outcome, there must be one.
                let outcome = std::panic::catch_unwind(|| carry_out(operation, &request));
                assert!(outcome.is_ok(), "{operation} panics on {request}");
            }
        }
    }
}
