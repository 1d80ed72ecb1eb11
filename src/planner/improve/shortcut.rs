//! Affine shortcuts: the same bridge that joins the trees, between two knots of one path.

use crate::planner::join::{Joiner, Terms};
use crate::planner::random::Random;
use crate::planner::steering::{BoundaryState, Estimator, Segment, Steering};
use crate::problem::Problem;
use crate::trajectory::{Gap, Path};
use crate::vehicle::{Pace, Rig};

// Tuned, on parking and docking problems and on cluttered maps.
/// The hitch jump that one shortcut may leave for the optimiser.
pub const RESTORABLE: f64 = 0.4;
/// A forward stretch within this factor of its chord, with this many radians of needless turning, is left to the
/// optimiser.
const TAUT: [f64; 2] = [1.03, 0.5];
/// What a shortcut has to promise, in the vehicle's unit of time. Smaller gains are left to the optimiser.
const LEAST_GAIN: f64 = 0.15;
/// Shortening ends once this share of its attempts have failed in a row.
const FRUITLESS_SHARE: f64 = 0.6;
/// Paths that stay within this many manoeuvring lengths of each other are one manoeuvre.
const ALIKE: f64 = 0.5;

/// A path that is being shortened.
#[derive(Clone)]
pub struct Candidate {
    pub path: Path,
    pub estimate: f64,
    /// If not, it is only a guess for the optimiser, which closes its jumps. Its shortcuts need not be exact either.
    pub is_drivable: bool,
}

impl Candidate {
    pub fn drivable(estimator: &Estimator, path: Path) -> Self {
        Self { estimate: estimator.path(&path), path, is_drivable: true }
    }

    pub fn guess(estimator: &Estimator, path: Path) -> Self {
        Self { is_drivable: false, ..Self::drivable(estimator, path) }
    }

    /// Whether both have the same gears and keep close together, so that the optimiser would make one path of them.
    pub fn is_like(&self, other: &Self, steering: &Steering) -> bool {
        let gears = |candidate: &Self| candidate.path.runs().into_iter().map(|run| run.gear);
        let near = ALIKE * steering.manoeuvring_length();
        let (own, theirs) = (self.path.distances(), other.path.distances());
        let scale = theirs[theirs.len() - 1] / own[own.len() - 1];
        gears(self).eq(gears(other))
            && self.path.knots.iter().zip(own).all(|(knot, driven)| {
                let abreast = theirs.partition_point(|&at| at < scale * driven).min(theirs.len() - 1);
                (other.path.knots[abreast].frame.position - knot.frame.position).norm() < near
            })
    }
}

/// Tries `attempts` shortcuts, and more on a long path.
pub fn shorten(problem: &Problem, joiner: &mut Joiner, candidate: Candidate, attempts: usize) -> Candidate {
    let (steering, outer) = (joiner.steering, ends_of(problem, &candidate.path));
    let (path, stretch) = (with_knots(&steering, &candidate.path), 8.0 * steering.manoeuvring_length());
    let distances = path.distances();
    let (mut shortened, mut is_drivable, mut first) = (Path::at(*path.start()), candidate.is_drivable, 0);
    // A long path is taken piece by piece, so that the work stays in proportion to its length.
    while first < path.paces.len() {
        let until = distances[first] + joiner.random.between(4.0, 6.0) * stretch;
        let last = distances.partition_point(|&at| at <= until).clamp(first + 1, path.paces.len());
        let ends = boundaries(steering.rig, &path, &distances, outer, [first, last]);
        let mut piece = Candidate { is_drivable, ..Candidate::guess(&steering.estimator, path.slice(first..last)) };
        let (mut distances, mut ground_cost) =
            (piece.path.distances(), steering.estimator.ground(&piece.path, 0..last - first));
        let (most, mut last_gain) = (attempts as f64 * (piece.path.length() / stretch).max(1.0), 0);
        for attempt in 0..most as usize {
            if (attempt - last_gain) as f64 > FRUITLESS_SHARE * most {
                break;
            }
            if joiner.deadline.has_passed() {
                return candidate;
            }
            let knots = pick_knots(&mut joiner.random, &distances, stretch);
            if let Some(shorter) = shortcut(joiner, (&piece, ground_cost), &distances, ends, knots) {
                (piece, ground_cost) = shorter;
                (distances, last_gain) = (piece.path.distances(), attempt);
            }
        }
        shortened.append(steering.rig, &piece.path);
        (is_drivable, first) = (piece.is_drivable, last);
    }
    let shortened = Candidate { is_drivable, ..Candidate::guess(&steering.estimator, shortened) };
    // Only the first piece knows when it is driven.
    let is_better = !problem.has_traffic() || shortened.estimate < candidate.estimate;
    if is_better && problem.can_time(&shortened.path) { shortened } else { candidate }
}

/// The start, and the goal that a path ends at.
pub fn ends_of(problem: &Problem, path: &Path) -> [BoundaryState; 2] {
    let goal = problem.goal_reached_by(path).map_or(problem.goal().end, |goal| goal.end);
    [BoundaryState::of_start(&problem.start), BoundaryState::of_goal(&goal)]
}

