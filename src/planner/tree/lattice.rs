//! Best-first search over short arcs in both gears, in the manner of Hybrid A*.
//!
//! It gets round a corner that needs shunts. It visits each cell of configurations once, so it cannot
//! lose itself in a dead end as sampling does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::extension::Extension;
use super::grow::Grower;
use super::nodes::Tree;
use crate::geometry::{Frame, Vec2, floor, wrap};
use crate::vehicle::{Configuration, Gear, Hitches, Rig, Span};

// Tuned, on generated mazes. Costs are in turning radii.
/// The weight on what is still to go: in a quick search, and in a thorough one.
const GREED: [f64; 2] = [4.0, 1.2];
/// What a change of gear costs, and turning the wheels to full lock. A thorough search adds the estimate of a cusp.
const CUSP: f64 = 1.0;
const STEERING: f64 = 0.15;
/// A cell's side in strides, its angle in turns of one stride at full lock, and the same for a hitch angle.
const CELL: [f64; 3] = [0.7, 0.8, 0.8];

/// How to search.
pub struct Lattice<'a, ToGo> {
    /// The angle that the car turns in one stride at full lock.
    pub turn: f64,
    /// Whether it looks for the best way, and not just for one.
    pub is_thorough: bool,
    /// Whether to stop after expanding so many states.
    pub is_spent: &'a dyn Fn(usize) -> bool,
    /// Metres still to go, and the progress, given a configuration and its parent's progress. At 0, it has arrived.
    pub to_go: ToGo,
}

/// Most are never expanded, so a state is kept small, and its configuration is worked out again.
#[derive(Clone, Copy)]
struct State {
    /// A hash of its cell.
    cell: u64,
    /// The expanded state that it is reached from, or without a `turn` the node of the tree that it is.
    parent: u32,
    /// The move that leads here, by its share of the lock.
    turn: Option<u8>,
    gear: Option<Gear>,
    cost: f32,
    to_go: f32,
    progress: u32,
}

/// A long list, without the room that each configuration has for a whole train.
struct Configurations {
    cars: Vec<(Frame, [f64; 3])>,
    hitches: Vec<f64>,
    trailers: usize,
}

impl Configurations {
    fn of(rig: &Rig) -> Self {
        Self { cars: Vec::new(), hitches: Vec::new(), trailers: rig.trailers.len() }
    }

    fn push(&mut self, config: &Configuration) {
        self.cars.push((config.frame, [config.heading, config.steer, config.curvature]));
        self.hitches.extend(&config.hitches[..self.trailers]);
    }

    fn get(&self, index: usize) -> Configuration {
        let ((frame, [heading, steer, curvature]), mut hitches) = (self.cars[index], Hitches::default());
        hitches[..self.trailers].copy_from_slice(&self.hitches[index * self.trailers..][..self.trailers]);
        Configuration { frame, heading, steer, curvature, hitches }
    }
}

