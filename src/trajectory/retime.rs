//! Keeping a trajectory's timing where the limits allow it, and slowing down where they do not.
//!
//! The given speeds are one more ceiling for the fastest profile. Passing a knot `f` times as fast
//! multiplies every rate there by `f`, so each limit is a ceiling on that factor.

use std::ops::Range;

use super::knots::{distances, states};
use super::profile::fastest_speeds;
use super::state::Timed;

use crate::vehicle::field::{SIDE_SPEED, SPEED, TURN_RATE};
use crate::vehicle::{Fields, Knot, Model};

/// A plan sits on its limits, give or take rounding. This much beyond one is no reason to retime.
const SLACK: f64 = 3e-7;
/// The quantities of a state that are rates themselves.
const RATES: [usize; 3] = [TURN_RATE, SIDE_SPEED, SPEED];
/// With several rates, a step's new duration suits the speed exactly and the others nearly. So they
/// aim for a share of their limits, and are retimed again until they keep them. Both are tuned.
const SHARE_AIMED_FOR: f64 = 0.98;
const ROUNDS: usize = 8;

/// Drives the same path faster by a factor at each of the first knots. The rest only move in time.
pub fn rescale(model: &Model, knots: &mut [Knot], factors: &[f64]) {
    let (mut before, mut delay) = (knots[0], 0.0);
    for (step, knot) in knots[1..].iter_mut().enumerate() {
        let from = std::mem::replace(&mut before, *knot);
        if let Some(&[first, last]) = factors.get(step..step + 2) {
            // Weighting by the speeds keeps the step's length.
            let [a, b] = if from.speed == knot.speed { [1.0; 2] } else { [from.speed.abs(), knot.speed.abs()] };
            delay += (knot.t - from.t) * ((a + b) / (a * first + b * last) - 1.0);
            model.hasten(knot, last);
        }
        knot.t += delay;
    }
}

/// The ground's speed limits.
#[derive(Clone, Copy)]
pub struct Zoned<'a> {
    /// The limit along a step.
    pub limit: &'a dyn Fn([&Fields; 2]) -> f64,
    /// Whether it yields to the speed that braking from the start leaves.
    pub yields: bool,
}

/// Changes the timing up to knot `last` until every limit holds, and keeps the rates at both ends.
/// Returns whether anything changed; none if it cannot be done.
///
/// Commands stay within the `preferred` bounds too. A moving end may need more, and gets it within its
/// braking distance if that will do.
pub fn retime(model: &Model, zoned: Zoned, knots: &mut [Knot], last: usize, preferred: &Fields) -> Option<bool> {
    let (strict, mut middle) = (Zoned { yields: false, ..zoned }, 0..0);
    if *preferred != model.bounds.command {
        if let Some(changed) = retime_with(model, strict, knots, last, preferred, 0..last) {
            return Some(changed);
        }
        let (along, braking) =
            (distances(&knots[..=last]), |end: usize| knots[end].speed.powi(2) / (2.0 * preferred[SPEED]));
        middle =
            along.partition_point(|&at| at < braking(0))..along.partition_point(|&at| at < along[last] - braking(last));
    }
    let mut modest = vec![middle, 0..0];
    modest.dedup();
    let zoning = [strict].into_iter().chain(zoned.yields.then_some(zoned));
    zoning
        .flat_map(|zoned| modest.iter().map(move |modest| (zoned, modest.clone())))
        .find_map(|(zoned, modest)| retime_with(model, zoned, knots, last, preferred, modest))
}

fn retime_with(
    model: &Model,
    zoned: Zoned,
    knots: &mut [Knot],
    last: usize,
    preferred: &Fields,
    modest: Range<usize>,
) -> Option<bool> {
    let (rounds, share) = if model.layout.has(TURN_RATE) { (ROUNDS, SHARE_AIMED_FOR) } else { (1, 1.0) };
    for round in 0..rounds {
        let (part, modest) = (&knots[..=last], modest.clone());
        let factors = Timing {
            model,
            zoned,
            knots: part,
            states: states(model, part, Fields::zeros()),
            share,
            preferred,
            modest,
        }
        .factors()?;
        if factors.iter().all(|&factor| factor == 1.0) {
            return Some(round > 0);
        }
        rescale(model, knots, &factors);
    }
    knots[last].t.is_finite().then_some(true)
}

struct Timing<'a> {
    model: &'a Model,
    zoned: Zoned<'a>,
    knots: &'a [Knot],
    states: Vec<Timed>,
    share: f64,
    /// The bounds on the commands of the `modest` steps.
    preferred: &'a Fields,
    modest: Range<usize>,
}

