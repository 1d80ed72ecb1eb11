//! Keeping one's place in a plan, and the speed that goes with it.
//!
//! The place is a clock that runs with time, but is held within a hair of the point that the vehicle has
//! reached. In motion the vehicle's progress therefore rules, and at a stop, where progress says nothing, time does.
//!
//! All of it is about the *settled* state, one lag ahead. Under a first-order lag, that state's speed and steering
//! follow the commands at once.

use super::commands::{closing, stable};
use super::reference::{Deviation, Knot, Projection, Reference, Run};
use super::stop_line::StopLine;
use super::tempo::{top_tempos, zone_speeds};
use crate::geometry::{Vec2, lerp, wrap};
use crate::vehicle::{Axes, Configuration, Gear, Hold, Reach, Rig};
use crate::world::World;

/// How far the place in the plan may be from the vehicle, in widths. Tuned.
const SLACK: f64 = 0.005;
/// A vehicle that has stopped is left alone this many slacks short of its place.
const REST: f64 = 2.0;
/// The place goes back only if the vehicle is this many slacks behind it, so that noise cannot undo a stop.
const SETBACK: f64 = 8.0;
/// Speed for each metre of error. Tuned.
const POSITION_GAIN: f64 = 1.5;
/// Widths a second below which the vehicle counts as stopped.
const STANDSTILL: f64 = 0.02;
/// The vehicle leaves a stop once its wheels are within this many seconds of where they should be. Tuned.
const STEERING_READY: f64 = 0.06;
/// Or within this many radians, which is as near as real steering gets.
const STEERING_PLAY: f64 = 0.01;
/// A plan may be so many seconds old when it is handed over, and the vehicle past a cusp of it.
const OLDEST_PLAN: f64 = 2.0;
/// The share of the brakes beyond which the vehicle does not wait for the plan to slow it. Tuned.
const BRAKES_USED: f64 = 0.95;
/// The least share of the plan's speed that is driven while the steering catches up. Tuned.
const SLOWEST_TEMPO: f64 = 0.15;
/// Seconds in which that share follows what the steering needs. Tuned.
const TEMPO_TIME: f64 = 0.3;
/// A vehicle that is held counts as standing up to so many times the usual speed for that.
const HELD: f64 = 3.0;

/// How far along the plan the drive is.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    run: usize,
    /// In the plan's time.
    pub clock: f64,
    /// Metres, one lag ahead of the vehicle.
    progress: f64,
    /// Metres that the vehicle has to drive in its gear to be where the clock is.
    behind: f64,
    /// Metres by which the clock may be further ahead of the progress than usual.
    leeway: f64,
    /// The metres of progress that a differential drive lacks only in its heading, for which the clock never goes back.
    unturned: f64,
    /// Seconds by which the clock has lately been held back. The vehicle catches up with its settled state meanwhile.
    pub held_back: f64,
    /// The share of the plan's speed that is driven.
    pub tempo: f64,
    /// Radians that the wheels were short of their target at the last step; none before this plan's first.
    steering_left: Option<f64>,
    pub has_arrived: bool,
}

#[derive(Clone, Debug)]
pub struct Follower {
    pub reference: Reference,
    pub place: Place,
    line: StopLine,
    top_tempos: Vec<f64>,
    zone_speeds: Vec<f64>,
    slack: f64,
    lag: f64,
}

/// The speed below which the vehicle counts as stopped.
pub fn standstill(rig: &Rig) -> f64 {
    STANDSTILL * rig.width()
}

impl Follower {
    pub fn new(rig: &Rig, reference: Reference, lag: f64) -> Self {
        let clock = reference.knots[0].t;
        Self {
            place: Place {
                run: 0,
                clock,
                progress: 0.0,
                behind: 0.0,
                leeway: 0.0,
                unturned: 0.0,
                held_back: 0.0,

                tempo: 1.0,
                steering_left: None,
                has_arrived: false,
            },
            line: StopLine::NONE,
            top_tempos: top_tempos(rig, &reference, lag),
            zone_speeds: Vec::new(),
            slack: SLACK * rig.width(),
            lag,
            reference,
        }
    }

