//! Running the library with the interpreter's lock released, until it is done, cancelled or interrupted.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use pyo3::prelude::*;

use crate::convert::raise;

/// Milliseconds between two looks at the signals. Each takes the lock, which a busy thread may hold for five.
const SIGNAL_PERIOD: u64 = 100;

/// Lets one thread stop the calls that others make with `cancel=` this. A cancelled token stays so.
#[pyclass(frozen, module = "kinoweld")]
pub struct CancellationToken(kinoweld::CancellationToken);

#[pymethods]
impl CancellationToken {
    #[new]
    fn new() -> Self {
        Self(kinoweld::CancellationToken::new())
    }

    /// Makes those calls raise `KinoweldError` with the code `cancelled`. It does not wait for that.
    fn cancel(&self) {
        self.0.cancel();
    }

    #[getter]
    fn cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// Python runs its signal handlers only when the main thread asks, so the work itself does that now and then.
pub fn run<T: Send>(
    py: Python,
    cancel: Option<&CancellationToken>,
    work: impl FnOnce() -> Result<T, kinoweld::Error> + Send,
) -> PyResult<T> {
    let raised = Arc::new(Mutex::new(None));
    let (began, looked, slot) = (Instant::now(), AtomicU64::new(0), Arc::clone(&raised));
    let interrupt = kinoweld::CancellationToken::when(move || {
        let now = began.elapsed().as_millis() as u64;
        if now < looked.load(Ordering::Relaxed) + SIGNAL_PERIOD {
            return false;
        }
        looked.store(now, Ordering::Relaxed);
        let Some(Err(error)) = Python::try_attach(|py| py.check_signals()) else { return false };
        slot.lock().map(|mut slot| slot.replace(error)).is_ok()
    });
    let result = py.detach(|| {
        interrupt.run(|| match cancel {
            Some(token) => token.0.run(work),
            None => work(),
        })
    });
    match raised.lock().ok().and_then(|mut slot| slot.take()) {
        Some(error) => Err(error),
        None => result.map_err(raise),
    }
}
