//! Tables and drawings. `tests/files_mcap.sh` reads the MCAP back with ROS 2 decoders, and
//! `tests/files_swept.sh` the swept path with GIS and CAD libraries.

use kinoweld::Plan;
use roxmltree::{Document, Node};
use serde_json::{Value, json};

use super::{Desk, QUICK};

fn table(text: &str) -> Vec<Vec<f64>> {
    text.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

fn of_class<'a>(svg: &'a Document, class: &str) -> Vec<Node<'a, 'a>> {
    svg.descendants().filter(|node| node.attribute("class") == Some(class)).collect()
}

#[test]
fn the_csv_holds_every_state_and_command_exactly() {
    let desk = Desk::new();
    let run = desk.run(&format!("plan dynobench.yaml {QUICK} --csv - -o plan.json"));
    assert!(run.text().starts_with("t,x,y,heading,speed,steer,accel,steer_rate,hitch_angle_1\n"));
    let (plan, rows) = (Plan::from_json(desk.read("plan.json")).unwrap(), table(run.text()));
    assert_eq!(rows.len(), plan.trajectory.len());
    for (k, (row, state)) in rows.iter().zip(&plan.trajectory).enumerate() {
        let command = plan.commands.get(k).copied().unwrap_or_default();
        assert_eq!(row[..6], [state.t, state.x, state.y, state.heading, state.speed, state.steer]);
        assert_eq!(row[6..], [command.accel, command.steer_rate, state.hitch_angles[0]]);
    }
}

#[test]
fn a_differential_drives_files_have_its_own_fields() {
    let desk = Desk::new();
    let outputs =
        "--csv - --rate 200 -o plan.json --svg plan.svg --animated-svg moving.svg --mcap plan.mcap --dxf swept.dxf";
    let run = desk.run(&format!("plan unicycle.yaml {QUICK} {outputs}"));
    assert!(run.text().starts_with("t,x,y,heading,speed,turn_rate,accel,turn_accel\n"));
    for pair in table(run.text()).windows(2) {
        let (change, mean) = (|i: usize| pair[1][i] - pair[0][i], (pair[0][5] + pair[1][5]) / 2.0);
        assert!((change(3) - mean * change(0)).abs() < 1e-4 && (change(5) - pair[0][7] * change(0)).abs() < 1e-9);
    }
    for file in ["plan.json", "plan.svg", "moving.svg"] {
        assert!(!desk.read(file).to_lowercase().contains("steer"), "{file}");
    }
    assert_eq!(desk.run("verify unicycle.yaml plan.json").status, 0);
}

#[test]
fn resampled_states_are_evenly_spaced_and_obey_the_model() {
    let desk = Desk::new();
    // Long steps between the plan's own samples would show up any mere interpolation.
    let run = desk.run(&format!(
        "plan yard.json --vehicle caravan --start 0,5,0 {QUICK} --dt 2 --csv - --rate 1000 -o plan.json"
    ));
    let (plan, rows) = (Plan::from_json(desk.read("plan.json")).unwrap(), table(run.text()));
    let (end, last) = (plan.trajectory.last().unwrap(), rows.last().unwrap());
    assert_eq!(last[..4], [end.t, end.x, end.y, end.heading]);
    assert_eq!(rows.len() - 1, (end.t * 1000.0).ceil() as usize);
    for (k, pair) in rows.windows(2).enumerate() {
        let (change, mean) = (|i: usize| pair[1][i] - pair[0][i], |i: usize| (pair[0][i] + pair[1][i]) / 2.0);
        assert_eq!(pair[0][0], k as f64 / 1000.0);
        let (speed, turn) = (mean(4), mean(4) * mean(5).tan() / 2.7);
        let towed = (speed * mean(8).sin() - 1.05 * turn * mean(8).cos()) / 3.9;
        let rates = [
            (1, speed * mean(3).cos()),
            (2, speed * mean(3).sin()),
            (3, turn),
            (4, pair[0][6]),
            (5, pair[0][7]),
            (8, turn - towed),
        ];
        // A step that spans one of the plan's samples also spans the error that a command is allowed.
        let spans_a_sample = plan.trajectory.iter().any(|state| pair[0][0] < state.t && state.t <= pair[1][0]);
        let allowed = if spans_a_sample { 1e-4 } else { 1e-7 };
        for (column, rate) in rates {
            assert!((change(column) - rate * change(0)).abs() < allowed, "column {column} at row {k}");
        }
    }
}

