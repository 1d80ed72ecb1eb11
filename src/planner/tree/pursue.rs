//! Growing a branch along the guide's route, by pure pursuit.

use super::extension::Extension;
use super::grow::Grower;
use super::nodes::Tree;
use crate::geometry::{Frame, Vec2, left_of};
use crate::planner::guide::Route;
use crate::planner::steering::{Leg, follow};
use crate::vehicle::{Gear, Span};

/// A place on the route, which only ever moves away from a tree's own end.
struct Cursor<'a> {
    route: &'a Route,
    from_goal: bool,
    index: usize,
}

impl Cursor<'_> {
    /// The point `distance` further on, facing the way on. Past the end, the route runs straight.
    fn ahead(&self, distance: f64) -> Frame {
        let (last, at) = (self.route.points.len() - 1, self.index as f64 + distance / self.route.spacing);
        let index = (at as usize).min(last);
        let point = self.route.points[if self.from_goal { last - index } else { index }];
        let direction = if self.from_goal { -point.direction } else { point.direction };
        Frame { position: point.position + (at - index as f64) * self.route.spacing * direction, direction }
    }

    fn catch_up(&mut self, position: Vec2) {
        while !self.is_at_end()
            && (self.ahead(self.route.spacing).position - position).norm_squared()
                <= (self.ahead(0.0).position - position).norm_squared()
        {
            self.index += 1;
        }
    }

    fn is_at_end(&self) -> bool {
        self.index + 1 >= self.route.points.len()
    }
}

/// One tree's progress along the route.
#[derive(Default)]
pub struct Pursuit {
    /// The share of the route that it has followed.
    frontier: f64,
}

impl Pursuit {
    /// Follows the route from a node a little behind the frontier.
    pub fn extend(&mut self, grower: &mut Grower, tree: &mut Tree, route: &Route) -> Option<usize> {
        let (steering, random, checker) = (grower.steering, &mut grower.random, &mut grower.checker);
        let (rig, scales) = (steering.rig, steering.scales);
        let (unit, last) = (steering.manoeuvring_length(), (route.points.len() - 1) as f64);
        let setback = if random.chance(0.2) {
            random.between(0.0, self.frontier * last)
        } else {
            random.between(-0.5, 3.0) * unit / route.spacing
        };
        let mut cursor = Cursor {
            route,
            from_goal: tree.backwards,
            index: (self.frontier * last - setback).clamp(0.0, last) as usize,
        };
        let ahead = if tree.backwards { Gear::Reverse } else { Gear::Forward };
        let gear =
            steering.only_gear(tree.backwards).unwrap_or(if random.chance(0.65) { ahead } else { ahead.opposite() });
        let facing = |frame: Frame| Frame { direction: gear.sign() * frame.direction, ..frame };
        let parent = tree.choose(facing(cursor.ahead(0.0)), scales.speed);
        let state = tree.nodes[parent].state;
        if state.config.frame.direction.dot(&facing(cursor.ahead(0.0)).direction) < -0.3 {
            return None;
        }
        // Look for the node's own place on the route from well before it.
        cursor.index = cursor.index.saturating_sub(
            ((state.config.frame.position - cursor.ahead(0.0).position).norm() / route.spacing) as usize,
        );
        let (reach, aside) = (12.0 * unit, random.between(-1.0, 1.0).powi(3) * 0.6 * rig.width());
        let beside = |frame: Frame| Frame { position: frame.position + aside * left_of(frame.direction), ..frame };
        let mut extension = match &grower.backing {
            Some(backing) if gear == Gear::Reverse => backing.extend(checker, random, &state, reach, |tail| {
                cursor.catch_up(tail);
                facing(beside(cursor.ahead(0.5 * unit)))
            }),
            _ => {
                let (sharpness, mut extension) =
                    (steering.draw(random, tree.backwards, state.least_speed).sharpness, Extension::from(&state));
                let lookahead = random.between(0.6, 1.6) * scales.length.max(sharpness.window);
                let (stride, most) = (0.3 * lookahead, 0.3 * lookahead * 2.0 * sharpness.curvature / sharpness.window);
                while !extension.is_blocked && extension.length < reach && !cursor.is_at_end() {
                    let config = *extension.path.end();
                    // The steering set now is reached only at the end of the stride.
                    let next =
                        follow(config.frame, Leg { length: 0.5 * gear.sign() * stride, curvature: config.curvature });
                    cursor.catch_up(next.position);
                    let carrot = next.to_local(beside(cursor.ahead(lookahead)).position);
                    let wanted = (2.0 * carrot.y / carrot.norm_squared().max(1e-12))
                        .clamp(-sharpness.curvature, sharpness.curvature);
                    let curvature = wanted.clamp(config.curvature - most, config.curvature + most);
                    extension.drive(rig, checker, Span::even(gear.sign() * stride, rig.steer_for(curvature)), 1);
                }
                extension
            }
        };
        extension.back_off(0.2 * scales.length);
        let node = grower.add_nodes(tree, parent, &extension, 0.15 * scales.length)?;
        self.frontier = self.frontier.max(cursor.index as f64 / last.max(1.0));
        Some(node)
    }
}
