//! Growing a branch from a node towards a sample, as far as it gets.

use super::backing::Backing;
use super::extension::Extension;
use super::nodes::Tree;
use crate::geometry::{Frame, angle_of};
use crate::planner::random::Random;
use crate::planner::steering::{BoundaryState, Segment, Steering, smooth};
use crate::problem::Forecast;
use crate::vehicle::{Gear, Hitches};
use crate::world::{CollisionChecker, Flow};

/// What every way of growing a tree works with.
pub struct Grower<'a> {
    pub steering: Steering<'a>,
    pub checker: CollisionChecker<'a>,
    pub random: Random,
    /// For a rig with trailers.
    pub backing: Option<Backing<'a>>,
    /// Where there is traffic.
    pub forecast: Option<Forecast<'a>>,
    /// Calls of the steering function, as a measure of work.
    pub guesses: u64,
}

impl<'a> Grower<'a> {
    pub fn new(
        steering: Steering<'a>,
        checker: CollisionChecker<'a>,
        forecast: Option<Forecast<'a>>,
        random: Random,
    ) -> Self {
        let backing = steering.rig.tows().then(|| Backing::new(&steering));
        Self { steering, checker, random, backing, forecast, guesses: 0 }
    }

    /// Makes ready to grow this tree, which may be grown backwards in time.
    pub fn face(&mut self, tree: &Tree) {
        self.checker.flow = if tree.backwards { Flow::Backwards } else { Flow::Forwards };
    }

    /// Extends a tree towards `target`. Returns the last node added, if it got anywhere.
    pub fn grow(&mut self, tree: &mut Tree, target: Frame) -> Option<usize> {
        // A long rig needs room to come round, so the nearest node is seldom the one to use.
        let gear = self.gear(tree);
        let run_up = gear.map_or(0.0, |gear| gear.sign() * self.random.between(0.0, 0.7) * self.reach());
        let near = Frame { position: target.position - run_up * target.direction, ..target };
        let parent = tree.choose(near, self.steering.scales.speed);
        self.extend(tree, parent, target, gear)
    }

    /// The same from a given node.
    pub fn grow_from(&mut self, tree: &mut Tree, parent: usize, target: Frame) -> Option<usize> {
        let gear = self.gear(tree);
        self.extend(tree, parent, target, gear)
    }

    fn reach(&self) -> f64 {
        2.0 * self.steering.scales.length + self.steering.rig.towed_length()
    }

    /// A rig's extension is in one gear.
    fn gear(&mut self, tree: &Tree) -> Option<Gear> {
        self.steering.rig.tows().then(|| {
            let drawn = if self.random.chance(0.7) { Gear::Forward } else { Gear::Reverse };
            self.steering.only_gear(tree.backwards).unwrap_or(drawn)
        })
    }

    fn extend(&mut self, tree: &mut Tree, parent: usize, target: Frame, gear: Option<Gear>) -> Option<usize> {
        let (scales, reach) = (self.steering.scales, self.reach());
        let from = &tree.nodes[parent].state;
        let mut extension = match &self.backing {
            Some(backing) if gear == Some(Gear::Reverse) => {
                backing.extend(&mut self.checker, &mut self.random, from, reach, |_| target)
            }
            _ => self.follow_word(from, target, tree.backwards, gear, reach),
        };
        extension.back_off(0.4 * scales.length);
        self.add_nodes(tree, parent, &extension, 0.15 * scales.length)
    }

    /// Drives up to `reach` metres along the best word to `target`.
    fn follow_word(
        &mut self,
        from: &BoundaryState,
        target: Frame,
        backwards: bool,
        gear: Option<Gear>,
        reach: f64,
    ) -> Extension {
        let (rig, mut function) =
            (self.steering.rig, self.steering.draw(&mut self.random, backwards, from.least_speed));
        function.only = function.only.or(gear);
        self.guesses += 1;
        let sample = rig.configuration(target.position, angle_of(target.direction), 0.0, Hitches::default());
        let mut extension = Extension::from(from);
        let Some(guess) = function.best(from, &BoundaryState::at_rest(sample)).into_iter().next() else {
            return extension;
        };
        for ramp in smooth(&guess.segments, function.sharpness.window) {
            for span in ramp.spans(rig, extension.path.end().curvature) {
                let share = ((reach - extension.length) / span.pace.distance()).min(1.0);
                extension.drive(rig, &mut self.checker, rig.part(extension.path.end().steer, span, 0.0, share), 2);
                if extension.is_blocked || extension.length >= 0.999 * reach {
                    return extension;
                }
            }
        }
        extension
    }

    /// Adds nodes along an extension that is at least `shortest` long, as far as its traffic and its ground are
    /// bearable, and returns the last.
    pub fn add_nodes(
        &mut self,
        tree: &mut Tree,
        mut parent: usize,
        extension: &Extension,
        shortest: f64,
    ) -> Option<usize> {
        let Steering { rig, scales, estimator, .. } = self.steering;
        let (path, origin) = (&extension.path, tree.nodes[parent].state);
        if extension.length < shortest || !origin.can_enter(rig, path) {
            return None;
        }
        let (mut base, spacing) = (tree.nodes[parent].cost, 0.6 * scales.length);
        let mut costs = estimator.along(origin.approach(rig, scales.length), tree.backwards);
        let before = costs.total();
        let (mut first, mut driven, mut last_node_at) = (0, 0.0, 0.0);
        for (index, pace) in path.paces.iter().enumerate() {
            driven += pace.distance();
            costs.add(Segment::of_span(rig, path, index));
            let is_due = driven - last_node_at >= spacing && extension.length - driven >= 0.3 * spacing;
            if pace.gear().is_some() && (is_due || driven >= extension.length * (1.0 - 1e-12)) {
                let state = BoundaryState {
                    config: path.knots[index + 1],
                    gear: pace.gear(),
                    least_speed: origin.least_speed_after(rig, driven),
                    ..origin
                };
                let paid = estimator.ground(path, first..index + 1);
                let ground = tree.nodes[parent].ground + paid;
                if ground > tree.most_ground {
                    return (first > 0).then_some(parent);
                }
                if let Some((forecast, before)) = self.forecast.as_mut().zip(tree.reaches.get(parent)) {
                    let reach = forecast.along(before.clone(), path, first..index + 1);
                    let Some(reach) = reach.filter(|reach| reach.delay() <= tree.most_delay) else {
                        return (first > 0).then_some(parent);
                    };
                    base += reach.delay() - before.delay();
                    tree.reaches.push(reach);
                }
                base += paid;
                let cost = base + costs.total() - before;
                parent = tree.add(parent, (first..=index).map(|index| path.span(index)), state, [cost, ground]);
                (first, last_node_at) = (index + 1, driven);
            }
        }
        Some(parent)
    }
}
