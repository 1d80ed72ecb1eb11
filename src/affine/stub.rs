//! Stubs: the counter-steer and the straight that prepare one side of a gap.
//!
//! A shear changes every curvature but zero. Two sides that end straight therefore still agree in
//! their steering once they are deformed to meet.

use crate::geometry::{ceiling, lerp};
use crate::trajectory::knots::{check_count, steps_in, tow};
use crate::trajectory::{Path, Resolution};
use crate::vehicle::{Knot, Model, Rig, Span};

/// The share of its brisk rates at which a vehicle changes speed and steering on a stub, which leaves
/// the rest for the deformation. Tuned.
const UNHURRIED: f64 = 0.5;

/// A move of signed `length`, over which the curvature goes linearly to `curvature`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    pub length: f64,
    pub curvature: f64,
}

impl Ramp {
    /// The ramp begun at `from` curvature, as spans. A car's steering is not linear in curvature, so a
    /// large change takes several.
    pub fn spans(self, rig: &Rig, from: f64) -> impl Iterator<Item = Span> {
        let count = if self.length == 0.0 || self.curvature == from || rig.is_differential {
            1.0
        } else {
            let tightest = self.curvature.abs().max(from.abs()).max(rig.max_curvature().min(1.0 / rig.wheelbase));
            ceiling((self.curvature - from).abs() / tightest * rig.steer_for(tightest) / 0.22).max(1) as f64
        };
        (1..=count as usize).map(move |i| {
            let remaining = 1.0 - i as f64 / count;
            rig.arc(self.length / count, [from, self.curvature - remaining * (self.curvature - from)])
        })
    }

    pub fn drive(self, rig: &Rig, path: &mut Path) {
        self.spans(rig, path.end().curvature).for_each(|span| path.drive(rig, span));
    }
}

/// The signed lengths of a stub's two parts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stub {
    /// Driven while the wheels come back to straight ahead; 0 turns them at a standstill.
    pub counter_steer: f64,
    pub straight: f64,
}

/// Grows ramps and stubs in time, at the end of any vehicle's knots. Each gives none if it is absurdly long.
#[derive(Clone, Copy)]
pub struct Grower<'a> {
    pub model: &'a Model,
    pub resolution: Resolution,
}

impl Grower<'_> {
    /// Drives on while speed, steering and spin go evenly to those of `to`; back in time for a negative `duration`.
    pub fn ramp(self, knots: &mut Vec<Knot>, duration: f64, to: &Knot) -> Option<()> {
        let (kinematics, Resolution { dt, fineness, .. }) = (&self.model.kinematics, self.resolution);
        let (first, from) = (knots.len() - 1, knots[knots.len() - 1]);
        if duration.abs() < 1e-6 {
            return Some(());
        }
        let onward = |before: &Knot, share: f64| {
            let [speed, steering, spin] = [(from.speed, to.speed), (from.steering, to.steering), (from.spin, to.spin)]
                .map(|(from, to)| lerp(to, from, 1.0 - share));
            kinematics.step(before, &Knot { t: from.t + share * duration, speed, steering, spin, ..*before })
        };
        check_count(duration.abs() / dt).ok()?;
        let parts = self.model.parts(&kinematics.state(&from), &kinematics.state(&onward(&from, 1.0)), duration.abs());
        let count = (steps_in(duration.abs(), dt).max(parts).max(4.0) * fineness).ceil();
        check_count(knots.len() as f64 + count).ok()?;
        (1..=count as usize).for_each(|step| knots.push(onward(&knots[knots.len() - 1], step as f64 / count)));
        tow(&self.model.rig, &mut knots[first..]);
        Some(())
    }

    /// Grows a stub whose two parts end at these `speeds`; back in time if `time` is −1. Returns the
    /// number of steps in its straight.
    pub fn stub(self, knots: &mut Vec<Knot>, stub: Stub, speeds: [f64; 2], time: f64) -> Option<usize> {
        let mut before = 0;
        for (length, speed) in [stub.counter_steer, stub.straight].into_iter().zip(speeds) {
            before = knots.len();
            self.ramp(
                knots,
                time * 2.0 * length / (knots[before - 1].speed + speed),
                &Knot { speed, ..Knot::default() },
            )?;
        }
        Some(knots.len() - before)
    }

    /// Changes speed on a straight, through a stop if the gear changes.
    pub fn change_speed(self, knots: &mut Vec<Knot>, speed: f64) -> Option<()> {
        let turns_back = knots[knots.len() - 1].speed * speed < 0.0;
        turns_back.then_some(0.0).into_iter().chain([speed]).try_for_each(|speed| {
            let duration = (speed - knots[knots.len() - 1].speed).abs() / (UNHURRIED * self.model.parameters.accel);
            self.ramp(knots, duration, &Knot { speed, ..Knot::default() })
        })
    }

    /// Changes the steering at an even speed.
    pub fn change_steering(self, knots: &mut Vec<Knot>, steering: f64) -> Option<()> {
        let end = knots[knots.len() - 1];
        let duration = (steering - end.steering).abs() / (UNHURRIED * self.model.parameters.steering_rate);
        self.ramp(knots, duration, &Knot { steering, ..end })
    }
}
