//! The times at which movers are on the ground that a short move sweeps.
//!
//! Along any axis, a piece overlaps that ground for one interval of time. What all axes agree on errs on the safe side.

use super::{Berth, Lookout, Piece};
use crate::geometry::{Convex, Vec2, left_of, rotate};
use crate::vehicle::{Body, Configuration};
use crate::world::Stride;

/// The share of the time since the start by which a vehicle may be late at most.
const LATEST: f64 = 0.3;

impl Lookout<'_> {
    /// Sets `blocked` to the rising, disjoint intervals in which a move of `pace` metres is not clear.
    pub fn blocked(&self, [from, to]: [&Configuration; 2], pace: f64, blocked: &mut Vec<[f64; 2]>) {
        blocked.clear();
        self.each_passing([from, to], pace, |piece, passing| {
            let Some(mut full) = passing(self.berth, piece.slop) else { return };
            if let Some(excuse) = self.excuse_at(piece.mover, from.frame.position) {
                blocked.extend(passing(excuse.berth, 0.0));
                full[0] = full[0].max(excuse.until.next_up());
                if full[0] > full[1] || full[0] == f64::INFINITY {
                    return;
                }
            }
            blocked.push([full[0] - self.lateness_at(full[0]), full[1]]);
        });
        merge(blocked);
    }

    pub fn lateness_at(&self, t: f64) -> f64 {
        self.lateness.min(LATEST * t.max(0.0))
    }

    /// Each mover that is in the way of a rig that stands at time 0, and until when it would be.
    pub(super) fn in_the_way(&self, config: &Configuration) -> Vec<(usize, f64)> {
        let mut all = self.passers(config);
        all.retain(|(_, [from, _])| *from <= 0.0);
        all.into_iter().map(|(mover, [_, until])| (mover, until)).collect()
    }

    /// Each mover that ever comes too near a rig that stands, once for each interval in which it is.
    pub fn passers(&self, config: &Configuration) -> Vec<(usize, [f64; 2])> {
        let mut all: Vec<(usize, [f64; 2])> = Vec::new();
        self.each_passing([config; 2], 0.0, |piece, passing| {
            all.extend(passing(self.berth, piece.slop).map(|times| (piece.mover, times)));
        });
        all.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
        all.dedup_by(|later, earlier| later.0 == earlier.0 && absorbs(&mut earlier.1, later.1));
        all
    }

    /// Visits the pieces near each body's move, with a function for when one is within a berth and some more metres.
    fn each_passing(
        &self,
        [from, to]: [&Configuration; 2],
        pace: f64,
        mut visit: impl FnMut(&Piece, &dyn Fn(Berth, f64) -> Option<[f64; 2]>),
    ) {
        let times = [self.epoch - self.berth.headway, f64::INFINITY];
        for (body, (first, last)) in self.rig.bodies.iter().zip(self.rig.place(from).zip(self.rig.place(to))) {
            let stride = Stride::new(&first, &last, pace);
            self.traffic.near(&stride.bounds(body).grown(self.berth.room.max(0.0)), times, |piece| {
                visit(piece, &|berth, more| {
                    let [from, until] = self.passing(body, &stride, piece, berth.room + more)?;
                    let times = [from - self.epoch - berth.headway, until - self.epoch + berth.headway];
                    (times[1] >= 0.0).then_some(times)
                });
            });
        }
    }

    /// When a piece is within `room` of all that a body sweeps, on the tracks' clock.
    pub(super) fn passing(&self, body: &Body, stride: &Stride, piece: &Piece, room: f64) -> Option<[f64; 2]> {
        let mover = &self.traffic.movers[piece.mover];
        let (need, mut all) = (room + mover.radius + stride.stray(body.radius), None::<[f64; 2]>);
        for part in &body.parts {
            for shape in &mover.bodies[piece.body].parts {
                if let Some([from, until]) = passing(part, stride, shape, piece, need) {
                    all = Some(all.map_or([from, until], |all| [all[0].min(from), all[1].max(until)]));
                }
            }
        }
        all
    }
}

fn passing(part: &Convex, stride: &Stride, shape: &Convex, piece: &Piece, need: f64) -> Option<[f64; 2]> {
    let (began, frames) = (piece.times[0], stride.frames);
    let theirs = piece.frame_at(began);
    let narrowed = |[from, until]: [f64; 2], axis: Vec2| {
        let (first, last) = (part.extent_in(frames[0], axis), part.extent_in(frames[1], axis));
        let ((low, high), rate) = (shape.extent_in(theirs, axis), axis.dot(&piece.velocity));
        // How far the piece has to move along the axis to begin overlapping, and to end.
        let ways = [first.0.min(last.0) - need - high, first.1.max(last.1) + need - low];
        if rate.abs() < 1e-12 {
            return (ways[0] <= 0.0 && ways[1] >= 0.0).then_some([from, until]);
        }
        let [enters, leaves] = if rate > 0.0 { ways } else { [ways[1], ways[0]] };
        let times = [from.max(began + enters / rate), until.min(began + leaves / rate)];
        (times[0] <= times[1]).then_some(times)
    };
    let mut times = piece.times;
    for way in [piece.velocity, frames[1].position - frames[0].position] {
        if let Some(axis) = left_of(way).try_normalize(1e-12) {
            times = narrowed(times, axis)?;
        }
    }
    for (convex, frame) in [(part, frames[0]), (shape, theirs)] {
        times =
            convex.faces.iter().try_fold(times, |times, face| narrowed(times, rotate(face.normal, frame.direction)))?;
    }
    // Faces alone would give the room square corners.
    for end in (0..2).filter(|&end| need > 0.0 && (end == 0 || piece.velocity != Vec2::zeros())) {
        let theirs = piece.frame_at(times[end]);
        let [first, last] =
            frames.map(|frame| part.nearest_vertices(frame, shape, theirs)).map(|[own, other]| own - other);
        let nearer = if first.norm_squared() < last.norm_squared() { first } else { last };
        if let Some(axis) = nearer.try_normalize(1e-12) {
            times = narrowed(times, axis)?;
        }
    }
    Some(times)
}

/// Extends an interval by one that begins no earlier, if they meet.
fn absorbs(earlier: &mut [f64; 2], later: [f64; 2]) -> bool {
    let meets = later[0] <= earlier[1] + 1e-9;
    if meets {
        earlier[1] = earlier[1].max(later[1]);
    }
    meets
}

fn merge(intervals: &mut Vec<[f64; 2]>) {
    intervals.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    intervals.dedup_by(|later, earlier| absorbs(earlier, *later));
}
