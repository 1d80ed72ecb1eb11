//! The routes behind the playground. browser/run tests the page itself.
#![cfg(all(feature = "cli", unix))]

mod dropped;
mod page;
#[expect(dead_code, reason = "the service's own tests use the rest")]
#[path = "../service/server.rs"]
mod server;
mod trace;
