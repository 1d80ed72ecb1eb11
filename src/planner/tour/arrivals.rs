//! The states in which a leg may end: at a via point, or where the approach to a goal begins.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::geometry::{Frame, Vec2, angle_of, direction};
use crate::optimise::planning_checker;
use crate::planner::ends::{barring, free_states, unless_all_blocked};
use crate::planner::random::Random;
use crate::problem::{End, Goal, Problem, Tolerance, Via, approach_to};
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Configuration, Gear, Hitches};
use crate::world::Contact;

/// Random states that are tried at a via point where the likely ones are blocked or lead nowhere, and how many are kept.
const DRAWS: [usize; 2] = [1_500, 8];
/// The room that a rig must have at a via point, in widths of the car.
const ROOM: f64 = 1e-3;
/// How far from the smooth line's heading a state is drawn, in radians. Tuned.
const ASKEW: f64 = 0.6;

/// A way to end the tour.
pub struct Ending {
    /// The goal that it is for.
    pub goal: Goal,
    /// Where the last leg ends.
    pub end: End,
    pub tolerance: Tolerance,
    /// What is driven from there.
    pub approach: Option<Path>,
}

/// The gears in which a via point may be reached in a configuration.
pub fn gears_at<'a>(
    problem: &'a Problem,
    via: &'a Via,
    config: &Configuration,
) -> impl Iterator<Item = Gear> + Clone + use<'a> {
    let frame = config.frame;
    problem
        .rig
        .limits
        .gears()
        .filter(move |&gear| via.accepts(Some(gear)) && problem.world.zones.forbidding(frame, gear).is_none())
}

/// Fails if every goal is blocked.
pub fn endings(problem: &Problem, random: &mut Random, deadline: &Deadline) -> Result<Vec<Ending>> {
    let (rig, mut checker) = (&problem.rig, planning_checker(problem));
    let of_goal = |goal: Goal| {
        let states = free_states(problem, &goal, random, deadline)?;
        let creep = goal.gear.filter(|_| goal.end.speed == 0.0).map(|gear| gear.sign() * problem.creep());
        let end = End { speed: creep.unwrap_or(goal.end.speed), ..goal.end };
        let direct = vec![Ending { goal, end, tolerance: goal.tolerance, approach: None }];
        // A search would reach a goal in the other gear, and move by a hair. So it is given a run, if there is room.
        let length =
            if goal.approach == 0.0 && needs_run(problem, &goal) { problem.least_run() } else { goal.approach };
        if length == 0.0 {
            return Ok(direct);
        }
        let gears = rig
            .limits
            .gears()
            .filter(|&gear| gear.sign() * goal.end.speed >= 0.0 && goal.gear.is_none_or(|wanted| wanted == gear));
        let is_straight = goal.end.config.steer.abs() <= goal.tolerance.steer;
        let ending = |(state, gear): (&Configuration, Gear)| {
            let straight = approach_to(rig, &if is_straight { rig.steered(state, 0.0) } else { *state }, gear, length);
            let gained = 2.0 * problem.preferred_limits().accel * length;
            let speed = (goal.end.speed.powi(2) - 0.99 * gained).max(0.0).sqrt().max(problem.creep());
            let end = End { config: *straight.start(), speed: gear.sign() * speed };
            let is_clear = rig.hitch_load(&end.config.hitches) <= 1.0 && checker.allows(&straight);
            is_clear.then_some(Ending { goal, end, tolerance: Tolerance::default(), approach: Some(straight) })
        };
        let endings: Vec<Ending> =
            states.iter().flat_map(|state| gears.clone().map(move |gear| (state, gear))).filter_map(ending).collect();
        if endings.is_empty() && goal.approach == 0.0 {
            return Ok(direct);
        } else if endings.is_empty() {
            let cause = |gear| problem.zone_in_the_way(&approach_to(rig, &states[0], gear, goal.approach));
            let cause = gears.clone().find_map(cause).unwrap_or_else(|| "touch something or fold a hitch".into());
            let how = if goal.gear.is_some() { "" } else { ", in either gear" };
            let detail = format!(
                "on the last {} m to the goal, the vehicle would {cause}{how}; shorten the approach",
                goal.approach
            );
            return Err(Error::new(ErrorCode::GoalInCollision, detail).at("/goal/approach"));
        }
        Ok(endings)
    };
    unless_all_blocked(problem, deadline, problem.goals.iter().map(of_goal))
}

/// A goal with a gear does, unless the vehicle is so near that it may already be on its last move.
fn needs_run(problem: &Problem, goal: &Goal) -> bool {
    let (rig, end) = (&problem.rig, &goal.end);
    let has_choice = end.speed == 0.0 && end.config.steer == 0.0 && rig.limits.gears().count() > 1;
    let Some(gear) = goal.gear.filter(|_| has_choice) else { return false };
    let way = problem.start.config.frame.to_local(end.config.frame.position);
    match problem.via.last() {
        Some(via) => (via.position - end.config.frame.position).norm() > via.radius + rig.length(),
        None => way.norm() > problem.braking_distances()[0] + rig.length() || gear.sign() * way.x < -rig.wheelbase,
    }
}

