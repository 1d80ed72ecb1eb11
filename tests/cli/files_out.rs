//! Tables and drawings. `tests/files_mcap.sh` reads the MCAP back with ROS 2 decoders.

use kinoweld::Plan;
use roxmltree::{Document, Node};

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

#[test]
fn a_grid_and_a_plan_of_no_length_can_be_written() {
    let desk = Desk::new();
    let route = "--vehicle forklift --start 2,0,0 --goal 2,0,0 --time-limit 120";
    let run = desk.run(&format!("plan shed.yaml {route} --animated-svg - --csv still.csv --rate 10 --mcap still.mcap"));
    assert!(!run.text().contains("NaN") && !run.text().contains("inf"));
    let svg = Document::parse(run.text()).unwrap();
    assert_eq!(of_class(&svg, "grid")[0].attribute("d"), Some("M0 0h2v1h-2zM5 0h1v4h-1zM10 7h2v1h-2z"));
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
