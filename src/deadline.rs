//! The one stop condition that every stage of a request is handed, and the token that callers cancel it with.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::RefUnwindSafe;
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
    /// Those of the caller, when the clock was started.
    tokens: Vec<CancellationToken>,
}

impl Deadline {
    /// Starts the clock, with no limit yet: the limit is in the request, which is still unread.
    pub fn start() -> Self {
        let shared = Shared { tokens: RUNNING.with_borrow(Vec::clone), ..Shared::default() };
        Self { began: Instant::now(), limit: Duration::MAX, shared: Arc::new(shared) }
    }

    /// For work that is short anyway, and outlives the caller's tokens.
    pub fn never() -> Self {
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

    /// The same clock, passing early enough to leave `reserve` of work even if a busy machine holds the thread up.
    pub fn reserving(&self, reserve: Duration) -> Self {
        let held_up = (self.limit / 50).clamp(Duration::from_millis(2), Duration::from_millis(50));
        Self { limit: self.limit.saturating_sub(reserve + held_up), ..self.clone() }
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
        self.shared.is_cancelled.load(Ordering::Relaxed)
            || self.shared.tokens.iter().any(CancellationToken::is_cancelled)
            || self.elapsed() >= self.limit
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

thread_local! {
    /// The tokens whose [`CancellationToken::run`] this thread is inside.
    static RUNNING: RefCell<Vec<CancellationToken>> = const { RefCell::new(Vec::new()) };
    /// Whether this thread helps a caller's. A condition may rely on being asked by the caller's alone.
    static IS_HELPING: Cell<bool> = const { Cell::new(false) };
}

/// Leaves the conditions of all tokens to the thread that this one helps.
pub(crate) fn help_another_thread() {
    IS_HELPING.set(true);
}

/// Lets one thread stop what others are doing. Clones share their state, and a cancelled token stays so.
#[derive(Clone, Default)]
pub struct CancellationToken {
    is_cancelled: Arc<AtomicBool>,
    condition: Option<Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe>>,
}

impl fmt::Debug for CancellationToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CancellationToken").field(&self.is_cancelled).finish()
    }
}

impl CancellationToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// A token that also cancels itself once `condition` holds, for a caller with no second thread to do that.
    ///
    /// The working thread asks it every few microseconds, so it has to be cheap.
    pub fn when(condition: impl Fn() -> bool + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { condition: Some(Arc::new(condition)), ..Self::default() }
    }

    /// Stops all work that runs under this token, as promptly as a time limit does. It does not wait for that.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether this token, or a clone of it, has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        let is_due = || !IS_HELPING.get() && !self.is_cancelled.load(Ordering::Relaxed);
        if self.condition.as_ref().is_some_and(|holds| is_due() && holds()) {
            self.cancel();
        }
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Runs `work`, so that every call that it makes to this crate on this thread can be cancelled.
    ///
    /// ```
    /// # use kinoweld::{CancellationToken, Error, Plan, Scenario};
    /// fn plan_unless_cancelled(scenario: &Scenario, token: &CancellationToken) -> Result<Plan, Error> {
    ///     token.run(|| kinoweld::plan(scenario))
    /// }
    /// ```
    ///
    /// # Errors
    /// [`ErrorCode::Cancelled`] if the token was cancelled before `work` returned, so that no result has been
    /// cut short. Otherwise the error of `work`.
    pub fn run<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        /// Leaves the scope even if the work panics.
        struct Scope;
        impl Drop for Scope {
            fn drop(&mut self) {
                RUNNING.with_borrow_mut(Vec::pop);
            }
        }
        RUNNING.with_borrow_mut(|running| running.push(self.clone()));
        let _scope = Scope;
        let result = work();
        if self.is_cancelled() { Err(Error::new(ErrorCode::Cancelled, "the caller cancelled this")) } else { result }
    }
}
