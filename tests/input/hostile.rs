//! Degenerate geometry and extreme numbers get a plan or a clear error, never a panic or a hang.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` widen the search.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use kinoweld::{ErrorCode, Plan, Scenario};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

/// A thousand times the time limit: it tells a hang from a slow machine, and no more.
const PATIENCE: Duration = Duration::from_secs(30);
const TIME_LIMIT: f64 = 0.03;

fn config() -> ProptestConfig {
    let usual = ProptestConfig::default();
    let rng_seed = if usual.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { usual.rng_seed };
    ProptestConfig { rng_seed, failure_persistence: None, max_shrink_time: 60_000, ..usual }
}

/// Has every numeric field, so that each can be made extreme.
fn scenario(trailers: usize) -> Value {
    let body = json!({"front": 1, "rear": 0.5, "width": 1.5});
    let trailer = json!({"hitch_offset": 0.8, "length": 2, "body": body, "max_hitch_angle": 1.2});
    let end = |x, y| json!({"x": x, "y": y, "heading": 0, "speed": 0, "steer": 0, "hitch_angles": vec![0; trailers]});
    let mut scenario = json!({
        "vehicle": {
            "wheelbase": 2.5,
            "body": {"front": 3.3, "rear": 0.7, "width": 1.7},
            "limits": {"speed": 3, "reverse_speed": 2, "accel": 1, "steer": 0.6, "steer_rate": 0.6, "lateral_accel": 3},
            "trailers": vec![trailer; trailers]
        },
        "world": {
            "bounds": {"min": [-25, -15], "max": [25, 15]},
            "obstacles": [
                {"type": "box", "center": [0, -10], "size": [3, 2], "heading": 0.3},
                {"type": "circle", "center": [0, 11], "radius": 1}
            ],
            "clearance": 0
        },
        "start": end(-12, 0),
        "goal": end(14, 3),
        "options": {"dt": 0.1, "cusp_penalty": 0, "reverse_penalty": 1}
    });
    scenario["goal"]["tolerance"] = json!({"position": 0, "heading": 0, "steer": 0, "hitch_angle": 0});
    scenario
}

/// The ends of the ranges that are allowed, and far beyond them.
fn extreme() -> impl Strategy<Value = f64> {
    let sizes = [0.0, 5e-324, 1e-300, 1e-12, 1e-6, 1e-4, 1e-3, 0.01, 0.6, 1.56, 3.0, 1e3, 4e5, 1e8, 1e10, 1e154, 1e308];
    (select(sizes.to_vec()), prop::bool::weighted(0.2))
        .prop_map(|(size, is_negative)| if is_negative { -size } else { size })
}

fn changes() -> impl Strategy<Value = Vec<(Index, f64)>> {
    vec((any::<Index>(), extreme()), 1..4)
}

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Object(fields) => fields.values_mut().flat_map(numbers).collect(),
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Number(_) => vec![value],
        _ => Vec::new(),
    }
}

fn apply(changes: &[(Index, f64)], value: &mut Value) {
    let mut numbers = numbers(value);
    changes.iter().for_each(|(index, number)| **index.get_mut(&mut numbers) = json!(number));
}

/// On so coarse a lattice, points repeat, line up and cross; the nudges make slivers.
fn outline() -> impl Strategy<Value = Vec<[f64; 2]>> {
    let coordinate =
        || (-2..=2, select(vec![0.0, 0.0, 0.0, 1e-15, 1e-9, 1e-5])).prop_map(|(at, nudge)| f64::from(at) + nudge);
    vec([coordinate(), coordinate()], 0..9)
}

fn within_patience<T: Send + 'static>(request: &Value, work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(PATIENCE).unwrap_or_else(|error| panic!("a panic or a hang ({error}) on {request}"))
}

fn assert_clear(error: &kinoweld::Error) {
    assert!(error.detail.len() > 10, "{error}");
    assert!(error.pointer.is_some() || error.code != ErrorCode::InvalidRequest, "{error}");
}

