//! From a measured state to the commands that follow a plan.
//!
//! The tracker keeps its own place in the plan: a clock that runs with time, but is held within a hair
//! of the point that the vehicle has reached. In motion the vehicle's progress therefore rules, and
//! at a stop, where progress says nothing, time does.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::observer::{Axes, Observer};
use super::reference::{Deviation, Leg, Projection, Reference, check_state};
use super::regulator::{Regulator, steer_allowed_at};
use super::tempo::top_tempos;
use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::scenario::{Plan, Vehicle, check};
use crate::trajectory::{Datum, State};
use crate::vehicle::{Configuration, Gear, Rig};

/// The longest lag that may be stated, in seconds.
pub const LONGEST_LAG: f64 = 2.0;
/// The seconds between two steps that are assumed until two have been made.
const USUAL_PERIOD: f64 = 0.05;
/// A longer wait between two steps, in seconds, is a pause and says nothing of the next.
pub const LONGEST_PERIOD: f64 = 0.5;

/// How far the place in the plan may be from the vehicle, in widths. Tuned.
const SLACK: f64 = 0.005;
/// The place goes back only if the vehicle is this many slacks behind it, so that noise cannot undo a stop.
const SETBACK: f64 = 8.0;
/// Acceleration for each metre a second of error. Tuned.
const SPEED_GAIN: f64 = 5.0;
/// Speed for each metre of error. Tuned.
const POSITION_GAIN: f64 = 1.5;
/// The most of an error that one period's command may undo. It matters only to slow control loops.
const MOST_PER_PERIOD: f64 = 0.8;
/// Widths a second below which the vehicle counts as stopped.
const STANDSTILL: f64 = 0.02;
/// The vehicle leaves a stop once its wheels are within this many seconds of where they should be. Tuned.
const STEERING_READY: f64 = 0.06;
/// Or within this many radians, which is as near as real steering gets.
const STEERING_PLAY: f64 = 0.01;
/// A plan may be so many seconds old when it is handed over, and the vehicle past a cusp of it.
const OLDEST_PLAN: f64 = 2.0;
/// The least share of the plan's speed that is driven while the steering catches up. Tuned.
const SLOWEST_TEMPO: f64 = 0.15;
/// Seconds in which that share follows what the steering needs. Tuned.
const TEMPO_TIME: f64 = 0.3;

/// A deviation from which a new plan is due, in widths and radians.
const STRAYED: (f64, f64) = (0.15, 0.15);
/// A deviation from which the vehicle is stopped, in widths and radians.
const LOST: (f64, f64) = (0.6, 0.5);

/// How a drive is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TrackingStatus {
    /// On the plan, and not yet at its end.
    Tracking,
    /// A new plan is due: an axle is 0.15 widths of the car from its place, or an angle is 0.15 rad out.
    /// The commands still follow the plan, as far as its end.
    Strayed,
    /// A new plan is needed: the error is 0.6 widths or 0.5 rad. The commands stop the vehicle.
    Lost,
    /// At the end. The commands keep the vehicle at rest, or at the plan's final speed and steering.
    Arrived,
}

/// What to hold until the next step, and how the drive is going.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Control {
    /// Metres a second squared, within the vehicle's limit.
    pub accel: f64,
    /// Radians a second, within the vehicle's limit.
    pub steer_rate: f64,
    /// Whether to carry on, plan again or finish.
    pub status: TrackingStatus,
    /// The plan's time at the point that has been reached. It falls behind when the vehicle is held up.
    pub plan_time: f64,
    /// Metres from its planned place, of the axle that is furthest from it.
    pub deviation: f64,
}

