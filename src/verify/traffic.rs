//! The check of every body against every track, at every instant.

use super::terms::{TOUCH, Terms};
use super::verdict::{Findings, Promise};
use crate::vehicle::{Configuration, Twist};
use crate::world::{Berth, Encounter, Lookout, Move};

/// None if nothing moves.
pub fn lookout<'a>(terms: &Terms<'a>) -> Option<Lookout<'a>> {
    let traffic = &*terms.world.traffic;
    let berth = Berth { room: terms.world.clearance - TOUCH, headway: traffic.headway };
    terms.epoch.filter(|_| !traffic.is_empty()).map(|epoch| Lookout::new(traffic, terms.rig, epoch, berth))
}

pub struct Watch<'a> {
    terms: &'a Terms<'a>,
    lookout: Lookout<'a>,
    /// The first state that may no longer be within the clearance.
    excusable: usize,
}

impl<'a> Watch<'a> {
    /// None if nothing moves.
    pub fn of(terms: &'a Terms<'a>, start: &Configuration, excusable: usize) -> Option<Self> {
        let lesser = terms.recover.then_some(Berth { room: -TOUCH, headway: 0.0 });
        Some(Self { terms, lookout: lookout(terms)?.excusing(start, lesser.as_slice()), excusable })
    }

    /// Checks the next stretch of time, which is at or after state `k`.
    pub fn check(
        &mut self,
        k: usize,
        times: [f64; 2],
        at: &dyn Fn(f64) -> (Configuration, Twist),
        findings: &mut Findings,
    ) {
        if k >= self.excusable {
            self.lookout.excuse_nothing();
        }
        if findings.has(Promise::Collision) {
            return;
        }
        let Some(Encounter { mover, body, t, .. }) = self.lookout.follow(&Move { times, at }) else { return };
        let body = if self.terms.robot.is_some() { "the vehicle".into() } else { self.terms.rig.body_name(body) };
        let how = if self.terms.world.clearance > 0.0 { "is within the clearance of" } else { "meets" };
        let when =
            if self.lookout.berth.headway > 0.0 { ", if that is early or late by up to the headway" } else { "" };
        let detail = format_args!("at {t:.2} s, {body} {how} the obstacle at /world/moving/{mover}{when}");
        findings.report(Promise::Collision, "collision", k, detail);
    }
}
