//! Keeping a car's timing where the limits allow it, and slowing down where they do not.

use std::ops::Range;

use super::CarKnot;
use crate::vehicle::{Gear, Limits};

/// A plan sits on its limits, give or take rounding. This much beyond one is no reason to retime.
const SLACK: f64 = 3e-7;

/// Lowers the speeds within `free` until every limit holds, and ends that at `last_speed`. Knots
/// after it only move in time. Returns whether anything changed; none if it cannot be done.
pub fn retime(limits: &Limits, knots: &mut [CarKnot], free: &Range<usize>, last_speed: f64) -> Option<bool> {
    let part = &knots[free.start..=free.end];
    let (count, first_speed) = (part.len() - 1, part[0].speed.abs());
    let lengths: Vec<f64> = part.windows(2).map(|pair| pair[0].length_to(&pair[1])).collect();
    let steering_time = |step: usize| (part[step + 1].shape.steer - part[step].shape.steer).abs() / limits.steer_rate;
    let reachable = |speed: f64, step: usize| (speed * speed + 2.0 * limits.accel * lengths[step].abs()).sqrt();
    let least = |speed: f64, step: usize| (speed * speed - 2.0 * limits.accel * lengths[step].abs()).max(0.0).sqrt();
    if lengths.last().is_some_and(|length| length * last_speed <= 0.0 && last_speed != 0.0) {
        return None;
    }

    // The ends' speeds are given, so the speeds near them cannot be below what braking leaves.
    let mut speeds: Vec<f64> = part.iter().map(|knot| knot.speed.abs()).collect();
    speeds[count] = last_speed.abs();
    let (mut ahead, mut behind) = (first_speed, last_speed.abs());
    for step in 0..count.saturating_sub(1) {
        (ahead, behind) = (least(ahead, step), least(behind, count - 1 - step));
        for (knot, floor) in [(step + 1, ahead), (count - 1 - step, behind)] {
            if floor > speeds[knot] + SLACK && lengths[knot - 1] * lengths[knot] > 0.0 {
                speeds[knot] = floor;
            }
        }
    }

    let wanted = speeds.clone();
    let mut cap = |knot: usize, most: f64| {
        if speeds[knot] > most + SLACK {
            speeds[knot] = most;
        }
        speeds[knot]
    };
    for step in 0..count {
        let Some(gear) = Gear::of(lengths[step]) else { continue };
        let lateral = ((limits.lateral_accel + SLACK) / part[step + 1].shape.curvature.abs()).sqrt();
        cap(step + 1, limits.speed_in(gear).min(lateral - SLACK));
        // The steering rate bounds the sum of a step's two speeds. A given one leaves all to the other.
        let most = 2.0 * lengths[step].abs() / (steering_time(step) - SLACK / limits.steer_rate).max(0.0);
        let sum = wanted[step] + wanted[step + 1];
        if sum > most {
            let most = 2.0 * lengths[step].abs() / steering_time(step) - 2.0 * SLACK;
            let before = match step {
                0 => wanted[0],
                _ if step + 1 == count => most - wanted[count],
                _ => most * wanted[step] / sum,
            };
            cap(step, before.max(0.0));
            cap(step + 1, (most - before).max(0.0));
        }
    }
    let mut speed = cap(0, f64::INFINITY);
    (0..count).for_each(|step| speed = cap(step + 1, reachable(speed, step)));
    (0..count).rev().for_each(|step| speed = cap(step, reachable(speed, step)));
    if speeds[0] != first_speed || speeds[count] != last_speed.abs() {
        return None;
    }

    let delay = |step: usize| {
        let (duration, needed) = (part[step + 1].t - part[step].t, steering_time(step));
        let is_kept = |knot: usize| speeds[knot] == part[knot].speed.abs();
        match lengths[step].abs() {
            0.0 if needed > duration + SLACK / limits.steer_rate => needed - duration,
            length if length > 0.0 && !(is_kept(step) && is_kept(step + 1)) => {
                2.0 * length / (speeds[step] + speeds[step + 1]) - duration
            }
            _ => 0.0,
        }
    };
    let delays: Vec<f64> = (0..count).map(delay).collect();
    let mut late = 0.0;
    for (step, knot) in knots[free.start + 1..].iter_mut().enumerate() {
        if step < count {
            late += delays[step];
            knot.speed = speeds[step + 1].copysign(if knot.speed == 0.0 { lengths[step] } else { knot.speed });
        }
        knot.t += late;
    }
    late.is_finite().then(|| delays.iter().any(|delay| delay.abs() > 1e-12))
}
