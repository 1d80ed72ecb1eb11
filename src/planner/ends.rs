//! Checking the start and the goal, and choosing goal states within the tolerance.

use std::f64::consts::PI;

use super::random::Random;
use super::steering::BoundaryState;
use super::tree::Root;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Vec2, angle_of, direction, wrap};
use crate::order::sort_by;
use crate::problem::{End, Goal, Problem, RECOVERY_LENGTHS, Tolerance};
use crate::vehicle::{Configuration, Gear};
use crate::verify::TOUCH;
use crate::world::{Contact, Encounter, FLUSH, Kind, Move, standing};

/// The most states within the tolerance of one goal that its tree is rooted in, and within those of several.
const ROOTS: [usize; 2] = [12, 3];

fn check(problem: &Problem, config: &Configuration, name: &str, [outside, colliding]: [ErrorCode; 2]) -> Result<()> {
    let error = match problem.world.contact(&problem.rig, config, FLUSH) {
        None => return Ok(()),
        Some(Contact::OutOfBounds { body }) => Error::new(
            outside,
            format!(
                "at the {name}, {} is not wholly inside the world; move the {name} or enlarge the world",
                problem.rig.body_name(body)
            ),
        ),
        Some(Contact::KeepOut { body, zone, .. }) => Error::new(
            colliding,
            format!(
                "at the {name}, {} is over the keep-out zone at /world/zones/{zone}; move the {name}",
                problem.rig.body_name(body)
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
                format!("at the {name}, {} {how} {what}; move the {name}{remedy}", problem.rig.body_name(body)),
            )
        }
    };
    Err(error.at(format!("/{name}")))
}

/// Refuses an end that is too fast in a zone, even `leeway` metres on and after braking all that way.
fn check_speed(problem: &Problem, end: &End, name: &str, leeway: f64) -> Result<()> {
    let (speed, mut exceeded) =
        ((end.in_time(&problem.rig).1.powi(2) - 2.0 * problem.rig.limits.brake * leeway).max(0.0).sqrt(), None);
    problem.world.zones.exceeded(&problem.rig, &end.config, speed - 1e-9, leeway + 0.5 * TOUCH, |number, zone| {
        exceeded.get_or_insert((number, zone.ground.speed));
    });
    let Some((number, limit)) = exceeded else { return Ok(()) };
    let detail = format!(
        "the {name} is in the zone at /world/zones/{number}, and faster than its {limit} m/s; give that speed or less"
    );
    Err(Error::invalid(format!("/{name}/speed"), detail))
}

/// A one-way zone that keeps the vehicle from driving through a pose in any of these gears, if all are ruled out.
pub fn barring(problem: &Problem, config: &Configuration, gears: impl IntoIterator<Item = Gear>) -> Option<usize> {
    gears.into_iter().try_fold(None, |_, gear| problem.world.zones.forbidding(config.frame, gear).map(Some))?
}

/// Refuses a state at an end that can be left or reached only against a one-way zone. `gear` is one that it has to be in.
fn check_direction(problem: &Problem, end: &End, gear: Option<Gear>, name: &str) -> Result<()> {
    let (rig, moving) = (&problem.rig, Gear::of(end.in_time(&problem.rig).1));
    let is_there =
        |goal: Goal| problem.via.is_empty() && goal.tolerance.accepts_pose(&goal.end.config, &problem.start.config);
    let gears = rig.limits.gears().filter(|&own| moving.or(gear).is_none_or(|gear| gear == own));
    let Some(zone) = barring(problem, &end.config, gears) else { return Ok(()) };
    if moving.is_some() {
        let advice = if name == "start" { ". If it was measured, set `options.recover`" } else { "" };
        let detail = format!("the {name} moves against the one-way zone at /world/zones/{zone}; turn it round{advice}");
        return Err(Error::invalid(format!("/{name}/speed"), detail));
    } else if rig.is_differential || problem.goals.iter().any(is_there) {
        return Ok(());
    }
    let detail = format!(
        "at the {name}, the vehicle could only drive against the one-way zone at /world/zones/{zone}; turn it round, or allow the other gear"
    );
    Err(Error::new(ErrorCode::GoalUnreachable, detail).at(format!("/{name}")))
}

/// Refuses a start that is too deep in a keep-out zone to recover from.
fn check_way_out(problem: &Problem) -> Result<()> {
    let (rig, start, mut deep) = (&problem.rig, &problem.start.config, None);
    problem.world.zones.near_rig(Kind::Left, rig, start, |number, zone| {
        deep = deep.or(zone.engulfs(start.frame.position, RECOVERY_LENGTHS * rig.length()).then_some(number));
    });
    deep.map_or(Ok(()), |zone| {
        let detail = format!("the vehicle cannot leave the keep-out zone at /world/zones/{zone} within three of its lengths; move the start");
        Err(Error::new(ErrorCode::StartInCollision, detail).at("/start"))
    })
}

/// Refuses a start that a mover is too near to already.
fn check_traffic_at_start(problem: &Problem) -> Result<()> {
    let Some(lookout) = problem.lookout() else { return Ok(()) };
    let start = Move { times: [0.0; 2], at: &standing(&problem.start.config) };
    let Some(Encounter { mover, body, gap, .. }) = lookout.encounter(&start) else { return Ok(()) };
    let (how, remedy) = match (problem.recover, gap > 0.0, lookout.berth.headway > 0.0) {
        (false, _, true) => {
            ("is within the clearance or the headway of", ", or set `options.recover` if they do not touch")
        }
        (false, true, false) => ("is within the clearance of", ", or set `options.recover` to drive out of it"),
        _ => ("overlaps", ""),
    };
    let detail = format!(
        "at the start, at {:.2} s, {} {how} the obstacle at /world/moving/{mover}; move the start{remedy}",
        lookout.epoch,
        problem.rig.body_name(body)
    );
    Err(Error::new(ErrorCode::StartInCollision, detail).at("/start"))
}

