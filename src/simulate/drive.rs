//! One simulated drive under the tracker, and how it ends.

use rand::rngs::Xoshiro256PlusPlus;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::options::SimulationOptions;
use super::plant::Plant;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::Vec2;
use crate::problem::Problem;
use crate::scenario::Plan;
use crate::track::{Deviation, Tracker, TrackingStatus};
use crate::trajectory::Command;
use crate::vehicle::{Axes, Configuration, Rig, Span};
use crate::verify::TOUCH;
use crate::world::CollisionChecker;

/// How near the plan's end a drive must finish: the rear axle in widths, and every angle in radians.
const ARRIVAL: (f64, f64) = (0.06, 0.04);
/// Points in the trace of a drive that takes as long as its plan.
const TRACE_POINTS: f64 = 400.0;
/// Lags for which a vehicle rolls on after the tracker has finished.
const SETTLING: f64 = 3.0;
/// Seconds for which the tracker must be lost for a drive to be given up.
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
    pub problem: &'a Problem,
    pub plan: &'a Plan,
    pub options: &'a SimulationOptions,
    /// One that has made no step.
    pub tracker: Tracker,
}

impl Course<'_> {
    /// The most steps of the tracker in one drive, which may take twice as long as its plan, and 10 s more.
    pub fn most_steps(&self) -> usize {
        ((2.0 * self.duration() + 10.0) / self.options.period) as usize
    }

    fn duration(&self) -> f64 {
        self.plan.trajectory[self.plan.commands.len()].t
    }

    /// Fails only if time runs out.
    pub fn drive(&self, rng: Xoshiro256PlusPlus, deadline: &Deadline) -> Result<(Outcome, DriveTrace)> {
        let Problem { rig, world, datum, .. } = self.problem;
        let (first, last) = (&self.plan.trajectory[0], &self.plan.trajectory[self.plan.commands.len()]);
        let under_way = self.plan.commands.first().filter(|_| first.speed != 0.0);
        let rates = under_way
            .map_or(Axes::default(), |&Command { accel, steer_rate, .. }| Axes { drive: accel, steer: steer_rate });
        let mut plant = Plant::new(rig, self.options, rng, &datum.configuration(rig, first), first.speed, rates);
        let (mut tracker, mut checker) = (self.tracker.clone(), CollisionChecker::new(world, rig, -TOUCH));
        checker.room.waived = world.clearance;
        let (mut outcome, mut trace) = (Outcome::default(), DriveTrace::default());
        let mut touch = world.contact(rig, &plant.config, world.clearance + TOUCH).map(|_| plant.config);

        let period = self.options.period;
        let trace_every = (self.duration() / period / TRACE_POINTS).ceil().max(1.0) as usize;
        let settling = if last.speed == 0.0 { SETTLING * self.options.lag } else { 0.0 };
        let mut last_found = 0.0;
        for k in 0..self.most_steps() {
            if k.is_multiple_of(256) {
                deadline.check("simulating drives")?;
            }
            let t = k as f64 * period;
            // The tracker refuses the state only of a rig that has folded right round.
            let Ok(control) = tracker.step(t, &plant.measure(datum, t)) else { break };
            let deviation = tracker.true_deviation(&datum.state(rig, t, &plant.config, 0.0));
            outcome.deviation = outcome.deviation.max(deviation);
            outcome.strayed |= matches!(control.status, TrackingStatus::Strayed | TrackingStatus::Lost);
            if k.is_multiple_of(trace_every) {
                self.record(&mut trace, &plant.config, [control.plan_time, deviation]);
            }
            if control.status != TrackingStatus::Lost {
                last_found = t;
            }
            if !tracker.has_finished() {
                outcome.duration = t + period;
            } else if t + period / 2.0 >= outcome.duration + settling {
                break;
            }
            if t > last_found + GIVING_UP {
                break;
            }
            plant.drive(Axes { drive: control.accel, steer: control.steer_rate }, |from, span, to| {
                outcome.jackknifed |= rig.hitch_load(&to.hitches) > 1.0;
                if touch.is_none() && checker.touches(from, span, to) {
                    touch = Some(*to);
                }
            });
        }

        outcome.touched = touch.is_some();
        outcome.final_error = final_error(rig, &datum.configuration(rig, last), last.speed, plant.config);
        let Deviation { position, angle } = outcome.final_error;
        outcome.missed = !tracker.has_finished() || position > ARRIVAL.0 * rig.width() || angle > ARRIVAL.1;
        trace.passed = outcome.passed();
        trace.touched_at = touch.map(|config| {
            self.point(world.nearest(rig, &config, rig.width()).map_or(config.frame.position, |(point, _)| point))
        });
        Ok((outcome, trace))
    }

    fn record(&self, trace: &mut DriveTrace, config: &Configuration, deviation: [f64; 2]) {
        trace.path.push(self.point(config.frame.position));
        if let [_, .., last] = &self.problem.rig.place(config)[..] {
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

/// Of the rear axle and the angles. An end in motion is judged where the vehicle passed it.
fn final_error(rig: &Rig, end: &Configuration, end_speed: f64, mut reached: Configuration) -> Deviation {
    let beyond = end.frame.to_local(reached.frame.position).x;
    if beyond * end_speed > 0.0 {
        reached = rig.step(&reached, Span::even(-beyond, reached.steer));
    }
    let position = (reached.frame.position - end.frame.position).norm();
    Deviation { position, ..Deviation::between(rig, end, &reached) }
}
