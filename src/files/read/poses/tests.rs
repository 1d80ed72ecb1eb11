use crate::error::Result;
use crate::files::read::Source;
use crate::scenario::Waypoint;
use crate::trajectory::{State, Trajectory};

/// A lane change, and then a little way back.
const POSES: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [4.5, 0.5, 0.25], [9.0, 1.5, 0.125], [7.5, 1.25, 0.125]];

fn read(file: impl AsRef<[u8]>) -> Result<Vec<Waypoint>> {
    Source { bytes: file.as_ref(), file_name: "", neighbour: &|_| unreachable!(), warn: &drop }.previous()
}

fn rows(above: &str, row: impl Fn(f64, f64, f64) -> String) -> String {
    above.to_owned() + &POSES.map(|[x, y, heading]| row(x, y, heading) + "\n").concat()
}

#[test]
fn a_path_is_the_same_however_it_was_saved() {
    let plain = |x, y, h| format!("{x},{y},{h}");
    let objects = POSES.map(|[x, y, heading]| serde_json::json!({"x": x, "y": y, "heading": heading}));
    let files = [
        rows("", plain),
        rows("Path to the dock\n\n", plain),
        rows("X, Y, Theta\n", plain) + "# the end\n\n,,\n",
        rows("sep=,\n\"x (m)\",y [m],yaw_rad\n", plain),
        rows("x (m),y (m),Yaw (°)\n", |x, y, h| plain(x, y, h.to_degrees())),
        rows("# x, y, yaw\n", |x, y, h| format!(" {x:e}   {y:e} {h:e}")),
        rows("", |x, y, h| format!(";{x};{y};{h};").replace('.', ",")),
        rows("", |x, y, h| format!("{x} {y} {h}").replace('.', ",")),
        rows("x,y,heading\n", |x, y, h| format!("\"{x}\",\"{y}\",\"{h}\"").replace('.', ",")),
        rows(",note,yaw,yaw_rate,y,x,t,speed,steer\n", |x, y, h| format!("7,\"left, then on\",{h},9,{y},{x},1,,1")),
        rows("x\ty\tθ\n", |x, y, h| format!("{x}\t{y}\t{h}\r")),
        serde_json::to_string(&POSES).unwrap(),
        serde_json::to_string(&objects).unwrap(),
        serde_json::json!({"trajectory": objects, "commands": []}).to_string(),
    ];
    for file in files {
        let utf16: Vec<u8> = format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for read in [read(&file), read(utf16)] {
            let poses = read.unwrap_or_else(|error| panic!("{error} in {file}"));
            assert_eq!(poses, POSES.map(|[x, y, heading]| Waypoint::new(x, y, heading)), "{file}");
        }
    }
}

#[test]
fn our_own_table_gives_whole_states() {
    for (steer, turn_rate) in [(5e-9, None), (0.0, Some(0.3))] {
        let state = |t: f64| State {
            t,
            x: 1.1,
            y: 2.2,
            heading: 7.3,
            speed: -0.4,
            steer,
            turn_rate,
            hitch_angles: vec![0.6, t],
        };
        let states = vec![state(0.0), state(0.1)];
        let table = crate::files::csv::write(&Trajectory { states: states.clone(), commands: Vec::new() }).unwrap();
        assert_eq!(read(table).unwrap(), states.into_iter().map(Waypoint::from).collect::<Vec<_>>());
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_place() {
    let cases = [
        ("0,0,0,0\n", "line 1 has 4 cells"),
        ("t,x,y\n0,0,0\n", "line 1, `t,x,y`, is no pose"),
        ("x,y,yaw\n", "no pose below the header in line 1"),
        ("x,y,yaw\n0,0,0\n1,,0\n", "line 3, cell 2 is empty"),
        ("x,y,yaw\n0,0,0\n1,0\n", "line 3, cell 3 is empty"),
        ("x,y,yaw\n0,0,0\n1,NaN,0\n", "`NaN` in line 3, cell 2 is not a number"),
        ("x,y,yaw\n1,5,2,0\n", "`0` in line 2, cell 4 is beyond the table's last column"),
        ("x;y;yaw\n1.234;0;0,5\n", "one may separate thousands"),
        ("x_mm,y_mm,yaw\n0,0,0\n", "`x_mm` in line 1, cell 1 is not in metres"),
        ("x,y,yaw,x\n0,0,0,1\n", "two columns"),
        ("0,0,90\n0,1,90\n0,2,90\n", "`90` in line 1, cell 3 seems to be in degrees"),
        ("[[0, 0, 0, 0]]", "at /0"),
        (r#"[{"x": 0, "y": 0, "heading": 0}, {"x": 1, "y": 0}]"#, "at /1/heading"),
        (r#"{"commands": []}"#, "at /trajectory"),
    ];
    for (file, words) in cases {
        let error = read(file).unwrap_err().to_string();
        assert!(error.contains(words), "{file}: {error}");
    }
    assert!(read("0,0,7.85\n0,1,7.85\n").is_ok(), "a heading may have run on past a full turn");
}
