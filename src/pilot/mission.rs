//! How far a job has got, and when it needs a new plan.

use std::sync::Arc;

use super::desk::{Answer, Desk};
use super::driver::Moment;
use super::gearbox::Gearbox;
use super::governor::Governor;
use super::job::{Job, Query};
use super::route::Route;
use super::scene::Scene;
use super::status::PilotStatus;
use crate::error::Error;
use crate::estimate::Model;
use crate::problem::Goal;
use crate::track::{Deviation, Follower, standstill};
use crate::vehicle::Rig;

/// Deviations in widths and radians: from which a new plan is due, and from which the vehicle is stopped.
const STRAYED: (f64, f64) = (0.05, 0.06);
const LOST: (f64, f64) = (0.5, 0.4);
/// Seconds between two plans that are not urgent, and after one that failed.
const REPLAN_INTERVAL: f64 = 1.0;
/// The same between two that are urgent.
const URGENT: f64 = 0.25;
/// A plan that is not urgent is taken if it is no longer than this factor on the old one, plus these seconds.
const LONGER: [f64; 2] = [1.3, 2.0];
/// None is asked for within so many seconds of a via point or the end, which leave no room to change anything.
const COMMITTED: f64 = 1.5;
/// After standing for so many seconds among things that move, the vehicle no longer keeps to its way.
const IMREPLAN_INTERVAL: f64 = 3.0;
/// How often a goal that was missed is driven to again.
const RETRIES: usize = 3;

pub struct Mission {
    pub job: Arc<Job>,
    pub route: Option<Box<Route>>,
    /// Why the route must not be driven; `Arrived` and `Missed` are final.
    pub hindrance: Option<PilotStatus>,
    failure: Option<Error>,
    pub deviation: Deviation,
    pub vias_passed: usize,
    /// The via points before this one have been passed, or are on a row that has been begun.
    rows_begun: usize,
    pub plans: usize,
    /// Whether the route was given, and the time of it that the vehicle is held at.
    is_given: bool,
    pub hold: Option<f64>,
    /// Whether the vehicle may hardly move, for fear of the traffic.
    pub is_held_back: bool,
    has_new_world: bool,
    /// Whether the world has things that move, and whether the route is predicted to meet one.
    has_traffic: bool,
    is_threatened: bool,
    /// When that is next looked into, and when the vehicle last moved.
    next_look: f64,
    last_moved: f64,
    /// How many via points had been passed when the route was asked for.
    vias_before: usize,
    failures: u64,
    misses: usize,
    /// The query that has no answer yet: when it was made, and with how many via points passed.
    asked: Option<(f64, usize)>,
    last_try: f64,
    next_try: f64,
    spent: Option<Answer>,
}

impl Mission {
    pub fn new(job: Job) -> Self {
        Self {
            job: Arc::new(job),
            route: None,
            hindrance: Some(PilotStatus::Planning),
            failure: None,
            deviation: Deviation::default(),
            vias_passed: 0,
            rows_begun: 0,
            plans: 0,
            is_given: false,
            hold: None,
            is_held_back: false,
            has_new_world: false,
            has_traffic: false,
            is_threatened: false,
            next_look: f64::NEG_INFINITY,
            last_moved: f64::INFINITY,
            vias_before: 0,
            failures: 0,
            misses: 0,
            asked: None,
            last_try: f64::NEG_INFINITY,
            next_try: f64::NEG_INFINITY,
            spent: None,
        }
    }

    /// One that drives this route, and never plans.
    pub fn along(job: Job, route: Route) -> Self {
        Self { route: Some(Box::new(route)), hindrance: None, plans: 1, is_given: true, ..Self::new(job) }
    }

    /// Whether others rely on the route, so that it must not be replaced.
    fn is_bound(&self) -> bool {
        self.is_given
            || (self.hold.is_some() && self.route.as_ref().is_some_and(|route| !route.follower.place.has_arrived))
    }

    pub fn is_over(&self) -> bool {
        matches!(self.hindrance, Some(PilotStatus::Arrived | PilotStatus::Missed))
    }

    /// Gives up the route, and asks for another at once.
    pub fn hinder(&mut self, why: PilotStatus) {
        if self.hindrance.is_none() {
            // A vehicle may be lost again at once on its new plan, but only a new world blocks one.
            let pause = if why == PilotStatus::Blocked { 0.0 } else { URGENT };
            (self.hindrance, self.next_try) = (Some(why), self.next_try - REPLAN_INTERVAL + pause);
        }
    }

    pub fn see(&mut self, scene: &Scene) {
        (self.has_new_world, self.next_look) = (true, f64::NEG_INFINITY);
        if let Some(route) = &mut self.route {
            route.reconsider(&scene.indexed, scene.origin);
        }
    }

