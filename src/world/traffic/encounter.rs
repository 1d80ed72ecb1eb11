//! Continuous checks of a timed move against the tracks themselves.
//!
//! Over a short time, every point of both bodies stays close to a steady straight move. So an axis that separates them
//! at the corners of their [`overlap`] in time, by more than that, separates them throughout. Where it does not, the
//! longer move is halved. Nothing is sampled, and no mover is too fast or too thin.

use super::swept::Swept;
use super::{Berth, Encounter, Lookout, Move, Mover, overlap};
use crate::geometry::{Convex, Frame, Vec2, lerp};
use crate::vehicle::{Body, Placement};
use crate::world::Stride;

/// Two moves that together are shorter than this, in metres, are judged by their middle.
const SHORTEST_MOVE: f64 = 1e-6;
/// Bounds the recursion where times are too large to be halved that far.
const MOST_HALVINGS: u32 = 90;

impl Lookout<'_> {
    /// The move's first encounter, or one soon after that.
    pub fn encounter(&self, own: &Move) -> Option<Encounter> {
        let berth = |mover| self.excuses.iter().find(|excuse| excuse.mover == mover).map_or(self.berth, |it| it.berth);
        self.search(own, self.berth, &|mover| Some(berth(mover)), MOST_HALVINGS)
    }

    pub(super) fn encounter_with(&self, mover: usize, berth: Berth, own: &Move) -> Option<Encounter> {
        self.search(own, berth, &|other| (other == mover).then_some(berth), MOST_HALVINGS)
    }

    /// The least distance to any mover that is on time, if that is below `least`, to within a share and some metres.
    ///
    /// With no `accuracy` it is only that in the middle of the move, which is quick.
    pub fn least_distance(&self, own: &Move, mut least: f64, accuracy: Option<[f64; 2]>) -> f64 {
        let ([share, metres], halvings) = accuracy.map_or(([0.05, 0.0], 0), |accuracy| (accuracy, MOST_HALVINGS));
        while least > metres {
            let berth = Berth { room: least * (1.0 - share) - metres, headway: 0.0 };
            let Some(Encounter { gap, .. }) = self.search(own, berth, &|_| Some(berth), halvings) else { break };
            least = gap.clamp(0.0, berth.room.max(0.0));
        }
        least
    }

    /// No mover's berth is wider than `widest`. One that has none is passed over.
    fn search(
        &self,
        own: &Move,
        widest: Berth,
        berth: &dyn Fn(usize) -> Option<Berth>,
        halvings: u32,
    ) -> Option<Encounter> {
        let (rig, times, ends) = (self.rig, own.times.map(|t| t + self.epoch), [(own.at)(0.0), (own.at)(1.0)]);
        let places = rig.place_moving(&ends[0].0, ends[0].1).zip(rig.place_moving(&ends[1].0, ends[1].1));
        let mut first: Option<Encounter> = None;
        for (index, (body, places)) in rig.bodies.iter().zip(places).enumerate() {
            let place = |t: f64| {
                let (config, twist) = (own.at)((t - times[0]) / (times[1] - times[0]));
                rig.place_moving(&config, twist).nth(index).unwrap_or(places.0)
            };
            let stride = Stride::new(&places.0, &places.1, times[1] - times[0]);
            let (region, mut swept) = (stride.bounds(body).grown(widest.room.max(0.0)), None);
            self.traffic.near(&region, [times[0] - widest.headway, times[1] + widest.headway], |piece| {
                let Some(berth) = berth(piece.mover).map(|berth| self.narrowed(piece.mover, berth)) else { return };
                let (swept, mover) =
                    (swept.get_or_insert_with(|| Swept::new(body, &stride)), &*self.traffic.movers[piece.mover]);
                let Some(near) = swept.passing(mover, piece, berth.room + piece.slop) else { return };
                let [from, until] = [near[0].max(times[0] - berth.headway), near[1].min(times[1] + berth.headway)];
                for segment in (mover.segment_at(from)..=mover.segment_at(until)).take_while(|_| from <= until) {
                    let ends = mover.times.get(segment + 1).map_or(until, |&next| next.min(until));
                    let pair = Pair { body, place: &place, mover, their_body: piece.body, segment, berth };
                    let Some((t, gap)) =
                        pair.too_near(times, places.into(), [from.max(mover.times[segment]), ends], halvings)
                    else {
                        continue;
                    };
                    let found = Encounter { mover: piece.mover, body: index, t: t - self.epoch, gap };
                    first = first.filter(|first| first.t <= found.t).or(Some(found));
                    break;
                }
            });
        }
        first
    }
}

