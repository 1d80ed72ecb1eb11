//! A request after validation, in working coordinates: what planning and verifying start from.

mod goals;
mod hint;
mod job;
mod passage;
mod reach;
mod recovery;
mod rows;
mod schedule;
mod soft;
mod timing;
mod traffic;
mod via;

use std::f64::consts::PI;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::geometry::wrap;
use crate::trajectory::{Datum, is_zero};
use crate::vehicle::{Configuration, Gear, Hold, Limits, Rig};
use crate::world::World;
pub use goals::{Goal, Goals, approach_to};
pub use hint::Hint;
pub use reach::{Forecast, Reach};
pub use recovery::{HARD_BRAKING, RECOVERY_LENGTHS, is_on_approach};
use soft::Reserve;
pub use soft::{SoftConstraints, Style};
pub use via::Via;

/// The share of the two rates that even the fastest plan leaves. From a state at the very limit of braking
/// and steering there is only one way on, which no later request could find to the last digit. Tuned.
const REPLANNING_SLACK: f64 = 0.004;
/// The same of the jerk, since a later request cuts its commands elsewhere.
const JERK_SLACK: f64 = 0.02;
/// The same of the lateral acceleration, which timing judges by the tightest point of each span.
const LATERAL_SLACK: f64 = 0.015;

/// How near to an exact goal a real vehicle is expected to stop. The position is in widths of the car.
const DRIVEN: Tolerance = Tolerance { position: 0.06, heading: 0.04, steer: 0.1, turn_rate: 0.0, hitch_angle: 0.04 };

/// A creeping vehicle stops within this many wheelbases.
const CREEP: f64 = 1e-3;

/// How much to improve the first trajectory found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Effort {
    /// The first trajectory found.
    First,
    /// Improved by a fixed amount of work.
    #[default]
    Balanced,
    /// Improved until the time limit.
    Best,
}

/// How far from the goal a plan may end. All zero means exactly there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tolerance {
    /// Metres.
    pub position: f64,
    /// Radians; π or more means any heading.
    pub heading: f64,
    /// Radians, for a car.
    pub steer: f64,
    /// Radians a second, for a differential drive.
    #[serde(skip_serializing_if = "is_zero")]
    pub turn_rate: f64,
    /// Radians, for each trailer.
    pub hitch_angle: f64,
}

impl Tolerance {
    /// This tolerance times `share`. One that allows any heading still does.
    pub(crate) fn scaled(&self, share: f64) -> Self {
        let heading = if self.heading < PI { self.heading * share } else { self.heading };
        Self {
            position: self.position * share,
            heading,
            steer: self.steer * share,
            turn_rate: self.turn_rate * share,
            hitch_angle: self.hitch_angle * share,
        }
    }

    /// What a real vehicle is held to: this, but for where it asks for exactness.
    pub(crate) fn when_driven(&self, rig: &Rig) -> Self {
        let or_usual = |stated: f64, usual: f64| if stated > 0.0 { stated } else { usual };
        Self {
            position: or_usual(self.position, DRIVEN.position * rig.width()),
            heading: or_usual(self.heading, DRIVEN.heading),
            steer: or_usual(self.steer, DRIVEN.steer),
            turn_rate: self.turn_rate,
            hitch_angle: or_usual(self.hitch_angle, DRIVEN.hitch_angle),
        }
    }

    /// Whatever the steering is.
    pub(crate) fn accepts_pose(&self, goal: &Configuration, reached: &Configuration) -> bool {
        Self { steer: f64::INFINITY, ..*self }.accepts(goal, reached)
    }

    pub(crate) fn accepts(&self, goal: &Configuration, reached: &Configuration) -> bool {
        let within = |error: f64, allowed: f64| error.abs() <= allowed + 1e-9;
        within((goal.frame.position - reached.frame.position).norm(), self.position)
            && within(wrap(goal.heading - reached.heading), self.heading)
            && within(goal.steer - reached.steer, self.steer)
            && within(goal.hitch_gap(reached), self.hitch_angle)
    }
}

/// What a user minds beside time.
#[derive(Clone, Copy, Debug)]
pub struct Penalties {
    /// Seconds added for each change of gear, with those that the gearbox takes.
    pub cusp: f64,
    /// What a second in reverse counts for.
    pub reverse: f64,
}

/// A start or a goal, as a path has it.
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub config: Configuration,
    /// Negative in reverse.
    pub speed: f64,
}

impl End {
    /// From a configuration and a speed in time.
    pub fn of(rig: &Rig, config: &Configuration, speed: f64) -> Self {
        let (config, speed) = rig.to_path(config, speed, Gear::Forward);
        Self { config, speed }
    }

    /// The inverse of that.
    pub fn in_time(&self, rig: &Rig) -> (Configuration, f64) {
        rig.to_time(&self.config, self.speed)
    }

