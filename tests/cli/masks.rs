//! Nav2's filter masks, and its maps as cost maps.

use kinoweld::Plan;
use serde_json::{Value, json};

use super::{Desk, QUICK, Run};

const ROUTE: &str = "open.json --start 2,5,0 --goal 27,5,0";

/// Has `open.json`, an empty yard for a car of 3 m/s, and `mask.yaml`, of these greys, top row first.
fn desk<const WIDTH: usize>(rows: &[[u8; WIDTH]], resolution: f64, mode: &str) -> Desk {
    let desk = Desk::new();
    desk.write("open.json", r#"{"vehicle": "car", "world": {"bounds": {"min": [0, 0], "max": [40, 20]}}}"#);
    desk.write("mask.pgm", [format!("P5 {WIDTH} {} 255\n", rows.len()).as_bytes(), &rows.concat()].concat());
    let rest = "origin: [10, 0, 0]\nnegate: 0\noccupied_thresh: 1.0\nfree_thresh: 0.0";
    desk.write("mask.yaml", format!("image: mask.pgm\nresolution: {resolution}\nmode: {mode}\n{rest}"));
    desk
}

fn convert(desk: &Desk, flags: &str) -> Run {
    desk.run(&format!("convert {ROUTE} {flags}"))
}

fn rectangle([left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Value {
    json!([[right, bottom], [right, top], [left, top], [left, bottom]])
}

#[test]
fn a_speed_mask_gives_percentages_of_the_top_speed_and_the_plan_keeps_them() {
    // 40 % and 80 % grey.
    let desk = desk(&[[255, 51], [153, 255], [153, 255]], 5.0, "scale");
    let run = convert(&desk, "--speed-mask mask.yaml");
    let zones = json!([
        {"points": rectangle([10.0, 0.0], [15.0, 10.0]), "speed": 1.8},
        {"points": rectangle([15.0, 10.0], [20.0, 15.0]), "speed": 0.6},
    ]);
    assert_eq!((&run.json()["world"]["zones"], run.stderr.as_str()), (&zones, ""));
    let plan = Plan::from_json(desk.run(&format!("plan {ROUTE} --time-limit 120 --speed-mask mask.yaml")).text());
    let states = plan.unwrap().trajectory;
    let inside = states.iter().filter(|state| (10.0..15.0).contains(&state.x) && state.y < 10.0);
    assert!((inside.map(|state| state.speed).fold(0.0, f64::max) - 1.8).abs() < 0.01);
    assert!(states.iter().any(|state| state.speed > 2.5));
}

#[test]
fn a_limit_of_zero_or_out_of_range_is_none_and_is_warned_of() {
    let desk = desk(&[[0, 10, 50, 100, 200]], 1.0, "raw");
    for (flags, speeds, void) in [
        ("", vec![2.7, 1.5], "unknown cells have no limit"),
        ("--speed-base 0 --speed-multiplier 2", vec![0.6, 3.0], "no limit on 1 cell"),
        ("--speed-base=-1 --speed-multiplier 0.05 --speed-absolute", vec![1.5, 4.0], "no limit on 1 cell"),
        ("--speed-base 0 --speed-multiplier 0.01 --speed-absolute", vec![0.1, 0.5, 1.0], "held before (1 cell)"),
    ] {
        let run = convert(&desk, &format!("--speed-mask mask.yaml {flags}"));
        let zones = run.json()["world"]["zones"].take();
        assert!(zones.as_array().unwrap().iter().map(|zone| zone["speed"].as_f64().unwrap()).eq(speeds), "{zones}");
        assert!(run.stderr.starts_with("warning: mask.yaml: ") && run.stderr.contains(void), "{}", run.stderr);
    }
}

#[test]
fn black_walls_in_a_speed_mask_are_no_mistake_but_a_yaw_is_doubted() {
    let desk = desk(&[[0, 153, 255]], 1.0, "scale");
    assert_eq!(convert(&desk, "--speed-mask mask.yaml").stderr, "");
    desk.edit("turned.yaml", "mask.yaml", "[10, 0, 0]", "[10, 0, 0.5]");
    for flag in ["--speed-mask", "--keepout-mask"] {
        assert!(convert(&desk, &format!("{flag} turned.yaml")).stderr.contains("0.5, which Nav2 ignores"));
    }
    desk.edit("flat.yaml", "mask.yaml", "scale", "trinary");
    assert!(convert(&desk, "--speed-mask flat.yaml").stderr.contains("`mode`"));
}

#[test]
fn a_keepout_mask_forbids_its_black_and_charges_for_its_grey() {
    let desk = desk(&[[255, 153], [0, 255], [0, 255]], 4.0, "scale");
    let world = convert(&desk, "--keepout-mask mask.yaml --keepout-weight 5").json()["world"].take();
    assert_eq!(world["obstacles"], json!([{"type": "polygon", "points": rectangle([10.0, 0.0], [14.0, 8.0])}]));
    assert_eq!(world["zones"], json!([{"points": rectangle([14.0, 8.0], [18.0, 12.0]), "cost": 3.0}]));
    desk.run(&format!("plan {ROUTE} {QUICK} -o straight.json")).text();
    let verdict = desk.run("verify open.json straight.json --start 2,5,0 --goal 27,5,0 --keepout-mask mask.yaml");
    assert_eq!(verdict.status, 1, "{}", verdict.stderr);
    desk.run(&format!("plan {ROUTE} --keepout-mask mask.yaml -o mask.pgm --force")).fails(2, &["an input"]);
}

#[test]
fn a_mask_with_too_much_detail_is_coarsened_to_the_safe_side() {
    let speckled: Vec<[u8; 100]> =
        (0..100).map(|row| std::array::from_fn(|column| [0, 20, 60, 0][row % 2 * 2 + column % 2])).collect();
    let run = convert(&desk(&speckled, 0.1, "raw"), "--speed-mask mask.yaml");
    assert_eq!(run.json()["world"]["zones"], json!([{"points": rectangle([10.0, 0.0], [20.0, 10.0]), "speed": 1.2}]));
    assert!(run.stderr.contains("each square of 20.0 cm"), "{}", run.stderr);
}

#[test]
fn a_cost_map_keeps_its_levels_and_its_unknown_cells() {
    for (mode, greys, data) in
        [("scale", [255, 153, 51, 0], [0, 40, 80, 100]), ("raw", [0, 7, 100, 255], [0, 7, 100, -1])]
    {
        let desk = desk(&[[greys[0]; 4], greys], 1.0, mode);
        for source in ["--map mask.yaml", "mask.yaml"] {
            let run = desk.run(&format!("convert {source} --vehicle car --start 0,0,0 --goal 1,0,0 --cost-weight 3"));
            let grid = run.json()["world"]["grid"].take();
            assert_eq!(grid["data"], json!([data, [0; 4]].concat()));
            assert_eq!((&grid["cost_weight"], &grid["occupied_thresh"]), (&json!(3.0), &json!(1.0)));
        }
    }
}

#[test]
fn a_wrong_flag_or_mask_is_named() {
    let desk = desk(&[[0]], 1.0, "trinary");
    for (flags, words) in [
        ("--map mask.yaml --cost-weight 2", ["/mode", "`scale` or `raw`"]),
        ("--cost-weight 2", ["--cost-weight", "no grid"]),
        ("--keepout-mask mask.yaml --keepout-weight -1", ["--keepout-weight", "out of range"]),
        ("--speed-mask mask.yaml --speed-base nan", ["--speed-base", "NaN"]),
        ("--speed-mask mask.yaml --speed-absolute", ["--speed-base", "--speed-multiplier"]),
        ("--speed-base 50", ["required", "--speed-mask"]),
        ("--speed-mask mask.pgm", ["mask.pgm", "YAML"]),
        ("--keepout-mask open.json", ["open.json", "required"]),
    ] {
        convert(&desk, flags).fails(2, &words);
    }
}

#[test]
fn a_keepout_mask_may_be_read_as_zones_that_a_measured_start_leaves() {
    let desk = desk(&[[255, 153], [0, 255], [0, 255]], 4.0, "scale");
    let world = convert(&desk, "--keepout-mask mask.yaml --keepout-zones").json()["world"].take();
    assert_eq!(world["zones"][0], json!({"points": rectangle([10.0, 0.0], [14.0, 8.0]), "keep_out": true}));
    let over = format!("plan open.json --start 11,8.8,0 --goal 27,12,0 {QUICK} --keepout-mask mask.yaml --recover");
    desk.run(&over).fails(1, &["start_in_collision"]);
    desk.run(&format!("{over} --keepout-zones")).text();
}
