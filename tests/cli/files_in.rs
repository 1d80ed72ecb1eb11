//! Scenarios, TPCAP cases and Dynobench problems, as people save them.

use serde_json::json;

use super::{Desk, QUICK};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_line_ends_and_extensions_make_no_difference() {
    let desk = Desk::new();
    let map = "--vehicle forklift --start 0,0,0 --goal 1,0,0";
    for (name, flags) in
        [("yard.json", ""), ("yard.yaml", ""), ("tpcap.csv", ""), ("dynobench.yaml", ""), ("shed.yaml", map)]
    {
        let (text, clean) = (desk.read(name), desk.run(&format!("convert {name} {flags}")).json());
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let forms = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            marked.into(),
            text.replace('\n', "\r").into(),
            format!("```\n{text}```\n").into(),
        ];
        let (stem, extension) = name.split_once('.').unwrap();
        let saved = format!("{stem}.{}", extension.to_uppercase());
        for (i, form) in forms.iter().enumerate() {
            desk.write(&saved, form);
            assert_eq!(desk.run(&format!("convert {saved} {flags}")).json(), clean, "{name}, form {i}");
        }
    }
}

#[test]
fn yaml_and_commented_json_mean_the_same_as_json() {
    let desk = Desk::new();
    let clean = desk.run("convert yard.json").json();
    assert_eq!(desk.run("convert yard.yaml").json(), clean);
    desk.write(
        "pasted.yaml",
        desk.read("yard.yaml").replace("\n  ", "\n\u{a0}\u{a0}").replace("name: ", "name:\u{a0}"),
    );
    assert_eq!(desk.run("convert pasted.yaml").json(), clean);
    desk.edit("loose.json", "yard.json", "\"radius\": 1.25}", "\"radius\": /* é\n */ 1.25,}, // the last,");
    assert_eq!(desk.run("convert loose.json").json(), clean);
    desk.edit("slashes.json", "loose.json", "\"yard\"", r#""a // b /* c */ ,]""#);
    assert_eq!(desk.run("convert slashes.json").json()["name"], "a // b /* c */ ,]");
}

#[test]
fn a_closed_ring_gives_the_same_plan() {
    let desk = Desk::new();
    desk.edit("closed.json", "yard.json", "[9, 1.5]]", "[9, 1.5], [7, -4]]");
    assert_eq!(desk.run("plan closed.json").json()["trajectory"], desk.run("plan yard.json").json()["trajectory"]);
}

#[test]
fn a_doubtful_file_is_refused_with_the_cause_and_the_line() {
    let desk = Desk::new();
    let cases = [
        ("yard.json", "[7, -4]", "[7 -4]", ["/world/obstacles/0/points/0", "line 11"]),
        ("yard.json", "[7, -4]", "[7,5, -4]", ["too many items", "line 11"]),
        ("yard.json", "[7, -4]", "[,]", ["/world/obstacles/0/points/0", "line 11"]),
        ("yard.json", "\"x\": -3,", "\"x\": -3, // or\n \"x\": 4,", ["duplicate field `x`", "line 18"]),
        ("yard.json", "\"yard\"", "“yard”", ["curly", "line 2"]),
        ("yard.json", "2.5", "NaN", ["NaN", "line 4"]),
        ("yard.yaml", "  x: -3", "  x: -3\n  x: 4", ["duplicate", "line 16"]),
        ("yard.yaml", "wheelbase: 2.5", "wheelbase: 2,5", ["/vehicle/wheelbase", "\"2,5\""]),
        ("yard.yaml", "start:", "---\nstart:", ["document", "line 1"]),
        ("tpcap.csv", "1.25,", ",", ["cell 2 is empty", "line 1"]),
        ("tpcap.csv", "-2.5", "#N/A", ["`#N/A`", "line 1, cell 1"]),
        ("tpcap.csv", "-2.5", "-2,5", ["number of obstacles", "line 1, cell 7"]),
        ("tpcap.csv", ",2,-7.5", "", ["needs 23 numbers, but it has 21", "line 1"]),
        ("tpcap.csv", "\n", "\n1,2,3\n", ["one row or one column", "line 2"]),
        ("dynobench.yaml", "obstacles:", "obstacle:", ["/environment/obstacle", "`obstacles`"]),
        ("dynobench.yaml", "0.25, 0.125]", "0.25]", ["/robots/0/start", "4 numbers"]),
        ("dynobench.yaml", "car1_v0", "quad3d_v0", ["/robots/0/type", "`car1_v0`"]),
    ];
    for (original, from, to, words) in cases {
        let name = format!("bad-{original}");
        desk.edit(&name, original, from, to);
        desk.run(&format!("plan {name}")).fails(2, &[&name, words[0], words[1]]);
    }
    desk.write("latin.json", b"{\n\"name\": \"H\xf6fe\"}");
    desk.run("plan latin.json").fails(2, &["line 2", "UTF-8"]);
    desk.write("mixed.csv", desk.read("tpcap.csv").replace(',', ";").replacen("1.25", "1,250", 1));
    desk.run("plan mixed.csv").fails(2, &["`1,250` in line 1, cell 2", "thousands"]);
    desk.run("plan shed.pgm").fails(2, &["an image", "YAML"]);
    desk.run("plan -").fails(2, &["standard input", "empty"]);
}

#[test]
fn a_tpcap_case_is_read_from_a_row_or_a_column() {
    let desk = Desk::new();
    let clean = desk.run("convert tpcap.csv").json();
    assert_eq!(clean["world"]["bounds"], json!({"min": [-10.5, -11.5], "max": [20.0, 9.25]}));
    assert_eq!(clean["world"]["obstacles"][0]["points"], json!([[4.0, 5.0], [7.5, 5.0], [6.0, 7.25]]));
    assert_eq!(clean["world"]["obstacles"][1]["points"][3], json!([2.0, -7.5]));
    assert_eq!((&clean["start"]["heading"], &clean["goal"]["y"]), (&json!(0.125), &json!(-3.5)));
    let row = desk.read("tpcap.csv");
    let cells: Vec<&str> = row.trim().split(',').collect();
    let with_commas = |separator: &str| cells.join("|").replace('.', ",").replace('|', separator);
    let forms = [
        with_commas(";"),
        with_commas("\t"),
        with_commas("\r\n"),
        format!("\"{}\"", with_commas("\",\"")),
        format!("\"{}\"", with_commas("\"\n\"")),
        format!("sep=;\nCase 1;;\n\n;{};;\n;;\n", with_commas(";")),
        format!("value\n{}", cells.join(",\n")),
        cells.join("\n"),
        cells.join("  "),
        cells.join(", "),
        cells.join(" , "),
    ];
    for form in forms {
        desk.write("tpcap.csv", &form);
        assert_eq!(desk.run("convert tpcap.csv").json(), clean, "{form}");
    }
}

#[test]
fn a_dynobench_problem_takes_its_model_from_beside_it() {
    let desk = Desk::new();
    let scenario = desk.run("convert dynobench.yaml").json();
    assert_eq!(scenario["start"]["hitch_angles"], json!([0.125]));
    assert_eq!(scenario["vehicle"]["trailers"][0]["body"], json!({"front": 0.15, "rear": 0.15, "width": 0.25}));
    assert_eq!(scenario["world"]["obstacles"][1], json!({"type": "circle", "center": [2.5, 2.5], "radius": 0.2}));

    desk.write("envs/car/crate.yaml", desk.read("dynobench.yaml"));
    desk.write("models/car1_v0.yaml", "dynamics: car_with_trailers\nl: 0.3\nmin_vel: -0.2\n");
    let vehicle = &desk.run("convert envs/car/crate.yaml").json()["vehicle"];
    assert_eq!((&vehicle["wheelbase"], &vehicle["limits"]["reverse_speed"]), (&json!(0.3), &json!(0.2)));
    assert_eq!(&desk.run("convert dynobench.yaml --vehicle models/car1_v0.yaml").json()["vehicle"], vehicle);
    desk.write("models/car1_v0.yaml", "dynamics: unicycle1\n");
    desk.run("convert envs/car/crate.yaml").fails(2, &["car_with_trailers"]);
}

#[test]
fn a_dynobench_unicycle_is_a_differential_drive() {
    let desk = Desk::new();
    let scenario = desk.run("convert unicycle.yaml").json();
    let limits = json!({"speed": 0.5, "reverse_speed": 0.5, "accel": 0.25, "turn_rate": 0.5, "turn_accel": 0.25});
    assert_eq!((&scenario["vehicle"]["limits"], &scenario["start"]["turn_rate"]), (&limits, &json!(0.125)));
    desk.write("envs/crate.yaml", desk.read("unicycle.yaml"));
    desk.write("models/unicycle2_v0.yaml", "dynamics: unicycle2\nmax_acc_abs: 2\n");
    assert_eq!(desk.run("convert envs/crate.yaml").json()["vehicle"]["limits"]["accel"], 2.0);
    desk.edit("short.yaml", "unicycle.yaml", "0, 0.125]", "0]");
    desk.run("convert short.yaml").fails(2, &["/robots/0/start", "5 numbers"]);
}

#[test]
fn a_dynobench_model_is_found_from_any_depth_or_given() {
    let desk = Desk::new();
    let wheelbase = |arguments: &str| desk.run(&format!("convert {arguments}")).json()["vehicle"]["wheelbase"].take();
    desk.write("bench/models/car1_v0.yaml", "dynamics: car_with_trailers\nl: 0.3\n");
    for folder in ["envs", "envs/car/hard", "envs/car/hard/new"] {
        desk.write(&format!("bench/{folder}/crate.yaml"), desk.read("dynobench.yaml"));
        assert_eq!(wheelbase(&format!("bench/{folder}/crate.yaml")), 0.3, "{folder}");
    }
    desk.edit("custom.yaml", "dynobench.yaml", "car1_v0", "tug_v2");
    desk.run("convert custom.yaml").fails(2, &["models/tug_v2.yaml", "--vehicle"]);
    assert_eq!(wheelbase("custom.yaml --vehicle bench/models/car1_v0.yaml"), 0.3);
}

#[test]
fn yaml_past_its_limit_is_refused_unread() {
    let desk = Desk::new();
    let yard = desk.read("yard.yaml");
    let padded = format!("{yard}#{}\n", "-".repeat((2 << 20) - yard.len() - 2));
    desk.write("long.yaml", &padded);
    assert_eq!(desk.run("convert long.yaml").json(), desk.run("convert yard.yaml").json());
    // A parser would report this bracket instead.
    desk.write("long.yaml", format!("]{padded}"));
    desk.run("convert long.yaml").fails(2, &["too_large", "limit of 2 MiB", "JSON"]);
}

#[test]
fn a_plan_from_a_raw_file_is_admissible_for_the_converted_one() {
    let desk = Desk::new();
    for source in ["tpcap.csv", "dynobench.yaml", "--map shed.yaml --vehicle forklift --start -4,-2,0 --goal 3,-2,0"] {
        desk.run(&format!("convert {source} {QUICK} -o converted.json --force")).text();
        desk.run(&format!("plan {source} {QUICK} -o plan.json")).text();
        assert_eq!(desk.run("verify converted.json plan.json").json()["admissible"], true);
        assert_eq!(desk.run(&format!("verify {source} plan.json {QUICK}")).json()["admissible"], true);
    }
}

#[test]
fn previous_is_read_from_a_plan_or_its_table_and_never_overwritten() {
    let desk = Desk::new();
    desk.run(&format!("plan yard.json {QUICK} -o first.json --csv first.csv")).text();
    let mut hinted: serde_json::Value = serde_json::from_str(&desk.read("yard.json")).unwrap();
    hinted["previous"] =
        serde_json::from_str::<serde_json::Value>(&desk.read("first.json")).unwrap()["trajectory"].take();
    desk.write("hinted.json", hinted.to_string());
    let plan = |arguments: &str| desk.run(&format!("plan {arguments} {QUICK} --seed 5")).json()["trajectory"].take();
    let expected = plan("hinted.json");
    assert!(expected != plan("yard.json"));
    assert!(expected == plan("yard.json --previous first.json") && expected == plan("yard.json --previous first.csv"));

    desk.write("path.csv", "x,y,yaw\n0,0,0\n1,one,0\n");
    desk.run("plan yard.json --previous path.csv").fails(2, &["path.csv", "`one` in line 3, cell 2"]);
    desk.run("plan yard.json --previous first.json -o first.json --force").fails(2, &["first.json"]);
}

#[test]
fn a_row_of_units_is_read_and_a_failed_formula_is_no_comment() {
    let desk = Desk::new();
    let previous = |table: &str| {
        desk.write("path.csv", table);
        desk.run("convert yard.json --previous path.csv")
    };
    let poses = previous("x,y,yaw\n[m],[m],[deg]\n0,0,90\n# NOTE! two poses\n0,1,90\n").json()["previous"].take();
    assert_eq!(poses[1], serde_json::json!({"x": 0.0, "y": 1.0, "heading": std::f64::consts::FRAC_PI_2}));
    previous("x,y,yaw\nft,ft,rad\n0,0,0\n1,0,0\n").fails(2, &["path.csv"]);
    desk.write("summed.csv", "id,t,x,y\n1,0,0,0\n1,1,2,0\nTotal,1,2,0\n");
    desk.run("convert yard.json --tracks summed.csv").fails(2, &["`Total` in line 4", "totals"]);
    for error in ["#DIV/0!", "#N/A", "#WERT!"] {
        previous(&format!("x,y,yaw\n0,0,0\n{error},0,0\n2,0,0\n")).fails(2, &[error, "line 3"]);
        desk.write("people.csv", format!("id,t,x,y\n1,0,0,0\n{error},1,0,0\n"));
        desk.run("convert yard.json --tracks people.csv").fails(2, &[error, "line 3"]);
    }
}
