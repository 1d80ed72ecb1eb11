//! No run loses a file.

use super::Desk;

const FLAGS: [&str; 5] = ["--output", "--svg", "--animated-svg", "--csv", "--mcap"];

#[test]
fn an_input_is_never_replaced() {
    let desk = Desk::new();
    let (scenario, image) = (desk.read("yard.json"), desk.read("shed.pgm"));
    for flag in FLAGS {
        desk.run(&format!("plan yard.json {flag} ./yard.json --force")).fails(2, &["an input"]);
    }
    desk.run("convert yard.json -o yard.json --force").fails(2, &["an input"]);
    desk.run("plan yard.json --map shed.yaml --svg shed.pgm --force").fails(2, &["an input"]);
    assert_eq!((desk.read("yard.json"), desk.read("shed.pgm")), (scenario, image));
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_kept() {
    let desk = Desk::new();
    std::os::unix::fs::symlink("yard.json", desk.path("soft")).unwrap();
    std::fs::hard_link(desk.path("yard.json"), desk.path("hard")).unwrap();
    for link in ["soft", "hard"] {
        desk.run(&format!("plan yard.json -o {link} --force")).fails(2, &["an input"]);
    }
    desk.write("target.csv", "");
    std::os::unix::fs::symlink("target.csv", desk.path("latest.csv")).unwrap();
    desk.run("plan yard.json --csv latest.csv").text();
    assert!(desk.path("latest.csv").is_symlink() && desk.read("target.csv").starts_with("t,x,y"));
}

#[test]
fn only_an_earlier_output_is_replaced_unasked() {
    let desk = Desk::new();
    let lookalikes = [r#"{"name": "mine"}"#, "<svg/>", "<svg/>", "t,x,y\n0,1,2\n", "notes"];
    for (flag, mine) in FLAGS.into_iter().zip(lookalikes) {
        desk.write("out", mine);
        desk.run(&format!("plan yard.json {flag} out")).fails(2, &["--force"]);
        assert_eq!(desk.read("out"), mine);
        desk.run(&format!("plan yard.json {flag} out --force")).text();
        let first = std::fs::read(desk.path("out")).unwrap();
        desk.run(&format!("plan yard.json {flag} out --goal 20,5,0")).text();
        assert_ne!(std::fs::read(desk.path("out")).unwrap(), first);
    }
    desk.run("convert tpcap.csv -o case.json").text();
    desk.run("convert dynobench.yaml -o case.json").fails(2, &["--force"]);
}

#[test]
fn a_failed_run_leaves_earlier_outputs_and_no_litter() {
    let desk = Desk::new();
    desk.run("plan yard.json -o plan.json --svg plan.svg").text();
    let state = || (desk.read("plan.json"), desk.read("plan.svg"), desk.path("").read_dir().unwrap().count());
    let before = state();
    let again = |flags: &str| desk.run(&format!("plan yard.json -o plan.json --svg plan.svg --seed 5 {flags}"));
    again("--goal 8,-3,0").fails(1, &["goal_in_collision"]);
    again("--csv nowhere/plan.csv").fails(2, &["folder does not exist"]);
    again("--csv .").fails(2, &["a folder"]);
    again("--csv new.csv --mcap ./new.csv").fails(2, &["two outputs"]);
    again("--csv new.csv --rate 100000").fails(2, &["--rate", "limit"]);
    if cfg!(target_os = "linux") {
        again("--csv /dev/full").fails(2, &["cannot write /dev/full"]);
    }
    assert!(state() == before);
}