    /// `shift` leads from the reference's coordinates to the world's.
    pub fn keep_zones(&mut self, rig: &Rig, world: &World, shift: Vec2) {
        self.zone_speeds = zone_speeds(rig, &self.reference, self.lag, world, shift);
    }

    pub fn run(&self) -> Run {
        self.reference.runs[self.place.run]
    }

    /// How far along the plan a vehicle at this speed was, a `delay` before its commands take effect.
    pub fn distance_reached(&self, speed: f64, delay: f64) -> f64 {
        self.place.progress - speed.abs() * (self.lag + delay)
    }

    /// Keeps the vehicle from going beyond a time of the plan, or lets it go on.
    pub fn hold(&mut self, t: Option<f64>) {
        self.line.set(&self.reference, t);
    }

    /// The most pace that a hold allows, for a vehicle that has this one and can `brake` so hard.
    pub fn heed_hold(&mut self, rig: &Rig, pace: f64, brake: f64, period: f64) -> f64 {
        if self.line.t.is_finite() || self.line.followed.is_finite() {
            self.line.approach(rig, self.place.progress + self.slack, pace, brake, period);
        }
        self.line.followed.max(self.line.pace)
    }

    /// Whether a vehicle at this pace stands at its hold, or beyond it.
    pub fn is_held(&self, rig: &Rig, pace: f64) -> bool {
        pace <= HELD * standstill(rig) && self.line.distance - self.place.progress <= SETBACK * self.slack
    }

    /// The time of the plan whose pose a vehicle at this pace had reached, a `delay` before its commands take effect.
    pub fn time_reached(&self, rig: &Rig, pace: f64, delay: f64) -> f64 {
        let Place { clock, has_arrived, .. } = self.place;
        if self.is_held(rig, pace) {
            clock.max(self.line.t)
        } else if has_arrived || pace <= standstill(rig) {
            clock
        } else {
            clock.min(self.reference.time_at(self.run(), self.distance_reached(pace, delay)))
        }
    }

    pub fn next_gear(&self) -> Option<Gear> {
        self.reference.runs.get(self.place.run + 1)?.gear
    }

    /// Whether the run's move is over, and the plan stands still.
    pub fn is_resting(&self) -> bool {
        let planned = self.reference.setpoint(self.place.clock);
        planned.speed == 0.0 && planned.distance >= self.reference.last(self.run()).distance
    }

    /// Whether it stands still before it drives on.
    pub fn is_waiting(&self) -> bool {
        self.is_resting() && !self.is_run_over() && self.place.run + 1 < self.reference.runs.len()
    }

    /// Whether the wheels are being turned, or still have to be, before the vehicle moves on.
    pub fn is_steering(&self, rig: &Rig) -> bool {
        let (from, to, _) = self.reference.around(self.place.clock);
        !rig.is_differential
            && self.is_resting()
            && if self.is_run_over() { !self.are_wheels_set(rig) } else { from.config.steer != to.config.steer }
    }

    /// Goes on by `elapsed` seconds, into the next run too if the gearbox `allows` that. `speeds` are the settled one and
    /// the present one.
    pub fn advance(
        &mut self,
        rig: &Rig,
        ahead: &Configuration,
        [settled, speed]: [f64; 2],
        elapsed: f64,
        allows: impl Fn(Gear) -> bool,
    ) -> Projection {
        let mut abreast = self.locate(rig, ahead, settled, elapsed);
        // A differential drive may turn right through its cusp.
        let speed = if self.reference.last(self.run()).pace > 0.0 { settled } else { speed };
        if self.may_depart(rig, speed) && self.reference.runs[self.place.run + 1].gear.is_none_or(allows) {
            self.place.run += 1;
            self.place.progress = self.reference.first(self.run()).distance;
            abreast = self.locate(rig, ahead, settled, 0.0);
        }
        abreast
    }

