//! `kinoweld calibrate`.

use serde_json::Value;

use super::{Desk, QUICK};
use crate::pilot::drive::{Drive, flaws, practice};

const HEADER: &str = "t,x,y,heading,speed,steer,hitch_angle_1,accel,steer_rate";

/// A flawed truck's drive, and a desk with the truck and the drive's table.
fn recorded() -> (Desk, Vec<[f64; 9]>) {
    let (desk, job) = (Desk::new(), practice("truck-dock"));
    let mut drive = Drive::new(&job, flaws(1.0));
    drive.arrive();
    let rows: Vec<[f64; 9]> = (drive.log.iter())
        .map(|(_, at, told)| {
            [at.t, at.x, at.y, at.heading, at.speed, at.steer, at.hitch_angles[0], told.accel, told.steer_rate]
        })
        .collect();
    desk.write("truck.json", job["vehicle"].to_string());
    desk.write("drive.csv", table(HEADER, &rows, |row| row.map(|value| value.to_string()).join(",")));
    (desk, rows)
}

fn table(header: &str, rows: &[[f64; 9]], line: impl Fn(&[f64; 9]) -> String) -> String {
    std::iter::once(header.into()).chain(rows.iter().map(line)).map(|line| line + "\r\n").collect()
}

fn estimates(vehicle: &Value) -> [f64; 3] {
    ["/delay", "/steer_gain", "/trailers/0/length"]
        .map(|name| vehicle["calibration"].pointer(name).unwrap()["value"].as_f64().unwrap())
}

#[test]
fn a_drive_gives_a_vehicle_that_other_commands_take() {
    let (desk, rows) = recorded();
    let run = desk.run("calibrate drive.csv --vehicle truck.json");
    let [delay, gain, length] = estimates(&run.json());
    let stated = run.json()["trailers"][0]["length"].as_f64().unwrap();
    assert!((delay - 0.2).abs() < 0.05 && (gain - 0.95).abs() < 0.01 && (length / stated - 1.06).abs() < 0.01);
    assert!(run.stderr.contains("steer_gain") && run.stderr.contains('±'), "{}", run.stderr);
    desk.write("learnt.json", &run.stdout);
    let report = desk.run(&format!("simulate truck-dock --vehicle learnt.json {QUICK} --pilot --drives 2")).json();
    assert_eq!(report["passed"], 1.0);

    let bare = table(&HEADER[..HEADER.find(",accel").unwrap()], &rows, |row| {
        row[..7].iter().map(f64::to_string).collect::<Vec<_>>().join(",")
    });
    let run = desk.pipe(bare.as_bytes(), "calibrate - --vehicle truck.json");
    assert!(run.json()["calibration"]["delay"].is_null() && run.stderr.contains("could not show: delay"));
}

#[test]
fn a_loggers_names_units_and_times_of_day_give_the_same_vehicle() {
    let (desk, rows) = recorded();
    let header = "\u{feff}Yard log\r\nTime;Easting (m);Northing (m);Yaw (deg);Speed [km/h];Steering angle (°);Hitch (deg);Accel cmd;Steer rate cmd (deg/s)";
    let line = |&[t, x, y, heading, speed, steer, hitch, accel, rate]: &[f64; 9]| {
        let [heading, steer, hitch, rate] = [heading, steer, hitch, rate].map(f64::to_degrees);
        let cells =
            [x + 5e5, y + 54e5, heading, 3.6 * speed, steer, hitch, accel, rate].map(|value| format!("{value:.6}"));
        let t = t + 1e-6;
        format!("14:{:02}:{:06.3};{}", (t / 60.0).floor(), t % 60.0, cells.join(";")).replace('.', ",")
    };
    desk.write("logger.csv", table(header, &rows, line));
    let [plain, logged] = ["drive", "logger"]
        .map(|name| estimates(&desk.run(&format!("calibrate {name}.csv --vehicle truck.json")).json()));
    assert!(plain.iter().zip(logged).all(|(plain, logged)| (plain - logged).abs() < 0.005), "{plain:?}, {logged:?}");
}

#[test]
fn bad_input_is_named_and_no_file_is_lost() {
    let (desk, _) = recorded();
    let refuses = |from: &str, to: &str, words: &[&str]| {
        desk.edit("bad.csv", "drive.csv", from, to);
        desk.run("calibrate bad.csv --vehicle truck.json").fails(2, words);
    };
    refuses("steer,", "wheel,", &["line 1", "no column `steer`"]);
    refuses("speed", "speed (knots)", &["unit", "unknown"]);
    refuses("\n0.1,", "\n0.1x,", &["line 4"]);
    refuses("\n0.1,", "\n0.01,", &["line 4", "time falls"]);
    refuses("x,y", "y,x", &["cannot have made the drive"]);
    desk.run("calibrate drive.csv --vehicle car").fails(2, &["trailer 1"]);
    desk.run("calibrate drive.csv --vehicle truck.json -o truck.json --force").fails(2, &["an input of this run"]);
    desk.run("calibrate drive.csv --vehicle truck.json -o yard.json").fails(2, &["--force"]);
}