/// A controller that drives a car, with up to four trailers, along a plan in both gears.
///
/// It has nothing to tune. It follows progress along the path, so a vehicle that is held up carries on
/// from where it is. It slows down where the steering cannot keep up, and waits for the stop at a cusp.
///
/// ```
/// use kinoweld::{Goal, Scenario, Start, Tracker, TrackingStatus, Vehicle, World};
///
/// let yard = World::from_bounds([-10.0, -10.0], [30.0, 20.0]);
/// let scenario = Scenario::new(Vehicle::preset("car")?, yard, Start::new(0.0, 0.0, 0.0), Goal::new(15.0, 6.0, 1.0));
/// let plan = kinoweld::plan(&scenario)?;
/// let mut tracker = Tracker::new(&scenario.vehicle, &plan, 0.15)?;
/// let measured = &plan.trajectory[0];
/// let control = tracker.step(0.0, measured)?;
/// assert_eq!(control.status, TrackingStatus::Tracking);
/// # Ok::<(), kinoweld::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tracker {
    rig: Rig,
    lag: f64,
    datum: Datum,
    reference: Reference,
    regulator: Regulator,
    top_tempos: Vec<f64>,
    place: Place,
    /// None before the first step.
    last: Option<LastStep>,
}

/// How far along the plan the drive is.
#[derive(Clone, Copy, Debug)]
struct Place {
    leg: usize,
    /// In the plan's time.
    clock: f64,
    /// Metres, one lag ahead of the vehicle.
    progress: f64,
    /// The share of the plan's speed that is driven.
    tempo: f64,
    /// Radians that the wheels were short of their target at the last step; none before this plan's first.
    steering_left: Option<f64>,
    has_arrived: bool,
}

#[derive(Clone, Debug)]
struct LastStep {
    t: f64,
    period: f64,
    command: Axes,
    observer: Observer,
}

impl Place {
    fn at(clock: f64) -> Self {
        Self { leg: 0, clock, progress: 0.0, tempo: 1.0, steering_left: None, has_arrived: false }
    }
}

impl Tracker {
    /// `lag` is the time constant, in seconds, with which the vehicle's
    /// acceleration and steering rate follow their commands. Of the plan, only the states are read.
    ///
    /// # Errors
    /// If the vehicle is invalid, the lag is not from 0 to 2, or the states are no trajectory of this vehicle.
    pub fn new(vehicle: &Vehicle, plan: &Plan, lag: f64) -> Result<Self> {
        Self::for_rig(vehicle.to_rig()?, plan, check::within("/lag", lag, 0.0..=LONGEST_LAG, "s")?)
    }

    pub(super) fn for_rig(rig: Rig, plan: &Plan, lag: f64) -> Result<Self> {
        let origin = plan.trajectory.first().map_or(Vec2::zeros(), |first| Vec2::new(first.x, first.y));
        let datum = Datum::at(origin, 0.0);
        let reference = Reference::new(&rig, &datum, &plan.trajectory).map_err(|error| error.within("/plan"))?;
        let (regulator, place) = (Regulator::new(&rig, &reference), Place::at(reference.knots[0].t));
        let top_tempos = top_tempos(&rig, &reference, lag);
        Ok(Self { rig, lag, datum, reference, regulator, top_tempos, place, last: None })
    }

    /// Changes to a new plan, which starts about where the vehicle is.
    ///
    /// This is smoother than a new tracker, which has to learn the steering offset again and guess what
    /// the actuators are doing. The times given to [`Self::step`] run on as before.
    ///
    /// # Errors
    /// If the states are no trajectory of this vehicle. The tracker then keeps its old plan.
    pub fn follow(&mut self, plan: &Plan) -> Result<()> {
        let reference = Reference::new(&self.rig, &self.datum, &plan.trajectory);
        self.reference = reference.map_err(|error| error.within("/plan"))?;
        self.regulator = Regulator::new(&self.rig, &self.reference);
        self.top_tempos = top_tempos(&self.rig, &self.reference, self.lag);
        // What has been commanded already carries the vehicle one lag into the new plan.
        let lead = if self.last.is_some() { self.lag } else { 0.0 };
        self.place = Place { tempo: self.place.tempo, ..Place::at(self.reference.knots[0].t + lead) };
        Ok(())
    }

