//! The pilot itself.

use std::fmt;
use std::sync::Arc;

use super::clock::Clock;
use super::desk::Desk;
use super::driver::{Driver, Moment};
use super::gearbox::Gearbox;
use super::governor::Governor;
use super::job::Job;
use super::mission::Mission;
use super::options::PilotOptions;
use super::route::Route;
use super::scene::Scene;
use super::status::{PilotControl, PilotStatus};
use crate::error::{Error, Result};
use crate::estimate::{Estimator, Measurement};
use crate::scenario::{Calibration, Estimate, Plan, Scenario, Vehicle, World, check, is_sane};
use crate::track::standstill;
use crate::trajectory::{Datum, State};
use crate::vehicle::{Axes, Rig};

/// The vehicle is stopped when its last pose is more seconds old than this.
const STALE: f64 = 0.6;
/// After a fault it stands for so many seconds of good measurements before it drives on.
const RECOVERY: f64 = 1.0;
/// A vehicle that has not moved off after so many seconds beyond its delay has stalled.
const STALLING: f64 = 3.0;
/// A vehicle that may go no faster than so many times what counts as standing is waiting.
const HELD_BACK: f64 = 4.0;
/// The share of the plan's speed that is given up when nothing is known: of the car, and of trailers to reverse. Tuned.
const CAUTION: [f64; 2] = [0.3, 0.4];

/// Drives a vehicle through whole jobs, and learns how it differs from its numbers.
///
/// It plans, tracks, plans again when that is due, and stops when it has to. Call [`Self::step`] at a steady rate,
/// best 10 Hz or more, and apply every answer, also between jobs: it is what holds the vehicle on a slope.
///
/// ```
/// use kinoweld::{Goal, Pilot, PilotOptions, PilotStatus, Scenario, Start, State, Vehicle, World};
///
/// let (car, yard) = (Vehicle::preset("car")?, World::from_bounds([-10.0, -10.0], [30.0, 20.0]));
/// let mut pilot = Pilot::new(&car, PilotOptions::default())?;
/// pilot.go(&Scenario::new(car, yard, Start::default(), Goal::new(15.0, 6.0, 1.0)))?;
/// let measured = State::default();
/// let control = pilot.step(measured.t, &measured);
/// assert_ne!(control.status, PilotStatus::Arrived);
/// # Ok::<(), kinoweld::Error>(())
/// ```
pub struct Pilot {
    vehicle: Vehicle,
    /// As it is stated.
    rig: Rig,
    estimator: Estimator,
    driver: Driver,
    desk: Desk,
    clock: Clock,
    gearbox: Gearbox,
    job: Option<(Mission, Arc<Scene>)>,
    /// What was last wrong with the measurements or the vehicle, and since when it has stood without that.
    fault: Option<(PilotStatus, f64)>,
    /// Since when the vehicle should have been moving.
    urged: f64,
    may_clock_jump: bool,
    last: PilotControl,
}

impl fmt::Debug for Pilot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pilot").field("last", &self.last).finish_non_exhaustive()
    }
}

impl Pilot {
    /// A pilot with no job. It begins with what the vehicle's `calibration` says.
    ///
    /// # Errors
    /// If the vehicle or an option is invalid.
    pub fn new(vehicle: &Vehicle, options: PilotOptions) -> Result<Self> {
        options.check()?;
        let rig = vehicle.to_stated_rig()?;
        let mut estimator = Estimator::new(&rig, options.lag);
        estimator.load(&Calibration {
            delay: options.delay.map(|delay| Estimate::new(delay, 0.0)),
            ..Calibration::default()
        });
        vehicle.calibration.as_deref().inspect(|calibration| estimator.load(calibration));
        let (steer_rate, turn_accel) = rig.in_its_field(0.0);
        Ok(Self {
            vehicle: vehicle.clone(),
            driver: Driver::new(&rig),
            rig,
            estimator,
            desk: Desk::new(options.blocking)?,
            clock: Clock::new(),
            gearbox: Gearbox::default(),
            job: None,
            fault: None,
            urged: 0.0,
            may_clock_jump: false,
            last: PilotControl {
                accel: 0.0,
                steer_rate,
                turn_accel,
                status: PilotStatus::Idle,
                plan_time: 0.0,
                reached: 0.0,
                deviation: 0.0,
                vias_passed: 0,
                plans: 0,
            },
        })
    }

    /// A new job, from wherever the next step finds the vehicle. The clock may start anew.
    ///
    /// The scenario's `vehicle` and `start` are not read, and its style is always careful.
    ///
    /// # Errors
    /// If the scenario is invalid. The old job then goes on. One that has no solution shows in [`Self::failure`].
    pub fn go(&mut self, scenario: &Scenario) -> Result<()> {
        let scene = Scene::new(&scenario.world, None)?;
        self.begin(Mission::new(Job::new(scenario, &self.vehicle, &scene)?), scene);
        Ok(())
    }

