//! The corrections of a final position and heading.

use kinoweld::adjust::{self, Adjusted, AppliedMap, CorrectRequest, Sample};
use serde_json::{Value, json};

use crate::Outcome;
use crate::drive::Vehicle::{self, Car, Underwater, Unicycle};
use crate::drive::{Leg, leg};
use crate::figure::{COLOURS, Figure, GIVEN, GREY, Point, from_above};

/// From rest to rest at 2 m/s, through legs of a duration and a final steering angle each.
pub fn driven(vehicle: Vehicle, legs: &[(f64, f64)]) -> Vec<Sample> {
    let legs = legs.iter().map(|&(duration, turn)| leg(duration, 2.0, turn)).chain([leg(3.0, 0.0, 0.0)]);
    vehicle.drive(vehicle.start(0.0), &legs.collect::<Vec<_>>(), 0.05)
}

pub fn report(answer: &Adjusted) {
    let maps = answer.deformations.iter().map(|map| {
        map.lambda.map_or_else(|| format!("{:.1} s", map.t), |lambda| format!("λ {lambda:.3} at {:.1} s", map.t))
    });
    println!("  {}{}", maps.collect::<Vec<_>>().join(", "), if answer.bent { "; bent" } else { "" });
}

pub fn corrected(vehicle: Vehicle, given: &[Sample], target: Value, method: &str) -> Outcome<Adjusted> {
    let request = json!({"vehicle": vehicle.json(), "trajectory": given, "target": target, "method": method});
    Ok(adjust::correct(&CorrectRequest::from_json(request.to_string())?).inspect(report)?)
}

fn moved(given: &[Sample], [dx, dy]: Point) -> Value {
    let end = &given[given.len() - 1];
    json!({"x": end.x + dx, "y": end.y + dy})
}

/// Marks where the answer was deformed.
pub fn mark(figure: &mut Figure, answer: &Adjusted) {
    let at = |map: &AppliedMap| answer.trajectory.iter().find(|at| at.t >= map.t).map(|at| [at.x, at.y]);
    figure.dots(&answer.deformations.iter().filter_map(at).collect::<Vec<_>>(), "#1e293b", 4.0);
}

/// The given trajectory, and one answer for each target.
fn fan(vehicle: Vehicle, given: &[Sample], targets: Vec<Value>, method: &str) -> Outcome {
    let mut figure = Figure::default();
    figure.path(from_above(given), GIVEN, "given");
    for (target, colour) in targets.into_iter().zip(COLOURS) {
        let answer = corrected(vehicle, given, target, method)?;
        figure.path(from_above(&answer.trajectory), colour, "");
        mark(&mut figure, &answer);
    }
    figure.label("#1e293b", "where it is deformed");
    Ok(figure)
}

/// The given trajectory after each of the deformations in turn.
fn stages(given: &[Sample], answer: &Adjusted) -> Figure {
    let (mut figure, mut points) = (Figure::default(), from_above(given));
    figure.path(points.clone(), GIVEN, "given");
    for (index, (map, colour)) in answer.deformations.iter().zip(COLOURS).enumerate() {
        for (point, _) in points.iter_mut().zip(given).filter(|(_, at)| at.t > map.t) {
            let chord = [0, 1].map(|axis| point[axis] - map.point[axis]);
            *point = [0, 1].map(|row| map.point[row] + map.matrix[row][0] * chord[0] + map.matrix[row][1] * chord[1]);
        }
        figure.path(points.clone(), colour, &format!("after shear {}", index + 1));
    }
    mark(&mut figure, answer);
    figure
}

const ARC: [(f64, f64); 4] = [(3.0, 0.0), (4.0, 0.15), (8.0, 0.15), (3.0, 0.0)];
const SWERVE: [(f64, f64); 5] = [(3.0, 0.2), (4.0, 0.2), (4.0, -0.2), (5.0, -0.2), (3.0, 0.0)];

pub fn unicycle() -> Outcome {
    let given = driven(Unicycle, &ARC);
    fan(Unicycle, &given, [[9.0, -7.0], [-9.0, 2.0], [6.0, 5.0]].map(|by| moved(&given, by)).to_vec(), "one_map")
}

pub fn position() -> Outcome {
    let given = driven(Car(0), &ARC);
    fan(Car(0), &given, [[6.0, 1.5], [-4.0, -2.5]].map(|by| moved(&given, by)).to_vec(), "one_shear")
}

pub fn heading() -> Outcome {
    let given = driven(Car(0), &SWERVE);
    let heading = given[given.len() - 1].heading;
    fan(Car(0), &given, [0.13, -0.25].map(|by| json!({"heading": heading + by})).to_vec(), "heading_shear")
}

pub fn two_shears() -> Outcome {
    let given = driven(Car(0), &ARC);
    Ok(stages(&given, &corrected(Car(0), &given, moved(&given, [-2.0, 4.0]), "two_shears")?))
}

pub fn three_shears() -> Outcome {
    let given = driven(Car(0), &SWERVE);
    let mut target = moved(&given, [3.0, -2.5]);
    target["heading"] = json!(given[given.len() - 1].heading + 0.1);
    Ok(stages(&given, &corrected(Car(0), &given, target, "three_shears")?))
}

pub fn underwater() -> Outcome {
    let legs =
        [(0.0, 0.0), (0.15, 0.3), (0.1, 0.3), (-0.1, 0.0)].map(|(turn, other)| Leg { other, ..leg(5.0, 2.0, turn) });
    let given = Underwater.drive(Underwater.start(2.0), &legs, 0.05);
    let mut figure = Figure::default();
    let mut draw = |samples: &[Sample], colour, label| {
        figure.path(from_above(samples), colour, label);
        figure.path(samples.iter().map(|at| [at.x, at.z.unwrap_or_default() - 6.0]).collect(), colour, "");
    };
    for ([dx, dy, dz], colour) in [[5.0, -4.0, 3.0], [-3.0, 3.0, -4.0]].into_iter().zip(COLOURS) {
        let mut target = moved(&given, [dx, dy]);
        target["z"] = json!(given[given.len() - 1].z.unwrap_or_default() + dz);
        draw(&corrected(Underwater, &given, target, "one_map")?.trajectory, colour, "");
    }
    draw(&given, GIVEN, "given");
    figure.thin(vec![[0.0, -3.0], [42.0, -3.0]], GREY);
    Ok(figure)
}
