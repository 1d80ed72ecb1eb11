//! An area with rules of its own, and what is in it.

use super::edge::{Edge, gap};
use crate::geometry::{Aabb, Vec2, cross, polygon};
use crate::vehicle::{Configuration, Rig};

/// The rules at one point. Where several apply, the strictest holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ground {
    /// The speed limit; infinite for none.
    pub speed: f64,
    /// What a second counts for.
    pub cost: f64,
}

impl Ground {
    pub const PLAIN: Self = Self { speed: f64::INFINITY, cost: 1.0 };

    /// The seconds that a metre costs here beyond what it does on plain ground, at a `top` speed.
    pub fn cost_per_metre(self, top: f64) -> f64 {
        self.cost / top.min(self.speed) - 1.0 / top
    }

    pub(super) fn strictest(self, other: Self) -> Self {
        Self { speed: self.speed.min(other.speed), cost: self.cost.max(other.cost) }
    }
}

/// Whether bodies may be over a zone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Open,
    KeepOut,
    /// A keep-out zone that a recovering start is over. It may be left, but not entered again.
    Leave,
}

#[derive(Clone, Debug)]
pub struct Zone {
    pub ring: Vec<Vec2>,
    pub ground: Ground,
    /// Whether its ground counts under any body, and not only under the rear axle.
    pub whole_rig: bool,
    /// The unit vector that the rear axle must not move against.
    pub direction: Option<Vec2>,
    pub access: Access,
    pub(super) bounds: Aabb,
}

/// The share of the way along `line` at which it crosses `side`, if it does.
pub(super) fn crossing([from, to]: [Vec2; 2], [a, b]: [Vec2; 2]) -> Option<f64> {
    let area = cross(to - from, b - a);
    let [share, across] = [b - a, to - from].map(|along| cross(a - from, along) / area);
    ((0.0..=1.0).contains(&share) && (0.0..=1.0).contains(&across)).then_some(share)
}

impl Zone {
    pub fn new(ring: Vec<Vec2>, ground: Ground) -> Self {
        let bounds = Aabb::around(ring.iter().copied());
        Self { ring, ground, whole_rig: false, direction: None, access: Access::Open, bounds }
    }

    pub(super) fn contains(&self, point: Vec2) -> bool {
        self.bounds.overlaps(&Aabb { min: point, max: point }) && polygon::contains(&self.ring, point)
    }

    /// The rules at a point, given those that hold there without this zone.
    pub(super) fn over(&self, ground: Ground, point: Vec2) -> Ground {
        if self.contains(point) { ground.strictest(self.ground) } else { ground }
    }

    /// Whether a point is inside by more than `depth`.
    pub fn engulfs(&self, point: Vec2, depth: f64) -> bool {
        self.contains(point) && polygon::distance_to_border(&self.ring, point) > depth
    }

    /// The first body that is over it by more than `depth`. A negative depth asks for one that is so near.
    pub fn body_over(&self, rig: &Rig, config: &Configuration, depth: f64) -> Option<usize> {
        rig.bodies.iter().zip(rig.place(config)).position(|(body, placement)| {
            let (frame, region) = (placement.frame, placement.frame.bounds_of(&body.bounds).grown((-depth).max(0.0)));
            let cuts =
                |side| Aabb::around(side).overlaps(&region) && gap(body, frame, &Edge::new(side, 0.0), -depth) < -depth;
            region.overlaps(&self.bounds)
                && (polygon::sides(&self.ring).any(cuts) || self.engulfs(frame.to_world(body.parts[0].centre), depth))
        })
    }

    /// Whether its ground counts for a rig, by more than `depth`.
    pub fn holds_for(&self, rig: &Rig, config: &Configuration, depth: f64) -> bool {
        if self.whole_rig {
            self.body_over(rig, config, depth).is_some()
        } else {
            self.engulfs(config.frame.position, depth)
        }
    }

    /// The share of a line that runs inside it by more than `depth`.
    pub(super) fn share_of(&self, line: [Vec2; 2], depth: f64) -> f64 {
        let mut cuts: Vec<f64> = polygon::sides(&self.ring).filter_map(|side| crossing(line, side)).collect();
        cuts.sort_by(f64::total_cmp);
        let parts = [0.0].iter().chain(&cuts).zip(cuts.iter().chain(&[1.0]));
        let inside = parts.filter(|&(from, to)| self.engulfs(line[0].lerp(&line[1], (from + to) / 2.0), depth));
        inside.map(|(from, to)| to - from).sum()
    }
}
