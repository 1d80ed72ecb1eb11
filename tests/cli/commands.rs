//! Arguments, streams and exit statuses.

use std::collections::BTreeSet;
use std::f64::consts::FRAC_PI_2;

use serde_json::{Value, json};

use super::{Desk, QUICK, project};

#[test]
fn plan_prints_json_and_one_line_of_summary() {
    let desk = Desk::new();
    let run = desk.run("plan yard.json");
    let duration = run.json()["summary"]["duration"].as_f64().unwrap();
    assert!(run.stderr.starts_with(&format!("yard: {duration:.1} s, ")), "{}", run.stderr);
    assert_eq!(run.stderr.lines().count(), 1);
    assert_eq!(desk.run("plan yard.json --quiet").stderr, "");
}

#[test]
fn a_close_pass_is_pointed_out_unless_a_style_or_a_margin_is_named() {
    let desk = Desk::new();
    let mut unsaid = desk.run("examples bay-parking").json();
    unsaid["options"] = json!({});
    desk.write("unsaid.json", unsaid.to_string());
    let plan = |flags: &str| {
        let run = desk.run(&format!("plan unsaid.json --time-limit 120 {flags}"));
        assert!(run.stderr.contains(", least distance "), "{}", run.stderr);
        (run.json()["summary"]["least_distance"].as_f64().unwrap(), run.stderr.contains("--style careful"))
    };
    let (least, is_advised) = plan("");
    assert!(least < 0.05 && is_advised);
    assert_eq!(plan("--style fastest"), (least, false));
    for flags in ["--style careful", "--margin 0.15", "--clearance 0.15"] {
        assert!(matches!(plan(flags), (0.1.., false)), "{flags}");
    }
    let options = &desk.run("convert garage --margin 0.2 --reserve 0.3").json()["options"];
    assert_eq!(json!([options["style"], options["margin"], options["reserve"]]), json!(["careful", 0.2, 0.3]));
    desk.run("plan garage --reserve 30").fails(2, &["/options/reserve"]);
}

#[test]
fn recover_excuses_a_start_that_is_a_little_too_fast() {
    let desk = Desk::new();
    let mut hasty = desk.run("convert yard.json --vehicle car --start 0,5,0").json();
    hasty["start"]["speed"] = json!(3.02);
    desk.write("hasty.json", hasty.to_string());
    desk.run(&format!("plan hasty.json {QUICK}")).fails(2, &["/start/speed", "recover"]);
    assert_eq!(desk.run(&format!("plan hasty.json {QUICK} --recover")).json()["trajectory"][0]["speed"], 3.02);
}

#[test]
fn a_dash_reads_any_format_from_standard_input() {
    let desk = Desk::new();
    for name in ["yard.json", "yard.yaml", "tpcap.csv", "dynobench.yaml"] {
        let piped = desk.pipe(desk.read(name).as_bytes(), "convert -").json();
        assert_eq!(piped["world"], desk.run(&format!("convert {name}")).json()["world"]);
    }
    desk.pipe(desk.read("yard.json").as_bytes(), "verify - -").fails(2, &["only one file"]);
}

#[test]
fn flags_override_the_file_and_may_be_negative() {
    let desk = Desk::new();
    let flags =
        "--seed 7 --effort best --time-limit 0.5 --dt 0.2 --clearance 0.1 --start -4,-2,-0.5 --goal -1,6,-90deg";
    let scenario = desk.run(&format!("convert yard.json {flags}")).json();
    let expected = [
        ("/options/seed", json!(7)),
        ("/options/effort", json!("best")),
        ("/options/time_limit", json!(0.5)),
        ("/options/dt", json!(0.2)),
        ("/world/clearance", json!(0.1)),
        ("/start/x", json!(-4.0)),
        ("/start/heading", json!(-0.5)),
        ("/goal/heading", json!(-FRAC_PI_2)),
    ];
    for (pointer, value) in expected {
        assert_eq!(scenario.pointer(pointer), Some(&value), "{pointer}");
    }
    let plan = desk.run("plan yard.json --start -4,-2,-0.5").json();
    assert_eq!(plan["trajectory"][0]["x"], -4.0);
    assert!(desk.run("convert yard.json --goal 19,4,90").stderr.contains("write 90deg"));
}

