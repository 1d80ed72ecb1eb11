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
use crate::vehicle::{Gear, Posture, Span};

/// The nodes of one tree that have yet to try their moves.
#[derive(Default)]
pub struct Shunter {
    /// Lowest rank first.
    waiting: BinaryHeap<Reverse<(i64, usize)>>,
    /// Nodes below this index have been queued.
    queued: usize,
    /// Cells of posture that some move has ended in. The shorter the move, the finer its cell.
    visited: FxHashSet<[i32; 5]>,
}

impl Shunter {
    /// Whether no move of about this length has ended near `posture` before.
    fn is_new(&mut self, posture: &Posture, length: f64, unit: f64) -> bool {
        let level = (length / unit).log2().floor().min(0.0);
        let cell = crate::tune("CELL", 0.3) * level.exp2();
        let position = posture.frame.position / unit;
        let key = [
            level,
            position.x / cell,
            position.y / cell,
            wrap(posture.heading) / cell,
            posture.hitches[0] / (2.0 * cell),
        ];
        self.visited.insert(key.map(|coordinate| coordinate.floor() as i32))
    }
}

impl Scene<'_> {
    /// Tries every simple move from the most promising node. Returns the end of the freest.
    pub fn shunt(&mut self, tree: &mut Tree, shunter: &mut Shunter) -> Option<usize> {
        let (unit, root) = (self.scales.length, tree.nodes[0].port.posture.frame);
        for (id, node) in
            tree.nodes.iter().enumerate().skip(shunter.queued).filter(|(_, node)| node.port.least_speed == 0.0)
        {
            // Turning and moving sideways are what gets a vehicle out; cost keeps the way out short.
            let frame = node.port.posture.frame;
            let local = root.to_local(frame.position);
            let progress = (local.y.abs() + crate::tune("PX", 0.1) * local.x.abs()) / unit
                + crate::tune("PH", 1.0) * angle_between(root.direction, frame.direction).abs();
            let rank =
                node.cost / self.scales.time - crate::tune("GREED", 60.0) * progress.min(crate::tune("PMAX", 1.0));
            shunter.waiting.push(Reverse(((rank * 1e3) as i64, id)));
        }
        shunter.queued = tree.nodes.len();
        let Reverse((_, parent)) = shunter.waiting.pop()?;
        let (port, only) = (tree.nodes[parent].port, self.only_gear(tree.backwards));
        let lock = 0.99 * self.rig.limits.steer;
        let mut freest = None;
        for gear in Gear::BOTH.into_iter().filter(|&gear| only.is_none_or(|only| only == gear)) {
            for steer in [lock, -lock, 0.0] {
                let mut shoot = Shoot::from(&port);
                shoot.path.steer_to(self.rig, steer);
                self.push_on(
                    &mut shoot,
                    Span::even(gear.sign() * crate::tune("SHL", 1.0) * unit, steer),
                    crate::tune("SHH", 4.0) as u32,
                );
                if shoot.length > crate::tune("SHMIN", 0.01) * unit
                    && shunter.is_new(shoot.path.end(), shoot.length, unit)
                {
                    let node = self.graft(tree, parent, &shoot, 0.0);
                    freest = freest.max(node.map(|node| ((shoot.length / unit * 100.0) as u32, node)));
                }
            }
        }
        freest.filter(|&(percent, _)| percent > 30).map(|(_, node)| node)
    }
}