/// The path with knots close enough together to choose from.
pub fn with_knots(steering: &Steering, path: &Path) -> Path {
    path.subdivided(steering.rig, |index| {
        (path.paces[index].distance() / (0.15 * steering.scales.length) + 0.5) as usize
    })
}

/// Two knots up to about `stretch` apart. What overshoots an end picks that end, so ends come up often.
fn pick_knots(random: &mut Random, distances: &[f64], stretch: f64) -> [usize; 2] {
    let (last, total) = (distances.len() - 1, distances[distances.len() - 1]);
    let reach = if random.chance(0.1) { total } else { stretch.min(total) };
    let (middle, half) = (random.between(0.0, total), reach * random.between(0.15, 0.6));
    [middle - half, middle + half].map(|at| distances.partition_point(|&distance| distance < at).min(last))
}

/// The candidate comes with what its ground costs, which is dear to look at again, and so does the result.
fn shortcut(
    joiner: &mut Joiner,
    (candidate, whole_ground): (&Candidate, f64),
    distances: &[f64],
    ends: [BoundaryState; 2],
    [first, last]: [usize; 2],
) -> Option<(Candidate, f64)> {
    let steering = joiner.steering;
    let (path, count) = (&candidate.path, candidate.path.paces.len());
    if last <= first + 1 {
        return None;
    }
    let (driven, chord) = (distances[last] - distances[first], Gap::between(&path.knots[first], &path.knots[last]));
    let turns = path.knots[first..=last].windows(2).map(|pair| (pair[1].heading - pair[0].heading).abs());
    let ground_cost = steering.estimator.ground(path, first..last);
    if ground_cost == 0.0
        && driven < TAUT[0] * chord.position
        && path.paces[first.saturating_sub(1)..(last + 1).min(count)].iter().all(|pace| pace.length() >= 0.0)
        && turns.sum::<f64>() < chord.heading + TAUT[1]
    {
        return None;
    }
    let [from, to] = boundaries(steering.rig, path, distances, ends, [first, last]);

    // Only what lies near the shortcut can change the estimate.
    let margin = 4.0 * steering.scales.length;
    let before = distances.partition_point(|&at| at < distances[first] - margin)..first;
    let after = last..distances.partition_point(|&at| at <= distances[last] + margin) - 1;
    let Steering { rig, estimator, .. } = steering;
    let lead_in = estimator.over(path, before);
    let replaced = lead_in.over(path, first..last).over(path, after.clone()).total();
    let least_gain = LEAST_GAIN * steering.scales.time;
    let is_worthwhile = |segments: &[Segment]| {
        let mut cost = lead_in;
        segments.iter().for_each(|&segment| cost.add(segment));
        cost.over(path, after.clone()).total() < replaced + ground_cost - least_gain
    };
    let terms = Terms { jump: RESTORABLE, is_exact: candidate.is_drivable, gear: None, is_worthwhile: &is_worthwhile };
    let bridge = joiner.bridge(&from, &to, &terms).ok()?;

    let (mut shorter, across) = (path.slice(0..first), with_knots(&steering, &bridge.path));
    let whole_ground = whole_ground - ground_cost + estimator.ground(&across, 0..across.paces.len());
    shorter.reserve(across.knots.len() + count - last);
    shorter.append(steering.rig, &across);
    shorter.append(steering.rig, &path.slice(last..count));
    let estimate = Some(estimator.on_plain_ground(&shorter) + whole_ground)
        .filter(|&least| least < candidate.estimate)?
        + estimator.delay(&shorter);
    // A path that is too short can fail to reach a moving end's speed.
    let change = (ends[0].least_speed.powi(2) - ends[1].least_speed.powi(2)).abs();
    let faster = ends[usize::from(ends[1].least_speed > ends[0].least_speed)];
    let is_long_enough = change == 0.0 || change < 2.0 * faster.slowing(rig) * shorter.length();
    let is_drivable = candidate.is_drivable && bridge.jump == 0.0;
    (estimate < candidate.estimate && is_long_enough)
        .then_some((Candidate { path: shorter, estimate, is_drivable }, whole_ground))
}

/// The boundary states at two knots of a path that runs between `ends`, each seen from its own end.
pub fn boundaries(
    rig: &Rig,
    path: &Path,
    distances: &[f64],
    ends: [BoundaryState; 2],
    [first, last]: [usize; 2],
) -> [BoundaryState; 2] {
    let boundary = |end: &BoundaryState, knot: usize, driven: f64, arrival: Option<Pace>| BoundaryState {
        config: path.knots[knot],
        gear: arrival.map_or(end.gear, Pace::gear),
        least_speed: end.least_speed_after(rig, driven),
        ..*end
    };
    [
        boundary(&ends[0], first, distances[first], first.checked_sub(1).map(|index| path.paces[index])),
        boundary(
            &ends[1],
            last,
            distances[path.paces.len()] - distances[last],
            path.paces.get(last).map(|pace| pace.reversed()),
        ),
    ]
}
