//! Ground that is slow or costly to drive on: zones, and the cells of a cost map.

use arrayvec::ArrayVec;

use super::World;
use super::zone::{Ground, crossing};
use super::zones::Kind;
use crate::geometry::{Aabb, Vec2, closest_share, lerp, polygon};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Rig};

/// How closely a crossing of a zone's border is found, in metres. That is within what counts as touching it.
const CROSSING: f64 = 4e-5;
/// The most points at which the ground along one line is looked at.
const MOST_LOOKS: f64 = 4096.0;

/// A zone for the whole rig is taken to begin this many metres early, since a body's corner outruns its axle.
const EARLY: f64 = 2e-4;
/// How far apart a rig is held against such a zone, in widths of the car.
const RIG_SPACING: f64 = 0.125;

impl World {
    pub fn is_plain(&self) -> bool {
        !self.zones.has(Kind::Ground) && !self.has_cost_map()
    }

    fn has_cost_map(&self) -> bool {
        self.grid.as_ref().is_some_and(|grid| grid.costs.is_some())
    }

    /// Whether all the ground in a region is sure to be plain.
    pub fn is_plain_in(&self, region: &Aabb) -> bool {
        !self.has_cost_map() && !self.zones.any_near(Kind::Ground, region)
    }

    /// Whether a rig with its rear axle in a region may be over a zone for the whole rig.
    pub fn is_near_whole_rig_zone(&self, rig: &Rig, region: &Aabb) -> bool {
        self.zones.has(Kind::WholeRig) && self.zones.any_near(Kind::WholeRig, &region.grown(rig.reach()))
    }

    /// The rules for a whole rig.
    pub fn ground_under(&self, rig: &Rig, config: &Configuration) -> Ground {
        self.under_bodies(rig, config, -EARLY).strictest(self.ground(config.frame.position))
    }

    /// Those of the zones for the whole rig, which it is over by more than `depth`.
    fn under_bodies(&self, rig: &Rig, config: &Configuration, depth: f64) -> Ground {
        let mut ground = Ground::PLAIN;
        self.zones.near_rig(Kind::WholeRig, rig, config, |_, zone| {
            let strictest = ground.strictest(zone.ground);
            if strictest != ground && zone.body_over(rig, config, depth).is_some() {
                ground = strictest;
            }
        });
        ground
    }

    /// The rules at one point.
    pub fn ground(&self, point: Vec2) -> Ground {
        let mut ground = self.ground_of_cell(point);
        self.zones.near(Kind::Ground, &Aabb::around([point]), |_, zone| ground = zone.over(ground, point));
        ground
    }

    fn ground_of_cell(&self, point: Vec2) -> Ground {
        Ground { cost: self.grid.as_ref().map_or(1.0, |grid| grid.cost_at(point)), ..Ground::PLAIN }
    }

    /// The mean of `value` along a line, from points at most `spacing` apart.
    pub fn mean_along(&self, [from, to]: [Vec2; 2], spacing: f64, value: impl Fn(Ground) -> f64) -> f64 {
        // Most lines are near so few zones that one query of the index does for all their points.
        let (mut near, mut are_many) = (ArrayVec::<_, 8>::new(), false);
        self.zones.near(Kind::Ground, &Aabb::around([from, to]), |_, zone| are_many |= near.try_push(zone).is_err());
        if near.is_empty() && !self.has_cost_map() {
            return value(Ground::PLAIN);
        }
        let among_near = |point| near.iter().fold(self.ground_of_cell(point), |ground, zone| zone.over(ground, point));
        let ground = |point| if are_many { self.ground(point) } else { among_near(point) };
        let count = ((to - from).norm() / spacing).ceil().clamp(1.0, MOST_LOOKS);
        (0..count as usize).map(|i| value(ground(from.lerp(&to, (i as f64 + 0.5) / count)))).sum::<f64>() / count
    }

    /// The same under a rig, along one span of a path.
    pub fn mean_on(&self, rig: &Rig, path: &Path, index: usize, spacing: f64, value: impl Fn(Ground) -> f64) -> f64 {
        if !self.is_near_whole_rig_zone(rig, &Aabb::around(path.chord(index))) {
            return self.mean_along(path.chord(index), spacing, value);
        }
        let (at, count) =
            (path.interpolator(rig, index), (path.paces[index].distance() / spacing).ceil().clamp(1.0, MOST_LOOKS));
        (0..count as usize).map(|i| value(self.ground_under(rig, &at((i as f64 + 0.5) / count)))).sum::<f64>() / count
    }

    /// The lowest speed limit on a short step. One that only begins or ends on a zone's border is not in it.
    pub fn speed_along(&self, rig: &Rig, ends: [&Configuration; 2]) -> f64 {
        let [from, to] = ends.map(|end| end.frame.position);
        let [first, last] = ends.map(|end| self.under_bodies(rig, end, 0.0).speed);
        let inset = (to - from).cap_magnitude(2.0 * CROSSING) / 2.0;
        let (line, mut least) = ([from + inset, to - inset], first.min(last));
        self.zones.near(Kind::Ground, &Aabb::around(line), |_, zone| {
            if zone.ground.speed < least
                && (zone.contains(line[0]) || polygon::sides(&zone.ring).any(|side| crossing(line, side).is_some()))
            {
                least = zone.ground.speed;
            }
        });
        least
    }