/// Refuses a state at a goal that is never clear for the `stay`, once the vehicle could be there.
fn check_traffic_at_goal(problem: &Problem, config: &Configuration, stay: f64) -> Result<()> {
    let Some(mut lookout) = problem.lookout() else { return Ok(()) };
    lookout.berth.room = problem.world.clearance - FLUSH;
    let (mut passers, limits) = (lookout.passers(config), &problem.rig.limits);
    sort_by(&mut passers, |(_, [from, _])| *from);
    let mut arrival =
        (config.frame.position - problem.start.config.frame.position).norm() / limits.speed.max(limits.reverse_speed);
    for (mover, [from, until]) in passers {
        if from > arrival + stay {
            break;
        } else if until == f64::INFINITY {
            let detail = format!(
                "the obstacle at /world/moving/{mover} stays on the goal from {:.2} s on; move the goal, or set `leaves`",
                lookout.epoch + from.max(0.0)
            );
            return Err(Error::new(ErrorCode::GoalInCollision, detail).at("/goal"));
        }
        arrival = arrival.max(until);
    }
    Ok(())
}

pub fn check_start(problem: &Problem) -> Result<()> {
    let (world, start) = (&problem.world, &problem.start.config);
    let leeway = if problem.recover { RECOVERY_LENGTHS * problem.rig.length() } else { 0.0 };
    check_speed(problem, &problem.start, "start", leeway).map_err(|mut error| {
        error.detail += if problem.recover {
            ". It cannot slow down to it within three of its lengths"
        } else {
            ". If it was measured, set `options.recover`"
        };
        error
    })?;
    check_traffic_at_start(problem)?;
    check_way_out(problem)?;
    if !problem.is_recovering_direction() {
        check_direction(problem, &problem.start, None, "start")?;
    }
    check(problem, start, "start", [ErrorCode::StartOutOfBounds, ErrorCode::StartInCollision]).or_else(|mut error| {
        let touches = matches!(
            world.contact(&problem.rig, start, world.clearance + FLUSH),
            Some(Contact::OutOfBounds { .. } | Contact::Collision { .. })
        );
        if error.code == ErrorCode::StartOutOfBounds || touches {
            return Err(error);
        }
        error.detail += ", or set `options.recover` to drive out of it";
        if problem.recover { Ok(()) } else { Err(error) }
    })
}

/// Free states to end in, of all the goals that have any.
pub fn roots(problem: &Problem, random: &mut Random, deadline: &Deadline) -> Result<Vec<Root>> {
    let of_goal = |goal: Goal| {
        let state = move |config| BoundaryState::of_goal(&End { config, ..goal.end });
        let states = free_states(problem, &goal, random, deadline)?.into_iter().map(state);
        Ok(states.map(|state| Root { state, cost: goal.onward }).collect())
    };
    unless_all_blocked(problem, deadline, problem.goals.iter().map(of_goal))
}

/// All that was found for the goals that are not blocked.
pub fn unless_all_blocked<T>(
    problem: &Problem,
    deadline: &Deadline,
    of_goals: impl Iterator<Item = Result<Vec<T>>>,
) -> Result<Vec<T>> {
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for (index, of_goal) in of_goals.enumerate() {
        of_goal.map_or_else(|error| errors.push(error), |more| found.extend(more));
        if index > 0 {
            deadline.check("checking the goals")?;
        }
    }
    // Goals that are taken say more than those that are outside the world.
    let telling = errors.iter().position(|error| error.code == ErrorCode::GoalInCollision).unwrap_or(0);
    match errors.get(telling).filter(|_| found.is_empty()) {
        None => Ok(found),
        Some(error) if problem.goals.alternatives().is_empty() => Err(error.clone()),
        Some(error) => {
            let detail = format!(
                "all of the goals are blocked, {} in all. For /goals/{telling}: {}",
                errors.len(),
                error.detail
            );
            Err(Error::new(error.code, detail).at("/goals"))
        }
    }
}

/// The goal itself and others within its tolerance, as far as they are free.
pub fn free_states(
    problem: &Problem,
    goal: &Goal,
    random: &mut Random,
    deadline: &Deadline,
) -> Result<Vec<Configuration>> {
    let (rig, most) = (&problem.rig, ROOTS[usize::from(problem.goals.alternatives().len() > 1)]);
    check_speed(problem, &goal.end, "goal", 0.0)?;
    let keeps_direction =
        |config: &Configuration| check_direction(problem, &End { config: *config, ..goal.end }, goal.gear, "goal");
    let (goal, slack, stay) = (goal.end.config, goal.tolerance, goal.stay);
    let exact = check_traffic_at_goal(problem, &goal, stay)
        .and_then(|()| check(problem, &goal, "goal", [ErrorCode::GoalOutOfBounds, ErrorCode::GoalInCollision]))
        .and_then(|()| keeps_direction(&goal));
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
                rig.hitch_load(&hitches) <= 1.0
                    && problem.world.contact(rig, &candidate, -1e-3 * rig.width()).is_none()
                    && check_traffic_at_goal(problem, &candidate, stay).is_ok()
                    && keeps_direction(&candidate).is_ok()
            };
            if !goals.contains(&candidate) && is_free() {
                goals.push(candidate);
            }
            if goals.len() == most || (attempt > 2 * most && !goals.is_empty()) || deadline.has_passed() {
                break;
            }
        }
    }
    if goals.is_empty() { exact.map(|()| goals) } else { Ok(goals) }
}
