//! Rough guesses at a way from one state to another.

use arrayvec::ArrayVec;

use super::ease::{Legs, as_eased};
use super::estimate::Estimator;
use super::words::{Leg, follow, words};
use crate::geometry::Frame;
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Gear, Limits, Posture, Rig};

/// A state to set out from, seen from the fixed end of the path that leads to it.
///
/// For the goal's side that view runs backwards in time: its gear is the opposite of the plan's.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub posture: Posture,
    /// The gear that it is reached in; none at a standstill.
    pub gear: Option<Gear>,
    /// The speed that is left here after braking all the way from the fixed end.
    pub least_speed: f64,
}

impl Port {
    pub fn at_rest(posture: Posture) -> Self {
        Self { posture, gear: None, least_speed: 0.0 }
    }

    pub fn moving(posture: Posture, speed: f64) -> Self {
        Self { posture, gear: Gear::of(speed), least_speed: speed.abs() }
    }

    /// Whether the vehicle can brake enough for a path that leaves this port, `backwards` in time or not.
    pub fn can_enter(&self, rig: &Rig, path: &Path, backwards: bool) -> bool {
        let Limits { speed, reverse_speed, .. } = rig.limits;
        let limits =
            if backwards { Limits { speed: reverse_speed, reverse_speed: speed, ..rig.limits } } else { rig.limits };
        Profile::can_enter(&limits, path, self.gear.map_or(0.0, Gear::sign) * self.least_speed)
    }

    /// The least speed after braking for `distance` more.
    pub fn least_speed_after(&self, rig: &Rig, distance: f64) -> f64 {
        (self.least_speed.powi(2) - 2.0 * rig.limits.accel * distance).max(0.0).sqrt()
    }
}

/// How sharply to drive.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub curvature: f64,
    /// The length of a steering ramp.
    pub window: f64,
    /// How far trailers are towed steadily before a port, for their angles to settle on its own.
    pub settle: f64,
}

impl Style {
    /// This style, made gentle enough to be driven at `speed`.
    pub fn at_speed(self, rig: &Rig, speed: f64) -> Self {
        if speed == 0.0 {
            return self;
        }
        let limits = &rig.limits;
        // Beyond this, a swerve from lock to lock would turn the car too far for the aim to hold.
        let steer = (0.2 * limits.steer_rate * rig.wheelbase / speed).sqrt().min(limits.steer);
        let curvature = self.curvature.min(rig.curvature(steer)).min(0.85 * limits.lateral_accel / (speed * speed));
        Self { curvature, window: self.window.max(2.3 * curvature * rig.wheelbase * speed / limits.steer_rate), ..self }
    }
}

/// A word, with the leads that connect it to its ports.
#[derive(Clone, Debug)]
pub struct Aim {
    pub legs: Legs,
    pub cost: f64,
}

/// One way of leaving a port.
struct Exit {
    legs: ArrayVec<Leg, 2>,
    frame: Frame,
    /// The gear that the word must go on in, if any.
    gear: Option<Gear>,
}

pub struct Aimer<'a> {
    pub rig: &'a Rig,
    pub estimator: Estimator,
    pub style: Style,
    /// Whether the plan drives these legs backwards in time.
    pub backwards: bool,
    /// The only gear that the legs may be in, if any.
    pub only: Option<Gear>,
}

