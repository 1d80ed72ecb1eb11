//! The state of a running service.

use std::io;
use std::sync::Arc;

use tokio::sync::{Semaphore, watch};

use super::budget::Budget;
use super::config::Config;
use super::grids::Grids;
use super::pool::Pool;

/// How far the service is from stopping.
#[derive(Clone, Copy, PartialEq)]
pub enum Readiness {
    Ready,
    /// Not ready, but planning for load balancers that have yet to notice.
    Leaving,
    /// Finishing the accepted requests, and refusing others.
    Draining,
}

/// What all requests share.
pub struct Service {
    pub config: Config,
    /// Each accepted request holds a receiver, so the last one to end closes the channel.
    pub readiness: watch::Sender<Readiness>,
    pub pool: Pool,
    /// The pairs of batches have threads of their own, so that no other request waits behind one.
    pub batch_pool: Pool,
    pub batch_places: Arc<Semaphore>,
    /// So have fleets. Each spreads over the cores that are idle, so these are few.
    pub fleet_pool: Pool,
    pub budget: Budget,
    pub grids: Arc<Grids>,
}

impl Service {
    pub fn new(config: Config) -> io::Result<Self> {
        let (workers, batches) = (config.workers(), usize::from(config.max_batches));
        Ok(Self {
            readiness: watch::Sender::new(Readiness::Ready),
            pool: Pool::new("requests", workers, config.queue())?,
            // Each batch offers `workers` pairs at a time, so this queue never refuses one.
            batch_pool: Pool::new("batches", workers, workers * batches)?,
            batch_places: Arc::new(Semaphore::new(batches)),
            fleet_pool: Pool::new("fleets", workers.div_ceil(4), usize::from(config.fleet_queue))?,
            budget: Budget::new(config.max_buffered()),
            grids: Arc::new(Grids::new(config.grid_cache())),
            config,
        })
    }
}
