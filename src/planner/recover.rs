//! Getting a start that breaks a limit on speed, steering or lateral acceleration back within it.
//!
//! That takes a moment of braking and steering back. From there on the problem is an ordinary one.

use super::ends::check_start;
use super::finish::DRIFTS;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorCode, Result};
use crate::optimise::planning_checker;
use crate::problem::{End, Problem};
use crate::trajectory::{Path, Profile, Solution, sample};
use crate::vehicle::{Gear, Limits, Pace, Span};

/// The share of the limits on steering and lateral acceleration that the moment ends at. The rest is for the
/// plan that follows to work with.
const SETTLED: f64 = 0.97;

/// That moment, and the problem that is left after it; none if the start keeps those limits.
pub fn lead_in(problem: &Problem, deadline: &Deadline) -> Result<Option<(Solution, Problem)>> {
    let (rig, limits, End { config, speed }) = (&problem.rig, &problem.rig.limits, problem.start);
    let (gear, size) = (Gear::of(speed).unwrap_or(Gear::Forward), speed.abs());
    let is_over_lock = config.steer.abs() > limits.steer;
    let is_sliding = size * size * config.curvature.abs() > limits.lateral_accel;
    if !problem.recover || !(is_over_lock || is_sliding || size > limits.speed_in(gear)) {
        return Ok(None);
    }
    check_start(problem)?;
    let steer = if is_over_lock { (SETTLED * limits.steer).copysign(config.steer) } else { config.steer };
    let cornering =
        if is_sliding { (SETTLED * limits.lateral_accel / rig.curvature(steer).abs()).sqrt() } else { size };
    let (slowed, mut checker) = (size.min(cornering).min(limits.speed_in(gear)), planning_checker(problem));
    // A zone's speed is excused only if the braking is hard from the start on.
    let (is_late, mut gentle) = (problem.may_be_late_for_a_zone(), problem.wished_limits());
    if is_late {
        gentle.accel = problem.hard_braking();
    }
    let attempts = [gentle, *limits].into_iter().flat_map(|rates| [(rates, false), (rates, true)]);
    for (rates, straightens) in attempts {
        let duration = ((size - slowed) / rates.accel).max((steer - config.steer).abs() / rates.steer_rate);
        let steering_rate = rates.steer_rate.min(rig.swerve_within(slowed));
        let duration =
            if steering_rate > 0.0 { duration.max((steer - config.steer).abs() / steering_rate) } else { duration };
        let slowed = if is_late { (size - rates.accel * duration).max(0.0) } else { slowed };
        let eased = if straightens { (steering_rate * duration).min(config.steer.abs()) } else { 0.0 };
        let steer = steer.abs().min(config.steer.abs() - eased).copysign(steer);
        let mut path = Path::at(config);
        path.drive(rig, Span { pace: Pace { start: speed * duration, end: gear.sign() * slowed * duration }, steer });
        // Limits that leave just this one command.
        let forced = Limits {
            speed: size,
            reverse_speed: size,
            accel: ((size - slowed) / duration).max(1e-9) * (1.0 + 1e-9),
            steer_rate: rates.steer_rate * (1.0 + 1e-9),
            lateral_accel: f64::INFINITY,
            ..rates
        };
        let end = End { config: *path.end(), speed: gear.sign() * slowed };
        if let Some(profile) = Profile::fastest(&forced, &path, [speed, end.speed])
            && path.length() < 2.5 * rig.length()
            && checker.allows(&path)
        {
            let trajectory = sample(rig, &path, &profile, &problem.datum, problem.dt, DRIFTS[1], deadline)?;
            let least_distance = problem.world.least_distance(rig, &path, deadline)?;
            return Ok(Some((
                Solution { path, profile, trajectory, least_distance },
                Problem { start: end, ..problem.clone() },
            )));
        }
    }
    let detail = "from this start, the vehicle cannot get back within its limits in three of its lengths and clear of \
                  everything; check its speed and steering";
    Err(Error::new(ErrorCode::StartInCollision, detail).at("/start"))
}