    /// The commands for a state measured at `t` seconds, on any clock that does not run backwards.
    ///
    /// Call it at a steady rate, best 10 Hz or more, and apply every answer. The state's own `t` is ignored.
    /// It allocates only to report an error.
    ///
    /// # Errors
    /// If a number is not finite, a hitch angle is missing, or `t` is before the last step's. Nothing changes then.
    pub fn step(&mut self, t: f64, state: &State) -> Result<Control> {
        check_state(&self.rig, state).map_err(|error| error.within("/state"))?;
        check::within("/t", t, -1e12..=1e12, "s")?;
        let elapsed = self.last.as_ref().map_or(0.0, |last| t - last.t);
        if elapsed < 0.0 {
            return Err(Error::invalid(
                "/t",
                format!("{t} s is {:.3e} s before the last step; time must not fall", -elapsed),
            ));
        }
        let (observer, period) = self.observe(elapsed, state);
        let (settled, ahead) = (observer.settled(self.lag), observer.ahead(&self.rig, self.lag));

        let before = self.place;
        let mut abreast = self.locate(&ahead, settled.drive, elapsed);
        if self.may_depart(observer.measured.drive) {
            self.place.leg += 1;
            self.place.progress = self.reference.first(self.leg()).distance;
            abreast = self.locate(&ahead, settled.drive, 0.0);
        }
        let deviation = self.deviation(&observer.config);
        self.place.has_arrived |= self.is_at_end(observer.measured.drive);
        let status = self.status(deviation);
        let command = if self.place.has_arrived && status != TrackingStatus::Lost {
            self.hold(&observer, period)
        } else {
            self.drive(&observer, &ahead, &abreast, period, status == TrackingStatus::Lost)
        };
        if status == TrackingStatus::Lost {
            // The measurement may be wild, and must not cost the tracker its place.
            self.place = before;
        }
        self.last = Some(LastStep { t, period, command, observer });
        let plan_time = self.place.clock;
        Ok(Control {
            accel: command.drive,
            steer_rate: command.steer,
            status,
            plan_time,
            deviation: deviation.position,
        })
    }

    fn leg(&self) -> Leg {
        self.reference.legs[self.place.leg]
    }

    fn slack(&self) -> f64 {
        SLACK * self.rig.width()
    }

    fn standstill(&self) -> f64 {
        STANDSTILL * self.rig.width()
    }

    /// The observer after this measurement, and how long the next command will probably be held.
    fn observe(&self, elapsed: f64, state: &State) -> (Observer, f64) {
        let seen = self.datum.configuration(&self.rig, state);
        let Some(last) = &self.last else {
            // A vehicle that is under way is taken to be doing what its plan begins with.
            let is_under_way = state.speed.abs() > self.standstill();
            let (now, soon) = (self.place.clock, self.place.clock + if is_under_way { USUAL_PERIOD } else { 0.0 });
            return (Observer::new(&seen, state.speed, self.planned_rates(now, soon, USUAL_PERIOD)), USUAL_PERIOD);
        };
        let mut observer = last.observer.clone();
        observer.rates = observer.rates.following(last.command, self.lag, elapsed);
        observer.update(&self.rig, elapsed, &seen, state.speed);
        (observer, if elapsed > 0.0 && elapsed <= LONGEST_PERIOD { elapsed } else { last.period })
    }

    /// The rates that get from one time of the plan to another in `period` seconds.
    fn planned_rates(&self, from: f64, to: f64, period: f64) -> Axes {
        let (from, to) = (self.reference.setpoint(from), self.reference.setpoint(to));
        Axes { drive: (to.speed - from.speed) / period, steer: (to.steer - from.steer) / period }
    }

    /// Finds the vehicle on the leg, and runs the clock on as far as that allows.
    fn locate(&mut self, ahead: &Configuration, speed: f64, elapsed: f64) -> Projection {
        let Place { clock, progress, tempo, .. } = self.place;
        let abreast = self.reference.project(&self.rig, self.leg(), ahead, progress + speed.abs() * elapsed);
        self.place.progress = abreast.progress;
        self.place.clock = self.advance(clock, clock + tempo * elapsed, abreast.progress);
        abreast
    }

