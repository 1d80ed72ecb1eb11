//! The bidirectional search: grow each tree in turn, and try to join its new node to the other.

use std::f64::consts::PI;
use std::num::NonZero;

use rand::RngExt;

use super::aim::Port;
use super::backing::Backing;
use super::bridge::Terms;
use super::guide::Guide;
use super::scene::Scene;
use super::shunt::Shunter;
use super::tree::Tree;
use super::words::Leg;
use crate::geometry::{Aabb, Frame, Vec2, direction, rotate};
use crate::limits;
use crate::optimise::Recipe;
use crate::trajectory::{Gap, Path, Profile};
use crate::vehicle::Configuration;

/// Most small problems are solved within this many rounds, and never start the guide.
const UNGUIDED_ROUNDS: usize = 10;
const GUIDE_CELLS_A_ROUND: usize = 40;
/// The most nodes that try their shunts in one round.
const MOST_SHUNTS: usize = 8;
/// Nodes of the other tree that a new node tries to join.
const JOIN_NEIGHBOURS: NonZero<usize> = NonZero::new(2).unwrap();
/// The hitch jump that is worth mending: at first, more with each round, and at most.
const MENDABLE: [f64; 3] = [0.25, 0.002, 0.8];

/// What outlasts one pair of trees.
pub struct Searcher<'a> {
    pub goals: Vec<Configuration>,
    pub guide: Guide<'a>,
    backing: Option<Backing>,
}

/// One pair of trees, grown until they join.
pub struct Search {
    /// The start's tree, then the goal's.
    pub trees: [Tree; 2],
    shunters: [Shunter; 2],
    /// How often in a row each tree has failed to grow.
    failures: [usize; 2],
    /// The share of the guide's route that each tree has followed.
    frontiers: [f64; 2],
    round: usize,
    /// Only paths with a lower estimate are of interest.
    bound: f64,
    /// The round in which the optimiser last failed to mend a join.
    last_mend: usize,
    /// For comparison only: takes nodes this many metres apart as joined, and leaves the gap open.
    pub proximity: Option<f64>,
}

impl<'a> Searcher<'a> {
    pub fn new(scene: &Scene<'a>, goals: Vec<Configuration>) -> Self {
        Self { goals, guide: Guide::new(scene.problem), backing: scene.is_towing().then(|| Backing::new(scene.rig)) }
    }

    pub fn begin(&self, scene: &Scene, bound: f64) -> Search {
        let (problem, turn_scale) = (scene.problem, scene.scales.length);
        let start = Tree::new(false, turn_scale, [Port::moving(problem.start.config, problem.start.speed)]);
        let goal =
            Tree::new(true, turn_scale, self.goals.iter().map(|&config| Port::moving(config, -problem.goal.speed)));
        Search {
            trees: [start, goal],
            shunters: Default::default(),
            failures: [0; 2],
            frontiers: [0.0; 2],
            round: 0,
            bound,
            last_mend: 0,
            proximity: None,
        }
    }

    /// The next path from start to goal; none if the scene's work reaches `budget`, time runs out,
    /// the trees are full, or the guide proves that there is none.
    pub fn next(&mut self, scene: &mut Scene, search: &mut Search, budget: u64) -> Option<Path> {
        let is_full = |search: &Search| search.trees.iter().any(|tree| tree.nodes.len() >= limits::TREE_NODES);
        while scene.work() < budget && !scene.deadline.has_passed() && !self.guide.is_unreachable && !is_full(search) {
            search.round += 1;
            if let Some(path) = self.round(scene, search) {
                return Some(path);
            }
        }
        None
    }

    fn round(&mut self, scene: &mut Scene, search: &mut Search) -> Option<Path> {
        if search.round == 1 {
            return (0..self.goals.len())
                .filter_map(|root| search.join(scene, [0, root]))
                .collect::<Vec<_>>()
                .into_iter()
                .min_by(|a, b| scene.estimator.path(a).total_cmp(&scene.estimator.path(b)));
        }
        if search.round > UNGUIDED_ROUNDS && self.guide.is_searching() {
            // Far apart, the trees get little done until there is a route to follow.
            let distance = Gap::between(&scene.problem.start.config, &scene.problem.goal.config).position;
            let remoteness = distance / (15.0 * (scene.scales.length + scene.rig.towed_length()));
            self.guide.advance(GUIDE_CELLS_A_ROUND * remoteness.powi(2).clamp(1.0, 30.0) as usize);
        }
        // The smaller tree is the one that is stuck, and gets more turns.
        let smaller = usize::from(search.trees[1].nodes.len() < search.trees[0].nodes.len());
        let side = if search.round.is_multiple_of(3) { 1 - smaller } else { smaller };
        let node = self.extend(scene, search, side)?;
        search.join_across(scene, side, node).or_else(|| {
            let target = search.trees[side].nodes[node].port.config.frame;
            let answer =
                scene.chance(0.5).then(|| scene.grow(&mut search.trees[1 - side], self.backing.as_ref(), target))??;
            search.join_across(scene, 1 - side, answer)
        })
    }

