//! A first timing for a guess, which a moving start or goal may make impossible to drive as it is.

use crate::problem::Problem;
use crate::trajectory::{Path, Profile, Run};
use crate::vehicle::{Limits, Pace};

/// How many times too fast a guess may steer, and take a curve, near a moving end.
const HASTE: f64 = 100.0;

/// The guess, and its timing within the limits, or as nearly as that can be done.
pub fn timed(problem: &Problem, guess: &Path) -> Option<(Path, Profile)> {
    if let Some(profile) = problem.time(guess) {
        return Some((guess.clone(), profile));
    }
    let (path, limits) = (without_early_stops(problem, guess), &problem.rig.limits);
    let (runs, [first, last]) = (path.runs(), problem.end_speeds());
    let braking = |speed: f64, run: &Run| speed * speed / (2.0 * path.slice(run.spans.clone()).length());
    let hasty = Limits {
        accel: 2.0 * limits.accel.max(braking(first, runs.first()?)).max(braking(last, runs.last()?)),
        steer_rate: HASTE * limits.steer_rate,
        lateral_accel: HASTE * limits.lateral_accel,
        ..*limits
    };
    Profile::with_reserve(&problem.wished_limits(), &hasty, &path, [first, last]).map(|profile| (path, profile))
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
