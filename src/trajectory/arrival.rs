//! What a stretch of a trajectory is to end in.

use crate::geometry::{Line, Vec3, angle_between, wrap};
use crate::vehicle::{Attitude, Knot, Model};

/// The state to end in.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub knot: Knot,
    /// Whether that state may be turned about its position as a whole.
    pub turns_freely: bool,
    /// How far the hitch angles may be from its own.
    pub hitch_slack: f64,
}

impl Arrival {
    pub fn exactly(knot: Knot) -> Self {
        Self { knot, turns_freely: false, hitch_slack: 0.0 }
    }

    pub fn waypoint(&self, model: &Model) -> PoseGoal {
        let is_free = self.turns_freely || model.pivots(&self.knot);
        PoseGoal { position: self.knot.line.position, tangent: (!is_free).then_some(self.knot.line.tangent) }
    }
}

/// What is asked of the path alone.
#[derive(Clone, Copy, Debug)]
pub struct PoseGoal {
    pub position: Vec3,
    pub tangent: Option<Vec3>,
}

impl From<Line> for PoseGoal {
    fn from(line: Line) -> Self {
        Self { position: line.position, tangent: Some(line.tangent) }
    }
}

impl PoseGoal {
    /// Whether `line` is on it, to half a nanometre where the coordinates resolve that.
    pub fn is_met_by(&self, line: Line) -> bool {
        self.residual(line) < 5e-10 + 1e-14 * self.position.amax()
    }

    pub fn residual(&self, line: Line) -> f64 {
        let turned = self.tangent.map_or(0.0, |tangent| (tangent - line.tangent).norm());
        (self.position - line.position).norm() + turned
    }
}

/// Adds a cubic to the attitude that is flat and zero at the first knot, meets the arrival's
/// attitude and spin at knot `at`, and is flat and zero again at the last.
pub fn align_attitude(model: &Model, knots: &mut [Knot], at: usize, arrival: &Arrival) {
    let (kind, reached, wanted) = (model.layout.attitude, knots[at], &arrival.knot);
    // The steering stays as it was if the body turns with the path.
    let follows = arrival.turns_freely && kind != Attitude::Roll && !model.pivots(wanted);
    let turned = if follows { angle_between(wanted.line.tangent.xy(), reached.line.tangent.xy()) } else { 0.0 };
    let (angle, spin) = (wrap(wanted.attitude + turned - reached.attitude), wanted.spin - reached.spin);
    if kind == Attitude::Tangent || at == 0 || angle.abs().max(spin.abs()) < 1e-13 {
        return;
    }
    let (mut range, mut along) = (0..=knots.len() - 1, knots.iter().map(|knot| knot.t).collect::<Vec<_>>());
    if kind == Attitude::SteeredHeading {
        // Its spin is for each metre, so the cubic has to lie within one gear.
        let length = |step: usize| knots[step].length_to(&knots[step + 1]);
        let turns_back = |step: &usize| length(*step) * length(at - 1) < 0.0;
        let last = (at..knots.len() - 1).find(turns_back).unwrap_or(knots.len() - 1);
        range = (0..at).rfind(turns_back).map_or(0, |step| step + 1)..=last;
        (1..knots.len()).for_each(|index| along[index] = along[index - 1] + length(index - 1));
    }
    for index in range.clone() {
        let from = along[if index <= at { *range.start() } else { *range.end() }];
        let (span, u) = (along[at] - from, (along[index] - from) / (along[at] - from));
        if span != 0.0 {
            knots[index].attitude += u * u * (angle * (3.0 - 2.0 * u) + spin * span * (u - 1.0));
            let slope = u * (6.0 * angle * (1.0 - u) / span + spin * (3.0 * u - 2.0));
            knots[index].spin += if kind == Attitude::Roll { 0.0 } else { slope };
        }
    }
}
