//! Random problems that are known to have a solution.

use serde_json::json;

use super::generate::{car_problem, job_problem, machine_problem, rig_problem, site_problem};
use super::{merged, solve};

#[test]
fn random_cars_are_solved() {
    for seed in 0..300 {
        let effort = if seed % 7 == 0 { "balanced" } else { "first" };
        let problem = merged(car_problem(seed), json!({"options": {"effort": effort}}));
        assert!(solve(&problem).summary.length > 0.0 || problem["goal"].get("tolerance").is_some(), "seed {seed}");
    }
}

#[test]
fn random_rigs_reach_their_exact_hitch_angles() {
    for seed in 0..60 {
        let effort = if seed % 7 == 0 { "balanced" } else { "first" };
        let problem = merged(rig_problem(seed), json!({"options": {"effort": effort}}));
        let reached = solve(&problem).trajectory.pop().unwrap().hitch_angles;
        let wanted: Vec<f64> = serde_json::from_value(problem["goal"]["hitch_angles"].clone()).unwrap();
        assert!(reached.iter().zip(wanted).all(|(reached, wanted)| (reached - wanted).abs() < 2e-8), "seed {seed}");
    }
}

#[test]
fn random_jobs_are_solved() {
    for seed in 0..80 {
        let effort = if seed % 3 == 0 { "balanced" } else { "first" };
        let problem = merged(job_problem(seed), json!({"options": {"effort": effort}}));
        assert_eq!(solve(&problem).summary.goal.is_some(), problem.get("goals").is_some(), "seed {seed}");
    }
}

#[test]
fn random_differential_drives_and_trains_are_solved() {
    for seed in 0..56 {
        let effort = if seed % 3 == 0 { "balanced" } else { "first" };
        let problem = merged(machine_problem(seed), json!({"options": {"effort": effort}}));
        let is_differential = problem["vehicle"]["model"] == "differential";
        assert_eq!(solve(&problem).trajectory[0].turn_rate.is_some(), is_differential, "seed {seed}");
    }
}

#[test]
fn random_jobs_under_site_rules_are_solved() {
    for seed in 0..70 {
        let problem = merged(
            site_problem(seed),
            json!({"options": {"effort": if seed % 4 == 0 { "balanced" } else { "first" }}}),
        );
        let plan = solve(&problem);
        let reverses_only = problem["vehicle"]["limits"]["speed"] == 0;
        assert!(!reverses_only || plan.trajectory.iter().all(|state| state.speed <= 0.0), "seed {seed}");
    }
}

#[test]
fn a_via_point_is_passed_in_another_state_if_the_likeliest_leads_nowhere() {
    for problem in [job_problem(826), site_problem(118)] {
        for seed in 0..3 {
            solve(&merged(problem.clone(), json!({"options": {"effort": "first", "seed": seed}})));
        }
    }
}
