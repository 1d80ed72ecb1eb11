//! What a search makes of a joined path that has to wait for the traffic, or cannot keep clear of it as it stands.

use super::pair::Search;
use super::search::Searcher;
use crate::error::{Error, ErrorCode};
use crate::optimise::SolverOptions;
use crate::trajectory::Path;

// Tuned, on crowds and on passing in lanes.
/// The share of its estimate that a path may wait for, and still be worth shortening if it is not the best as it is.
pub const SLIGHT_DELAY: f64 = 0.1;
/// The share of its rival's estimate that a path has to come under, unless it waits for less than the second share as long.
const SHORTER: [f64; 2] = [0.97, 0.7];
/// The rounds between two paths that are handed to the optimiser for their timing.
const RETIMING: usize = 25;

/// The share of the estimate to beat that a branch may wait for at first, and the rounds after which it may wait for all.
const BEARABLE: [f64; 2] = [0.1, 600.0];

impl Search {
    /// How long a branch may wait. The easy ways are mostly those that wait, and would crowd the others out of a tree.
    pub(super) fn bearable_delay(&self) -> f64 {
        self.rival.estimate * (BEARABLE[0] + self.round as f64 / BEARABLE[1]).min(1.0)
    }

    /// Whether a path with this estimate for driving, and this for waiting, is worth having. Shortcuts gain little on
    /// one that waits about as long as its rival.
    pub(super) fn is_interested(&self, unhindered: f64, delay: f64) -> bool {
        let is_held_up = delay > (SLIGHT_DELAY * unhindered).max(SHORTER[1] * self.rival.delay);
        unhindered + delay < if is_held_up { self.bound.min(SHORTER[0] * self.rival.estimate) } else { self.bound }
    }
}

impl Searcher<'_> {
    /// A path that runs through a `node` of the start's tree, unless the traffic blocks it or makes it too dear.
    pub(super) fn in_traffic(&mut self, search: &Search, node: usize, path: Path) -> Option<Path> {
        let Some(forecast) = &mut self.grower.forecast else { return Some(path) };
        let first = path.moves().nth(search.trees[0].moves_to(node)).map_or(path.paces.len(), |(index, _)| index);
        let Some(reach) = forecast.reach_goal(search.trees[0].reaches[node].clone(), &path, first) else {
            self.refused = Some(path);
            return None;
        };
        search.is_interested(self.steering().estimator.unhindered(&path), reach.delay()).then_some(path)
    }

    /// A path if it can be timed. A raw one is clumsier than a forecast assumes, which the optimiser may make good.
    pub(super) fn timed(&mut self, search: &mut Search, path: Path) -> Option<Path> {
        if !self.problem.can_drive(&path) {
            return None;
        } else if self.problem.keeps_clear(&path) {
            return Some(path);
        }
        let path = &*self.refused.insert(path);
        (search.round >= search.last_restoration + RETIMING).then_some(())?;
        search.last_restoration = search.round;
        self.optimiser
            .optimise(path, SolverOptions::from_guess(self.problem, &self.grower.steering.scales))
            .map(|timed| timed.path)
    }

    /// The error for running out of time, with what was in the way of the last path that the traffic ruled out.
    pub(super) fn blaming_traffic(&self, mut error: Error) -> Error {
        let met = self.refused.as_ref().filter(|_| error.code == ErrorCode::TimeLimitReached).and_then(|path| {
            let (lookout, profile) = (self.problem.lookout()?, self.problem.time_within(path, &[])?);
            self.problem.first_encounter(&lookout, path, &profile).map(|met| (met.mover, lookout.epoch + met.t))
        });
        if let Some((mover, t)) = met {
            error.detail += &format!(
                ". There is a way, but it meets the obstacle at /world/moving/{mover} at {t:.2} s, and no wait on it keeps clear"
            );
        }
        error
    }
}
