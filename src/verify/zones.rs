//! The rules of zones, and what `options.recover` excuses of them.

use rustc_hash::FxHashMap;

use super::recovery::excusable;
use super::robots::Commanded;
use super::table::Table;
use super::terms::{EXACT, TOUCH, Terms};
use super::verdict::{Findings, Promise};
use crate::geometry::{Aabb, Vec2};
use crate::problem::HARD_BRAKING;

use crate::vehicle::field::{SIDE_SPEED, SPEED};
use crate::vehicle::{Configuration, Fields, Inputs};
use crate::world::Kind;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Breach {
    Speed,
    Direction,
    KeepOut,
}

/// A state as zones see it, in working coordinates.
pub struct Passage {
    pub config: Configuration,
    /// As a magnitude, and along the ground.
    pub speed: f64,
    pub velocity: Vec2,
}

impl Passage {
    /// That of a vehicle that moves along its heading.
    pub fn rolling(config: Configuration, speed: f64) -> Self {
        Self { config, speed: speed.abs(), velocity: speed * config.frame.direction }
    }

    fn of(terms: &Terms, state: &Fields) -> Self {
        let config = Configuration::of(terms.rig, &(state - terms.datum.offset()));
        let Some(robot) = terms.robot else { return Self::rolling(config, state[SPEED]) };
        let rates = Commanded { robot, wheelbase: terms.rig.wheelbase, command: Inputs::zeros() }.rates(state);
        Self { config, speed: state[SPEED].hypot(state[SIDE_SPEED]), velocity: rates.xy() }
    }
}

pub struct ZoneRules<'a> {
    terms: &'a Terms<'a>,
    /// The commands from the start on that brake hard. No zone's speed holds during them.
    braking: usize,
    /// For each rule that the start breaks: the first sample that is not excused, and the start's value.
    excused: FxHashMap<(usize, Breach), (usize, f64)>,
}

impl<'a> ZoneRules<'a> {
    /// None in a world whose zones only cost.
    pub fn of(terms: &'a Terms<'a>, table: Table) -> Option<Self> {
        let zones = &terms.world.zones;
        if !zones.limit_speed && [Kind::OneWay, Kind::KeepOut, Kind::Left].into_iter().all(|kind| !zones.has(kind)) {
            return None;
        }
        let near = excusable(terms, table);
        let brakes_hard = |k: &usize| {
            let (speed, accel) = (table.at(*k, SPEED), table.input(*k, SPEED));
            speed != 0.0 && -speed.signum() * accel >= HARD_BRAKING * terms.bounds.braking()
        };
        let braking = (0..near.saturating_sub(1)).take_while(brakes_hard).count();
        let mut excused = FxHashMap::default();
        for k in 0..near {
            breaches(terms, &Passage::of(terms, &table.state(k)), |rule, value, _| match excused.get_mut(&rule) {
                Some((until, _)) if *until == k => *until += 1,
                None if k == 0 && (braking == 0 || rule.1 != Breach::Speed) => drop(excused.insert(rule, (1, value))),
                _ => {}
            });
        }
        Some(Self { terms, braking, excused })
    }

    pub fn check_samples(&self, table: Table, findings: &mut Findings) {
        for k in 0..table.states() {
            self.check_braking(
                k,
                &Passage::of(self.terms, &table.state(k)),
                self.braking > 0 && k <= self.braking,
                findings,
            );
        }
    }

    /// For a state after sample `k`.
    pub fn check(&self, k: usize, passage: &Passage, findings: &mut Findings) {
        self.check_braking(k, passage, k < self.braking, findings);
    }

    fn check_braking(&self, k: usize, passage: &Passage, is_braking: bool, findings: &mut Findings) {
        breaches(self.terms, passage, |rule @ (zone, breach), value, limit| {
            let at_start = self.excused.get(&rule).filter(|(until, _)| k < *until).map(|(_, value)| *value);
            let most = at_start.unwrap_or(limit) + EXACT;
            match breach {
                Breach::Speed if !is_braking => {
                    findings.at_most(Promise::Limits, "the speed in a zone", k, value, most)
                }
                Breach::Direction if value > most => {
                    let detail = format_args!(
                        "the vehicle moves at {value:.3e} m/s against the one-way zone at /world/zones/{zone}"
                    );
                    findings.report(Promise::Route, "direction", k, detail);
                }
                Breach::KeepOut if at_start.is_none() => {
                    let detail = format_args!("a body is in the keep-out zone at /world/zones/{zone}");
                    findings.report(Promise::Collision, "keep-out", k, detail);
                }
                _ => {}
            }
        });
    }
}

/// Visits each rule that a state breaks, with its value and its limit.
fn breaches(
    terms: &Terms,
    Passage { config, speed, velocity }: &Passage,
    mut visit: impl FnMut((usize, Breach), f64, f64),
) {
    let (zones, rig, depth) = (&terms.world.zones, terms.rig, TOUCH + terms.rounding());
    zones
        .exceeded(rig, config, *speed, depth, |number, zone| visit((number, Breach::Speed), *speed, zone.ground.speed));
    zones.lanes_near(&Aabb::around([config.frame.position]), |number, zone, way| {
        if -velocity.dot(&way) > EXACT && zone.engulfs(config.frame.position, depth) {
            visit((number, Breach::Direction), -velocity.dot(&way), 0.0);
        }
    });
    for kind in [Kind::KeepOut, Kind::Left] {
        zones.near_rig(kind, rig, config, |number, zone| {
            zone.body_over(rig, config, depth).into_iter().for_each(|_| visit((number, Breach::KeepOut), 0.0, 0.0));
        });
    }
}
