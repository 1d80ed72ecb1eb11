//! Areas with rules of their own, and finding those near a place.

use super::index::{Bounded, Index};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, Vec2, polygon};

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
    pub fn toll(self, top: f64) -> f64 {
        self.cost / top.min(self.speed) - 1.0 / top
    }
}

#[derive(Clone, Debug)]
pub struct Zone {
    pub ring: Vec<Vec2>,
    pub ground: Ground,
    bounds: Aabb,
}

impl Zone {
    pub fn new(ring: Vec<Vec2>, ground: Ground) -> Self {
        Self { bounds: Aabb::around(ring.iter().copied()), ring, ground }
    }

    pub(super) fn contains(&self, point: Vec2) -> bool {
        self.bounds.overlaps(&Aabb { min: point, max: point }) && polygon::contains(&self.ring, point)
    }

    /// The rules at a point, given those that hold there without this zone.
    pub(super) fn over(&self, ground: Ground, point: Vec2) -> Ground {
        if !self.contains(point) {
            return ground;
        }
        Ground { speed: ground.speed.min(self.ground.speed), cost: ground.cost.max(self.ground.cost) }
    }

    /// Whether a point is inside by more than `depth`.
    pub fn engulfs(&self, point: Vec2, depth: f64) -> bool {
        self.contains(point) && polygon::distance_to_border(&self.ring, point) > depth
    }
}

/// A zone's place in the list.
#[derive(Debug)]
struct Entry {
    number: usize,
    bounds: Aabb,
}

impl Bounded for Entry {
    fn bounds(&self) -> Aabb {
        self.bounds
    }
}

#[derive(Debug, Default)]
pub struct Zones {
    list: Vec<Zone>,
    index: Index<Entry>,
    /// Whether any has a speed limit.
    pub limit_speed: bool,
}

impl Zones {
    pub fn new(list: Vec<Zone>, deadline: &Deadline) -> Result<Self> {
        let entries = list.iter().enumerate().map(|(number, zone)| Entry { number, bounds: zone.bounds }).collect();
        let limit_speed = list.iter().any(|zone| zone.ground.speed.is_finite());
        Ok(Self { index: Index::new(entries, deadline)?, list, limit_speed })
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// In the order in which they were given.
    #[cfg(feature = "files")]
    pub fn iter(&self) -> impl Iterator<Item = &Zone> {
        self.list.iter()
    }

    /// Visits each zone whose bounds overlap `region`, with its place in the list.
    pub fn near<'a>(&'a self, region: &Aabb, mut visit: impl FnMut(usize, &'a Zone)) {
        self.index.visit(region, &mut |entry| visit(entry.number, &self.list[entry.number]));
    }

    /// The same for the zones that allow less than `speed`, and that a point is inside by more than `depth`.
    pub fn exceeded(&self, point: Vec2, speed: f64, depth: f64, mut visit: impl FnMut(usize, &Zone)) {
        self.near(&Aabb::around([point]), |number, zone| {
            if speed > zone.ground.speed && zone.engulfs(point, depth) {
                visit(number, zone);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_index_finds_what_looking_at_every_zone_finds() {
        let mut rng = SmallRng::seed_from_u64(7);
        let mut draw = |size: f64| Vec2::from_fn(|_, _| rng.random_range(-size..size));
        let triangle = |number: i32| {
            let centre = draw(50.0);
            Zone::new(
                (0..3).map(|_| centre + draw(12.0)).collect(),
                Ground { speed: f64::from(1 + number % 3), cost: 1.0 },
            )
        };
        let zones = Zones::new((0..300).map(triangle).collect(), &Deadline::start()).unwrap();
        let mut hits = 0;
        for point in (0..500).map(|_| draw(60.0)) {
            let mut found = Vec::new();
            zones.exceeded(point, 2.5, 0.01, |number, _| found.push(number));
            found.sort_unstable();
            let is_exceeded = |number: &usize| number % 3 < 2 && zones.list[*number].engulfs(point, 0.01);
            assert_eq!(found, Vec::from_iter((0..300).filter(is_exceeded)));
            hits += found.len();
        }
        assert!(hits > 100, "{hits}");
    }
}
