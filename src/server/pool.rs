//! A fixed set of threads behind a bounded queue, from which a job can be withdrawn.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use metrics::{Gauge, gauge};
use tokio::sync::oneshot;

use super::failure::Failure;
use super::measures;
use crate::deadline::Deadline;

/// As much as a main thread has, so that the service plans whatever the command line does.
const STACK_BYTES: usize = 8 << 20;

/// Does the work, and returns what hands its result over.
type Job = Box<dyn FnOnce() -> Box<dyn FnOnce()> + Send>;

/// Its threads last as long as the process.
pub struct Pool(Arc<Shared>);

struct Shared {
    queue: Mutex<Queue>,
    has_work: Condvar,
    workers: usize,
    /// Jobs that may be running or waiting.
    capacity: usize,
    depth: Gauge,
    busy: Gauge,
}

#[derive(Default)]
struct Queue {
    /// By ticket number, and so in order of arrival.
    waiting: BTreeMap<u64, Job>,
    running: usize,
    issued: u64,
}

/// A claim on a job's result. Dropping it frees the job's place in the queue, or cancels its clock.
pub struct Ticket<T> {
    pool: Arc<Shared>,
    number: u64,
    clock: Deadline,
    result: oneshot::Receiver<Result<T, Failure>>,
}

impl Pool {
    pub fn new(name: &'static str, workers: usize, queue: usize) -> io::Result<Self> {
        gauge!(measures::WORKERS, "pool" => name).set(workers as f64);
        let shared = Arc::new(Shared {
            queue: Mutex::default(),
            has_work: Condvar::new(),
            workers,
            capacity: workers + queue,
            depth: gauge!(measures::QUEUE_DEPTH, "pool" => name),
            busy: gauge!(measures::BUSY_WORKERS, "pool" => name),
        });
        for _ in 0..workers {
            let shared = Arc::clone(&shared);
            thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(move || shared.work())?;
        }
        Ok(Self(shared))
    }

    pub fn workers(&self) -> usize {
        self.0.workers
    }

    /// Queues `work`, which is handed `clock`. Fails at once if the queue is full.
    pub fn submit<T: Send + 'static>(
        &self,
        clock: &Deadline,
        work: impl FnOnce(&Deadline) -> Result<T, Failure> + Send + 'static,
    ) -> Result<Ticket<T>, Failure> {
        let (sender, result) = oneshot::channel();
        let (own_clock, span) = (clock.clone(), tracing::Span::current());
        let job: Job = Box::new(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| span.in_scope(|| work(&own_clock))));
            Box::new(move || drop(sender.send(outcome.unwrap_or_else(|_| Err(Failure::internal())))))
        });
        let number = self.0.update(|queue| {
            (queue.waiting.len() + queue.running < self.0.capacity).then(|| {
                queue.issued += 1;
                queue.waiting.insert(queue.issued, job);
                queue.issued
            })
        });
        let number = number.ok_or_else(|| Failure::overloaded("every worker is busy and the queue is full"))?;
        self.0.has_work.notify_one();
        Ok(Ticket { pool: Arc::clone(&self.0), number, clock: clock.clone(), result })
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update<T>(&self, change: impl FnOnce(&mut Queue) -> T) -> T {
        let mut queue = self.lock();
        let result = change(&mut queue);
        // A job that an idle worker is about to take counts as running.
        let jobs = queue.waiting.len() + queue.running;
        self.busy.set(jobs.min(self.workers) as f64);
        self.depth.set(jobs.saturating_sub(self.workers) as f64);
        result
    }

    fn take(&self) -> Job {
        let mut queue = self.lock();
        loop {
            if let Some((_, job)) = queue.waiting.pop_first() {
                queue.running += 1;
                return job;
            }
            queue = self.has_work.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn work(&self) {
        loop {
            let hand_over = self.take()();
            // The place is free before the client hears, so that its next request finds room.
            self.update(|queue| queue.running -= 1);
            hand_over();
        }
    }
}

impl<T> Ticket<T> {
    /// May be abandoned and called again, but not once it has returned.
    pub async fn result(&mut self) -> Result<T, Failure> {
        (&mut self.result).await.unwrap_or_else(|_| Err(Failure::internal()))
    }

    /// Takes the job out of the queue, and tells whether it was still there.
    pub fn withdraw(&self) -> bool {
        self.pool.update(|queue| queue.waiting.remove(&self.number)).is_some()
    }
}

impl<T> Drop for Ticket<T> {
    fn drop(&mut self) {
        self.clock.cancel();
        self.withdraw();
    }
}

#[cfg(test)]
mod tests {
    use super::super::failure::{Code, ServiceCode};
    use super::*;

    #[tokio::test]
    async fn a_panic_costs_one_job_and_no_worker() {
        let pool = Pool::new("test", 1, 0).unwrap();
        let failure = pool.submit::<()>(&Deadline::start(), |_| panic!("a fault")).unwrap().result().await.unwrap_err();
        assert_eq!(failure.code, Code::Service(ServiceCode::InternalError));
        assert_eq!(pool.submit(&Deadline::start(), |_| Ok(7)).unwrap().result().await.unwrap(), 7);
    }
}
