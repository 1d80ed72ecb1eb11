//! The planning routes. An entry here is served, guarded, measured, described and given an example file.

use std::sync::Arc;

use axum::extract::State;
use axum::routing::{MethodRouter, post};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::grids::Grids;
use super::planning::{self, Lane, Work};
use super::{Service, batch, examples, fleets};
use crate::adjust::{self, CorrectRequest, FeedbackRequest, GapFillRequest, RepairRequest};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::files::svg::Drawing;
use crate::requests;
use crate::scenario::{Fleet, Plan, Scenario, json};
use crate::simulate::{self, Simulation, SimulationOptions};
use crate::verify::Verdict;

pub fn all() -> Vec<Route> {
    vec![
        Route::new::<Scenario, _>("/v1/plan", "Plan a trajectory", examples::plan(), |body, clock, grids| {
            requests::plan_since(&grids.prepared(Scenario::from_json(body)?, clock), clock)
        }),
        Route::new::<Verification, _>("/v1/verify", "Check a plan against a scenario", examples::verify(), verify),
        Route::new::<SimulationRequest, _>(
            "/v1/simulate",
            "Drive a plan many times under the tracker",
            examples::simulate(),
            simulate,
        ),
        Route::adjusting::<CorrectRequest>(
            "/v1/correct",
            "Move a trajectory's end",
            include_str!("../../examples/requests/correct.json"),
        ),
        Route::adjusting::<GapFillRequest>(
            "/v1/gap-fill",
            "Join two trajectories",
            include_str!("../../examples/requests/gap-fill.json"),
        ),
        Route::adjusting::<RepairRequest>(
            "/v1/repair",
            "Steer round new obstacles",
            include_str!("../../examples/requests/repair.json"),
        ),
        Route::adjusting::<FeedbackRequest>(
            "/v1/feedback",
            "Recover from a measured state",
            include_str!("../../examples/requests/feedback.json"),
        ),
        Route::with_handler::<batch::Batch, batch::Line>(
            "/v1/plan/batch",
            "Plan many starts and goals in one world",
            examples::batch(),
            batch::MEDIA_TYPE,
            post(|State(service), request| batch::answer(service, request)),
        ),
        Route::on::<Fleet, _>(Lane::Fleets, "/v1/fleet", "Plan many vehicles at once", examples::fleet(), fleets::plan),
        Route::on::<fleets::FleetVerification, _>(
            Lane::Fleets,
            "/v1/fleet/verify",
            "Check a fleet's plans and their order",
            examples::fleet_verify(),
            fleets::verify,
        ),
        Route::on::<fleets::FleetSimulationRequest, _>(
            Lane::Fleets,
            "/v1/fleet/simulate",
            "Drive a fleet many times, with random stalls",
            examples::fleet_simulate(),
            fleets::simulate,
        ),
    ]
}

/// A plan, from this planner or another, and the scenario that it is meant to solve.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Verification {
    scenario: Scenario,
    plan: Plan,
}

fn verify(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<Verdict> {
    let Verification { scenario, plan } = json::from_slice(body)?;
    requests::verify_since(&grids.prepared(scenario, clock), &plan, clock).map_err(|error| error.within("/scenario"))
}

/// A scenario, and how to simulate drives in it.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SimulationRequest {
    scenario: Scenario,
    /// The plan to drive. Without one, the scenario is planned first, within half its time limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    plan: Option<Plan>,
    #[serde(default)]
    simulation: SimulationOptions,
    /// Whether to answer with a drawing too.
    #[serde(default)]
    svg: bool,
}

/// How the drives went.
#[derive(Serialize, JsonSchema)]
struct SimulationAnswer {
    #[serde(flatten)]
    simulation: Simulation,
    /// The plan that was driven, if the request had none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    plan: Option<Plan>,
    /// The drives drawn over the plan, if that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    svg: Option<String>,
}

fn simulate(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<SimulationAnswer> {
    let SimulationRequest { scenario, plan, simulation: options, svg } = json::from_slice(body)?;
    let scenario = grids.prepared(scenario, clock);
    let work = || {
        let is_planned_here = plan.is_none();
        let plan = plan.map_or_else(|| simulate::plan_to_simulate(&scenario, &options, clock), Ok)?;
        let simulation = simulate::simulate_since(&scenario, &plan, &options, clock)?;
        let svg = svg.then(|| scenario.to_site(&scenario.options.deadline(clock)?)).transpose()?.map(|site| {
            let (title, simulation) = (scenario.name.as_deref(), Some(&simulation));
            let drawing = Drawing { title, site: &site, plan: &plan, simulation, plots: true, animated: false };
            drawing.with_job(Some(&scenario)).to_string()
        });
        Ok(SimulationAnswer { simulation, plan: is_planned_here.then_some(plan), svg })
    };
    work().map_err(fleets::within_scenario)
}

pub struct Route {
    pub path: &'static str,
    pub summary: &'static str,
    pub request_schema: fn(&mut SchemaGenerator) -> Schema,
    pub answer_schema: fn(&mut SchemaGenerator) -> Schema,
    pub answer_media_type: &'static str,
    pub example: Value,
    /// Passes the example through the request's type, which orders its fields and fills in the defaults.
    pub spell_out: fn(&Value) -> serde_json::Result<String>,
    pub handler: MethodRouter<Arc<Service>>,
}

impl Route {
    /// A POST whose body has the form of `R`, and whose `work` runs on a worker.
    fn new<R: JsonSchema + Serialize + DeserializeOwned, A: JsonSchema + Serialize + 'static>(
        path: &'static str,
        summary: &'static str,
        example: Value,
        work: Work<A>,
    ) -> Self {
        Self::on::<R, A>(Lane::Requests, path, summary, example, work)
    }

    /// The same with the workers of a `lane`.
    fn on<R: JsonSchema + Serialize + DeserializeOwned, A: JsonSchema + Serialize + 'static>(
        lane: Lane,
        path: &'static str,
        summary: &'static str,
        example: Value,
        work: Work<A>,
    ) -> Self {
        let handler = post(move |State(service), request| planning::answer(service, lane, request, work));
        Self::with_handler::<R, A>(path, summary, example, "application/json", handler)
    }

    /// A route that changes a given trajectory.
    fn adjusting<R: adjust::Request + JsonSchema + Serialize + DeserializeOwned>(
        path: &'static str,
        summary: &'static str,
        example: &str,
    ) -> Self {
        let example = serde_json::from_str(example).expect("the examples are JSON");
        Self::new::<R, _>(path, summary, example, |body, clock, grids| {
            let mut request = json::from_slice::<R>(body)?;
            let options = *request.options_mut();
            grids.recall(request.world_mut(), &options, clock);
            request.answer(clock)
        })
    }

    fn with_handler<R: JsonSchema + Serialize + DeserializeOwned, A: JsonSchema>(
        path: &'static str,
        summary: &'static str,
        example: Value,
        answer_media_type: &'static str,
        handler: MethodRouter<Arc<Service>>,
    ) -> Self {
        Self {
            path,
            summary,
            request_schema: SchemaGenerator::subschema_for::<R>,
            answer_schema: SchemaGenerator::subschema_for::<A>,
            answer_media_type,
            example,
            // Through bytes, as requests are read, so that no second reader is compiled for each type.
            spell_out: |example| {
                serde_json::to_string_pretty(&serde_json::from_slice::<R>(example.to_string().as_bytes())?)
            },
            handler,
        }
    }

    /// Such as `plan-batch`.
    pub fn name(&self) -> String {
        self.path.trim_start_matches("/v1/").replace('/', "-")
    }
}
