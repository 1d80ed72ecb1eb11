//! The costs and constraints of a problem. The solver knows them only as terms, and a problem has only those it needs.

mod driving;
mod ends;
mod ground;
mod hitches;
mod limits;
mod model;
mod obstacles;
mod one_way;
mod skirting;
mod traffic;

use super::cost::Cost;
use super::scales::Scales;
use super::variables::clock;
use crate::problem::Problem;
use crate::world::{Borders, Kind};
pub use model::{Model, Phase, Term};

/// The terms of a problem. `unit` is the seconds in a unit of cost.
pub fn of<'a, const W: usize>(
    problem: &'a Problem,
    scales: &'a Scales,
    cost: Option<Cost>,
    unit: f64,
) -> Vec<Box<dyn Term<W> + 'a>> {
    let rig = &problem.rig;
    let mut terms: Vec<Box<dyn Term<W>>> =
        vec![Box::new(limits::Limits::new(problem, scales)), Box::new(ends::Ends { problem, scales })];
    let zones = &problem.world.zones;
    for borders in [Borders::Forbidden].into_iter().chain(zones.has(Kind::Left).then_some(Borders::Left)) {
        terms.push(Box::new(obstacles::Obstacles::new(problem, borders, scales, cost.is_some())));
    }
    if zones.has(Kind::OneWay) {
        terms.push(Box::new(one_way::OneWay { problem, scales }));
    }
    if limits::can_slide(rig, rig.limits.speed.max(rig.limits.reverse_speed)) {
        terms.push(Box::new(limits::Cornering::new(problem)));
    }
    if rig.limits.wheel_speed.is_finite() {
        terms.push(Box::new(limits::WheelSpeed::new(problem)));
    }
    if !rig.limits.steers_dry() {
        terms.push(Box::new(limits::SteeringPerMetre { problem }));
    }
    if rig.tows() {
        terms.push(Box::new(hitches::HitchLimits { problem }));
    }
    if let Some((clock, lookout)) = clock(problem).zip(problem.lookout()) {
        terms.push(Box::new(traffic::Traffic::new(problem, scales, lookout, clock, cost.is_some())));
    }
    if let Some(cost) = cost {
        terms.push(Box::new(driving::Driving { cost, unit }));
        if !problem.world.is_plain() {
            terms.push(Box::new(ground::Ground::new(problem, scales, cost, unit)));
        }
        if zones.has(Kind::WholeRig) {
            terms.push(Box::new(skirting::Skirting::new(problem, scales)));
        }
    }
    terms
}
