//! The bidirectional search: grow each tree in turn, and try to join its new node to the other.

use super::bottleneck::Bottleneck;
use super::ends;
use super::guide::Guide;
use super::join::{Joiner, Terms};
use super::pair::Search;
use super::random::Random;
use super::restore::restore;
use super::sample::Sampler;
use super::steering::{BoundaryState, Segment, Steering};
use super::tree::{Grower, Pursuit, Root, Tree, brake};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::optimise::{Optimiser, planning_checker};
use crate::order::Extremes;
use crate::problem::{Forecast, Problem};
use crate::trajectory::{Gap, Path};
use crate::vehicle::Gear;
use crate::world::{CollisionChecker, Kind};

// The shares and counts here are tuned, on parking problems and on generated lanes and mazes.
/// Many small problems are solved within this many rounds, and never start the guide. A search for a better path
/// does without it for longer, since the guide leads every search to the same manoeuvre.
const UNGUIDED_ROUNDS: [usize; 2] = [10, 40];
/// Most are solved within this work, times the square of the bodies, and need only the cheap ways of growing.
const EASY_WORK: u64 = 12_000;
/// The cells that the guide settles in a round at first; it gets as many more every ten rounds.
const GUIDE_CELLS_A_ROUND: usize = 40;
/// Ends this many manoeuvring lengths apart are far: the trees get little done until there is a route to follow.
const FAR: f64 = 8.0;
/// The share of rounds that follow the route: as a rule, where it is long and gets on, and where it is stuck.
const PURSUING: [f64; 3] = [0.5, 0.97, 0.04];
/// The least and the most work that following the route may waste, for each unit that goes into free growth.
const WASTE: [f64; 2] = [0.12, 6.0];
/// Failures in a row after which following the route counts as stuck.
const STUCK_FAILURES: usize = 8;
/// Rounds without progress after which a search roams, and the share of its rounds that do.
const STALLED_ROUNDS: usize = 80;
const ROAMING: f64 = 0.4;
/// The share of rounds that shunt where the easy way is too dear, which is how a vehicle turns round in a lane.
const TURNING_ROUND: f64 = 0.3;
/// The most nodes that try their shunts in one round.
const MOST_SHUNTS: usize = 8;
/// The share of new nodes that also try its root.
const TO_THE_ROOT: f64 = 0.8;
/// How many joins are drawn where the trees of a hard or long search have met along the route.
const JOINS_ON_ROUTE: usize = 3;
/// The most roots that the start tries to join at once.
const DIRECT_JOINS: usize = 12;

/// The parts of a search that outlast one pair of trees.
pub struct Searcher<'a> {
    pub problem: &'a Problem,
    /// Those of the goal's tree, the likeliest first.
    pub roots: Vec<Root>,
    pub guide: Guide<'a>,
    pub joiner: Joiner<'a>,
    pub optimiser: Optimiser<'a>,
    pub random: Random,
    sampler: Sampler,
    pub grower: Grower<'a>,
    /// The work that other searchers have done for this one.
    pub delegated: u64,
    /// The last path that only the traffic was in the way of.
    pub refused: Option<Path>,
    /// How many more nodes may try their shunts, before it gives up.
    pub shunts_left: usize,
}

impl<'a> Searcher<'a> {
    pub fn new(
        problem: &'a Problem,
        steering: Steering<'a>,
        checker: CollisionChecker<'a>,
        roots: Vec<Root>,
        mut random: Random,
        deadline: &Deadline,
    ) -> Self {
        Self {
            problem,
            roots,
            guide: Guide::new(problem, &steering, checker.least_margin()),
            joiner: Joiner::new(steering, checker.clone(), random.fork(), deadline.clone()),
            optimiser: Optimiser::new(problem, deadline.clone()),
            sampler: Sampler::new(problem, &steering, random.fork()),
            grower: Grower::new(steering, checker, Forecast::of(problem), random.fork()),
            random,
            delegated: 0,
            refused: None,
            shunts_left: usize::MAX,
        }
    }

    /// A searcher with nothing made easier. Fails if every goal is blocked.
    pub fn of(problem: &'a Problem, deadline: &Deadline) -> Result<Self> {
        let mut random = Random::new(problem.seed);
        let roots = ends::roots(problem, &mut random, deadline)?;
        Ok(Self::new(problem, Steering::new(problem), planning_checker(problem), roots, random, deadline))
    }

