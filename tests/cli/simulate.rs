//! `kinoweld simulate`.

use roxmltree::Document;
use serde_json::{Value, json};

use super::{Desk, QUICK};

fn count(svg: &str, class: &str) -> usize {
    Document::parse(svg).unwrap().descendants().filter(|node| node.attribute("class") == Some(class)).count()
}

#[test]
fn a_scenario_alone_a_plan_beside_it_and_a_whole_request_give_one_report() {
    let desk = Desk::new();
    let alone = desk.run(&format!("simulate garage {QUICK} --drives 5 --lag 0.2"));
    assert!(alone.stderr.starts_with("garage: ") && alone.stderr.contains(" of 5 drives passed"), "{}", alone.stderr);
    assert!(alone.json()["drives"] == 5 && alone.json()["traces"] == json!([]));
    let plan = desk.run(&format!("plan garage {QUICK}"));
    assert_eq!(
        desk.pipe(&plan.stdout, &format!("simulate garage - {QUICK} --drives 5 --lag 0.2")).json(),
        alone.json()
    );

    let scenario: Value = desk.run("examples garage").json();
    let request = json!({"scenario": scenario, "plan": plan.json(), "simulation": {"drives": 5, "lag": 1}});
    desk.write("request.json", request.to_string());
    assert_eq!(desk.run(&format!("simulate request.json {QUICK} --lag 0.2")).json(), alone.json());
    assert_ne!(desk.run(&format!("simulate request.json {QUICK} --lag 0.2 --seed 1")).json(), alone.json());
}

#[test]
fn the_drawing_shows_the_drives_and_where_they_touch() {
    let desk = Desk::new();
    let flags = format!("{QUICK} --drives 8 --position-scatter 0.4 --traces 8");
    let report = desk.run(&format!("simulate garage {flags} --svg drives.svg")).json();
    let (svg, drives) = (desk.read("drives.svg"), |share: &str| (report[share].as_f64().unwrap() * 8.0) as usize);
    assert!(drives("touched") > 0 && report["traces"].as_array().unwrap().len() == 8);
    assert_eq!(["passed", "failed"].map(|class| count(&svg, class)), [drives("passed"), 8 - drives("passed")]);
    assert_eq!((count(&svg, "touch"), count(&svg, "plot")), (drives("touched"), 5));
    assert_eq!(count(desk.run(&format!("simulate garage {flags} --svg - --no-plots")).text(), "plot"), 0);

    desk.run(&format!("simulate garage {flags} -o report.json --min-passed 1")).fails(1, &["--min-passed"]);
    assert_eq!(serde_json::from_str::<Value>(&desk.read("report.json")).unwrap(), report);
    desk.run(&format!("simulate garage {flags} -o report.json --min-passed 0")).text();
}

#[test]
fn bad_input_is_named_and_no_file_is_lost() {
    let desk = Desk::new();
    desk.run(&format!("plan garage {QUICK} -o plan.json")).text();
    desk.run("simulate garage plan.json --lag 150").fails(2, &["/simulation/lag", "out of range"]);
    desk.run("simulate garage --drives 20000").fails(2, &["too_large", "10000"]);
    desk.run("simulate truck-dock plan.json").fails(2, &["/plan/trajectory/0/hitch_angles"]);
    desk.run("simulate garage plan.json -o plan.json --force").fails(2, &["an input of this run"]);
    desk.run("simulate garage -o plan.json").fails(2, &["--force"]);
    desk.run("simulate garage -o same --svg same").fails(2, &["one place"]);
}
