//! Moving obstacles, from a table and into a drawing.

use super::{Desk, QUICK};

const TABLE: &str = "id,time,x,y\nann,0,12,-4\nbo,2,20,4\nann,8,12,4\nbo,12,20,-4\n";
const ROAD: &str = r#"{"vehicle": "car", "world": {"bounds": {"min": [-6, -2], "max": [40, 2]}},
    "start": {"x": 0, "y": 0, "heading": 0}, "goal": {"x": 30, "y": 0, "heading": 0}}"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("road.json", ROAD);
    desk.write("people.csv", TABLE);
    desk
}

#[test]
fn a_table_of_tracks_is_planned_among_verified_against_and_drawn() {
    let desk = desk();
    desk.run(&format!("plan road.json {QUICK} -o blind.json")).text();
    let refused = desk.run("verify road.json blind.json --tracks people.csv");
    assert!(refused.status == 1 && String::from_utf8_lossy(&refused.stdout).contains("/world/moving/"));
    desk.run(&format!("plan road.json {QUICK} --tracks people.csv -o plan.json --animated-svg plan.svg")).text();
    assert_eq!(desk.run("verify road.json plan.json --tracks people.csv").status, 0);
    assert_eq!(desk.read("plan.svg").matches(r#"class="mover""#).count(), 2);
}

#[test]
fn the_flags_reach_the_world() {
    let world = &desk().run("convert road.json --tracks people.csv --track-radius 0.5 --headway 2").json()["world"];
    assert!(world["headway"] == 2.0 && world["moving"][1]["body"]["radius"] == 0.5);
    assert!(world["moving"][0]["track"][1]["t"] == 8.0 && world["moving"][0]["leaves"] == true);
}

#[test]
fn a_bad_cell_is_named_by_its_file_and_line() {
    let desk = desk();
    desk.edit("people.csv", "people.csv", "ann,8", "ann,soon");
    desk.run("plan road.json --tracks people.csv").fails(2, &["people.csv", "line 4", "soon"]);
}
