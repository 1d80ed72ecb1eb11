//! A trajectory of any vehicle while it is being changed: a list of at least one [`Knot`].

use super::path::Path;
use super::state::{Datum, Held, Rows, Timed};
use crate::error::{Error, Result};
use crate::geometry::{lerp, unwrap};
use crate::limits;
use crate::vehicle::fields::inputs_of;
use crate::vehicle::{Configuration, Fields, Gear, Knot, Model, Rig};

/// Instants closer than this, in seconds, are one.
pub const INSTANT: f64 = 1e-7;

/// The distance driven up to each knot.
pub fn distances(knots: &[Knot]) -> Vec<f64> {
    let onward = knots.windows(2).scan(0.0, |driven, pair| {
        *driven += pair[0].length_to(&pair[1]).abs();
        Some(*driven)
    });
    [0.0].into_iter().chain(onward).collect()
}

/// The knot after `share` of a step's time.
pub fn interpolate(model: &Model, from: &Knot, to: &Knot, share: f64) -> Knot {
    let first = model.kinematics.state(from);
    let state = model.between(&first, &model.kinematics.state_near(to, &first), to.t - from.t, &[share])[0];
    model.knot(lerp(from.t, to.t, share), &state, Some(from))
}

/// The knot at `t`, which is added if there is none; the first or the last for a time outside.
pub fn cut_at(model: &Model, knots: &mut Vec<Knot>, t: f64) -> usize {
    let next = knots.partition_point(|knot| knot.t < t - INSTANT).min(knots.len() - 1);
    if next > 0 && knots[next].t > t + INSTANT {
        let (from, to) = (&knots[next - 1], &knots[next]);
        knots.insert(next, Knot { t, ..interpolate(model, from, to, (t - from.t) / (to.t - from.t)) });
    }
    next
}

/// Goes on with `onward`, whose first knot takes the place of the last, unless that is also the start.
pub fn append(knots: &mut Vec<Knot>, onward: &[Knot]) {
    let (later, kept) = (knots[knots.len() - 1].t - onward[0].t, usize::from(knots.len() == 1));
    knots.truncate(knots.len() - 1 + kept);
    knots.extend(onward[kept..].iter().map(|knot| Knot { t: knot.t + later, ..*knot }));
}

/// A rig's knots without their timing.
pub fn path_of(rig: &Rig, knots: &[Knot]) -> Path {
    path_and_steps(rig, knots).0
}

/// The same, and for each span the step that it is of. A differential drive has more spans than steps.
pub fn path_and_steps(rig: &Rig, knots: &[Knot]) -> (Path, Vec<usize>) {
    let mut gear = knots.iter().find_map(|knot| Gear::of(knot.speed)).unwrap_or(Gear::Forward);
    let (mut path, mut steps) = (Path::at(rig.to_path(&knots[0].configuration(), knots[0].speed, gear).0), Vec::new());
    for (step, pair) in knots.windows(2).enumerate() {
        gear = Gear::of(pair[0].speed + pair[1].speed).unwrap_or(gear);
        let (span, to) =
            (path.prepare(rig, &pair[0].configuration(), pair[0].hold_to(&pair[1]), gear), pair[1].configuration());
        let to = if rig.is_differential { rig.steered(&to, span.steer) } else { to };
        path.push(span.pace, Configuration { heading: unwrap(to.heading, path.end().heading), ..to });
        steps.resize(path.paces.len(), step);
    }
    (path, steps)
}

/// Integrates any hitch angles from the first knot on. Returns by how much they changed.
pub fn tow(rig: &Rig, knots: &mut [Knot]) -> f64 {
    (1..knots.len()).filter(|_| rig.tows()).fold(0.0, |most, index| {
        let reached = rig.hold(&knots[index - 1].configuration(), knots[index - 1].hold_to(&knots[index]));
        let change = reached.hitch_gap(&knots[index].configuration());
        knots[index].hitches = reached.hitches;
        change.max(most)
    })
}

/// In how many equal steps of at most `dt` a duration is covered.
pub fn steps_in(duration: f64, dt: f64) -> f64 {
    ((duration - INSTANT) / dt).ceil().max(1.0)
}

/// The shares that cut a step into `parts`.
pub fn shares(parts: f64) -> Vec<f64> {
    (1..parts as usize).map(|part| part as f64 / parts).collect()
}

pub fn check_count(count: f64) -> Result<()> {
    if count <= limits::SAMPLES as f64 {
        return Ok(());
    }
    let detail = format!("the answer needs more than the limit of {} samples; raise dt", limits::SAMPLES);
    Err(Error::too_large("/options/dt", detail))
}

/// The state at each knot. Angles run on from those of `near`.
pub fn states(model: &Model, knots: &[Knot], mut near: Fields) -> Vec<Timed> {
    let timed = |knot: &Knot| {
        near = model.kinematics.state_near(knot, &near);
        Timed { t: knot.t, state: near }
    };
    knots.iter().map(timed).collect()
}

/// The same states, with more between those that are further apart than `dt`.
pub fn subdivided(model: &Model, states: &[Timed], dt: f64) -> Result<Vec<Timed>> {
    let count: f64 = states.windows(2).map(|pair| steps_in(pair[1].t - pair[0].t, dt)).sum();
    let mut fine = check_count(count).map(|()| Vec::with_capacity(count as usize + 1))?;
    fine.push(states[0]);
    for (from, to) in states.iter().zip(&states[1..]) {
        let cuts = shares(steps_in(to.t - from.t, dt));
        if !cuts.is_empty() {
            let added = model.between(&from.state, &to.state, to.t - from.t, &cuts).into_iter().zip(cuts);
            fine.extend(added.map(|(state, cut)| Timed { t: lerp(from.t, to.t, cut), state }));
        }
        fine.push(*to);
    }
    Ok(fine)
}

/// States in working coordinates as the user's, with the commands between them.
pub fn rows(model: &Model, datum: &Datum, mut states: Vec<Timed>) -> Rows {
    let offset = datum.offset();
    states.iter_mut().for_each(|at| at.state += offset);
    let held = |pair: &[Timed]| {
        let (t, duration) = (pair[0].t, pair[1].t - pair[0].t);
        let mut command = model.kinematics.command(&pair[0].state, &pair[1].state, duration);
        for &input in model.layout.inputs {
            // Over a very short step, rounding can show as a rate beyond its limit.
            let most = model.bounds.on_step(input, pair[0].state[input], pair[1].state[input]);
            command[input] = command[input].clamp(-most, most);
        }
        Held { t, duration, command: inputs_of(&command) }
    };
    Rows { commands: states.windows(2).map(held).collect(), states }
}
