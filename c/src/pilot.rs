//! The pilot.

use std::ffi::c_char;
use std::ptr::null_mut;

use planner::{Pilot, PilotOptions, PilotStatus, State, Vehicle};

use crate::error::{KinoweldError, guarded, made, written};
use crate::plan::KinoweldPlan;
use crate::pointers::{self, free, read, required};
use crate::request::job;
use crate::state::{KinoweldState, blank};
use crate::world::KinoweldWorld;

/// Plans, tracks and plans again until a job is done, and learns the vehicle.
pub struct KinoweldPilot {
    pilot: Pilot,
    /// Kept, so that a step allocates nothing.
    measured: State,
}

/// With any but `DRIVING`, the commands stop the vehicle and hold it. Later releases may add more.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum KinoweldStatus {
    Idle,
    Planning,
    Driving,
    Steering,
    ChangingGear,
    Waiting,
    Blocked,
    Lost,
    NoPlan,
    Stalled,
    BadState,
    NoMeasurement,
    ClockJumped,
    Arrived,
    Missed,
    Held,
}

/// What to hold until the next step, and how the job is going.
#[repr(C)]
pub struct KinoweldControl {
    pub accel: f64,
    /// The rate of the state's `steer`.
    pub steer_rate: f64,
    /// The time of the present plan that the commands have reached, and that the vehicle has.
    pub plan_time: f64,
    pub reached: f64,
    /// Metres from its planned place, of the axle that is furthest from it.
    pub deviation: f64,
    pub vias_passed: usize,
    /// How many plans have been taken up for this job.
    pub plans: usize,
    pub status: KinoweldStatus,
}

fn status(status: PilotStatus) -> KinoweldStatus {
    macro_rules! same {
        ($($name:ident)*) => {
            match status {
                $(PilotStatus::$name => KinoweldStatus::$name,)*
                other => unreachable!("the status `{other}` has no name in C"),
            }
        };
    }
    same!(Idle Planning Driving Steering ChangingGear Waiting Blocked Lost NoPlan Stalled BadState NoMeasurement ClockJumped Arrived Missed Held)
}

/// For the JSON of a vehicle. `options_json` may be null, or have `lag`, `delay` and `blocking`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_new(
    vehicle_json: *const c_char,
    options_json: *const c_char,
    error: *mut *mut KinoweldError,
) -> *mut KinoweldPilot {
    let work = || {
        let vehicle: Vehicle = unsafe { read(vehicle_json, "vehicle_json", "/vehicle") }?;
        let options =
            if options_json.is_null() { PilotOptions::default() } else { unsafe { read(options_json, "", "") }? };
        Ok(KinoweldPilot { pilot: Pilot::new(&vehicle, options)?, measured: blank(&vehicle) })
    };
    unsafe { made(error, work) }
}

/// Starts a job: the JSON of a scenario, which needs no `vehicle` and no `start`.
///
/// `world` and `plan` may be null. A world takes the place of the scenario's. With a plan, the pilot drives that and
/// makes no other, as a member of a fleet must.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_go(
    pilot: *mut KinoweldPilot,
    json: *const c_char,
    world: *const KinoweldWorld,
    plan: *const KinoweldPlan,
    error: *mut *mut KinoweldError,
) -> bool {
    let work = || {
        let pilot = &mut required(unsafe { pilot.as_mut() }, "pilot")?.pilot;
        let scenario = unsafe { job(json, world, &pilot.vehicle()) }?;
        match unsafe { plan.as_ref() } {
            Some(given) => pilot.follow(&scenario, &given.plan),
            None => pilot.go(&scenario),
        }
    };
    unsafe { guarded(error, work) }.is_some()
}

/// Takes the world as it now is. Its tracks are on the clock of the steps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_see(
    pilot: *mut KinoweldPilot,
    world: *const KinoweldWorld,
    error: *mut *mut KinoweldError,
) -> bool {
    unsafe { guarded(error, || required(pilot.as_mut(), "pilot")?.pilot.see(&required(world.as_ref(), "world")?.0)) }
        .is_some()
}

/// Keeps the vehicle from going beyond a time of its plan. `INFINITY` releases it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_hold(
    pilot: *mut KinoweldPilot,
    plan_time: f64,
    error: *mut *mut KinoweldError,
) -> bool {
    let hold = Some(plan_time).filter(|&time| time != f64::INFINITY);
    unsafe { guarded(error, || required(pilot.as_mut(), "pilot")?.pilot.hold(hold)) }.is_some()
}

/// Drops the job. The next steps stop the vehicle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_cancel(pilot: *mut KinoweldPilot, error: *mut *mut KinoweldError) -> bool {
    unsafe { guarded(error, || required(pilot.as_mut(), "pilot").map(|own| own.pilot.cancel())) }.is_some()
}

/// Writes the commands to hold from `t` on. The state's own `t` is when it was measured.
///
/// Call it at a steady 10 Hz or more, and apply every answer. It neither waits nor allocates, unless the pilot is
/// `blocking`. A bad state is no failure: the commands stop the vehicle. If it does fail, stop the vehicle yourself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_step(
    pilot: *mut KinoweldPilot,
    t: f64,
    state: *const KinoweldState,
    control: *mut KinoweldControl,
    error: *mut *mut KinoweldError,
) -> bool {
    let work = || {
        let KinoweldPilot { pilot, measured } = required(unsafe { pilot.as_mut() }, "pilot")?;
        let control = required(std::ptr::NonNull::new(control), "control")?;
        required(unsafe { state.as_ref() }, "state")?.write(measured);
        let own @ planner::PilotControl { accel, plan_time, reached, deviation, vias_passed, plans, .. } =
            pilot.step(t, measured);
        let (steer_rate, status) = (own.turn_accel.unwrap_or(own.steer_rate), status(own.status));
        unsafe {
            control.write(KinoweldControl {
                accel,
                steer_rate,
                plan_time,
                reached,
                deviation,
                vias_passed,
                plans,
                status,
            })
        };
        Ok(())
    };
    unsafe { guarded(error, work) }.is_some()
}

/// A copy of the plan that is being driven, or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_plan(pilot: *const KinoweldPilot) -> *mut KinoweldPlan {
    let plan = unsafe { pilot.as_ref() }.and_then(|own| own.pilot.plan());
    plan.map_or(null_mut(), |plan| unsafe { made(null_mut(), || Ok(plan.clone().into())) })
}

/// A copy of why planning has failed, or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_failure(pilot: *const KinoweldPilot) -> *mut KinoweldError {
    let failure = unsafe { pilot.as_ref() }.and_then(|own| own.pilot.failure());
    failure.map_or(null_mut(), |failure| unsafe { made(null_mut(), || Ok(failure.into())) })
}

/// The JSON of the vehicle with what has been learnt of it. A new pilot for that begins where this one is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_vehicle(
    pilot: *const KinoweldPilot,
    error: *mut *mut KinoweldError,
) -> *mut c_char {
    unsafe { written(error, || Ok(pointers::json(&required(pilot.as_ref(), "pilot")?.pilot.vehicle()))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_pilot_free(pilot: *mut KinoweldPilot) {
    unsafe {
        guarded(null_mut(), || {
            free(pilot);
            Ok(())
        })
    };
}
