//! Putting steering ramps into a word.
//!
//! Within each run the curvature is replaced by its moving average. That keeps the total turn, and
//! moves the end by only about `curvature · window² / 24` for each ramp: the gap that the affine
//! fill then closes.

use arrayvec::ArrayVec;

use super::words::Segment;
use crate::affine::Ramp;

pub const MOST_SEGMENTS: usize = 7;
pub type Segments = ArrayVec<Segment, MOST_SEGMENTS>;
pub type Ramps = ArrayVec<Ramp, { 4 * MOST_SEGMENTS }>;

/// Each run, or with no window each segment, begins with a ramp of no length, which sets the wheels at a standstill.
pub fn smooth(segments: &[Segment], window: f64) -> Ramps {
    let mut ramps = Ramps::new();
    if window == 0.0 {
        ramps.extend(
            segments
                .iter()
                .flat_map(|&Segment { length, curvature }| [0.0, length].map(|length| Ramp { length, curvature })),
        );
        return ramps;
    }
    segments.chunk_by(|a, b| a.length * b.length > 0.0).for_each(|run| smooth_run(run, window, &mut ramps));
    ramps
}

/// The segments with about the peak curvatures that smoothing leaves them: a short arc hardly turns the wheels.
pub fn as_smoothed(segments: &[Segment], window: f64) -> Segments {
    let mut smoothed = Segments::new();
    for run in segments.chunk_by(|a, b| a.length * b.length > 0.0) {
        let spread = run.iter().map(|segment| segment.length.abs()).sum::<f64>().min(window / 2.0);
        for segment in run {
            smoothed
                .push(Segment { curvature: segment.curvature * (segment.length.abs() / spread).min(1.0), ..*segment });
        }
    }
    smoothed
}

fn smooth_run(run: &[Segment], window: f64, ramps: &mut Ramps) {
    let (sign, total) = (run[0].length.signum(), run.iter().map(|segment| segment.length.abs()).sum::<f64>());
    let half = window.min(total) / 2.0;
    let turn_within = |mut distance: f64| {
        let turn = |segment: &Segment| {
            let covered = distance.clamp(0.0, segment.length.abs());
            distance -= covered;
            covered * segment.curvature
        };
        run.iter().map(turn).sum::<f64>()
    };
    // The run is mirrored at both ends, so that no turning is lost over them.
    let turn_up_to = |at: f64| match at {
        ..0.0 => -turn_within(-at),
        _ if at > total => 2.0 * turn_within(total) - turn_within(2.0 * total - at),
        _ => turn_within(at),
    };
    let mut corners: ArrayVec<f64, { 2 * MOST_SEGMENTS }> = [0.0, total].into_iter().collect();
    let mut junction = 0.0;
    for segment in &run[..run.len() - 1] {
        junction += segment.length.abs();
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
        let exact =
            run.iter().map(|segment| segment.curvature).find(|curvature| (curvature - mean).abs() * half < 1e-12);
        ramps.push(Ramp { length: sign * length, curvature: exact.unwrap_or(mean) });
        reached = Some(corner);
    }
}
