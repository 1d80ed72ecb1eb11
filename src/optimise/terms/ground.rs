//! What slow and costly ground does to a stage, as terms of a quadratic program.
//!
//! The price of a metre is a step function of position, and has no useful derivative. So it is looked up at a few
//! distances to each side of the path, and the lower convex hull of those prices stands in for it.

use arrayvec::ArrayVec;

use super::model::{Model, Phase, Term};
use crate::geometry::{Aabb, Vec2, left_of};
use crate::optimise::cost::Cost;
use crate::optimise::interval::Interval;
use crate::optimise::program::Penalty;
use crate::optimise::scales::Scales;
use crate::optimise::variables::{X, Y, sparse};
use crate::problem::Problem;
use crate::vehicle::{Configuration, Gear, Span};

// Tuned, on random zones and cost maps. Lengths are in turning radii.
/// How far to the left the ground is looked at. Between two looks, the dearer counts, which keeps the path off a border.
const LOOKS: [f64; 8] = [-0.52, -0.28, -0.12, -0.04, 0.04, 0.12, 0.28, 0.52];
/// How far apart it is looked at along the path.
const SPACING: f64 = 0.1;
/// The most that ground pushes a path aside. It must not outbid an obstacle.
const STEEPEST: f64 = 8.0;

pub struct Ground<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    cost: Cost,
    /// The seconds in a unit of cost.
    unit: f64,
    /// What a metre of the stage before costs.
    last_per_metre: f64,
}

impl<'a> Ground<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales, cost: Cost, unit: f64) -> Self {
        Self { problem, scales, cost, unit, last_per_metre: 0.0 }
    }
}

impl<const W: usize> Term<W> for Ground<'_> {
    fn on_stage(&mut self, stage: &Interval<W>, model: &mut Model<W>) {
        if model.phase != Phase::Descent {
            return;
        }
        let unit = self.unit / self.cost.per_second(stage.gear);
        let (mean_cost, stretches) =
            survey(self.problem, self.scales, (&stage.from, stage.span, &stage.to), stage.gear, unit);
        let (per_metre, before) = (mean_cost / unit, std::mem::replace(&mut self.last_per_metre, mean_cost / unit));
        model.cost += per_metre * stage.distance();
        model.block.gradient += stage.distance_slope() * per_metre;
        if stage.k > 0 && !stage.stages.is_cusp(stage.k) {
            // Sliding a knot along the path hands ground from one stage to the other, and gains nothing.
            let along = (per_metre - before) * stage.gear.sign() * stage.from.frame.direction;
            model.block.gradient += sparse([(X, along.x), (Y, along.y)]);
        }
        for Stretch { u, left, slope, kinks } in stretches {
            let aside = stage.slope_at(u, &sparse([(X, left.x), (Y, left.y)])) / self.scales.length;
            model.block.gradient += slope * aside;
            for Kink { offset, side, price } in kinks {
                model.soft_constraint(-side * offset, side * aside, Penalty { price, stiffness: 1e-3 });
            }
        }
    }
}

/// Half of a stage.
struct Stretch {
    /// The stage's parameter at its middle, and the way to the left there.
    u: f64,
    left: Vec2,
    /// The cost of moving it to the left: this slope, plus for each kink its price times how far it moves past it.
    slope: f64,
    kinks: ArrayVec<Kink, { 2 * LOOKS.len() }>,
}

struct Kink {
    offset: f64,
    /// 1 if the price is for being to its left, and −1 for its right.
    side: f64,
    price: f64,
}

