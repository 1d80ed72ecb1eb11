//! `kinoweld bench`.

use super::{Desk, QUICK};

#[test]
fn bench_reports_each_seed_and_counts_failures() {
    let desk = Desk::new();
    desk.write("suite/garage.JSON", desk.run("examples garage").text());
    desk.edit("suite/outside.json", "suite/garage.JSON", r#""x": 21"#, r#""x": 210"#);
    desk.write("suite/notes.txt", "not a scenario");
    let run = desk.run(&format!("bench suite --seeds 3 --seed 7 --json {QUICK}"));
    let rows = run.json();
    let [garage, outside] = rows.as_array().unwrap().as_slice() else { panic!("{rows}") };
    assert!(garage["success_rate"] == 1.0 && outside["success_rate"] == 0.0);
    assert!(outside["median_first_solution_ms"].is_null() && outside["runs"][0]["error"] == "goal_out_of_bounds");
    let alone = desk.run(&format!("plan garage --seed 9 {QUICK}")).json();
    assert_eq!(garage["runs"][2]["duration"], alone["summary"]["duration"]);
    assert_eq!(garage["runs"][2]["least_distance"].as_f64(), alone["summary"]["least_distance"].as_f64());
    assert!(garage["median_least_distance"].is_number() && run.stderr.contains("least dist"));
    assert!(run.stderr.contains("3/3") && run.stderr.contains("0/3"), "{}", run.stderr);
}

#[test]
fn meeting_by_proximity_gives_a_time_but_no_plan() {
    let row = &Desk::new().run(&format!("bench garage --seeds 2 --proximity 1 --json {QUICK}")).json()[0];
    assert!(row["median_first_solution_ms"].is_number() && row["median_duration"].is_null(), "{row}");
}

#[test]
fn bench_refuses_a_folder_without_scenarios() {
    let desk = Desk::new();
    desk.write("empty/notes.txt", "");
    let run = desk.run("bench empty");
    assert!(run.status == 2 && run.stderr.contains("no .json file"), "{}", run.stderr);
}