    /// The same for a plan that others rely on, such as a fleet's: the pilot drives it, and never plans again.
    ///
    /// While the plan is blocked or the vehicle lost, it stands. It has arrived when it is at the plan's end.
    ///
    /// # Errors
    /// If the scenario is invalid, or the plan is no trajectory of this vehicle. The old job then goes on.
    pub fn follow(&mut self, scenario: &Scenario, plan: &Plan) -> Result<()> {
        let scene = Scene::new(&scenario.world, None)?;
        let job = Job::new(scenario, &self.vehicle, &scene)?;
        let route = job.given_route(&scene, plan, self.estimator.model())?;
        self.begin(Mission::along(job, route), scene);
        Ok(())
    }

    fn begin(&mut self, mission: Mission, scene: Arc<Scene>) {
        self.cancel();
        self.desk.show(Arc::clone(&scene));
        (self.may_clock_jump, self.last.status) = (true, mission.hindrance.unwrap_or(PilotStatus::Driving));
        self.job = Some((mission, scene));
        // A caller who steps only during jobs may have stepped once before giving this one.
        self.fault.take_if(|(fault, _)| *fault == PilotStatus::ClockJumped);
        self.estimator.interrupt();
    }

    /// Keeps the vehicle from going beyond this time of its plan, or with `None` lets it go on.
    ///
    /// It brakes along the path, as late as lets it stop there. Meanwhile the plan is not replaced. A new job lifts it.
    ///
    /// # Errors
    /// If the time is not a number. The last hold then stands.
    pub fn hold(&mut self, plan_time: Option<f64>) -> Result<()> {
        check::hold(plan_time).map(|()| self.job.iter_mut().for_each(|(mission, _)| mission.hold = plan_time))
    }

    /// Drops the job. The next steps stop the vehicle.
    pub fn cancel(&mut self) {
        self.desk.clear();
        (self.job, self.last.status) = (None, PilotStatus::Idle);
    }

    /// The world as it now is. The vehicle keeps to its plan while that is clear, and stops while it has none that is.
    ///
    /// The tracks of moving obstacles are on the clock of [`Self::step`]. Give new ones several times a second: the
    /// vehicle goes no faster than lets it stop if they stray from them.
    ///
    /// This indexes what has changed, unless the world is [prepared](World::prepare), and checks the plan against it.
    ///
    /// # Errors
    /// If the world is invalid. The old one then still counts.
    pub fn see(&mut self, world: &World) -> Result<()> {
        let new = Scene::new(world, self.job.as_ref().map(|(_, scene)| &**scene))?;
        if let Some((mission, scene)) = self.job.as_mut().filter(|(_, scene)| scene.stated != new.stated) {
            mission.see(&new);
            self.desk.show(Arc::clone(&new));
            *scene = new;
        }
        Ok(())
    }

    /// The commands to hold from `t` seconds on. `state.t` is when the state was measured, on the same clock.
    ///
    /// It cannot fail: whatever is wrong stops the vehicle and shows in the status. Unless the pilot is
    /// [blocking](PilotOptions::blocking), it neither waits nor allocates.
    pub fn step(&mut self, t: f64, state: &State) -> PilotControl {
        let fault = self.observe(t, state);
        if self.estimator.last_seen().is_none() {
            self.last.status = PilotStatus::BadState;
            return self.last;
        }
        let Clock { now, elapsed, period, .. } = self.clock;
        let (rig, belief, model) = (self.estimator.rig(), self.estimator.belief(now), self.estimator.model());
        let [of_car, of_trailers] = self.estimator.doubts();
        let forward = 1.0 - CAUTION[0] * of_car * of_car;
        let caution = [forward, forward.min(1.0 - CAUTION[1] * of_trailers * of_trailers)];
        let moment =
            Moment { rig, belief, t: self.clock.stated(), period, brake: model.brake, accel: self.last.accel, caution };

        let still = standstill(rig).max(3.0 * self.estimator.speed_noise());
        let gear = self.job.as_ref().and_then(|(mission, _)| mission.route.as_ref()?.follower.run().gear);
        self.gearbox.note(belief.speed, still, gear, elapsed);
        self.fault = match (fault, self.fault) {
            (Some(fault), _) => Some((fault, now)),
            (None, Some((fault, _))) if rig.pace(belief.speed, belief.config.steer) > still => Some((fault, now)),
            (None, old) => old.filter(|(_, since)| now < since + RECOVERY),
        };
        let (mut command, mut status) = (moment.halt(), PilotStatus::Idle);
        let mut control =
            PilotControl { plan_time: 0.0, reached: 0.0, deviation: 0.0, vias_passed: 0, plans: 0, ..self.last };
        if let Some((mission, scene)) = &mut self.job {
            mission.advance(&moment, &self.gearbox, elapsed, self.fault.is_none());
            mission.look_ahead(&self.rig, scene, &moment, now);
            if self.fault.is_none() {
                mission.replan(&self.desk, &moment, &model, now);
            }
            if let Some(route) =
                mission.route.as_deref_mut().filter(|_| mission.hindrance.is_none() && self.fault.is_none())
            {
                let top =
                    Governor { rig: &self.rig, scene, follower: &route.follower, now: moment.t }.top_pace(&moment);
                let Axes { drive, steer } = belief.settled();
                let allowed = route.follower.heed_hold(rig, rig.pace(drive, steer), model.brake, period);
                command = self.driver.drive(route, &moment, if allowed <= still { 0.0 } else { top });
                mission.is_held_back = top < HELD_BACK * still;
                if self.driver.foresees_touch(&self.rig, scene, &moment) {
                    mission.hinder(PilotStatus::Lost);
                }
            }
            if let Some(route) =
                mission.route.as_deref().filter(|_| mission.hindrance.is_some() || self.fault.is_some())
            {
                command = self.driver.stop(route, &moment);
            }
            status = mission.status(&self.gearbox, rig);
            if let Some(Route { follower, .. }) = mission.route.as_deref() {
                let pace = rig.pace(belief.speed, belief.config.steer);
                (control.plan_time, control.reached) =
                    (follower.place.clock, follower.time_reached(rig, pace, belief.delay));
            }
            (control.deviation, control.vias_passed, control.plans) =
                (mission.deviation.position, mission.vias_passed, mission.plans);
        }
        // The belief goes by the commands, and so always expects the vehicle to move off.
        if status != PilotStatus::Driving || self.fault.is_some() || rig.pace(state.speed, state.steering()) > still {
            self.urged = now;
        } else if control.plan_time > self.last.plan_time {
            // It keeps up with a plan that creeps, as one may to let something pass.
            self.urged += elapsed;
        } else if now > self.urged + STALLING {
            self.fault = Some((PilotStatus::Stalled, now));
            self.estimator.forget_slope();
            // It may as well be the plan that cannot be set off on from here.
            self.job.iter_mut().for_each(|(mission, _)| mission.hinder(PilotStatus::Stalled));
        }
        let status = self.fault.map_or(status, |(fault, _)| fault);
        let (steer_rate, turn_accel) = self.rig.in_its_field(command.steer);
        self.last = PilotControl { accel: command.drive, steer_rate, turn_accel, status, ..control };
        self.last
    }

