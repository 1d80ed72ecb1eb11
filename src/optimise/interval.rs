//! One stage as the terms see it: its ends, its command, and the model's derivatives over it.

use super::stages::Stages;
use super::variables::{
    COMMANDS, DURATION, HEADING, HITCHES, SPEED, SPEED_CHANGE, STEER, STEER_CHANGE, Vector, X, integrated, sparse,
};
use crate::geometry::lerp;
use crate::vehicle::{Configuration, Gear, Motion, Rig, Span, Tangent};

pub struct Interval<'a, const W: usize> {
    pub stages: &'a Stages,
    pub k: usize,
    /// The stage as a span of a path, and the knots at its ends.
    pub from: Configuration,
    pub to: Configuration,
    pub span: Span,
    pub gear: Gear,
    pub duration: f64,
    /// At both ends, in time. A speed is negative in reverse.
    pub speeds: [f64; 2],
    pub steers: [f64; 2],
    /// How far the trajectory runs before this stage, and after it.
    pub distances: [f64; 2],
    /// The derivatives of each variable of the state that the command leads to.
    pub dynamics: [Vector<W>; W],
    /// By how much that state misses the next.
    pub defect: Vector<W>,
    /// How the change of steering bends the angles away from a straight blend, over `u (1 − u)`.
    pub bow: Vector<W>,
    variables: usize,
}

impl<'a, const W: usize> Interval<'a, W> {
    pub fn new(rig: &Rig, stages: &'a Stages, k: usize, distances: [f64; 2]) -> Self {
        let (duration, gear) = (stages.durations[k], stages.gears[k]);
        let variables = HITCHES + rig.trailers.len() + usize::from(stages.clock.is_some());
        let (speeds, steers) = ([k, k + 1].map(|k| stages.speeds[k]), [k, k + 1].map(|k| stages.configs[k].steer));
        let ((from, span), mut to) = (rig.span_of(&stages.configs[k], stages.hold(k), gear), stages.configs[k + 1]);
        if rig.is_differential {
            to = rig.steered(&to, span.steer);
        }
        // At `u`, for each unit of the parameter of a part that is this `share` of the stage.
        let motion = |u: f64, share: f64| -> Motion<W> {
            let (speed, duration) = (lerp(speeds[0], speeds[1], u), share * duration);
            let [turn, by_speed, by_steer] = rig.turning(speed, lerp(steers[0], steers[1], u));
            let (of_speed, of_steer) = (duration * by_speed, duration * by_steer);
            let d_pace = sparse([(SPEED, duration), (SPEED_CHANGE, u * duration), (DURATION, share * speed)]);
            let d_turn = sparse([
                (SPEED, of_speed),
                (SPEED_CHANGE, u * of_speed),
                (STEER, of_steer),
                (STEER_CHANGE, u * of_steer),
                (DURATION, share * turn),
            ]);
            ((speed * duration, turn * duration), [d_pace, d_turn])
        };
        let mut dynamics = [Vector::zeros(); W];
        (COMMANDS..variables).for_each(|variable| dynamics[variable][variable] = 1.0);
        (dynamics[STEER][STEER_CHANGE], dynamics[SPEED][SPEED_CHANGE]) = (1.0, 1.0);
        stages.clock.into_iter().for_each(|clock| dynamics[clock][DURATION] = 1.0);
        let (own, hitches) = dynamics[..HITCHES + rig.trailers.len()].split_at_mut(HITCHES);
        let mut carry = |at: &Configuration, [first, last]: [f64; 2]| {
            let share = last - first;
            let motions = [motion(first, share), motion(first + share / 2.0, share), motion(last, share)];
            rig.step_tangent(at, &motions, Tangent { pose: &mut own[X..=HEADING], hitches });
        };
        let reached = if rig.is_train() {
            // One Runge-Kutta step passes a change down only a few hitches, and with such derivatives the defects grow.
            [[0.0, 0.5], [0.5, 1.0]].into_iter().fold(from, |at, half| {
                carry(&at, half);
                rig.drive(&at, rig.part(from.steer, span, half[0], half[1]))
            })
        } else {
            carry(&from, [0.0, 1.0]);
            rig.drive(&from, span)
        };

        let mut bow: Vector<W> = sparse([(HEADING, 1.0)]);
        if rig.tows() {
            bow.as_mut_slice()[HITCHES..].copy_from_slice(&rig.hitch_slopes(&from.hitches, (0.0, 1.0))[..W - HITCHES]);
        }
        bow *= -motion(0.5, 1.0).1[1][STEER] / 2.0;
        let defect = integrated(&reached) - integrated(&to);
        Self { stages, k, from, to, span, gear, duration, speeds, steers, distances, dynamics, defect, bow, variables }
    }

    /// The derivatives by the stage's variables of a function of the state at parameter `u`, from its `slope` there.
    ///
    /// Between two knots, a change is the blend of theirs, plus the bow that steering puts in.
    pub fn slope_at(&self, u: f64, slope: &Vector<W>) -> Vector<W> {
        let mut sum = slope * (1.0 - u);
        for variable in (COMMANDS..self.variables).filter(|&variable| slope[variable] != 0.0) {
            sum += self.dynamics[variable] * (u * slope[variable]);
        }
        sum[STEER_CHANGE] += u * (1.0 - u) * slope.dot(&self.bow);
        sum
    }

    /// The metres of ground that it covers.
    pub fn distance(&self) -> f64 {
        (self.speeds[0] + self.speeds[1]).abs() / 2.0 * self.duration
    }

    /// The derivatives of that.
    pub fn distance_slope(&self) -> Vector<W> {
        let (duration, speed) = (self.gear.sign() * self.duration, (self.speeds[0] + self.speeds[1]).abs() / 2.0);
        sparse([(SPEED, duration), (SPEED_CHANGE, duration / 2.0), (DURATION, speed)])
    }

    pub fn steer_change(&self) -> f64 {
        self.steers[1] - self.steers[0]
    }

    /// The duration that it stays comparable to.
    pub fn nominal(&self) -> f64 {
        self.stages.nominal[self.k]
    }
}
