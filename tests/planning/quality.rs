//! Plans that were admissible but poor, one test for each kind of fault.

use serde_json::{Value, json};

use super::generate::{job_problem, site_problem};
use super::{merged, solve, yard};

fn seeded(scenario: &Value, seed: u64) -> Value {
    merged(scenario.clone(), json!({"options": {"seed": seed}}))
}

#[test]
fn a_long_time_step_costs_no_time() {
    // One sample then covers a whole span, whose error of integration is no longer spread over many.
    let vehicle = json!({"wheelbase": 4, "limits": {"accel": 1.7, "steer": 0.76, "steer_rate": 0.35}});
    for (x, y, heading) in [(1.0, -1.4, 1.3), (5.0, 1.9, 0.5), (-3.0, 6.0, 2.0)] {
        let scenario = yard(json!({"vehicle": vehicle, "goal": {"x": x, "y": y, "heading": heading}}));
        for seed in 0..3 {
            let [fine, coarse] =
                [0.02, 2.0].map(|dt| solve(&merged(seeded(&scenario, seed), json!({"options": {"dt": dt}}))).summary);
            assert_eq!(fine.duration, coarse.duration, "to {x}, {y} with seed {seed}");
        }
    }
}

#[test]
fn a_hint_round_an_obstacle_that_has_gone_is_straightened() {
    let open = yard(json!({"goal": {"x": 34}}));
    let crate_in_the_way = json!({"world": {"obstacles": [{"type": "box", "center": [18, 0], "size": [3, 3]}]}});
    let detour = solve(&merged(open.clone(), crate_in_the_way));
    assert!(detour.summary.length > 34.3, "{:?}", detour.summary);
    let again = solve(&merged(open, json!({"previous": detour.trajectory}))).summary;
    assert!(again.length < 34.02, "{again:?}");
}

#[test]
fn dear_reversing_is_worth_turning_round_twice_in_a_lane() {
    let lane = yard(json!({
        "world": {"bounds": {"min": [-52, -3.8], "max": [12, 3.8]}},
        "goal": {"x": -42},
        "options": {"reverse_penalty": 60},
    }));
    for seed in 0..16 {
        let plan = solve(&seeded(&lane, seed));
        let reversed: f64 =
            plan.trajectory.windows(2).map(|pair| (-pair[1].speed).max(0.0) * (pair[1].t - pair[0].t)).sum();
        assert!(reversed < 21.0, "{reversed} m in reverse with seed {seed}");
    }
}

#[test]
fn the_tolerance_of_a_blocked_goal_is_used_for_the_margin() {
    // Facing the wall, the car would be 0.15 m into it.
    let scenario = yard(json!({
        "world": {"obstacles": [{"type": "box", "center": [19.35, 0], "size": [2, 14]}]},
        "goal": {"x": 15, "tolerance": {"position": 0.05, "heading": 2.5}},
        "options": {"style": "careful", "margin": 0.2},
    }));
    for seed in 0..4 {
        let summary = solve(&seeded(&scenario, seed)).summary;
        assert!(summary.least_distance.unwrap() > 0.18, "{summary:?} with seed {seed}");
    }
}

#[test]
fn a_via_point_too_near_to_search_for_is_not_circled_round() {
    // A rig that cannot reverse, and takes over two minutes if it misses the point at first.
    for seed in 0..3 {
        let summary = solve(&seeded(&job_problem(86), seed)).summary;
        assert!(summary.duration < 55.0, "{summary:?} with seed {seed}");
    }
}

#[test]
fn easy_ways_over_dear_ground_do_not_crowd_out_the_others() {
    // The ways across take 58 s and over 30 s, and cost up to four times as much.
    for (problem, longest) in [(82, 53.0), (92, 22.0)] {
        for seed in 0..4 {
            let summary = solve(&seeded(&site_problem(problem), seed)).summary;
            assert!(summary.duration < longest, "{summary:?} in site {problem} with seed {seed}");
        }
    }
}

#[test]
fn a_way_to_a_via_point_that_was_given_up_is_taken_again_if_there_is_no_other() {
    // The first point is just ahead of a rig that cannot reverse, and the last leg is hard from anywhere.
    for seed in [2, 7, 13] {
        assert_eq!(solve(&seeded(&site_problem(25), seed)).summary.cusps, 0);
    }
}
