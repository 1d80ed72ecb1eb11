//! Driving a rig along one span, without regard to time.

use std::array::from_fn;

use super::{Configuration, Gear, Hitches, Rig, Twist};
use crate::geometry::{Frame, Vec2, angle_of, ceiling, direction, larger, lerp, rotate};

/// How a span's signed length is spread over its parameter `u`, which runs from 0 to 1.
///
/// These are `ds/du` at both ends, and it is linear in between. A command held for a time `T` from
/// speed `v₀` to `v₁` has the pace `(v₀T, v₁T)`, so a span is a command with the clock taken out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pace {
    pub start: f64,
    pub end: f64,
}

impl Pace {
    /// No travel: only the wheels turn.
    pub const STILL: Self = Self::even(0.0);

    pub const fn even(length: f64) -> Self {
        Self { start: length, end: length }
    }

    /// Negative in reverse.
    pub fn length(self) -> f64 {
        (self.start + self.end) / 2.0
    }

    pub fn distance(self) -> f64 {
        self.length().abs()
    }

    /// The most metres for each unit of `u`.
    pub fn fastest(self) -> f64 {
        larger(self.start.abs(), self.end.abs())
    }

    pub fn gear(self) -> Option<Gear> {
        Gear::of(self.length())
    }

    pub fn at(self, u: f64) -> f64 {
        lerp(self.start, self.end, u)
    }

    pub fn part(self, from: f64, to: f64) -> Self {
        Self { start: self.at(from) * (to - from), end: self.at(to) * (to - from) }
    }

    /// The same stretch of ground, driven the other way.
    pub fn reversed(self) -> Self {
        Self { start: -self.end, end: -self.start }
    }

    /// The parameter at which `distance` metres are covered.
    pub fn parameter_at(self, distance: f64) -> f64 {
        let (start, end) = (self.start.abs(), self.end.abs());
        let there = (start * start + 2.0 * (end - start) * distance).max(0.0).sqrt();
        if start + there > 0.0 { (2.0 * distance / (start + there)).clamp(0.0, 1.0) } else { 0.0 }
    }
}

/// A move in one gear, during which the steering angle goes linearly in `u` to `steer`.
///
/// For a differential drive it is the twist that goes linearly, as it does under a constant command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub pace: Pace,
    pub steer: f64,
}

impl Span {
    pub fn even(length: f64, steer: f64) -> Self {
        Self { pace: Pace::even(length), steer }
    }

    /// A differential drive's advance, and its turn times the wheelbase, for each unit of `u` at both ends.
    pub fn swings(self, first_steer: f64) -> [Vec2; 2] {
        let (first, last) = (direction(first_steer), direction(self.steer));
        [self.pace.start * Vec2::new(first.x.max(0.0), first.y), self.pace.end * Vec2::new(last.x.max(0.0), last.y)]
    }

    /// The same at `u`.
    pub fn swing_at(self, first_steer: f64, u: f64) -> Vec2 {
        let [first, last] = self.swings(first_steer);
        first.lerp(&last, u)
    }

    #[inline]
    fn part(self, is_differential: bool, first_steer: f64, from: f64, to: f64) -> Self {
        if !is_differential || self.steer == first_steer || self.pace == Pace::STILL {
            let steer = if to == 1.0 { self.steer } else { lerp(first_steer, self.steer, to) };
            return Self { pace: self.pace.part(from, to), steer };
        }
        self.swinging_part(first_steer, from, to)
    }

    fn swinging_part(self, first_steer: f64, from: f64, to: f64) -> Self {
        let at = |u: f64| {
            if u == 0.0 || u == 1.0 {
                return (self.pace.at(u), if u == 0.0 { first_steer } else { self.steer });
            }
            let swing = self.swing_at(first_steer, u);
            let sign = if self.pace.start * self.pace.end < 0.0 { swing.x } else { self.pace.length() }.signum();
            (sign * swing.norm(), angle_of(Vec2::new(swing.x.abs(), sign * swing.y)))
        };
        let ((start, _), (end, steer)) = (at(from), at(to));
        Self { pace: Pace { start: start * (to - from), end: end * (to - from) }, steer }
    }
}

