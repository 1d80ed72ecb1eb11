//! The last gear and the pause so far, which outlast plans and jobs.

use crate::vehicle::Gear;

#[derive(Clone, Copy, Debug, Default)]
pub struct Gearbox {
    gear: Option<Gear>,
    /// Seconds at rest.
    pub rested: f64,
}

impl Gearbox {
    /// `driven` is the gear that the vehicle is meant to be in: one that rolls a little the other way has not changed it.
    pub fn note(&mut self, speed: f64, standstill: f64, driven: Option<Gear>, elapsed: f64) {
        if speed.abs() <= standstill {
            self.rested += elapsed;
        } else if Gear::of(speed) == driven || speed.abs() > 5.0 * standstill {
            *self = Self { gear: Gear::of(speed), rested: 0.0 };
        } else {
            self.rested = 0.0;
        }
    }

    pub fn allows(&self, gear: Gear, pause: f64) -> bool {
        self.gear.is_none_or(|last| last == gear) || self.rested >= pause
    }
}
