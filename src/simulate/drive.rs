//! One simulated drive, and how it ends.

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::controller::Controller;
use super::flaws::Flaws;
use super::options::SimulationOptions;
use super::plant::Plant;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::geometry::Vec2;
use crate::problem::{End, Problem, Tolerance};
use crate::scenario::{Calibration, Plan, Scenario};
use crate::track::{Deviation, Tracker};
use crate::trajectory::{Command, State};
use crate::vehicle::{Axes, Configuration};
use crate::verify::{Promise, TOUCH, verify};
use crate::world::{CollisionChecker, Contact};

/// Points in the trace of a drive that takes as long as its plan.
const TRACE_POINTS: f64 = 400.0;
/// Lags for which a vehicle rolls on after the controller has finished.
const SETTLING: f64 = 3.0;
/// Seconds for which the controller must be stuck for a drive to be given up.
const GIVING_UP: f64 = 10.0;

/// One drive, for drawing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct DriveTrace {
    /// Whether it neither touched, jack-knifed nor missed the end.
    pub passed: bool,
    /// The track of the car's rear axle, as x and y.
    pub path: Vec<[f64; 2]>,
    /// The track of the last trailer's axle; empty for a car alone.
    pub last_axle: Vec<[f64; 2]>,
    /// For each point of `path`, the plan's time there and the deviation in metres.
    pub deviations: Vec<[f64; 2]>,
    /// Where a body first touched something.
    pub touched_at: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub touched: bool,
    pub jackknifed: bool,
    pub missed: bool,
    pub strayed: bool,
    pub deviation: f64,
    pub final_error: Deviation,
    pub duration: f64,
}

impl Outcome {
    pub fn passed(&self) -> bool {
        !(self.touched || self.jackknifed || self.missed)
    }
}

/// What all drives of one plan share.
pub struct Course<'a> {
    scenario: &'a Scenario,
    pub problem: Problem,
    plan: &'a Plan,
    options: &'a SimulationOptions,
    /// One that has made no step.
    tracker: Tracker,
    /// Whether a pilot has to keep to the plan.
    is_bound: bool,
}

/// A drive that is under way.
pub struct Drive<'a> {
    course: &'a Course<'a>,
    pub plant: Plant<'a>,
    pub controller: Controller,
    checker: CollisionChecker<'a>,
    outcome: Outcome,
    trace: DriveTrace,
    /// Where the rig first touched something.
    touch: Option<Configuration>,
    /// When the controller last had a way on.
    last_found: f64,
    pub has_finished: bool,
    /// The time of the plan that the controller says it has come to.
    pub reached: f64,
}

impl<'a> Course<'a> {
    /// Fails if the plan is no motion of the scenario's vehicle.
    pub fn new(
        scenario: &'a Scenario,
        problem: Problem,
        plan: &'a Plan,
        options: &'a SimulationOptions,
        deadline: &Deadline,
    ) -> Result<Self> {
        // How densely the plan is sampled does not matter here.
        let problem = Problem { dt: f64::INFINITY, ..problem };
        let mut tracker = Tracker::for_rig(problem.rig.clone(), plan, options.stated_lag.unwrap_or(options.lag))?;
        tracker.keep_indexed_zones(Arc::clone(&problem.world), problem.datum.origin);
        check_drivable(&problem, plan, deadline)?;
        Ok(Self { scenario, problem, plan, options, tracker, is_bound: false })
    }

    /// The same for a member of a fleet, which keeps to its plan and is not traced.
    pub fn bound(self) -> Self {
        Self { is_bound: true, ..self }
    }

    /// The most steps of the controller in one drive, which may take twice as long as its plan, and 10 s more.
    pub fn most_steps(&self) -> usize {
        ((2.0 * self.duration() + 10.0) / self.options.period) as usize
    }

    pub fn duration(&self) -> f64 {
        self.last().t
    }

    fn last(&self) -> &State {
        &self.plan.trajectory[self.plan.commands.len()]
    }

    /// A whole drive. Fails only if time runs out.
    pub fn drive(&self, rng: Xoshiro256PlusPlus, deadline: &Deadline) -> Result<(Outcome, DriveTrace)> {
        let mut drive = self.begin(rng)?;
        for k in 0..self.most_steps() {
            if self.options.pilot || k.is_multiple_of(256) {
                deadline.check("simulating drives")?;
            }
            if !drive.step(k) {
                break;
            }
        }
        Ok(drive.end())
    }