#[test]
fn the_drawing_shows_each_part_of_the_plan() {
    let desk = Desk::new();
    let run = desk.run(&format!("plan boat-ramp {QUICK} --svg still.svg --animated-svg moving.svg"));
    let (plan, text) = (Plan::from_json(run.text()).unwrap(), desk.read("still.svg"));
    let svg = Document::parse(&text).unwrap();
    let count = |class| of_class(&svg, class).len();
    assert_eq!((count("cusp"), count("forward") + count("reverse")), (plan.summary.cusps, plan.summary.cusps + 1));
    assert_eq!(count("join"), plan.joins.len());
    assert_eq!(count("deformation"), plan.joins.iter().map(|join| join.deformations.len()).sum::<usize>());
    assert_eq!((count("plot"), count("limit"), count("moving"), count("tight")), (5, 5, 0, 1));
    assert_eq!(of_class(&svg, "obstacles")[0].children().filter(Node::is_element).count(), 2);
    assert!(of_class(&svg, "swept")[0].children().any(|body| body.attribute("href") == Some("#body1")));

    let text = desk.read("moving.svg");
    let svg = Document::parse(&text).unwrap();
    let motions: Vec<Node> =
        of_class(&svg, "moving")[0].descendants().filter(|node| node.has_tag_name("animateTransform")).collect();
    assert_eq!(motions.len(), 6, "two bodies move and turn, and two wheels steer");
    for motion in motions {
        let items = |name| motion.attribute(name).unwrap().split(';').count();
        assert_eq!(items("values"), items("keyTimes"));
    }
}

fn words(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect::<String>().trim().into()
}

#[test]
fn the_drawing_and_the_summary_show_the_job() {
    let desk = Desk::new();
    let mut job = desk.run("examples yard-walkway").json();
    job.as_object_mut().unwrap().remove("goal");
    // The first is inside the office.
    job["goals"] = json!([{"x": 25, "y": 29, "heading": 0}, {"x": 56, "y": 22, "heading": 0, "approach": 4}]);
    job["via"] = json!([{"x": 15, "y": 10, "radius": 1}, {"x": 30, "y": 10, "heading": 0}]);
    desk.write("job.json", job.to_string());
    let run = desk.run(&format!("plan job.json {QUICK} --svg -"));
    assert!(run.stderr.starts_with("yard-walkway: goal 1, "), "{}", run.stderr);
    let svg = Document::parse(run.text()).unwrap();
    let labels = |class| of_class(&svg, class).into_iter().map(words).collect::<Vec<_>>();
    assert_eq!(labels("other-goal"), ["0"]);
    assert_eq!(labels("via"), ["0", "1"]);
    assert_eq!(labels("zone"), ["≤ 1.2 m/s", "≤ 1.2 m/s, cost ×4"]);
    let band = of_class(&svg, "approach")[0].attribute("d").unwrap()[1..].split([' ', ',']);
    let [from, _, to, _] = band.map(|number| number.parse().unwrap()).collect::<Vec<f64>>()[..] else { panic!() };
    assert!(((to - from).abs() - 4.0 * 852.0 / 64.0).abs() < 0.2, "the yard's 64 m are 852 pixels: {from} to {to}");

    let shaded = desk.run(&format!("plan muddy-field {QUICK} --svg -"));
    assert_eq!(of_class(&Document::parse(shaded.text()).unwrap(), "costs").len(), 1);
    assert!(shaded.text().contains("cost, up to ×4.6") && !shaded.stderr.contains("goal"));
}

