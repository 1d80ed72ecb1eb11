//! One tree's way along the guide's route, in one gear.
//!
//! It follows the route by pure pursuit. Where that is blocked, it goes back a little and tries again with an
//! ever wider beam, and then with shunts.

use std::ops::Range;

use super::beam::{Beam, Bearing};
use super::extension::Extension;
use super::grow::Grower;
use super::lattice::Lattice;
use super::nodes::Tree;
use super::view::View;
use crate::geometry::{Frame, angle_between, left_of};
use crate::planner::steering::{Segment, follow};
use crate::vehicle::{Configuration, Gear};

/// A way of getting on.
#[derive(Clone, Copy)]
enum Means {
    /// A beam this wide.
    Beam(usize),
    /// A lattice whose strides turn this far.
    Lattice(f64),
}

// Tuned, on generated lanes and mazes. Lengths are in manoeuvring lengths.
/// What is tried after each failure in a row, for a car and for a rig. Later failures go round the last four.
const ESCALATIONS: [&[Means]; 2] = {
    use Means::{Beam, Lattice};
    [
        &[Beam(1), Beam(6), Beam(12), Beam(24), Lattice(0.2), Beam(40), Lattice(0.13), Lattice(0.085)],
        &[Beam(1), Beam(6), Beam(12), Beam(20), Beam(48), Beam(100), Lattice(0.2), Beam(48), Beam(12), Lattice(0.13)],
    ]
};
/// States that a lattice expands, for each failure so far.
const EXPANSIONS: usize = 400;
/// Past the place where it failed, a beam narrows by half over this length.
const HALVING: f64 = 0.7;
/// It narrows to this width: for a vehicle alone, and with trailers.
const NARROWEST: [usize; 2] = [1, 3];
/// A differential drive whose route leads off at more than this angle first spins to face it.
const ASKEW: f64 = 0.4;
/// A vehicle this much further from the route than where it set off has missed a turn.
const STRAYED: f64 = 2.5;
/// A gain of less than this is no progress.
const PROGRESS: f64 = 0.25;
/// How far behind the frontier a lattice starts, and how far past it it aims.
const SHUNTING: [f64; 2] = [2.0, 1.2];
/// The way on is straight while it is within this share of the lookahead to either side, and the vehicle as it is
/// steered would turn less than this along it.
const STRAIGHT: [f64; 2] = [0.15, 0.4];

/// A node of the tree, and the point of the route that it is at.
type Place = (usize, usize);

/// Where a trail is to go next.
pub struct Query<'a> {
    pub view: View<'a>,
    pub gear: Gear,
    /// The most metres to drive, and the point of the route to stop at.
    pub reach: f64,
    pub until: usize,
    /// Whether anything dearer than pure pursuit is tried.
    pub is_thorough: bool,
}

#[derive(Default)]
pub struct Trail {
    /// The nodes that lead furthest.
    places: Vec<Place>,
    pub frontier: usize,
    /// Attempts since the frontier last moved.
    pub failures: usize,
    /// The width of the beam that moved it.
    width: usize,
}

impl Trail {
    /// Its last node at or before a point of the route.
    pub fn node_before(&self, index: usize) -> Option<Place> {
        self.places.get(self.places.partition_point(|place| place.1 <= index).saturating_sub(1)).copied()
    }

