//! Why a request has no plan.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The kinds of failure that a client can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorCode {
    /// The request is malformed or contradicts itself.
    InvalidRequest,
    /// The request is past one of the size limits.
    TooLarge,
    /// A body touches an obstacle at the start.
    StartInCollision,
    /// A body touches an obstacle at the goal.
    GoalInCollision,
    /// A body is outside the world at the start.
    StartOutOfBounds,
    /// A body is outside the world at the goal.
    GoalOutOfBounds,
    /// It is proved that no trajectory exists.
    GoalUnreachable,
    /// No trajectory was found in the time allowed.
    TimeLimitReached,
    /// The given trajectory cannot be changed as asked.
    NotCorrectable,
    /// The caller gave up, through a [`CancellationToken`](crate::CancellationToken).
    // The service cancels only work whose client has gone, so no answer has this code.
    #[schemars(skip)]
    Cancelled,
}

/// A failure, with what to change and where.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Error {
    /// The kind of failure.
    pub code: ErrorCode,
    /// The cause, and what to change.
    pub detail: String,
    /// A JSON pointer to the field at fault, where there is one.
    pub pointer: Option<String>,
    /// Where a search that ran out of time was stuck: x and y.
    pub position: Option<[f64; 2]>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(code: ErrorCode, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), pointer: None, position: None }
    }

    pub(crate) fn invalid(pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        Self::new(ErrorCode::InvalidRequest, detail).at(pointer)
    }

    pub(crate) fn too_large(pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        Self::new(ErrorCode::TooLarge, detail).at(pointer)
    }

    /// Points at a field. The empty pointer, which means the whole request, is left out.
    pub(crate) fn at(self, pointer: impl Into<String>) -> Self {
        Self { pointer: Some(pointer.into()).filter(|pointer| !pointer.is_empty()), ..self }
    }

    /// Moves the pointer below `parent`, for a document that is a field of a larger one.
    pub(crate) fn within(self, parent: &str) -> Self {
        let pointer = format!("{parent}{}", self.pointer.as_deref().unwrap_or_default());
        self.at(pointer)
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.pointer {
            Some(pointer) => write!(f, "{} at {pointer}: {}", self.code, self.detail),
            None => write!(f, "{}: {}", self.code, self.detail),
        }
    }
}

impl std::error::Error for Error {}
