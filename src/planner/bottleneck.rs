//! Where a search got no further, and what that tells a user.

use super::guide::Route;
use super::tree::{Pursuit, Tree};
use crate::error::{Error, ErrorCode};
use crate::geometry::Vec2;
use crate::problem::Problem;

/// Trees that leave less of the route than this between them have met. In manoeuvring lengths.
const MEETING: f64 = 1.5;

#[derive(Clone, Copy)]
pub struct Bottleneck {
    pub position: Vec2,
    /// The share of the route that lies before it; none if both trees have followed all of the route between them.
    pub share: Option<f64>,
}

impl Bottleneck {
    /// On the route, or else at the end whose tree is the smaller. `unit` is the manoeuvring length.
    pub fn of(trees: &[Tree; 2], pursuits: &[Pursuit; 2], route: &Route, unit: f64) -> Self {
        let (points, [from_start, from_goal]) = (&route.points, pursuits.each_ref().map(Pursuit::frontier));
        let is_long = |points: usize| points as f64 * route.spacing > MEETING * unit;
        if let Some(position) = pursuits[0].position(route, false) {
            if is_long(points.len().saturating_sub(from_start + from_goal)) {
                // A tree that cannot drive the route in its own direction has not been stopped by anything on it.
                let index = if from_start >= from_goal { from_start } else { points.len() - 1 - from_goal };
                return Self { position: points[index].position, share: Some(index as f64 / points.len() as f64) };
            }
            if is_long(from_start.min(from_goal)) && is_long(points.len() - from_start) {
                return Self { position, share: None };
            }
        }
        let smaller = &trees[usize::from(trees[1].nodes.len() < trees[0].nodes.len())];
        Self { position: smaller.nodes[0].state.config.frame.position, share: None }
    }
}

/// The error for a goal that the guide has proved to be out of reach, perhaps only `against` a one-way zone.
pub fn unreachable(against: Option<usize>) -> Error {
    let detail = match against {
        Some(zone) => format!(
            "every way to the goal runs against a one-way zone, such as the one at /world/zones/{zone}; \
             turn or remove it"
        ),
        None => "no gap between the start and the goal is wide enough for the car; \
                 move an obstacle or lower the clearance"
            .into(),
    };
    Error::new(ErrorCode::GoalUnreachable, detail).at("/goal")
}

/// The error for running out of time, with where each search was stuck. Places within `unit` are the same.
///
/// `against` is a one-way zone that the guide found no way round.
pub fn explained(
    error: Error,
    problem: &Problem,
    bottlenecks: &[Bottleneck],
    unit: f64,
    against: Option<usize>,
) -> Error {
    let alike =
        |one: &Bottleneck| bottlenecks.iter().filter(|other| (other.position - one.position).norm() < unit).count();
    let Some(worst) =
        bottlenecks.iter().max_by_key(|one| alike(one)).filter(|_| error.code == ErrorCode::TimeLimitReached)
    else {
        return error;
    };
    let (at, times) = (worst.position + problem.datum.origin, alike(worst));
    let place = match worst.share {
        Some(share) => format!("got no further than ({:.1}, {:.1}), {:.0} % of the way", at.x, at.y, 100.0 * share),
        None => format!("found no manoeuvre that fits at ({:.1}, {:.1})", at.x, at.y),
    };
    let advice = if let Some(zone) = against {
        format!("The search {place}. The only route that it found runs against the one-way zone at /world/zones/{zone}")
    } else if times > 1 {
        format!(
            "{times} of {} searches {place}. That looks like a bottleneck, and there may be no trajectory: make room there",
            bottlenecks.len()
        )
    } else {
        format!("The search {place}, which may be bad luck: raise the time limit")
    };
    let lapse = error.detail.split(';').next().unwrap_or_default();
    Error { detail: format!("{lapse}. {advice}"), position: Some([at.x, at.y]), ..error }
}