fn assert_plan_or_clear_error(mut request: Value) {
    request["options"]["time_limit"] = json!(TIME_LIMIT);
    let text = request.to_string();
    let outcome = within_patience(&request, move || {
        let mut scenario = Scenario::from_json(text)?;
        let plan = kinoweld::plan(&scenario)?;
        scenario.options.time_limit = 600.0;
        // Through JSON, which has no room for a number that is not finite.
        let plan = Plan::from_json(serde_json::to_vec(&plan).unwrap()).unwrap();
        Ok(kinoweld::verify(&scenario, &plan).unwrap())
    });
    match outcome {
        Ok(verdict) => assert!(verdict.admissible, "{verdict:?} on {request}"),
        Err(error) => assert_clear(&error),
    }
}

fn planned(trailers: usize) -> Value {
    let mut scenario = Scenario::from_json(scenario(trailers).to_string()).unwrap();
    (scenario.options.effort, scenario.options.time_limit) = (kinoweld::Effort::First, 100.0);
    json!(kinoweld::plan(&scenario).unwrap())
}

static PLANS: std::sync::LazyLock<[Value; 2]> = std::sync::LazyLock::new(|| [0, 1].map(planned));

proptest! {
    #![proptest_config(config())]

    #[test]
    fn extreme_numbers(trailers in 0..3_usize, changes in changes()) {
        let mut request = scenario(trailers);
        apply(&changes, &mut request);
        assert_plan_or_clear_error(request);
    }

    #[test]
    fn tiny_and_huge_vehicles(trailers in 0..3_usize, changes in vec((any::<Index>(), select(vec![1e-3, 0.02, 1.5, 1e3])), 1..6)) {
        let mut request = scenario(trailers);
        apply(&changes, &mut request["vehicle"]);
        assert_plan_or_clear_error(request);
    }

    #[test]
    fn degenerate_obstacles(
        shapes in vec((select(vec!["polygon", "polyline"]), outline(), select(vec![1e-300, 1e-9, 1.0, 4.0, 1e9])), 1..4),
    ) {
        let mut request = scenario(0);
        let obstacle = |(kind, points, scale): &(&str, Vec<[f64; 2]>, f64)| {
            json!({"type": kind, "points": points.iter().map(|point| point.map(|at| at * scale)).collect::<Vec<_>>()})
        };
        request["world"]["obstacles"] = shapes.iter().map(obstacle).collect();
        assert_plan_or_clear_error(request);
    }

    #[test]
    fn degenerate_bodies(points in outline(), is_trailer: bool) {
        let mut request = scenario(usize::from(is_trailer));
        let body = if is_trailer { "/vehicle/trailers/0/body" } else { "/vehicle/body" };
        *request.pointer_mut(body).unwrap() = json!({"polygon": points});
        assert_plan_or_clear_error(request);
    }

    #[test]
    fn degenerate_grids(width in 0..5_usize, height in 0..5_usize, cell in select(vec![-1, 0, 0, 0, 100]), changes in changes()) {
        let mut request = scenario(0);
        let mut grid = json!({"resolution": 30, "origin": [-25, -15, 0], "occupied_thresh": 0.6, "free_thresh": 0.2});
        apply(&changes[1..], &mut grid);
        let data: Vec<i8> = (0..width * height).map(|index| if index % 3 == 2 { cell } else { 0 }).collect();
        (grid["width"], grid["height"], grid["data"]) = (json!(width), json!(height), json!(data));
        request["world"] = json!({"grid": grid});
        assert_plan_or_clear_error(request);
    }

    #[test]
    fn extreme_plans_to_verify(trailers in 0..2_usize, changes in changes(), changes_scenario: bool) {
        let mut request = json!({"scenario": scenario(trailers), "plan": PLANS[trailers]});
        apply(&changes, &mut request[if changes_scenario { "scenario" } else { "plan" }]);
        request["scenario"]["options"]["time_limit"] = json!(TIME_LIMIT);
        let [scenario, plan] = ["scenario", "plan"].map(|part| request[part].to_string());
        match within_patience(&request, || kinoweld::verify(&Scenario::from_json(scenario)?, &Plan::from_json(plan)?)) {
            Ok(verdict) => assert_eq!(verdict.admissible, verdict.violations.is_empty()),
            Err(error) => assert_clear(&error),
        }
    }
}
