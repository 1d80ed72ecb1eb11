//! What a search makes of a joined path that has to wait for the traffic, or cannot keep clear of it as it stands.

use super::pair::Search;
use super::search::Searcher;
use crate::optimise::SolverOptions;
use crate::trajectory::Path;

// Tuned, on crowds and on passing in lanes.
/// The share of its estimate that a path may wait for without a second thought.
const NEEDLESS_DELAY: f64 = 0.1;
/// The rounds that double this, and those after which any wait is put up with: for a first path, and for a better one.
const PATIENCE: [[usize; 2]; 2] = [[8, 30], [25, 120]];
/// The rounds between two paths that are handed to the optimiser for their timing.
const RETIMING: usize = 25;

impl Searcher<'_> {
    /// A path that runs through a `node` of the start's tree, unless the traffic blocks it or makes it too dear. One that
    /// waits for long is put by if it `is_exact`, in the hope of a better one.
    pub(super) fn in_traffic(&mut self, search: &mut Search, node: usize, path: Path, is_exact: bool) -> Option<Path> {
        let Some(forecast) = &mut self.grower.forecast else { return Some(path) };
        let branch = search.trees[0].moves_to(node);
        let first = path.moves().nth(branch).map_or(path.paces.len(), |(index, _)| index);
        let Some(delay) =
            forecast.to_goal(search.trees[0].reaches[node].clone(), &path, first).map(|reach| reach.delay())
        else {
            self.refused = Some(path);
            return None;
        };
        let estimate = self.steering().estimator.unhindered(&path) + delay;
        if estimate >= search.bound || search.delayed.as_ref().is_some_and(|(_, [least, _])| estimate >= *least) {
            return None;
        } else if self.puts_up_with(search, [estimate, delay]) {
            return Some(path);
        } else if is_exact && self.problem.can_time(&path) {
            search.delayed = Some((path, [estimate, delay]));
        }
        None
    }

    /// The path that was put by, if its time has come or the search `is_over`.
    pub(super) fn release(&self, search: &mut Search, is_over: bool) -> Option<Path> {
        let is_due = is_over || self.puts_up_with(search, search.delayed.as_ref()?.1);
        search.delayed.take_if(|_| is_due).map(|(path, _)| path)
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
        self.optimiser.optimise(path, SolverOptions::from_guess(self.problem, &self.grower.steering.scales))
    }

    fn puts_up_with(&self, search: &Search, [estimate, delay]: [f64; 2]) -> bool {
        let [doubling, most] = PATIENCE[usize::from(search.bound.is_finite())];
        let share = NEEDLESS_DELAY * (1.0 + (search.round as f64 / doubling as f64).powi(2));
        search.round >= most || delay < share * (estimate - delay + self.steering().scales.time)
    }
}