    /// The latest time of the leg that is within so many slacks of `progress`.
    fn latest(&self, progress: f64, slacks: f64) -> f64 {
        let leg = self.leg();
        let (reach, last) =
            (progress.max(self.reference.first(leg).distance) + slacks * self.slack(), self.reference.last(leg));
        if reach >= last.distance { last.t } else { self.reference.time_at(leg, reach) }
    }

    /// The clock after it has tried to run `from` one time `to` another, with the vehicle at `progress`.
    fn advance(&self, from: f64, to: f64, progress: f64) -> f64 {
        let earliest = self.reference.time_at(self.leg(), progress - self.slack());
        let kept = from.min(self.latest(progress, SETBACK));
        to.min(self.latest(progress, 1.0)).max(kept).max(earliest)
    }

    fn is_leg_over(&self) -> bool {
        self.place.clock >= self.reference.last(self.leg()).t
    }

    /// Whether the leg is over, the vehicle has stopped, and its wheels are set for the next.
    fn may_depart(&self, speed: f64) -> bool {
        let Some(next) = self.reference.legs.get(self.place.leg + 1) else { return false };
        let onward = next.sign() * speed;
        let is_early = self.reference.last(self.leg()).t <= self.reference.knots[0].t + OLDEST_PLAN;
        let may_be_over = self.place.steering_left.is_none() && is_early && self.leg().gear != next.gear;
        let has_left = (self.leg().gear.is_none() || may_be_over) && onward > self.standstill();
        has_left || (self.is_leg_over() && onward >= -self.standstill() && self.are_wheels_set())
    }

    fn are_wheels_set(&self) -> bool {
        let near = (STEERING_READY * self.rig.limits.steer_rate).max(STEERING_PLAY);
        // Wheels that may not turn at a standstill would never get any nearer.
        self.place.steering_left.is_some_and(|left| left <= near || !self.rig.limits.steers_dry())
    }

    /// Whether the vehicle has stopped at the plan's end, or has passed an end that is in motion.
    fn is_at_end(&self, speed: f64) -> bool {
        let end = self.reference.end();
        let is_there = if end.speed == 0.0 {
            speed.abs() <= self.standstill() && self.are_wheels_set()
        } else {
            self.place.progress - self.lag * speed.abs() >= end.distance
        };
        self.place.leg + 1 == self.reference.legs.len() && self.is_leg_over() && is_there
    }

    /// How far a configuration near the vehicle's is from the plan. There is none past an end in motion.
    fn deviation(&self, config: &Configuration) -> Deviation {
        let (end, abreast) =
            (self.reference.end(), self.reference.project(&self.rig, self.leg(), config, self.place.progress));
        if end.speed != 0.0 && (self.place.has_arrived || abreast.progress > end.distance) {
            return Deviation::default();
        }
        Deviation::between(&self.rig, &abreast.config, config)
    }

    /// [`Control::deviation`] for the true state of the last step, which only a simulation knows.
    pub(super) fn true_deviation(&self, state: &State) -> f64 {
        self.deviation(&self.datum.configuration(&self.rig, state)).position
    }

    /// Whether the plan has been driven to its end, however far from it the vehicle is.
    pub(super) fn has_finished(&self) -> bool {
        self.place.has_arrived
    }

    fn status(&self, deviation: Deviation) -> TrackingStatus {
        let is_past = |(widths, angle)| deviation.position > widths * self.rig.width() || deviation.angle > angle;
        if is_past(LOST) {
            TrackingStatus::Lost
        } else if is_past(STRAYED) {
            TrackingStatus::Strayed
        } else if self.place.has_arrived {
            TrackingStatus::Arrived
        } else {
            TrackingStatus::Tracking
        }
    }