    /// The rates that get from one time of the plan to another in `period` seconds.
    pub fn planned_rates(&self, from: f64, to: f64, period: f64) -> Axes {
        let (from, to) = (self.reference.setpoint(from), self.reference.setpoint(to));
        Axes { drive: (to.speed - from.speed) / period, steer: (to.steer - from.steer) / period }
    }

    /// Finds the vehicle on the run, and moves the clock on as far as that allows.
    fn locate(&mut self, rig: &Rig, ahead: &Configuration, speed: f64, elapsed: f64) -> Projection {
        let Place { clock, progress, tempo, .. } = self.place;
        // Where a turn changes sides, a differential drive that is past its place may also be short of an earlier one.
        let near = if rig.is_differential { progress.max(self.reference.setpoint(clock).distance) } else { progress };
        let mut abreast = self.reference.project(rig, self.run(), ahead, near + rig.pace(speed, ahead.steer) * elapsed);
        self.place.progress = abreast.progress;
        self.place.clock = self.run_clock(clock, clock + tempo * elapsed, abreast.progress);
        self.place.behind = self.reference.setpoint(self.place.clock).distance - abreast.progress;
        if rig.is_differential {
            let lost = (clock + tempo * elapsed - self.place.clock).max(0.0);
            self.place.held_back = self.place.held_back * (-elapsed / self.lag.max(1e-9)).exp() + lost;
            // In a spin it is the steering that has to catch up.
            abreast.config = self.reference.state_at(rig, self.place.clock).0;
            let error = abreast.config.frame.to_local(ahead.frame.position);
            // No spin mends an error across the path, so the steering rightly ends short of its heading to lessen it.
            (self.place.behind, self.place.leeway) = (-self.run().sign() * error.x, 2.0 * error.y.abs());
            // It may also leave out a turn that the plan is about to undo, and then stands with nothing left to do.
            self.place.unturned = rig.wheelbase * wrap(ahead.heading - abreast.config.heading).abs();
            if rig.pace(speed, ahead.steer) <= standstill(rig) && self.are_wheels_set(rig) {
                self.place.leeway += self.place.unturned;
            }
        }
        abreast
    }

    /// The latest time of the run that is within so many slacks of `progress`.
    fn latest(&self, progress: f64, slacks: f64) -> f64 {
        let run = self.run();
        let reach = progress.max(self.reference.first(run).distance) + slacks * self.slack + self.place.leeway;
        let last = self.reference.last(run);
        if reach >= last.distance { last.t } else { self.reference.time_at(run, reach) }
    }

    /// The clock after it has tried to run `from` one time `to` another, with the vehicle at `progress`.
    fn run_clock(&self, from: f64, to: f64, progress: f64) -> f64 {
        let earliest = self.reference.time_at(self.run(), progress - self.slack);
        let kept = from.min(self.latest(progress + self.place.unturned, SETBACK));
        to.min(self.line.t)
            .min(self.latest(progress, if self.is_resting() { REST } else { 1.0 }))
            .max(kept)
            .max(earliest)
    }

    fn is_run_over(&self) -> bool {
        self.place.clock >= self.reference.last(self.run()).t
    }

    /// Whether the run is over, the vehicle has stopped, and its wheels are set for the next.
    fn may_depart(&self, rig: &Rig, speed: f64) -> bool {
        let Some(next) = self.reference.runs.get(self.place.run + 1) else { return false };
        let onward = next.sign() * speed;
        let is_early = self.reference.last(self.run()).t <= self.reference.knots[0].t + OLDEST_PLAN;
        let may_be_over = self.place.steering_left.is_none() && is_early && self.run().gear != next.gear;
        let has_left = (!self.reference.moves(self.run()) || may_be_over) && onward > standstill(rig);
        let is_set = rig.is_differential || self.are_wheels_set(rig);
        has_left || (self.is_run_over() && onward >= -standstill(rig) && is_set)
    }