/// The most that one step turns the car, turns its wheels, or covers of a trailer's length.
const STEP: f64 = 0.2;

/// The most metres by which one step may miss, which is well inside what is promised.
const MISS: f64 = 2e-5;

/// Each part of a step waits for the one before, and a division would make that much longer.
const SIXTH: f64 = 1.0 / 6.0;

/// Bounds the memory of an absurd span. No path that is any use comes near it.
const MOST_PARTS: usize = 1 << 16;

/// The share of the limit on steering per metre that growth uses. The rest is for rounding.
const PER_METRE_USED: f64 = 0.98;
/// Radians by which a span may overstep that limit, which is well inside what is promised.
const PER_METRE_SLACK: f64 = 3e-7;

/// The leading body's frame and heading after a step, given its twists at u = 0, ½ and 1.
#[inline(always)]
fn rolled(from: &Configuration, [(entry, first), (pace, middle), (exit, last)]: [Twist; 3]) -> (Frame, f64) {
    let turn = (first + 4.0 * middle + last) * SIXTH;
    let halfway = direction((5.0 * first + 8.0 * middle - last) * (SIXTH / 4.0));
    let turned = direction(turn);
    let travel = (Vec2::new(entry, 0.0) + 4.0 * pace * halfway + exit * turned) * SIXTH;
    (
        Frame { position: from.frame.to_world(travel), direction: rotate(from.frame.direction, turned) },
        from.heading + turn,
    )
}

impl Rig {
    /// The most that growth turns the wheels in `distance` metres.
    pub fn swerve_within(&self, distance: f64) -> f64 {
        if self.limits.steers_dry() { f64::INFINITY } else { PER_METRE_USED * self.limits.steer_per_metre * distance }
    }

    /// Tells apart steering angles that moves of this `length` cannot make alike.
    pub fn steering_cell(&self, config: &Configuration, length: f64) -> f64 {
        if self.limits.steers_dry() { 0.0 } else { (config.steer / self.swerve_within(0.5 * length)).round() }
    }

    /// The span with its steering held back to what its slowest part allows.
    pub fn restrained(&self, first_steer: f64, span: Span) -> Span {
        let most = self.swerve_within(span.pace.start.abs().min(span.pace.end.abs()));
        Span { steer: span.steer.clamp(first_steer - most, first_steer + most), ..span }
    }

    /// Whether every part of a span keeps the limit on steering per metre.
    pub fn can_steer(&self, first_steer: f64, span: Span) -> bool {
        self.limits.steers_dry() || {
            let [start, end] = [span.pace.start, span.pace.end].map(|pace| self.limits.steer_per_metre * pace.abs());
            let (change, least, most) = ((span.steer - first_steer).abs(), start.min(end), start.max(end));
            let excess = if change < most {
                (change - least).max(0.0).powi(2) / (2.0 * (most - least).max(1e-300))
            } else {
                change - (least + most) / 2.0
            };
            excess <= PER_METRE_SLACK
        }
    }

    /// Even a straight is cut up, or it would make one loose box in the search for nearby obstacles.
    pub fn longest_step(&self) -> f64 {
        self.trailers.iter().map(|trailer| STEP * trailer.length).fold(4.0 * self.bodies[0].radius, f64::min)
    }

    /// The stretch between two parameters, of a span that is begun at `first_steer`.
    #[inline]
    pub fn part(&self, first_steer: f64, span: Span, from: f64, to: f64) -> Span {
        span.part(self.is_differential, first_steer, from, to)
    }

