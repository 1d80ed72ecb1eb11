//! Where a plan has to be driven more slowly than it is timed.
//!
//! Leading the lag cancels it to first order. What is left cuts each bend by half the lateral
//! acceleration times the square of the lag, and only driving more slowly makes that smaller.
//! A plan that brakes or corners at the limit leaves feedback nothing to add, and is slowed a little too.

use super::reference::Reference;
use crate::vehicle::Rig;

/// How far a bend may be cut before feedback corrects it, in widths. Tuned.
const CUT: f64 = 0.03;
/// The least share of the plan's speed that either cause brings the vehicle down to. Tuned.
const SLOWEST: f64 = 0.4;
/// The share of the limit on acceleration that braking may use before feedback adds to it. Tuned.
const BRAKING: f64 = 0.92;
/// The same of the limit on lateral acceleration. Tuned.
const CORNERING: f64 = 0.92;
/// How much the tempo may change in a second of the plan. Tuned.
const EASING: f64 = 0.1;

/// For each knot, the largest tempo: the share of the plan's speed to drive at.
pub fn top_tempos(rig: &Rig, reference: &Reference, lag: f64) -> Vec<f64> {
    let knots = &reference.knots;
    let cuts = knots.iter().map(|knot| (lag * knot.speed).powi(2) * knot.config.curvature.abs() / 2.0);
    let mut tempos: Vec<f64> = cuts.map(|cut| (CUT * rig.width() / cut).sqrt().clamp(SLOWEST, 1.0)).collect();
    for (k, pair) in knots.windows(2).enumerate() {
        let lateral = pair[0].speed.powi(2) * pair[0].config.curvature.abs();
        tempos[k] = tempos[k].min((CORNERING * rig.limits.lateral_accel / lateral).sqrt().max(SLOWEST));
        let braking = (pair[0].speed.abs() - pair[1].speed.abs()) / (pair[1].t - pair[0].t);
        if braking > 0.0 {
            tempos[k] = tempos[k].min((BRAKING * rig.limits.accel / braking).sqrt().max(SLOWEST));
        }
    }
    let forward = (1..knots.len()).map(|k| (k - 1, k));
    for (from, to) in forward.clone().chain(forward.rev().map(|(before, k)| (k, before))) {
        tempos[to] = tempos[to].min(tempos[from] + EASING * (knots[to].t - knots[from].t).abs());
    }
    tempos
}