#[test]
fn no_plan_exits_1_and_bad_input_exits_2() {
    let desk = Desk::new();
    desk.run("plan yard.json --goal 8,-3,0").fails(1, &["goal_in_collision", "/goal"]);
    desk.run("plan yard.json --time-limit 0.000001").fails(1, &["time_limit_reached"]);
    desk.run("plan yard.json --time-limit -1").fails(2, &["/options/time_limit"]);
    desk.run("plan yard.json --time-limit 1e9").fails(2, &["too_large"]);
    desk.run("plan yard.json --start 1,2").fails(2, &["x, y and a heading"]);
    desk.run("plan yard.json --start 1,nan,0").fails(2, &["not a number"]);
    desk.run("plan yard.json --vehicle forklfit").fails(2, &["did you mean `forklift`"]);
    desk.run("plan yard.json --rate 50").fails(2, &["--csv"]);
    desk.run("plan missing.json").fails(2, &["cannot read missing.json"]);
    desk.run("plan slalon").fails(2, &["did you mean `slalom`"]);
    desk.run("plan --map shed.yaml --vehicle car --start 0,0,0").fails(2, &["--goal"]);
    desk.edit("degrees.json", "yard.json", r#""steer": 0.6"#, r#""steer": 35"#);
    desk.run("convert degrees.json").fails(2, &["/vehicle/limits/steer", "radians"]);
}

#[test]
fn verify_tells_a_good_plan_from_a_bad_one() {
    let desk = Desk::new();
    let planned = desk.run("plan yard.json");
    assert_eq!(desk.pipe(&planned.stdout, "verify yard.json -").json(), json!({"admissible": true, "violations": []}));

    let (scenario, mut plan) = (desk.run("convert yard.json").json(), planned.json());
    plan["commands"][3]["accel"] = json!(9.0);
    desk.write("request.json", json!({"scenario": scenario, "plan": plan}).to_string());
    let run = desk.run("verify request.json");
    let verdict: Value = serde_json::from_slice(&run.stdout).unwrap();
    assert_eq!((run.status, &verdict["admissible"]), (1, &json!(false)));
    assert!(run.stderr.contains("sample 3: the acceleration"), "{}", run.stderr);

    desk.run("verify yard.json").fails(2, &["and then the plan"]);
    desk.run("verify yard.json yard.json").fails(2, &["/trajectory"]);
}

#[test]
fn every_file_in_scenarios_is_built_in() {
    let desk = Desk::new();
    let list = desk.run("examples");
    let rows = list.text().lines().skip(1).take_while(|row| !row.is_empty());
    let listed: BTreeSet<String> =
        rows.map(|row| row.split_whitespace().next().unwrap().to_owned() + ".json").collect();
    let files = project("scenarios").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    assert_eq!(listed, files.filter(|name| name.ends_with(".json")).collect());
    assert_eq!(desk.run("examples garage").json()["name"], "garage");
    assert!(desk.run(&format!("plan three-point-turn {QUICK}")).json()["summary"]["cusps"].as_u64() > Some(0));
}

#[test]
fn a_printed_preset_is_a_vehicle_file() {
    let desk = Desk::new();
    for name in ["car", "forklift", "semi-trailer", "caravan", "tugger-train"] {
        desk.write("vehicle.json", desk.run(&format!("examples {name}")).text());
        let with = |vehicle| desk.run(&format!("convert yard.json --vehicle {vehicle}")).json();
        assert_eq!(with("vehicle.json"), with(name));
        assert!(desk.run("plan --help").text().contains(name));
    }
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let desk = Desk::new();
    for command in ["", "plan", "verify", "convert", "examples"] {
        assert!(desk.run(&format!("{command} --help")).text().contains("Examples:\n  kinoweld "));
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(desk.run(&format!("completions {shell}")).text().contains("time-limit"));
    }
}

#[test]
fn converting_keeps_the_description_beside_a_nested_one() {
    let desk = Desk::new();
    let mut scenario = desk.run("examples garage").json();
    scenario["start"]["description"] = "inside".into();
    desk.write("remarked.json", scenario.to_string());
    assert_eq!(desk.run("convert remarked.json").json()["description"], scenario["description"]);
}

#[test]
fn a_correction_reads_its_grid_image_from_a_path() {
    let desk = Desk::new();
    let mut request: serde_json::Value =
        serde_json::from_str(include_str!("../../examples/requests/correct.json")).unwrap();
    desk.write("white.pgm", "P2 1 1 255 255\n");
    request["world"] =
        serde_json::json!({"grid": {"resolution": 200, "origin": [-100, -100, 0], "image": "white.pgm"}});
    desk.write("request.json", request.to_string());
    assert_eq!(desk.run("correct request.json --time-limit 120").json()["solver"], "deformation");
}
