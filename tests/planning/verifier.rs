//! Each promise, broken on purpose.

use kinoweld::{Plan, Promise};
use serde_json::{Value, json};

use super::{example, merged, read, solve, yard};

pub fn broken(scenario: &Value, plan: &Plan) -> Vec<Promise> {
    let verdict = kinoweld::verify(&read(scenario), plan).unwrap();
    assert_eq!(verdict.admissible, verdict.violations.is_empty());
    let mut promises: Vec<Promise> = verdict.violations.iter().map(|violation| violation.promise).collect();
    promises.dedup();
    promises
}

#[test]
fn a_damaged_plan_breaks_the_promise_that_it_should() {
    let scenario = example("boat-ramp");
    let plan = solve(&scenario);
    type Damage = fn(&mut Plan);
    let damages: [(Damage, Promise); 9] = [
        (|plan| plan.commands.truncate(5), Promise::Form),
        (|plan| plan.trajectory[9].t = plan.trajectory[8].t, Promise::Form),
        (|plan| plan.trajectory[9].hitch_angles.clear(), Promise::Form),
        (|plan| plan.trajectory[0].x += 1e-5, Promise::Ends),
        (|plan| plan.trajectory.last_mut().unwrap().hitch_angles[0] += 1e-5, Promise::Ends),
        (|plan| plan.trajectory[20].speed *= 0.999, Promise::Continuity),
        (|plan| plan.trajectory[90].y += 3e-4, Promise::Step),
        (|plan| plan.trajectory[90].hitch_angles[0] += 3e-4, Promise::Step),
        (|plan| plan.trajectory[90].heading += std::f64::consts::TAU, Promise::Step),
    ];
    for (number, (damage, promise)) in damages.into_iter().enumerate() {
        let mut damaged = plan.clone();
        damage(&mut damaged);
        assert_eq!(broken(&scenario, &damaged).first(), Some(&promise), "damage {number}");
    }
}

#[test]
fn every_limit_is_checked() {
    let scenario = example("boat-ramp");
    let plan = solve(&scenario);
    let limits = ["speed", "reverse_speed", "accel", "steer", "steer_rate", "lateral_accel"];
    let mut tightened =
        limits.map(|limit| merged(scenario.clone(), json!({"vehicle": {"limits": {limit: 0.2}}}))).to_vec();
    tightened.push(scenario);
    tightened[6]["vehicle"]["trailers"][0]["max_hitch_angle"] = json!(0.2);
    for scenario in tightened {
        assert_eq!(broken(&scenario, &plan), [Promise::Limits], "{}", scenario["vehicle"]);
    }
}

#[test]
fn errors_too_small_for_one_step_add_up_in_the_replay() {
    let scenario = yard(json!({"goal": {"x": 30, "tolerance": {"position": 1e-9}}, "options": {"dt": 0.01}}));
    let mut plan = solve(&scenario);
    let count = plan.trajectory.len();
    plan.trajectory.iter_mut().enumerate().for_each(|(k, state)| state.y += 9e-5 * k.min(count - 1 - k) as f64);
    assert_eq!(broken(&scenario, &plan), [Promise::Replay]);
}

/// One command, held for two seconds: a quarter circle of radius 8 m about (0, 8).
fn quarter_circle() -> (Value, Plan) {
    let (speed, steer) = (2.0 * std::f64::consts::PI, (2.6_f64 / 8.0).atan());
    let start = json!({"x": 0, "y": 0, "heading": 0, "speed": speed, "steer": steer});
    let goal = merged(start.clone(), json!({"x": 8, "y": 8, "heading": std::f64::consts::FRAC_PI_2}));
    let plan = json!({
        "trajectory": [merged(start.clone(), json!({"t": 0})), merged(goal.clone(), json!({"t": 2}))],
        "commands": [{"t": 0, "duration": 2, "accel": 0, "steer_rate": 0}],
    });
    let scenario =
        yard(json!({"vehicle": {"limits": {"speed": 7}}, "start": start, "goal": goal, "options": {"dt": 2}}));
    (scenario, Plan::from_json(plan.to_string()).unwrap())
}

#[test]
fn the_sweep_between_samples_is_exact_to_a_millimetre() {
    let (scenario, plan) = quarter_circle();
    // The outer front corner and the inner side of the rear axle trace the edges of the sweep.
    let (inner, outer) = (8.0 - 0.9, f64::hypot(8.9, 3.5));
    for step in 0..60 {
        let angle = 0.6 + 0.013 * f64::from(step);
        for (radius, hits) in [(inner - 1e-3, false), (inner + 1e-3, true), (outer - 1e-3, true), (outer + 1e-3, false)]
        {
            let at = |radius: f64| [radius * angle.sin(), 8.0 - radius * angle.cos()];
            let away = radius + if radius < 8.0 { -0.5 } else { 0.5 };
            let obstacles = [
                json!({"type": "circle", "center": at(away), "radius": 0.5}),
                json!({"type": "polyline", "points": [at(radius), at(away)]}),
            ];
            for obstacle in obstacles {
                let found = broken(&merged(scenario.clone(), json!({"world": {"obstacles": [obstacle]}})), &plan);
                assert_eq!(found, Vec::from_iter(hits.then_some(Promise::Collision)), "{obstacle}");
            }
        }
    }
}

#[test]
fn a_post_that_any_corner_only_just_touches_is_found() {
    let post = |[x, y]: [f64; 2], radius| json!({"type": "circle", "center": [x, y], "radius": radius});
    for name in ["three-point-turn", "slalom"] {
        let scenario = merged(example(name), json!({"world": {"obstacles": []}}));
        let (plan, body) = (solve(&scenario), &scenario["vehicle"]["body"]);
        let [front, rear, width] = ["front", "rear", "width"].map(|size| body[size].as_f64().unwrap());
        for (k, state) in plan.trajectory.iter().enumerate().step_by(3) {
            let (ahead, aside) = ([front, -rear][k % 2], [width, -width][k / 2 % 2] / 2.0);
            let (sin, cos) = state.heading.sin_cos();
            let corner = [state.x + ahead * cos - aside * sin, state.y + ahead * sin + aside * cos];
            let touched = merged(scenario.clone(), json!({"world": {"obstacles": [post(corner, 5e-4)]}}));
            assert_eq!(broken(&touched, &plan), [Promise::Collision], "{name}, state {k}");
        }
    }
}

#[test]
fn a_rig_may_not_move_while_it_stands_to_steer() {
    let mut scenario = example("boat-ramp");
    scenario["goal"] = merged(scenario["start"].clone(), json!({"steer": 0.3}));
    let (plan, k) = (solve(&scenario), 3);
    assert!(plan.trajectory.len() > 2 * k && plan.summary.length == 0.0);
    let damages: [fn(&mut kinoweld::State); 4] =
        [|it| it.x += 3e-4, |it| it.y += 3e-4, |it| it.heading += 3e-4, |it| it.hitch_angles[0] += 3e-4];
    for (number, damage) in damages.into_iter().enumerate() {
        let mut damaged = plan.clone();
        damage(&mut damaged.trajectory[k]);
        assert_eq!(broken(&scenario, &damaged), [Promise::Step], "damage {number}");
    }
}
