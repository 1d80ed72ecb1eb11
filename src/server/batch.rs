//! Many starts and goals in one world, answered as a stream of JSON lines.

use std::io;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::header::{CONTENT_TYPE, HeaderName};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tracing::Instrument;

use super::failure::Failure;
use super::grids::Grids;
use super::planning::{Lane, accept, perform, to_line};
use super::{Service, measures};
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::limits;
use crate::requests::plan_since;
use crate::scenario::{Goal, Options, Plan, Scenario, Start, Vehicle, ViaPoint, World, check, json};

pub const MEDIA_TYPE: &str = "application/x-ndjson";

/// One vehicle and one world, with many starts and goals.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Batch {
    /// A title, for people.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    vehicle: Vehicle,
    world: World,
    /// The problems to solve.
    #[schemars(length(max = limits::service::PAIRS))]
    pairs: Vec<Pair>,
    /// For every pair. The time limit holds for preparing the world, and then afresh for each pair.
    #[serde(default)]
    options: Options,
}

/// One problem of a batch.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(extend("oneOf" = [{"required": ["goal"]}, {"required": ["goals"]}]))]
struct Pair {
    start: Start,
    /// The state to end in, unless there are `goals`.
    #[serde(default = "Goal::absent", skip_serializing_if = "Goal::is_absent")]
    goal: Goal,
    /// As in a scenario.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = limits::GOALS))]
    goals: Option<Vec<Goal>>,
    /// As in a scenario.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = limits::VIAS))]
    via: Vec<ViaPoint>,
}

/// The outcome of one pair. Lines come as they are ready, and so not in order.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "BatchLine")]
pub struct Line {
    /// The pair's place in `pairs`, from 0.
    index: usize,
    #[serde(flatten)]
    outcome: Outcome,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    Plan(Plan),
    Error(Failure),
}

impl Batch {
    /// Reads a batch, finds the faults that would fail every pair, and prepares its world.
    fn prepared(body: &[u8], clock: &Deadline, grids: &Grids) -> Result<Self> {
        let mut batch: Self = json::from_slice(body)?;
        check::count("/pairs", batch.pairs.len(), limits::service::PAIRS, "pairs")?;
        if let Some(index) = batch.pairs.iter().position(|pair| pair.goal.is_absent() && pair.goals.is_none()) {
            return Err(Error::invalid(
                format!("/pairs/{index}/goal"),
                "the field `goal` is required; add it, or give `goals`",
            ));
        }
        let deadline = batch.options.deadline(clock)?;
        if batch.world.bounds.is_none() && batch.world.grid.is_none() {
            return Err(Error::invalid("/world/bounds", "a batch needs a limited world; give `bounds` or a `grid`"));
        }
        batch.vehicle.to_rig()?;
        grids.recall(&mut batch.world, &batch.options, clock);
        Ok(Self { world: batch.world.prepare_until(&deadline)?, ..batch })
    }

    fn plan(&self, index: usize, clock: &Deadline) -> Result<Plan> {
        let Pair { start, goal, goals, via } = self.pairs[index].clone();
        let scenario = Scenario::new(self.vehicle.clone(), self.world.clone(), start, goal);
        let planned = plan_since(&Scenario { goals, via, options: self.options, ..scenario }, &clock.restarted());
        planned.map_err(|error| match error.pointer.as_deref().and_then(|pointer| pointer.split('/').nth(1)) {
            Some("start" | "goal" | "goals" | "via") => error.within(&format!("/pairs/{index}")),
            _ => error,
        })
    }
}

pub async fn answer(service: Arc<Service>, request: Request) -> Result<Response, Failure> {
    let accepted = accept(&service)?;
    let place = Arc::clone(&service.batch_places).try_acquire_owned();
    let place = place.map_err(|_| Failure::overloaded("the most batches allowed are under way").closing())?;
    let prepared = Arc::new(
        perform(&service, Lane::Requests, request, |body, clock, grids| Ok(Batch::prepared(body, clock, grids)?))
            .await?,
    );
    let (window, span) = (service.batch_pool.workers(), tracing::Span::current());
    // The stream is drawn by the client's reading, so a slow reader holds up only itself, and batches take turns.
    let lines = stream::iter(0..prepared.pairs.len()).map(move |index| {
        let _until_the_stream_ends = (&accepted, &place);
        line(Arc::clone(&service), Arc::clone(&prepared), index).instrument(span.clone())
    });
    let headers = [(CONTENT_TYPE, MEDIA_TYPE), (HeaderName::from_static("x-accel-buffering"), "no")];
    Ok((headers, Body::from_stream(lines.buffer_unordered(window))).into_response())
}

async fn line(service: Arc<Service>, prepared: Arc<Batch>, index: usize) -> io::Result<Bytes> {
    let planned = async {
        let work = move |clock: &Deadline| {
            let plan = prepared.plan(index, clock)?;
            measures::count_joins(&plan.stats);
            to_line(&Line { index, outcome: Outcome::Plan(plan) })
        };
        service.batch_pool.submit(&Deadline::start(), work)?.result().await
    };
    let planned = planned.await;
    measures::count_pair(planned.as_ref().err().map(|failure| failure.code));
    let written = planned.or_else(|failure| to_line(&Line { index, outcome: Outcome::Error(failure) }));
    Ok(service.budget.hold(written.map_err(|_| io::ErrorKind::InvalidData)?).into_bytes())
}
