//! The log, and the record that each request leaves in it and in the metrics.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderName, HeaderValue, Method};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};

use super::config::{Config, LogFormat};
use super::measures;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Lines go out through a thread, and are dropped if it falls behind: a stalled reader must not stall the service.
pub fn install(config: &Config) -> WorkerGuard {
    let (writer, guard) = NonBlockingBuilder::default().buffered_lines_limit(8192).finish(io::stderr());
    let log = tracing_subscriber::fmt().with_writer(writer).with_max_level(config.log_level).with_target(false);
    let usual = if io::stderr().is_terminal() { LogFormat::Text } else { LogFormat::Json };
    match config.log_format.unwrap_or(usual) {
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).init(),
        LogFormat::Text => log.with_ansi(false).init(),
    }
    std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "panicked")));
    guard
}

/// Written when dropped, so that a request whose client hangs up leaves one too.
struct Record {
    id: HeaderValue,
    method: Method,
    route: Option<MatchedPath>,
    began: Instant,
    /// The status and the outcome.
    answer: Option<(u16, String)>,
}

impl Drop for Record {
    fn drop(&mut self) {
        // Never the path as sent: it could hold a secret, and would make labels without end.
        let route = self.route.as_ref().map_or("other", MatchedPath::as_str);
        let status = self.answer.as_ref().map(|(status, _)| *status);
        let outcome = self.answer.as_ref().map_or("cancelled", |(_, outcome)| outcome);
        let (request_id, method) = (self.id.to_str().unwrap_or_default(), self.method.as_str());
        let took = self.began.elapsed();
        let ms = took.as_micros() as f64 / 1e3;
        measures::count_request(route, outcome, took);
        if self.method == Method::GET && outcome == "ok" {
            tracing::debug!(request_id, method, route, status, outcome, ms, "request");
        } else {
            tracing::info!(request_id, method, route, status, outcome, ms, "request");
        }
    }
}

/// The client's own id if it is fit for a log, or else a random one.
fn request_id(request: &Request) -> HeaderValue {
    let is_fit = |id: &&HeaderValue| (1..=128).contains(&id.len()) && id.as_bytes().iter().all(u8::is_ascii_graphic);
    let given = request.headers().get(REQUEST_ID).filter(is_fit).cloned();
    given.unwrap_or_else(|| RandomState::new().hash_one(()).into())
}

pub async fn record(request: Request, next: Next) -> Response {
    let (id, method, route) = (request_id(&request), request.method().clone(), request.extensions().get().cloned());
    // Follows the request onto its worker, so that a panic is logged with the id.
    let span = tracing::error_span!("request", request_id = id.to_str().unwrap_or_default());
    let mut record = Record { id, method, route, began: Instant::now(), answer: None };
    let mut response = next.run(request).instrument(span).await;
    record.answer = Some((response.status().as_u16(), measures::outcome(response.extensions().get().copied())));
    response.headers_mut().insert(REQUEST_ID, record.id.clone());
    response
}
