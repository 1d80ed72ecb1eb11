//! Shortcuts in time: stepping aside where a path waits, to go round what it waits for.

use super::shortcut::{Candidate, RESTORABLE, boundaries, ends_of, with_knots};
use crate::geometry::left_of;
use crate::planner::join::Terms;
use crate::planner::search::Searcher;
use crate::planner::steering::BoundaryState;
use crate::trajectory::Path;

// Tuned, on crowds and on passing in lanes. Lengths are in manoeuvring lengths.
/// How far aside, in widths of the car.
const ASIDE: [f64; 2] = [0.4, 3.0];
/// How far before the wait the vehicle is aside already, and how far beyond it still, at most.
const ALONGSIDE: [f64; 2] = [2.0, 6.0];
/// The length in which it moves over, and back.
const MOVING_OVER: [f64; 2] = [1.0, 3.0];

/// The path after those of so many sidesteps that have lowered its estimate.
pub fn sidestepped(searcher: &mut Searcher, path: &Path, attempts: usize) -> Option<Candidate> {
    let steering = *searcher.steering();
    let path = with_knots(&steering, &Path { timetable: Vec::new(), ..path.clone() });
    let (mut best, mut waits, mut has_gained) = (Candidate::guess(&steering.estimator, path), None, false);
    for _ in 0..attempts {
        let forecast = searcher.grower.forecast.as_mut().filter(|_| !searcher.joiner.deadline.has_passed())?;
        let delays: &Vec<f64> = waits.get_or_insert_with(|| forecast.delays(&best.path));
        let due = searcher.random.between(0.0, *delays.last()?);
        let wait = delays.partition_point(|&delay| delay < due);
        if let Some(better) = sidestep(searcher, &best, wait) {
            (best, waits, has_gained) = (Candidate { path: with_knots(&steering, &better.path), ..better }, None, true);
        }
    }
    has_gained.then_some(best)
}

/// One attempt at going round the place of a span, through two points beside the path.
fn sidestep(searcher: &mut Searcher, candidate: &Candidate, span: usize) -> Option<Candidate> {
    let (problem, steering, random, path) =
        (searcher.problem, *searcher.steering(), &mut searcher.random, &candidate.path);
    let (rig, unit, distances, last) =
        (steering.rig, steering.manoeuvring_length(), path.distances(), path.paces.len());
    let aside = rig.width() * random.between(ASIDE[0], ASIDE[1]) * if random.chance(0.5) { 1.0 } else { -1.0 };
    let beside =
        [0, 1].map(|end| distances[span] + [-unit, unit][end] * ALONGSIDE[end] * random.between(0.0, 1.0).powi(2));
    let back = [0, 1].map(|end| beside[end] + [-unit, unit][end] * random.between(MOVING_OVER[0], MOVING_OVER[1]));
    let knot = |distance: f64| distances.partition_point(|&at| at < distance).min(last);
    let ([first, until], gear) = (back.map(knot), path.paces[span].gear()?);
    let [from, to] = boundaries(rig, path, &distances, ends_of(problem, path), [first, until]);
    let mut states = vec![from];
    for knot in beside.map(knot).into_iter().filter(|&knot| first < knot && knot < until) {
        let mut config = path.knots[knot];
        config.frame.position += aside * left_of(config.frame.direction);
        problem.world.contact(rig, &config, 0.0).is_none().then_some(())?;
        states.push(BoundaryState { gear: Some(gear), ..BoundaryState::at_rest(config) });
    }
    states.dedup_by_key(|state| state.config);
    let (mut detour, terms) =
        (path.slice(0..first), Terms { jump: RESTORABLE, is_exact: false, gear: None, is_worthwhile: &|_| true });
    for (k, state) in states.iter().enumerate() {
        let next = states.get(k + 1).map_or(to, |next| BoundaryState {
            gear: Some(gear.opposite()),
            backwards: true,
            ..*next
        });
        detour.append(rig, &searcher.joiner.bridge(state, &next, &terms).ok()?.path);
    }
    detour.append(rig, &path.slice(until..last));
    let unhindered = Some(steering.estimator.unhindered(&detour)).filter(|&least| least < candidate.estimate)?;
    let estimate = unhindered + searcher.grower.forecast.as_mut()?.delay(&detour)?;
    (estimate < candidate.estimate && problem.can_drive(&detour)).then_some(Candidate {
        path: detour,
        estimate,
        is_drivable: false,
    })
}