    fn are_wheels_set(&self, rig: &Rig) -> bool {
        let near = match rig.is_differential {
            true => standstill(rig) / rig.wheelbase,
            false => (STEERING_READY * rig.limits.steer_rate).max(STEERING_PLAY),
        };
        // Wheels that may not turn at a standstill would never get any nearer.
        self.place.steering_left.is_some_and(|left| left <= near || !rig.limits.steers_dry())
    }

    /// Notes whether the vehicle has stopped at the plan's end, or has passed an end that is in motion.
    pub fn note_arrival(&mut self, rig: &Rig, speed: f64) {
        let end = self.reference.end();
        let is_there = if end.pace == 0.0 {
            speed.abs() <= standstill(rig) && self.are_wheels_set(rig)
        } else {
            self.place.progress - self.lag * speed.abs() >= end.distance
        };
        self.place.has_arrived |= self.place.run + 1 == self.reference.runs.len() && self.is_run_over() && is_there;
    }

    /// How far a configuration near the vehicle's is from the plan. There is none past an end in motion.
    pub fn deviation(&self, rig: &Rig, config: &Configuration) -> Deviation {
        let (end, abreast) =
            (self.reference.end(), self.reference.project(rig, self.run(), config, self.place.progress));
        if end.pace > 0.0 && (self.place.has_arrived || abreast.progress > end.distance) {
            return Deviation::default();
        }
        // A plan that was made for the settled state begins one lag ahead of the vehicle.
        let (start, short) = (&self.reference.knots[0], abreast.progress.min(0.0));
        let lead = if start.pace > 0.0 { (short / start.pace).max(-self.lag) } else { 0.0 };
        Deviation::between(rig, &rig.hold(&abreast.config, Hold::even(start.speed, abreast.config.steer, lead)), config)
    }

    /// The plan's own rates over the next period, with feedback in the acceleration. `steer` is that to be driven.
    pub fn rates(&self, rig: &Rig, reach: &Reach, settled_speed: f64, steer: f64, period: f64) -> Axes {
        let Place { clock, progress, behind, tempo, .. } = self.place;
        let (sign, planned) = (self.run().sign(), self.reference.setpoint(clock));
        let pace = if rig.is_differential { rig.pace(settled_speed, steer) } else { sign * settled_speed };
        let next = self.run_clock(clock, clock + tempo * period, progress + pace * period);
        let feedforward = self.planned_rates(clock, next, period);

        let is_resting = planned.speed == 0.0 && behind <= REST * self.slack;
        let catching_up = if is_resting { 0.0 } else { stable(POSITION_GAIN, period) * behind };
        let cornering = rig.speed_within(rig.limits.lateral_accel, steer);
        let speed = (tempo * planned.speed.abs() + catching_up).clamp(0.0, cornering);
        let pursuit = |speed: f64, accel: f64| accel + closing(rig, speed - sign * settled_speed, period);
        let mut accel = pursuit(speed, sign * tempo * feedforward.drive);
        if let Some((most, braking)) = self.braking_curve(reach, tempo * planned.speed.abs()) {
            accel = accel.min(pursuit(most, -braking * (sign * settled_speed / most).clamp(0.0, 1.0)));
        }
        if self.line.pace.is_finite() {
            let StopLine { pace: most, braking, .. } = self.line;
            let share = if most > standstill(rig) { (sign * settled_speed / most).clamp(0.0, 1.0) } else { 0.0 };
            accel = accel.min(pursuit(most, -braking * share));
        }
        if !self.zone_speeds.is_empty() {
            let [now, soon] = [clock, next].map(|t| {
                let (k, share) = (self.reference.index_at(t), self.reference.around(t).2);
                lerp(self.zone_speeds[k], self.zone_speeds[(k + 1).min(self.zone_speeds.len() - 1)], share)
            });
            accel = accel.min(pursuit(now, (soon - now) / period));
        }
        let drive = if sign == 0.0 { closing(rig, -settled_speed, period) } else { sign * accel };
        Axes { drive, steer: rig.steering_at(tempo) * feedforward.steer }
    }

