//! How much slow and costly ground a search puts up with.
//!
//! The easy ways lead across it, and would crowd the others out of a tree. So branches and joins may pay only about what
//! the guide's route does, and ever more as the work goes on.

use super::improve::USUAL_SHORTENING;
use super::pair::Search;
use super::search::Searcher;
use crate::trajectory::Path;

// Tuned, on random zones and cost maps.
/// The share of the route's cost that may be paid on top at first, and the work that doubles this.
const NEEDLESS: [f64; 2] = [0.1, 50_000.0];
/// What manoeuvring adds to the route, in the vehicle's unit of time.
const MANOEUVRING: f64 = 3.0;

impl Searcher<'_> {
    /// The most that the ground may add to a branch or a path, in seconds.
    pub(super) fn bearable_ground(&self) -> f64 {
        let (route, scales, [share, patience]) = (&self.guide.route, &self.steering().scales, NEEDLESS);
        let plain = route.length() / scales.speed + MANOEUVRING * scales.time;
        (1.0 + share) * route.ground_cost + share * plain * (1.0 + (self.work() as f64 / patience).powi(2))
    }

    /// Whether a path keeps to that, or may beat the best one that is known in spite of its ground.
    pub(super) fn can_afford(&self, search: &Search, path: &Path) -> bool {
        let estimator = &self.steering().estimator;
        let ground = estimator.ground(path, 0..path.paces.len());
        ground == 0.0 || {
            let (estimate, rival) = (estimator.path(path), search.rival.estimate);
            let is_promising = rival.is_finite() && estimate < USUAL_SHORTENING * rival;
            estimate < search.bound && (is_promising || ground < self.bearable_ground())
        }
    }
}
