//! Checking the start and the goal, and choosing goal states within the tolerance.

use std::f64::consts::PI;

use super::random::Random;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Vec2, angle_of, direction, wrap};
use crate::problem::{Problem, Tolerance};
use crate::vehicle::{Configuration, Rig};
use crate::verify::TOUCH;
use crate::world::Contact;

/// Overlap at an end that is put down to rounding. The rest of `TOUCH` is for moving away.
const FLUSH: f64 = 0.2 * TOUCH;
/// Goal states that the goal's tree is rooted in, at most.
const ROOTS: usize = 12;

fn check(problem: &Problem, config: &Configuration, name: &str, [outside, colliding]: [ErrorCode; 2]) -> Result<()> {
    let error = match problem.world.contact(&problem.rig, config, FLUSH) {
        None => return Ok(()),
        Some(Contact::OutOfBounds { body }) => Error::new(
            outside,
            format!(
                "at the {name}, {} is not wholly inside the world; move the {name} or enlarge the world",
                Rig::body_name(body)
            ),
        ),
        Some(Contact::Collision { body, obstacle }) => {
            let what = obstacle.map_or("a blocked cell of the grid".into(), |index| {
                format!("the obstacle at /world/obstacles/{index}")
            });
            let (how, remedy) = if problem.world.clearance > 0.0 {
                ("is within the clearance of", " or lower the clearance")
            } else {
                ("overlaps", "")
            };
            Error::new(
                colliding,
                format!("at the {name}, {} {how} {what}; move the {name}{remedy}", Rig::body_name(body)),
            )
        }
    };
    Err(error.at(format!("/{name}")))
}

pub fn check_start(problem: &Problem) -> Result<()> {
    let (world, start) = (&problem.world, &problem.start.config);
    check(problem, start, "start", [ErrorCode::StartOutOfBounds, ErrorCode::StartInCollision]).or_else(|mut error| {
        let touches = world.contact(&problem.rig, start, world.clearance + FLUSH).is_some();
        if error.code == ErrorCode::StartOutOfBounds || touches {
            return Err(error);
        }
        error.detail += ", or set `options.recover` to drive out of it";
        if problem.recover { Ok(()) } else { Err(error) }
    })
}

/// Free states to end in: the goal itself, and others within its tolerance.
pub fn goals(problem: &Problem, random: &mut Random, deadline: &Deadline) -> Result<Vec<Configuration>> {
    let rig = &problem.rig;
    let (goal, slack) = (problem.goal.config, problem.tolerance);
    let exact = check(problem, &goal, "goal", [ErrorCode::GoalOutOfBounds, ErrorCode::GoalInCollision]);
    let mut goals = Vec::from_iter(exact.is_ok().then_some(goal));
    if slack != Tolerance::default() {
        // The likeliest to be convenient come first: straight on from the start, in either gear.
        let (start, reach) = (&problem.start.config, slack.position.min(problem.world.extent.size().norm()));
        let towards = start.frame.position - goal.frame.position;
        let convenient =
            [angle_of(-towards), start.heading, angle_of(towards)].map(|heading| wrap(heading - goal.heading));
        for attempt in 0..400 {
            let (shift, turn): (Vec2, f64) = match convenient.get(attempt / 2) {
                Some(&turn) => (
                    towards.cap_magnitude(if attempt % 2 == 0 { reach } else { 0.0 }),
                    turn.clamp(-slack.heading, slack.heading),
                ),
                None => (
                    direction(random.between(-PI, PI)) * reach * random.between(0.0, 1.0).sqrt(),
                    random.between(-1.0, 1.0) * slack.heading.min(PI),
                ),
            };
            let stray = if attempt < 100 { 0.0 } else { slack.hitch_angle.min(PI) };
            let hitches = std::array::from_fn(|i| {
                goal.hitches[i] + if i < rig.trailers.len() { random.between(-stray, stray) } else { 0.0 }
            });
            let candidate = rig.configuration(goal.frame.position + shift, goal.heading + turn, goal.steer, hitches);
            let is_free = || {
                rig.hitch_load(&hitches) <= 1.0 && problem.world.contact(rig, &candidate, -1e-3 * rig.width()).is_none()
            };
            if !goals.contains(&candidate) && is_free() {
                goals.push(candidate);
            }
            if goals.len() == ROOTS || (attempt > 2 * ROOTS && !goals.is_empty()) || deadline.has_passed() {
                break;
            }
        }
    }
    if goals.is_empty() { exact.map(|()| goals) } else { Ok(goals) }
}
