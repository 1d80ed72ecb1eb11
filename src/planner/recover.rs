//! Getting a start that breaks a limit on speed, steering or lateral acceleration back within it, or stopping one that
//! moves against a one-way zone.
//!
//! That takes a moment of braking and steering back. From there on the problem is an ordinary one.

use super::ends::check_start;
use super::finish::{DRIFTS, STEPS};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::optimise::planning_checker;
use crate::problem::{End, Goals, Problem, SoftConstraints};
use crate::trajectory::{Path, Profile, Solution, TimedPath, sample};
use crate::vehicle::{Gear, Limits, Pace, Rig, Span};
use crate::world::Flow;

/// The share of the limits on steering and lateral acceleration that the moment ends at. The rest is for the
/// plan that follows to work with.
const SETTLED: f64 = 0.97;

/// That moment, and the problem that is left after it; none if the start keeps those limits.
pub fn lead_in(problem: &Problem, deadline: &Deadline) -> Result<Option<(Solution, Problem)>> {
    let (rig, limits, End { config, speed }) = (&problem.rig, &problem.rig.limits, problem.start);
    let (gear, size) = (Gear::of(speed).unwrap_or(Gear::Forward), speed.abs());
    let (advance, turn) = rig.twist(config.curvature);
    let (is_over_lock, load) = (config.steer.abs() > rig.lock(), rig.speed_load(limits, (gear.sign() * advance, turn)));
    let top = if rig.is_differential { 1.0 / load } else { limits.speed_in(gear) };
    let is_sliding = size * size * advance * turn.abs() > limits.lateral_accel;
    let is_against = problem.is_recovering_direction();
    if !problem.recover || !(is_against || is_over_lock || is_sliding || size > top * (1.0 + 1e-12)) {
        return Ok(None);
    }
    check_start(problem)?;
    let steer = if is_over_lock { (SETTLED * limits.steer).copysign(config.steer) } else { config.steer };
    let lateral = advance * rig.twist(rig.curvature(steer)).1.abs();
    let cornering = if is_sliding { (SETTLED * limits.lateral_accel / lateral).sqrt() } else { size };
    let (slowed, mut checker) =
        (size.min(cornering).min(if rig.is_differential { SETTLED * top } else { top }), planning_checker(problem));
    let slowed = if is_against { 0.0 } else { slowed };
    checker.flow = if is_against { Flow::Either } else { Flow::Forwards };
    // A zone's speed is excused only if the braking is hard from the start on.
    let (is_late, mut gentle) = (problem.may_be_late_for_a_zone(), problem.preferred_limits());
    if is_late {
        gentle.brake = problem.hard_braking();
    }
    let attempts = [gentle, *limits].into_iter().flat_map(|rates| [(rates, false), (rates, true)]);
    for (rates, straightens) in attempts {
        let slowing = rig.slowing(&rates, config.curvature, false);
        // Under a limit on jerk, the braking has to be built up and eased off.
        let easing = (2.0 * ((size - slowed) / rates.jerk).sqrt()).max(problem.start_accel.abs() / rates.jerk);
        let duration = ((size - slowed) / slowing).max((steer - config.steer).abs() / rates.steer_rate) + 1.5 * easing;
        let steering_rate = if rig.is_differential { 0.0 } else { rates.steer_rate.min(rig.swerve_within(slowed)) };
        let duration =
            if steering_rate > 0.0 { duration.max((steer - config.steer).abs() / steering_rate) } else { duration };
        let slowed = if is_late { (size - slowing * duration).max(0.0) } else { slowed };
        let eased = if straightens { (steering_rate * duration).min(config.steer.abs()) } else { 0.0 };
        let steer = steer.abs().min(config.steer.abs() - eased).copysign(steer);
        let mut path = Path::at(config);
        path.drive(rig, Span { pace: Pace { start: speed * duration, end: gear.sign() * slowed * duration }, steer });
        let end = End { config: *path.end(), speed: gear.sign() * slowed };
        if let Some(TimedPath { path, profile }) = timed(problem, &rates, &path, end, duration, deadline)
            && path.length() < 2.5 * rig.length()
            && checker.allows(&path)
        {
            let trajectory = sample(rig, &path, &profile, &problem.datum, problem.dt, DRIFTS[1], deadline)?;
            let least_distance = problem.least_distance(&path, &profile, deadline)?;
            let rest =
                Problem { epoch: problem.epoch.map(|epoch| epoch + profile.duration()), ..problem.starting_at(end) };
            return Ok(Some((Solution { path, profile, trajectory, least_distance }, rest)));
        }
    }
    let detail = "from this start, the vehicle cannot get back within its limits in three of its lengths and clear of \
                  everything; check its speed and steering";
    Err(Error::new(ErrorCode::StartInCollision, detail).at("/start"))
}

/// The timing of that moment, which is never faster than the start.
fn timed(
    problem: &Problem,
    rates: &Limits,
    path: &Path,
    end: End,
    duration: f64,
    deadline: &Deadline,
) -> Option<TimedPath> {
    let (start, size) = (problem.start, problem.start.speed.abs());
    let (config, speed) = start.in_time(&problem.rig);
    let speed = speed.abs().max(1e-9) * (1.0 + 1e-12);
    let mut limits = Limits { speed, reverse_speed: speed, lateral_accel: f64::INFINITY, ..*rates };
    limits.steer_rate *= 1.0 + 1e-9;
    if problem.rig.is_differential {
        (limits.steer, limits.wheel_speed) = (config.steer.abs().max(1e-9) * (1.0 + 1e-12), f64::INFINITY);
        limits.brake *= 1.0 + 1e-9;
    } else if limits.jerk == f64::INFINITY {
        // These leave just the one command.
        limits.brake = ((size - end.speed.abs()) / duration).max(1e-9) * (1.0 + 1e-9);
        limits.accel = limits.brake;
    }
    if limits.jerk == f64::INFINITY {
        return Some(TimedPath {
            path: path.clone(),
            profile: Profile::fastest(&problem.rig, &limits, path, [start.speed, end.speed])?,
        });
    }
    let rig = Rig { limits, ..problem.rig.clone() };
    let moment =
        Problem { rig, goals: Goals::at(end), epoch: None, soft: SoftConstraints::default(), ..problem.clone() };
    moment.time_smoothly(path, STEPS[1].min(problem.dt - 1e-6), deadline)
}