fn is_free(problem: &Problem, via: &Via, config: &Configuration) -> bool {
    config.hitches.iter().all(|angle| angle.abs() <= via.hitch_angle)
        && gears_at(problem, via, config).next().is_some()
        && problem.world.contact(&problem.rig, config, -ROOM * problem.rig.width()).is_none()
}

/// A few random free states at a via point, mostly for travel in about one direction if that is given.
pub fn drawn_at(
    problem: &Problem,
    via: &Via,
    travel: Option<Vec2>,
    random: &mut Random,
    deadline: &Deadline,
) -> Vec<Configuration> {
    let (rig, gears) = (&problem.rig, Vec::from_iter(problem.rig.limits.gears()));
    let sharpest = rig.steady_curvature(0.8).min(0.8 * rig.max_curvature());
    let reach = 0.999 * via.radius.min(problem.world.extent.size().norm());
    let draw = |attempt: usize| {
        let position = via.position + reach * random.between(0.0, 1.0).sqrt() * direction(random.between(-PI, PI));
        // A rig may have to be bent, to fit round a corner.
        let is_bent = rig.tows() && (attempt % 2 == 1 || travel.is_some());
        let curvature = if is_bent { random.between(-sharpest, sharpest) } else { 0.0 };
        let heading = via.heading.unwrap_or_else(|| match travel.filter(|_| attempt % 4 < 3) {
            Some(travel) => angle_of(gears[random.index(gears.len())].sign() * travel) + random.between(-ASKEW, ASKEW),
            None => random.between(-PI, PI),
        });
        rig.configuration(
            position,
            heading,
            rig.steer_for(curvature),
            rig.steady_hitches(curvature).unwrap_or_default(),
        )
    };
    let drawn = (0..DRAWS[0]).take_while(|_| !deadline.has_passed()).map(draw);
    drawn.filter(|config| is_free(problem, via, config)).take(DRAWS[1]).collect()
}

/// Free states at via point `index`, for a vehicle that would best pass it along `smooth`.
pub fn at_via(
    problem: &Problem,
    index: usize,
    smooth: Frame,
    random: &mut Random,
    deadline: &Deadline,
) -> Result<Vec<Configuration>> {
    let (rig, via @ &Via { position: centre, heading, .. }) = (&problem.rig, &problem.via[index]);
    let in_line = |heading: f64| rig.configuration(centre, heading, 0.0, Hitches::default());
    if let Some(heading) = heading.filter(|_| via.row.is_some() || problem.begins_row(index)) {
        return Ok(vec![in_line(heading)]);
    }
    for position in [smooth.position, centre] {
        // In an aisle, only the two headings along it are free.
        let wall =
            problem.world.room_around(position, rig.length()).1.map(|wall| angle_of(wall - position) + FRAC_PI_2);
        let around = (0..4).map(|step| angle_of(smooth.direction) + f64::from(step) * FRAC_PI_4);
        let lines = around.chain(wall);
        let headings: Vec<f64> =
            heading.map_or_else(|| lines.flat_map(|line| [line, line + PI]).collect(), |given| vec![given]);
        let mut free: Vec<Configuration> = Vec::new();
        for config in headings.into_iter().map(|heading| rig.configuration(position, heading, 0.0, Hitches::default()))
        {
            if free.iter().all(|other| other.frame.direction.dot(&config.frame.direction) < 0.9999)
                && is_free(problem, via, &config)
            {
                free.push(config);
            }
        }
        if !free.is_empty() {
            return Ok(free);
        }
    }
    let free = drawn_at(problem, via, None, random, deadline);
    deadline.check("placing the vehicle at a via point")?;
    if free.is_empty() {
        let how = if heading.is_some() { "at that heading" } else { "at any heading" };
        let likeliest = in_line(heading.unwrap_or(angle_of(smooth.direction)));
        let gears = rig.limits.gears().filter(|&gear| via.accepts(Some(gear)));
        let detail = match (
            barring(problem, &likeliest, gears).filter(|_| heading.is_some()),
            problem.world.contact(rig, &likeliest, 0.0),
        ) {
            (Some(zone), _) => format!(
                "at this heading and in this gear, the vehicle would drive against the one-way zone at /world/zones/{zone}; change either"
            ),
            (_, Some(Contact::KeepOut { zone, .. })) => format!(
                "at this point, the vehicle is over the keep-out zone at /world/zones/{zone}; move it, or give it a larger `radius`"
            ),
            _ => format!(
                "the vehicle does not fit at this point {how}: it is in or too near an obstacle, or outside the world; move it, or give it a larger `radius`"
            ),
        };
        return Err(Error::invalid(format!("/via/{}", via.number), detail));
    }
    Ok(free)
}

/// Whether two states at one via point leave about the same ways on.
pub fn are_alike(first: &End, second: &End) -> bool {
    let gap = Gap::between(&first.config, &second.config);
    first.speed * second.speed > 0.0 && gap.heading + 2.0 * gap.hitch_angle < 0.5
}