#[test]
fn a_straight_drive_sweeps_a_rectangle_and_only_earlier_swept_paths_are_replaced() {
    let desk = Desk::new();
    let world = json!({"bounds": {"min": [500_000, 0], "max": [500_030, 9]}});
    desk.write("lane.json", json!({"name": "\"lane\"", "vehicle": "car", "world": world}).to_string());
    let plan = "plan lane.json --start 500005,4,0 --goal 500015,4,0 --time-limit 120 --geojson a.geojson --dxf a.dxf";
    for _ in 0..2 {
        desk.run(plan).text();
    }
    let features = serde_json::from_str::<Value>(&desk.read("a.geojson")).unwrap()["features"].take();
    let mut ring: Vec<[f64; 2]> = serde_json::from_value(features[0]["geometry"]["coordinates"][0][0].clone()).unwrap();
    assert_eq!(ring.pop(), Some(ring[0]));
    ring.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_eq!(ring, [[500_004.1, 3.1], [500_004.1, 4.9], [500_018.6, 3.1], [500_018.6, 4.9]]);
    assert_eq!(features[1]["properties"], json!({"kind": "track", "axle": "front", "scenario": "\"lane\""}));
    assert_eq!(features[1]["geometry"]["coordinates"], json!([[500_007.7, 4.0], [500_017.7, 4.0]]));
    for (name, other) in [("a.dxf", "  0\r\nSECTION\r\n"), ("a.geojson", r#"{"type":"FeatureCollection"}"#)] {
        desk.write(name, other);
        desk.run(plan).fails(2, &[name, "--force"]);
        assert_eq!(desk.read(name), other);
    }
}

#[test]
fn a_grid_and_a_plan_of_no_length_can_be_written() {
    let desk = Desk::new();
    let route = "--vehicle forklift --start 2,0,0 --goal 2,0,0 --time-limit 120";
    let run = desk.run(&format!("plan shed.yaml {route} --animated-svg - --csv still.csv --rate 10 --mcap still.mcap"));
    assert!(!run.text().contains("NaN") && !run.text().contains("inf"));
    let svg = Document::parse(run.text()).unwrap();
    assert_eq!(of_class(&svg, "grid")[0].attribute("d"), Some("M2 0V1H0V0zM6 0V4H5V0zM12 7V8H10V7z"));
    assert_eq!(table(&desk.read("still.csv")).len(), 1);
}

#[test]
fn a_name_stays_text() {
    let desk = Desk::new();
    desk.edit("named.json", "yard.json", "\"yard\"", r#""=1+1 </text><b>&amp; \u001b[2J\n\"é\"""#);
    let run = desk.run("plan named.json --svg - --no-plots --csv plan.csv");
    let svg = Document::parse(run.text()).unwrap();
    let title = svg.descendants().find(|node| node.has_tag_name("title")).unwrap();
    assert_eq!(title.text(), Some("=1+1 </text><b>&amp;  [2J \"é\""));
    assert!(!svg.descendants().any(|node| node.has_tag_name("b")) && of_class(&svg, "plot").is_empty());
    assert!(!desk.read("plan.csv").contains('='));
    assert!(!run.stderr.trim_end().contains(char::is_control));
}

#[test]
fn a_geographic_origin_gives_longitude_and_latitude() {
    let desk = Desk::new();
    desk.write("lane.json", r#"{"vehicle": "car", "world": {"bounds": {"min": [-9, -9], "max": [120, 9]}}}"#);
    let plan = |origin: &str| {
        desk.run(&format!("plan lane.json --start 0,0,0 --goal 100,0,0 {QUICK} --geojson - --geo-origin {origin}"))
    };
    // At 60° on WGS 84, a degree is 55,800 m along the parallel and 111,412 m along the meridian.
    for (origin, expected) in
        [("60,10", [10.0 + 102.7 / 55_800.0, 60.0]), ("-60,10,90deg", [10.0, 102.7 / 111_412.0 - 60.0])]
    {
        let front = plan(origin).json()["features"][1]["geometry"]["coordinates"].take();
        let [longitude, latitude] = *serde_json::from_value::<Vec<[f64; 2]>>(front).unwrap().last().unwrap();
        assert!((longitude - expected[0]).hypot(latitude - expected[1]) < 1e-7, "{longitude}, {latitude}");
    }
    plan("120,60").fails(2, &["--geo-origin", "latitude"]);
}
