//! A way through cells, made into a smooth line that keeps its distance where it can.

use super::a_star::WRONG_WAY;
use crate::geometry::{Frame, Vec2};
use crate::problem::Problem;
use crate::vehicle::Configuration;
use crate::world::{Kind, World};

/// Passes of smoothing, and the share of the spacing that the first may move a point by. Tuned.
const PASSES: i32 = 6;
const NUDGE: f64 = 0.7;

/// Points from the start to the goal, each with the way on. Empty until a route is found.
#[derive(Clone, Default)]
pub struct Route {
    pub points: Vec<Frame>,
    /// About how far apart they are.
    pub spacing: f64,
    /// How many routes came before this one.
    pub version: usize,
    /// The seconds that slow and costly ground adds along it.
    pub ground_cost: f64,
}

impl Route {
    /// Along `way`, whose points come with a bound on their room, and `comfort` from everything where there is that much.
    pub fn along(problem: &Problem, way: &[(Vec2, f64)], comfort: f64, spacing: f64, version: usize) -> Self {
        let (world, rig, speed) = (&*problem.world, &problem.rig, problem.rig.limits.cruise());
        let ground_cost = |line: [Vec2; 2]| {
            (line[1] - line[0]).norm() * world.mean_along(line, 0.5 * spacing, |ground| ground.cost_per_metre(speed))
        };
        let taut = pulled_taut(world, way, comfort, |line| ground_cost(line) + WRONG_WAY * world.zones.against(line).0);
        let mut points = vec![taut[0]];
        for corner in taut {
            loop {
                let (last, to_go) = (points[points.len() - 1], corner - points[points.len() - 1]);
                if to_go.norm() < spacing {
                    break;
                }
                points.push(last + to_go.cap_magnitude(spacing));
            }
        }
        points.push(way[way.len() - 1].0);
        relax(world, &mut points, comfort, spacing);
        let at = |index: usize| points[index.min(points.len() - 1)];
        let way_on =
            |index: usize| (at(index + 2) - at(index.saturating_sub(2))).try_normalize(0.0).unwrap_or(Vec2::x());
        let length: f64 = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
        let cost_from = |index: usize| {
            let (line, frame) = ([at(index), at(index + 1)], Frame { position: at(index), direction: way_on(index) });
            if !world.zones.has(Kind::WholeRig) {
                return ground_cost(line);
            }
            (line[1] - line[0]).norm()
                * world.ground_under(rig, &Configuration { frame, ..Configuration::default() }).cost_per_metre(speed)
        };
        Self {
            points: (0..points.len()).map(|index| Frame { position: at(index), direction: way_on(index) }).collect(),
            spacing: (length / (points.len() - 1) as f64).max(0.1 * spacing),
            version,
            ground_cost: (0..points.len() - 1).map(cost_from).sum(),
        }
    }

    pub fn length(&self) -> f64 {
        self.spacing * self.points.len().saturating_sub(1) as f64
    }
}

/// The way without the corners that a straight line in comfort can cut, for no more `ground_cost`.
fn pulled_taut(world: &World, way: &[(Vec2, f64)], comfort: f64, ground_cost: impl Fn([Vec2; 2]) -> f64) -> Vec<Vec2> {
    let mut paid = vec![0.0];
    way.windows(2).for_each(|pair| paid.push(paid[paid.len() - 1] + ground_cost([pair[0].0, pair[1].0])));
    // Each look reaches as far as the room that it finds.
    let is_in_sight = |from: Vec2, to: Vec2, needed: f64| {
        let (length, mut done) = ((to - from).norm(), 0.0);
        while done < length {
            let room = world.room_around(from.lerp(&to, done / length), length - done + needed).0;
            if room < needed {
                return false;
            }
            done += (room - needed).max(0.4 * needed);
        }
        true
    };
    let (mut taut, mut at) = (vec![way[0].0], 0);
    while at + 1 < way.len() {
        let (mut reached, mut stride, needed) = (at + 1, 1, 0.8 * comfort);
        // Strides double while they succeed, and then halve.
        let mut is_growing = true;
        while stride > 0 && way[at].1 >= needed {
            let ahead = (reached + stride).min(way.len() - 1);
            let is_cheap = || ground_cost([way[at].0, way[ahead].0]) <= 1.02 * (paid[ahead] - paid[at]);
            if ahead > reached && is_cheap() && is_in_sight(way[at].0, way[ahead].0, needed) {
                reached = ahead;
            } else {
                is_growing = false;
            }
            stride = if is_growing { 2 * stride } else { stride / 2 };
        }
        taut.push(way[reached].0);
        at = reached;
    }
    taut
}

/// An elastic band: smoothing takes out corners, and stepping away from the nearest edge centres it in a lane.
fn relax(world: &World, points: &mut [Vec2], comfort: f64, spacing: f64) {
    // For each point, a disc that is known to be comfortable, which spares looking again.
    let mut known = vec![(points[0], 0.0); points.len()];
    for pass in 0..PASSES {
        let most = NUDGE * spacing * 0.7_f64.powi(pass);
        for i in 1..points.len() - 1 {
            points[i] = (points[i - 1] + 2.0 * points[i] + points[i + 1]) / 4.0;
            let holds = |&(centre, radius): &(Vec2, f64)| (points[i] - centre).norm() < radius;
            if let Some(disc) = [known[i], known[i - 1]].into_iter().find(holds) {
                known[i] = disc;
                continue;
            }
            let (room, nearest) = world.room_around(points[i], 4.0 * comfort);
            known[i] = (points[i], room - comfort);
            if let Some(away) =
                nearest.filter(|_| room < comfort).and_then(|from| (points[i] - from).try_normalize(0.0))
            {
                points[i] += away * most.min(comfort - room).min(0.5 * room.max(0.0));
            }
        }
    }
}
