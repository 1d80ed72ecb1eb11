//! What drives a simulated vehicle: the tracker on one plan, or a pilot on the whole job.

use crate::error::Result;
use crate::pilot::{Pilot, PilotOptions, PilotStatus};
use crate::scenario::{Plan, Scenario, Waypoint};
use crate::track::{Tracker, TrackingStatus};
use crate::trajectory::State;
use crate::vehicle::Axes;

pub enum Controller {
    Tracker(Box<Tracker>),
    /// With the duration of the plan that it began from.
    Pilot(Box<Pilot>, f64),
}

pub struct Step {
    pub command: Axes,
    pub plan_time: f64,
    pub reached: f64,
    pub deviation: f64,
    pub has_strayed: bool,
    /// Whether it has no way on.
    pub is_stuck: bool,
    pub has_finished: bool,
}

impl Controller {
    /// A pilot that knows only what the scenario says of the vehicle. It begins with the manoeuvre of `plan`, and keeps
    /// to that if it `is_bound`.
    pub fn pilot(scenario: &Scenario, plan: &Plan, lag: f64, is_bound: bool) -> Result<Self> {
        let mut pilot = Pilot::new(&scenario.vehicle, PilotOptions { lag, delay: None, blocking: true })?;
        if is_bound {
            pilot.follow(scenario, plan)?;
        } else {
            let previous = Some(plan.trajectory.iter().cloned().map(Waypoint::from).collect());
            pilot.go(&Scenario { previous, ..scenario.clone() })?;
        }
        Ok(Self::Pilot(Box::new(pilot), plan.trajectory[plan.commands.len()].t))
    }

    /// None if the tracker refuses the state, which it does only of a rig that has folded right round.
    pub fn step(&mut self, measured: &State, truth: impl FnOnce() -> State) -> Option<Step> {
        Some(match self {
            Self::Tracker(tracker) => {
                let control = tracker.step(measured.t, measured).ok()?;
                Step {
                    command: Axes { drive: control.accel, steer: control.turn_accel.unwrap_or(control.steer_rate) },
                    plan_time: control.plan_time,
                    reached: control.reached,
                    deviation: tracker.true_deviation(&truth()),
                    has_strayed: matches!(control.status, TrackingStatus::Strayed | TrackingStatus::Lost),
                    is_stuck: control.status == TrackingStatus::Lost,
                    has_finished: tracker.has_finished(),
                }
            }
            Self::Pilot(pilot, duration) => {
                let control = pilot.step(measured.t, measured);
                let left = pilot.plan().map_or(*duration, |plan| plan.summary.duration - control.plan_time);
                let is_stuck = matches!(control.status, PilotStatus::Lost | PilotStatus::NoPlan);
                Step {
                    command: Axes { drive: control.accel, steer: control.turn_accel.unwrap_or(control.steer_rate) },
                    plan_time: (*duration - left).max(0.0),
                    reached: control.reached,
                    deviation: control.deviation,
                    has_strayed: is_stuck,
                    is_stuck,
                    has_finished: matches!(control.status, PilotStatus::Arrived | PilotStatus::Missed),
                }
            }
        })
    }

    pub fn hold(&mut self, plan_time: Option<f64>) -> Result<()> {
        match self {
            Self::Tracker(tracker) => tracker.hold(plan_time),
            Self::Pilot(pilot, _) => pilot.hold(plan_time),
        }
    }

    /// The index of the goal that a pilot has chosen.
    pub fn goal(&self) -> Option<usize> {
        let Self::Pilot(pilot, _) = self else { return None };
        Some(pilot.plan().and_then(|plan| plan.summary.goal).unwrap_or(0))
    }
}
