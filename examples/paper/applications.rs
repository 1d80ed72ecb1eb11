//! Trailers, obstacles, a doorway and a gap.

use std::f64::consts::TAU;

use kinoweld::adjust::{self, GapFillRequest, RepairRequest, Sample};
use serde_json::{Value, json};

use crate::Outcome;
use crate::corrections::{corrected, driven, mark, report};
use crate::drive::Vehicle::{self, Car, Unicycle};
use crate::drive::{HITCH, TRAILER, leg};
use crate::figure::{COLOURS, Figure, GIVEN, GREY, Point, from_above};

fn draw_rig(figure: &mut Figure, at: &Sample, colour: &str) {
    let (mut axle, mut heading) = ([at.x, at.y], at.heading);
    figure.body(axle, heading, [3.6, 0.9, 1.8], colour);
    for angle in at.hitch_angles.iter().flatten() {
        let behind = |[x, y]: Point, by: f64, heading: f64| [x - by * heading.cos(), y - by * heading.sin()];
        (axle, heading) = (behind(behind(axle, HITCH, heading), TRAILER, heading - angle), heading - angle);
        figure.body(axle, heading, [2.2, 0.8, 1.7], colour);
    }
}

/// The path ends in a straight, and so does its image: the trailers line up by themselves.
pub fn trailers() -> Outcome {
    let given =
        driven(Car(2), &[(3.0, 0.0), (3.0, -0.25), (3.0, -0.25), (4.0, 0.25), (3.0, 0.25), (3.0, 0.0), (9.0, 0.0)]);
    let end = &given[given.len() - 1];
    let next =
        json!({"x": end.x + 3.5 * end.heading.sin(), "y": end.y - 3.5 * end.heading.cos(), "heading": end.heading});
    let answer = corrected(Car(2), &given, next, "three_shears")?;
    let mut figure = Figure::default();
    for (samples, colour, label) in
        [(&given, GIVEN, "to the slot that is taken"), (&answer.trajectory, COLOURS[0], "to the next")]
    {
        let parked = &samples[samples.len() - 1];
        println!("  hitch angles {label}: {:.4?} rad", parked.hitch_angles.as_deref().unwrap_or_default());
        figure.body([parked.x, parked.y], parked.heading, [4.5, 8.5, 3.5], GREY);
        draw_rig(&mut figure, parked, colour);
        figure.path(from_above(samples), colour, label);
    }
    draw_rig(&mut figure, &given[0], GREY);
    mark(&mut figure, &answer);
    Ok(figure)
}

fn repaired(vehicle: Vehicle, given: &[Sample], solids: &[(Vec<Point>, &str)], via: Value) -> Outcome {
    let obstacles: Vec<Value> = solids.iter().map(|(points, _)| json!({"type": "polygon", "points": points})).collect();
    let world = json!({"obstacles": obstacles, "clearance": 0.2});
    let request = json!({"vehicle": vehicle.json(), "trajectory": given, "world": world, "via": via});
    let answer = adjust::repair(&RepairRequest::from_json(request.to_string())?).inspect(report)?;
    let mut figure = Figure::default();
    solids.iter().for_each(|(points, colour)| figure.solid(points.clone(), colour));
    figure.path(from_above(given), GIVEN, "given");
    figure.path(from_above(&answer.trajectory), COLOURS[0], "repaired");
    mark(&mut figure, &answer);
    Ok(figure)
}

pub fn obstacle() -> Outcome {
    let given = driven(Unicycle, &[(3.0, 0.0), (4.0, 0.12), (7.0, -0.12), (6.0, 0.08), (3.0, 0.0)]);
    let disc = |at: &Sample, aside: f64, radius: f64| -> Vec<Point> {
        let angles = (0..20).map(|corner| TAU * f64::from(corner) / 20.0);
        angles.map(|angle| [at.x + radius * angle.cos(), at.y + aside + radius * angle.sin()]).collect()
    };
    let solids = [
        (disc(&given[90], 4.0, 2.0), GREY),
        (disc(&given[420], -4.0, 2.0), GREY),
        (disc(&given[250], -0.4, 1.8), COLOURS[3]),
    ];
    let mut figure = repaired(Unicycle, &given, &solids, json!([]))?;
    figure.label(COLOURS[3], "unforeseen");
    Ok(figure)
}

pub fn doorway() -> Outcome {
    let given = driven(Car(0), &[(3.0, 0.1), (4.0, 0.1), (4.0, -0.12), (6.0, -0.12), (4.0, 0.1), (3.0, 0.0)]);
    let (x, y) = (given[270].x, given[270].y + 2.5);
    let wall = |near: f64, far: f64| {
        (vec![[x - 0.4, y + near], [x + 0.4, y + near], [x + 0.4, y + far], [x - 0.4, y + far]], GREY)
    };
    repaired(Car(0), &given, &[wall(1.8, 4.5), wall(-1.8, -10.0)], json!([{"x": x, "y": y, "heading": 0}]))
}

pub fn gap() -> Outcome {
    let first = Car(0).drive(Car(0).start(0.0), &[leg(4.0, 2.5, 0.25), leg(3.0, 2.5, 0.1), leg(4.0, 2.5, -0.25)], 0.05);
    let (mut onward, end) = (Car(0).start(1.5), &first[first.len() - 1]);
    (onward.x, onward.y, onward.heading, onward.steer) = (end.x + 8.0, end.y + 1.0, 0.1, Some(-0.2));
    let second = Car(0).drive(onward, &[leg(4.0, 1.5, -0.3), leg(5.0, 0.0, 0.0)], 0.05);
    let request = json!({"vehicle": Car(0).json(), "first": first, "second": second});
    let answer = adjust::gap_fill(&GapFillRequest::from_json(request.to_string())?).inspect(report)?;
    println!("  {:.2?}\n  {:.2?}", answer.joins[0].gap, answer.joins[0].blend);
    let mut figure = Figure::default();
    figure.path(from_above(&first), GIVEN, "first");
    figure.path(from_above(&answer.trajectory), COLOURS[2], "first and both stubs, deformed");
    figure.path(from_above(&second), COLOURS[3], "second");
    mark(&mut figure, &answer);
    Ok(figure)
}
