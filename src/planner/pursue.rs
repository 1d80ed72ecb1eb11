//! Growing a branch along the guide's route, by pure pursuit.

use super::backing::Backing;
use super::grow::Shoot;
use super::guide::Route;
use super::scene::Scene;
use super::tree::Tree;
use super::words::{Leg, follow};
use crate::geometry::{Frame, Vec2, left_of};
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

impl Scene<'_> {
    /// Follows the route from a node a little behind `frontier`, the share of it followed so far.
    pub fn pursue(
        &mut self,
        tree: &mut Tree,
        backing: Option<&Backing>,
        route: &Route,
        frontier: &mut f64,
    ) -> Option<usize> {
        let (unit, last) = (self.scales.length + self.rig.towed_length(), (route.points.len() - 1) as f64);
        let setback = if self.chance(0.2) {
            self.between(0.0, *frontier * last)
        } else {
            self.between(-0.5, 3.0) * unit / route.spacing
        };
        let mut cursor =
            Cursor { route, from_goal: tree.backwards, index: (*frontier * last - setback).clamp(0.0, last) as usize };
        let ahead = if tree.backwards { Gear::Reverse } else { Gear::Forward };
        let gear = self.only_gear(tree.backwards).unwrap_or(if self.chance(0.65) { ahead } else { ahead.opposite() });
        let facing = |frame: Frame| Frame { direction: gear.sign() * frame.direction, ..frame };
        let parent = tree.choose(facing(cursor.ahead(0.0)), self.scales.speed);
        let port = tree.nodes[parent].port;
        if port.config.frame.direction.dot(&facing(cursor.ahead(0.0)).direction) < -0.3 {
            return None;
        }
        // Look for the node's own place on the route from well before it.
        cursor.index = cursor.index.saturating_sub(
            ((port.config.frame.position - cursor.ahead(0.0).position).norm() / route.spacing) as usize,
        );
        let (reach, aside) = (12.0 * unit, self.between(-1.0, 1.0).powi(3) * 0.6 * self.rig.width());
        let beside = |frame: Frame| Frame { position: frame.position + aside * left_of(frame.direction), ..frame };
        let mut shoot = match backing {
            Some(backing) if gear == Gear::Reverse => self.back_towards(backing, &port, reach, |tail| {
                cursor.catch_up(tail);
                facing(beside(cursor.ahead(0.5 * unit)))
            }),
            _ => {
                let (style, mut shoot) = (self.aimer(tree.backwards, port.least_speed).style, Shoot::from(&port));
                let lookahead = self.between(0.6, 1.6) * self.scales.length.max(style.window);
                let (stride, most) = (0.3 * lookahead, 0.3 * lookahead * 2.0 * style.curvature / style.window);
                while !shoot.is_blocked && shoot.length < reach && !cursor.is_at_end() {
                    let config = *shoot.path.end();
                    // The steering set now is reached only at the end of the stride.
                    let next =
                        follow(config.frame, Leg { length: 0.5 * gear.sign() * stride, curvature: config.curvature });
                    cursor.catch_up(next.position);
                    let carrot = next.to_local(beside(cursor.ahead(lookahead)).position);
                    let wanted =
                        (2.0 * carrot.y / carrot.norm_squared().max(1e-12)).clamp(-style.curvature, style.curvature);
                    let curvature = wanted.clamp(config.curvature - most, config.curvature + most);
                    self.push_on(&mut shoot, Span::even(gear.sign() * stride, self.rig.steer_for(curvature)), 1);
                }
                shoot
            }
        };
        shoot.back_off(0.2 * self.scales.length);
        let node = self.graft(tree, parent, &shoot, 0.15 * self.scales.length)?;
        *frontier = frontier.max(cursor.index as f64 / last.max(1.0));
        Some(node)
    }
}
