//! Escaping from tight places, by short moves at full lock that run up to contact.
//!
//! Random samples lie far away and nearly all ask for a move that a boxed-in vehicle cannot make.
//! So whenever growth is stuck, one node tries every simple move instead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::extension::Extension;
use super::grow::Grower;
use super::nodes::Tree;
use crate::geometry::{angle_between, floor, wrap};
use crate::vehicle::{Configuration, Gear, Rig};

/// A cell's side, as a share of the length of the moves that it tells apart.
const CELL: f64 = 0.12;
/// The cost, in the vehicle's unit of time, that a radian turned or a radius gained sideways is worth.
const GREED: f64 = 25.0;
/// How finely a move finds its contact.
const HALVINGS: u32 = 4;

/// The nodes of one tree that have yet to try their moves.
#[derive(Default)]
pub struct Shunter {
    /// Lowest rank first.
    waiting: BinaryHeap<Reverse<(i64, usize)>>,
    /// Nodes below this index have been queued.
    queued: usize,
    /// Cells of configuration that some move has ended in. The shorter the move, the finer its cell.
    visited: FxHashSet<[i32; 6]>,
}

impl Shunter {
    /// Whether no move of about this length has ended near `config` before.
    fn is_new(&mut self, rig: &Rig, config: &Configuration, length: f64, unit: f64) -> bool {
        let level = (length / unit).log2().floor().min(0.0);
        let cell = CELL * level.exp2();
        let position = config.frame.position / unit;
        let key = [
            level,
            position.x / cell,
            position.y / cell,
            wrap(config.heading) / cell,
            config.hitches[0] / (2.0 * cell),
            rig.steering_cell(config, length),
        ];
        self.visited.insert(key.map(floor))
    }

    /// Tries every simple move from the most promising node. Returns the end of the freest.
    pub fn extend(&mut self, grower: &mut Grower, tree: &mut Tree) -> Option<usize> {
        let (rig, scales, root) = (grower.steering.rig, grower.steering.scales, tree.nodes[0].state.config.frame);
        let unit = scales.length;
        for (id, node) in
            tree.nodes.iter().enumerate().skip(self.queued).filter(|(_, node)| node.state.least_speed == 0.0)
        {
            // Turning and moving sideways are what gets a vehicle out; cost keeps the way out short.
            let frame = node.state.config.frame;
            let (local, turned) = (root.to_local(frame.position), angle_between(root.direction, frame.direction).abs());
            // Out of a slot is out, but a vehicle that turns round has to go on past any angle.
            let progress = ((local.y.abs() + 0.1 * local.x.abs()) / unit + turned).min(1.0).max(turned);
            self.waiting.push(Reverse((((node.cost / scales.time - GREED * progress) * 1e3) as i64, id)));
        }
        self.queued = tree.nodes.len();
        let Reverse((_, parent)) = self.waiting.pop()?;
        let (state, only) = (tree.nodes[parent].state, grower.steering.only_gear(tree.backwards));
        let (lock, mut freest) = (if rig.is_differential { rig.lock() } else { 0.99 * rig.lock() }, None);
        for gear in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)) {
            let mut attempt = |segments: &[(f64, f64)]| {
                let mut extension = Extension::from(&state);
                for &(steer, distance) in segments {
                    extension.drive_at(rig, &mut grower.checker, steer, gear.sign() * distance, HALVINGS);
                }
                if extension.length > 0.01 * unit && self.is_new(rig, extension.path.end(), extension.length, unit) {
                    let node = grower.add_nodes(tree, parent, &extension, 0.0);
                    freest = freest.max(node.map(|node| ((extension.length / unit * 100.0) as u32, node)));
                }
                extension.length
            };
            let room = attempt(&[(0.0, unit)]);
            for steer in [lock, -lock] {
                attempt(&[(steer, unit)]);
                // Steering one way and then the other is the only move that gains ground sideways.
                if (0.05 * unit..0.6 * unit).contains(&room) {
                    attempt(&[(steer, room / 2.0), (-steer, room / 2.0)]);
                }
            }
        }
        freest.filter(|&(percent, _)| percent > 30).map(|(_, node)| node)
    }
}