impl Aimer<'_> {
    /// The `N` cheapest aims, cheapest first. `to` is seen from its own side.
    pub fn best<const N: usize>(&self, from: &Port, to: &Port) -> ArrayVec<Aim, N> {
        let mut best = ArrayVec::<Aim, N>::new();
        let (exits, entries) = (self.exits(from, self.only), self.exits(to, self.only.map(Gear::opposite)));
        for (exit, entry) in exits.iter().flat_map(|exit| entries.iter().map(move |entry| (exit, entry))) {
            let mut consider = |word: [Leg; 3]| {
                let bound = if best.is_full() { best[N - 1].cost } else { f64::INFINITY };
                if let Some(aim) = self
                    .complete((from, exit), word, (to, entry))
                    .filter(|aim| aim.cost < bound && best.iter().all(|known| (known.cost - aim.cost).abs() > 1e-9))
                {
                    best.truncate(N - 1);
                    best.insert(best.partition_point(|known| known.cost < aim.cost), aim);
                }
            };
            words(exit.frame, entry.frame, self.style.curvature, self.only, &mut consider);
            // The shorter way round each arc may need cusps that the longer way does without.
            let through = exit.gear.or(entry.gear.map(Gear::opposite)).unwrap_or(if self.backwards {
                Gear::Reverse
            } else {
                Gear::Forward
            });
            if self.only.is_none() && entry.gear.is_none_or(|gear| gear != through) {
                words(exit.frame, entry.frame, self.style.curvature, Some(through), &mut consider);
            }
        }
        best
    }

    /// A port is left either without stopping, holding its steering for half a ramp, or from a stop.
    fn exits(&self, port: &Port, only: Option<Gear>) -> ArrayVec<Exit, 3> {
        let (mut exits, posture) = (ArrayVec::new(), &port.posture);
        for gear in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)) {
            let mut legs = ArrayVec::<Leg, 2>::new();
            if port.gear == Some(gear) {
                legs.push(Leg { length: gear.sign() * self.style.window / 2.0, curvature: posture.curvature });
            } else if port.least_speed > 0.0 {
                continue;
            }
            if gear == Gear::Reverse && self.style.settle > 0.0 {
                legs.push(Leg { length: -self.style.settle, curvature: self.settling_curvature(posture) });
            }
            if !legs.is_empty() {
                exits.push(Exit { frame: legs.iter().copied().fold(posture.frame, follow), legs, gear: Some(gear) });
            }
        }
        if port.least_speed == 0.0 {
            exits.push(Exit {
                legs: ArrayVec::new(),
                frame: posture.frame,
                gear: (self.style.settle > 0.0).then_some(Gear::Forward),
            });
        }
        exits
    }

    /// About the curvature that would hold a posture's hitch angles.
    fn settling_curvature(&self, posture: &Posture) -> f64 {
        let reach: f64 = self.rig.trailers.iter().map(|trailer| trailer.length + trailer.hitch_offset).sum();
        (posture.hitches.iter().map(|angle| angle.sin()).sum::<f64>() / reach.max(1e-9))
            .clamp(-self.style.curvature, self.style.curvature)
    }

    fn complete(&self, (from, exit): (&Port, &Exit), word: [Leg; 3], (to, entry): (&Port, &Exit)) -> Option<Aim> {
        let mut moves = word.iter().filter(|leg| leg.length != 0.0);
        let (first, last) = (moves.clone().next(), moves.next_back());
        let fits = |leg: Option<&Leg>, gear: Option<Gear>| {
            leg.zip(gear).is_none_or(|(leg, gear)| leg.length * gear.sign() > 0.0)
        };
        if !fits(first, exit.gear) || !fits(last, entry.gear.map(Gear::opposite)) {
            return None;
        }
        let middle = word.into_iter().filter(|leg| leg.length != 0.0);
        let legs: Legs =
            exit.legs.iter().copied().chain(middle).chain(entry.legs.iter().rev().map(|leg| leg.reversed())).collect();
        // What lies beyond each port stands in as one leg, so that a cusp there is counted.
        let beyond = |port: &Port| Leg {
            length: port.gear.map_or(0.0, Gear::sign) / self.style.curvature,
            curvature: port.posture.curvature,
        };
        let all = [beyond(from)].into_iter().chain(as_eased(&legs, self.style.window)).chain([beyond(to).reversed()]);
        // A stop to steer is no worse than a ramp once optimised, but it is until then.
        let stops = |port: &Port, exit: &Exit, leg: Option<&Leg>, sign: f64| {
            exit.legs.is_empty() && port.gear.is_some() && port.gear == leg.and_then(|leg| Gear::of(sign * leg.length))
        };
        let stopping = f64::from(u8::from(stops(from, exit, first, 1.0)) + u8::from(stops(to, entry, last, -1.0)));
        Some(Aim { cost: self.estimator.legs(all, self.backwards) * (1.0 + 0.1 * stopping), legs })
    }
}