    /// Holds the route against the predictions, at the tempo at which it is being driven.
    pub fn look_ahead(&mut self, stated: &Rig, scene: &Scene, moment: &Moment, now: f64) {
        let had_traffic = std::mem::replace(&mut self.has_traffic, !scene.indexed.traffic.is_empty());
        if moment.belief.speed.abs() > 3.0 * standstill(stated) || now < self.last_moved {
            self.last_moved = now;
        }
        if now < self.next_look || !(self.has_traffic || had_traffic) {
            return;
        }
        let governor = |route: &Route| {
            Governor { rig: stated, scene, follower: &route.follower, now: moment.t }.foresees_encounter()
        };
        (self.is_threatened, self.next_look) = (self.route.as_deref().is_some_and(governor), now + URGENT);
        if self.is_threatened || self.hindrance.is_some() {
            self.next_try = self.next_try.min(self.last_try + URGENT);
        }
    }

    pub fn status(&self, gearbox: &Gearbox, rig: &Rig) -> PilotStatus {
        let (None, Some(route)) = (self.hindrance, &self.route) else {
            let has_failed = self.failure().is_some() && !self.is_over();
            return self.hindrance.filter(|_| !has_failed).unwrap_or(PilotStatus::NoPlan);
        };
        let follower = &route.follower;
        let shifts = |gear| !gearbox.allows(gear, rig.limits.gear_change_time);
        if gearbox.rested > 0.0 && follower.is_held(rig, 0.0) {
            PilotStatus::Held
        } else if gearbox.rested > 0.0 && follower.is_resting() && follower.next_gear().is_some_and(shifts) {
            PilotStatus::ChangingGear
        } else if gearbox.rested > 0.0 && follower.is_steering(rig) {
            PilotStatus::Steering
        } else if gearbox.rested > 0.0 && self.has_traffic && (self.is_held_back || follower.is_waiting()) {
            PilotStatus::Waiting
        } else {
            PilotStatus::Driving
        }
    }

    /// Runs on along the route by `elapsed` seconds.
    pub fn advance(&mut self, moment: &Moment, gearbox: &Gearbox, elapsed: f64, may_drive: bool) {
        if self.is_bound() && !self.is_over() {
            // No new plan will clear a hindrance, so it lasts only while its cause does.
            self.hindrance = None;
        }
        let (false, Some(route), Moment { rig, belief, .. }) = (self.is_over(), &mut self.route, moment) else {
            return;
        };
        route.follower.hold(self.hold);
        let (follower, speeds) = (&mut route.follower, [belief.settled().drive, belief.speed]);
        let may_go = may_drive && self.hindrance.is_none();
        follower.advance(rig, &belief.ahead(rig), speeds, elapsed, |gear| {
            may_go && gearbox.allows(gear, rig.limits.gear_change_time)
        });
        follower.note_arrival(rig, belief.speed);
        self.deviation = follower.deviation(rig, &belief.config);
        let is_lost = self.deviation.is_past(rig, LOST);
        if !is_lost {
            self.vias_passed = self
                .vias_passed
                .max(self.vias_before + route.via_times.partition_point(|&t| t <= follower.place.clock));
            let begun = route.row_times.partition_point(|&t| t <= follower.place.clock + COMMITTED);
            self.rows_begun = self.rows_begun.max(self.vias_before + begun);
        }
        // The belief is of a moment that is still to come.
        let stands = route.goal.end.speed != 0.0 || gearbox.rested > belief.delay;
        if follower.place.has_arrived && may_go && stands {
            let Goal { end, tolerance, .. } = &route.goal;
            let is_there = tolerance.accepts_pose(&end.config, &end.abreast(rig, &belief.config));
            self.misses += usize::from(!is_there);
            let again =
                if self.misses > RETRIES || self.is_given { PilotStatus::Missed } else { PilotStatus::Planning };
            self.hindrance = Some(if is_there { PilotStatus::Arrived } else { again });
        } else if route.is_blocked {
            self.hinder(PilotStatus::Blocked);
        } else if is_lost {
            self.hinder(PilotStatus::Lost);
        }
    }

    /// Asks for a plan if one is due, and takes up one that has come.
    pub fn replan(&mut self, desk: &Desk, moment: &Moment, model: &Model, now: f64) {
        if self.is_bound() {
            return;
        }
        if self.asked.is_none()
            && now >= self.next_try
            && !self.is_over()
            && (self.hindrance.is_some() || self.is_due(moment, model))
        {
            let mut spent = self.spent.take();
            if desk.ask(|| self.query(moment, model, now), &mut spent) {
                (self.asked, self.has_new_world, self.last_try) = (Some((now, self.vias_passed)), false, now);
            }
            self.spent = spent;
        }
        if let Some((asked, vias_before)) = self.asked
            && let Some(answer) = desk.collect()
        {
            self.asked = None;
            self.spent = match answer {
                Ok(route) => self.consider(route, moment, [now, now - asked], vias_before).map(Ok),
                Err(error) => {
                    (self.failures, self.next_try) = (self.failures + 1, now + REPLAN_INTERVAL);
                    if self.is_threatened && self.hindrance.is_none() {
                        self.hindrance = Some(PilotStatus::Blocked);
                    }
                    self.failure.replace(error).map(Err)
                }
            };
        }
    }

