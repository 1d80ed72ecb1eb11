//! The HTTP service, as its clients and operators meet it.
#![cfg(all(feature = "cli", unix))]

mod access;
mod batch;
mod limits;
mod load;
mod routes;
mod server;
