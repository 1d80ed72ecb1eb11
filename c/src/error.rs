//! Errors, and the guard that turns a panic into one.

use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{null, null_mut};

use crate::pointers::{Result, free, text};

/// Why a call has failed.
pub struct KinoweldError {
    code: CString,
    detail: CString,
    pointer: CString,
}

impl From<&planner::Error> for KinoweldError {
    fn from(error: &planner::Error) -> Self {
        let pointer = text(error.pointer.as_deref().unwrap_or_default());
        Self { code: text(&error.code.to_string()), detail: text(&error.detail), pointer }
    }
}

/// What `work` gives, or else none with `error` set.
pub unsafe fn guarded<T>(error: *mut *mut KinoweldError, work: impl FnOnce() -> Result<T>) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(|| work().map_err(|failure| KinoweldError::from(&failure))));
    let (value, failure) = match outcome {
        Ok(Ok(value)) => (Some(value), None),
        Ok(Err(failure)) => (None, Some(failure)),
        Err(_) => {
            let detail = text("this is a fault in kinoweld; please report it with the request");
            (None, Some(KinoweldError { code: text("internal_error"), detail, pointer: CString::default() }))
        }
    };
    if !error.is_null() {
        unsafe { error.write(failure.map_or(null_mut(), |failure| Box::into_raw(Box::new(failure)))) };
    }
    value
}

/// The same for an object that the caller is to own.
pub unsafe fn made<T>(error: *mut *mut KinoweldError, work: impl FnOnce() -> Result<T>) -> *mut T {
    unsafe { guarded(error, work) }.map_or(null_mut(), |object| Box::into_raw(Box::new(object)))
}

/// The same for a string.
pub unsafe fn written(error: *mut *mut KinoweldError, work: impl FnOnce() -> Result<CString>) -> *mut c_char {
    unsafe { guarded(error, work) }.map_or(null_mut(), CString::into_raw)
}

/// The kind of failure, such as "goal_in_collision" or "cancelled". Later releases add codes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_error_code(error: *const KinoweldError) -> *const c_char {
    unsafe { error.as_ref() }.map_or(null(), |error| error.code.as_ptr())
}

/// The cause, and what to change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_error_detail(error: *const KinoweldError) -> *const c_char {
    unsafe { error.as_ref() }.map_or(null(), |error| error.detail.as_ptr())
}

/// A JSON pointer to the field at fault; empty if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_error_pointer(error: *const KinoweldError) -> *const c_char {
    unsafe { error.as_ref() }.map_or(null(), |error| error.pointer.as_ptr())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_error_free(error: *mut KinoweldError) {
    unsafe { free(error) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let mut error = null_mut();
        assert_eq!(unsafe { guarded::<()>(&mut error, || panic!("on purpose")) }, None);
        assert_eq!(unsafe { Box::from_raw(error) }.code.to_str(), Ok("internal_error"));
    }
}
