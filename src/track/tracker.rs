//! From a measured state to the commands that follow a plan.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::commands::{Settled, closing, limit, stable, stable_gain};
use super::follower::{Follower, standstill};
use super::lateral::steer_allowed_at;
use super::observer::Observer;
use super::reference::{Deviation, Projection, Reference};
use super::regulator::Regulator;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::scenario::{LONGEST_LAG, Plan, Vehicle, World, check, check_state};
use crate::trajectory::{Datum, State};
use crate::vehicle::{Axes, Configuration, Rig};
use crate::world;

/// The seconds between two steps that are assumed until two have been made.
pub const USUAL_PERIOD: f64 = 0.05;
/// A longer wait between two steps, in seconds, is a pause and says nothing of the next.
pub const LONGEST_PERIOD: f64 = 0.5;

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
    /// It stands where [`Tracker::hold`] has told it to.
    Held,
}

/// What to hold until the next step, and how the drive is going.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Control {
    /// Metres a second squared, within the vehicle's limit.
    pub accel: f64,
    /// A car's radians a second, within its limit.
    pub steer_rate: f64,
    /// In place of that: a differential drive's radians a second squared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_accel: Option<f64>,
    /// Whether to carry on, plan again or finish.
    pub status: TrackingStatus,
    /// The plan's time at the point that has been reached. It falls behind when the vehicle is held up.
    pub plan_time: f64,
    /// The same without the lead that the commands have on the vehicle: what a [`Coordinator`](crate::Coordinator) is told.
    #[serde(default)]
    pub reached: f64,
    /// Metres from its planned place, of the axle that is furthest from it.
    pub deviation: f64,
}

/// A controller that drives a car or a differential drive, and its trailers, along a plan in both gears.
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
    follower: Follower,
    regulator: Regulator,
    /// The world whose zones are kept, and its origin.
    zoned: Option<(Arc<world::World>, Vec2)>,
    /// None before the first step.
    last: Option<LastStep>,
}

#[derive(Clone, Debug)]
struct LastStep {
    t: f64,
    period: f64,
    command: Axes,
    observer: Observer,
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

    pub(crate) fn for_rig(rig: Rig, plan: &Plan, lag: f64) -> Result<Self> {
        let origin = plan.trajectory.first().map_or(Vec2::zeros(), |first| Vec2::new(first.x, first.y));
        let datum = Datum::at(origin, 0.0);
        let reference = Reference::new(&rig, &datum, &plan.trajectory).map_err(|error| error.within("/plan"))?;
        let (regulator, follower) = (Regulator::new(&rig, &reference), Follower::new(&rig, reference, lag));
        Ok(Self { rig, lag, datum, follower, regulator, zoned: None, last: None })
    }

    /// Keeps the speed of this world's zones, on this plan and on later ones.
    ///
    /// A plan slows down just in time, so a lagging vehicle that only follows it is too fast for a moment at each border.
    ///
    /// # Errors
    /// If a zone is invalid. Nothing else of the world is read.
    pub fn keep_zones(&mut self, world: &World) -> Result<()> {
        let zones = World { zones: world.zones.clone(), ..World::default() };
        self.keep_indexed_zones(Arc::new(zones.to_world(self.datum.origin, &Deadline::start())?), self.datum.origin);
        Ok(())
    }

    pub(crate) fn keep_indexed_zones(&mut self, world: Arc<world::World>, origin: Vec2) {
        self.follower.keep_zones(&self.rig, &world, self.datum.origin - origin);
        self.zoned = Some((world, origin));
    }

    /// Keeps the vehicle from going beyond this time of its plan, or with `None` lets it go on.
    ///
    /// It brakes along the path, as late as lets it stop there. If that is too late, it stops as soon as it can.
    ///
    /// # Errors
    /// If the time is not a number. The last hold then stands.
    pub fn hold(&mut self, plan_time: Option<f64>) -> Result<()> {
        check::hold(plan_time).map(|()| self.follower.hold(plan_time))
    }

    /// Changes to a new plan, which starts about where the vehicle is. That lifts any hold.
    ///
    /// This is smoother than a new tracker, which has to learn the steering offset again and guess what
    /// the actuators are doing. The times given to [`Self::step`] run on as before.
    ///
    /// # Errors
    /// If the states are no trajectory of this vehicle. The tracker then keeps its old plan.
    pub fn follow(&mut self, plan: &Plan) -> Result<()> {
        let reference = Reference::new(&self.rig, &self.datum, &plan.trajectory);
        let (reference, tempo) = (reference.map_err(|error| error.within("/plan"))?, self.follower.place.tempo);
        self.regulator = Regulator::new(&self.rig, &reference);
        self.follower = Follower::new(&self.rig, reference, self.lag);
        self.follower.place.tempo = tempo;
        // What has been commanded already carries the vehicle one lag into the new plan.
        self.follower.place.clock += if self.last.is_some() { self.lag } else { 0.0 };
        if let Some((world, origin)) = self.zoned.take() {
            self.keep_indexed_zones(world, origin);
        }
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

        let (rig, before, speed) = (&self.rig, self.follower.place, observer.measured.drive);
        let abreast = self.follower.advance(rig, &ahead, [settled.drive, speed], elapsed, |_| true);
        let deviation = self.follower.deviation(rig, &observer.config);
        self.follower.note_arrival(rig, speed);
        self.follower.heed_hold(rig, rig.pace(settled.drive, settled.steer), rig.limits.brake, period);
        let pace = rig.pace(speed, observer.measured.steer);
        let status = self.status(deviation, pace);
        let rates = if self.has_finished() && status != TrackingStatus::Lost {
            self.keep_end(&observer, period)
        } else {
            self.drive(&observer, &ahead, &abreast, period, status == TrackingStatus::Lost)
        };
        let accel = self.last.as_ref().map_or(observer.rates.drive, |last| last.command.drive);
        let (reach, gear) = (observer.reach(&self.rig), self.follower.run().gear);
        let command = limit(&self.rig, &reach, gear, rates, Settled { state: settled, accel }, period);
        let (steer_rate, turn_accel) = self.rig.in_its_field(command.steer);
        if status == TrackingStatus::Lost {
            // The measurement may be wild, and must not cost the tracker its place.
            self.follower.place = before;
        }
        self.last = Some(LastStep { t, period, command, observer });
        Ok(Control {
            accel: command.drive,
            steer_rate,
            turn_accel,
            status,
            plan_time: self.follower.place.clock,
            reached: self.follower.time_reached(&self.rig, pace, 0.0),
            deviation: deviation.position,
        })
    }