    /// Where a span has got to at parameter `u`.
    pub fn step_to(&self, from: &Configuration, span: Span, u: f64) -> Configuration {
        self.step(from, self.part(from.steer, span, 0.0, u))
    }

    /// Splits a span into parts short enough for [`Rig::step`].
    pub fn steps(&self, from: &Configuration, span: Span) -> impl Iterator<Item = Span> + use<> {
        let length = span.pace.fastest();
        let mut demand = 0.0;
        if length > 0.0 && self.is_differential {
            let ([(_, first), _, (_, last)], _) = self.twists(from, span);
            let turn = first.abs().max(last.abs());
            let miss = length * turn * (last - first).abs() / 200.0;
            demand = (turn / STEP).max(length / self.longest_step()).max((miss / MISS).powf(0.2));
        } else if length > 0.0 {
            let last = if span.steer == from.steer { from.curvature } else { self.curvature(span.steer) };
            let tightest = from.curvature.abs().max(last.abs());
            let steering = (span.steer - from.steer).abs() * (0.5 + 0.5 * tightest * self.wheelbase);
            demand = ((length * tightest).max(steering) / STEP).max(length / self.longest_step());
            // Simpson's rule misses by about this much where pace or turning change, and by a 32nd in each half.
            let (surge, swing) = (
                (span.pace.end - span.pace.start).abs(),
                (span.pace.end * last - span.pace.start * from.curvature).abs(),
            );
            let miss = surge * surge * (last - from.curvature).abs() * (1.0 / 360.0)
                + length * swing * (swing + 4.0 * surge * tightest) * (1.0 / 1920.0);
            if miss > MISS {
                demand = demand.max((miss / MISS).powf(0.2));
            }
            if tightest * self.limits.speed.max(self.limits.reverse_speed).powi(2) > self.limits.lateral_accel {
                // A span's tightest point limits the speed all along it.
                demand = demand.max(8.0 * (last - from.curvature).abs() / tightest);
            }
        }
        let (count, is_differential, first) = (ceiling(demand).clamp(1, MOST_PARTS), self.is_differential, from.steer);
        (0..count)
            .map(move |i| span.part(is_differential, first, i as f64 / count as f64, (i + 1) as f64 / count as f64))
    }

