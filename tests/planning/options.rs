//! Seeds, efforts, penalties and the time limit.

use std::f64::consts::PI;

use kinoweld::{Effort, ErrorCode, Plan};
use serde_json::json;

use super::{example, merged, read, solve, yard};

#[test]
fn one_seed_gives_one_trajectory_on_any_thread() {
    for name in ["bay-parking", "boat-ramp"] {
        let runs = [(); 3].map(|()| std::thread::spawn(move || solve(&example(name)).trajectory));
        let [a, b, c] = runs.map(|run| run.join().unwrap());
        assert!(a == b && b == c, "{name}");
    }
    let first =
        |seed| solve(&merged(example("maze"), json!({"options": {"effort": "first", "seed": seed}}))).trajectory;
    assert!(first(1) == first(1) && first(1) != first(2));
}

#[test]
fn more_effort_gives_a_quicker_trajectory() {
    let mut scenario = read(&example("parallel-parking"));
    scenario.options.time_limit = 3.0;
    let [first, balanced, best] = [Effort::First, Effort::Balanced, Effort::Best].map(|effort| {
        scenario.options.effort = effort;
        kinoweld::plan(&scenario).unwrap().summary.duration
    });
    assert!(best < balanced && balanced < 0.8 * first, "{first} {balanced} {best}");
}

#[test]
fn a_cusp_penalty_trades_a_three_point_turn_for_a_loop() {
    let turn = |penalty: f64| {
        solve(&yard(
            json!({"goal": {"heading": PI}, "options": {"cusp_penalty": penalty}, "vehicle": {"limits": {"speed": 1}}}),
        ))
        .summary
    };
    let (free, penalised) = (turn(0.0), turn(30.0));
    assert!(free.cusps > 0 && penalised.cusps == 0 && penalised.duration > free.duration, "{free:?} {penalised:?}");
}

#[test]
fn a_reverse_penalty_trades_backing_up_for_driving_round() {
    let reverses = |penalty: f64| {
        let plan: Plan = solve(&yard(json!({"goal": {"x": -8}, "options": {"reverse_penalty": penalty}})));
        plan.trajectory.iter().any(|state| state.speed < 0.0)
    };
    assert!(reverses(1.0) && !reverses(10.0));
}

#[test]
fn a_search_that_cannot_succeed_ends_at_the_time_limit() {
    // Wide enough to drive along, so nothing is proved, but too narrow to turn in.
    let lane = json!({"world": {"bounds": {"min": [-25, -1.5], "max": [40, 1.5]}}, "goal": {"x": 10, "heading": PI}});
    let mut scenario = read(&yard(lane));
    scenario.options.time_limit = 0.2;
    assert_eq!(kinoweld::plan(&scenario).unwrap_err().code, ErrorCode::TimeLimitReached);
}

#[test]
fn no_step_is_longer_than_dt() {
    for dt in [0.003, 0.7] {
        let plan = solve(&merged(example("garage"), json!({"options": {"dt": dt}})));
        assert!(plan.commands.iter().all(|command| command.duration <= dt));
    }
}
