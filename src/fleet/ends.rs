//! How the members' starts lie to each other, and their goals.

use std::collections::BTreeMap;

use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::problem::{End, Problem};
use crate::scenario::Fleet;
use crate::verify::TOUCH;

/// What the others keep from a member beyond the clearance, as a share of its width. It pays for rough checks.
const PAD: f64 = 0.02;
/// Two starts are close if they are within so many stopping distances.
const CLOSE: f64 = 1.5;

/// What the ends leave room for.
pub struct Ends {
    /// Metres, for each member.
    pub pads: Vec<f64>,
    /// For two members that start close together at speed, by rising index: the seconds that can be between them.
    pub leads: BTreeMap<[usize; 2], f64>,
}

impl Ends {
    /// Fails if two starts overlap, or two goals that cannot be moved apart.
    pub fn of(fleet: &Fleet, problems: &[Problem], deadline: &Deadline) -> Result<Self> {
        let pads = problems.iter().map(|problem| PAD * problem.rig.width()).collect();
        let (mut ends, clearance) = (Self { pads, leads: BTreeMap::new() }, problems[0].world.clearance);
        let stops: Vec<f64> = problems.iter().map(|problem| CLOSE * problem.braking_distances()[0]).collect();
        for (later, own) in problems.iter().enumerate() {
            deadline.check("checking the starts and goals")?;
            for (earlier, other) in problems[..later].iter().enumerate() {
                let (pair, stop) = ([earlier, later], stops[earlier].max(stops[later]));
                let enough = stop + 2.0 * ends.pads[earlier].max(ends.pads[later]);
                let room = |own_end: &End, theirs: &End| {
                    own.rig.gap_to(&own_end.config, (&other.rig, &theirs.config), clearance + enough) - clearance
                };
                let at_start = room(&own.start, &other.start);
                if at_start < -TOUCH {
                    return Err(clash(fleet, pair, "start", ErrorCode::StartInCollision));
                } else if at_start < stop {
                    ends.leads
                        .insert(pair, at_start.max(0.0) / (2.0 * (own.start.speed.abs() + other.start.speed.abs())));
                }
                let have_choice = own.goals.alternatives().len().max(other.goals.alternatives().len()) > 1;
                let at_goal = if have_choice {
                    enough
                } else {
                    room(&own.goal().end, &other.goal().end) + play(own) + play(other)
                };
                if at_goal < -TOUCH {
                    return Err(clash(fleet, pair, "goal", ErrorCode::GoalInCollision));
                }
                for member in pair {
                    ends.pads[member] = ends.pads[member].min(at_start.min(at_goal).max(0.0) / 2.0);
                }
            }
        }
        Ok(ends)
    }
}

/// How far the goal's tolerance lets any point of the rig move.
fn play(problem: &Problem) -> f64 {
    let (rig, tolerance) = (&problem.rig, problem.goal().tolerance);
    tolerance.position + rig.reach() * (tolerance.heading + rig.trailers.len() as f64 * tolerance.hitch_angle)
}

fn clash(fleet: &Fleet, [earlier, later]: [usize; 2], end: &str, code: ErrorCode) -> Error {
    let how = if fleet.world.clearance > 0.0 { "are within the clearance of each other" } else { "overlap" };
    let detail = format!("the {end}s of {} and {} {how}; move one", fleet.label(earlier), fleet.label(later));
    let field = if end == "goal" && fleet.members[later].goals.is_some() { "goals" } else { end };
    Error::new(code, detail).at(format!("/fleet/{later}/{field}"))
}
