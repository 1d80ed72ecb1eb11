//! One thing that moves: its bodies, and where they are at any time.

use crate::geometry::{Frame, Vec2, direction, lerp, unwrap};
use crate::vehicle::{Body, Trailer};

/// Tuned: less costs time, and more costs room.
const SLOP: f64 = 0.04;

#[derive(Clone, Debug)]
pub struct Mover {
    /// Its own, then each trailer's.
    pub bodies: Vec<Body>,
    /// How far it reaches beyond those outlines: the radius of a disc.
    pub radius: f64,
    /// How far a body may be from its simplified track, as a share of its width.
    pub slop: f64,
    /// Whether it is gone after its last sample.
    pub leaves: bool,
    /// Rising.
    pub times: Vec<f64>,
    trailers: Vec<Trailer>,
    /// For each sample in turn: x, y, a heading that runs on continuously, and the hitch angles.
    coordinates: Vec<f64>,
}

impl Mover {
    /// With no samples yet.
    pub fn new(bodies: Vec<Body>, trailers: Vec<Trailer>, leaves: bool) -> Self {
        Self { bodies, radius: 0.0, slop: SLOP, leaves, times: Vec::new(), trailers, coordinates: Vec::new() }
    }

    pub fn disc(radius: f64, leaves: bool) -> Self {
        Self { radius, ..Self::new(vec![Body::point()], Vec::new(), leaves) }
    }

    pub fn is_disc(&self) -> bool {
        self.bodies[0].outline.len() == 1
    }

    /// Makes room for so many more samples.
    pub fn reserve(&mut self, samples: usize) {
        self.times.reserve(samples);
        self.coordinates.reserve(samples * (3 + self.trailers.len()));
    }

    /// Adds a sample, later than all others. Hitch angles that are left out are zero.
    #[inline]
    pub fn push(&mut self, t: f64, position: Vec2, heading: f64, hitches: &[f64]) {
        let before = self.times.len().checked_sub(1).map_or(heading, |last| self.sample(last)[2]);
        self.times.push(t);
        self.coordinates.extend([position.x, position.y, unwrap(heading, before)]);
        self.coordinates.extend((0..self.trailers.len()).map(|i| hitches.get(i).copied().unwrap_or(0.0)));
    }

    /// The first and the last time at which it is there.
    pub fn lifetime(&self) -> [f64; 2] {
        [self.times[0], if self.leaves { self.times[self.times.len() - 1] } else { f64::INFINITY }]
    }

    /// The sample that a time is at or after, or else the first.
    pub fn segment_at(&self, t: f64) -> usize {
        self.times.partition_point(|&at| at <= t).saturating_sub(1)
    }

    /// Where a body is. Before the first sample and after the last, it is at that one.
    pub fn frame(&self, body: usize, t: f64) -> Frame {
        let (position, heading) = self.pose(body, self.segment_at(t), t);
        Frame::new(position, heading)
    }

    /// A body's position and heading at a time between sample `segment` and the next.
    #[inline]
    pub(super) fn pose(&self, body: usize, segment: usize, t: f64) -> (Vec2, f64) {
        let (next, share) = (self.next(segment), self.share(segment, t));
        let coordinate = |i: usize| lerp(self.sample(segment)[i], self.sample(next)[i], share);
        let (mut position, mut heading) = (Vec2::new(coordinate(0), coordinate(1)), coordinate(2));
        for (i, trailer) in self.trailers[..body].iter().enumerate() {
            position -= trailer.hitch_offset * direction(heading);
            heading -= coordinate(3 + i);
            position -= trailer.length * direction(heading);
        }
        (position, heading)
    }

    /// The most that a point of a body strays from a steady straight move, between two times of one segment.
    pub(super) fn stray(&self, body: usize, segment: usize, [from, to]: [f64; 2]) -> f64 {
        let (next, share) = (self.next(segment), self.share(segment, to) - self.share(segment, from));
        let change = |i: usize| share * (self.sample(next)[i] - self.sample(segment)[i]);
        let (mut turn, mut sum) = (change(2), 0.0);
        for (i, trailer) in self.trailers[..body].iter().enumerate() {
            sum += trailer.hitch_offset.abs() * turn * turn;
            turn -= change(3 + i);
            sum += trailer.length * turn * turn;
        }
        (sum + self.bodies[body].radius * turn * turn) / 8.0
    }

    fn sample(&self, index: usize) -> &[f64] {
        &self.coordinates[index * (3 + self.trailers.len())..]
    }

    fn next(&self, segment: usize) -> usize {
        (segment + 1).min(self.times.len() - 1)
    }

    fn share(&self, segment: usize, t: f64) -> f64 {
        let (from, to) = (self.times[segment], self.times[self.next(segment)]);
        if to > from && t > from { ((t - from) / (to - from)).clamp(0.0, 1.0) } else { 0.0 }
    }
}
