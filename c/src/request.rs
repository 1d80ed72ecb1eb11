//! Every request as JSON.

use std::ffi::{CString, c_char};

use planner::adjust::{self, CorrectRequest, FeedbackRequest, GapFillRequest, RepairRequest};
use planner::bindings::{self, invalid};
use planner::{Fleet, FleetPlan, Plan, Scenario, SimulationOptions, Start, Vehicle, World};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::cancel::{KinoweldToken, run};
use crate::error::{KinoweldError, written};
use crate::pointers::{self, Result, bytes};
use crate::world::KinoweldWorld;

const NAMES: &str = "plan, verify, simulate, correct, gap-fill, repair, feedback, fleet, fleet/verify, fleet/simulate";

/// What is asked about an answer.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct About<S, P> {
    scenario: S,
    plan: P,
    #[serde(default)]
    simulation: SimulationOptions,
}

/// Reads a request. A `world` takes the place of the one in the object at `parent`, which need have none.
fn read<T: DeserializeOwned>(
    json: &[u8],
    world: Option<&World>,
    parent: &str,
    own: fn(&mut T) -> &mut World,
) -> Result<T> {
    let Some(world) = world else { return bindings::read(json, "") };
    let mut fields: Value = bindings::read(json, "")?;
    if let Some(parent) = fields.pointer_mut(parent).and_then(Value::as_object_mut) {
        parent.insert("world".into(), json!({}));
    }
    let mut request = bindings::parse(fields, "")?;
    *own(&mut request) = world.clone();
    Ok(request)
}

pub unsafe fn scenario(json: *const c_char, world: *const KinoweldWorld) -> Result<Scenario> {
    let world = unsafe { world.as_ref() }.map(|world| &world.0);
    read(unsafe { bytes(json, "json") }?, world, "", |scenario: &mut Scenario| &mut scenario.world)
}

/// The same for a pilot's job, which has neither a vehicle nor a start.
pub unsafe fn job(json: *const c_char, world: *const KinoweldWorld, vehicle: &Vehicle) -> Result<Scenario> {
    let mut fields: Map<String, Value> = unsafe { pointers::read(json, "json", "") }?;
    fields.extend([("vehicle".into(), json!(vehicle)), ("start".into(), json!(Start::default()))]);
    unsafe { scenario(pointers::json(&fields).as_ptr(), world) }
}

fn answer(name: &[u8], json: &[u8], world: Option<&World>) -> Result<CString> {
    macro_rules! whole {
        ($request:ty, $function:path) => {
            pointers::json(&$function(&read(json, world, "", |request: &mut $request| &mut request.world)?)?)
        };
    }
    macro_rules! about {
        ($scenario:ty, $plan:ty) => {
            read(json, world, "/scenario", |request: &mut About<$scenario, $plan>| &mut request.scenario.world)?
        };
    }
    Ok(match name {
        b"plan" => whole!(Scenario, planner::plan),
        b"fleet" => whole!(Fleet, planner::plan_fleet),
        b"correct" => whole!(CorrectRequest, adjust::correct),
        b"gap-fill" => whole!(GapFillRequest, adjust::gap_fill),
        b"repair" => whole!(RepairRequest, adjust::repair),
        b"feedback" => whole!(FeedbackRequest, adjust::feedback),
        b"verify" => {
            let About { scenario, plan, .. } = about!(Scenario, Plan);
            pointers::json(&planner::verify(&scenario, &plan)?)
        }
        b"fleet/verify" => {
            let About { scenario, plan, .. } = about!(Fleet, FleetPlan);
            pointers::json(&planner::verify_fleet(&scenario, &plan)?)
        }
        b"simulate" => {
            let About { scenario, plan, simulation } = about!(Scenario, Option<Plan>);
            let plan = plan.map_or_else(|| planner::plan(&scenario), Ok)?;
            pointers::json(&planner::simulate(&scenario, &plan, &simulation)?)
        }
        b"fleet/simulate" => {
            let About { scenario, plan, simulation } = about!(Fleet, Option<FleetPlan>);
            let plan = plan.map_or_else(|| planner::plan_fleet(&scenario), Ok)?;
            pointers::json(&planner::simulate_fleet(&scenario, &plan, &simulation)?)
        }
        _ => return Err(invalid("", format!("there is no request of this name; give one of: {NAMES}"))),
    })
}

/// Answers the JSON of a request with JSON. `name` is its route after `/v1/`, such as "plan" or "fleet/verify".
///
/// `world` and `token` may be null. A world takes the place of the request's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_request(
    name: *const c_char,
    json: *const c_char,
    world: *const KinoweldWorld,
    token: *const KinoweldToken,
    error: *mut *mut KinoweldError,
) -> *mut c_char {
    unsafe {
        let work = || answer(bytes(name, "name")?, bytes(json, "json")?, world.as_ref().map(|world| &world.0));
        written(error, || run(token, work))
    }
}
