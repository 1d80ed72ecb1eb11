//! Many drives of one plan, summed up.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::drive::{Course, DriveTrace, Outcome};
use super::options::SimulationOptions;
use crate::deadline::{CancellationToken, Deadline};
use crate::error::{Error, ErrorCode, Result};
use crate::limits;
use crate::scenario::{Plan, Scenario, check};

/// How the drives of a plan went. Shares are from 0 to 1, and a drive may fail in several ways.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Simulation {
    /// How many drives were made.
    pub drives: usize,
    /// The share that neither touched, jack-knifed nor missed the end.
    pub passed: f64,
    /// The share in which a body touched something or left the world. The clearance does not count.
    pub touched: f64,
    /// The share in which a hitch angle passed its limit.
    pub jackknifed: f64,
    /// The share that did not finish within 0.06 widths of the car and 0.04 rad of the plan's end. A pilot is held
    /// to the goal and its tolerance, here and in the final errors.
    pub missed: f64,
    /// The share in which the tracker said that a new plan was due. None is made. Of a pilot, the share
    /// in which it had to stop for one.
    pub strayed: f64,
    /// The furthest that any axle got from its planned place in a drive, in metres.
    pub deviation: Spread,
    /// From the rear axle to the plan's end, in metres.
    pub final_position: Spread,
    /// The largest final error in the heading and the hitch angles, in radians.
    pub final_angle: Spread,
    /// Seconds until the controller finished.
    pub duration: Spread,
    /// Some of the drives, for drawing.
    pub traces: Vec<DriveTrace>,
}

/// One figure over all drives.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Spread {
    /// Half the drives are within this.
    pub median: f64,
    /// 95 % are within this.
    pub p95: f64,
    /// All are within this.
    pub max: f64,
}

/// Drives a plan many times under [`Tracker`](crate::Tracker), or its job under a [`Pilot`](crate::Pilot), on a vehicle with flaws.
///
/// # Errors
/// If the scenario or the options are invalid, if the plan is no motion of this vehicle within its limits, or
/// if the scenario's time limit runs out. A plan that collides is no error: its drives touch.
pub fn simulate(scenario: &Scenario, plan: &Plan, options: &SimulationOptions) -> Result<Simulation> {
    simulate_since(scenario, plan, options, &Deadline::start())
}

/// [`simulate`] on a clock that is already running, and that another thread can cancel.
pub fn simulate_since(
    scenario: &Scenario,
    plan: &Plan,
    options: &SimulationOptions,
    clock: &Deadline,
) -> Result<Simulation> {
    options.check()?;
    let deadline = scenario.options.deadline(clock)?;
    if let Some(field) =
        [("stalls", options.stalls), ("longest_stall", options.longest_stall)].iter().find(|it| it.1.is_some())
    {
        return Err(Error::invalid(format!("/simulation/{}", field.0), "only the members of a fleet stall; remove it"));
    }
    let course = Course::new(scenario, scenario.to_problem(&deadline)?, plan, options, &deadline)?;
    let steps = course.most_steps().saturating_mul(options.drives);
    check::count("/simulation/drives", steps, limits::DRIVE_STEPS, "possible steps of the controller in these drives")?;

    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(options.seed.unwrap_or(scenario.options.seed));
    let (mut outcomes, mut traces) = (Vec::new(), Vec::<DriveTrace>::new());
    // A pilot's plans have clocks of their own.
    let late = deadline.clone();
    let token = CancellationToken::when(move || late.has_passed());
    for done in 0..options.drives {
        let drive = token.run(|| course.drive(Xoshiro256PlusPlus::from_rng(&mut seeds), &deadline));
        let is_late = |error: &Error| matches!(error.code, ErrorCode::Cancelled | ErrorCode::TimeLimitReached);
        let missed = || deadline.missed(&format!("simulating drives, with {done} of {} done", options.drives));
        let (outcome, trace) = drive.map_err(|error| if is_late(&error) { missed() } else { error })?;
        outcomes.push(outcome);
        if traces.len() < options.traces {
            traces.push(trace);
        } else if let Some(dull) = traces.iter_mut().rfind(|kept| kept.passed && !trace.passed) {
            *dull = trace;
        }
    }
    Ok(Simulation::of(&outcomes, traces))
}

/// The plan for a simulation that was given none. It leaves half the time limit for the drives.
#[cfg(feature = "cli")]
pub fn plan_to_simulate(scenario: &Scenario, options: &SimulationOptions, clock: &Deadline) -> Result<Plan> {
    options.check()?;
    let deadline = scenario.options.deadline(clock)?;
    crate::requests::plan_since(scenario, &deadline.limited_to(scenario.options.time_limit / 2.0))
}

impl Spread {
    /// There must be some values.
    pub(super) fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        let [median, p95, max] = [50, 95, 100].map(|percent| values[(values.len() * percent).div_ceil(100) - 1]);
        Self { median, p95, max }
    }
}

impl Simulation {
    fn of(outcomes: &[Outcome], traces: Vec<DriveTrace>) -> Self {
        let drives = outcomes.len();
        let share =
            |holds: fn(&Outcome) -> bool| outcomes.iter().filter(|&drive| holds(drive)).count() as f64 / drives as f64;
        let spread = |figure: fn(&Outcome) -> f64| Spread::of(outcomes.iter().map(figure).collect());
        Self {
            drives,
            passed: share(Outcome::passed),
            touched: share(|drive| drive.touched),
            jackknifed: share(|drive| drive.jackknifed),
            missed: share(|drive| drive.missed),
            strayed: share(|drive| drive.strayed),
            deviation: spread(|drive| drive.deviation),
            final_position: spread(|drive| drive.final_error.position),
            final_angle: spread(|drive| drive.final_error.angle),
            duration: spread(|drive| drive.duration),
            traces,
        }
    }
}
