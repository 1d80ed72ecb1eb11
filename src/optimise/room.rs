//! The room that planning keeps from obstacles, beyond the clearance.

use std::f64::consts::{FRAC_PI_2, PI};

use super::contacts::Contact;
use crate::geometry::direction;
use crate::problem::Problem;
use crate::trajectory::{Path, TimedPath};
use crate::vehicle::{Configuration, Placement};
use crate::verify::TOUCH;
use crate::world::CollisionChecker;

/// Sampling moves a path by a hair. This share of the car's width is kept for that.
const SAMPLING_ROOM: f64 = 2e-4;
/// What the optimiser keeps, because it sees a stage only at a few points: as a rule, and where that is very dear.
/// Tuned, in widths of the car.
const OPTIMISER_ROOM: [f64; 2] = [4e-3, 4e-4];
/// The room that is asked for with each metre away from a tight start or goal: needed, and preferred. Tuned.
const OPENING: [f64; 2] = [0.01, 0.05];
/// The optimiser aims at this multiple of the margin, since restoring feasibility gives a little away.
const OVERSHOOT: f64 = 1.03;

/// The most that is preferred between two obstacles, as a multiple of what the middle leaves. Tuned.
const BEYOND_MIDDLE: f64 = 1.5;

/// The checker that every path has to pass. An end that touches a wall borrows its room from `TOUCH`.
pub fn planning_checker(problem: &Problem) -> CollisionChecker<'_> {
    let [start, goal] = problem.end_rooms();
    let margin = (SAMPLING_ROOM * problem.rig.width()).min(0.5 * start.min(goal) - 0.3 * TOUCH);
    let mut checker = CollisionChecker::new(&problem.world, &problem.rig, margin);
    if problem.recover {
        // A vehicle that is heading further in needs some more to come out.
        let waived = (3.0 * problem.intrusion() + 0.1 * problem.rig.width()).min(0.95 * problem.world.clearance);
        checker.excuse(&problem.start.config, waived.max(problem.intrusion()));
    }
    checker
}

/// The most room that is worth asking for at a contact, given the `others` of its stage.
///
/// A margin far beyond what a lane has pushes about as hard from both sides wherever the vehicle is, and so does not
/// centre it.
pub fn attainable(contact: &Contact, others: &[Contact]) -> f64 {
    let faces = |other: &&Contact| contact.away.dot(&other.away) < -0.9;
    let across = others.iter().filter(faces).map(|other| other.gap).fold(f64::INFINITY, f64::min);
    BEYOND_MIDDLE * (contact.gap + across) / 2.0
}

/// The largest share of the margin from what moves that a path gives up, beyond what its start does.
pub fn traffic_violation(problem: &Problem, TimedPath { path, profile }: &TimedPath) -> f64 {
    let (margin, clearance) = (problem.soft.traffic_margin, problem.world.clearance);
    if margin == 0.0 || !problem.has_traffic() {
        return 0.0;
    }
    let preferred = problem.distance_at_start(clearance + margin);
    ((preferred - problem.distance_to_traffic(path, profile, preferred, None)) / margin - 0.1).clamp(0.0, 1.0)
}

/// The state with the most of the margin, of some across the goal's tolerance, and its room. The goal itself has `room`.
fn roomiest_goal(problem: &Problem, room: f64) -> (Configuration, f64) {
    let (rig, goal, margin) = (&problem.rig, problem.goal().end.config, problem.soft.margin);
    let (slack, mut roomiest) = (problem.preferred_tolerance(), (goal, room));
    let turns = if slack.heading > 0.0 { &[0.0, 0.25, -0.25, 0.5, -0.5, 1.0, -1.0][..] } else { &[0.0] };
    for (turn, side) in turns.iter().flat_map(|turn| (0..=4).map(move |side| (turn, side))) {
        if roomiest.1 < margin && (side == 0 || slack.position > 0.0) && problem.goal().approach == 0.0 {
            let reach = if side == 0 { 0.0 } else { slack.position.min(rig.length()) };
            let position = goal.frame.position + reach * direction(goal.heading + f64::from(side) * FRAC_PI_2);
            let state =
                rig.configuration(position, goal.heading + turn * slack.heading.min(PI), goal.steer, goal.hitches);
            let room = problem.world.room(rig, &state, margin);
            roomiest = if room > roomiest.1 { (state, room) } else { roomiest };
        }
    }
    roomiest
}

/// How much room to ask for along a path. Near its ends, that is no more than they leave.
pub struct Margins<'a> {
    problem: &'a Problem,
    end_rooms: [f64; 2],
    /// The same, if the goal's tolerance is used for it.
    attainable_rooms: [f64; 2],
    intrusion: f64,
    ends: [Vec<Placement>; 2],
}

impl<'a> Margins<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (end_rooms, intrusion) = (problem.end_rooms(), problem.intrusion());
        let (goal, room) = roomiest_goal(problem, end_rooms[1]);
        let ends = [&problem.start.config, &goal].map(|end| problem.rig.place(end).collect());
        Self { problem, end_rooms, attainable_rooms: [end_rooms[0], room], intrusion, ends }
    }

    /// The least room at a contact, that which is needed as a rule, and that which is preferred, given how far it is
    /// from each end.
    pub fn at(&self, contact: &Contact, distances: [f64; 2], caution: f64) -> [f64; 3] {
        let (rig, margin) = (&self.problem.rig, self.problem.soft.margin);
        let (mut needed, mut preferred) = (OPTIMISER_ROOM[0] * caution * rig.width(), OVERSHOOT * margin);
        for (end, distance) in distances.into_iter().map(|at| at.max(0.0)).enumerate() {
            needed = needed.min(0.8 * self.end_rooms[end] + OPENING[0] * distance);
            // An end that is close to one obstacle is no excuse for passing close to another.
            let room = self.attainable_rooms[end];
            if room < margin && room + OPENING[1] * distance < preferred {
                preferred = preferred.min(contact.gap_at(rig, &self.ends[end], preferred) + OPENING[1] * distance);
            }
        }
        // What the start is too close to has to be left within about a length of the rig.
        let left = 1.1 * self.intrusion * (1.0 - distances[0] / rig.length());
        if self.intrusion > 0.0 && left > -needed && contact.gap_at(rig, &self.ends[0], 0.0) < 0.0 {
            needed = (-left).max(-0.9 * self.problem.world.clearance);
        }
        [needed.min(OPTIMISER_ROOM[1] * caution * caution * rig.width()), needed, preferred]
    }

    /// The largest share of the margin that a path gives up, beyond what its ends force it to.
    pub fn soft_violation(&self, path: &Path) -> f64 {
        let (rig, margin) = (&self.problem.rig, self.problem.soft.margin);
        if margin == 0.0 {
            return 0.0;
        }
        let fine = path.subdivided(rig, |index| (4.0 * path.paces[index].distance() / rig.width()).ceil() as usize);
        let (distances, length) = (fine.distances(), fine.length());
        let violations = fine.knots.iter().zip(distances).map(|(knot, driven)| {
            let opened = |end: usize, distance: f64| self.attainable_rooms[end] + 0.2 * OPENING[1] * distance;
            let preferred = margin.min(opened(0, driven)).min(opened(1, length - driven));
            (preferred - self.problem.world.room(rig, knot, preferred)) / margin
        });
        violations.fold(0.0, f64::max).min(1.0)
    }
}
