//! From a user's samples to knots that the vehicle can drive.
//!
//! Samples that follow from constant commands, as a plan's do, are taken as they are. Others, which
//! are coarse, rounded or noisy, are driven anew and bent through a sample every few metres.

use super::arrival::{Arrival, align_attitude};
use super::bend::{bend_onto, redrive};
use super::knots::{INSTANT, check_count, distances, shares, steps_in};
use super::noise::{OUTLIER, median, straighten};
use super::state::Timed;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::{Line, lerp};
use crate::vehicle::field::{REAR_STEER, SIDE_SPEED, SPEED, STEER, TURN_RATE};
use crate::vehicle::fields::{difference, largest_angle, position_of};
use crate::vehicle::{Fields, Knot, Model};

/// The fewest knots, and turning radii, that are bent onto one sample together. Tuned.
const WINDOW_KNOTS: usize = 8;
const WINDOW_RADII: f64 = 0.7;
/// Bending through noise changes the curvature by its size over the square of the window's length.
/// Windows are long enough to keep that to about this share of a tight turn's. Tuned.
const NOISE_CURVATURE: f64 = 0.03;
/// How far a fit may stray from a sample, in turning radii and in radians. Tuned.
const STRAY: [f64; 2] = [0.1, 0.12];

/// How finely samples become knots.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// The longest step between two knots.
    pub dt: f64,
    /// Knots for each one that would usually do.
    pub fineness: f64,
    /// The samples are taken as they are if no command misses the next by more, in metres or radians.
    pub exact: f64,
}

pub struct Fitted {
    pub knots: Vec<Knot>,
    /// Whether the samples had to be driven anew. The last knot may then miss the last sample by a little.
    pub was_rough: bool,
}

/// Up to `not_before`, no more knots are added than `dt` asks for. Errors point below `pointer`.
pub fn fit(
    model: &Model,
    mut samples: Vec<Timed>,
    resolution: Resolution,
    not_before: f64,
    pointer: &str,
    deadline: &Deadline,
) -> Result<Fitted> {
    let undrivable = |index: usize, fault: &str| {
        let detail =
            format!("sample {index}: the vehicle cannot have driven here; {fault}. Check the units and the vehicle");
        Error::invalid(format!("{pointer}/{index}"), detail)
    };
    let on_time = |index: usize| if index % 1024 == 1023 { deadline.check("reading the trajectory") } else { Ok(()) };
    let (mut total, mut was_rough) = (0.0, false);
    for (index, (from, to)) in samples.iter().zip(&samples[1..]).enumerate() {
        total += model.parts(&from.state, &to.state, to.t - from.t).max(steps_in(to.t - from.t, resolution.dt));
        check_count(total).and_then(|()| on_time(index))?;
        was_rough = was_rough || !sizes(&residual(model, from, to)).iter().all(|&size| size <= resolution.exact);
    }
    let mut noise = [0.0; 2];
    if was_rough {
        // What neighbouring steps miss alike is no noise.
        let residuals: Vec<Fields> = samples.windows(2).map(|pair| residual(model, &pair[0], &pair[1])).collect();
        noise = [0, 1]
            .map(|kind| OUTLIER * median(residuals.windows(2).map(|pair| sizes(&(pair[1] - pair[0]))[kind])) / 2.0);
        let check = |samples: &[Timed], from: usize, to: usize| {
            on_time(to)?;
            check_step(model, &samples[from], &samples[to], noise).map_err(|fault| undrivable(to, &fault))
        };
        (1..samples.len()).try_for_each(|index| check(&samples, index - 1, index))?;
        // Over the longer steps, a wrong unit stands out from the noise.
        let corners = straighten(model, &mut samples);
        corners
            .windows(2)
            .filter(|pair| pair[1] > pair[0] + 1)
            .try_for_each(|pair| check(&samples, pair[0], pair[1]))?;
    }
    let (mut knots, mut given_at) = (vec![model.knot(samples[0].t, &samples[0].state, None)], vec![0]);
    for (index, (from, to)) in samples.iter().zip(&samples[1..]).enumerate() {
        let mut parts = model.parts(&from.state, &to.state, to.t - from.t);
        if was_rough {
            let chord = position_of(&(to.state - from.state)).norm();
            parts = parts.max(2.0 * WINDOW_KNOTS as f64 * chord / model.parameters.radius);
        }
        parts *= if to.t > not_before || was_rough { resolution.fineness } else { 0.25 };
        parts = parts.ceil().max(steps_in(to.t - from.t, resolution.dt));
        check_count(knots.len() as f64 + parts).and_then(|()| on_time(index))?;
        add_step(model, &mut knots, from, to, parts);
        given_at.push(knots.len() - 1);
    }
    if was_rough {
        let given: Vec<Line> = given_at.iter().map(|&knot| knots[knot].line).collect();
        let radius = model.parameters.radius;
        let window = (WINDOW_RADII * radius).max((noise[0] * radius / NOISE_CURVATURE).sqrt());
        drive_through(model, &mut knots, &given_at, window, deadline)?;
        // Small errors that all lean one way pass step by step, but leave the fit far from the samples.
        let strays = |(&index, given): (&usize, &Line)| {
            let Knot { line, speed, .. } = knots[index];
            let is_near = (line.position - given.position).norm() < STRAY[0] * radius + noise[0];
            !is_near || (speed != 0.0 && (line.tangent - given.tangent).norm() > STRAY[1] + noise[1])
        };
        if let Some(index) = given_at.iter().zip(&given).position(strays) {
            return Err(undrivable(index, "the samples up to it drift from where their speeds and steering lead"));
        }
    }
    Ok(Fitted { knots, was_rough })
}

