//! The room that planning keeps from obstacles, beyond the clearance.

use super::contacts::Contact;
use crate::problem::Problem;
use crate::trajectory::Path;
use crate::vehicle::Placements;
use crate::verify::TOUCH;
use crate::world::CollisionChecker;

/// Sampling moves a path by a hair. This share of the car's width is kept for that.
const SAMPLING_ROOM: f64 = 2e-4;
/// What the optimiser keeps, because it sees a stage only at a few points. Tuned, in widths of the car.
const OPTIMISER_ROOM: f64 = 0.004;
/// The room that is asked for with each metre away from a tight start or goal: needed, and wished for. Tuned.
const OPENING: [f64; 2] = [0.01, 0.05];
/// The optimiser aims at this multiple of the margin, since restoring feasibility gives a little away.
const OVERSHOOT: f64 = 1.03;

/// The most that is wished for between two obstacles, as a multiple of what the middle leaves. Tuned.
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

/// The most room that is worth wishing for at a contact, given the `others` of its stage.
///
/// A wish far beyond what a lane has pushes about as hard from both sides wherever the vehicle is, and so does not
/// centre it.
pub fn attainable(contact: &Contact, others: &[Contact]) -> f64 {
    let faces = |other: &&Contact| contact.slope[0] * other.slope[0] + contact.slope[1] * other.slope[1] < -0.9;
    let across = others.iter().filter(faces).map(|other| other.gap).fold(f64::INFINITY, f64::min);
    BEYOND_MIDDLE * (contact.gap + across) / 2.0
}

/// How much room to ask for along a path. Near its ends, that is no more than they leave.
pub struct Margins<'a> {
    problem: &'a Problem,
    end_rooms: [f64; 2],
    intrusion: f64,
    ends: [Placements; 2],
}

impl<'a> Margins<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let ends = [&problem.start, &problem.goal].map(|end| problem.rig.place(&end.config));
        Self { problem, end_rooms: problem.end_rooms(), intrusion: problem.intrusion(), ends }
    }

    /// The room that is needed at a contact and that is wished for, given how far it is from each end.
    pub fn at(&self, contact: &Contact, distances: [f64; 2], caution: f64) -> [f64; 2] {
        let (rig, margin) = (&self.problem.rig, self.problem.wishes.margin);
        let (mut needed, mut wished) = (OPTIMISER_ROOM * caution * rig.width(), OVERSHOOT * margin);
        for ((room, placements), distance) in self.end_rooms.iter().zip(&self.ends).zip(distances.map(|at| at.max(0.0)))
        {
            needed = needed.min(0.8 * room + OPENING[0] * distance);
            // An end that is close to one obstacle is no excuse for passing close to another.
            if *room < margin && room + OPENING[1] * distance < wished {
                wished = wished.min(contact.gap_at(rig, placements, wished) + OPENING[1] * distance);
            }
        }
        // What the start is too close to has to be left within about a length of the rig.
        let left = 1.1 * self.intrusion * (1.0 - distances[0] / rig.length());
        if self.intrusion > 0.0 && left > -needed && contact.gap_at(rig, &self.ends[0], 0.0) < 0.0 {
            needed = (-left).max(-0.9 * self.problem.world.clearance);
        }
        [needed, wished]
    }

    /// The largest share of the margin that a path gives up, beyond what its ends force it to.
    pub fn shortfall(&self, path: &Path) -> f64 {
        let (rig, margin) = (&self.problem.rig, self.problem.wishes.margin);
        if margin == 0.0 {
            return 0.0;
        }
        let fine = path.subdivided(rig, |index| (4.0 * path.paces[index].distance() / rig.width()).ceil() as usize);
        let (distances, length) = (fine.distances(), fine.length());
        let shortfalls = fine.knots.iter().zip(distances).map(|(knot, driven)| {
            let opened = |end: usize, distance: f64| self.end_rooms[end] + 0.2 * OPENING[1] * distance;
            let wished = margin.min(opened(0, driven)).min(opened(1, length - driven));
            (wished - self.problem.world.room(rig, knot, wished)) / margin
        });
        shortfalls.fold(0.0, f64::max).min(1.0)
    }
}
