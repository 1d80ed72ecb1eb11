//! Things that move along predicted tracks.
//!
//! Each track is simplified into pieces, over which a body only slides. Searching and optimising go by those, and so
//! cost the same however densely a track is sampled. The check of a timed move goes on to the samples themselves.

mod encounter;
mod lookout;
mod mover;
mod occupancy;
mod overlap;
mod piece;
mod swept;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::index::Index;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, Convex, Separation};
use crate::vehicle::{Body, Configuration, Rig};
pub use lookout::{Berth, Encounter, Lookout, Move, standing};
pub use mover::Mover;
pub use overlap::overlap;
pub use piece::Piece;

/// The most pieces that turning is cut into, over all tracks. Beyond it, they get coarser.
const TURNING_PIECES: usize = 400_000;

#[derive(Debug, Default)]
pub struct Traffic {
    pub movers: Vec<Arc<Mover>>,
    /// The most seconds by which any of them may be early or late.
    pub headway: f64,
    /// By how much less each may be. It is empty if all are alike.
    reliefs: Vec<f64>,
    /// The part that a request states, where its other vehicles have been added.
    pub stated: Option<Arc<Self>>,
    /// A speed that few of them exceed.
    pub top_speed: f64,
    pieces: Index<Piece>,
}

impl Traffic {
    pub fn new(movers: Vec<Arc<Mover>>, headway: f64, deadline: &Deadline) -> Result<Self> {
        let segments: usize = movers.iter().map(|mover| mover.times.len() * mover.bodies.len()).sum();
        let (most_parts, mut pieces) = ((TURNING_PIECES / segments.max(1)).max(1), Vec::new());
        for (number, mover) in movers.iter().enumerate() {
            piece::cut(mover, number, most_parts, deadline, &mut pieces)?;
        }
        Self::of_pieces(movers, pieces, headway, deadline)
    }

    /// This traffic and more, each part with a headway of its own.
    pub fn joined(self: &Arc<Self>, more: &[(&Self, f64)], deadline: &Deadline) -> Result<Self> {
        let parts =
            || [(&**self, self.headway)].into_iter().chain(more.iter().copied()).filter(|part| !part.0.is_empty());
        let longest = parts().map(|(_, headway)| headway).fold(0.0, f64::max);
        let (mut movers, mut pieces, mut reliefs) = (Vec::new(), Vec::new(), Vec::new());
        for (part, headway) in parts() {
            pieces.extend(part.pieces.items().iter().map(|piece| piece.renumbered(movers.len() + piece.mover)));
            movers.extend(part.movers.iter().cloned());
            reliefs.resize(movers.len(), longest - headway);
        }
        Ok(Self { reliefs, stated: Some(Arc::clone(self)), ..Self::of_pieces(movers, pieces, longest, deadline)? })
    }

    fn of_pieces(movers: Vec<Arc<Mover>>, pieces: Vec<Piece>, headway: f64, deadline: &Deadline) -> Result<Self> {
        let mut speeds: Vec<f64> = pieces.iter().map(|piece| piece.velocity.norm()).chain([0.0]).collect();
        let place = speeds.len() * 98 / 100;
        let top_speed = *speeds.select_nth_unstable_by(place, f64::total_cmp).1;
        Ok(Self { movers, headway, top_speed, pieces: Index::new(pieces, deadline)?, ..Self::default() })
    }

    /// What one mover needs of a headway that suits all.
    fn headway_of(&self, mover: usize, headway: f64) -> f64 {
        self.reliefs.get(mover).map_or(headway, |relief| (headway - relief).max(0.0))
    }

    pub fn is_empty(&self) -> bool {
        self.movers.is_empty()
    }

    /// Visits how each part of a rig lies to each piece that may be `within` so many metres of it at a time.
    pub fn separations(
        &self,
        rig: &Rig,
        config: &Configuration,
        t: f64,
        within: f64,
        mut visit: impl FnMut(&Piece, Separation),
    ) {
        for (body, placed) in rig.bodies.iter().zip(rig.place(config)) {
            self.near(&placed.frame.bounds_of(&body.bounds).grown(within), [t, t], |piece| {
                for (part, shape) in self.pairs(body, piece) {
                    let (found, radius) =
                        (part.separation(placed.frame, shape, piece.frame_at(t)), self.movers[piece.mover].radius);
                    visit(piece, Separation { gap: found.gap - radius, ..found });
                }
            });
        }
    }

    /// Each convex part of a body, with each of a piece's.
    pub fn pairs<'a>(
        &'a self,
        body: &'a Body,
        piece: &Piece,
    ) -> impl Iterator<Item = (&'a Convex, &'a Convex)> + use<'a> {
        let shapes = &self.movers[piece.mover].bodies[piece.body].parts;
        body.parts.iter().flat_map(move |part| shapes.iter().map(move |shape| (part, shape)))
    }

    /// Visits each piece that may be in `region` at any of these times.
    pub fn near(&self, region: &Aabb, [from, until]: [f64; 2], mut visit: impl FnMut(&Piece)) {
        self.pieces.visit(region, &mut |piece| {
            if piece.times[0] <= until && piece.times[1] >= from {
                visit(piece);
            }
        });
    }
}
