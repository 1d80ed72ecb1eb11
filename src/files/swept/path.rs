//! The envelope and the tracks of a plan, in the scenario's coordinates.

use super::envelope::{Lattice, Polygon, envelope};
use crate::files::place;
use crate::files::resample::state_at;
use crate::geometry::{Aabb, Frame, Vec2, closest_on_segment};
use crate::order::Extremes;
use crate::scenario::Plan;
use crate::scenario::request::Site;
use crate::trajectory::State;
use crate::vehicle::Rig;

/// How far a point of a body may stray from the line that is drawn for it, in widths of the car.
const TOLERANCE: f64 = 2e-4;

pub struct SweptPath {
    /// Its index, in a fleet.
    pub member: Option<usize>,
    /// One polygon, unless the bodies of a rig never reach each other's ground.
    pub envelope: Vec<Polygon>,
    /// The middle of each axle that moves, from the front, with a name such as `rear` or `trailer_1`.
    pub tracks: Vec<(String, Vec<[f64; 2]>)>,
}

impl SweptPath {
    /// `plan` must be admissible.
    pub fn new(site: &Site, plan: &Plan) -> Self {
        let rig = &site.rig;
        let tolerance = TOLERANCE * rig.width();
        let reach = rig.bodies.iter().map(|body| body.radius).fold(rig.wheelbase, f64::max);
        let frames = frames(site, plan, reach, tolerance / 4.0);
        let extent = Aabb::around(frames.iter().flatten().map(|frame| frame.position)).grown(reach);
        let lattice = Lattice::new(site.origin, &extent, tolerance / 4.0);
        let outlines = rig.bodies.iter().zip(&frames).map(|(body, frames)| {
            let placed = |frame: &Frame| body.outline.iter().map(|&corner| frame.to_world(corner)).collect();
            thinned(frames, &body.bounds.corners(), tolerance).iter().map(placed).collect()
        });
        let front = (!rig.is_differential).then(|| ("front".to_owned(), 0, Vec2::new(rig.wheelbase, 0.0)));
        let name = |body: usize| if body == 0 { "rear".into() } else { format!("trailer_{body}") };
        let axles = front.into_iter().chain((0..frames.len()).map(|body| (name(body), body, Vec2::zeros())));
        let tracks = axles.filter_map(|(name, body, middle)| {
            let kept = thinned(&frames[body], &[middle], tolerance);
            let mut points: Vec<_> = kept.iter().map(|frame| lattice.rounded(frame.to_world(middle))).collect();
            points.dedup();
            (points.len() > 1).then_some((name, points))
        });
        Self { member: None, envelope: envelope(outlines, &lattice), tracks: tracks.collect() }
    }
}

/// Each body's frame at every state, and often enough between them that points within `reach` of an axle move
/// straight from one to the next, to within `tolerance`.
fn frames(site: &Site, plan: &Plan, reach: f64, tolerance: f64) -> Vec<Vec<Frame>> {
    let rig = &site.rig;
    let times = plan.trajectory.windows(2).flat_map(|pair| {
        let (from, span) = (pair[0].t, pair[1].t - pair[0].t);
        let distance = pair[0].speed.abs().max(pair[1].speed.abs()) * span;
        // A point's path bends with its axle's, with its swing round the axle, and as that swing changes.
        let sag = |(first, last): (f64, f64)| {
            let turn = span * first.abs().max(last.abs());
            (distance * turn + reach * (turn * turn + span * (last - first).abs())) / 8.0
        };
        // A car's turn rate is bounded by its greater speed.
        let speed = |at: &State| if rig.is_differential { at.speed } else { distance / span };
        let most = turns(rig, &pair[0], speed(&pair[0]))
            .zip(turns(rig, &pair[1], speed(&pair[1])))
            .map(sag)
            .fold(0.0, f64::max);
        let looks = (most / tolerance).sqrt().ceil().max(1.0);
        (0..looks as usize).map(move |look| from + span * look as f64 / looks)
    });
    let mut frames = vec![Vec::new(); rig.bodies.len()];
    for t in times.chain(plan.trajectory.last().map(|state| state.t)) {
        for (frames, body) in frames.iter_mut().zip(place(site, &state_at(rig, plan, t))) {
            frames.push(body.frame);
        }
    }
    frames
}

/// How fast each body turns, at this speed.
fn turns(rig: &Rig, state: &State, speed: f64) -> impl Iterator<Item = f64> {
    let turn_rate = rig.turn_rate(speed, state.steering());
    let towed = rig.trailers.iter().zip(&state.hitch_angles).scan((speed, turn_rate), |motion, (trailer, angle)| {
        *motion = trailer.follow(*motion, angle.sin(), angle.cos());
        Some(motion.1)
    });
    [turn_rate].into_iter().chain(towed)
}

/// The frames between which these points of a body move straight, to within `tolerance` (Douglas and Peucker).
fn thinned(frames: &[Frame], points: &[Vec2], tolerance: f64) -> Vec<Frame> {
    let (mut kept, mut from, mut ends) = (vec![frames[0]], 0, vec![frames.len() - 1]);
    while let Some(&to) = ends.last() {
        let stray = |between: usize| {
            let off_chord = |&point: &Vec2| {
                let [first, middle, last] = [from, between, to].map(|index| frames[index].to_world(point));
                (closest_on_segment([first, last], middle) - middle).norm()
            };
            (between, points.iter().map(off_chord).fold(0.0, f64::max))
        };
        match (from + 1..to).map(stray).greatest_by(|(_, stray)| *stray) {
            Some((farthest, distance)) if distance > tolerance => ends.push(farthest),
            _ => {
                kept.push(frames[to]);
                from = to;
                ends.pop();
            }
        }
    }
    kept
}