    /// Takes in a measurement. Returns what is wrong with it or with the clock.
    fn observe(&mut self, t: f64, state: &State) -> Option<PilotStatus> {
        let has_jumped = self.clock.tick(t) & !std::mem::take(&mut self.may_clock_jump);
        let (now, age) = (self.clock.now, t - state.t);
        self.estimator
            .hold(Axes { drive: self.last.accel, steer: self.last.turn_accel.unwrap_or(self.last.steer_rate) }, now);
        if has_jumped {
            self.estimator.interrupt();
        }
        let is_valid = is_sane(&self.rig, state) && age > -STALE;
        if is_valid && age <= STALE {
            let config = Datum::default().configuration(&self.rig, state);
            self.estimator.measure(&Measurement { t: now - age.max(0.0), config, speed: state.speed });
        }
        let is_stale = self.estimator.last_seen().is_none_or(|seen| now - seen > STALE);
        if is_stale {
            self.estimator.reckon_until(now - STALE);
        }
        let faults = [
            (has_jumped, PilotStatus::ClockJumped),
            (!is_valid, PilotStatus::BadState),
            (is_stale, PilotStatus::NoMeasurement),
        ];
        faults.into_iter().find_map(|(holds, fault)| holds.then_some(fault))
    }

    /// The status of the last step, or of the job that has been given or dropped since.
    pub fn status(&self) -> PilotStatus {
        self.last.status
    }

    /// Why planning has failed, if it has not succeeded since.
    pub fn failure(&self) -> Option<&Error> {
        self.job.as_ref()?.0.failure()
    }

    /// The plan that is being driven, or was last. It is for the vehicle as it has been learnt.
    pub fn plan(&self) -> Option<&Plan> {
        Some(&self.job.as_ref()?.0.route.as_ref()?.plan)
    }

    /// What the driving so far has shown of the vehicle.
    pub fn calibration(&self) -> Calibration {
        self.estimator.calibration()
    }

    /// The vehicle with that calibration. Save it, and a new pilot for it begins where this one is.
    pub fn vehicle(&self) -> Vehicle {
        Vehicle { calibration: Some(Box::new(self.calibration())), ..self.vehicle.clone() }
    }

    /// Takes over each estimate that a calibration has, but for the slope.
    ///
    /// # Errors
    /// If it is invalid, or for another number of trailers.
    pub fn load(&mut self, calibration: &Calibration) -> Result<()> {
        calibration.check(self.rig.trailers.len()).map_err(|error| error.within("/calibration"))?;
        self.estimator.load(calibration);
        Ok(())
    }

    /// Forgets what has been learnt of one trailer, which has been swapped for one like it. The first is 0.
    ///
    /// # Errors
    /// If there is no such trailer.
    pub fn forget_trailer(&mut self, index: usize) -> Result<()> {
        let count = self.rig.trailers.len();
        if index >= count {
            return Err(Error::invalid(
                "/trailer",
                format!("there is no trailer {index}: the vehicle has {count}, counted from 0"),
            ));
        }
        self.estimator.forget_trailer(index);
        Ok(())
    }
}
