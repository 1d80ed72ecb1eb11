//! A changed plan takes at most a quarter longer than one that is planned anew.

use kinoweld::adjust::Solver;
use kinoweld::{Plan, Scenario};
use serde_json::{Value, json};

use super::support::{Car, ask, carry_out, leg};

fn example(name: &str, style: &str) -> Value {
    let text = std::fs::read(format!("{}/scenarios/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut scenario: Value = serde_json::from_slice(&text).unwrap();
    scenario["options"] = json!({"style": style, "time_limit": 300});
    scenario
}

fn plan(scenario: &Value) -> Plan {
    kinoweld::plan(&Scenario::from_json(scenario.to_string()).unwrap()).unwrap()
}

/// How much longer the answer takes than a plan for the scenario.
fn slowness(operation: &str, scenario: &Value, mut request: Value) -> f64 {
    ["vehicle", "world", "options"].into_iter().for_each(|field| request[field] = scenario[field].clone());
    carry_out(operation, &request).unwrap().summary.duration / plan(scenario).summary.duration
}

#[test]
fn a_gap_across_a_change_of_gear_is_filled_briskly() {
    for (name, style) in [("bay-parking", "fastest"), ("bay-parking", "careful"), ("parallel-parking", "fastest")] {
        let scenario = example(name, style);
        let states = plan(&scenario).trajectory;
        let (cusp, tenth) = (states.iter().position(|state| state.speed < 0.0).unwrap(), states.len() / 10);
        for cut in [1, 2, 3].map(|quarters| cusp - quarters * tenth / 4) {
            let ratio =
                slowness("gap-fill", &scenario, json!({"first": states[..cut], "second": states[cut + tenth..]}));
            assert!(ratio <= 1.25, "{name}, {style}, cut at {cut}: {ratio}");
        }
    }
}

#[test]
fn a_repair_is_not_much_slower_than_a_new_plan() {
    for (name, style) in [("slalom", "fastest"), ("slalom", "careful"), ("roundabout", "fastest")] {
        let states = plan(&example(name, style)).trajectory;
        for (tenths, aside) in [(4, 0.8), (5, -0.8), (6, 0.8)] {
            let (at, mut scenario) = (&states[tenths * states.len() / 10], example(name, style));
            let centre = [at.x - aside * at.heading.sin(), at.y + aside * at.heading.cos()];
            let post = json!({"type": "circle", "center": centre, "radius": 0.1});
            scenario["world"]["obstacles"].as_array_mut().unwrap().push(post);
            let ratio = slowness("repair", &scenario, json!({"trajectory": states}));
            assert!(ratio <= 1.25, "{name}, {style}, after {tenths} tenths: {ratio}");
        }
    }
}

#[test]
fn a_car_is_led_through_hundreds_of_via_poses() {
    let given = Car(0).drive(Car(0).start(2.0), &[leg(1_000.0, 2.0, 0.0)], 0.05);
    let places: Vec<[f64; 2]> = (1..200).map(f64::from).map(|step| [10.0 * step, (0.5 * step).sin()]).collect();
    let via: Vec<Value> = places.iter().map(|[x, y]| json!({"x": x, "y": y})).collect();
    let answer = ask("repair", Car(0), json!({"trajectory": given, "world": {}, "via": via})).unwrap();
    assert!(answer.solver == Solver::Planner && answer.summary.duration < 1_000.0, "{:?}", answer.summary);
    assert!(places.iter().all(|[x, y]| answer.trajectory.iter().any(|at| (at.x - x).hypot(at.y - y) < 1e-6)));
}
