//! A cap on the bytes that all connections together hold in bodies and unsent answers.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::body::Bytes;

use super::failure::Failure;

/// A buffer up to this size is never refused, so that large requests cannot shut small ones out.
const SMALL: usize = 64 << 10;

#[derive(Clone)]
pub struct Budget {
    held: Arc<AtomicUsize>,
    limit: usize,
}

/// Bytes that count against the budget until they are dropped.
pub struct Buffer {
    bytes: Vec<u8>,
    budget: Budget,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self { held: Arc::default(), limit }
    }

    /// Counts bytes that exist already, and so may overdraw.
    pub fn hold(&self, bytes: Vec<u8>) -> Buffer {
        self.held.fetch_add(bytes.len(), Ordering::Relaxed);
        Buffer { bytes, budget: self.clone() }
    }

    /// Fails while answers that clients leave unread have overdrawn the budget twice over.
    pub fn check_solvent(&self) -> Result<(), Failure> {
        if self.held.load(Ordering::Relaxed) / 2 > self.limit { Err(spent()) } else { Ok(()) }
    }
}

fn spent() -> Failure {
    Failure::overloaded("the memory for bodies and answers is all in use")
}

impl Buffer {
    pub fn append(&mut self, more: &[u8]) -> Result<(), Failure> {
        self.bytes.extend_from_slice(more);
        let held = self.budget.held.fetch_add(more.len(), Ordering::Relaxed) + more.len();
        if held > self.budget.limit && self.bytes.len() > SMALL { Err(spent()) } else { Ok(()) }
    }

    pub fn into_bytes(self) -> Bytes {
        Bytes::from_owner(self)
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.budget.held.fetch_sub(self.bytes.len(), Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unsent_answer_keeps_large_bodies_out_until_it_is_dropped() {
        let budget = Budget::new(4 * SMALL);
        let append = |length| budget.hold(Vec::new()).append(&vec![0; length]);
        let answer = budget.hold(vec![0; 4 * SMALL]).into_bytes();
        assert!(append(SMALL + 1).is_err() && append(SMALL).is_ok() && budget.check_solvent().is_ok());
        let another = budget.hold(vec![0; 5 * SMALL]);
        assert!(budget.check_solvent().is_err());
        drop((answer, another));
        assert!(append(4 * SMALL).is_ok() && budget.check_solvent().is_ok());
    }
}
