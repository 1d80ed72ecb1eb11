//! The bidirectional search: grow each tree in turn, and try to join its new node to the other.

use std::num::NonZero;

use super::guide::Guide;
use super::join::{Joiner, Terms};
use super::random::Random;
use super::sample::Sampler;
use super::steering::{BoundaryState, Leg, Steering};
use super::tree::{Grower, Pursuit, Shunter, Tree, brake};
use crate::deadline::Deadline;
use crate::limits;
use crate::optimise::{Optimiser, Recipe};
use crate::problem::Problem;
use crate::trajectory::{Gap, Path};
use crate::vehicle::Configuration;
use crate::world::CollisionChecker;

/// Most small problems are solved within this many rounds, and never start the guide.
const UNGUIDED_ROUNDS: usize = 10;
const GUIDE_CELLS_A_ROUND: usize = 40;
/// The most nodes that try their shunts in one round.
const MOST_SHUNTS: usize = 8;
/// Nodes of the other tree that a new node tries to join.
const JOIN_NEIGHBOURS: NonZero<usize> = NonZero::new(2).unwrap();
/// The hitch jump that is worth handing to the optimiser: at first, more with each round, and at most.
const RESTORABLE: [f64; 3] = [0.25, 0.002, 0.8];

/// The parts of a search that outlast one pair of trees.
pub struct Searcher<'a> {
    pub problem: &'a Problem,
    pub goals: Vec<Configuration>,
    pub guide: Guide<'a>,
    pub joiner: Joiner<'a>,
    pub optimiser: Optimiser<'a>,
    pub random: Random,
    sampler: Sampler,
    grower: Grower<'a>,
}

/// One pair of trees, grown until they join.
pub struct Search {
    /// The start's tree, then the goal's.
    pub trees: [Tree; 2],
    shunters: [Shunter; 2],
    pursuits: [Pursuit; 2],
    /// How often in a row each tree has failed to grow.
    failures: [usize; 2],
    round: usize,
    /// Only paths with a lower estimate are of interest.
    bound: f64,
    /// The round in which a join last went to the optimiser.
    last_restoration: usize,
    /// For comparison only: takes nodes this many metres apart as joined, and leaves the gap open.
    pub proximity: Option<f64>,
}

impl<'a> Searcher<'a> {
    pub fn new(
        problem: &'a Problem,
        steering: Steering<'a>,
        checker: CollisionChecker<'a>,
        goals: Vec<Configuration>,
        mut random: Random,
        deadline: &Deadline,
    ) -> Self {
        Self {
            problem,
            goals,
            guide: Guide::new(problem, checker.least_margin()),
            joiner: Joiner::new(steering, checker.clone(), random.fork(), deadline.clone()),
            optimiser: Optimiser::new(problem, deadline.clone()),
            sampler: Sampler::new(problem, &steering, random.fork()),
            grower: Grower::new(steering, checker, random.fork()),
            random,
        }
    }

    /// Carries on with the guide of a search in the same world, between the same ends.
    pub fn guided_like(self, other: &Searcher<'a>) -> Self {
        Self { guide: other.guide.clone(), ..self }
    }

