//! What a pilot answers.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What the pilot is doing. With any status but `Driving`, the commands stop the vehicle and hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PilotStatus {
    /// There is no job.
    Idle,
    /// It waits for the job's first plan, or for one that mends a missed goal.
    Planning,
    /// On the plan.
    Driving,
    /// It stands while the wheels are turned for the next run.
    Steering,
    /// It stands for the vehicle's `gear_change_time`.
    ChangingGear,
    /// It stands for something that moves.
    Waiting,
    /// Something is in the way of the plan, and there is no new one yet.
    Blocked,
    /// The vehicle is too far from the plan to drive it, and there is no new one yet.
    Lost,
    /// Planning has failed, for the reason that [`Pilot::failure`](super::Pilot::failure) gives. It keeps trying.
    NoPlan,
    /// The vehicle does not move as it is told to. It keeps trying.
    Stalled,
    /// A state was not finite, or did not fit the vehicle.
    BadState,
    /// No new pose has been measured for too long.
    NoMeasurement,
    /// The clock ran backwards, or skipped more than half a second.
    ClockJumped,
    /// It stands at the goal, or has passed one that is in motion.
    Arrived,
    /// It stands near the goal, and has given up on getting within the tolerance.
    Missed,
    /// It stands where [`Pilot::hold`](super::Pilot::hold) has told it to.
    Held,
}

impl fmt::Display for PilotStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What to hold until the next step, and how the job is going.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PilotControl {
    /// Metres a second squared, within the vehicle's limit.
    pub accel: f64,
    /// A car's radians a second, within its limit.
    pub steer_rate: f64,
    /// In place of that: a differential drive's radians a second squared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turn_accel: Option<f64>,
    /// Why the vehicle moves, or does not.
    pub status: PilotStatus,
    /// The time that has been reached in the present plan; 0 with none.
    pub plan_time: f64,
    /// The same without the lead that the commands have on the vehicle: what a [`Coordinator`](crate::Coordinator) is told.
    #[serde(default)]
    pub reached: f64,
    /// Metres from its planned place, of the axle that is furthest from it.
    pub deviation: f64,
    /// How many of the job's via points have been passed.
    pub vias_passed: usize,
    /// How many plans have been taken up for this job.
    pub plans: usize,
}
