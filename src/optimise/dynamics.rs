//! The model's derivatives over one stage.

use nalgebra::{SMatrix, SVector};

use super::stages::{HEADING, HITCHES, SPEED, STEER, Stages};
use crate::geometry::left_of;
use crate::vehicle::{Configuration, Pace, Rig, Span};

/// The step of the difference quotients.
const NUDGE: f64 = 1e-7;

/// What of a configuration is integrated, as a state with no speed or steering.
pub fn geometry<const X: usize>(config: &Configuration) -> SVector<f64, X> {
    SVector::from_fn(|i, _| match i {
        0 | 1 => config.frame.position[i],
        HEADING => config.heading,
        STEER | SPEED => 0.0,
        _ => config.hitches[i - HITCHES],
    })
}

/// How a stage's change of steering bends its angles away from a straight blend, over `u (1 − u)`.
pub fn bow_per_steer<const X: usize>(
    rig: &Rig,
    from: &Configuration,
    span: Span,
    to: &Configuration,
) -> SVector<f64, X> {
    let [straight, bent] = [0.0, 1.0].map(|curvature| rig.hitch_slopes(&from.hitches, curvature));
    let per_curvature = Configuration {
        heading: 1.0,
        hitches: std::array::from_fn(|i| bent[i] - straight[i]),
        ..Configuration::default()
    };
    geometry::<X>(&per_curvature)
        * (-span.pace.length() / 2.0 * rig.curvature_per_steer((from.curvature + to.curvature) / 2.0))
}

/// How the state after stage `k` depends on its state and command.
pub fn dynamics<const X: usize, const V: usize>(rig: &Rig, stages: &Stages, k: usize) -> SMatrix<f64, X, V> {
    let (from, span, duration) = (&stages.configs[k], stages.span(k), stages.durations[k]);
    let reached = rig.step(from, span);
    let slope =
        |from: &Configuration, span: Span| (geometry::<X>(&rig.step(from, span)) - geometry::<X>(&reached)) / NUDGE;
    let by_first_steer = slope(&rig.steered(from, from.steer + NUDGE), span);
    let by_last_steer = slope(from, Span { steer: span.steer + NUDGE, ..span });
    let by_first_pace = slope(from, Span { pace: Pace { start: span.pace.start + NUDGE, ..span.pace }, ..span });
    let by_last_pace = slope(from, Span { pace: Pace { end: span.pace.end + NUDGE, ..span.pace }, ..span });

    let mut dynamics = SMatrix::<f64, X, V>::identity();
    dynamics.fixed_view_mut::<2, 1>(0, HEADING).copy_from(&left_of(reached.frame.position - from.frame.position));
    dynamics.set_column(STEER, &(by_first_steer + by_last_steer));
    dynamics.set_column(SPEED, &((by_first_pace + by_last_pace) * duration));
    for i in 0..X - HITCHES {
        let mut nudged = *from;
        nudged.hitches[i] += NUDGE;
        dynamics.set_column(HITCHES + i, &slope(&nudged, span));
    }
    dynamics.set_column(X, &(by_last_pace * duration));
    dynamics.set_column(X + 1, &by_last_steer);
    dynamics.set_column(X + 2, &(by_first_pace * stages.speeds[k] + by_last_pace * stages.speeds[k + 1]));
    for entry in [(STEER, STEER), (STEER, X + 1), (SPEED, SPEED), (SPEED, X)] {
        dynamics[entry] = 1.0;
    }
    dynamics
}
