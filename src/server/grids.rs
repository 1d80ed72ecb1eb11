//! The grids of recent requests, kept prepared. Reading a map takes longer than most plans in it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::measures;
use crate::deadline::Deadline;
use crate::scenario::{Options, Scenario, World};

/// Each lookup may compare with every one of them.
const MOST_GRIDS: usize = 64;

pub struct Grids {
    /// In bytes.
    budget: usize,
    /// Prepared worlds with no obstacles or zones, the latest used first.
    kept: Mutex<VecDeque<Arc<World>>>,
}

impl Grids {
    pub fn new(budget: usize) -> Self {
        Self { budget, kept: Mutex::default() }
    }

    /// The same scenario, in a world that [`Self::recall`] has seen to.
    pub fn prepared(&self, mut scenario: Scenario, clock: &Deadline) -> Scenario {
        self.recall(&mut scenario.world, &scenario.options, clock);
        scenario
    }

    /// Swaps a world for an equal one whose grid is indexed already. One that cannot be prepared is left as it is,
    /// so that its request fails just as it would have.
    pub fn recall(&self, world: &mut World, options: &Options, clock: &Deadline) {
        if world.grid.is_none() || self.budget == 0 {
            return;
        }
        let bare = World { obstacles: Default::default(), zones: Vec::new(), ..world.clone() };
        // Comparing large grids takes a while, so it is done outside the lock.
        let candidates = self.lock().clone();
        let known = candidates.into_iter().find(|kept| **kept == bare);
        measures::count_grid(known.is_some());
        let prepare = || bare.prepare_until(&options.deadline(clock).ok()?).ok().map(Arc::new);
        if let Some(prepared) = known.or_else(prepare) {
            *world =
                World { obstacles: world.obstacles.clone(), zones: world.zones.clone(), ..World::clone(&prepared) };
            self.keep(prepared);
        }
    }

    fn keep(&self, world: Arc<World>) {
        if world.grid_bytes() > self.budget {
            return;
        }
        let mut kept = self.lock();
        kept.retain(|other| !Arc::ptr_eq(other, &world));
        kept.push_front(world);
        let mut bytes: usize = kept.iter().map(|world| world.grid_bytes()).sum();
        while bytes > self.budget || kept.len() > MOST_GRIDS {
            bytes -= kept.pop_back().map_or(0, |oldest| oldest.grid_bytes());
        }
        measures::note_kept_grids(kept.len(), bytes);
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<Arc<World>>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
