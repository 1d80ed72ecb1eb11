//! All zones of a world, indexed by the kind of their rules.

use super::edge::{Borders, Edge};
use super::index::{Bounded, Index};
use super::zone::{Access, Ground, Zone};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, polygon};
use crate::vehicle::{Configuration, Rig};

/// What a second over a keep-out zone counts for, which makes the way out short but not contorted. Tuned.
const LEAVING: Ground = Ground { cost: 6.0, ..Ground::PLAIN };

/// A zone may be of several kinds.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Slow or costly, and of those the ones that are so for the whole rig.
    Ground,
    WholeRig,
    OneWay,
    KeepOut,
    Left,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Ground, Self::WholeRig, Self::OneWay, Self::KeepOut, Self::Left];

    fn includes(self, zone: &Zone) -> bool {
        match self {
            Self::Ground => zone.ground != Ground::PLAIN && zone.access != Access::KeepOut,
            Self::WholeRig => zone.whole_rig && Self::Ground.includes(zone),
            Self::OneWay => zone.direction.is_some(),
            Self::KeepOut => zone.access == Access::KeepOut,
            Self::Left => zone.access == Access::Leave,
        }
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
    indices: [Index<Entry>; Kind::ALL.len()],
    /// The sides of those that are kept out of, of those that are left, and of the others for the whole rig.
    sides: [Index<Edge>; 3],
    /// Whether any has a speed limit.
    pub limit_speed: bool,
}

impl Zones {
    pub fn new(list: Vec<Zone>, deadline: &Deadline) -> Result<Self> {
        let limit_speed = list.iter().any(|zone| Kind::Ground.includes(zone) && zone.ground.speed.is_finite());
        let mut zones = Self { limit_speed, ..Self::default() };
        for (index, kind) in zones.indices.iter_mut().zip(Kind::ALL) {
            let own = list.iter().enumerate().filter(|(_, zone)| kind.includes(zone));
            *index = Index::new(own.map(|(number, zone)| Entry { number, bounds: zone.bounds }).collect(), deadline)?;
        }
        for (index, access) in zones.sides.iter_mut().zip([Access::KeepOut, Access::Leave, Access::Open]) {
            let own = list
                .iter()
                .filter(|zone| zone.access == access && (access != Access::Open || Kind::WholeRig.includes(zone)));
            let sides = own.flat_map(|zone| polygon::sides(&zone.ring));
            *index = Index::new(sides.map(|side| Edge::new(side, 0.0)).collect(), deadline)?;
        }
        Ok(Self { list, ..zones })
    }

    /// The same zones after a change to each.
    pub fn changed(&self, change: impl Fn(&mut Zone)) -> Self {
        let mut list = self.list.clone();
        list.iter_mut().for_each(change);
        Self::new(list, &Deadline::never()).expect("only a deadline stops indexing")
    }

    /// The same zones for a rig that recovers from being over some that it is to keep out of; none if it is over none.
    pub fn leaving(&self, rig: &Rig, start: &Configuration, depth: f64) -> Option<Self> {
        self.under(Kind::KeepOut, rig, start, depth)?;
        Some(self.changed(|zone| {
            if zone.access == Access::KeepOut && zone.body_over(rig, start, depth).is_some() {
                (zone.access, zone.ground) = (Access::Leave, zone.ground.strictest(LEAVING));
            }
        }))
    }

    pub fn has(&self, kind: Kind) -> bool {
        !self.indices[kind as usize].items().is_empty()
    }

    /// In the order in which they were given.
    #[cfg(feature = "files")]
    pub fn iter(&self) -> impl Iterator<Item = &Zone> {
        self.list.iter()
    }

    pub(super) fn sides(&self, borders: Borders) -> Option<&Index<Edge>> {
        match borders {
            Borders::Solid => None,
            Borders::Forbidden => Some(&self.sides[0]),
            Borders::Left => Some(&self.sides[1]),
            Borders::Skirted => Some(&self.sides[2]),
        }
    }

    /// Visits each zone of a kind whose bounds overlap `region`, with its place in the list.
    pub fn near<'a>(&'a self, kind: Kind, region: &Aabb, mut visit: impl FnMut(usize, &'a Zone)) {
        self.indices[kind as usize].visit(region, &mut |entry| visit(entry.number, &self.list[entry.number]));
    }

    pub fn any_near(&self, kind: Kind, region: &Aabb) -> bool {
        let mut found = false;
        self.near(kind, region, |_, _| found = true);
        found
    }

    /// The same for those near any body of a rig.
    pub fn near_rig<'a>(&'a self, kind: Kind, rig: &Rig, config: &Configuration, visit: impl FnMut(usize, &'a Zone)) {
        if self.has(kind) {
            self.near(kind, &Aabb::around([config.frame.position]).grown(rig.reach() + 0.1 * rig.width()), visit);
        }
    }

    /// The first zone of a kind that a body is over by more than `depth`, and that body.
    pub fn under(&self, kind: Kind, rig: &Rig, config: &Configuration, depth: f64) -> Option<(usize, usize)> {
        let mut found: Option<(usize, usize)> = None;
        self.near_rig(kind, rig, config, |number, zone| {
            if found.is_none_or(|(first, _)| number < first) {
                found = zone.body_over(rig, config, depth).map(|body| (number, body)).or(found);
            }
        });
        found
    }

    /// Visits the zones that allow less than `speed`, and that hold for a rig by more than `depth`.
    pub fn exceeded(
        &self,
        rig: &Rig,
        config: &Configuration,
        speed: f64,
        depth: f64,
        mut visit: impl FnMut(usize, &Zone),
    ) {
        let mut check = |number: usize, zone: &Zone, whole_rig: bool| {
            if zone.whole_rig == whole_rig && speed > zone.ground.speed && zone.holds_for(rig, config, depth) {
                visit(number, zone);
            }
        };
        self.near(Kind::Ground, &Aabb::around([config.frame.position]), |number, zone| check(number, zone, false));
        self.near_rig(Kind::WholeRig, rig, config, |number, zone| check(number, zone, true));
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::geometry::Vec2;

    #[test]
    fn the_index_finds_what_looking_at_every_zone_finds() {
        let mut rng = SmallRng::seed_from_u64(7);
        let mut draw = |size: f64| Vec2::from_fn(|_, _| rng.random_range(-size..size));
        let triangle = |number: i32| {
            let centre = draw(50.0);
            let ground = Ground { cost: f64::from(1 + number % 3), ..Ground::PLAIN };
            Zone::new((0..3).map(|_| centre + draw(12.0)).collect(), ground)
        };
        let zones = Zones::new((0..300).map(triangle).collect(), &Deadline::start()).unwrap();
        let mut hits = 0;
        for point in (0..500).map(|_| draw(60.0)) {
            let holds = |number: &usize| zones.list[*number].engulfs(point, 0.01);
            let mut found = Vec::new();
            zones.near(Kind::Ground, &Aabb::around([point]), |number, _| found.extend(Some(number).filter(holds)));
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter((0..300).filter(|number| number % 3 > 0 && holds(number))));
            hits += found.len();
        }
        assert!(hits > 100, "{hits}");
    }
}
