//! When a piece of a track is on the ground that a body sweeps.
//!
//! Along any axis, the two overlap for one interval of time. What all axes agree on errs on the safe side.

use super::{Mover, Piece};
use crate::geometry::{Convex, Frame, Vec2, cross, left_of, rotate};
use crate::vehicle::Body;
use crate::world::Stride;

/// What each convex part of a body sweeps in one short move.
pub struct Swept {
    hulls: Vec<Hull>,
    stray: f64,
}

struct Hull {
    /// The part's vertices, before the move and after it.
    points: Vec<Vec2>,
    /// The axes of its faces and of its move, each with the points' extent along it.
    axes: Vec<(Vec2, [f64; 2])>,
}

impl Swept {
    pub fn new(body: &Body, stride: &Stride) -> Self {
        Self {
            hulls: body.parts.iter().map(|part| Hull::new(part, stride.frames)).collect(),
            stray: stride.stray(body.radius),
        }
    }

    /// When a piece of this mover is within `room` of it, on the tracks' clock.
    pub fn passing(&self, mover: &Mover, piece: &Piece, room: f64) -> Option<[f64; 2]> {
        let (need, mut all) = (room + mover.radius + self.stray, None::<[f64; 2]>);
        for hull in &self.hulls {
            for shape in &mover.bodies[piece.body].parts {
                if let Some([from, until]) = hull.passing(shape, piece, need) {
                    all = Some(all.map_or([from, until], |all| [all[0].min(from), all[1].max(until)]));
                }
            }
        }
        all
    }
}

// This is the hottest code among things that move, so its loops are written out.
impl Hull {
    fn new(part: &Convex, frames: [Frame; 2]) -> Self {
        let mut hull = Self { points: Vec::with_capacity(2 * part.vertices.len()), axes: Vec::with_capacity(4) };
        for frame in &frames[..1 + usize::from(frames[0] != frames[1])] {
            hull.points.extend(part.vertices.iter().map(|&vertex| frame.to_world(vertex)));
        }
        let facing = (frames[0].direction + frames[1].direction).normalize();
        let across = left_of(frames[1].position - frames[0].position).try_normalize(1e-12);
        for axis in part.faces.iter().map(|face| rotate(face.normal, facing)).chain(across) {
            if hull
                .axes
                .last_chunk::<2>()
                .map_or(&hull.axes[..], |last| last)
                .iter()
                .all(|known| cross(known.0, axis).abs() > 1e-3)
            {
                hull.axes.push((axis, hull.extent(axis)));
            }
        }
        hull
    }

    #[inline(always)]
    fn extent(&self, axis: Vec2) -> [f64; 2] {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for point in &self.points {
            let height = axis.x * point.x + axis.y * point.y;
            (low, high) = (if height < low { height } else { low }, if height > high { height } else { high });
        }
        [low, high]
    }

    fn passing(&self, shape: &Convex, piece: &Piece, need: f64) -> Option<[f64; 2]> {
        let mut passage = Passage { shape, piece, frame: piece.frame_at(piece.times[0]), need, times: piece.times };
        let is_moving = piece.across != Vec2::zeros();
        if is_moving {
            passage.narrow(piece.across, self.extent(piece.across))?;
        }
        for &(axis, extent) in &self.axes {
            passage.narrow(axis, extent)?;
        }
        for face in &shape.faces {
            let axis = rotate(face.normal, passage.frame.direction);
            passage.narrow(axis, self.extent(axis))?;
        }
        // Faces alone would give the room square corners.
        for end in 0..1 + usize::from(is_moving) {
            let (theirs, mut nearest) = (piece.frame_at(passage.times[end]), (f64::INFINITY, Vec2::zeros()));
            for &vertex in &shape.vertices {
                let vertex = theirs.to_world(vertex);
                for point in &self.points {
                    let (x, y) = (point.x - vertex.x, point.y - vertex.y);
                    if x * x + y * y < nearest.0 {
                        nearest = (x * x + y * y, Vec2::new(x, y));
                    }
                }
            }
            if nearest.0 > need * need && nearest.0 < 2.5 * need * need {
                let axis = nearest.1 / nearest.0.sqrt();
                passage.narrow(axis, self.extent(axis))?;
            }
        }
        Some(passage.times)
    }
}

/// The times that are left for a shape to be within `need` of a hull.
struct Passage<'a> {
    shape: &'a Convex,
    piece: &'a Piece,
    /// Where the piece begins.
    frame: Frame,
    need: f64,
    times: [f64; 2],
}

impl Passage<'_> {
    /// Keeps those at which it overlaps the hull's extent along an axis; none if there are none.
    #[inline(always)]
    fn narrow(&mut self, axis: Vec2, [least, most]: [f64; 2]) -> Option<()> {
        let (low, high) = match self.shape.vertices.len() {
            1 => (axis.dot(&self.frame.position), axis.dot(&self.frame.position)),
            _ => self.shape.extent_in(self.frame, axis),
        };
        // How far the piece has to move along the axis to begin overlapping, and to end.
        let (near, far, rate) = (least - self.need - high, most + self.need - low, axis.dot(&self.piece.velocity));
        if rate.abs() < 1e-12 {
            return (near <= 0.0 && far >= 0.0).then_some(());
        }
        let (began, (enters, leaves)) = (self.piece.times[0], if rate > 0.0 { (near, far) } else { (far, near) });
        self.times = [self.times[0].max(began + enters / rate), self.times[1].min(began + leaves / rate)];
        (self.times[0] <= self.times[1]).then_some(())
    }
}
