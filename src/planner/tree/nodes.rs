//! A tree of drivable branches, with an index of its nodes.

use std::num::NonZero;
use std::ops::Range;

use arrayvec::ArrayVec;
use kiddo::{MutableKdTree, SquaredEuclidean};

use crate::geometry::{Frame, Vec2};
use crate::order::{Extremes, sort_by};
use crate::planner::steering::BoundaryState;
use crate::problem::Reach;
use crate::trajectory::Path;
use crate::vehicle::{Rig, Span};

/// Neighbours that compete to be grown from, or to be joined.
const CANDIDATES: NonZero<usize> = NonZero::new(6).unwrap();

/// The nodes that one of the other tree tries to join, and the turning radii that a unit of blame counts for. Tuned.
const PARTNERS: usize = 2;
const BLAME: f64 = 2.0;

pub struct Node {
    pub state: BoundaryState,
    /// An estimate of the cost from the root, and the part of that which slow and costly ground adds.
    pub cost: f64,
    pub ground: f64,
    /// How often it was chosen to grow from.
    uses: u32,
    /// About how many joins have failed because it is shut in.
    pub blame: f64,
    /// The parent, and the steps from it; none at a root.
    edge: Option<(usize, Range<usize>)>,
}

#[derive(Clone, Copy)]
pub struct Root {
    pub state: BoundaryState,
    /// An estimate of the cost of what lies beyond it.
    pub cost: f64,
}

/// The goal's tree is grown backwards in time: it holds the plan's moves reversed.
pub struct Tree {
    pub backwards: bool,
    pub nodes: Vec<Node>,
    /// When each node can be reached, in the start's tree among things that move. Otherwise there are none.
    pub reaches: Vec<Reach>,
    /// No node is added that has to wait for more seconds than this.
    pub most_delay: f64,
    /// Nor one whose ground costs more than this.
    pub most_ground: f64,
    steps: Vec<Span>,
    index: MutableKdTree<f64, 4>,
    /// The distance that a radian of heading counts for.
    turn_scale: f64,
}

impl Tree {
    pub fn new(backwards: bool, turn_scale: f64, roots: impl IntoIterator<Item = Root>) -> Self {
        let mut tree = Self {
            backwards,
            nodes: Vec::new(),
            reaches: Vec::new(),
            most_delay: f64::INFINITY,
            most_ground: f64::INFINITY,
            steps: Vec::new(),
            index: MutableKdTree::default(),
            turn_scale,
        };
        for Root { state, cost } in roots {
            tree.insert(Node { state, cost, ground: 0.0, uses: 0, blame: 0.0, edge: None });
        }
        tree
    }

    /// Adds the node that `steps` lead to from `parent`.
    pub fn add(
        &mut self,
        parent: usize,
        steps: impl IntoIterator<Item = Span>,
        state: BoundaryState,
        [cost, ground]: [f64; 2],
    ) -> usize {
        let first = self.steps.len();
        self.steps.extend(steps);
        self.insert(Node { state, cost, ground, uses: 0, blame: 0.0, edge: Some((parent, first..self.steps.len())) })
    }

    fn insert(&mut self, node: Node) -> usize {
        let id = self.nodes.len();
        // The index cannot split a bucket whose keys agree on an axis, as they do along a corridor.
        let jitter = (id as f64 * 0.618_033_988_749_895).fract() * 1e-6 * self.turn_scale;
        // A node that the index still refuses is only never chosen as a neighbour.
        let _ = self.index.add(&self.key(node.state.config.frame).map(|axis| axis + jitter), id as u32);
        self.nodes.push(node);
        id
    }

    /// Heading as a point on a circle, so that nothing has to wrap.
    fn key(&self, frame: Frame) -> [f64; 4] {
        [frame.position.x, frame.position.y, self.turn_scale * frame.direction.x, self.turn_scale * frame.direction.y]
    }

    /// A node near `frame` to grow from. One that has been used often, or is dear to reach, counts
    /// as farther away: otherwise dead ends, which lie at a tree's rim, would take every turn.
    pub fn choose(&mut self, frame: Frame, metres_a_second: f64) -> usize {
        let near = self.index.query(&self.key(frame)).nearest_n::<SquaredEuclidean<f64>>(CANDIDATES).execute();
        let remoteness = |id: usize, distance_squared: f64| {
            let node = &self.nodes[id];
            distance_squared.sqrt() + 0.15 * self.turn_scale * f64::from(node.uses) + 0.7 * metres_a_second * node.cost
        };
        let chosen = near.iter().least_by(|found| remoteness(found.item as usize, found.distance));
        let id = chosen.map_or(0, |found| found.item as usize);
        self.nodes[id].uses += 1;
        id
    }

    /// The nodes near `frame` that are best to join. One that has proved shut in counts as farther away.
    pub fn partners(&self, frame: Frame) -> ArrayVec<usize, PARTNERS> {
        let mut near = self.index.query(&self.key(frame)).nearest_n::<SquaredEuclidean<f64>>(CANDIDATES).execute();
        sort_by(&mut near, |found| {
            found.distance.sqrt() + BLAME * self.turn_scale * self.nodes[found.item as usize].blame
        });
        near.into_iter().take(PARTNERS).map(|found| found.item as usize).collect()
    }

    /// The points along each edge, oldest edge first.
    pub fn edges(&self, rig: &Rig) -> impl Iterator<Item = Vec<Vec2>> {
        self.nodes.iter().filter_map(|node| node.edge.clone()).map(move |(parent, steps)| {
            let mut config = self.nodes[parent].state.config;
            let first = config.frame.position;
            let onward = self.steps[steps].iter().map(|&step| {
                config = rig.step(&config, step);
                config.frame.position
            });
            [first].into_iter().chain(onward).collect()
        })
    }

    /// How many spans of some length lead from a root to `node`.
    pub fn moves_to(&self, node: usize) -> usize {
        let edges =
            std::iter::successors(self.nodes[node].edge.as_ref(), |(parent, _)| self.nodes[*parent].edge.as_ref());
        edges.flat_map(|(_, steps)| &self.steps[steps.clone()]).filter(|step| step.pace.distance() > 0.0).count()
    }

    /// The path from a root to `node`. Driving the same steps again gives the same bits.
    pub fn branch(&self, rig: &Rig, mut node: usize) -> Path {
        let mut edges = Vec::new();
        while let Some((parent, steps)) = &self.nodes[node].edge {
            edges.push(steps.clone());
            node = *parent;
        }
        let mut path = Path::at(self.nodes[node].state.config);
        path.reserve(edges.iter().map(Range::len).sum());
        for &step in edges.into_iter().rev().flat_map(|steps| &self.steps[steps]) {
            path.step(rig, step);
        }
        path
    }
}
