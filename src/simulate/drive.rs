//! One simulated drive, and how it ends.

use rand::rngs::Xoshiro256PlusPlus;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::controller::Controller;
use super::flaws::Flaws;
use super::options::SimulationOptions;
use super::plant::Plant;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::Vec2;
use crate::problem::{End, Problem, Tolerance};
use crate::scenario::{Calibration, Plan, Scenario};
use crate::track::{Deviation, Tracker};
use crate::trajectory::Command;
use crate::vehicle::{Axes, Configuration};
use crate::verify::TOUCH;
use crate::world::CollisionChecker;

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

/// What all drives of one simulation share.
pub struct Course<'a> {
    pub scenario: &'a Scenario,
    pub problem: &'a Problem,
    pub plan: &'a Plan,
    pub options: &'a SimulationOptions,
    /// One that has made no step.
    pub tracker: Tracker,
}

impl Course<'_> {
    /// The most steps of the controller in one drive, which may take twice as long as its plan, and 10 s more.
    pub fn most_steps(&self) -> usize {
        ((2.0 * self.duration() + 10.0) / self.options.period) as usize
    }

    fn duration(&self) -> f64 {
        self.plan.trajectory[self.plan.commands.len()].t
    }

    /// Fails only if time runs out.
    pub fn drive(&self, mut rng: Xoshiro256PlusPlus, deadline: &Deadline) -> Result<(Outcome, DriveTrace)> {
        let Problem { rig, world, datum, .. } = self.problem;
        let (first, last) = (&self.plan.trajectory[0], &self.plan.trajectory[self.plan.commands.len()]);
        let under_way = self.plan.commands.first().filter(|_| rig.pace(first.speed, first.steering()) > 0.0);
        let rates = under_way.map_or(Axes::default(), Command::rates);
        let (options, unknown) = (self.options, Calibration::default());
        let flaws =
            Flaws::draw(rig, self.scenario.vehicle.calibration.as_deref().unwrap_or(&unknown), options, &mut rng);
        let mut plant = Plant::new(flaws, options, rng, &datum.configuration(rig, first), first.speed, rates);
        let mut controller = match options.pilot {
            true => Controller::pilot(self.scenario, self.plan, options.stated_lag.unwrap_or(options.lag))?,
            false => Controller::Tracker(Box::new(self.tracker.clone())),
        };
        let mut checker = CollisionChecker::new(world, rig, -TOUCH);
        checker.room.waived = world.clearance;
        let (mut outcome, mut trace) = (Outcome::default(), DriveTrace::default());
        let mut touch = world.contact(rig, &plant.config, world.clearance + TOUCH).map(|_| plant.config);

        let period = self.options.period;
        let trace_every = (self.duration() / period / TRACE_POINTS).ceil().max(1.0) as usize;
        let settling = if last.speed == 0.0 { SETTLING * self.options.lag } else { 0.0 };
        let (mut last_found, mut has_finished) = (0.0, false);
        for k in 0..self.most_steps() {
            if options.pilot || k.is_multiple_of(256) {
                deadline.check("simulating drives")?;
            }
            let t = k as f64 * period;
            let measured = plant.measure(datum, t);
            let Some(step) = controller.step(&measured, || datum.state(rig, t, &plant.config, 0.0)) else { break };
            outcome.deviation = outcome.deviation.max(step.deviation);
            outcome.strayed |= step.has_strayed;
            if k.is_multiple_of(trace_every) {
                self.record(&mut trace, &plant.config, [step.plan_time, step.deviation]);
            }
            if !step.is_stuck {
                last_found = t;
            }
            has_finished = step.has_finished;
            if !has_finished {
                outcome.duration = t + period;
            } else if t + period / 2.0 >= outcome.duration + settling {
                break;
            }
            if t > last_found + GIVING_UP {
                break;
            }
            plant.drive(step.command, |from, span, to| {
                outcome.jackknifed |= rig.hitch_load(&to.hitches) > 1.0;
                if touch.is_none() && checker.touches(from, span, to) {
                    touch = Some(*to);
                }
            });
        }

        outcome.touched = touch.is_some();
        // The tracker is held to the plan's end, and a pilot to the goal.
        let planned = (End::of(rig, &datum.configuration(rig, last), last.speed), Tolerance::default());
        let goal = controller.goal().and_then(|index| self.problem.goals().nth(index));
        let (end, tolerance) = goal.map_or(planned, |goal| (goal.end, goal.tolerance));
        let reached = end.abreast(rig, &plant.config);
        let position = (reached.frame.position - end.config.frame.position).norm();
        outcome.final_error = Deviation { position, ..Deviation::between(rig, &end.config, &reached) };
        outcome.missed = !has_finished || !tolerance.when_driven(rig).accepts_pose(&end.config, &reached);
        trace.passed = outcome.passed();
        trace.touched_at = touch.map(|config| {
            self.point(world.nearest(rig, &config, rig.width()).map_or(config.frame.position, |(point, _)| point))
        });
        Ok((outcome, trace))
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

/// Four decimals are enough to draw, and a third of the bytes.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
