//! Doing things at once if cores are idle, and otherwise in turn. Either way, the results are the same.

use std::cell::Cell;
use std::iter;
use std::num::NonZero;
use std::process;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::deadline::{Deadline, help_another_thread};

/// How often a thread that waits for its helper asks whether the request is cancelled.
const POLLING: Duration = Duration::from_micros(500);

/// The threads of this process that are planning.
static BUSY: AtomicUsize = AtomicUsize::new(0);
static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

thread_local! {
    static IS_COUNTED: Cell<bool> = const { Cell::new(false) };
}

/// Counts this thread as planning until it is dropped, unless it is counted already.
pub struct Planning(Option<Busy>);

impl Planning {
    pub fn begin() -> Self {
        Self((!IS_COUNTED.replace(true)).then(Busy::begin))
    }
}

impl Drop for Planning {
    fn drop(&mut self) {
        IS_COUNTED.set(self.0.is_none());
    }
}

/// A claim on a core.
struct Busy {
    has_own_core: bool,
}

impl Busy {
    fn begin() -> Self {
        Self { has_own_core: BUSY.fetch_add(1, Ordering::Relaxed) < *CORES }
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Threads that wait for work, from the first time that there is any. The system is slow to give a new one its own core.
///
/// None if it has refused them, and in a forked process, which has lost them.
fn helpers() -> Option<&'static ThreadPool> {
    static HELPERS: LazyLock<(u32, Option<ThreadPool>)> = LazyLock::new(|| {
        let pool = ThreadPoolBuilder::new().num_threads(*CORES - 1).thread_name(|_| "kinoweld-helper".into());
        let prepare = |_| {
            IS_COUNTED.set(true);
            help_another_thread();
        };
        (process::id(), pool.start_handler(prepare).build().ok())
    });
    HELPERS.1.as_ref().filter(|_| HELPERS.0 == process::id())
}

pub fn both<A, B: Send>(deadline: &Deadline, first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    // With the caller counted, each claim finds a helper free.
    let _planning = Planning::begin();
    let claim = Some(Busy::begin()).filter(|busy| busy.has_own_core);
    let Some((busy, pool)) = claim.and_then(|busy| Some((busy, helpers()?))) else { return (first(), second()) };
    let ((done, waiting), mut helped) = (channel::<()>(), None);
    let first = pool.in_place_scope(|scope| {
        scope.spawn(|_| {
            // Dropping these says that it is done, even if it panics.
            let _held = (busy, done);
            helped = Some(second());
        });
        let first = first();
        while waiting.recv_timeout(POLLING) == Err(RecvTimeoutError::Timeout) {
            deadline.has_passed();
        }
        first
    });
    (first, helped.expect("the scope has waited for it"))
}

/// What `work` makes of each index below `count`, in order.
pub fn each<T: Send>(deadline: &Deadline, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (_planning, next) = (Planning::begin(), AtomicUsize::new(0));
    let results: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::default()).collect();
    let slot = |index: usize| results[index].lock().unwrap_or_else(PoisonError::into_inner);
    spread(deadline, count, &|| {
        for index in iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < count) {
            let result = work(index);
            *slot(index) = Some(result);
        }
    });
    (0..count).map(|index| slot(index).take().expect("one of the threads has run it")).collect()
}

/// Runs `drain` on this thread, and on each idle core up to `most` threads in all.
fn spread(deadline: &Deadline, most: usize, drain: &(dyn Fn() + Sync)) {
    if most.min(*CORES) > 1 {
        both(deadline, drain, || spread(deadline, most.min(*CORES) - 1, drain));
    } else {
        drain();
    }
}
