//! Braking, or rolling on a little, into the goal's tolerance.

use crate::geometry::lerp;
use crate::optimise::{Cost, Scales};
use crate::problem::Problem;
use crate::trajectory::{Gap, Path, TimedPath};
use crate::vehicle::{Gear, Pace, Span};
use crate::world::CollisionChecker;

/// How many lengths are tried, between the shortest stop and the far side of the tolerance.
const LENGTHS: usize = 24;

/// The cheapest such path that ends within the preferred tolerance, or else the one that ends nearest to the goal.
pub fn coast(problem: &Problem, scales: &Scales, checker: &mut CollisionChecker) -> Option<TimedPath> {
    let (rig, start, goal, slack) =
        (&problem.rig, &problem.start, &problem.goal().end.config, &problem.goal().tolerance);
    let ahead = start.config.frame.to_local(goal.frame.position).x;
    let gear = Gear::of(start.speed).or(Gear::of(ahead))?;
    let (shortest, braking) = (
        start.speed.powi(2) / (2.0 * rig.slowing(&rig.limits, start.config.curvature, false)) * (1.0 + 1e-6),
        problem.braking_distances()[0],
    );
    let is_near = Gap::between(&start.config, goal).position < braking + slack.position + scales.length;
    if slack.position == 0.0 || !is_near || rig.limits.speed_in(gear) == 0.0 {
        return None;
    }
    let longest = (gear.sign() * ahead + slack.position).max(braking);
    let from = shortest.max(longest - 2.5 * slack.position);
    let scanned = (1..=LENGTHS).map(|step| lerp(from, longest, step as f64 / LENGTHS as f64));
    let lengths = scanned.chain([shortest, braking * (1.0 + 1e-6)]).filter(|&length| length > 0.0);
    let (preferred, held) = (problem.preferred_tolerance(), start.config.steer);
    let settled = held.clamp(goal.steer - preferred.steer, goal.steer + preferred.steer);
    let cost = Cost::natural(problem, scales);
    let mut ways = Vec::new();
    for (length, steer) in lengths.flat_map(|length| [(length, settled), (length, held)]) {
        // With this pace, the steering is linear in time while the vehicle brakes evenly.
        let mut path = Path::at(start.config);
        let pace = if length < 1.5 * braking && problem.goal().end.speed == 0.0 {
            Pace { start: 2.0, end: 0.0 }
        } else {
            Pace::even(1.0)
        };
        let scale = gear.sign() * length;
        path.drive(rig, Span { pace: Pace { start: pace.start * scale, end: pace.end * scale }, steer });
        path.steer_to(rig, settled);
        if slack.accepts(goal, path.end())
            && problem.can_drive(&path)
            && let Some(timed) = problem.timed(path)
        {
            let is_preferred = preferred.accepts(goal, timed.path.end());
            let rank =
                if is_preferred { cost.of(problem, &timed) } else { Gap::between(timed.path.end(), goal).position };
            ways.push((!is_preferred, rank, timed));
        }
    }
    ways.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    ways.into_iter().map(|way| way.2).find(|timed| checker.allows(&timed.path))
}