    /// Another searcher for the same problem, with its own stream of chance.
    pub fn fork(&mut self) -> Self {
        let (checker, random) = (self.joiner.checker.clone(), self.random.fork());
        let mut fork = Self::new(self.problem, *self.steering(), checker, self.roots.clone(), random, self.deadline());
        fork.guide = self.guide.clone();
        fork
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
            + 3 * joiner.scout.checker.checks
            + 15 * (grower.guesses + joiner.guesses)
            + (3 + 2 * bodies) * self.optimiser.work
            + 8 * self.guide.work as u64
            + 200 * bodies * joiner.tally.tried
            + 12 * bodies * grower.forecast.as_ref().map_or(0, |forecast| forecast.cells)
            + self.delegated
    }

    pub fn begin(&mut self, bound: f64) -> Search {
        let (problem, turn_scale) = (self.problem, self.steering().scales.length);
        let start = Root { state: BoundaryState::of_start(&problem.start), cost: 0.0 };
        let mut trees = [Tree::new(false, turn_scale, [start]), Tree::new(true, turn_scale, self.roots.clone())];
        trees[0].reaches.extend(self.grower.forecast.as_mut().map(Forecast::at_start));
        Search::new(trees, bound, self.work())
    }

    /// The next path from start to goal; none if the work reaches `budget`, time runs out, the trees
    /// are full, no shunts are left, or the guide proves that there is none.
    pub fn next(&mut self, search: &mut Search, budget: u64) -> Option<Path> {
        let has_hope = |searcher: &Self| !searcher.guide.is_unreachable && searcher.shunts_left > 0;
        while self.work() < budget && !self.deadline().has_passed() && has_hope(self) && !search.is_full() {
            search.round += 1;
            search.trees[0].most_delay = search.bearable_delay();
            if !self.problem.world.is_plain() && !self.guide.route.points.is_empty() {
                let most = self.bearable_ground();
                search.trees.iter_mut().for_each(|tree| tree.most_ground = most);
            }
            if let Some(path) = self.round(search) {
                return Some(path);
            }
        }
        None
    }

    fn round(&mut self, search: &mut Search) -> Option<Path> {
        if search.round == 1 {
            // Alternatives come cheapest first, and the states within one goal's tolerance in no order.
            let compared = if self.problem.goals.alternatives().len() > 1 { 1 } else { DIRECT_JOINS };
            let estimator = self.steering().estimator;
            let direct = (0..self.roots.len().min(DIRECT_JOINS)).filter_map(|root| self.join(search, [0, root], None));
            return direct.take(compared).least_by(|path| estimator.path(path));
        }
        let (side, before) = (self.consult_guide(search), self.work());
        let Some(side) = side else {
            let path = self.grow_freely(search);
            search.spent.freely += self.work() - before;
            return path;
        };
        let path = self.pursue(search, side);
        search.spent.in_vain += if search.last_progress.0 == search.round { 0 } else { self.work() - before };
        path
    }

    fn needs_route(&self, search: &Search) -> bool {
        let distance = Gap::between(&self.problem.start.config, &self.problem.goal().end.config).position;
        search.is_eager
            || !self.problem.world.is_plain()
            || self.problem.world.zones.has(Kind::OneWay)
            || distance.max(self.guide.route.length()) > FAR * self.steering().manoeuvring_length()
    }

    fn is_hard(&self, search: &Search) -> bool {
        search.spent.freely + search.spent.in_vain > EASY_WORK * (self.problem.rig.bodies.len() as u64).pow(2)
    }

