//! Matching via points to the knots of a path, in time that grows with their sum and not their product.

use super::Problem;
use super::via::{Arrival, ROUNDING, Via, arrivals, passes_all};
use crate::trajectory::Path;
use crate::vehicle::Configuration;

/// How many knots to either side of its first visit a via point may be matched to.
const BAND: usize = 256;

impl Problem {
    /// For each via point, the knot before the goal's approach that is to pass it: in order, and with the least miss in all.
    ///
    /// The first and the last knot cannot be moved, and are chosen only if they pass it already.
    pub fn via_knots(&self, path: &Path) -> Option<Vec<usize>> {
        if self.via.is_empty() {
            return Some(Vec::new());
        }
        let knots = &path.knots[..=self.approach_knot(path).unwrap_or(path.paces.len())];
        matched(&self.via, knots, &Vec::from_iter(arrivals(&self.rig, path)), self.rig.wheelbase)
    }
}

/// The wrong gear counts as a miss of a few `unit`s.
fn miss(via: &Via, knot: &Configuration, arrival: &Arrival, unit: f64) -> f64 {
    via.miss(knot, unit) + if via.accepts(arrival.gear) { 0.0 } else { 3.0 * unit }
}

/// For each via point, the first knot that visits it, in order. If the knots pass them all, only that is a visit.
fn first_visits(vias: &[Via], knots: &[Configuration], arrivals: &[Arrival], unit: f64) -> Vec<usize> {
    let (mut near, mut latest) =
        (if passes_all(vias, knots, arrivals.iter().copied()) { ROUNDING * unit.max(1.0) } else { unit }, 0);
    let visit = |via: &Via| {
        let misses = || (latest..knots.len()).map(|knot| miss(via, &knots[knot], &arrivals[knot], unit));
        let ahead = misses().position(|miss| miss <= near).or_else(|| {
            // By doubling, only a few points need a look at all the knots.
            near = 2.0 * misses().fold(f64::INFINITY, f64::min);
            misses().position(|miss| miss <= near)
        });
        latest += ahead.unwrap_or(0);
        latest
    };
    vias.iter().map(visit).collect()
}

/// Dynamic programming within a band, as in dynamic time warping. A heading counts as an arc of radius `unit`.
fn matched(vias: &[Via], knots: &[Configuration], arrivals: &[Arrival], unit: f64) -> Option<Vec<usize>> {
    // For each knot so far, the least miss of the points so far, with the latest at or before it.
    let (mut least, mut choices, last) = (vec![0.0], Vec::with_capacity(vias.len()), knots.len() - 1);
    for (via, visit) in vias.iter().zip(first_visits(vias, knots, arrivals, unit)) {
        let (first, end) = (visit.saturating_sub(BAND), (visit + BAND).min(last) + 1);
        least.resize(end, least[least.len() - 1]);
        let (mut best, mut chosen) = ((f64::INFINITY, first), Vec::with_capacity(end - first));
        for (index, knot) in knots.iter().enumerate().take(end).skip(first) {
            let (apart, within) =
                ((knot.frame.position - via.position).norm_squared(), best.0 - least[index] + via.radius);
            if apart <= within * within {
                let total = least[index] + miss(via, knot, &arrivals[index], unit) + 1e-6 * apart.sqrt();
                if total < best.0 && ((1..last).contains(&index) || via.is_passed_at(knot, arrivals[index].gear)) {
                    best = (total, index);
                }
            }
            least[index] = best.0;
            chosen.push((best.1 - first) as u16);
        }
        choices.push((first, chosen));
    }
    let mut latest = last;
    let backwards = choices.iter().rev().map(|(first, chosen)| {
        latest = first + usize::from(chosen[(latest - first).min(chosen.len() - 1)]);
        latest
    });
    let mut found: Vec<usize> = backwards.collect();
    found.reverse();
    least[least.len() - 1].is_finite().then_some(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Frame, Vec2, direction};

    fn knot(position: Vec2) -> Configuration {
        Configuration { frame: Frame::new(position, 0.0), ..Default::default() }
    }

    fn matched(vias: &[Via], knots: &[Configuration], unit: f64) -> Option<Vec<usize>> {
        super::matched(vias, knots, &vec![Arrival::default(); knots.len()], unit)
    }

    #[test]
    fn each_lap_gets_its_own_points_even_if_all_are_missed() {
        let on_lap = |index: usize, radius: f64| radius * direction(index as f64 * std::f64::consts::TAU / 700.0);
        let knots: Vec<_> = (0..7_000).map(|index| knot(on_lap(index, 30.0))).collect();
        let wanted: Vec<usize> = (5..6_990).step_by(37).collect();
        for radius in [30.0, 30.5, 34.0] {
            let vias: Vec<_> = wanted.iter().map(|&index| Via::at(on_lap(index, radius))).collect();
            assert_eq!(matched(&vias, &knots, 2.5).unwrap(), wanted, "{radius}");
        }
    }

    #[test]
    fn a_point_is_not_matched_to_the_lane_beside_it() {
        let lane = |y: f64| (0..1_000).map(move |step| knot(Vec2::new(f64::from(step), y)));
        let knots: Vec<_> = lane(0.0).chain(lane(1.0).rev()).collect();
        assert_eq!(matched(&[Via::at(Vec2::new(9.0, 1.0))], &knots, 2.5).unwrap(), [1_990]);
        assert_eq!(matched(&[Via::at(Vec2::new(9.0, 1.0))], &knots[..2], 2.5), None);
    }
}
