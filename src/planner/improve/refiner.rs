//! Optimising whole tours, across their via points and up to their approach.

use super::cut::without_short_runs;
use super::improver::{Improver, SWITCH};
use super::incumbent::Attempt;
use crate::planner::search::Searcher;
use crate::trajectory::Path;

pub struct Refiner<'s, 'a> {
    improver: Improver<'s, 'a>,
    to_beat: f64,
}

impl<'s, 'a> Refiner<'s, 'a> {
    /// If `first` follows a hint, it stands unless another is much cheaper.
    pub fn new(searcher: &'s mut Searcher<'a>, first: &Path, is_hinted: bool) -> Self {
        let improver = Improver::new(searcher, first);
        Self { to_beat: if is_hinted { SWITCH * improver.incumbent.rank() } else { f64::INFINITY }, improver }
    }

    /// Returns whether the optimiser could make something of the tour.
    pub fn refine(&mut self, tour: &Path, is_exact: bool) -> bool {
        if is_exact {
            self.improver.incumbent.offer(tour);
        }
        let has_stations = self.improver.searcher.problem.has_stations();
        has_stations && self.improver.optimise(tour, 0.8) != Attempt::Failed
    }

    /// Polishes the best tour. Returns the paths that beat the first, best first.
    pub fn improvements(mut self) -> Vec<Path> {
        if self.improver.searcher.problem.has_stations() {
            while without_short_runs(&self.improver)
                .iter()
                .any(|cut| self.improver.optimise(cut, 1.0) == Attempt::BestYet)
            {}
            self.improver.optimise(&self.improver.incumbent.path().clone(), 1.2);
        }
        if self.improver.incumbent.rank() < self.to_beat { self.improver.incumbent.improvements() } else { Vec::new() }
    }
}
