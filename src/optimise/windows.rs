//! Optimising a long path a window at a time, so that memory is bounded and one hard place holds up no other.
//!
//! Each window ends at rest somewhere on the guess. That spoils its last stretch, so the next window begins before it.

use super::scales::Scales;
use super::sqp::{Failure, Optimised, Stop};
use super::stages::Stages;
use crate::problem::{End, Goals, Problem, Tolerance};
use crate::trajectory::{Path, TimedPath};
use crate::vehicle::{Pace, Rig};

// Tuned, on long routes.
/// About how many stages a window has. A path of up to two is optimised whole.
const WINDOW: f64 = 800.0;
/// How far a window reaches back beyond the braking distance, in turning radii.
const OVERLAP: f64 = 4.0;
/// The share of its speed that a window begins with, which leaves it some freedom.
const EASED: f64 = 0.8;
/// How far a window may end from the guess, in turning radii and in radians.
const LOOSE: f64 = 0.1;

/// The last knot of each window.
pub fn ends(problem: &Problem, scales: &Scales, TimedPath { path: guess, profile }: &TimedPath) -> Vec<usize> {
    let (last, expected) = (guess.paces.len(), |time, vias| Stages::expected(scales, time, vias));
    if expected(profile.duration(), problem.via.len()) < 2.0 * WINDOW {
        return vec![last];
    }
    let via_knots = problem.via_knots(guess).unwrap_or_default();
    let before = |knot: usize| expected(profile.times[knot], via_knots.partition_point(|&at| at <= knot));
    // A window's loose end would bend a row.
    let is_on_row = |knot: usize| {
        let next = via_knots.partition_point(|&at| at < knot);
        problem.via[..via_knots.len()]
            .iter()
            .skip(next)
            .take(2)
            .enumerate()
            .any(|(later, via)| via.row.is_some() && (later == 0 || via_knots[next] == knot))
    };
    let (mut ends, mut due) = (Vec::new(), WINDOW);
    for knot in 1..problem.approach_knot(guess).unwrap_or(last) {
        if before(knot) >= due && before(last) - before(knot) > WINDOW / 2.0 && !is_on_row(knot) {
            due = before(knot) + WINDOW;
            ends.push(knot);
        }
    }
    ends.push(last);
    ends
}

/// Has each window optimised by `solve`, and puts them together.
pub fn one_by_one(
    whole: &Problem,
    scales: &Scales,
    guess: &Path,
    ends: &[usize],
    mut solve: impl FnMut(&Problem, &Path) -> Result<Optimised, Failure>,
) -> Result<Optimised, Failure> {
    let (rig, via_knots) = (&whole.rig, whole.via_knots(guess).ok_or(Failure::UnusableGuess)?);
    let overlap = OVERLAP * scales.length + rig.towed_length() + rig.limits.cruise().powi(2) / rig.limits.brake;
    let (mut done, mut open, mut stopped) = (Path::at(*guess.start()), Path::at(*guess.start()), Stop::Converged);
    let (mut start, mut first, mut passed) = (whole.start, 0, 0);
    for &end in ends {
        drive_on(rig, &mut open, &guess.slice(first..end));
        let via = whole.via[passed..via_knots.partition_point(|&knot| knot <= end)].into();
        let mut window = Problem { via, recover: whole.recover && first == 0, ..whole.starting_at(start) };
        if end < guess.paces.len() {
            let any = std::f64::consts::PI;
            let tolerance = Tolerance {
                position: LOOSE * scales.length,
                heading: LOOSE,
                steer: any,
                turn_rate: 0.0,
                hitch_angle: any,
            };
            window.goals = Goals::near(End { config: *open.end(), speed: 0.0 }, tolerance);
        }
        let Optimised { timed: TimedPath { path, profile }, stop } = solve(&window, &open)?;
        let kept =
            if end < guess.paces.len() { (path.length() - overlap).max(0.5 * path.length()) } else { f64::INFINITY };
        let cut = path.distances().partition_point(|&at| at <= kept) - 1;
        done.append(rig, &path.slice(0..cut));
        stopped = if stop == Stop::Converged { stopped } else { stop };
        let sign = path.paces.get(cut).and_then(|pace| pace.gear()).map_or(0.0, |gear| gear.sign());
        start = End { config: *done.end(), speed: sign * EASED * profile.speeds[cut] };
        passed += window.via_knots(&path).ok_or(Failure::Infeasible)?.partition_point(|&knot| knot <= cut);
        (open, first) = (path.slice(cut..path.paces.len()), end);
    }
    let timed = whole.can_drive(&done).then(|| whole.timed(done)).flatten();
    Ok(Optimised { timed: timed.ok_or(Failure::Infeasible)?, stop: stopped })
}

/// Continues what is left of a window with more of the guess, and takes out the stop that the window ended in.
fn drive_on(rig: &Rig, left: &mut Path, onward: &Path) {
    while left.paces.last() == Some(&Pace::STILL) {
        left.pop();
    }
    let end = rig.steered(left.end(), onward.start().steer);
    // A span that steers while its pace falls to zero can only be driven to a halt.
    if let Some(pace) = left.pop() {
        left.push(Pace::even(pace.length()), end);
    }
    left.append(rig, onward);
}
