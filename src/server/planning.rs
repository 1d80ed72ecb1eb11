//! The way of a planning request: admitted, received, queued, worked on, answered.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::Request;
use axum::http::HeaderValue;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use tokio::sync::watch;

use super::failure::Failure;
use super::grids::Grids;
use super::{Readiness, Service, measures, upload};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::scenario::Plan;

/// Lets a worker that has only just begun say what is wrong with a request that has a tiny limit.
const GRACE: Duration = Duration::from_millis(5);

/// A request's JSON, its running clock and the grids that are kept in, its answer out.
pub type Work<A> = fn(&[u8], &Deadline, &Grids) -> Result<A>;

/// Whose workers a request waits for.
#[derive(Clone, Copy)]
pub enum Lane {
    Requests,
    Fleets,
}

/// The service does not stop while one of these lives.
pub type Accepted = watch::Receiver<Readiness>;

pub fn accept(service: &Service) -> Result<Accepted, Failure> {
    let accepted = service.readiness.subscribe();
    if *accepted.borrow() == Readiness::Draining {
        return Err(Failure::overloaded("this replica is shutting down").closing());
    }
    service.budget.check_solvent().map_err(Failure::closing)?;
    Ok(accepted)
}

/// Runs `work` on the request's body, on a worker. Dropping the future, as a hang-up does, cancels it.
pub async fn perform<T: Send + 'static>(
    service: &Service,
    lane: Lane,
    request: Request,
    work: impl FnOnce(&[u8], &Deadline, &Grids) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let clock = Deadline::start();
    let upload::Upload { json, time_limit } = upload::receive(service, request).await.map_err(Failure::closing)?;
    let grids = Arc::clone(&service.grids);
    let pool = match lane {
        Lane::Requests => &service.pool,
        Lane::Fleets => &service.fleet_pool,
    };
    let mut ticket = pool.submit(&clock, move |clock| work(json.as_ref(), clock, &grids))?;
    let left = (Duration::from_secs_f64(time_limit) + GRACE).saturating_sub(clock.elapsed());
    match tokio::time::timeout(left, ticket.result()).await {
        Ok(result) => result,
        Err(_) if ticket.withdraw() => Err(clock.missed("waiting for a worker").into()),
        Err(_) if !clock.is_limited() => Err(clock.missed("reading the request").into()),
        // The work is watching the clock itself, and may be about to hand over its best plan so far.
        Err(_) => ticket.result().await,
    }
}

pub async fn answer<A: Serialize + 'static>(
    service: Arc<Service>,
    lane: Lane,
    request: Request,
    work: Work<A>,
) -> Result<Response, Failure> {
    let _accepted = accept(&service)?;
    let written = perform(&service, lane, request, move |json, clock, grids| {
        let answer = work(json, clock, grids)?;
        if let Some(plan) = (&answer as &dyn Any).downcast_ref::<Plan>() {
            measures::count_joins(&plan.stats);
        }
        to_line(&answer)
    });
    let body = service.budget.hold(written.await?).into_bytes();
    Ok(([(CONTENT_TYPE, HeaderValue::from_static("application/json"))], body).into_response())
}

/// JSON on one line, with its line break.
pub fn to_line(answer: &impl Serialize) -> Result<Vec<u8>, Failure> {
    // Room for a usual plan.
    let mut line = Vec::with_capacity(96 << 10);
    serde_json::to_writer(&mut line, answer).map_err(|_| Failure::internal())?;
    line.push(b'\n');
    Ok(line)
}
