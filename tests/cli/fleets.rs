//! Fleets: reading them, and writing their answers in every form.

use serde_json::{Value, json};

use super::{Desk, QUICK};

#[test]
fn a_cl_cbs_file_turns_clockwise_and_its_answer_is_verified_and_simulated() {
    let desk = Desk::new();
    let fleet = desk.run("convert cl-cbs.yaml").json();
    assert!(fleet["fleet"][1]["start"]["heading"] == 1.57 && fleet["fleet"][1]["name"] == "agent1");
    assert!(fleet["world"]["obstacles"][0]["radius"] == 0.8 && fleet["world"]["bounds"]["max"][0] == 25.0 + 2.24);
    desk.run(&format!("fleet cl-cbs.yaml {QUICK} --style careful -o answer.json")).text();
    assert_eq!(desk.run("verify cl-cbs.yaml answer.json").json()["admissible"], true);
    assert_eq!(desk.run("simulate cl-cbs.yaml answer.json --time-limit 120 --min-passed 1").json()["drives"], 10);

    let mut answer: Value = serde_json::from_str(&desk.read("answer.json")).unwrap();
    answer["order"] = json!([]);
    desk.write("lax.json", answer.to_string());
    let refused = desk.run("verify cl-cbs.yaml lax.json");
    assert!(refused.status == 1 && refused.stderr.contains("with delays"), "{}", refused.stderr);
}

#[test]
fn every_form_has_every_member_and_replaces_only_its_own_kind() {
    let desk = Desk::new();
    desk.edit("cars.yaml", "cl-cbs.yaml", "agent0", "'<b>&'");
    let command =
        format!("fleet cars.yaml {QUICK} -o a.json --animated-svg a.svg --csv a.csv --geojson a.geojson --dxf a.dxf");
    (0..2).for_each(|_| assert_eq!(desk.run(&command).text(), ""));
    let svg = desk.read("a.svg");
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let count = |class: &str| picture.descendants().filter(|node| node.attribute("class") == Some(class)).count();
    assert!(count("moving") == 3 && count("member") == 3 && count("hold") > 0 && count("rule") == count("hold"));
    assert!(picture.descendants().any(|node| node.text() == Some("0 <b>&")));
    let table = desk.read("a.csv");
    assert!(table.starts_with("member,t,x,y,") && table.lines().last().unwrap().starts_with("2,"));
    assert!(table.lines().all(|line| line.split(',').count() == 11));
    assert!(desk.read("a.geojson").contains(r#""member":2"#) && desk.read("a.dxf").contains("MEMBER_2_SWEPT_ENVELOPE"));
    desk.run(&format!("fleet cars.yaml {QUICK} -o cars.yaml")).fails(2, &["input"]);
}

#[test]
fn what_does_not_suit_a_fleet_is_refused() {
    let desk = Desk::new();
    desk.run("plan lorry-yard").fails(2, &["a fleet", "kinoweld fleet"]);
    desk.run("fleet garage").fails(2, &["garage", "`fleet`"]);
    desk.run("fleet lorry-yard --start 1,2,0").fails(2, &["--start", "each member"]);
    desk.run("simulate garage --stalls 2").fails(2, &["/simulation/stalls", "fleet"]);
    desk.edit("bad.yaml", "cl-cbs.yaml", "obstacles", "obstackles");
    desk.run("fleet bad.yaml").fails(2, &["bad.yaml", "/map/obstackles"]);
}
