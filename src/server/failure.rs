//! Errors as RFC 9457 problem details.

use std::fmt;

use axum::http::header::{CONNECTION, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Serialize;

use crate::error::{Error, ErrorCode};

pub const MEDIA_TYPE: &str = "application/problem+json";

/// The failures that only the service has.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ServiceCode {
    /// The bearer token is missing or wrong.
    Unauthorized,
    /// There is no such route.
    NotFound,
    /// The route takes another method.
    MethodNotAllowed,
    /// The body did not arrive in time.
    RequestTimeout,
    /// The body is compressed, but not with gzip.
    UnsupportedEncoding,
    /// A fault in the service ended this request.
    InternalError,
    /// This replica has no room, or is stopping. Try again.
    Overloaded,
}

/// The kind of failure. Later releases may add kinds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Code {
    Planning(ErrorCode),
    Service(ServiceCode),
}

impl Code {
    fn status(self) -> StatusCode {
        match self {
            Self::Planning(ErrorCode::InvalidRequest) => StatusCode::BAD_REQUEST,
            Self::Planning(ErrorCode::TooLarge) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::Planning(_) => StatusCode::UNPROCESSABLE_ENTITY,
            Self::Service(ServiceCode::Unauthorized) => StatusCode::UNAUTHORIZED,
            Self::Service(ServiceCode::NotFound) => StatusCode::NOT_FOUND,
            Self::Service(ServiceCode::MethodNotAllowed) => StatusCode::METHOD_NOT_ALLOWED,
            Self::Service(ServiceCode::RequestTimeout) => StatusCode::REQUEST_TIMEOUT,
            Self::Service(ServiceCode::UnsupportedEncoding) => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Self::Service(ServiceCode::InternalError) => StatusCode::INTERNAL_SERVER_ERROR,
            Self::Service(ServiceCode::Overloaded) => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Why a request has no answer (RFC 9457).
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Problem")]
pub struct Failure {
    /// Always `about:blank`; `code` tells failures apart.
    r#type: &'static str,
    /// The name of the status.
    title: &'static str,
    /// The HTTP status.
    status: u16,
    pub code: Code,
    /// The cause, and what to change.
    detail: String,
    /// A JSON pointer to the field at fault, where there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pointer: Option<String>,
    /// Where a search that ran out of time was stuck: x and y.
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<[f64; 2]>,
    #[serde(skip)]
    ends_connection: bool,
}

impl Failure {
    pub fn new(code: ServiceCode, detail: impl Into<String>) -> Self {
        Self::of(Code::Service(code), detail.into(), None)
    }

    pub fn overloaded(cause: &str) -> Self {
        Self::new(ServiceCode::Overloaded, format!("{cause}; try again shortly, or on another replica"))
    }

    pub fn internal() -> Self {
        Self::new(
            ServiceCode::InternalError,
            "a fault in kinoweld ended this request; please report it with the request",
        )
    }

    /// For a request whose body is left unread, after which its connection cannot be used again.
    pub fn closing(self) -> Self {
        Self { ends_connection: true, ..self }
    }

    fn of(code: Code, detail: String, pointer: Option<String>) -> Self {
        let status = code.status();
        let title = status.canonical_reason().unwrap_or_default();
        Self {
            r#type: "about:blank",
            title,
            status: status.as_u16(),
            code,
            detail,
            pointer,
            position: None,
            ends_connection: false,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { position: error.position, ..Self::of(Code::Planning(error.code), error.detail, error.pointer) }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = (self.code.status(), [(CONTENT_TYPE, MEDIA_TYPE)], axum::Json(&self)).into_response();
        let advice = match self.code {
            Code::Service(ServiceCode::Overloaded) => Some((RETRY_AFTER, HeaderValue::from_static("1"))),
            Code::Service(ServiceCode::Unauthorized) => Some((WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))),
            _ => None,
        };
        response.headers_mut().extend(advice);
        response.headers_mut().extend(self.ends_connection.then_some((CONNECTION, HeaderValue::from_static("close"))));
        // For the log and the metrics.
        response.extensions_mut().insert(self.code);
        response
    }
}
