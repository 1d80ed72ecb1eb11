//! A first timing for a guess, which a moving start or goal may make impossible to drive as it is.

use std::borrow::Cow;

use crate::problem::{Forecast, Problem, approach_to};
use crate::trajectory::{Path, Profile, Run, TimedPath};
use crate::vehicle::{Limits, Pace};

/// How many times too fast a guess may steer, and take a curve, near a moving end.
const HASTE: f64 = 100.0;

/// The factors on its rates by which a guess may be too hasty in keeping clear of the traffic.
const NIMBLER: [f64; 2] = [1.5, 4.0];
/// The share by which a guess may take longer than forecast, before it is taken to have missed a gap. Tuned.
const CLUMSY: f64 = 0.2;

/// The guess, and its timing within the limits, or as nearly as that can be done.
///
/// Unless there is traffic, slow zones are left out: the optimiser sees them as dear ground, and its result is timed anew.
pub fn timed(problem: &Problem, guess: &Path) -> Option<TimedPath> {
    let guess = &*with_approach(problem, guess)?;
    if let Some((path, profile)) = in_traffic(problem, guess) {
        return Some(TimedPath { path: path.into_owned(), profile });
    }
    if let Some(profile) = problem.time_within(guess, &[]) {
        return Some(TimedPath { path: guess.clone(), profile });
    }
    let (path, limits) = (without_early_stops(problem, guess), &problem.rig.limits);
    let (runs, [first, last]) = (path.runs(), problem.end_speeds());
    let braking = |speed: f64, run: &Run| speed * speed / (2.0 * path.slice(run.spans.clone()).length());
    let needed = braking(first, runs.first()?).max(braking(last, runs.last()?));
    // A differential drive's speed changes with its steering, as its turn rate does.
    let haste = if problem.rig.is_differential { HASTE } else { 2.0 };
    let hasty = Limits {
        steer: haste * limits.steer,
        wheel_speed: haste * limits.wheel_speed,
        accel: haste * limits.accel.max(needed),
        brake: haste * limits.brake.max(needed),
        steer_rate: HASTE * limits.steer_rate,
        lateral_accel: HASTE * limits.lateral_accel,
        ..*limits
    };
    Profile::with_reserve(&problem.rig, [&problem.preferred_limits(), &hasty], &path, [first, last], &[])
        .map(|profile| TimedPath { path, profile })
}

/// A timing that keeps clear of the traffic. If the guess is too clumsy for the gaps that a forecast has it pass
/// through, it is that of a nimbler vehicle, since the optimiser keeps to the gaps that it begins with.
fn in_traffic<'p>(problem: &Problem, guess: &'p Path) -> Option<(Cow<'p, Path>, Profile)> {
    let mut forecast = Forecast::of(problem)?;
    let (real, fastest) = (problem.time(guess), problem.time_within(guess, &[])?.duration());
    let is_due = |profile: &Profile, delay: f64| profile.duration() < (1.0 + CLUMSY) * fastest + delay;
    if real.as_ref().is_some_and(|(_, profile)| guess.due().is_some() || is_due(profile, 0.0)) {
        return real;
    }
    let delay = forecast.delay(guess).unwrap_or(f64::INFINITY);
    let mut hasty = NIMBLER.into_iter().filter_map(|haste| problem.time_hastily(guess, haste));
    match real {
        Some((_, ref profile)) if is_due(profile, delay) => real,
        Some(_) => hasty.find(|(_, profile)| is_due(profile, delay)).or(real),
        None => hasty.next(),
    }
}

/// The guess with exactly the goal's approach in place of its last metres.
fn with_approach<'p>(problem: &Problem, guess: &'p Path) -> Option<Cow<'p, Path>> {
    let Some(first) = problem.approach_knot(guess) else { return Some(Cow::Borrowed(guess)) };
    let (rig, distances, mut end) = (&problem.rig, guess.distances(), problem.nearest_goal(guess.end()));
    if problem.goal().end.config.steer.abs() <= problem.goal().tolerance.steer {
        end = rig.steered(&end, 0.0);
    }
    let (straight, before) =
        (approach_to(rig, &end, guess.last_gear()?, problem.goal().approach), guess.length() - problem.goal().approach);
    let last = first.checked_sub(1)?;
    let (mut path, u) = (guess.slice(0..last), guess.paces[last].parameter_at(before - distances[last]));
    path.push(rig.part(guess.knots[last].steer, guess.span(last), 0.0, u).pace, *straight.start());
    path.append(rig, &straight);
    Some(Cow::Owned(path))
}

/// Where the vehicle cannot have stopped to steer, a neighbouring span takes that on.
fn without_early_stops(problem: &Problem, guess: &Path) -> Path {
    let (distances, braking, length) = (guess.distances(), problem.braking_distances(), guess.length());
    let mut path = Path::at(*guess.start());
    for (index, &pace) in guess.paces.iter().enumerate() {
        if pace != Pace::STILL || (distances[index] >= braking[0] && length - distances[index] >= braking[1]) {
            path.push(pace, guess.knots[index + 1]);
        }
    }
    let last = path.paces.len();
    path.knots[last] = *guess.end();
    path
}