/// One body of the rig, and one of a mover between two of its samples.
struct Pair<'a> {
    body: &'a Body,
    place: &'a dyn Fn(f64) -> Placement,
    mover: &'a Mover,
    their_body: usize,
    segment: usize,
    berth: Berth,
}

/// A body's move from one frame to another, as if each of its points went straight.
struct Chord {
    times: [f64; 2],
    frames: [Frame; 2],
    stray: f64,
    /// About how far any point moves, and how much a frame between the two is too small by.
    length: f64,
    shrinkage: f64,
}

impl Chord {
    fn new(times: [f64; 2], frames: [Frame; 2], stray: f64, radius: f64) -> Self {
        let swing = (frames[1].direction - frames[0].direction).norm();
        let length = (frames[1].position - frames[0].position).norm() + radius * swing + stray;
        Self { times, frames, stray, length, shrinkage: radius * swing * swing / 4.0 }
    }

    /// Its direction is shorter than a unit, as the straight moves of all points make it.
    fn at(&self, t: f64) -> Frame {
        let ([from, to], [first, last]) = (self.times, self.frames);
        let share = if to > from { (t - from) / (to - from) } else { 0.0 };
        Frame {
            position: first.position.lerp(&last.position, share),
            direction: first.direction.lerp(&last.direction, share),
        }
    }

    fn rigid_at(&self, t: f64) -> Frame {
        let frame = self.at(t);
        Frame { direction: frame.direction.try_normalize(1e-9).unwrap_or(Vec2::x()), ..frame }
    }
}

impl Pair<'_> {
    /// A time at which they are within the berth, and at least their distance then.
    fn too_near(&self, own: [f64; 2], places: [Placement; 2], theirs: [f64; 2], halvings: u32) -> Option<(f64, f64)> {
        let (corners, headway) = (overlap(own, theirs, self.berth.headway), self.berth.headway);
        let middle = [0, 1].map(|side| corners.iter().map(|corner| corner[side]).sum::<f64>() / corners.len() as f64);
        if corners.is_empty() {
            return None;
        }
        let theirs = [theirs[0].max(own[0] - headway), theirs[1].min(own[1] + headway)];
        let (stride, their_body) =
            (Stride::new(&places[0], &places[1], own[1] - own[0]), &self.mover.bodies[self.their_body]);
        let frames =
            theirs.map(|t| self.mover.pose(self.their_body, self.segment, t)).map(|(at, to)| Frame::new(at, to));
        let chords = [
            Chord::new(own, stride.frames, stride.stray(self.body.radius), self.body.radius),
            Chord::new(theirs, frames, self.mover.stray(self.their_body, self.segment, theirs), their_body.radius),
        ];
        let (need, stray) = (self.berth.room + self.mover.radius, chords[0].stray + chords[1].stray);
        let is_short = halvings == 0 || chords[0].length + chords[1].length < SHORTEST_MOVE;
        let (mut is_clear, rigid) = (true, [0, 1].map(|side| chords[side].rigid_at(middle[side])));
        for (part, shape) in
            self.body.parts.iter().flat_map(|part| their_body.parts.iter().map(move |shape| (part, shape)))
        {
            let separation = part.separation(rigid[0], shape, rigid[1]);
            let most = separation.gap + stray + chords[0].shrinkage + chords[1].shrinkage;
            if most < need {
                return Some((middle[0], most - self.mover.radius));
            }
            is_clear = is_clear
                && corners.iter().all(|&at| gap_along(separation.away, [part, shape], &chords, at) - stray >= need);
        }
        if is_clear || is_short {
            return None;
        }
        if chords[0].length > chords[1].length {
            let t = lerp(own[0], own[1], 0.5);
            let between = (self.place)(t);
            self.too_near([own[0], t], [places[0], between], theirs, halvings - 1)
                .or_else(|| self.too_near([t, own[1]], [between, places[1]], theirs, halvings - 1))
        } else {
            let t = lerp(theirs[0], theirs[1], 0.5);
            [[theirs[0], t], [t, theirs[1]]].into_iter().find_map(|half| self.too_near(own, places, half, halvings - 1))
        }
    }
}

fn gap_along(axis: Vec2, [part, shape]: [&Convex; 2], chords: &[Chord; 2], [own, theirs]: [f64; 2]) -> f64 {
    part.extent_in(chords[0].at(own), axis).0 - shape.extent_in(chords[1].at(theirs), axis).1
}
