//! One stage as the terms see it: its ends, its command, and the model's derivatives over it.

use super::stages::Stages;
use super::variables::{
    COMMANDS, DURATION, HEADING, HITCHES, MOST_VARIABLES, SPEED, SPEED_CHANGE, STEER, STEER_CHANGE, Vector, X, Y,
    integrated, sparse,
};
use crate::vehicle::{Configuration, Gear, Rig, Span, Tangent};

pub struct Interval<'a> {
    pub stages: &'a Stages,
    pub k: usize,
    pub from: &'a Configuration,
    pub to: &'a Configuration,
    pub span: Span,
    pub gear: Gear,
    pub duration: f64,
    /// At both ends, negative in reverse.
    pub speeds: [f64; 2],
    /// How far the trajectory runs before this stage, and after it.
    pub distances: [f64; 2],
    /// The derivatives of each variable of the state that the command leads to.
    pub dynamics: [Vector; MOST_VARIABLES],
    /// By how much that state misses the next.
    pub defect: Vector,
    /// How the change of steering bends the angles away from a straight blend, over `u (1 − u)`.
    pub bow: Vector,
    variables: usize,
}

impl<'a> Interval<'a> {
    pub fn new(rig: &Rig, stages: &'a Stages, k: usize, distances: [f64; 2]) -> Self {
        let (from, to, span) = (&stages.configs[k], &stages.configs[k + 1], stages.span(k));
        let (duration, speeds) = (stages.durations[k], [stages.speeds[k], stages.speeds[k + 1]]);
        let unit = |variable: usize| sparse([(variable, 1.0)]);
        let before = Tangent {
            position: [unit(X), unit(Y)],
            heading: unit(HEADING),
            steer: unit(STEER),
            hitches: std::array::from_fn(|i| unit(HITCHES + i)),
        };
        let of_span = [
            sparse([(SPEED, duration), (DURATION, speeds[0])]),
            sparse([(SPEED, duration), (SPEED_CHANGE, duration), (DURATION, speeds[1])]),
            sparse([(STEER, 1.0), (STEER_CHANGE, 1.0)]),
        ];
        let after = rig.step_tangent((from, &before), (span, of_span));
        let mut dynamics = [Vector::zeros(); MOST_VARIABLES];
        (dynamics[X], dynamics[Y], dynamics[HEADING]) = (after.position[0], after.position[1], after.heading);
        (dynamics[STEER], dynamics[SPEED]) = (after.steer, sparse([(SPEED, 1.0), (SPEED_CHANGE, 1.0)]));
        let variables = HITCHES + rig.trailers.len();
        dynamics[HITCHES..variables].copy_from_slice(&after.hitches[..rig.trailers.len()]);

        let [straight, bent] = [0.0, 1.0].map(|curvature| rig.hitch_slopes(&from.hitches, curvature));
        let hitches = std::array::from_fn(|i| bent[i] - straight[i]);
        let bow = integrated(&Configuration { heading: 1.0, hitches, ..Configuration::default() })
            * (-span.pace.length() / 2.0 * rig.curvature_per_steer((from.curvature + to.curvature) / 2.0));
        let (defect, gear) = (integrated(&rig.drive(from, span)) - integrated(to), stages.gears[k]);
        Self { stages, k, from, to, span, gear, duration, speeds, distances, dynamics, defect, bow, variables }
    }

    /// The derivatives by the stage's variables of a function of the state at parameter `u`, from its `slope` there.
    ///
    /// Between two knots, a change is the blend of theirs, plus the bow that steering puts in.
    pub fn slope_at(&self, u: f64, slope: &Vector) -> Vector {
        let mut sum = slope * (1.0 - u);
        for variable in (COMMANDS..self.variables).filter(|&variable| slope[variable] != 0.0) {
            sum += self.dynamics[variable] * (u * slope[variable]);
        }
        sum[STEER_CHANGE] += u * (1.0 - u) * slope.dot(&self.bow);
        sum
    }

    /// The derivatives of the distance that the stage covers.
    pub fn distance_slope(&self) -> Vector {
        let (duration, speed) = (self.gear.sign() * self.duration, (self.speeds[0] + self.speeds[1]).abs() / 2.0);
        sparse([(SPEED, duration), (SPEED_CHANGE, duration / 2.0), (DURATION, speed)])
    }

    pub fn steer_change(&self) -> f64 {
        self.to.steer - self.from.steer
    }

    /// The duration that it stays comparable to.
    pub fn nominal(&self) -> f64 {
        self.stages.nominal[self.k]
    }
}