    /// Whether a route that can still be driven is worth replacing.
    fn is_due(&self, moment: &Moment, model: &Model) -> bool {
        let Some(route) = &self.route else { return true };
        let (clock, rig) = (route.follower.place.clock, moment.rig);
        let next_via = route.via_times.get(self.vias_passed - self.vias_before).copied().unwrap_or(f64::INFINITY);
        let is_free = next_via.min(route.approach_time).min(route.follower.reference.end().t) > clock + COMMITTED
            && self.rows_begun <= self.vias_passed;
        self.is_threatened
            || is_free
                && (self.has_new_world || self.deviation.is_past(rig, STRAYED) || route.model.differs_from(model, rig))
    }

    fn query(&self, moment: &Moment, model: &Model, now: f64) -> Query {
        let (Moment { rig, belief, .. }, route) = (moment, self.route.as_deref());
        let (settled, limits) = (belief.settled().drive, &rig.limits);
        let is_stopping =
            route.is_none_or(|route| self.hindrance.is_some() || settled * route.follower.run().sign() <= 0.0);
        // Noise and rolling back must not commit a plan to a gear.
        let is_still = settled.abs() < standstill(rig) * if is_stopping { 3.0 } else { 1.0 };
        // A vehicle that drives its plan at a lower tempo is to do the same with the next one.
        let planned = route.filter(|_| !is_stopping).map_or(0.0, |route| {
            let Follower { reference, place, .. } = &route.follower;
            reference.setpoint(place.clock).speed.abs().min(settled.abs() / place.tempo)
        });
        let speed = if is_still { 0.0 } else { settled.abs().max(planned).copysign(settled) };
        let speed = speed.clamp(-limits.reverse_speed, limits.speed);
        let (mut config, mut accel) = (belief.ahead(rig), 0.0);
        if let Some(Follower { place, .. }) = route.filter(|_| !is_stopping).map(|route| &route.follower) {
            accel = belief.rates.drive / place.tempo.powi(2);
        }
        if rig.is_differential {
            let turn_rate = config.steer * if is_still { 1.0 } else { speed / settled };
            let is_turning = turn_rate.abs() * rig.wheelbase > standstill(rig) * if is_still { 3.0 } else { 0.0 };
            config = rig.steered(&config, if is_turning { turn_rate.clamp(-model.steer, model.steer) } else { 0.0 });
        }
        let unfinished = route.filter(|route| !route.follower.place.has_arrived);
        Query {
            job: Arc::clone(&self.job),
            config,
            speed,
            accel,
            model: *model,
            vias_passed: self.vias_passed,
            rows_begun: self.rows_begun.saturating_sub(self.vias_passed),
            is_on_approach: unfinished.is_some_and(|route| route.follower.place.clock >= route.approach_time),
            is_urgent: self.hindrance.is_some(),
            previous: route.map(|route| (Arc::clone(&route.plan), route.follower.place.clock)),
            failures: self.failures,
            epoch: moment.t + belief.delay + belief.lags.drive,
            tempo: moment.caution[0],
            is_impatient: self.has_traffic && now > self.last_moved + IMREPLAN_INTERVAL,
        }
    }

    /// Takes up a route that was asked for `age` seconds ago, if it is of use. Returns the one that is not driven.
    fn consider(
        &mut self,
        mut new: Box<Route>,
        moment: &Moment,
        [now, age]: [f64; 2],
        vias_before: usize,
    ) -> Option<Box<Route>> {
        let Moment { rig, belief, .. } = moment;
        let first = new.follower.reference.knots[0].speed;
        if let Some(old) = &self.route {
            let own = if first == 0.0 { 0.0 } else { (belief.settled().drive / first).min(1.0) };
            new.follower.place.tempo = old.follower.place.tempo.max(own);
        }
        if age > 0.0 && new.follower.reference.moves(new.follower.run()) {
            new.follower.advance(rig, &belief.ahead(rig), [belief.settled().drive, belief.speed], age, |_| false);
        }
        let deviation = new.follower.deviation(rig, &belief.config);
        let is_rolling_off =
            belief.speed.abs() > 3.0 * standstill(rig) && belief.speed * new.follower.run().sign() <= 0.0 && age > 0.0;
        let is_stale = new.is_blocked || deviation.is_past(rig, STRAYED) && age > 0.0 || is_rolling_off;
        let is_worse = self.route.as_ref().is_some_and(|old| {
            let slower = (old.model.accel / new.model.accel).sqrt().max(1.0);
            self.hindrance.is_none()
                && !self.is_threatened
                && new.remaining() > LONGER[0] * slower * old.remaining() + LONGER[1]
        });
        self.next_try = now + if self.hindrance.is_some() && is_stale { 0.0 } else { REPLAN_INTERVAL };
        if is_stale || is_worse || self.is_over() {
            return Some(new);
        }
        (self.hindrance, self.failures, self.vias_before, self.deviation) = (None, 0, vias_before, deviation);
        (self.plans, self.is_threatened) = (self.plans + 1, false);
        self.route.replace(new)
    }

    /// Why the last plan failed, if none has been made since.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref().filter(|_| self.failures > 0)
    }
}