    pub fn begin(&self, mut rng: Xoshiro256PlusPlus) -> Result<Drive<'_>> {
        let (Problem { rig, world, datum, .. }, first) = (&self.problem, &self.plan.trajectory[0]);
        let under_way = self.plan.commands.first().filter(|_| rig.pace(first.speed, first.steering()) > 0.0);
        let rates = under_way.map_or(Axes::default(), Command::rates);
        let (options, unknown) = (self.options, Calibration::default());
        let flaws =
            Flaws::draw(rig, self.scenario.vehicle.calibration.as_deref().unwrap_or(&unknown), options, &mut rng);
        let plant = Plant::new(flaws, options, rng, &datum.configuration(rig, first), first.speed, rates);
        let controller = match options.pilot {
            true => {
                Controller::pilot(self.scenario, self.plan, options.stated_lag.unwrap_or(options.lag), self.is_bound)?
            }
            false => Controller::Tracker(Box::new(self.tracker.clone())),
        };
        let mut checker = CollisionChecker::new(world, rig, -TOUCH);
        checker.room.waived = world.clearance;
        Ok(Drive {
            course: self,
            touch: world
                .contact(rig, &plant.config, world.clearance + TOUCH)
                .filter(Contact::bars_start)
                .map(|_| plant.config),
            plant,
            controller,
            checker,
            outcome: Outcome::default(),
            trace: DriveTrace::default(),
            last_found: 0.0,
            has_finished: false,
            reached: 0.0,
        })
    }

    fn record(&self, trace: &mut DriveTrace, config: &Configuration, deviation: [f64; 2]) {
        trace.path.push(self.point(config.frame.position));
        if let Some(last) = self.problem.rig.place(config).skip(1).last() {
            trace.last_axle.push(self.point(last.frame.position));
        }
        trace.deviations.push(deviation.map(rounded));
    }

    fn point(&self, position: Vec2) -> [f64; 2] {
        (position + self.problem.datum.origin).map(rounded).into()
    }
}

impl Drive<'_> {
    /// Makes step `k` of the controller, and drives its command. Returns whether the drive goes on.
    pub fn step(&mut self, k: usize) -> bool {
        let Self { course, plant, controller, checker, outcome, touch, .. } = self;
        let (Problem { rig, datum, .. }, period) = (&course.problem, course.options.period);
        let (t, trace_every) =
            (k as f64 * period, (course.duration() / period / TRACE_POINTS).ceil().max(1.0) as usize);
        let measured = plant.measure(datum, t);
        let Some(step) = controller.step(&measured, || datum.state(rig, t, &plant.config, 0.0)) else { return false };
        outcome.deviation = outcome.deviation.max(step.deviation);
        outcome.strayed |= step.has_strayed;
        if k.is_multiple_of(trace_every) && !course.is_bound {
            course.record(&mut self.trace, &plant.config, [step.plan_time, step.deviation]);
        }
        if !step.is_stuck {
            self.last_found = t;
        }
        (self.has_finished, self.reached) = (step.has_finished, step.reached);
        if !step.has_finished {
            outcome.duration = t + period;
        }
        let settling = if course.last().speed == 0.0 { SETTLING * course.options.lag } else { 0.0 };
        if (step.has_finished && t + period / 2.0 >= outcome.duration + settling) || t > self.last_found + GIVING_UP {
            return false;
        }
        plant.drive(step.command, |from, span, to| {
            outcome.jackknifed |= rig.hitch_load(&to.hitches) > 1.0;
            if touch.is_none() && checker.touches(from, span, to) {
                *touch = Some(*to);
            }
        });
        true
    }

    pub fn end(self) -> (Outcome, DriveTrace) {
        let Self { course, plant, controller, mut outcome, mut trace, touch, has_finished, .. } = self;
        let (Problem { rig, world, datum, .. }, last) = (&course.problem, course.last());
        outcome.touched = touch.is_some();
        // What keeps to the plan is held to its end, and a free pilot to the goal.
        let planned = (End::of(rig, &datum.configuration(rig, last), last.speed), Tolerance::default());
        let goal =
            controller.goal().filter(|_| !course.is_bound).and_then(|index| course.problem.goals.iter().nth(index));
        let (end, tolerance) = goal.map_or(planned, |goal| (goal.end, goal.tolerance));
        let reached = end.abreast(rig, &plant.config);
        let position = (reached.frame.position - end.config.frame.position).norm();
        outcome.final_error = Deviation { position, ..Deviation::between(rig, &end.config, &reached) };
        outcome.missed = !has_finished || !tolerance.when_driven(rig).accepts_pose(&end.config, &reached);
        trace.passed = outcome.passed();
        trace.touched_at = touch.map(|config| {
            course.point(world.nearest(rig, &config, rig.width()).map_or(config.frame.position, |(point, _)| point))
        });
        (outcome, trace)
    }
}

/// Where the plan starts and ends, and what it hits, is for the drives to show.
fn check_drivable(problem: &Problem, plan: &Plan, deadline: &Deadline) -> Result<()> {
    let verdict = verify(problem, &plan.trajectory, &plan.commands, deadline)?;
    let is_excused = |promise| matches!(promise, Promise::Ends | Promise::Route | Promise::Replay | Promise::Collision);
    match verdict.violations.iter().find(|violation| !is_excused(violation.promise)) {
        None => Ok(()),
        Some(violation) => Err(Error::invalid(
            format!("/plan/trajectory/{}", violation.sample),
            format!("this vehicle cannot drive the plan: {}; give a plan that was made for it", violation.detail),
        )),
    }
}

/// Four decimals are enough to draw, and a third of the bytes.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