/// The seconds that a metre of a stage costs for its ground, and its two halves. `unit` is the seconds in a unit of cost.
fn survey(
    problem: &Problem,
    scales: &Scales,
    (from, span, to): (&Configuration, Span, &Configuration),
    gear: Gear,
    unit: f64,
) -> (f64, ArrayVec<Stretch, 2>) {
    let (world, top, distance) = (&problem.world, problem.top_speed(gear), span.pace.distance());
    let region =
        Aabb::around([from, to].map(|end| end.frame.position)).grown(0.1 * distance + LOOKS[7] * scales.length);
    let is_whole = world.is_near_whole_rig_zone(&problem.rig, &region);
    if distance == 0.0 || (!is_whole && world.is_plain_in(&region)) {
        return (0.0, ArrayVec::new());
    }
    let (at, count) = (problem.rig.interpolator(from, span, to), (distance / 2.0 / (SPACING * scales.length)).ceil());
    let ground = problem.rig.travel(from, span.pace, to).0.abs();
    let parameter = |share: f64| span.pace.parameter_at(share * distance);
    let (mut mean_cost, mut stretches) = (0.0, ArrayVec::new());
    for half in [0.0, 0.5] {
        let mut prices = [0.0; LOOKS.len() - 1];
        for step in 0..count as usize {
            let config = at(parameter(half + (step as f64 + 0.5) / count / 2.0));
            let look = |aside: f64| {
                let shift = aside * scales.length * left_of(config.frame.direction);
                let ground = if is_whole {
                    world.ground_under(&problem.rig, &config.shifted(shift))
                } else {
                    world.ground(config.frame.position + shift)
                };
                ground.cost_per_metre(top)
            };
            let seen = LOOKS.map(look);
            prices.iter_mut().zip(seen.windows(2)).for_each(|(price, pair)| *price += pair[0].max(pair[1]) / count);
            mean_cost += look(0.0) / count / 2.0;
        }
        if prices.iter().any(|&price| price != prices[0]) {
            let u = parameter(half + 0.25);
            let (slope, kinks) = hull(prices.map(|price| price * ground / 2.0 / unit));
            stretches.push(Stretch { u, left: left_of(at(u).frame.direction), slope, kinks });
        }
    }
    (mean_cost, stretches)
}

/// The lower convex hull of the costs between the looks, as its least steep slope and its kinks to either side of that.
fn hull(costs: [f64; LOOKS.len() - 1]) -> (f64, ArrayVec<Kink, { 2 * LOOKS.len() }>) {
    let rise = |a: Vec2, b: Vec2| (b.y - a.y) / (b.x - a.x);
    let mut corners = ArrayVec::<Vec2, { LOOKS.len() }>::new();
    for (pair, cost) in LOOKS.windows(2).zip(costs) {
        let corner = Vec2::new((pair[0] + pair[1]) / 2.0, cost);
        while let [.., a, b] = *corners
            && rise(a, b) >= rise(b, corner)
        {
            corners.pop();
        }
        corners.push(corner);
    }
    let slope = |side: usize| rise(corners[side], corners[side + 1]).clamp(-STEEPEST, STEEPEST);
    let base = 0.0_f64.max(slope(0)).min(slope(corners.len() - 2));
    let kinks = (1..corners.len() - 1).flat_map(|corner| {
        let (before, after, offset) = (slope(corner - 1), slope(corner), corners[corner].x);
        [(1.0, after.max(base) - before.max(base)), (-1.0, after.min(base) - before.min(base))]
            .map(|(side, price)| Kink { offset, side, price })
    });
    (base, kinks.filter(|kink| kink.price > 1e-3).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_border_holds_a_path_off_and_pushes_only_one_that_is_on_it() {
        let cost = |costs, x: f64| {
            let (slope, kinks) = hull(costs);
            slope * x + kinks.iter().map(|kink| kink.price * (kink.side * (x - kink.offset)).max(0.0)).sum::<f64>()
        };
        let beside = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0];
        assert_eq!([cost(beside, -0.3), cost(beside, 0.0)], [0.0; 2]);
        assert!((cost(beside, 0.4) - 1.0).abs() < 1e-12);
        let on_it = [0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];
        assert!(cost(on_it, -0.08) < cost(on_it, 0.0) - 0.1);
        assert_eq!(cost(on_it, -0.08), cost(on_it, -0.3));
    }
}
