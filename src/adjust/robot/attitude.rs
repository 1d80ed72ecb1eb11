//! The angle that a path leaves open: a class I robot's heading, or an underwater vehicle's roll.

use super::{Robot, RobotKnot};
use crate::adjust::course::Goal;
use crate::adjust::mover::Mover;
use crate::geometry::{angle_between, wrap};
use crate::vehicle::model::{Attitude, Base};

impl Robot<'_> {
    /// Adds a cubic to the attitude that is flat and zero at the first knot, meets the goal's
    /// attitude and spin at knot `at`, and is flat and zero again at the last.
    pub(super) fn align_attitude(&self, knots: &mut [RobotKnot], at: usize, goal: &Goal<Base>) {
        let (kind, reached, wanted) = (self.layout.attitude, knots[at].shape, goal.knot.shape);
        // The steering stays as it was if the body turns with the path.
        let follows = goal.turns_freely && kind != Attitude::Roll && self.pivoted(&goal.knot, wanted.tangent).is_none();
        let turned = if follows { angle_between(wanted.tangent.xy(), reached.tangent.xy()) } else { 0.0 };
        let (angle, spin) = (wrap(wanted.attitude + turned - reached.attitude), wanted.spin - reached.spin);
        if kind == Attitude::Tangent || angle.abs().max(spin.abs()) < 1e-13 {
            return;
        }
        if kind == Attitude::SteeredHeading {
            // Its spin is for each metre, so the cubic has to lie within one gear.
            let same_gear =
                |step: &usize| knots[*step].length_to(&knots[step + 1]) * knots[at - 1].length_to(&knots[at]) >= 0.0;
            let first = (0..at).rev().take_while(same_gear).last().unwrap_or(at);
            let last =
                (at..knots.len() - 1).take_while(|step| at > 0 && same_gear(step)).last().map_or(at, |step| step + 1);
            let mut along = vec![0.0];
            knots[first..=last]
                .windows(2)
                .for_each(|pair| along.push(along[along.len() - 1] + pair[0].length_to(&pair[1])));
            add_cubic(&mut knots[first..=last], &along, at - first, [angle, spin], true);
        } else {
            let times: Vec<f64> = knots.iter().map(|knot| knot.t).collect();
            add_cubic(knots, &times, at, [angle, spin], kind == Attitude::Heading);
        }
    }
}

fn add_cubic(knots: &mut [RobotKnot], along: &[f64], at: usize, [angle, spin]: [f64; 2], has_spin: bool) {
    for (index, knot) in knots.iter_mut().enumerate() {
        let from = if index <= at { along[0] } else { along[along.len() - 1] };
        let (span, u) = (along[at] - from, (along[index] - from) / (along[at] - from));
        if span != 0.0 {
            knot.shape.attitude += u * u * (angle * (3.0 - 2.0 * u) + spin * span * (u - 1.0));
            let slope = u * (6.0 * angle * (1.0 - u) / span + spin * (3.0 * u - 2.0));
            knot.shape.spin += if has_spin { slope } else { 0.0 };
        }
    }
}