impl Timing<'_> {
    fn limit(&self, input: usize, step: usize) -> f64 {
        let (bounds, [from, to]) = (&self.model.bounds, [step, step + 1].map(|knot| &self.states[knot].state));
        bounds.on_step(input, from[input], to[input]) * self.share_preferred(input, step)
    }

    fn share_preferred(&self, input: usize, step: usize) -> f64 {
        let most = self.model.bounds.command[input];
        if self.modest.contains(&step) && self.preferred[input] < most { self.preferred[input] / most } else { 1.0 }
    }

    fn factors(&self) -> Option<Vec<f64>> {
        let count = self.knots.len() - 1;
        let floors = self.floors();
        let mut factors: Vec<f64> = floors.iter().map(|&floor| if floor > 1.0 + 1e-12 { floor } else { 1.0 }).collect();
        (0..count).for_each(|step| self.cap(step, [floors[step], floors[step + 1]], &mut factors));
        for rate in RATES.into_iter().filter(|rate| self.model.layout.inputs.contains(rate)) {
            let size = |knot: usize| self.states[knot].state[rate].abs();
            let ceiling = |step: usize| [step, step + 1].map(|knot| (factors[knot] * size(knot)).powi(2));
            let fastest = fastest_speeds(count, [size(0), size(count)], ceiling, |step| {
                [false, true].map(|falls| self.gain(rate, step, falls))
            })?;
            for knot in (1..count).filter(|&knot| size(knot) > 0.0) {
                if fastest[knot] < factors[knot] * size(knot) - 1e-12 {
                    factors[knot] = fastest[knot] / size(knot);
                }
            }
        }
        Some(factors)
    }

    /// By how much the square of a rate may rise over a step, or fall.
    fn gain(&self, rate: usize, step: usize, falls: bool) -> f64 {
        let (from, to) = (&self.states[step], &self.states[step + 1]);
        let ([first, last], duration) = ([from.state[rate], to.state[rate]], to.t - from.t);
        let (given, Model { bounds, parameters, .. }) = ((last - first).abs(), self.model);
        let limit = if rate == SPEED && falls { bounds.braking() } else { bounds.command[rate] };
        let limit = limit * self.share_preferred(rate, step);
        let brisk = if rate == TURN_RATE { parameters.steering_rate } else { parameters.accel };
        let allowed = match limit * duration {
            f64::INFINITY => given + brisk * duration,
            most if given <= most + SLACK => given.max(self.share * most),
            most => self.share * most,
        };
        if first * last < 0.0 { f64::INFINITY } else { (first + last).abs() * allowed }
    }

    /// The speeds at both ends are given, so those near them cannot be below what braking leaves.
    fn floors(&self) -> Vec<f64> {
        let (count, speed) = (self.knots.len() - 1, |knot: usize| self.states[knot].state[SPEED].abs());
        let mut floors = vec![0.0_f64; count + 1];
        floors[0] = 1.0;
        for backwards in [false, true] {
            let mut squared = speed(if backwards { count } else { 0 }).powi(2);
            for passed in 1..count {
                let knot = if backwards { count - passed } else { passed };
                squared -= self.gain(SPEED, if backwards { knot } else { knot - 1 }, !backwards);
                if squared <= 0.0 || speed(knot) == 0.0 {
                    break;
                }
                floors[knot] = floors[knot].max(squared.sqrt() / speed(knot));
            }
        }
        floors
    }

    /// Lowers the factors at a step's ends to what its command, and the state that it ends in, allow.
    /// A start that is too fast is excused down to the `floors` at its ends.
    fn cap(&self, step: usize, floors: [f64; 2], factors: &mut [f64]) {
        let (model, from, to) = (self.model, &self.states[step], &self.states[step + 1]);
        let room = |most: f64, value: f64| if value > most + SLACK { most / value } else { (most / value).max(1.0) };
        let curvature = model.kinematics.curvature(&self.knots[step + 1]).unwrap_or(0.0);
        let mut at_end = room(model.bounds.lateral_accel, to.state[SPEED].powi(2) * curvature.abs()).sqrt();
        let of_wheels = to.state[SPEED].abs() + to.state[TURN_RATE].abs() * model.rig.track / 2.0;
        at_end = at_end.min(room(model.rig.limits.wheel_speed, of_wheels));
        let (duration, mut throughout) = (to.t - from.t, f64::INFINITY);
        let command = model.kinematics.command(&from.state, &to.state, duration);
        for &input in model.layout.inputs {
            let (value, allowed) =
                (to.state[input], room(self.limit(input, step) * duration, command[input].abs() * duration));
            if !RATES.contains(&input) {
                throughout = throughout.min(allowed);
                continue;
            }
            at_end = at_end.min(room(model.bounds.range(input)[usize::from(value > 0.0)].abs(), value.abs()));
            // A rate that changes its sign has no gain to bound it.
            if from.state[input] * value < 0.0 && allowed < 1.0 {
                throughout = throughout.min((self.share * allowed).sqrt());
            }
        }
        // The step's duration follows from the sum of its speeds. A given one leaves all to the other.
        let [first, last] = [step, step + 1].map(|knot| self.knots[knot].speed.abs());
        let beside = |given: f64, own: f64| (throughout - (1.0 - throughout) * given / own).max(0.0);
        let caps = match (step == 0 && first > 0.0, step + 2 == factors.len() && last > 0.0) {
            (true, false) if throughout < 1.0 => [1.0, beside(first, last)],
            (false, true) if throughout < 1.0 => [beside(last, first), 1.0],
            _ => [throughout; 2],
        };
        let zoned = (self.zoned.limit)([&from.state, &to.state]);
        let mut in_zone = [first, last].map(|speed| room(zoned, speed));
        if self.zoned.yields && floors[0] > in_zone[0] {
            // Braking is an excuse only while it is hard, so it goes on to the end of the step.
            in_zone = [floors[0], if floors[1] > 0.0 { floors[1] } else { in_zone[1] }];
        }
        factors[step] = factors[step].min(caps[0]).min(in_zone[0]);
        factors[step + 1] = factors[step + 1].min(caps[1]).min(in_zone[1]).min(at_end.max(floors[1]));
    }
}