    /// The car's twist at u = 0, ½ and 1, and the last curvature.
    #[inline(always)]
    pub(super) fn twists(&self, from: &Configuration, Span { pace, steer }: Span) -> ([Twist; 3], f64) {
        let last = if steer == from.steer { from.curvature } else { self.curvature(steer) };
        if self.is_differential {
            let entry = self.twist(from.curvature);
            let exit = if steer == from.steer { entry } else { self.twist(last) };
            let (a, b) = ((pace.start * entry.0, pace.start * entry.1), (pace.end * exit.0, pace.end * exit.1));
            return ([a, ((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0), b], last);
        }
        let middle = if steer == from.steer { last } else { self.curvature((from.steer + steer) / 2.0) };
        let at = |pace: f64, curvature: f64| (pace, pace * curvature);
        ([at(pace.start, from.curvature), at(pace.length(), middle), at(pace.end, last)], last)
    }

    /// Drives one short span, with fourth-order accuracy.
    pub fn step(&self, from: &Configuration, span: Span) -> Configuration {
        let (twists, curvature) = self.twists(from, span);
        self.stepped(from, twists, (span.steer, curvature))
    }

    /// The same, given the twists and the last steering.
    #[inline(always)]
    fn stepped(&self, from: &Configuration, twists: [Twist; 3], (steer, curvature): (f64, f64)) -> Configuration {
        let (frame, heading) = rolled(from, twists);
        let mut towed;
        let hitches = if self.tows() {
            towed = Hitches::default();
            self.towed(&from.hitches, twists, &mut towed);
            &towed
        } else {
            &from.hitches
        };
        Configuration { frame, heading, steer, curvature, hitches: *hitches }
    }

    /// The same in place of another configuration, whose hitch angles beyond this rig's are kept. It spares a copy.
    pub fn step_into(&self, from: &Configuration, span: Span, to: &mut Configuration) {
        let (twists, curvature) = self.twists(from, span);
        ((to.frame, to.heading), to.steer, to.curvature) = (rolled(from, twists), span.steer, curvature);
        if self.tows() {
            self.towed(&from.hitches, twists, &mut to.hitches);
        }
    }

    /// The hitch angles alone, after such a step.
    pub fn tow(&self, from: &Configuration, span: Span) -> Hitches {
        let mut towed = Hitches::default();
        self.towed(&from.hitches, self.twists(from, span).0, &mut towed);
        towed
    }

    /// Drives a span of any length.
    pub fn drive(&self, from: &Configuration, span: Span) -> Configuration {
        let mut steps = self.steps(from, span);
        let first = self.step(from, steps.next().unwrap_or(span));
        steps.fold(first, |config, part| self.step(&config, part))
    }

    /// The configuration at each parameter of a span that is meant to lead to `to`.
    ///
    /// A deformed span misses its far end by a hair. The miss is spread along it.
    pub fn interpolator(&self, from: &Configuration, span: Span, to: &Configuration) -> impl Fn(f64) -> Configuration {
        let (reached, ([entry, _, exit], _)) = (self.step(from, span), self.twists(from, span));
        let (offset, turn) = (to.frame.position - reached.frame.position, to.heading - reached.heading);
        let folds: Hitches = from_fn(|i| to.hitches[i] - reached.hitches[i]);
        let swings = self.is_differential && span.steer != from.steer && span.pace.start * span.pace.end > 0.0;
        #[inline(always)]
        move |u| {
            let mut at = if swings {
                // The twist is linear, which spares going through the steering angle and back.
                let twist = |at: f64| (u * lerp(entry.0, exit.0, at), u * lerp(entry.1, exit.1, at));
                let curvature = lerp(entry.1, exit.1, u) / lerp(entry.0, exit.0, u);
                self.stepped(from, [twist(0.0), twist(u / 2.0), twist(u)], (self.steer_for(curvature), curvature))
            } else {
                self.step_to(from, span, u)
            };
            at.frame = Frame {
                position: at.frame.position + u * offset,
                direction: rotate(at.frame.direction, direction(u * turn)),
            };
            at.heading += u * turn;
            at.hitches = from_fn(|i| at.hitches[i] + u * folds[i]);
            at
        }
    }

    /// How the hitch angles change under a twist of the car.
    pub fn hitch_slopes(&self, hitches: &Hitches, mut towing: Twist) -> Hitches {
        let mut slopes = Hitches::default();
        for ((slope, trailer), &angle) in slopes.iter_mut().zip(&self.trailers).zip(hitches) {
            let bend = direction(angle);
            let towed = trailer.follow(towing, bend.y, bend.x);
            *slope = towing.1 - towed.1;
            towing = towed;
        }
        slopes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::affine::tests::{Dice, rig};

    #[test]
    fn no_step_of_a_long_span_misses_by_more_than_is_promised() {
        let rig = rig(0);
        for mut dice in Dice::each(3_000) {
            let mut at = rig.configuration(Vec2::zeros(), 0.0, dice.within(0.2), Hitches::default());
            let pace = Pace { start: dice.within(9.0).abs(), end: dice.within(9.0).abs() };
            for span in rig.steps(&at, Span { pace, steer: dice.within(0.2) }) {
                let parts =
                    (0..16).map(|part| rig.part(at.steer, span, f64::from(part) / 16.0, f64::from(part + 1) / 16.0));
                let exact = parts.fold(at, |config, part| rig.step(&config, part));
                at = rig.step(&at, span);
                let miss = (at.frame.position - exact.frame.position).norm();
                assert!(miss < 1e-4, "{miss} on {span:?}");
            }
        }
    }
}
