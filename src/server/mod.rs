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
mod health_check;
mod logs;
mod measures;
mod openapi;
mod outline;
mod planning;
mod playground;
mod pool;
mod routes;
mod token;
mod upload;

use std::io;
use std::sync::Arc;

use tokio::sync::{Semaphore, watch};

use budget::Budget;
pub use config::Config;
use pool::Pool;

/// How far the service is from stopping.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Ready,
    /// Not ready, but planning for load balancers that have yet to notice.
    Leaving,
    /// Finishing the accepted requests, and refusing others.
    Draining,
}

/// What all requests share.
struct Service {
    config: Config,
    /// Each accepted request holds a receiver, so the last one to end closes the channel.
    phase: watch::Sender<Phase>,
    pool: Pool,
    /// The pairs of batches have threads of their own, so that no other request waits behind one.
    batch_pool: Pool,
    batch_places: Arc<Semaphore>,
    budget: Budget,
}

impl Service {
    fn new(config: Config) -> io::Result<Self> {
        let (workers, batches) = (config.workers(), usize::from(config.max_batches));
        Ok(Self {
            phase: watch::Sender::new(Phase::Ready),
            pool: Pool::new("requests", workers, config.queue())?,
            // Each batch offers `workers` pairs at a time, so this queue never refuses one.
            batch_pool: Pool::new("batches", workers, workers * batches)?,
            batch_places: Arc::new(Semaphore::new(batches)),
            budget: Budget::new(config.max_buffered()),
            config,
        })
    }
}

/// Serves until told to stop.
pub fn run(config: Config) -> io::Result<()> {
    if config.check_health {
        return health_check::run(config.listen);
    }
    if let Some(folder) = &config.write_api {
        return openapi::write_files(folder);
    }
    let token = token::Token::configured(&config)?;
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
