//! Plans as arrays.

use std::ffi::c_char;
use std::ptr::null;

use planner::{Plan, Waypoint};

use crate::cancel::{KinoweldToken, run};
use crate::error::{KinoweldError, made, written};
use crate::pointers::{self, free, read, required};
use crate::request::scenario;
use crate::state::{KinoweldCommand, KinoweldState};
use crate::world::KinoweldWorld;

/// A trajectory, and the commands that drive it.
pub struct KinoweldPlan {
    pub plan: Plan,
    states: Vec<KinoweldState>,
    commands: Vec<KinoweldCommand>,
}

/// A plan's contents. The arrays live as long as the plan does.
#[repr(C)]
pub struct KinoweldTrajectory {
    pub states: *const KinoweldState,
    pub state_count: usize,
    /// Command k leads from state k to the next.
    pub commands: *const KinoweldCommand,
    pub command_count: usize,
    pub duration: f64,
    pub length: f64,
    /// Infinite in a world with nothing in it.
    pub least_distance: f64,
    pub cusps: usize,
    /// The index in `goals` of the one taken, or 0.
    pub goal: usize,
}

impl From<Plan> for KinoweldPlan {
    fn from(plan: Plan) -> Self {
        let (states, commands) = (plan.trajectory.iter().map(Into::into), plan.commands.iter().map(Into::into));
        Self { states: states.collect(), commands: commands.collect(), plan }
    }
}

/// Plans the JSON of a scenario.
///
/// `world`, `previous` and `token` may be null. The first two take the place of those fields of the scenario.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_plan_new(
    json: *const c_char,
    world: *const KinoweldWorld,
    previous: *const KinoweldPlan,
    token: *const KinoweldToken,
    error: *mut *mut KinoweldError,
) -> *mut KinoweldPlan {
    let work = || {
        let mut scenario = unsafe { scenario(json, world) }?;
        if let Some(previous) = unsafe { previous.as_ref() } {
            scenario.previous = Some(previous.plan.trajectory.iter().cloned().map(Waypoint::from).collect());
        }
        planner::plan(&scenario).map(KinoweldPlan::from)
    };
    unsafe { made(error, || run(token, work)) }
}

/// Reads a plan's JSON, such as that of a correction or of a member of a fleet. It is not verified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_plan_from_json(
    json: *const c_char,
    error: *mut *mut KinoweldError,
) -> *mut KinoweldPlan {
    unsafe { made(error, || read::<Plan>(json, "json", "/plan").map(KinoweldPlan::from)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_plan_to_json(
    plan: *const KinoweldPlan,
    error: *mut *mut KinoweldError,
) -> *mut c_char {
    unsafe { written(error, || Ok(pointers::json(&required(plan.as_ref(), "plan")?.plan))) }
}

/// That of a null plan has no states.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_plan_trajectory(plan: *const KinoweldPlan) -> KinoweldTrajectory {
    let plan = unsafe { plan.as_ref() };
    let summary = plan.map(|own| own.plan.summary).unwrap_or_default();
    KinoweldTrajectory {
        states: plan.map_or(null(), |own| own.states.as_ptr()),
        state_count: plan.map_or(0, |own| own.states.len()),
        commands: plan.map_or(null(), |own| own.commands.as_ptr()),
        command_count: plan.map_or(0, |own| own.commands.len()),
        duration: summary.duration,
        length: summary.length,
        least_distance: summary.least_distance.unwrap_or(f64::INFINITY),
        cusps: summary.cusps,
        goal: summary.goal.unwrap_or(0),
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_plan_free(plan: *mut KinoweldPlan) {
    unsafe { free(plan) }
}