    /// The path with a knot wherever it enters or leaves a slow zone, and the speed limit on each of its spans.
    pub fn speed_limits(&self, rig: &Rig, path: &Path) -> (Path, Vec<f64>) {
        let cut = path.cut(rig, |index| self.crossings(rig, path, index));
        let limit = |index: usize| {
            let region = reach(rig, &cut, index);
            let is_near = !self.is_plain_in(&region) || self.is_near_whole_rig_zone(rig, &region);
            let at = cut.interpolator(rig, index);
            // One point might lie on a border that the span only touches.
            let inner = [0.3, 0.7].into_iter().filter(|_| is_near);
            inner.fold(f64::INFINITY, |least, u| least.min(self.ground_under(rig, &at(u)).speed))
        };
        let limits = (0..cut.paces.len()).map(limit).collect();
        (cut, limits)
    }

    /// The parameters at which a span crosses the border of a slow zone, in order.
    fn crossings(&self, rig: &Rig, path: &Path, index: usize) -> Vec<f64> {
        let (pace, region, mut distances) = (path.paces[index], reach(rig, path, index), Vec::new());
        let mut sides = Vec::new();
        self.zones.near(Kind::Ground, &region, |_, zone| {
            if zone.ground.speed.is_finite() && !zone.whole_rig {
                sides.extend(polygon::sides(&zone.ring).filter(|side| Aabb::around(*side).overlaps(&region)));
            }
        });
        if !sides.is_empty() && pace.distance() > 0.0 {
            let (at, chords) =
                (path.interpolator(rig, index), (sag(rig, path, index) / CROSSING).sqrt().ceil().max(1.0));
            let mut from = (0.0, path.knots[index].frame.position);
            for chord in 1..=chords as usize {
                let distance = pace.distance() * chord as f64 / chords;
                let to = (distance, at(pace.parameter_at(distance)).frame.position);
                for share in sides.iter().filter_map(|&side| crossing([from.1, to.1], side)) {
                    let mut bracket = [from.0, to.0];
                    // A differential drive's pace is not its advance, so its share of a chord has to be searched for.
                    while rig.is_differential && bracket[1] - bracket[0] > CROSSING / 2.0 {
                        let middle = (bracket[0] + bracket[1]) / 2.0;
                        let reached = closest_share([from.1, to.1], at(pace.parameter_at(middle)).frame.position);
                        bracket[usize::from(reached > share)] = middle;
                    }
                    distances.push(lerp(bracket[0], bracket[1], share));
                }
                from = to;
            }
        }
        if pace.distance() > 0.0 && self.is_near_whole_rig_zone(rig, &region) {
            distances.extend(self.crossings_of_bodies(rig, path, index));
        }
        distances.retain(|&distance| distance > CROSSING && distance < pace.distance() - CROSSING);
        distances.sort_by(f64::total_cmp);
        distances.dedup_by(|later, earlier| *later - *earlier < CROSSING);
        distances.into_iter().map(|distance| pace.parameter_at(distance)).collect()
    }

    /// The distances along a span at which the speed limit of the zones for the whole rig changes.
    fn crossings_of_bodies(&self, rig: &Rig, path: &Path, index: usize) -> Vec<f64> {
        let (pace, at, mut found) = (path.paces[index], path.interpolator(rig, index), Vec::new());
        let limit = |distance: f64| self.under_bodies(rig, &at(pace.parameter_at(distance)), -EARLY).speed;
        let (count, mut known) =
            ((pace.distance() / (RIG_SPACING * rig.width())).ceil().min(MOST_LOOKS), (0.0, limit(0.0)));
        for look in (1..=count as usize).map(|look| pace.distance() * look as f64 / count) {
            let there = limit(look);
            while known.1 != there {
                let mut bracket = [known.0, look];
                while bracket[1] - bracket[0] > CROSSING / 2.0 {
                    let middle = (bracket[0] + bracket[1]) / 2.0;
                    bracket[usize::from(limit(middle) != known.1)] = middle;
                }
                found.push(bracket[1]);
                known = (bracket[1], limit(bracket[1]));
            }
            known.0 = look;
        }
        found
    }
}

/// The most that a span strays from its chord.
fn sag(rig: &Rig, path: &Path, index: usize) -> f64 {
    let [first, last] = [index, index + 1].map(|knot| rig.twist(path.knots[knot].curvature).1.abs());
    path.paces[index].distance().powi(2) * first.max(last) / 8.0
}

fn reach(rig: &Rig, path: &Path, index: usize) -> Aabb {
    Aabb::around([index, index + 1].map(|knot| path.knots[knot].frame.position)).grown(sag(rig, path, index) + CROSSING)
}
