//! Affine shortcuts: the same bridge that joins the trees, between two knots of one path.

use rand::RngExt;

use super::aim::Port;
use super::bridge::Terms;
use super::estimate::legs_of;
use super::scene::Scene;
use super::words::Leg;
use crate::trajectory::{Path, Profile};
use crate::vehicle::Gear;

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

    /// Tries `attempts` shortcuts, and more on a long path. Each may leave a hitch jump up to `miss`.
    pub fn shorten(&mut self, mut draft: Draft, attempts: usize, miss: f64) -> Draft {
        let spacing = 0.15 * self.scales.length;
        let with_knots =
            |path: &Path| path.subdivided(self.rig, |index| (path.paces[index].distance() / spacing).round() as usize);
        draft.path = with_knots(&draft.path);
        let mut distances = draft.path.distances();
        let stretch = 8.0 * (self.scales.length + self.rig.towed_length());
        for _ in 0..(attempts as f64 * (draft.path.length() / stretch).max(1.0)) as usize {
            if self.deadline.has_passed() || draft.path.paces.is_empty() {
                break;
            }
            let knots = self.pick_knots(&distances, stretch);
            if let Some(shorter) = self.shortcut(&draft, &distances, knots, miss) {
                draft = Draft {
                    path: shorter.path.subdivided(self.rig, |index| {
                        (shorter.path.paces[index].distance() / spacing).round() as usize
                    }),
                    ..shorter
                };
                distances = draft.path.distances();
            }
        }
        draft
    }

    /// Two knots up to about `stretch` apart. What overshoots an end picks that end, so ends come up often.
    fn pick_knots(&mut self, distances: &[f64], stretch: f64) -> [usize; 2] {
        let (last, total) = (distances.len() - 1, distances[distances.len() - 1]);
        let reach = if self.chance(0.1) { total } else { stretch.min(total) };
        let (middle, half) = (self.between(0.0, total), reach * self.rng.random_range(0.05..0.6));
        [middle - half, middle + half].map(|at| distances.partition_point(|&distance| distance < at).min(last))
    }

    fn shortcut(&mut self, draft: &Draft, distances: &[f64], [first, last]: [usize; 2], miss: f64) -> Option<Draft> {
        let (path, problem, count) = (&draft.path, self.problem, draft.path.paces.len());
        if last <= first + 1 {
            return None;
        }
        let port = |knot: usize, end_speed: f64, driven: f64, arrival: Option<Option<Gear>>| {
            let end = Port::moving(path.knots[knot], end_speed);
            Port { gear: arrival.unwrap_or(end.gear), least_speed: end.least_speed_after(self.rig, driven), ..end }
        };
        let from = port(
            first,
            problem.start.speed,
            distances[first],
            first.checked_sub(1).map(|index| path.paces[index].gear()),
        );
        let to = port(
            last,
            -problem.goal.speed,
            distances[count] - distances[last],
            path.paces.get(last).map(|pace| pace.reversed().gear()),
        );

        // Only what lies near the shortcut can change the estimate.
        let margin = 4.0 * self.scales.length;
        let before = distances.partition_point(|&at| at < distances[first] - margin)..first;
        let after = last..distances.partition_point(|&at| at <= distances[last] + margin) - 1;
        let estimator = self.estimator;
        let with = |middle: &mut dyn Iterator<Item = Leg>| {
            estimator.legs(legs_of(path, before.clone()).chain(middle).chain(legs_of(path, after.clone())), false)
        };
        let (replaced, least_gain) =
            (with(&mut legs_of(path, first..last)), if miss > 0.0 { 0.1 } else { 0.005 } * self.scales.time);
        let is_worthwhile = |legs: &[Leg]| with(&mut legs.iter().copied()) < replaced - least_gain;
        let bridge = self.bridge(&from, &to, &Terms { miss, is_worthwhile: &is_worthwhile })?;

        let mut shorter = path.slice(0..first);
        shorter.append(self.rig, &bridge.path);
        shorter.append(self.rig, &path.slice(last..count));
        let estimate = estimator.path(&shorter);
        let can_be_timed = || {
            problem.end_speeds() == [0.0; 2]
                || Profile::fastest(&self.rig.limits, &shorter, problem.end_speeds()).is_some()
        };
        (estimate < draft.estimate && can_be_timed()).then_some(Draft {
            path: shorter,
            estimate,
            miss: draft.miss + bridge.miss,
        })
    }
}
