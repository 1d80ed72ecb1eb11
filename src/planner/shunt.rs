//! Escaping from tight places, by short moves at full lock that run up to contact.
//!
//! Random samples lie far away and nearly all ask for a move that a boxed-in vehicle cannot make.
//! So whenever growth is stuck, one node tries every simple move instead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::grow::Shoot;
use super::scene::Scene;
use super::tree::Tree;
use crate::geometry::{angle_between, wrap};
use crate::vehicle::{Configuration, Gear, Span};

/// A cell's side, as a share of the length of the moves that it tells apart.
const CELL: f64 = 0.12;
/// The cost, in the vehicle's unit of time, that a radian turned or a radius gained sideways is worth.
const GREED: f64 = 25.0;
/// How finely a move finds its contact.
const HALVINGS: u32 = 6;

/// The nodes of one tree that have yet to try their moves.
#[derive(Default)]
pub struct Shunter {
    /// Lowest rank first.
    waiting: BinaryHeap<Reverse<(i64, usize)>>,
    /// Nodes below this index have been queued.
    queued: usize,
    /// Cells of configuration that some move has ended in. The shorter the move, the finer its cell.
    visited: FxHashSet<[i32; 5]>,
}

impl Shunter {
    /// Whether no move of about this length has ended near `config` before.
    fn is_new(&mut self, config: &Configuration, length: f64, unit: f64) -> bool {
        let level = (length / unit).log2().floor().min(0.0);
        let cell = CELL * level.exp2();
        let position = config.frame.position / unit;
        let key = [
            level,
            position.x / cell,
            position.y / cell,
            wrap(config.heading) / cell,
            config.hitches[0] / (2.0 * cell),
        ];
        self.visited.insert(key.map(|coordinate| coordinate.floor() as i32))
    }
}

impl Scene<'_> {
    /// Tries every simple move from the most promising node. Returns the end of the freest.
    pub fn shunt(&mut self, tree: &mut Tree, shunter: &mut Shunter) -> Option<usize> {
        let (unit, root) = (self.scales.length, tree.nodes[0].port.config.frame);
        for (id, node) in
            tree.nodes.iter().enumerate().skip(shunter.queued).filter(|(_, node)| node.port.least_speed == 0.0)
        {
            // Turning and moving sideways are what gets a vehicle out; cost keeps the way out short.
            let frame = node.port.config.frame;
            let local = root.to_local(frame.position);
            let progress =
                (local.y.abs() + 0.1 * local.x.abs()) / unit + angle_between(root.direction, frame.direction).abs();
            let rank = node.cost / self.scales.time - GREED * progress.min(1.0);
            shunter.waiting.push(Reverse(((rank * 1e3) as i64, id)));
        }
        shunter.queued = tree.nodes.len();
        let Reverse((_, parent)) = shunter.waiting.pop()?;
        let (port, only) = (tree.nodes[parent].port, self.only_gear(tree.backwards));
        let (lock, mut freest) = (0.99 * self.rig.limits.steer, None);
        for gear in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)) {
            let mut attempt = |scene: &mut Self, legs: &[(f64, f64)]| {
                let mut shoot = Shoot::from(&port);
                for &(steer, distance) in legs {
                    if !shoot.is_blocked {
                        shoot.path.steer_to(scene.rig, steer);
                        scene.push_on(&mut shoot, Span::even(gear.sign() * distance, steer), HALVINGS);
                    }
                }
                if shoot.length > 0.01 * unit && shunter.is_new(shoot.path.end(), shoot.length, unit) {
                    let node = scene.graft(tree, parent, &shoot, 0.0);
                    freest = freest.max(node.map(|node| ((shoot.length / unit * 100.0) as u32, node)));
                }
                shoot.length
            };
            let room = attempt(self, &[(0.0, unit)]);
            for steer in [lock, -lock] {
                attempt(self, &[(steer, unit)]);
                // Steering one way and then the other is the only move that gains ground sideways.
                if (0.05 * unit..0.6 * unit).contains(&room) {
                    attempt(self, &[(steer, room / 2.0), (-steer, room / 2.0)]);
                }
            }
        }
        freest.filter(|&(percent, _)| percent > 30).map(|(_, node)| node)
    }
}