impl<ToGo: Fn(&Configuration, usize) -> (f64, usize)> Lattice<'_, ToGo> {
    /// From any of the `seeds`, which are nodes with their progress, to where there is least to go. Returns the
    /// seed too.
    pub fn search(
        &self,
        grower: &mut Grower,
        tree: &Tree,
        seeds: &[(usize, usize)],
    ) -> Option<((usize, usize), Extension)> {
        let (steering, rig) = (grower.steering, grower.steering.rig);
        let sharpest = if rig.is_differential { rig.max_curvature() } else { steering.sharpest };
        let (unit, lock) = (steering.scales.length, rig.steer_for(sharpest));
        let stride = (self.turn / rig.twist(sharpest).1).min(rig.longest_step());
        let greed = GREED[usize::from(self.is_thorough)];
        let cusp = CUSP + if self.is_thorough { steering.estimator.metres_per_cusp() / unit } else { 0.0 };
        let shares: &[f64] =
            if rig.tows() || self.is_thorough { &[0.0, 0.45, -0.45, 1.0, -1.0] } else { &[0.0, 1.0, -1.0] };
        // Cells that lie elsewhere each time let a second search through where the first was not.
        let shift = Vec2::from_fn(|_, _| grower.random.between(0.0, 1.0));
        let cell = |config: &Configuration| {
            let position = config.frame.position / (CELL[0] * stride) + shift;
            let hitches = [0, rig.trailers.len().saturating_sub(1)].map(|i| config.hitches[i] / (CELL[2] * self.turn));
            let (heading, steer) = (wrap(config.heading) / (CELL[1] * self.turn), rig.steering_cell(config, stride));
            let [first, last] = if rig.tows() { hitches.map(floor) } else { [0; 2] };
            FxBuildHasher.hash_one((
                floor(position.x),
                floor(position.y),
                floor(heading + shift.x),
                first,
                last,
                floor(steer),
            ))
        };
        // The wheels are set before a move if they may be, and else turn during it.
        let set = |config: &Configuration, turn: u8| {
            if rig.limits.steers_dry() { rig.steered(config, shares[usize::from(turn)] * lock) } else { *config }
        };
        let span = |from: &Configuration, turn: u8, gear: Gear| {
            rig.restrained(from.steer, Span::even(gear.sign() * stride, shares[usize::from(turn)] * lock))
        };
        let rank = |state: &State, index: usize| {
            Reverse((((f64::from(state.cost) + greed * f64::from(state.to_go)) / unit * 1e3) as u32, index as u32))
        };
        let state = |config: &Configuration, cell, (parent, progress): (usize, usize), turn, gear, cost: f32| {
            let (to_go, progress) = (self.to_go)(config, progress);
            State { cell, parent: parent as u32, turn, gear, cost, to_go: to_go as f32, progress: progress as u32 }
        };
        let seed = |&seed: &(usize, usize)| {
            let from = &tree.nodes[seed.0].state;
            (from.least_speed == 0.0).then(|| state(&from.config, cell(&from.config), seed, None, from.gear, 0.0))
        };
        let mut states: Vec<State> = seeds.iter().filter_map(seed).collect();
        let mut open: BinaryHeap<_> = states.iter().enumerate().map(|(index, state)| rank(state, index)).collect();
        let (mut visited, mut best) = (FxHashSet::default(), None::<usize>);
        let (mut expanded, mut configs) = (Vec::<State>::new(), Configurations::of(rig));
        while !(self.is_spent)(visited.len())
            && let Some(Reverse((_, index))) = open.pop()
        {
            let next @ State { parent, turn, gear, cost, to_go, progress, .. } = states[index as usize];
            if visited.contains(&next.cell) {
                continue;
            }
            let config = if let Some((turn, gear)) = turn.zip(gear) {
                let from = set(&configs.get(parent as usize), turn);
                let span = span(&from, turn, gear);
                let reached = rig.step(&from, span);
                // A move is checked only once it is the most promising.
                if !grower.checker.allows_step(&from, span, &reached) {
                    continue;
                }
                reached
            } else {
                tree.nodes[parent as usize].state.config
            };
            visited.insert(next.cell);
            let place = (expanded.len(), progress as usize);
            expanded.push(next);
            configs.push(&config);
            best = best.filter(|&best| expanded[best].to_go <= to_go).or(Some(place.0));
            if to_go == 0.0 {
                break;
            }
            for turn in 0..shares.len() as u8 {
                let (from, only) = (set(&config, turn), steering.only_gear(tree.backwards));
                for next in Gear::BOTH.into_iter().filter(|&next| only.is_none_or(|only| only == next)) {
                    let reached = rig.step(&from, span(&from, turn, next));
                    let cell = cell(&reached);
                    if !visited.contains(&cell) {
                        let effort = cusp * f64::from(gear == Some(next.opposite()))
                            + STEERING * (reached.steer - config.steer).abs() / lock;
                        let cost = cost + (stride + unit * effort) as f32;
                        let state = state(&reached, cell, place, Some(turn), Some(next), cost);
                        open.push(rank(&state, states.len()));
                        states.push(state);
                    }
                }
            }
        }
        grower.guesses += states.len() as u64 / 8;
        let parent = |state: &&State| state.turn.map(|_| &expanded[state.parent as usize]);
        let mut chain: Vec<&State> = std::iter::successors(Some(&expanded[best?]), parent).collect();
        let first = chain.pop()?;
        let mut extension = Extension::from(&tree.nodes[first.parent as usize].state);
        for (turn, gear) in chain.iter().rev().filter_map(|state| state.turn.zip(state.gear)) {
            let from = set(extension.path.end(), turn);
            extension.path.steer_to(rig, from.steer);
            extension.path.step(rig, span(&from, turn, gear));
            extension.length += stride;
        }
        Some(((first.parent as usize, first.progress as usize), extension))
    }
}
