//! The edges around one body, and quick tests for the few that a move may touch.

use super::boxes::Boxes;
use super::{Borders, Edge, Stride, World};
use crate::geometry::{Aabb, Frame, Vec2, larger, unrotate};
use crate::vehicle::Body;

// Tuned, on parking problems and cluttered maps. Lengths are in radii of the body.
/// How far around a body its edges are kept at hand: as a rule, and where they have been few.
const REACH: [f64; 2] = [0.6, 1.6];
const FEW_EDGES: usize = 5;

/// The boxes of so many groups of four edges are tested without a branch.
const GROUPS: usize = 16;

/// A box along a body's mean direction that holds all of a move.
///
/// That direction is a little short of a unit, and so are the lengths along it. It spares a root, and understates a gap.
struct Hull {
    frame: Frame,
    half: Vec2,
    /// One over the square of the direction's length.
    stretch: f64,
}

impl Hull {
    #[inline(always)]
    fn of(stride: &Stride, body: &Body) -> Self {
        let [from, to] = &stride.frames;
        let direction = (from.direction + to.direction) / 2.0;
        let (half, tilt) = (body.bounds.size() / 2.0, unrotate(from.direction, direction).abs());
        let (first, last) = (from.to_world(body.bounds.centre()), to.to_world(body.bounds.centre()));
        let turned = Vec2::new(half.dot(&tilt), half.x * tilt.y + half.y * tilt.x);
        let half = (turned + unrotate(last - first, direction).abs() / 2.0).add_scalar(stride.stray(body.radius));
        Self { frame: Frame { position: (first + last) / 2.0, direction }, half, stretch: tilt.x.recip() }
    }

    /// How far it is beyond an edge's reach at least, by its own axes and the edge's normal.
    #[inline(always)]
    fn gap(&self, &Edge { ends: [from, to], normal, reach }: &Edge) -> f64 {
        let direction = self.frame.direction;
        let (middle, half) = ((from + to) / 2.0 - self.frame.position, (to - from) / 2.0);
        let beyond = unrotate(middle, direction).abs() - unrotate(half, direction).abs() - self.half;
        let extent = self.half.dot(&unrotate(normal, direction).abs()) * self.stretch;
        larger(larger(beyond.x, beyond.y), normal.dot(&middle).abs() - extent) - reach
    }
}

#[derive(Clone, Default)]
pub struct Vicinity {
    /// The edges that reach into a region.
    region: Option<Aabb>,
    edges: Vec<Edge>,
    groups: Vec<Boxes>,
}

impl Vicinity {
    /// Whether `is_hit` holds for any edge. It is asked only of those that may be within `margin` of a move.
    #[inline(always)]
    pub fn any(
        &mut self,
        (world, borders): (&World, Borders),
        (stride, body): (&Stride, &Body),
        margin: f64,
        mut is_hit: impl FnMut(&Edge) -> bool,
    ) -> bool {
        let bounds = stride.bounds(body).grown(margin);
        if !self.region.is_some_and(|region| region.encloses(&bounds)) {
            self.gather(world, borders, bounds.grown(REACH[usize::from(self.edges.len() < FEW_EDGES)] * body.radius));
        }
        let (bounds, mut hull) = (Boxes::all(&bounds), None);
        for (groups, edges) in self.groups.chunks(GROUPS).zip(self.edges.chunks(4 * GROUPS)) {
            let mut near = groups.iter().rev().fold(0, |bits, group| bits << 4 | u64::from(group.overlapping(&bounds)));
            while near != 0 {
                let Some(edge) = edges.get(near.trailing_zeros() as usize) else { break };
                if hull.get_or_insert_with(|| Hull::of(stride, body)).gap(edge) <= margin && is_hit(edge) {
                    return true;
                }
                near &= near - 1;
            }
        }
        false
    }

    fn gather(&mut self, world: &World, borders: Borders, region: Aabb) {
        self.region = Some(region);
        self.edges.clear();
        world.edges_near(borders, &region, |edge| self.edges.push(*edge));
        self.groups.clear();
        let boxes = |four: &[Edge]| Boxes::new(std::array::from_fn(|i| four.get(i).map_or(Aabb::EMPTY, Edge::bounds)));
        self.groups.extend(self.edges.chunks(4).map(boxes));
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::deadline::Deadline;
    use crate::vehicle::Placement;
    use crate::world::{Obstacle, gap};

    #[test]
    fn every_edge_within_the_margin_of_a_move_is_shown_and_few_others() {
        let mut rng = SmallRng::seed_from_u64(5);
        let mut draw = |size: f64| Vec2::from_fn(|_, _| rng.random_range(-size..size));
        let obstacle = |i: usize| match draw(40.0) {
            centre if i.is_multiple_of(3) => Obstacle::Circle { centre, radius: 0.4 },
            from => Obstacle::Wall(vec![from, from + draw(6.0)]),
        };
        let world = World::new(None, (0..150).map(obstacle).collect(), None, 0.1, &Deadline::start()).unwrap();
        let (body, margin, mut vicinity) = (Body::rectangle(3.5, 1.0, 2.0), 0.05, Vicinity::default());
        let (mut within, mut all_shown) = (0, 0);
        for _ in 0..2_000 {
            let (origin, drift, turn) = (draw(40.0), draw(0.3), draw(1.0));
            let at = |u: f64| Frame::new(origin + u * drift, 3.0 * turn.x + 0.1 * u * turn.y);
            let [from, to] = [0.0, 1.0].map(|u| Placement { frame: at(u), speed: 0.0, turn: 0.1 * turn.y });
            let mut shown = Vec::new();
            vicinity.any((&world, Borders::Solid), (&Stride::new(&from, &to, 1.0), &body), margin, |edge| {
                shown.push(edge.ends);
                false
            });
            let is_within = |edge: &&Edge| [0.0, 0.5, 1.0].iter().any(|&u| gap(&body, at(u), edge, 1.0) < margin);
            for edge in world.other_edges.items().iter().filter(is_within) {
                assert!(shown.contains(&edge.ends), "{edge:?}");
                within += 1;
            }
            all_shown += shown.len();
        }
        assert!(within > 500 && 10 * all_shown < 12 * within, "{all_shown} were shown for {within}");
    }
}
