//! How near a rig comes to anything, with no clearance deducted.

use super::sweep::{CollisionChecker, Room};
use super::{Edge, World, gap};
use crate::trajectory::Path;
use crate::vehicle::{Configuration, Rig};

/// The least distance is right to this share of itself, and this many metres.
const ACCURACY: [f64; 2] = [2e-3, 2e-4];
/// How often a span is halved in the search for its nearest point.
const HALVINGS: u32 = 12;

impl World {
    /// The distance from the rig to the nearest obstacle, blocked cell or bound, up to `enough`.
    pub fn distance(&self, rig: &Rig, config: &Configuration, mut enough: f64) -> f64 {
        for (body, placement) in rig.bodies.iter().zip(rig.place(config)) {
            self.edges_near(&placement.frame.bounds_of(&body.bounds).grown(enough), |edge| {
                let bare = Edge { reach: (edge.reach - self.clearance).max(0.0), ..*edge };
                enough = enough.min(gap(body, placement.frame, &bare, enough));
            });
        }
        enough.max(0.0)
    }

    /// The least [`World::distance`] along a path, between its knots too; none if the world is empty.
    ///
    /// This is branch and bound: a move that is proved to keep the least distance so far is passed over.
    pub fn least_distance(&self, rig: &Rig, path: &Path) -> Option<f64> {
        let mut horizons = (0..).map(|step| rig.width() * 4.0_f64.powi(step)).take_while(|&horizon| horizon < 1e12);
        // A few knots give a bound that spares most spans a closer look.
        let probes = || path.knots.iter().step_by(path.knots.len() / 8 + 1).chain([path.end()]);
        let mut least = horizons.find_map(|horizon| {
            Some(probes().fold(horizon, |least, knot| self.distance(rig, knot, least))).filter(|&least| least < horizon)
        })?;
        let mut checker = CollisionChecker::new(self, rig, 0.0);
        let mut doubts = Vec::new();
        for (index, pace) in path.paces.iter().enumerate().filter(|(_, pace)| pace.distance() > 0.0) {
            let (from, span) = (&path.knots[index], path.span(index));
            let at = |u: f64| rig.step(from, span.part(from.steer, 0.0, u));
            doubts.push(([(0.0, *from), (1.0, path.knots[index + 1])], HALVINGS));
            while let Some(([first, last], halvings)) = doubts.pop() {
                checker.room = Room { margin: least * (1.0 - ACCURACY[0]) - ACCURACY[1], waived: self.clearance };
                let (part, between) = (pace.part(first.0, last.0), |u: f64| at(first.0 + u * (last.0 - first.0)));
                if checker.first_hit(&first.1, &last.1, part.start.abs().max(part.end.abs()), &between).is_none() {
                    continue;
                }
                let middle = ((first.0 + last.0) / 2.0, between(0.5));
                least = [&middle.1, &last.1].into_iter().fold(least, |least, at| self.distance(rig, at, least));
                if halvings > 0 {
                    doubts.extend([([middle, last], halvings - 1), ([first, middle], halvings - 1)]);
                }
            }
        }
        Some(least)
    }
}
