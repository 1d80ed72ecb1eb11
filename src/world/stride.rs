//! One body's short move, and the axes that prove it clear.

use super::Edge;
use crate::geometry::{Aabb, Convex, Face, Frame, Vec2, larger, rotate, unrotate};
use crate::vehicle::{Body, Placement};

/// The most radians that many moves may turn by, and still be taken as one.
const MOST_TURN: f64 = 0.5;

/// One body's move while the car drives `distance` metres.
pub struct Stride {
    pub frames: [Frame; 2],
    /// A point at distance `r` from the axle strays `stray[0] + stray[1] · r` from its chord at most.
    stray: [f64; 2],
}

impl Stride {
    #[inline]
    pub fn new(from: &Placement, to: &Placement, distance: f64) -> Self {
        let (turn, speed) =
            (larger(from.turn.abs(), to.turn.abs()) * distance, larger(from.speed.abs(), to.speed.abs()));
        // A parabola strays an eighth of its change in velocity; a seventh leaves room for higher terms.
        const SEVENTH: f64 = 1.0 / 7.0;
        let scale = distance * SEVENTH;
        let axle = scale * (speed * turn + (to.speed - from.speed).abs());
        Self {
            frames: [from.frame, to.frame],
            stray: [axle, scale * (to.turn - from.turn).abs() + turn * turn * SEVENTH],
        }
    }

    /// The same for many moves in a row, whose twists lie between those of these placements; none if they turn too far.
    #[inline]
    pub fn through(placements: &[Placement], distance: f64) -> Option<Self> {
        let (first, last) = (placements.first()?, placements.last()?);
        let twists = Aabb::around(placements.iter().map(|placed| Vec2::new(placed.speed, placed.turn)));
        // A twist that jumps between its extremes strays twice as far as one that changes evenly.
        let [low, high] = [twists.min - twists.size() / 2.0, twists.max + twists.size() / 2.0];
        let placed = |frame: Frame, twist: Vec2| Placement { frame, speed: twist.x, turn: twist.y };
        let turn = larger(low.y.abs(), high.y.abs()) * distance;
        (turn < MOST_TURN).then(|| Self::new(&placed(first.frame, low), &placed(last.frame, high), distance))
    }

    pub fn stray(&self, radius: f64) -> f64 {
        self.stray[0] + self.stray[1] * radius
    }

    #[inline]
    pub fn bounds(&self, body: &Body) -> Aabb {
        let (from, to) = (self.frames[0].bounds_of(&body.bounds), self.frames[1].bounds_of(&body.bounds));
        from.union(&to).grown(self.stray(body.radius))
    }

    /// Whether some axis proves that `part` stays more than `need` from the edge's segment.
    #[inline]
    pub(super) fn separates(&self, part: &Convex, radius: f64, edge: &Edge, need: f64) -> bool {
        let wide = need + self.stray(radius);
        let apart_along = |axis: Vec2| {
            let (a, b) = (axis.dot(&edge.ends[0]), axis.dot(&edge.ends[1]));
            let side_at = |frame: &Frame| {
                let ((low, high), base) = (part.extent(unrotate(axis, frame.direction)), axis.dot(&frame.position));
                i8::from(low + base - a.max(b) > wide) - i8::from(a.min(b) - high - base > wide)
            };
            let first = side_at(&self.frames[0]);
            first != 0 && first == side_at(&self.frames[1])
        };
        if apart_along(edge.normal) {
            return true;
        }
        // Written out, because `map` over an array is not inlined here, and this is the hottest code of a search.
        let trace = |end: Vec2| {
            let seen = [self.frames[0].to_local(end), self.frames[1].to_local(end)];
            (seen, need + self.stray(seen[0].abs().sum().max(seen[1].abs().sum())))
        };
        let traces = [trace(edge.ends[0]), trace(edge.ends[1])];
        let beyond =
            |face: &Face| traces.iter().all(|(seen, need)| seen.iter().all(|&point| face.height_of(point) > *need));
        if part.faces.iter().any(beyond) {
            return true;
        }
        // Only an edge that is rounded, by its reach or by a real margin, can be nearer to a corner than every
        // face suggests.
        (edge.reach > 0.0 || need > 1e-3 * radius) && {
            let nearest = part.offset_to([traces[0].0[0], traces[1].0[0]]).try_normalize(1e-12);
            nearest.is_some_and(|axis| apart_along(rotate(axis, self.frames[0].direction)))
        }
    }
}