    /// Where a vehicle that has `reached` a configuration is judged: at an end in motion, where it passed that.
    pub fn abreast(&self, rig: &Rig, reached: &Configuration) -> Configuration {
        let beyond = self.config.frame.to_local(reached.frame.position).x;
        let (end, speed) = self.in_time(rig);
        let steer = if rig.is_differential { end.steer } else { reached.steer };
        if beyond * speed > 0.0 { rig.hold(reached, Hold::even(speed, steer, -beyond / speed)) } else { *reached }
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub rig: Rig,
    pub world: Arc<World>,
    pub datum: Datum,
    pub start: End,
    /// What a limit on jerk holds the first command to.
    pub start_accel: f64,
    pub goals: Goals,
    /// The time of the start on the traffic's clock. With none, the traffic is left to the timing of a larger whole.
    pub epoch: Option<f64>,
    pub via: Arc<[Via]>,
    pub penalties: Penalties,
    pub soft: SoftConstraints,
    /// Whether the start may break a limit or a rule of the job, or be within the clearance.
    pub recover: bool,
    /// Whether recovery extends to an approach that the start is no further from the goal than.
    pub excuses_approach: bool,
    pub previous: Option<Arc<Hint>>,
    /// The longest step between two samples.
    pub dt: f64,
    pub seed: u64,
    pub effort: Effort,
    /// The work after which a search for one goal is given up, before its time limit.
    pub patience: u64,
}

impl Problem {
    /// The room that the start and the goal leave, as far as it is small enough to matter.
    pub fn end_rooms(&self) -> [f64; 2] {
        let enough = self.soft.margin.max(0.05 * self.rig.width());
        let room = |end: &End| self.world.room(&self.rig, &end.config, enough).max(0.0);
        [room(&self.start), self.goals.iter().map(|goal| room(&goal.end)).fold(enough, f64::min)]
    }

    /// The part of the limits that is not held in reserve.
    pub fn preferred_limits(&self) -> Limits {
        let reserve = self.soft.reserve;
        let (accel, steer_rate) = (reserve.accel.max(REPLANNING_SLACK), reserve.steer_rate.max(REPLANNING_SLACK));
        let limits =
            Reserve { accel, steer_rate, jerk: reserve.jerk.max(JERK_SLACK), ..reserve }.limits(&self.rig.limits);
        Limits { lateral_accel: limits.lateral_accel * (1.0 - LATERAL_SLACK), ..limits }
    }

    /// The most that a plan is to drive in a gear: what is preferred, unless an end is faster.
    pub fn top_speed(&self, gear: Gear) -> f64 {
        let preferred = self.soft.reserve.limits(&self.rig.limits).speed_in(gear);
        [self.start, self.goal().end]
            .into_iter()
            .map(|end| end.in_time(&self.rig).1)
            .fold(preferred, |top, speed| top.max(gear.sign() * speed))
    }

    /// The part of the goal's tolerance that is not held in reserve.
    pub fn preferred_tolerance(&self) -> Tolerance {
        self.goal().tolerance.scaled(1.0 - self.soft.reserve.tolerance)
    }

    /// How far within the clearance the start is.
    pub fn intrusion(&self) -> f64 {
        if self.recover { (-self.world.room(&self.rig, &self.start.config, 0.0)).max(0.0) } else { 0.0 }
    }

    pub fn has_moving_end(&self) -> bool {
        self.end_speeds() != [0.0; 2]
    }

    /// The speed at which the vehicle is in a gear, and yet can stop almost at once.
    pub fn creep(&self) -> f64 {
        let limits @ Limits { accel, brake, .. } = self.preferred_limits();
        let slowest = limits.gears().map(|gear| limits.speed_in(gear)).fold(f64::INFINITY, f64::min);
        (2.0 * accel.min(brake) * CREEP * self.rig.wheelbase).sqrt().min(0.1 * slowest)
    }

    /// Whether the vehicle cannot simply stop and turn its wheels, which a search counts on.
    pub fn is_committed(&self) -> bool {
        // A leg of a tour creeps through its ends only to fix its gear.
        let is_free = |speed: f64| speed == 0.0 || speed.abs() == self.creep();
        !self.end_speeds().into_iter().all(is_free) || !self.rig.limits.steers_dry()
    }

    /// The distances in which the start's speed is lost and the goal's is gained, within the preferred limits.
    pub fn braking_distances(&self) -> [f64; 2] {
        let limits = self.preferred_limits();
        [(self.start, self.start_accel, false), (self.goal().end, 0.0, true)].map(
            |(End { config, speed }, accel, backwards)| {
                let most = self.rig.slowing(&limits, config.curvature, backwards);
                limits.stopping_distance(
                    speed.abs(),
                    if speed == 0.0 { accel.abs() } else { accel * speed.signum() },
                    most,
                )
            },
        )
    }

    /// The same problem from another start, further along the way and at a time that is not known.
    pub fn starting_at(&self, start: End) -> Self {
        let start_accel = if start.config == self.start.config { self.start_accel } else { 0.0 };
        Self { start, start_accel, epoch: None, ..self.clone() }
    }

    /// The configuration within the goal's tolerance that is nearest to `reached`, with its heading as unwrapped.
    pub fn nearest_goal(&self, reached: &Configuration) -> Configuration {
        let (goal, slack) = (&self.goal().end.config, &self.goal().tolerance);
        let toward = |wanted: f64, reached: f64, slack: f64| wanted + (reached - wanted).clamp(-slack, slack);
        self.rig.configuration(
            goal.frame.position + (reached.frame.position - goal.frame.position).cap_magnitude(slack.position),
            toward(reached.heading - wrap(reached.heading - goal.heading), reached.heading, slack.heading),
            toward(goal.steer, reached.steer, slack.steer),
            std::array::from_fn(|i| toward(goal.hitches[i], reached.hitches[i], slack.hitch_angle)),
        )
    }

    pub fn end_speeds(&self) -> [f64; 2] {
        [self.start.speed, self.goal().end.speed]
    }
}
