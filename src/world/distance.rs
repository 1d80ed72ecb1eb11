//! How near a rig comes to anything along a path, with no clearance deducted.

use std::collections::VecDeque;

use super::World;
use super::sweep::{CollisionChecker, Room};
use crate::deadline::Deadline;
use crate::error::Result;
use crate::trajectory::Path;
use crate::vehicle::Rig;

/// The least distance is right to this share of itself, and this many metres.
pub const ACCURACY: [f64; 2] = [2e-3, 2e-4];
/// How often a span is halved in the search for its nearest point.
const HALVINGS: u32 = 12;

/// A part of a span that may come nearer than anything so far.
struct Piece {
    index: usize,
    /// Its parameters at both ends.
    range: [f64; 2],
    halvings: u32,
}

impl World {
    /// The least [`World::distance`] along a path, between its knots too; none if the world is empty.
    ///
    /// This is branch and bound: a move that is proved to keep the least distance so far is passed over.
    pub fn least_distance(&self, rig: &Rig, path: &Path, deadline: &Deadline) -> Result<Option<f64>> {
        // With much room among very many edges, this takes longer than planning did.
        let check = || deadline.check("measuring the least distance");
        let (mut least, mut horizon) = (0.0, 0.0);
        while least >= horizon {
            horizon = rig.width().max(4.0 * horizon);
            if horizon >= 1e12 {
                return Ok(None);
            }
            // A few knots give a bound that spares most spans a closer look.
            let mut probes = path.knots.iter().step_by(path.knots.len() / 8 + 1).chain([path.end()]);
            least = probes.try_fold(horizon, |least, knot| check().map(|()| self.distance(rig, knot, least)))?;
        }
        let mut checker = CollisionChecker::new(self, rig, 0.0).of_solids();
        // Breadth first, so that a rough look at every span comes before a close one at any.
        let mut spans = path.moves().map(|(index, _)| Piece { index, range: [0.0, 1.0], halvings: HALVINGS });
        let mut halves = VecDeque::new();
        while let Some(Piece { index, range: [first, last], halvings }) = spans.next().or_else(|| halves.pop_front()) {
            check()?;
            checker.room = Room { margin: least * (1.0 - ACCURACY[0]) - ACCURACY[1], waived: self.clearance };
            let (knot, span) = (&path.knots[index], path.span(index));
            let at = |u: f64| rig.step_to(knot, span, u);
            let from = if first == 0.0 { knot } else { &at(first) };
            let to = if last == 1.0 { &path.knots[index + 1] } else { &at(last) };
            if checker.touches(from, rig.part(knot.steer, span, first, last), to) {
                let middle = first.midpoint(last);
                least = [&at(middle), to].into_iter().fold(least, |least, at| self.distance(rig, at, least));
                if let Some(halvings) = halvings.checked_sub(1) {
                    halves.extend([[first, middle], [middle, last]].map(|range| Piece { index, range, halvings }));
                }
            }
        }
        Ok(Some(least))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::affine::tests::rig;
    use crate::error::ErrorCode;
    use crate::geometry::Vec2;
    use crate::vehicle::Span;
    use crate::world::Obstacle;

    #[test]
    fn it_is_found_between_knots_and_only_within_the_time_limit() {
        let (rig, post) = (rig(0), Obstacle::Circle { centre: Vec2::new(7.0, 2.0), radius: 0.5 });
        let world = World::new(None, vec![post], None, 0.0, &Deadline::start()).unwrap();
        let path =
            Path::driven(&rig, rig.configuration(Vec2::zeros(), 0.0, 0.0, Default::default()), [Span::even(10.0, 0.0)]);
        let least = world.least_distance(&rig, &path, &Deadline::start()).unwrap().unwrap();
        assert!((least - 0.6).abs() < 2e-3, "{least}");
        let late = world.least_distance(&rig, &path, &Deadline::start().limited_to(0.0));
        assert_eq!(late.unwrap_err().code, ErrorCode::TimeLimitReached);
    }
}
