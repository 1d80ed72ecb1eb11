//! The four subcommands, on the example requests.

use std::process::{Command, Output};

use kinoweld::adjust::Adjusted;
use serde_json::json;

use super::support::*;

fn kinoweld(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_kinoweld")).args(arguments).args(["--time-limit", "300"]).output().unwrap()
}

#[test]
fn each_example_is_answered_and_drawn() {
    let folder = tempfile::tempdir().unwrap();
    for operation in ["correct", "gap-fill", "repair", "feedback"] {
        let request = format!("{}/examples/requests/{operation}.json", env!("CARGO_MANIFEST_DIR"));
        let drawing = folder.path().join(format!("{operation}.svg"));
        let done = kinoweld(&[operation, &request, "--svg", drawing.to_str().unwrap()]);
        let summary = String::from_utf8_lossy(&done.stderr);
        assert!(done.status.success() && summary.contains(" deformations"), "{summary}");
        let answer: Adjusted = serde_json::from_slice(&done.stdout).unwrap();
        assert!(answer.deformations.len() >= 3 && answer.to_plan().is_some());
        assert!(std::fs::read_to_string(drawing).unwrap().starts_with("<svg"));
    }
}

#[test]
fn the_exit_status_tells_a_refusal_from_bad_input() {
    let (folder, given) =
        (tempfile::tempdir().unwrap(), Unicycle.drive(Unicycle.start(1.0), &[leg(5.0, 1.0, 0.3)], 0.05));
    let (file, table) = (folder.path().join("request.json"), folder.path().join("answer.csv"));
    let status = |not_before: f64, more: &[&str]| {
        let request =
            json!({"vehicle": Unicycle.json(), "trajectory": given, "target": {"y": 2}, "not_before": not_before});
        std::fs::write(&file, request.to_string()).unwrap();
        kinoweld(&[&["correct", file.to_str().unwrap()], more].concat()).status.code()
    };
    assert_eq!(status(0.0, &[]), Some(0));
    assert_eq!(status(5.0, &[]), Some(1));
    assert_eq!(status(0.0, &["--csv", table.to_str().unwrap()]), Some(2));
    assert!(!table.exists());
}
