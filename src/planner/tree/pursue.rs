//! Growing a tree along the guide's route, towards the other tree.

use super::grow::Grower;
use super::nodes::Tree;
use super::trail::{Query, Trail};
use super::view::View;
use crate::geometry::Vec2;
use crate::planner::guide::Route;
use crate::vehicle::Gear;

// Tuned, on generated lanes and mazes. Lengths are in manoeuvring lengths.
/// How far one extension goes at most: in the gear that leads ahead, and in the other while that is worth trying.
const REACHES: [f64; 2] = [16.0, 2.0];
/// Failures in the gear that leads ahead, after which the other is taken as far.
const AHEAD_FIRST: usize = 5;
/// The odds of the other gear, as long as both do equally well.
const OTHER_GEAR: f64 = 0.5;

/// One tree's progress along the route.
#[derive(Default)]
pub struct Pursuit {
    /// Forward, and in reverse.
    trails: [Trail; 2],
    /// That of the route which they follow.
    version: usize,
}

impl Pursuit {
    /// Forgets the progress along any other route.
    pub fn follow(&mut self, route: &Route) {
        if self.version != route.version {
            *self = Self { version: route.version, ..Self::default() };
        }
    }

    /// How many of the route's points it has passed, in either gear.
    pub fn frontier(&self) -> usize {
        self.trails[0].frontier.max(self.trails[1].frontier)
    }

    /// Where that is, for the tree of the start or the goal; none if this is not the route that it follows.
    pub fn position(&self, route: &Route, from_goal: bool) -> Option<Vec2> {
        (self.version == route.version && self.version > 0)
            .then(|| View { route, from_goal }.at(self.frontier()).position)
    }

    /// Attempts since it last got on.
    pub fn failures(&self) -> usize {
        self.trails[0].failures.min(self.trails[1].failures)
    }

    /// Follows the route up to the `other` tree. Returns the last node added, and the gear that it follows in.
    pub fn extend(
        &mut self,
        grower: &mut Grower,
        tree: &mut Tree,
        route: &Route,
        other: &Self,
        is_thorough: bool,
    ) -> Option<(usize, Gear)> {
        let (steering, view) = (grower.steering, View { route, from_goal: tree.backwards });
        let (unit, ahead) = (steering.manoeuvring_length(), steering.ahead(tree.backwards));
        if steering.only_gear(tree.backwards).is_some() {
            self.trails[ahead.opposite() as usize].failures = usize::MAX;
        }
        let [first, second] =
            [ahead, ahead.opposite()].map(|gear| (1.0 + self.trails[gear as usize].failures as f64).powi(-2));
        let keeps_ahead =
            steering.only_gear(tree.backwards).is_some() || grower.random.chance(first / (first + OTHER_GEAR * second));
        let gear = if keeps_ahead { ahead } else { ahead.opposite() };
        let reach = unit * REACHES[usize::from(!keeps_ahead && self.trails[ahead as usize].failures < AHEAD_FIRST)];

        // The trees meet short of the other's frontier if they can. If not, anywhere on its trail will do.
        let (trail, theirs) = (&mut self.trails[gear as usize], &other.trails[gear.opposite() as usize]);
        let has_met = trail.failures > 0 && trail.frontier + theirs.frontier + view.points(1.6 * unit) >= view.last();
        let overlap = if has_met {
            grower.random.between(0.0, 1.2).min(1.0) * view.points(4.0 * unit).min(theirs.frontier) as f64
        } else {
            0.0
        };
        let (_, place) = theirs.node_before(theirs.frontier - overlap as usize).unwrap_or_default();
        let short = if has_met && grower.random.chance(0.5) { 0.0 } else { grower.random.between(0.3, 1.5) * unit };
        let until = view.last().saturating_sub(place + view.points(short));
        let query = Query { view, gear, reach, until, is_thorough };
        trail.extend(grower, tree, &query).map(|node| (node, gear))
    }
}
