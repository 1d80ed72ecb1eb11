//! Whole fleets, simulated with stalls.

use kinoweld::{FleetPlan, FleetSimulation, Rule};
use serde_json::{Value, json};

use super::{crossing, example, read, solve};
use crate::planning::generate::fleet_problem;

fn simulate(fleet: &Value, answer: &FleetPlan, options: Value) -> FleetSimulation {
    kinoweld::simulate_fleet(&read(fleet), answer, &serde_json::from_value(options).unwrap()).unwrap()
}

#[test]
fn the_examples_keep_their_bounds_and_pass_under_stalls() {
    for (name, flowtime) in [("lorry-yard", 200.0), ("warehouse-fleet", 170.0)] {
        let (fleet, answer) = (example(name), solve(&example(name)));
        assert!(answer.summary.flowtime < flowtime, "{name}: {:?}", answer.summary);
        let report = simulate(&fleet, &answer, json!({"drives": 12}));
        assert!(report.passed == 1.0 && report.makespan.median > answer.summary.makespan + 10.0, "{name}: {report:?}");
        let on_time = simulate(&fleet, &answer, json!({"drives": 2, "stalls": 0}));
        assert!(on_time.flowtime.max < 1.05 * answer.summary.flowtime, "{name}: {on_time:?}");
    }
}

#[test]
fn without_its_order_a_fleet_collides_and_with_a_circular_one_it_deadlocks() {
    let fleet = crossing(json!({"options": {"style": "careful"}}));
    let (mut answer, options) = (solve(&fleet), json!({"drives": 60, "longest_stall": 5}));
    assert_eq!(simulate(&fleet, &answer, options.clone()).passed, 1.0);
    answer.order.clear();
    assert!(simulate(&fleet, &answer, options).collided > 0.05);
    answer.order = vec![Rule::new(0, 5.0, 1, 2.0), Rule::new(1, 5.0, 0, 2.0)];
    assert_eq!(simulate(&fleet, &answer, json!({"drives": 2})).deadlocked, 1.0);
}

/// `KINOWELD_JOBS=500` plans more of them.
#[test]
fn random_fleets_of_all_kinds_are_planned_and_driven_by_trackers_and_pilots() {
    for seed in 0..std::env::var("KINOWELD_JOBS").map_or(10, |count| count.parse().unwrap()) {
        let mut fleet = fleet_problem(seed);
        let answer = solve(&fleet);
        if fleet["options"]["style"] == "careful" {
            // What moves keeps to its own clock, whoever stalls.
            fleet["world"]["moving"] = json!([]);
            for options in [json!({"drives": 4}), json!({"drives": 1, "pilot": true, "longest_stall": 8})] {
                let report = simulate(&fleet, &answer, options);
                assert!(report.collided + report.deadlocked + report.touched == 0.0, "seed {seed}: {report:?}");
            }
        }
    }
}