    /// Keeps the plan's final speed and steering.
    fn hold(&self, observer: &Observer, period: f64) -> Axes {
        let (end, settled, gain) = (self.reference.end(), observer.settled(self.lag), stable(SPEED_GAIN, period));
        let steer = end.config.steer - observer.steer_offset;
        self.limit(
            Axes { drive: gain * (end.speed - settled.drive), steer: gain * (steer - settled.steer) },
            settled,
            period,
        )
    }

    /// The plan's own rates, and feedback. A vehicle that `is_lost` is still steered, but stopped.
    fn drive(
        &mut self,
        observer: &Observer,
        ahead: &Configuration,
        abreast: &Projection,
        period: f64,
        is_lost: bool,
    ) -> Axes {
        let (rig, Place { clock, progress, tempo, .. }) = (&self.rig, self.place);
        let (settled, sign, planned) = (observer.settled(self.lag), self.leg().sign(), self.reference.setpoint(clock));
        let next = self.advance(clock, clock + tempo * period, progress + sign * settled.drive * period);
        let feedforward = self.planned_rates(clock, next, period);

        let correction = self.regulator.correction(rig, clock, &abreast.config, ahead);
        let wanted = (planned.steer + correction.steer).clamp(-rig.limits.steer, rig.limits.steer);
        let allowed = steer_allowed_at(rig, settled.drive);
        let target =
            (wanted.clamp(-allowed, allowed) - observer.steer_offset).clamp(-rig.limits.steer, rig.limits.steer);
        let feedback = stable(correction.gain, period) * (target - settled.steer);

        // Driving more slowly gives the steering more time for each metre.
        let needed = (self.planned_rates(clock, clock + period, period).steer + feedback).abs();
        let bearable =
            (rig.limits.steer_rate / needed).clamp(SLOWEST_TEMPO, self.top_tempos[self.reference.index_at(clock)]);
        let new_tempo = tempo + (bearable - tempo) * (1.0 - (-period / TEMPO_TIME).exp());

        let behind = planned.distance - progress;
        let is_resting = planned.speed == 0.0 && behind <= 2.0 * self.slack();
        let catching_up = if is_resting { 0.0 } else { stable(POSITION_GAIN, period) * behind };
        let cornering = (rig.limits.lateral_accel / rig.curvature(wanted).abs()).sqrt();
        let speed = sign * (tempo * planned.speed.abs() + catching_up).clamp(0.0, cornering);
        let (speed, accel) = if is_lost { (0.0, 0.0) } else { (speed, tempo * feedforward.drive) };
        let accel = accel + stable(SPEED_GAIN, period) * (speed - settled.drive);

        (self.place.tempo, self.place.steering_left) = (new_tempo, Some((target - settled.steer).abs()));
        self.limit(Axes { drive: accel, steer: feedforward.steer + feedback }, settled, period)
    }

    /// Keeps the rates within their limits, and so the speed and the steering that they lead to.
    fn limit(&self, rates: Axes, settled: Axes, period: f64) -> Axes {
        let (limits, gear) = (&self.rig.limits, self.leg().gear);
        // Up to a limit in one period, and back from beyond it gently.
        let most = |room: f64| room * if room > 0.0 { 1.0 / period } else { stable(SPEED_GAIN, period) };
        let within = |rate: f64, value: f64, low: f64, high: f64| rate.min(most(high - value)).max(-most(value - low));
        let top = |of: Gear| if gear == Some(of) { limits.speed_in(of) } else { 0.0 };
        let accel = within(rates.drive, settled.drive, -top(Gear::Reverse), top(Gear::Forward));
        let steer_rate = within(rates.steer, settled.steer, -limits.steer, limits.steer);
        let drive = accel.clamp(-limits.accel, limits.accel);
        let quickest = limits.steer_rate.min(self.rig.swerve_within((settled.drive + drive * period / 2.0).abs()));
        Axes { drive, steer: steer_rate.clamp(-quickest, quickest) }
    }
}

/// A gain, in 1/s, lowered so that a command held for `period` does not overshoot.
fn stable(gain: f64, period: f64) -> f64 {
    gain.min(MOST_PER_PERIOD / period)
}
