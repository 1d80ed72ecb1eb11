//! Recorded routes: many via points, close together and noisy.

use std::f64::consts::{FRAC_PI_2, TAU};

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::{merged, solve, yard};

/// A gentle wave of whole periods of 40 m, with its points `spacing` apart and up to 0.14 m out of place.
fn recorded(length: f64, spacing: f64, seed: u64) -> Value {
    let mut rng = SmallRng::seed_from_u64(seed);
    let point = |step: usize| {
        let (x, [dx, dy]) = (step as f64 * spacing, [(); 2].map(|()| rng.random_range(-0.1..0.1)));
        json!({"x": x + dx, "y": 2.0 - 2.0 * (TAU * x / 40.0).cos() + dy, "radius": 0.3})
    };
    let via: Vec<Value> = (1..(length / spacing).round() as usize).map(point).collect();
    let world = json!({"bounds": {"max": [length + 30.0, 25]}});
    yard(json!({"via": via, "goal": {"x": length}, "world": world, "options": {"seed": seed}}))
}

fn with_trailer(scenario: Value) -> Value {
    let trailer = json!({"length": 3, "body": {"front": 2, "rear": 1, "width": 1.8}, "max_hitch_angle": 0.8});
    merged(scenario, json!({"vehicle": {"trailers": [trailer]}}))
}

#[test]
fn noise_within_the_radii_causes_no_shunt_no_detour_and_no_delay() {
    for (seed, spacing) in (0..).zip([0.2, 0.5, 1.0, 2.0]) {
        let route = recorded(40.0, spacing, seed);
        let rig = merged(with_trailer(route.clone()), json!({"goal": {"tolerance": {"hitch_angle": 0.3}}}));
        for scenario in [route, rig] {
            let summary = solve(&scenario).summary;
            assert!(
                summary.cusps == 0 && summary.length < 41.3 && summary.duration < 18.0,
                "{spacing} m apart: {summary:?}"
            );
        }
    }
}

#[test]
fn a_rig_that_cannot_straighten_on_its_route_shunts_only_at_the_end() {
    for seed in 0..3 {
        let plan = solve(&with_trailer(recorded(40.0, 1.0, seed)));
        assert!(plan.trajectory.iter().take_while(|state| state.x < 37.0).all(|state| state.speed >= 0.0));
        assert!(plan.summary.cusps <= 2, "seed {seed}: {:?}", plan.summary);
    }
}

#[test]
fn a_corner_that_is_too_sharp_costs_shunts_only_there() {
    let points = (1..=20).map(|x| [x, 0]).chain((1..18).map(|y| [20, y]));
    let via: Vec<Value> = points.map(|[x, y]| json!({"x": x, "y": y, "radius": 0.25})).collect();
    let plan = solve(&yard(json!({"via": via, "goal": {"x": 20, "y": 18, "heading": FRAC_PI_2}})));
    assert!(plan.trajectory.iter().all(|state| state.speed >= 0.0 || (state.x - 20.0).hypot(state.y) < 6.0));
    assert!(plan.summary.cusps <= 4, "{:?}", plan.summary);
}

#[test]
fn ten_thousand_via_points_are_passed() {
    for seed in 0..4 {
        let scenario =
            merged(recorded(20_000.0, 20_000.0 / 10_001.0, seed), json!({"options": {"effort": "first", "dt": 0.5}}));
        assert_eq!(scenario["via"].as_array().unwrap().len(), 10_000);
        let summary = solve(&scenario).summary;
        assert!(summary.cusps == 0 && summary.length < 20_650.0, "seed {seed}: {summary:?}");
    }
}