/// By how much the constant command between two samples misses the second.
fn residual(model: &Model, from: &Timed, to: &Timed) -> Fields {
    let command = model.kinematics.command(&from.state, &to.state, to.t - from.t);
    difference(&model.kinematics.drive(&from.state, &command, to.t - from.t), &to.state)
}

/// In metres, and in radians.
fn sizes(residual: &Fields) -> [f64; 2] {
    [position_of(residual).norm(), largest_angle(residual)]
}

/// Whether `noise`, or other commands than a constant one, could explain a step's residual.
/// The allowances are tuned, and generous: this only names a sample that is plainly wrong.
fn check_step(model: &Model, from: &Timed, to: &Timed, noise: [f64; 2]) -> Result<(), String> {
    let (parameters, duration, change) = (&model.parameters, to.t - from.t, difference(&from.state, &to.state).abs());
    let speed = |at: &Timed| at.state[SPEED].hypot(at.state[SIDE_SPEED]);
    let (reach, turned) = (speed(from).max(speed(to)) * duration, largest_angle(&change));
    let swing = change[STEER] + change[REAR_STEER] + change[TURN_RATE] + parameters.steering_rate * duration / 2.0;
    let lever = if model.layout.has(TURN_RATE) { duration } else { reach / model.rig.wheelbase };
    let angle = 0.015 + lever * swing + turned * (2.0 * duration).min(1.0);
    let surge = (parameters.accel * duration / 4.0).min(parameters.top_speeds[0]).max(change[SPEED] / 2.0);
    let position = 4e-3 * parameters.radius + surge * duration + reach * (0.02 + (turned + angle).min(4.0) / 2.0);
    match sizes(&residual(model, from, to)) {
        [off, _] if off.is_nan() || off > position + noise[0] => {
            Err(format!("it is {off:.3} m from where its speed and steering lead"))
        }
        [_, off] if off > angle + 2.0 * noise[1] => {
            Err(format!("an angle is {off:.3} rad from where its speed and steering lead"))
        }
        _ => Ok(()),
    }
}

/// Adds the knots after `from` up to `to`, with one at the stop where the gear changes.
fn add_step(model: &Model, knots: &mut Vec<Knot>, from: &Timed, to: &Timed, parts: f64) {
    let (duration, mut cuts) = (to.t - from.t, shares(parts));
    let before = knots[knots.len() - 1];
    let end = model.knot(to.t, &to.state, Some(&before));
    let turns_back = before.speed * end.speed < 0.0 && before.speed.abs().min(end.speed.abs()) > 1e-6;
    let stop = turns_back.then(|| before.speed / (before.speed - end.speed));
    if let Some(stop) = stop {
        cuts.retain(|cut| (cut - stop).abs() * duration > INSTANT);
        cuts.insert(cuts.partition_point(|&cut| cut < stop), stop);
    }
    if !cuts.is_empty() {
        for (state, cut) in model.between(&from.state, &to.state, duration, &cuts).iter().zip(cuts) {
            let knot = model.knot(lerp(from.t, to.t, cut), state, Some(&before));
            knots.push(if Some(cut) == stop { Knot { speed: 0.0, ..knot } } else { knot });
        }
    }
    knots.push(end);
}

/// Drives the knots anew, a window at a time. What a window cannot make up is left to the next.
fn drive_through(
    model: &Model,
    knots: &mut [Knot],
    given_at: &[usize],
    shortest: f64,
    deadline: &Deadline,
) -> Result<()> {
    let along = distances(knots);
    let is_long = |from: usize, to: usize| to - from >= WINDOW_KNOTS && along[to] - along[from] >= shortest;
    let (mut start, last) = (0, knots.len() - 1);
    for &end in &given_at[1..] {
        if end == last || (is_long(start, end) && is_long(end, last)) {
            let (wanted, window) = (knots[end], &mut knots[start..=end]);
            redrive(model, window, &[]);
            bend_onto(model, window, wanted.line.into(), deadline);
            align_attitude(model, window, end - start, &Arrival::exactly(wanted));
            deadline.check("fitting the trajectory")?;
            start = end;
        }
    }
    Ok(())
}
