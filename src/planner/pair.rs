//! What one search knows: its two trees, and how each way of growing them has fared.

use super::join::Blame;
use super::tree::{Pursuit, Roamer, Shunter, Tree};
use crate::limits;
use crate::trajectory::Path;
use crate::vehicle::Rig;

/// The hitch jump that is worth handing to the optimiser: at first, more with each round, and at most. Tuned.
const RESTORABLE: [f64; 3] = [0.25, 0.002, 0.8];

/// One pair of trees, grown until they join.
pub struct Search {
    /// The start's tree, then the goal's.
    pub trees: [Tree; 2],
    pub shunters: [Shunter; 2],
    pub pursuits: [Pursuit; 2],
    pub roamers: [Roamer; 2],
    /// Whether it follows the route above all else, however short that is.
    pub is_eager: bool,
    /// The last round in which a tree got further along the route, and the work done by then.
    pub last_progress: (usize, u64),
    pub spent: Spent,
    /// How often in a row each tree has failed to grow.
    pub failures: [usize; 2],
    pub round: usize,
    /// Only paths with a lower estimate are of interest.
    pub bound: f64,
    pub rival: Rival,
    /// The round in which a join last went to the optimiser.
    pub last_restoration: usize,
    /// For comparison only: takes nodes this many metres apart as joined, and leaves the gap open.
    pub proximity: Option<f64>,
}

/// The estimate of the best path that is known, and how much of that is waiting.
#[derive(Clone, Copy)]
pub struct Rival {
    pub estimate: f64,
    pub delay: f64,
}

impl Rival {
    pub const NONE: Self = Self::at(f64::INFINITY);

    /// One that is not known to wait.
    pub const fn at(estimate: f64) -> Self {
        Self { estimate, delay: 0.0 }
    }
}

/// What the work of a search has gone into.
#[derive(Default)]
pub struct Spent {
    /// Following the route without getting on.
    pub in_vain: u64,
    /// Growing without it.
    pub freely: u64,
}

impl Search {
    /// `work` is what has been done before it.
    pub fn new(trees: [Tree; 2], bound: f64, work: u64) -> Self {
        Self {
            trees,
            shunters: Default::default(),
            pursuits: Default::default(),
            roamers: Default::default(),
            is_eager: false,
            last_progress: (0, work),
            spent: Spent::default(),
            failures: [0; 2],
            round: 0,
            bound,
            last_restoration: 0,
            rival: Rival::NONE,
            proximity: None,
        }
    }

    pub fn is_full(&self) -> bool {
        self.trees.iter().any(|tree| tree.nodes.len() >= limits::TREE_NODES)
    }

    /// The whole path over a bridge between a node of each tree.
    pub fn through(&self, rig: &Rig, nodes: [usize; 2], bridge: &Path) -> Path {
        let mut path = self.trees[0].branch(rig, nodes[0]);
        path.append(rig, bridge);
        path.append(rig, &self.trees[1].branch(rig, nodes[1]).reversed());
        path
    }

    /// Takes note of why a node of each tree could not be joined.
    pub fn blame(&mut self, nodes: [usize; 2], blame: Blame) {
        (0..2).for_each(|side| self.trees[side].nodes[nodes[side]].blame += blame[side]);
    }

    /// The jump that is worth handing to the optimiser now. That is dear, and likelier to work on a small one, so
    /// large ones wait their turn.
    pub fn restorable(&self) -> f64 {
        let [least, growth, most] = RESTORABLE;
        (least + growth * (self.round - self.last_restoration) as f64).min(most)
    }
}
