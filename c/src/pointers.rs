//! Between pointers, and the values that they stand for.

use std::ffi::{CStr, CString, c_char};

use planner::bindings::{self, invalid};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub type Result<T> = std::result::Result<T, planner::Error>;

/// `name` is the argument's, for the error if it is null.
pub fn required<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| invalid("", format!("the argument `{name}` is null; give one")))
}

pub unsafe fn bytes<'a>(text: *const c_char, name: &str) -> Result<&'a [u8]> {
    required((!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes()), name)
}

/// Reads JSON, whose errors point below `pointer`.
pub unsafe fn read<T: DeserializeOwned>(json: *const c_char, name: &str, pointer: &str) -> Result<T> {
    bindings::read(unsafe { bytes(json, name) }?, pointer)
}

/// A zero byte would end the text early.
pub fn text(words: &str) -> CString {
    CString::new(words.replace('\0', "\u{fffd}")).expect("there is no zero left")
}

pub fn json(value: &impl Serialize) -> CString {
    text(&serde_json::to_string(value).expect("every answer has a JSON form"))
}

pub unsafe fn free<T>(object: *mut T) {
    if !object.is_null() {
        drop(unsafe { Box::from_raw(object) });
    }
}

/// Frees JSON that this library has returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn kinoweld_string_free(string: *mut c_char) {
    if !string.is_null() {
        drop(unsafe { CString::from_raw(string) });
    }
}
