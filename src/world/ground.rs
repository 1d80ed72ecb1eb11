//! Ground that is slow or costly to drive on: zones, and the cells of a cost map. All of it goes by the rear axle.

use arrayvec::ArrayVec;

use super::World;
use super::zone::Ground;
use crate::geometry::{Aabb, Vec2, closest_share, cross, lerp, polygon};
use crate::trajectory::Path;
use crate::vehicle::Rig;

/// How closely a crossing of a zone's border is found, in metres. That is within what counts as touching it.
const CROSSING: f64 = 4e-5;
/// The most points at which the ground along one line is looked at.
const MOST_LOOKS: f64 = 4096.0;

/// The share of the way along `line` at which it crosses `side`, if it does.
fn crossing([from, to]: [Vec2; 2], [a, b]: [Vec2; 2]) -> Option<f64> {
    let area = cross(to - from, b - a);
    let [share, across] = [b - a, to - from].map(|along| cross(a - from, along) / area);
    ((0.0..=1.0).contains(&share) && (0.0..=1.0).contains(&across)).then_some(share)
}

impl World {
    pub fn is_plain(&self) -> bool {
        self.zones.is_empty() && !self.has_cost_map()
    }

    fn has_cost_map(&self) -> bool {
        self.grid.as_ref().is_some_and(|grid| grid.costs.is_some())
    }

    /// Whether all the ground in a region is sure to be plain.
    pub fn is_plain_in(&self, region: &Aabb) -> bool {
        let mut is_plain = !self.has_cost_map();
        self.zones.near(region, |_, _| is_plain = false);
        is_plain
    }

    pub fn ground(&self, point: Vec2) -> Ground {
        let mut ground = self.ground_of_cell(point);
        self.zones.near(&Aabb::around([point]), |_, zone| ground = zone.over(ground, point));
        ground
    }

    fn ground_of_cell(&self, point: Vec2) -> Ground {
        Ground { cost: self.grid.as_ref().map_or(1.0, |grid| grid.cost_at(point)), ..Ground::PLAIN }
    }

    /// The mean of `value` along a line, from points at most `spacing` apart.
    pub fn mean_along(&self, [from, to]: [Vec2; 2], spacing: f64, value: impl Fn(Ground) -> f64) -> f64 {
        // Most lines are near so few zones that one query of the index does for all their points.
        let (mut near, mut are_many) = (ArrayVec::<_, 8>::new(), false);
        self.zones.near(&Aabb::around([from, to]), |_, zone| are_many |= near.try_push(zone).is_err());
        if near.is_empty() && !self.has_cost_map() {
            return value(Ground::PLAIN);
        }
        let among_near = |point| near.iter().fold(self.ground_of_cell(point), |ground, zone| zone.over(ground, point));
        let ground = |point| if are_many { self.ground(point) } else { among_near(point) };
        let count = ((to - from).norm() / spacing).ceil().clamp(1.0, MOST_LOOKS);
        (0..count as usize).map(|i| value(ground(from.lerp(&to, (i as f64 + 0.5) / count)))).sum::<f64>() / count
    }

    /// The lowest speed limit along a short line. One that only begins or ends on a zone's border is not in it.
    pub fn speed_along(&self, [from, to]: [Vec2; 2]) -> f64 {
        let inset = (to - from).cap_magnitude(2.0 * CROSSING) / 2.0;
        let (line, mut least) = ([from + inset, to - inset], f64::INFINITY);
        self.zones.near(&Aabb::around(line), |_, zone| {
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
            let is_near = !self.is_plain_in(&reach(rig, &cut, index));
            let at = cut.interpolator(rig, index);
            // One point might lie on a border that the span only touches.
            let inner = [0.3, 0.7].into_iter().filter(|_| is_near);
            inner.fold(f64::INFINITY, |least, u| least.min(self.ground(at(u).frame.position).speed))
        };
        let limits = (0..cut.paces.len()).map(limit).collect();
        (cut, limits)
    }

    /// The parameters at which a span crosses the border of a slow zone, in order.
    fn crossings(&self, rig: &Rig, path: &Path, index: usize) -> Vec<f64> {
        let (pace, region, mut distances) = (path.paces[index], reach(rig, path, index), Vec::new());
        let mut sides = Vec::new();
        self.zones.near(&region, |_, zone| {
            if zone.ground.speed.is_finite() {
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
        distances.retain(|&distance| distance > CROSSING && distance < pace.distance() - CROSSING);
        distances.sort_by(f64::total_cmp);
        distances.dedup_by(|later, earlier| *later - *earlier < CROSSING);
        distances.into_iter().map(|distance| pace.parameter_at(distance)).collect()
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
