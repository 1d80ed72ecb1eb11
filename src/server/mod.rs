//! The HTTP service.
//!
//! Async threads only move bytes. Reading JSON, planning and writing JSON happen on a worker.

mod app;
mod batch;
mod budget;
mod config;
mod connections;
mod examples;
mod failure;
mod fleets;
mod grids;
mod health_check;
mod logs;
mod measures;
mod openapi;
mod outline;
mod planning;
mod playground;
mod pool;
mod routes;
mod service;
mod token;
mod upload;

use std::io;
use std::sync::Arc;

pub use config::Config;
use service::{Readiness, Service};

/// Serves until told to stop.
pub fn run(config: Config) -> io::Result<()> {
    if config.check_health {
        return health_check::run(config.listen);
    }
    if let Some(folder) = &config.write_api {
        return openapi::write_files(folder);
    }
    let token = token::Token::configured(config.token.as_ref(), config.token_file.as_deref())?;
    let _flush_on_exit = logs::install(&config);
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(config.workers().div_ceil(2))
        .thread_name("http")
        .enable_all()
        .build()?;
    runtime.block_on(async {
        let metrics = measures::install()?;
        let service = Arc::new(Service::new(config)?);
        connections::serve(&service, app::router(&service, token, metrics)).await
    })
}