    /// Returns the last node added.
    pub fn extend(&mut self, grower: &mut Grower, tree: &mut Tree, query: &Query) -> Option<usize> {
        let (steering, view, failures) = (grower.steering, query.view, self.failures);
        let (unit, escalation) = (steering.manoeuvring_length(), ESCALATIONS[usize::from(steering.rig.tows())]);
        let step = if failures < escalation.len() { failures } else { escalation.len() - 1 - failures % 4 };
        let step = if query.is_thorough { step } else { 0 };
        self.failures = if query.is_thorough { failures + 1 } else { 1 };
        let (from, mut extension, width) = match escalation[step] {
            Means::Lattice(turn) => {
                let (from, extension) = self.shunt(grower, tree, query, turn)?;
                (from, extension, 1)
            }
            Means::Beam(width) => {
                // A failure has its cause some way before it.
                let setback = if failures == 0 {
                    0.0
                } else {
                    grower.random.between(0.8, 1.6) * (1.0 + 0.15 * failures.min(8) as f64)
                };
                let index = self.frontier.min(query.until).saturating_sub(view.points(setback * unit));
                let on_trail =
                    self.node_before(index).filter(|_| failures < escalation.len() || grower.random.chance(0.5));
                let Some(from) = on_trail.or_else(|| place_near(grower, tree, query, self.frontier.min(query.until)))
                else {
                    return grower.grow(tree, facing(query.gear, view.ahead(self.frontier, unit)));
                };
                let width = width.max(self.width / 3);
                (from, self.drive(grower, tree, query, from, width), width)
            }
        };
        let reached = view.follow(from.1, &extension.path);
        extension.back_off(0.2 * steering.scales.length);
        let first_new = tree.nodes.len();
        let tip = grower.add_nodes(tree, from.0, &extension, 0.15 * steering.scales.length)?;
        if reached > self.frontier + view.points(PROGRESS * unit) {
            // A blocked extension has already shown that the next needs a wider beam.
            (self.failures, self.width) = (usize::from(extension.is_blocked), width);
        }
        if reached > self.frontier {
            self.frontier = reached;
            self.places.truncate(self.places.partition_point(|place| place.1 < from.1));
            self.places.push(from);
            let mut index = from.1;
            for node in first_new..=tip {
                index = view.locate(index, tree.nodes[node].state.config.frame.position);
                // After a shunt, the later node is the better placed.
                self.places.truncate(self.places.partition_point(|place| place.1 <= index).max(1));
                self.places.push((node, index));
            }
        }
        Some(tip)
    }

    fn drive(
        &self,
        grower: &mut Grower,
        tree: &Tree,
        query: &Query,
        (node, mut index): Place,
        width: usize,
    ) -> Extension {
        let (steering, from, &Query { view, gear, reach, .. }) = (grower.steering, &tree.nodes[node].state, query);
        let unit = steering.manoeuvring_length();
        let until = query.until.max(index + view.points(0.5 * unit) + 1).min(view.last());
        if let Some(backing) = grower.backing.as_ref().filter(|_| gear == Gear::Reverse) {
            let aside = grower.random.between(-1.0, 1.0).powi(3) * 0.6 * steering.rig.width();
            let reach = reach.min((until - index) as f64 * view.route.spacing);
            return backing.extend(&mut grower.checker, &mut grower.random, from, reach, |tail| {
                index = view.locate(index, tail);
                let line = view.ahead(index, 0.5 * unit);
                facing(gear, Frame { position: line.position + aside * left_of(line.direction), ..line })
            });
        }
        let (lookahead, halving) =
            (grower.random.between(0.6, 1.2) * steering.scales.length, view.points(HALVING * unit) + 1);
        let width = |foremost: usize| {
            let halvings = foremost.saturating_sub(self.frontier + halving) as f64 / halving as f64;
            ((width as f64 * (-halvings).exp2()) as usize).max(width.min(NARROWEST[usize::from(steering.rig.tows())]))
        };
        let leash = STRAYED * unit + (view.at(index).position - from.config.frame.position).norm();
        let lead = |config: &Configuration, index: usize, strides: f64| {
            pursuit(view, gear, (lookahead, strides), config, index..until).filter(|bearing| bearing.offset < leash)
        };
        let beam = Beam { gear, reach, until, lag: view.points(0.5 * unit) + 1, lead, width };
        let mut extension = Extension::from(from);
        if steering.rig.is_differential && !steering.rig.tows() && from.least_speed == 0.0 {
            // It turns to face the route on the spot, where a car has to come round.
            let (frame, rig) = (from.config.frame, steering.rig);
            let turn =
                angle_between(gear.sign() * frame.direction, view.ahead(index, lookahead).position - frame.position);
            if turn.abs() > ASKEW {
                let steer = rig.lock().copysign(gear.sign() * turn);
                extension.drive_at(rig, &mut grower.checker, steer, gear.sign() * turn.abs() * rig.wheelbase, 0);
                extension.path.steer_to(rig, 0.0);
            }
        }
        beam.search(grower, from, extension, index)
    }

