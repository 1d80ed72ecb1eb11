//! Stopping work that is under way.

use std::ffi::c_void;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use planner::CancellationToken;

use crate::pointers::{Result, free};

/// Stops the calls that it is given to, which then fail with the code "cancelled". Once cancelled, it stays so.
pub struct KinoweldToken(CancellationToken);

pub unsafe fn run<T>(token: *const KinoweldToken, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match unsafe { token.as_ref() } {
        Some(KinoweldToken(token)) => token.run(work),
        None => work(),
    }
}

/// Unless `is_cancelled` is null, the thread that is in a call asks it with `data` about once a millisecond, and
/// cancels the token if it returns true. It must not throw, and `data` must outlive those calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_token_new(
    is_cancelled: Option<unsafe extern "C" fn(data: *mut c_void) -> bool>,
    data: *mut c_void,
) -> *mut KinoweldToken {
    let (began, due, data) = (Instant::now(), AtomicU64::new(0), data.expose_provenance());
    let asking = |ask: unsafe extern "C" fn(*mut c_void) -> bool| {
        CancellationToken::when(move || {
            let now = began.elapsed().as_millis() as u64;
            due.fetch_max(now + 1, Ordering::Relaxed) <= now
                && unsafe { ask(std::ptr::with_exposed_provenance_mut(data)) }
        })
    };
    Box::into_raw(Box::new(KinoweldToken(is_cancelled.map(asking).unwrap_or_default())))
}

/// It may be called from any thread, and does not wait for the work to stop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_token_cancel(token: *const KinoweldToken) {
    unsafe { token.as_ref() }.into_iter().for_each(|token| token.0.cancel());
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_token_free(token: *mut KinoweldToken) {
    unsafe { free(token) }
}
