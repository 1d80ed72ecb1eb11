//! The router: the planning routes, the plain ones, and the layers around them.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::header::{AUTHORIZATION, CONTENT_ENCODING, CONTENT_TYPE, RETRY_AFTER};
use axum::http::{HeaderValue, Method};
use axum::middleware::{from_fn, from_fn_with_state};
use axum::response::IntoResponse;
use axum::routing::get;
use metrics_exporter_prometheus::PrometheusHandle;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::SizeAbove;
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::failure::{Failure, ServiceCode};
use super::logs::{self, REQUEST_ID};
use super::token::{self, Token};
use super::{Readiness, Service, openapi, playground, routes};

/// A smaller answer fits in a packet as it is.
const COMPRESS_ABOVE: SizeAbove = SizeAbove::new(1400);

pub fn router(service: &Arc<Service>, token: Option<Token>, metrics: PrometheusHandle) -> Router {
    let mut planning =
        routes::all().into_iter().fold(playground::working(), |all, route| all.route(route.path, route.handler));
    if let Some(token) = token {
        planning = planning.route_layer(from_fn_with_state(token, token::require));
    }
    // Building it takes more memory than planning does, so that waits until it is asked for.
    static DOCUMENT: LazyLock<String> = LazyLock::new(|| openapi::document().to_string());
    let mut router = planning
        .merge(playground::open())
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(ready))
        .route("/metrics", get(async move || ([(CONTENT_TYPE, "text/plain; version=0.0.4")], metrics.render())))
        .route("/openapi.json", get(async || ([(CONTENT_TYPE, "application/json")], DOCUMENT.as_str())))
        .fallback(async || {
            Failure::new(ServiceCode::NotFound, "there is no such route; /openapi.json lists them").closing()
        })
        .method_not_allowed_fallback(async || {
            Failure::new(ServiceCode::MethodNotAllowed, "use a method that the `Allow` header lists").closing()
        })
        .layer((
            from_fn(logs::record),
            CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(COMPRESS_ABOVE),
            CatchPanicLayer::custom(|_| Failure::internal().into_response()),
        ));
    if !service.config.cors_origins.is_empty() {
        router = router.layer(cors(&service.config.cors_origins));
    }
    router.with_state(Arc::clone(service))
}

/// A full queue does not count: taking busy replicas out would only overload the rest.
async fn ready(State(service): State<Arc<Service>>) -> Result<&'static str, Failure> {
    let readiness = *service.readiness.borrow();
    if readiness == Readiness::Ready {
        Ok("ready\n")
    } else {
        Err(Failure::overloaded("this replica is shutting down"))
    }
}

fn cors(origins: &[HeaderValue]) -> CorsLayer {
    let is_open = origins.iter().any(|origin| origin == "*");
    CorsLayer::new()
        .allow_origin(if is_open { AllowOrigin::any() } else { AllowOrigin::list(origins.to_vec()) })
        .allow_methods([Method::GET, Method::POST])
        .allow_headers([AUTHORIZATION, CONTENT_ENCODING, CONTENT_TYPE, REQUEST_ID])
        .expose_headers([RETRY_AFTER, REQUEST_ID])
        .max_age(Duration::from_secs(3600))
}
