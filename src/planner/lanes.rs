//! Doing two things at once if a core is idle, and otherwise in turn. Either way, the results are the same.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use crate::deadline::{Deadline, help_another_thread};

/// How often a thread that waits for its helper asks whether the request is cancelled.
const POLLING: Duration = Duration::from_micros(500);

/// The threads of this process that are planning.
static BUSY: AtomicUsize = AtomicUsize::new(0);
static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// Counts one thread as planning, until it is dropped.
pub struct Busy {
    has_own_core: bool,
}

impl Busy {
    pub fn begin() -> Self {
        Self { has_own_core: BUSY.fetch_add(1, Ordering::Relaxed) < *CORES }
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY.fetch_sub(1, Ordering::Relaxed);
    }
}

pub fn both<A, B: Send>(deadline: &Deadline, first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    let Some(busy) = Some(Busy::begin()).filter(|busy| busy.has_own_core) else { return (first(), second()) };
    let mut second = Some(second);
    let (done, waiting) = channel::<()>();
    let (first, helped) = thread::scope(|scope| {
        let helper = thread::Builder::new().spawn_scoped(scope, || {
            // Dropping these says that it is done, even if it panics.
            let _held = (busy, done);
            help_another_thread();
            second.take().map(|second| second())
        });
        let first = first();
        while waiting.recv_timeout(POLLING) == Err(RecvTimeoutError::Timeout) {
            deadline.has_passed();
        }
        (first, helper.ok().and_then(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))))
    });
    // The system may have refused a thread.
    (first, helped.or_else(|| second.map(|second| second())).expect("one of the two threads has run it"))
}
