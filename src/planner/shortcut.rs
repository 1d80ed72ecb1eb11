//! Affine shortcuts: the same bridge that joins the trees, between two knots of one path.

use rand::RngExt;

use super::aim::Port;
use super::bridge::Terms;
use super::estimate::legs_of;
use super::scene::Scene;
use super::words::Leg;
use crate::trajectory::{Path, Profile};
use crate::vehicle::{Pace, Rig};

/// The hitch jump that one shortcut may leave for the optimiser.
const MENDABLE: f64 = 0.4;

/// A path that is being shortened. With trailers its hitch angles may jump, until it is optimised.
#[derive(Clone)]
pub struct Draft {
    pub path: Path,
    pub estimate: f64,
    /// The sum of the jumps that were put in.
    pub miss: f64,
}

impl Scene<'_> {
    pub fn draft(&self, path: Path) -> Draft {
        Draft { estimate: self.estimator.path(&path), path, miss: 0.0 }
    }

    /// Tries `attempts` shortcuts, and more on a long path.
    pub fn shorten(&mut self, draft: Draft, attempts: usize) -> Draft {
        let (path, stretch) = (self.with_knots(&draft.path), 8.0 * (self.scales.length + self.rig.towed_length()));
        let distances = path.distances();
        let (mut shortened, mut miss, mut first) = (Path::at(*path.start()), draft.miss, 0);
        // A long path is taken piece by piece, so that the work stays in proportion to its length.
        while first < path.paces.len() {
            let until = distances[first] + self.between(4.0, 6.0) * stretch;
            let last = distances.partition_point(|&at| at <= until).clamp(first + 1, path.paces.len());
            let ends = ports(self.rig, &path, &distances, self.end_ports(), [first, last]);
            let mut piece = self.draft(path.slice(first..last));
            let mut distances = piece.path.distances();
            for _ in 0..(attempts as f64 * (piece.path.length() / stretch).max(1.0)) as usize {
                if self.deadline.has_passed() {
                    return draft;
                }
                let knots = self.pick_knots(&distances, stretch);
                if let Some(shorter) = self.shortcut(&piece, &distances, ends, knots) {
                    piece = Draft { path: self.with_knots(&shorter.path), ..shorter };
                    distances = piece.path.distances();
                }
            }
            shortened.append(self.rig, &piece.path);
            (miss, first) = (miss + piece.miss, last);
        }
        let can_be_timed = Profile::fastest(&self.rig.limits, &shortened, self.problem.end_speeds()).is_some();
        if can_be_timed { Draft { miss, ..self.draft(shortened) } } else { draft }
    }

    fn end_ports(&self) -> [Port; 2] {
        let (start, goal) = (&self.problem.start, &self.problem.goal);
        [Port::moving(start.config, start.speed), Port::moving(goal.config, -goal.speed)]
    }

    /// The path with knots close enough together to choose from.
    fn with_knots(&self, path: &Path) -> Path {
        path.subdivided(self.rig, |index| (path.paces[index].distance() / (0.15 * self.scales.length)).round() as usize)
    }

    /// Two knots up to about `stretch` apart. What overshoots an end picks that end, so ends come up often.
    fn pick_knots(&mut self, distances: &[f64], stretch: f64) -> [usize; 2] {
        let (last, total) = (distances.len() - 1, distances[distances.len() - 1]);
        let reach = if self.chance(0.1) { total } else { stretch.min(total) };
        let (middle, half) = (self.between(0.0, total), reach * self.rng.random_range(0.05..0.6));
        [middle - half, middle + half].map(|at| distances.partition_point(|&distance| distance < at).min(last))
    }

    fn shortcut(
        &mut self,
        draft: &Draft,
        distances: &[f64],
        ends: [Port; 2],
        [first, last]: [usize; 2],
    ) -> Option<Draft> {
        let (path, count) = (&draft.path, draft.path.paces.len());
        if last <= first + 1 {
            return None;
        }
        let [from, to] = ports(self.rig, path, distances, ends, [first, last]);

        // Only what lies near the shortcut can change the estimate.
        let margin = 4.0 * self.scales.length;
        let before = distances.partition_point(|&at| at < distances[first] - margin)..first;
        let after = last..distances.partition_point(|&at| at <= distances[last] + margin) - 1;
        let estimator = self.estimator;
        let with = |middle: &mut dyn Iterator<Item = Leg>| {
            estimator.legs(legs_of(path, before.clone()).chain(middle).chain(legs_of(path, after.clone())), false)
        };
        let (replaced, least_gain) =
            (with(&mut legs_of(path, first..last)), if self.is_towing() { 0.1 } else { 0.005 } * self.scales.time);
        let is_worthwhile = |legs: &[Leg]| with(&mut legs.iter().copied()) < replaced - least_gain;
        let bridge = self.bridge(&from, &to, &Terms { miss: MENDABLE, is_worthwhile: &is_worthwhile })?;

        let mut shorter = path.slice(0..first);
        shorter.append(self.rig, &bridge.path);
        shorter.append(self.rig, &path.slice(last..count));
        let estimate = estimator.path(&shorter);
        // A path that is too short can fail to reach a moving end's speed.
        let change = (ends[0].least_speed.powi(2) - ends[1].least_speed.powi(2)).abs();
        let is_long_enough = change == 0.0 || change < 2.0 * self.rig.limits.accel * shorter.length();
        (estimate < draft.estimate && is_long_enough).then_some(Draft {
            path: shorter,
            estimate,
            miss: draft.miss + bridge.miss,
        })
    }
}

/// The ports at two knots of a path that runs between `ends`, each seen from its own end.
fn ports(rig: &Rig, path: &Path, distances: &[f64], ends: [Port; 2], [first, last]: [usize; 2]) -> [Port; 2] {
    let port = |end: &Port, knot: usize, driven: f64, arrival: Option<Pace>| Port {
        config: path.knots[knot],
        gear: arrival.map_or(end.gear, Pace::gear),
        least_speed: end.least_speed_after(rig, driven),
    };
    [
        port(&ends[0], first, distances[first], first.checked_sub(1).map(|index| path.paces[index])),
        port(
            &ends[1],
            last,
            distances[path.paces.len()] - distances[last],
            path.paces.get(last).map(|pace| pace.reversed()),
        ),
    ]
}