    /// Shunts to a place past the frontier.
    fn shunt(&self, grower: &mut Grower, tree: &mut Tree, query: &Query, turn: f64) -> Option<(Place, Extension)> {
        let (view, unit, radius) = (query.view, grower.steering.manoeuvring_length(), grower.steering.scales.length);
        let (frontier, target) = (self.frontier.min(query.until), self.frontier + view.points(SHUNTING[1] * unit) + 1);
        let behind = frontier.saturating_sub(view.points(SHUNTING[0] * unit));
        let mut seeds: Vec<Place> = self.places.iter().copied().filter(|place| place.1 >= behind).collect();
        seeds.extend(place_near(grower, tree, query, frontier).into_iter().chain((behind == 0).then_some((0, 0))));
        let to_go = |config: &Configuration, index: usize| {
            let index = view.locate(index, config.frame.position);
            let turn =
                angle_between(config.frame.direction, facing(query.gear, view.ahead(index, 0.3 * radius)).direction)
                    .abs();
            (target.saturating_sub(index) as f64 * view.route.spacing + (turn - 0.25).max(0.0) * radius, index)
        };
        let is_spent = |expansions: usize| expansions >= EXPANSIONS * self.failures.min(16);
        Lattice { turn, is_thorough: false, is_spent: &is_spent, to_go }.search(grower, tree, &seeds)
    }
}

/// A point of the route, as a vehicle in `gear` is turned there.
fn facing(gear: Gear, frame: Frame) -> Frame {
    Frame { direction: gear.sign() * frame.direction, ..frame }
}

/// A node near a point of the route that faces the right way, if the tree has one.
fn place_near(grower: &mut Grower, tree: &mut Tree, query: &Query, index: usize) -> Option<Place> {
    let (view, there) = (query.view, facing(query.gear, query.view.at(index)));
    let node = tree.choose(there, grower.steering.scales.speed);
    let frame = tree.nodes[node].state.config.frame;
    // Look for the node's own place on the route from well before it.
    let before = index.saturating_sub(view.points((frame.position - there.position).norm()));
    (frame.direction.dot(&there.direction) > -0.1).then(|| (node, view.locate(before, frame.position)))
}

/// Pure pursuit: the arc to the route's point `lookahead` further on, and up to `strides` times as far where the way
/// there is straight. The vehicle was last at the first of these `points`, and is to stop at their end.
fn pursuit(
    view: View,
    gear: Gear,
    (lookahead, mut strides): (f64, f64),
    config: &Configuration,
    points: Range<usize>,
) -> Option<Bearing> {
    let progress = view.locate(points.start, config.frame.position);
    let is_straight = |distance: f64| {
        let is_in_line = |share: f64| {
            config.frame.to_local(view.ahead(progress, share * distance).position).y.abs()
                < STRAIGHT[0] * lookahead * (1.0 + share)
        };
        progress + view.points(distance / 2.0) < points.end
            && config.curvature.abs() * distance < STRAIGHT[1]
            && [1.0, 0.5, 0.0].into_iter().all(is_in_line)
    };
    while strides > 1.0 && !is_straight(strides * lookahead) {
        strides = (strides / 2.0).max(1.0);
    }
    let lookahead = strides * lookahead;
    let (beside, carrot) = (view.at(progress), view.ahead(progress, lookahead).position);
    // The steering that is set now is reached only after a stride.
    let next = follow(config.frame, Segment { length: 0.12 * gear.sign() * lookahead, curvature: config.curvature });
    let (seen, heading) = (next.to_local(carrot), gear.sign() * config.frame.direction);
    let offset = (beside.position - config.frame.position).norm() + lookahead * (heading - beside.direction).norm();
    let curvature = 2.0 * seen.y / seen.norm_squared().max(1e-12);
    (heading.dot(&beside.direction) > -0.3).then_some(Bearing { curvature, progress, offset, strides })
}
