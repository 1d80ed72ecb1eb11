//! The HTTP service, as its clients and operators meet it.

mod access;
mod batch;
mod fleets;
mod grids;
mod limits;
mod load;
mod routes;
pub mod server;
mod simulate;
