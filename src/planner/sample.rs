//! Where a tree is sent next.

use std::f64::consts::PI;

use super::guide::Route;
use super::random::Random;
use super::steering::Steering;
use super::tree::Tree;
use crate::geometry::{Aabb, Frame, Vec2, direction, rotate};
use crate::problem::Problem;

pub struct Sampler {
    random: Random,
    unit: f64,
    /// Around the start and the goal, with room to brake at either.
    ends: Aabb,
    extent: Aabb,
}

impl Sampler {
    pub fn new(problem: &Problem, steering: &Steering, random: Random) -> Self {
        let braking = [
            problem.start.speed.powi(2) / problem.rig.limits.brake,
            problem.goal().end.speed.powi(2) / problem.rig.limits.accel,
        ];
        let ends = Aabb::around(
            problem.goals.iter().map(|goal| goal.end).chain([problem.start]).map(|end| end.config.frame.position),
        );
        Self {
            random,
            unit: steering.manoeuvring_length(),
            ends: ends.grown(braking[0].max(braking[1])),
            extent: problem.world.extent,
        }
    }

    /// A pose near the route, near the tree, or anywhere in a box that widens with each round.
    pub fn sample(&mut self, tree: &Tree, route: &Route, may_reverse: bool, round: usize) -> Frame {
        if !route.points.is_empty() && self.random.chance(0.15) {
            let mut along = route.points[self.random.index(route.points.len())];
            if may_reverse && self.random.chance(0.3) {
                along.direction = -along.direction;
            }
            let looseness = self.random.between(0.0, 1.0).powi(2);
            return self.scatter(along, looseness * 0.5 * self.unit, looseness * 0.6);
        }
        if self.random.chance(0.3) {
            let node = &tree.nodes[self.random.index(tree.nodes.len())];
            return self.scatter(node.state.config.frame, 2.0 * self.unit, 1.5);
        }
        let region = self.ends.grown(self.unit * (2.0 + 0.2 * (round as f64).sqrt())).intersection(&self.extent);
        let position = Vec2::from_fn(|axis, _| self.random.between(region.min[axis], region.max[axis]));
        Frame::new(position, self.random.between(-PI, PI))
    }

    fn scatter(&mut self, around: Frame, distance: f64, angle: f64) -> Frame {
        Frame {
            position: around.position + Vec2::from_fn(|_, _| self.random.between(-distance, distance)),
            direction: rotate(around.direction, direction(self.random.between(-angle, angle))),
        }
    }
}