    /// The observer after this measurement, and how long the next command will probably be held.
    fn observe(&self, elapsed: f64, state: &State) -> (Observer, f64) {
        let seen = self.datum.configuration(&self.rig, state);
        let Some(last) = &self.last else {
            // A vehicle that is under way is taken to be doing what its plan begins with.
            let (now, is_under_way) =
                (self.follower.place.clock, self.rig.pace(state.speed, seen.steer) > standstill(&self.rig));
            let rates =
                self.follower.planned_rates(now, now + if is_under_way { USUAL_PERIOD } else { 0.0 }, USUAL_PERIOD);
            return (Observer::new(&seen, state.speed, rates), USUAL_PERIOD);
        };
        let mut observer = last.observer.clone();
        observer.actuate(&self.rig, last.command, self.lag, elapsed, state.speed);
        observer.update(&self.rig, elapsed, &seen, state.speed);
        (observer, if elapsed > 0.0 && elapsed <= LONGEST_PERIOD { elapsed } else { last.period })
    }

    /// [`Control::deviation`] for the true state of the last step, which only a simulation knows.
    pub(crate) fn true_deviation(&self, state: &State) -> f64 {
        self.follower.deviation(&self.rig, &self.datum.configuration(&self.rig, state)).position
    }

    /// Whether the plan has been driven to its end, however far from it the vehicle is.
    pub(crate) fn has_finished(&self) -> bool {
        self.follower.place.has_arrived
    }

    fn status(&self, deviation: Deviation, pace: f64) -> TrackingStatus {
        if deviation.is_past(&self.rig, LOST) {
            TrackingStatus::Lost
        } else if deviation.is_past(&self.rig, STRAYED) {
            TrackingStatus::Strayed
        } else if self.has_finished() {
            TrackingStatus::Arrived
        } else if self.follower.is_held(&self.rig, pace) {
            TrackingStatus::Held
        } else {
            TrackingStatus::Tracking
        }
    }

    /// Keeps the plan's final speed and steering.
    fn keep_end(&self, observer: &Observer, period: f64) -> Axes {
        let (end, settled, gain) = (self.follower.reference.end(), observer.settled(self.lag), stable_gain(period));
        let steer = end.config.steer - self.rig.skew(observer.steer_offset, end.speed);
        Axes { drive: closing(&self.rig, end.speed - settled.drive, period), steer: gain * (steer - settled.steer) }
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
        let (rig, follower, settled) = (&self.rig, &mut self.follower, observer.settled(self.lag));
        let (clock, lock) = (follower.place.clock, rig.limits.steer);
        let correction = self.regulator.correction(rig, clock, &abreast.config, ahead);
        let planned = follower.reference.setpoint(clock);
        let mut wanted = (rig.steering_at(follower.place.tempo) * planned.steer + correction.steer).clamp(-lock, lock);
        if is_lost && rig.is_differential {
            // It stops turning as it stops.
            wanted *= (settled.drive.abs() / (planned.speed.abs() + standstill(rig))).min(1.0)
                * f64::from(planned.speed != 0.0);
        }
        let allowed = steer_allowed_at(rig, settled.drive);
        let target =
            (wanted.clamp(-allowed, allowed) - rig.skew(observer.steer_offset, settled.drive)).clamp(-lock, lock);
        let feedback = stable(correction.gain, period) * (target - settled.steer);
        let rates = follower.rates(rig, &observer.reach(rig), settled.drive, wanted, period);

        // Driving more slowly gives the steering more time for each metre.
        let needed = (follower.planned_rates(clock, clock + period, period).steer + feedback).abs();
        let tempo = follower.place.tempo;
        follower.ease(rig, rig.limits.steer_rate / needed, period);
        // A differential drive that is slowed down keeps to its curve only if its turn rate falls along with its speed.
        let easing = (rig.steering_at(follower.place.tempo) - rig.steering_at(tempo)) * planned.steer / period;
        let left =
            if rig.is_differential { target.abs() + settled.steer.abs() } else { (target - settled.steer).abs() };
        follower.note_steering(left);
        match (is_lost, rig.is_differential) {
            (true, true) => Axes { drive: closing(rig, -settled.drive, period), steer: feedback },
            (true, false) => Axes { drive: closing(rig, -settled.drive, period), steer: rates.steer + feedback },
            (false, _) => Axes { drive: rates.drive, steer: rates.steer + easing + feedback },
        }
    }
}