    /// The speed from which the brakes can just keep to the plan's, and their deceleration here, if that is below `speed`.
    fn braking_curve(&self, reach: &Reach, speed: f64) -> Option<(f64, f64)> {
        let run = self.run();
        let braking = |knot: &Knot| BRAKES_USED * reach.brakes.towards(run.sign() * knot.config.frame.direction);
        let (first, ahead) = self.reference.knots_after(run, self.place.clock);
        let (mut least, mut shed, mut distance) = (speed * speed, 0.0, self.place.progress);
        for (k, knot) in (first..).zip(ahead) {
            let ground = if knot.pace > 0.0 { knot.speed.abs() / knot.pace } else { 1.0 };
            shed += 2.0 * braking(knot) * ground * (knot.distance - distance).max(0.0);
            distance = distance.max(knot.distance);
            if shed >= least {
                break;
            }
            let zoned = self.zone_speeds.get(k).copied().unwrap_or(f64::INFINITY);
            least = least.min((self.place.tempo * knot.speed.abs()).min(zoned).powi(2) + shed);
        }
        (least < speed * speed).then(|| (least.sqrt().max(1e-9), braking(&ahead[0])))
    }

    /// Moves the tempo towards what is `bearable` for the steering.
    pub fn ease(&mut self, rig: &Rig, bearable: f64, period: f64) {
        let bearable = bearable.clamp(SLOWEST_TEMPO, self.top_tempos[self.reference.index_at(self.place.clock)]);
        self.place.tempo += (bearable - self.place.tempo) * (1.0 - (-period / TEMPO_TIME).exp());
        // A differential drive turns by the clock, and so that has to slow down for a hold too.
        if rig.is_differential && self.line.followed.is_finite() {
            let planned = self.reference.setpoint(self.place.clock);
            let pace = rig.pace(planned.speed, planned.steer);
            if self.place.tempo * pace > self.line.followed.max(0.1 * standstill(rig)) {
                self.place.tempo = self.line.followed.max(0.1 * standstill(rig)) / pace;
            }
        }
    }

    /// Notes the radians that the wheels are short of where they should be, or the turn rate that is left.
    pub fn note_steering(&mut self, left: f64) {
        self.place.steering_left = Some(left);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::affine::tests::rig;
    use crate::trajectory::{Datum, State};

    #[test]
    fn a_differential_drive_that_stands_is_excused_a_turn_only_if_its_steering_has_nothing_left_to_do() {
        let rig = Rig { is_differential: true, ..rig(0) };
        let clock_after_standing = |turn: f64, left: f64| {
            let state =
                |(t, heading, rate): (f64, f64, f64)| State { t, heading, turn_rate: Some(rate), ..State::default() };
            let there_and_back = [(0.0, 0.0, 0.0), (0.5, 0.5, 2.0), (1.0, 1.0, 0.0), (1.5, 0.5, -2.0), (2.0, 0.0, 0.0)];
            let states = there_and_back.map(|(t, heading, rate)| state((t, turn * heading, turn * rate)));
            let mut follower = Follower::new(&rig, Reference::new(&rig, &Datum::default(), &states).unwrap(), 0.0);
            let start = follower.reference.knots[0].config;
            for _ in 0..100 {
                follower.advance(&rig, &start, [0.0; 2], 0.05, |_| true);
                follower.note_steering(left);
            }
            follower.place.clock
        };
        for turn in [0.02, 0.2] {
            assert!(clock_after_standing(turn, 0.0) > 1.0);
            assert!(clock_after_standing(turn, 0.1) < 1.0);
        }
    }
}
