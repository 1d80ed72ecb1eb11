//! The one stop condition that every stage of a request is handed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorCode, Result};

/// When a request began, how long it may take, and whether its client still waits.
#[derive(Clone, Debug)]
pub(crate) struct Deadline {
    began: Instant,
    limit: Duration,
    shared: Arc<Shared>,
}

/// What all deadlines on one clock know.
#[derive(Debug, Default)]
struct Shared {
    is_cancelled: AtomicBool,
    is_limited: AtomicBool,
}

impl Deadline {
    /// Starts the clock, with no limit yet: the limit is in the request, which is still unread.
    pub fn start() -> Self {
        Self { began: Instant::now(), limit: Duration::MAX, shared: Arc::default() }
    }

    /// A clock that begins now, and is cancelled with this one.
    #[cfg(feature = "cli")]
    pub fn restarted(&self) -> Self {
        Self { began: Instant::now(), ..self.clone() }
    }

    /// The same clock, passing no later than `seconds` after it began.
    pub fn limited_to(&self, seconds: f64) -> Self {
        self.shared.is_limited.store(true, Ordering::Relaxed);
        let limit = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        Self { limit: self.limit.min(limit), ..self.clone() }
    }

    /// Whether any deadline on this clock has a limit: from then on, the work stops by itself.
    #[cfg(feature = "cli")]
    pub fn is_limited(&self) -> bool {
        self.shared.is_limited.load(Ordering::Relaxed)
    }

    /// The same clock, passing `reserve` earlier.
    pub fn reserving(&self, reserve: Duration) -> Self {
        Self { limit: self.limit.saturating_sub(reserve), ..self.clone() }
    }

    /// Makes this deadline, and all that share its clock, pass now.
    #[cfg(feature = "cli")]
    pub fn cancel(&self) {
        self.shared.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn elapsed_ms(&self) -> f64 {
        self.elapsed().as_secs_f64() * 1e3
    }

    pub fn has_passed(&self) -> bool {
        self.shared.is_cancelled.load(Ordering::Relaxed) || self.elapsed() >= self.limit
    }

    /// The error for running out of time while `doing` something.
    pub fn missed(&self, doing: &str) -> Error {
        let detail = format!("time ran out after {:.0} ms while {doing}; raise the time limit", self.elapsed_ms());
        Error::new(ErrorCode::TimeLimitReached, detail).at("/options/time_limit")
    }

    pub fn check(&self, doing: &str) -> Result<()> {
        if self.has_passed() { Err(self.missed(doing)) } else { Ok(()) }
    }
}