    /// Advances the guide if that is due, and picks the tree that follows its route in this round, if any.
    fn consult_guide(&mut self, search: &mut Search) -> Option<usize> {
        let far = FAR * self.steering().manoeuvring_length();
        let is_needed = self.needs_route(search);
        if !is_needed && search.round <= UNGUIDED_ROUNDS[usize::from(search.bound.is_finite())] {
            return None;
        }
        let haste = match (self.guide.route.points.is_empty(), is_needed) {
            (true, true) => 50,
            (true, false) => 1 + search.round.min(500) / 10,
            (false, _) => 1,
        };
        self.guide.advance(GUIDE_CELLS_A_ROUND * haste);
        let route = Some(&self.guide.route).filter(|route| !route.points.is_empty())?;
        search.pursuits.iter_mut().for_each(|pursuit| pursuit.follow(route));
        let failures = search.pursuits.each_ref().map(Pursuit::failures);
        let is_stuck =
            failures[0].min(failures[1]) > STUCK_FAILURES || search.round > search.last_progress.0 + STALLED_ROUNDS / 2;
        let share = PURSUING[if is_stuck { 2 } else { usize::from(search.is_eager || route.length() > 0.5 * far) }];
        // The shorter the route, the likelier free growth is to do without it.
        let patience = if search.is_eager { WASTE[1] } else { (route.length() / far).powi(2) };
        let is_sated = search.spent.in_vain as f64 > patience.clamp(WASTE[0], WASTE[1]) * search.spent.freely as f64;
        let [start, goal] = failures.map(|failures| 1.0 / (1.0 + failures as f64));
        (!(is_sated && self.is_hard(search)) && self.random.chance(share))
            .then(|| usize::from(self.random.chance(goal / (start + goal))))
    }

    fn grow_freely(&mut self, search: &mut Search) -> Option<Path> {
        // The smaller tree is the one that is stuck, and gets more turns.
        let smaller = usize::from(search.trees[1].nodes.len() < search.trees[0].nodes.len());
        let side = if search.round.is_multiple_of(3) { 1 - smaller } else { smaller };
        let node = self.extend(search, side)?;
        self.join_across(search, side, node, None).or_else(|| {
            // As in RRT-Connect. It costs an easy search more than it gains, but a long rig in one gear needs it.
            let is_answered = self.is_hard(search) && self.random.chance(0.5);
            let target = is_answered.then(|| search.trees[side].nodes[node].state.config.frame)?;
            self.grower.face(&search.trees[1 - side]);
            let answer = self.grower.grow(&mut search.trees[1 - side], target)?;
            self.join_across(search, 1 - side, answer, None)
        })
    }

    /// Grows one tree along the guide's route, and joins it to the other if they have come near.
    fn pursue(&mut self, search: &mut Search, side: usize) -> Option<Path> {
        let is_thorough = self.needs_route(search) || self.is_hard(search);
        let ([own, other], route) = (search.pursuits.get_disjoint_mut([side, 1 - side]).ok()?, &self.guide.route);
        let tree = &mut search.trees[side];
        self.grower.face(tree);
        let left = |own: &Pursuit| route.length() - (own.frontier() + other.frontier()) as f64 * route.spacing;
        let before = left(own);
        let (node, gear) = own.extend(&mut self.grower, tree, route, other, is_thorough)?;
        let (after, is_fresh) = (left(own), own.failures() <= STUCK_FAILURES);
        if after < before && before > 0.0 {
            search.last_progress = (search.round, self.work());
        }
        if after > FAR * self.steering().manoeuvring_length() {
            return None;
        }
        // Trees that meet head on along the route have no need to shunt.
        let gear = (is_thorough && is_fresh).then_some(if side == 0 { gear } else { gear.opposite() });
        (0..if is_thorough { JOINS_ON_ROUTE } else { 1 }).find_map(|_| self.join_across(search, side, node, gear))
    }

    /// Grows one tree towards a sample, and in other ways if that is stuck.
    fn extend(&mut self, search: &mut Search, side: usize) -> Option<usize> {
        let is_undercutting = search.bound < search.rival.estimate && self.is_hard(search);
        let is_stalled = search.round > search.last_progress.0 + STALLED_ROUNDS && self.is_hard(search);
        let (route, tree, failures) = (&self.guide.route, &mut search.trees[side], &mut search.failures[side]);
        self.grower.face(tree);
        // Until it has a node to stop in, a tree with a moving root cannot shunt.
        let eagerness = if *failures > 2 { 0.5 } else { 0.15 } / (1.0 + tree.nodes.len() as f64 / 100.0);
        if tree.nodes[0].state.least_speed > 0.0 && self.random.chance(eagerness) {
            return brake(&mut self.grower, tree, if side == 0 { 1 } else { self.roots.len() });
        }
        if is_stalled && *failures < 2 * MOST_SHUNTS && self.random.chance(ROAMING) {
            let focus = search.pursuits[side].position(route, side == 1);
            return search.roamers[side].extend(
                &mut self.grower,
                tree,
                focus.unwrap_or(tree.nodes[0].state.config.frame.position),
            );
        }
        if is_undercutting && self.random.chance(TURNING_ROUND) {
            return search.shunters[side].extend(&mut self.grower, tree);
        }
        let may_reverse = self.grower.steering.only_gear(false).is_none();
        let target = self.sampler.sample(tree, route, may_reverse, search.round);
        let grown = self.grower.grow(tree, target);
        *failures = if grown.is_some() { 0 } else { *failures + 1 };
        let mut shunts = 0..(*failures / 2).min(MOST_SHUNTS);
        grown.or_else(|| {
            shunts.find_map(|_| {
                self.shunts_left = self.shunts_left.saturating_sub(1);
                search.shunters[side].extend(&mut self.grower, tree)
            })
        })
    }

