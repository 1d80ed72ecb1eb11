//! A steady time, from a caller's clock that may jump.

use crate::track::{LONGEST_PERIOD, USUAL_PERIOD};

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Seconds since the first step, with each jump counted as one period.
    pub now: f64,
    pub elapsed: f64,
    /// For how long the next command will probably be held.
    pub period: f64,
    last: Option<f64>,
}

impl Clock {
    pub fn new() -> Self {
        Self { now: 0.0, elapsed: 0.0, period: USUAL_PERIOD, last: None }
    }

    /// The caller's own time.
    pub fn stated(&self) -> f64 {
        self.last.filter(|last| last.is_finite()).unwrap_or(0.0)
    }

    /// Returns whether the caller's clock has jumped.
    pub fn tick(&mut self, t: f64) -> bool {
        let elapsed = self.last.replace(t).map_or(0.0 * t, |last| t - last);
        let is_steady = (0.0..=LONGEST_PERIOD + 1e-6).contains(&elapsed);
        self.elapsed = if is_steady { elapsed } else { self.period };
        if self.elapsed > 0.0 {
            self.period = self.elapsed;
        }
        self.now += self.elapsed;
        !is_steady
    }
}