    pub fn steering(&self) -> &Steering<'a> {
        &self.grower.steering
    }

    pub fn deadline(&self) -> &Deadline {
        &self.joiner.deadline
    }

    /// Stops all further work at `deadline`.
    pub fn hurry(&mut self, deadline: Deadline) {
        self.optimiser.deadline = deadline.clone();
        self.joiner.deadline = deadline;
    }

    pub fn set_forward_only(&mut self, forward_only: bool) {
        self.grower.steering.forward_only = forward_only;
        self.joiner.steering.forward_only = forward_only;
    }

    /// Work done so far, in units of about a tenth of a microsecond; the weights are measured. It does
    /// not depend on the clock, so a budget of it gives the same plan under any load.
    pub fn work(&self) -> u64 {
        let (bodies, grower, joiner) = (self.problem.rig.bodies.len() as u64, &self.grower, &self.joiner);
        (1 + 2 * bodies) * (grower.checker.checks + joiner.checker.checks)
            + 3 * joiner.car_checker.checks
            + 15 * (grower.guesses + joiner.guesses)
            + (3 + 2 * bodies) * self.optimiser.work
            + 200 * bodies * joiner.tally.tried
    }

    pub fn begin(&self, bound: f64) -> Search {
        let (problem, turn_scale) = (self.problem, self.steering().scales.length);
        let start = BoundaryState::moving(problem.start.config, problem.start.speed);
        let goals = self.goals.iter().map(|&config| BoundaryState::moving(config, -problem.goal.speed));
        Search {
            trees: [Tree::new(false, turn_scale, [start]), Tree::new(true, turn_scale, goals)],
            shunters: Default::default(),
            pursuits: Default::default(),
            failures: [0; 2],
            round: 0,
            bound,
            last_restoration: 0,
            proximity: None,
        }
    }

    /// The next path from start to goal; none if the work reaches `budget`, time runs out, the trees
    /// are full, or the guide proves that there is none.
    pub fn next(&mut self, search: &mut Search, budget: u64) -> Option<Path> {
        let is_full = |search: &Search| search.trees.iter().any(|tree| tree.nodes.len() >= limits::TREE_NODES);
        while self.work() < budget && !self.deadline().has_passed() && !self.guide.is_unreachable && !is_full(search) {
            search.round += 1;
            if let Some(path) = self.round(search) {
                return Some(path);
            }
        }
        None
    }

    fn round(&mut self, search: &mut Search) -> Option<Path> {
        let steering = *self.steering();
        if search.round == 1 {
            let direct = (0..self.goals.len()).filter_map(|root| self.join(search, [0, root]));
            return direct.min_by(|a, b| steering.estimator.path(a).total_cmp(&steering.estimator.path(b)));
        }
        if search.round > UNGUIDED_ROUNDS && self.guide.is_searching() {
            // Far apart, the trees get little done until there is a route to follow.
            let distance = Gap::between(&self.problem.start.config, &self.problem.goal.config).position;
            let remoteness = distance / (15.0 * steering.manoeuvring_length());
            self.guide.advance(GUIDE_CELLS_A_ROUND * remoteness.powi(2).clamp(1.0, 30.0) as usize);
        }
        // The smaller tree is the one that is stuck, and gets more turns.
        let smaller = usize::from(search.trees[1].nodes.len() < search.trees[0].nodes.len());
        let side = if search.round.is_multiple_of(3) { 1 - smaller } else { smaller };
        let node = self.extend(search, side)?;
        self.join_across(search, side, node).or_else(|| {
            let target = search.trees[side].nodes[node].state.config.frame;
            let answer = self.random.chance(0.5).then(|| self.grower.grow(&mut search.trees[1 - side], target))??;
            self.join_across(search, 1 - side, answer)
        })
    }

    /// Grows one tree along the guide's route or towards a sample, and shunts if that is stuck.
    fn extend(&mut self, search: &mut Search, side: usize) -> Option<usize> {
        let (route, tree, failures) = (&self.guide.route, &mut search.trees[side], &mut search.failures[side]);
        if !route.points.is_empty() && self.random.chance(0.5) {
            return search.pursuits[side].extend(&mut self.grower, tree, route);
        }
        // Until it has a node to stop in, a tree with a moving root cannot shunt.
        let eagerness = if *failures > 2 { 0.5 } else { 0.15 };
        if tree.nodes[0].state.least_speed > 0.0
            && self.random.chance(eagerness / (1.0 + tree.nodes.len() as f64 / 100.0))
        {
            return brake(&mut self.grower, tree, if side == 0 { 1 } else { self.goals.len() });
        }
        let may_reverse = self.grower.steering.only_gear(false).is_none();
        let target = self.sampler.sample(tree, route, may_reverse, search.round);
        let grown = self.grower.grow(tree, target);
        *failures = if grown.is_some() { 0 } else { *failures + 1 };
        let shunts = (*failures / 2).min(MOST_SHUNTS);
        grown.or_else(|| (0..shunts).find_map(|_| search.shunters[side].extend(&mut self.grower, tree)))
    }

    /// Tries to join a node to its neighbours in the other tree.
    fn join_across(&mut self, search: &mut Search, side: usize, node: usize) -> Option<Path> {
        let mut frame = search.trees[side].nodes[node].state.config.frame;
        if self.problem.rig.tows() && search.proximity.is_none() {
            frame.position += frame.direction * self.random.between(-2.0, 2.0) * self.steering().manoeuvring_length();
        }
        let root = self.random.chance(0.4).then_some(0);
        let mut others = search.trees[1 - side].several_nearest(frame, JOIN_NEIGHBOURS).chain(root);
        others.find_map(|other| self.join(search, if side == 0 { [node, other] } else { [other, node] }))
    }

    fn join(&mut self, search: &mut Search, nodes: [usize; 2]) -> Option<Path> {
        let Steering { rig, scales, estimator, .. } = *self.steering();
        let [from, to] = [0, 1].map(|side| &search.trees[side].nodes[nodes[side]]);
        let through = |bridge: &Path| {
            let mut path = search.trees[0].branch(rig, nodes[0]);
            path.append(rig, bridge);
            path.append(rig, &search.trees[1].branch(rig, nodes[1]).reversed());
            path
        };
        if let Some(allowed) = search.proximity {
            let gap = Gap::between(&from.state.config, &to.state.config);
            let is_near = gap.position.max(gap.heading.max(gap.hitch_angle) * scales.length) <= allowed;
            return is_near.then(|| through(&Path::at(from.state.config)));
        }
        let allowed = search.bound - from.cost - to.cost;
        let is_worthwhile =
            |legs: &[Leg]| allowed == f64::INFINITY || estimator.legs(legs.iter().copied(), false) < allowed;
        // Restoration is dear and likelier to work on a small jump, so large ones wait their turn.
        let [least, growth, most] = RESTORABLE;
        let jump = (least + growth * (search.round - search.last_restoration) as f64).min(most);
        let bridge = self.joiner.bridge(&from.state, &to.state, &Terms { jump, is_worthwhile: &is_worthwhile })?;
        let path = through(&bridge.path);
        if bridge.jump == 0.0 {
            return self.problem.time(&path).map(|_| path);
        }
        search.last_restoration = search.round;
        self.optimiser.optimise(&path, Recipe::RESTORE)
    }
}
