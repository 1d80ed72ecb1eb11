//! Growing where a tree has seldom been, for a way that the guide knows nothing of: to the one place with room
//! to turn in, say. This is the idea of KPIECE.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::FRAC_PI_4;

use rustc_hash::FxHashMap;

use super::beam::{Beam, Bearing};
use super::extension::Extension;
use super::grow::Grower;
use super::nodes::Tree;
use crate::geometry::{Frame, Vec2, direction, rotate, wrap};
use crate::vehicle::{Configuration, Gear};

// Tuned, on generated lanes with a far place to turn in.
/// How far a tree drives on, in manoeuvring lengths, and the width of the beam that keeps it off the walls.
const REACH: f64 = 10.0;
const WIDTH: usize = 4;
/// How near to where it is stuck a tree begins to roam, in manoeuvring lengths.
const NEAR: f64 = 2.5;
/// The share of attempts that drive on; the others manoeuvre.
const DRIVING_ON: f64 = 0.2;

/// The nodes of a tree by coarse cells of position and heading.
#[derive(Default)]
pub struct Roamer {
    /// Where the tree was stuck when it began to roam, and how many nodes it had then.
    began: Option<(Vec2, usize)>,
    cells: Vec<Vec<usize>>,
    numbers: FxHashMap<[i32; 3], usize>,
    /// How often each cell was chosen. The newest of the least chosen is first.
    turns: BinaryHeap<(Reverse<u32>, usize)>,
    /// Nodes below this index are in a cell.
    filed: usize,
}

impl Roamer {
    /// Roams from the nodes near `focus`, where the tree is stuck, and from all later ones.
    pub fn extend(&mut self, grower: &mut Grower, tree: &mut Tree, focus: Vec2) -> Option<usize> {
        if self.began.is_none_or(|began| began.0 != focus) {
            *self = Self { began: Some((focus, tree.nodes.len())), ..Self::default() };
        }
        let (unit, random) = (grower.steering.manoeuvring_length(), &mut grower.random);
        for (id, node) in tree.nodes.iter().enumerate().skip(self.filed) {
            let Configuration { frame, heading, .. } = node.state.config;
            if self.began.is_some_and(|began| id < began.1) && (frame.position - focus).norm() > NEAR * unit {
                continue;
            }
            let key = [frame.position.x / unit, frame.position.y / unit, wrap(heading) / FRAC_PI_4]
                .map(|axis| axis.round() as i32);
            let number = *self.numbers.entry(key).or_insert_with(|| {
                self.turns.push((Reverse(0), self.cells.len()));
                self.cells.push(Vec::new());
                self.cells.len() - 1
            });
            self.cells[number].push(id);
        }
        self.filed = tree.nodes.len();
        let (Reverse(turns), cell) = self.turns.pop()?;
        self.turns.push((Reverse(turns + 1), cell));
        let parent = self.cells[cell][random.index(self.cells[cell].len())];
        let from = tree.nodes[parent].state;
        if turns > 0 && !random.chance(DRIVING_ON) {
            let position = from.config.frame.position + Vec2::from_fn(|_, _| random.between(-1.5, 1.5) * unit);
            let target = Frame {
                position,
                direction: rotate(from.config.frame.direction, direction(random.between(-2.0, 2.0))),
            };
            return grower.grow_from(tree, parent, target);
        }
        let drawn = if random.chance(0.5) { Gear::Forward } else { Gear::Reverse };
        let gear = grower.steering.only_gear(tree.backwards).or(from.gear.filter(|_| turns == 0)).unwrap_or(drawn);
        let mut extension = match &grower.backing {
            Some(backing) if gear == Gear::Reverse => {
                backing.extend(&mut grower.checker, random, &from, REACH * unit, |_| from.config.frame)
            }
            _ => {
                let lead = |config: &Configuration, _, _| {
                    Some(Bearing { curvature: 0.0, progress: 0, offset: config.steer.abs(), strides: 1.0 })
                };
                Beam { gear, reach: REACH * unit, until: 1, lag: 0, lead, width: |_| WIDTH }.search(
                    grower,
                    &from,
                    Extension::from(&from),
                    0,
                )
            }
        };
        extension.back_off(0.4 * grower.steering.scales.length);
        grower.add_nodes(tree, parent, &extension, 0.15 * grower.steering.scales.length)
    }
}
