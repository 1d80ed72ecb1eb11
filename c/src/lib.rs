//! The C interface. `cbindgen.toml` has its rules for pointers, which every `unsafe` here relies on.

mod cancel;
mod error;
mod pilot;
mod plan;
mod pointers;
mod request;
mod state;
mod world;

use std::ffi::c_char;

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn kinoweld_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