    /// Tries to join a node to its neighbours in the other tree, in one `gear` if that is given.
    fn join_across(&mut self, search: &mut Search, side: usize, node: usize, gear: Option<Gear>) -> Option<Path> {
        let (mut frame, unit) =
            (search.trees[side].nodes[node].state.config.frame, self.steering().manoeuvring_length());
        if let Some(gear) = gear.filter(|_| search.proximity.is_none()) {
            frame.position += frame.direction * [1.0, -1.0][side] * gear.sign() * self.random.between(0.3, 2.0) * unit;
        } else if self.problem.rig.tows() && search.proximity.is_none() {
            frame.position += frame.direction * self.random.between(-2.0, 2.0) * unit;
        }
        let partners = search.trees[1 - side].partners(frame);
        let root = (self.random.chance(TO_THE_ROOT) && !partners.contains(&0)).then_some(0);
        partners
            .into_iter()
            .chain(root)
            .find_map(|other| self.join(search, if side == 0 { [node, other] } else { [other, node] }, gear))
    }

    /// Where the trees have got no further.
    pub fn bottleneck(&self, search: &Search) -> Bottleneck {
        Bottleneck::of(&search.trees, &search.pursuits, &self.guide.route, self.steering().manoeuvring_length())
    }

    fn join(&mut self, search: &mut Search, nodes: [usize; 2], gear: Option<Gear>) -> Option<Path> {
        let Steering { rig, scales, estimator, .. } = *self.steering();
        let [from, to] = [0, 1].map(|side| &search.trees[side].nodes[nodes[side]]);
        if let Some(allowed) = search.proximity {
            let gap = Gap::between(&from.state.config, &to.state.config);
            let is_near = gap.position.max(gap.heading.max(gap.hitch_angle) * scales.length) <= allowed;
            return is_near.then(|| search.through(rig, nodes, &Path::at(from.state.config)));
        }
        let allowed = search.bound - from.cost - to.cost;
        let is_worthwhile = |segments: &[Segment]| {
            allowed == f64::INFINITY || estimator.segments(segments.iter().copied(), false) < allowed
        };
        // Going forward, a jump dies away by itself, and a goal with a tolerance may take what is left.
        let slacks = self.problem.goals.iter().map(|goal| goal.tolerance.hitch_angle);
        let leeway = if rig.is_train() { slacks.fold(0.0, f64::max) } else { 0.0 };
        let terms = Terms { jump: search.restorable() + leeway, is_exact: true, gear, is_worthwhile: &is_worthwhile };
        let bridge =
            self.joiner.bridge(&from.state, &to.state, &terms).map_err(|blame| search.blame(nodes, blame)).ok()?;
        let path = Some(search.through(rig, nodes, &bridge.path)).filter(|path| self.can_afford(search, path))?;
        let path = self.in_traffic(search, nodes[0], path)?;
        if bridge.jump == 0.0 {
            return self.timed(search, path);
        }
        let towed = (leeway > 0.0).then(|| self.problem.ending(&path).towed_in(path.clone())).flatten();
        let towed = towed.filter(|towed| self.joiner.checker.allows(towed) && self.problem.can_time(towed));
        if towed.is_some() || bridge.jump > search.restorable() {
            return towed;
        }
        search.last_restoration = search.round;
        let (before, unit) = (search.trees[0].branch(rig, nodes[0]).length(), self.steering().manoeuvring_length());
        restore(&self.problem.ending(&path), &mut self.optimiser, &path, [before, before + bridge.path.length()], unit)
            .filter(|path| self.problem.keeps_clear(path))
    }
}
