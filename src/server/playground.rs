//! The page at `/`, and the routes that exist only for it. None of them is part of the stable API.

mod cells;
mod dropped;
mod page;
mod tight_spot;
mod trace;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::routing::{MethodRouter, get, post};
use serde::Serialize;

use super::Service;
use super::planning::{self, Lane, Work};

/// What is the same for every visitor, and needs no token.
pub fn open() -> Router<Arc<Service>> {
    Router::new()
        .route("/", get(async || page::file("index.html")))
        .route("/playground/web/{name}", get(page::named_file))
        .route("/playground/catalogue", get(page::catalogue))
}

/// What takes a worker, and so belongs behind the token.
pub fn working() -> Router<Arc<Service>> {
    Router::new()
        .route("/playground/trace", on_worker(trace::answer))
        .route("/playground/read", on_worker(dropped::answer))
        .route("/playground/cells", on_worker(cells::answer))
        .route("/playground/tight-spot", on_worker(tight_spot::answer))
}

fn on_worker<A: Serialize + 'static>(work: Work<A>) -> MethodRouter<Arc<Service>> {
    post(move |State(service), request| planning::answer(service, Lane::Requests, request, work))
}
