//! A smooth line through the via points, blind to obstacles.
//!
//! Points that are close together leave a vehicle no choice of heading, and a search that picks one for each in turn
//! has to shunt between them. The line is a guess that the optimiser can make exact for all of them at once.

use std::f64::consts::{FRAC_PI_2, PI};

use super::smooth::{Disc, smoothed};
use crate::geometry::{Frame, Vec2, angle_between, angle_of, closest_on_segment, wrap};
use crate::optimise::Scales;
use crate::problem::{End, Hint, Problem, Via};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Gear, Pace};

// Tuned, on random rounds through clutter.
/// The share of a via point's radius that the line may use.
const REACH: f64 = 0.9;
/// The length over which noise in the points is averaged out, in turning radii.
const SMOOTHING: f64 = 0.5;
/// Sweeps of Gauss-Seidel, each of which at least halves the error.
const SWEEPS: usize = 8;
/// The most that a piece of the line may bend, in multiples of the curvature at full lock.
const SHARPEST: f64 = 1.6;
/// The most that the headings at its ends differ from the way between them, in radians.
const IN_LINE: f64 = 1.3;
/// The room that the rear axle must have along it, in widths of the car.
const ROOM: f64 = 0.35;

/// The points of the line from one end to the other, moved within their radii so that noise does not bend it.
fn without_noise(problem: &Problem, points: &[Vec2], ends: [Frame; 2]) -> Vec<Vec2> {
    let length = SMOOTHING * Scales::of(&problem.rig).length;
    // A fixed point just beyond each end holds the line to the heading there.
    let beyond = |end: Frame, inward: &mut dyn Iterator<Item = &Vec2>| {
        let way = inward.map(|point| point - end.position).find(|way| way.norm() > length).unwrap_or_default();
        Disc::point(end.position - (0.1 * length).copysign(way.dot(&end.direction)) * end.direction)
    };
    let mut discs = vec![beyond(ends[0], &mut points.iter()), Disc::point(ends[0].position)];
    let disc = |(via, &wanted): (&Via, &Vec2)| Disc { centre: via.position, radius: REACH * via.radius, wanted };
    discs.extend(problem.via.iter().zip(&points[1..]).map(disc));
    discs.extend([Disc::point(ends[1].position), beyond(ends[1], &mut points.iter().rev())]);
    smoothed(&discs, length)[1..=points.len()].to_vec()
}

/// Where the line passes each via point, and in which direction of travel, on its way to `last`.
pub fn through(problem: &Problem, last: Frame) -> Vec<Frame> {
    let first = problem.start.config.frame;
    let mut points: Vec<Vec2> =
        [first.position].into_iter().chain(problem.via.iter().map(|via| via.position)).chain([last.position]).collect();
    for (index, via) in problem.via.iter().enumerate() {
        let nearest = closest_on_segment([points[index], points[index + 2]], via.position);
        let reach = REACH * via.radius * (1.0 - problem.soft.reserve.tolerance);
        points[index + 1] = via.position + (nearest - via.position).cap_magnitude(reach);
    }
    let points = without_noise(problem, &points, [first, last]);
    let given = [Some(angle_of(first.direction))].into_iter().chain(problem.via.iter().map(|via| via.heading));
    // A point that is given twice in a row is one point of the line.
    let (mut distinct, mut places) = (Vec::<(Vec2, Option<f64>)>::new(), Vec::new());
    for (point, heading) in points.iter().copied().zip(given.chain([Some(angle_of(last.direction))])) {
        match distinct.last_mut().filter(|before| (before.0 - point).norm() < 1e-9) {
            Some(before) => before.1 = before.1.or(heading),
            None => distinct.push((point, heading)),
        }
        places.push(distinct.len() - 1);
    }
    let given: Vec<Option<f64>> = distinct.iter().map(|point| point.1).collect();
    let chords: Vec<(f64, f64)> =
        distinct.windows(2).map(|pair| pair[1].0 - pair[0].0).map(|way| (angle_of(way), way.norm())).collect();
    // A heading is driven in whichever gear leads along the way.
    let travel = |(index, heading): (usize, &Option<f64>)| {
        let chord = chords.get(index.saturating_sub(1)).map_or(0.0, |chord| chord.0);
        heading.map_or(chord, |heading| if wrap(heading - chord).abs() > FRAC_PI_2 { heading + PI } else { heading })
    };
    let mut angles: Vec<f64> = given.iter().enumerate().map(travel).collect();
    for index in (0..SWEEPS).flat_map(|_| 1..chords.len()).filter(|&index| given[index].is_none()) {
        // A cubic spline has the same curvature on both sides of a point.
        let wanted = |(chord, _): (f64, f64), beyond: f64| chord - wrap(beyond - chord).clamp(-IN_LINE, IN_LINE) / 2.0;
        let (before, after) = (chords[index - 1], chords[index]);
        let (arriving, leaving) = (wanted(before, angles[index - 1]), wanted(after, angles[index + 1]));
        angles[index] = arriving + wrap(leaving - arriving) * before.1 / (before.1 + after.1);
    }
    (1..points.len() - 1).map(|index| Frame::new(points[index], angles[places[index]])).collect()
}

/// A rough path along one cubic, if a vehicle might drive that. `slack` is how far its ends may be moved.
pub fn piece(problem: &Problem, from: &End, to: &End, slack: f64) -> Option<Path> {
    let (rig, ends) = (&problem.rig, [from.config.frame, to.config.frame]);
    let way = ends[1].position - ends[0].position;
    let gear = Gear::of(way.dot(&(ends[0].direction + ends[1].direction)))?;
    let [a, b] = ends.map(|end| angle_between(gear.sign() * way, end.direction));
    let (length, bend) = (way.norm() + slack, (4.0 * a + 2.0 * b).abs().max((2.0 * a + 4.0 * b).abs()));
    let is_gentle =
        a.abs().max(b.abs()) < IN_LINE && bend < SHARPEST * rig.max_curvature() * length + 6.0 * slack / length;
    let agrees = from.speed * gear.sign() >= 0.0 && to.speed * gear.sign() >= 0.0 && rig.limits.speed_in(gear) > 0.0;
    if !is_gentle || !agrees || (rig.tows() && gear != rig.limits.usual_gear()) {
        return None;
    }
    let curve = Hint::of_poses(rig, &ends)?.path;
    let (mut path, needed) = (Path::at(from.config), ROOM * rig.width());
    let turns = from.config.heading - curve.start().heading;
    for (&pace, knot) in curve.paces.iter().zip(&curve.knots[1..]) {
        if problem.world.room_around(knot.frame.position, needed + pace.distance()).0
            < needed.max(pace.distance() / 2.0)
        {
            return None;
        }
        path.push(pace, Configuration { heading: knot.heading + turns, ..*knot });
    }
    if curve.paces.is_empty() {
        let heading = from.config.heading + wrap(to.config.heading - from.config.heading);
        path.push(Pace::even(gear.sign() * way.norm()), Configuration { heading, ..to.config });
    }
    let last = path.paces.len();
    path.knots[last].hitches = to.config.hitches;
    Some(path)
}
