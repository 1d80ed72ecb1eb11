//! Where a plan has to be driven more slowly than it is timed.
//!
//! Leading the lag cancels it to first order. What is left cuts each bend by half the lateral
//! acceleration times the square of the lag, and only driving more slowly makes that smaller.
//! A plan that brakes or corners at the limit leaves feedback nothing to add, and is slowed a little too.

use super::reference::{Knot, Reference};
use crate::geometry::Vec2;
use crate::vehicle::Rig;
use crate::world::World;

/// How far a bend may be cut before feedback corrects it, in widths. Tuned.
const CUT: f64 = 0.03;
/// The least share of the plan's speed that either cause brings the vehicle down to. Tuned.
const SLOWEST: f64 = 0.4;
/// The share of the brakes that a plan may use before feedback adds to it. Tuned.
const BRAKING: f64 = 0.92;
/// The same of the limit on lateral acceleration. Tuned.
const CORNERING: f64 = 0.92;
/// The same of the limit on jerk. Tuned.
const JERKING: f64 = 0.6;
/// How much the tempo may change in a second of the plan. Tuned.
const EASING: f64 = 0.1;
/// For so many lags before and after a zone, its speed is kept too: the real speed takes them to settle.
const ZONE_LEAD: f64 = 3.0;
/// A speed that stands for no limit, and can be interpolated.
const FREE: f64 = 1e4;

/// For each knot, the largest tempo: the share of the plan's speed to drive at.
pub fn top_tempos(rig: &Rig, reference: &Reference, lag: f64) -> Vec<f64> {
    let knots = &reference.knots;
    let lateral = |knot: &Knot| (knot.speed * rig.turn_rate(knot.speed, knot.config.steer)).abs();
    let cuts = knots.iter().map(|knot| lag * lag * lateral(knot) / 2.0);
    let mut tempos: Vec<f64> = cuts.map(|cut| (CUT * rig.width() / cut).sqrt().clamp(SLOWEST, 1.0)).collect();
    for (k, pair) in knots.windows(2).enumerate() {
        tempos[k] = tempos[k].min((CORNERING * rig.limits.lateral_accel / lateral(&pair[0])).sqrt().max(SLOWEST));
        let braking = (pair[0].speed.abs() - pair[1].speed.abs()) / (pair[1].t - pair[0].t);
        if braking > 0.0 {
            tempos[k] = tempos[k].min((BRAKING * rig.limits.brake / braking).sqrt().max(SLOWEST));
        }
    }
    for (k, three) in knots.windows(3).enumerate().filter(|_| rig.limits.jerk.is_finite()) {
        let [before, after] = [0, 1].map(|i| (three[i + 1].speed - three[i].speed) / (three[i + 1].t - three[i].t));
        let jerk = 2.0 * (after - before).abs() / (three[2].t - three[0].t);
        tempos[k + 1] = tempos[k + 1].min((JERKING * rig.limits.jerk / jerk).cbrt().max(SLOWEST));
    }
    let forward = (1..knots.len()).map(|k| (k - 1, k));
    for (from, to) in forward.clone().chain(forward.rev().map(|(before, k)| (k, before))) {
        tempos[to] = tempos[to].min(tempos[from] + EASING * (knots[to].t - knots[from].t).abs());
    }
    tempos
}

/// For each knot, the most speed at which a vehicle with this lag keeps every zone's. Empty if no zone has one.
///
/// `shift` leads from the reference's coordinates to the world's.
pub fn zone_speeds(rig: &Rig, reference: &Reference, lag: f64, world: &World, shift: Vec2) -> Vec<f64> {
    if !world.zones.limit_speed {
        return Vec::new();
    }
    let knots = &reference.knots;
    let own = |k: usize| {
        let [before, at, after] =
            [k.saturating_sub(1), k, (k + 1).min(knots.len() - 1)].map(|k| knots[k].config.shifted(shift));
        world.speed_along(rig, [&before, &at]).min(world.speed_along(rig, [&at, &after]))
    };
    let (zoned, mut speeds): (Vec<f64>, _) = ((0..knots.len()).map(own).collect(), vec![FREE; knots.len()]);
    for order in [&mut (0..knots.len()) as &mut dyn Iterator<Item = usize>, &mut (0..knots.len()).rev()] {
        let (mut speed, mut border) = (FREE, 0.0);
        for k in order {
            let beyond = (knots[k].distance - border).abs() - ZONE_LEAD * lag * speed;
            let ramp = (speed * speed + 2.0 * BRAKING * rig.limits.brake * beyond.max(0.0)).sqrt();
            if zoned[k] <= ramp {
                (speed, border) = (zoned[k], knots[k].distance);
            }
            speeds[k] = speeds[k].min(ramp).min(zoned[k]);
        }
    }
    speeds
}
