//! Putting steering ramps into a word.
//!
//! Within each run the curvature is replaced by its moving average. That keeps the total turn, and
//! moves the end by only about `curvature · window² / 24` for each ramp: the gap that the affine
//! fill then closes.

use arrayvec::ArrayVec;

use super::words::Leg;
use crate::affine::Ramp;

pub const MOST_LEGS: usize = 7;
pub type Legs = ArrayVec<Leg, MOST_LEGS>;
pub type Ramps = ArrayVec<Ramp, { 4 * MOST_LEGS }>;

/// Each run begins with a ramp of no length, which sets the wheels at a standstill if need be. With no window, each leg does.
pub fn smooth(legs: &[Leg], window: f64) -> Ramps {
    let mut ramps = Ramps::new();
    if window == 0.0 {
        ramps.extend(
            legs.iter().flat_map(|&Leg { length, curvature }| [0.0, length].map(|length| Ramp { length, curvature })),
        );
        return ramps;
    }
    legs.chunk_by(|a, b| a.length * b.length > 0.0).for_each(|run| smooth_run(run, window, &mut ramps));
    ramps
}

/// The legs with about the peak curvatures that smoothing leaves them: a short arc hardly turns the wheels.
pub fn as_smoothed(legs: &[Leg], window: f64) -> Legs {
    let mut smoothed = Legs::new();
    for run in legs.chunk_by(|a, b| a.length * b.length > 0.0) {
        let spread = run.iter().map(|leg| leg.length.abs()).sum::<f64>().min(window / 2.0);
        for leg in run {
            smoothed.push(Leg { curvature: leg.curvature * (leg.length.abs() / spread).min(1.0), ..*leg });
        }
    }
    smoothed
}

fn smooth_run(run: &[Leg], window: f64, ramps: &mut Ramps) {
    let (sign, total) = (run[0].length.signum(), run.iter().map(|leg| leg.length.abs()).sum::<f64>());
    let half = window.min(total) / 2.0;
    let turn_within = |mut distance: f64| {
        let turn = |leg: &Leg| {
            let covered = distance.clamp(0.0, leg.length.abs());
            distance -= covered;
            covered * leg.curvature
        };
        run.iter().map(turn).sum::<f64>()
    };
    // The run is mirrored at both ends, so that no turning is lost over them.
    let turn_up_to = |at: f64| match at {
        ..0.0 => -turn_within(-at),
        _ if at > total => 2.0 * turn_within(total) - turn_within(2.0 * total - at),
        _ => turn_within(at),
    };
    let mut corners: ArrayVec<f64, { 2 * MOST_LEGS }> = [0.0, total].into_iter().collect();
    let mut junction = 0.0;
    for leg in &run[..run.len() - 1] {
        junction += leg.length.abs();
        corners.extend([(junction - half).abs(), total - (total - junction - half).abs()]);
    }
    corners.sort_unstable_by(f64::total_cmp);
    let mut reached = None;
    for &corner in &corners {
        let length = corner - reached.unwrap_or(0.0);
        if reached.is_some() && length < 1e-9 * half {
            continue;
        }
        let mean = (turn_up_to(corner + half) - turn_up_to(corner - half)) / (2.0 * half);
        // Straights must be exactly straight, and a lead must keep its node's steering.
        let exact = run.iter().map(|leg| leg.curvature).find(|curvature| (curvature - mean).abs() * half < 1e-12);
        ramps.push(Ramp { length: sign * length, curvature: exact.unwrap_or(mean) });
        reached = Some(corner);
    }
}
