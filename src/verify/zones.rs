//! The speed limits of zones, and what `options.recover` excuses of them.

use rustc_hash::FxHashMap;

use super::recovery::excusable;
use super::terms::{EXACT, TOUCH, Terms};
use super::verdict::{Findings, Promise};
use crate::geometry::Vec2;
use crate::problem::HARD_BRAKING;
use crate::trajectory::{Rows, Timed};
use crate::vehicle::field::{SIDE_SPEED, SPEED};

pub struct ZoneSpeeds<'a> {
    terms: &'a Terms<'a>,
    /// How far inside a zone a point must be to count.
    depth: f64,
    at_start: f64,
    /// The commands from the start on that brake hard. No zone's speed holds during them.
    braking: usize,
    /// Where there are none: for each zone that the start is too fast in, the first sample that is not excused.
    kept_from: FxHashMap<usize, usize>,
}

/// In working coordinates, and as a magnitude.
fn position_and_speed(terms: &Terms, Timed { state, .. }: &Timed) -> (Vec2, f64) {
    (state.xy() - terms.datum.origin, state[SPEED].hypot(state[SIDE_SPEED]))
}

impl<'a> ZoneSpeeds<'a> {
    /// None in a world without speed limits.
    pub fn of(terms: &'a Terms<'a>, rows: &Rows) -> Option<Self> {
        if !terms.world.zones.limit_speed {
            return None;
        }
        let (near, depth) = (&rows.states[..excusable(terms, rows)], TOUCH + terms.rounding());
        let brakes_hard = |k: &usize| {
            let (speed, accel) = (near[*k].state[SPEED], rows.commands[*k].command[SPEED]);
            speed != 0.0 && -speed.signum() * accel >= HARD_BRAKING * terms.bounds.braking()
        };
        let braking = (0..near.len().saturating_sub(1)).take_while(brakes_hard).count();
        let ((start, at_start), mut kept_from) = (position_and_speed(terms, &rows.states[0]), FxHashMap::default());
        if braking == 0 {
            terms.world.zones.exceeded(start, at_start, depth, |number, zone| {
                let breaks =
                    |&(position, speed): &(Vec2, f64)| speed > zone.ground.speed && zone.engulfs(position, depth);
                kept_from
                    .insert(number, near.iter().map(|at| position_and_speed(terms, at)).take_while(breaks).count());
            });
        }
        Some(Self { terms, depth, at_start, braking, kept_from })
    }

    pub fn check_samples(&self, rows: &Rows, findings: &mut Findings) {
        let first = if self.braking > 0 { self.braking + 1 } else { 0 };
        for (k, at) in rows.states.iter().enumerate().skip(first) {
            let (position, speed) = position_and_speed(self.terms, at);
            self.check(k, position, speed, findings);
        }
    }

    /// For a position in working coordinates, at or after sample `k`.
    pub fn check(&self, k: usize, position: Vec2, speed: f64, findings: &mut Findings) {
        if k < self.braking {
            return;
        }
        self.terms.world.zones.exceeded(position, speed, self.depth, |number, zone| {
            let is_excused = self.kept_from.get(&number).is_some_and(|&kept| k < kept);
            let most = if is_excused { self.at_start } else { zone.ground.speed };
            findings.at_most(Promise::Limits, "the speed in a zone", k, speed, most + EXACT);
        });
    }
}