    /// Grows one tree along the guide's route or towards a sample, and shunts if that is stuck.
    fn extend(&self, scene: &mut Scene, search: &mut Search, side: usize) -> Option<usize> {
        let (route, backing) = (&self.guide.route, self.backing.as_ref());
        if !route.points.is_empty() && scene.chance(0.5) {
            return scene.pursue(&mut search.trees[side], backing, route, &mut search.frontiers[side]);
        }
        let target = self.sample(scene, search, side);
        let (tree, failures) = (&mut search.trees[side], &mut search.failures[side]);
        let grown = scene.grow(tree, backing, target);
        *failures = if grown.is_some() { 0 } else { *failures + 1 };
        let shunts = (*failures / 2).min(MOST_SHUNTS);
        grown.or_else(|| (0..shunts).find_map(|_| scene.shunt(tree, &mut search.shunters[side])))
    }

    /// A pose near the guide's route, near the tree, or anywhere in a box that widens over time.
    fn sample(&self, scene: &mut Scene, search: &Search, side: usize) -> Frame {
        let (unit, route, tree) =
            (scene.scales.length + scene.rig.towed_length(), &self.guide.route.points, &search.trees[side]);
        let scatter = |scene: &mut Scene, around: Frame, distance: f64, angle: f64| Frame {
            position: around.position + Vec2::from_fn(|_, _| scene.between(-distance, distance)),
            direction: rotate(around.direction, direction(scene.between(-angle, angle))),
        };
        if !route.is_empty() && scene.chance(0.15) {
            let mut along = route[scene.rng.random_range(0..route.len())];
            if scene.only_gear(false).is_none() && scene.chance(0.3) {
                along.direction = -along.direction;
            }
            let looseness = scene.between(0.0, 1.0).powi(2);
            return scatter(scene, along, looseness * 0.5 * unit, looseness * 0.6);
        }
        if scene.chance(0.3) {
            let node = &tree.nodes[scene.rng.random_range(0..tree.nodes.len())];
            return scatter(scene, node.port.config.frame, 2.0 * unit, 1.5);
        }
        let ends = Aabb::around(search.trees.iter().map(|tree| tree.nodes[0].port.config.frame.position));
        let braking = scene.problem.end_speeds().map(|speed| speed * speed / scene.rig.limits.accel);
        let region = ends
            .grown(braking[0].max(braking[1]) + unit * (2.0 + 0.2 * (search.round as f64).sqrt()))
            .intersection(&scene.problem.world.extent);
        Frame::new(Vec2::from_fn(|axis, _| scene.between(region.min[axis], region.max[axis])), scene.between(-PI, PI))
    }
}

impl Search {
    /// Tries to join a node to its neighbours in the other tree.
    fn join_across(&mut self, scene: &mut Scene, side: usize, node: usize) -> Option<Path> {
        let mut frame = self.trees[side].nodes[node].port.config.frame;
        if scene.is_towing() && self.proximity.is_none() {
            frame.position +=
                frame.direction * scene.between(-2.0, 2.0) * (scene.scales.length + scene.rig.towed_length());
        }
        let root = scene.chance(0.4).then_some(0);
        let mut others = self.trees[1 - side].several_nearest(frame, JOIN_NEIGHBOURS).chain(root);
        others.find_map(|other| self.join(scene, if side == 0 { [node, other] } else { [other, node] }))
    }

    /// The whole path over a bridge between two nodes.
    fn through(&self, scene: &Scene, nodes: [usize; 2], bridge: &Path) -> Path {
        let mut path = self.trees[0].branch(scene.rig, nodes[0]);
        path.append(scene.rig, bridge);
        path.append(scene.rig, &self.trees[1].branch(scene.rig, nodes[1]).reversed());
        path
    }

    fn join(&mut self, scene: &mut Scene, nodes: [usize; 2]) -> Option<Path> {
        let [from, to] = [0, 1].map(|side| &self.trees[side].nodes[nodes[side]]);
        if let Some(allowed) = self.proximity {
            let gap = Gap::between(&from.port.config, &to.port.config);
            let is_near = gap.position.max(gap.heading.max(gap.hitch_angle) * scene.scales.length) <= allowed;
            return is_near.then(|| self.through(scene, nodes, &Path::at(from.port.config)));
        }
        let (estimator, allowed) = (scene.estimator, self.bound - from.cost - to.cost);
        let is_worthwhile =
            |legs: &[Leg]| allowed == f64::INFINITY || estimator.legs(legs.iter().copied(), false) < allowed;
        // Mending is dear and likelier to work on a small jump, so large ones wait their turn.
        let [least, growth, most] = MENDABLE;
        let miss = (least + growth * (self.round - self.last_mend) as f64).min(most);
        let bridge = scene.bridge(&from.port, &to.port, &Terms { miss, is_worthwhile: &is_worthwhile })?;
        let path = self.through(scene, nodes, &bridge.path);
        if bridge.miss == 0.0 {
            return Profile::fastest(&scene.rig.limits, &path, scene.problem.end_speeds()).map(|_| path);
        }
        self.last_mend = self.round;
        scene.optimiser.optimise(&path, Recipe::MEND, &mut scene.checker)
    }
}
