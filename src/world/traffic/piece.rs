//! Simplifying a track in space and time, after Douglas and Peucker.

use super::Mover;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, Frame, Vec2, direction, left_of, lerp};
use crate::world::index::Bounded;

/// A piece is cut to this many times its body's size, since a long diagonal has a box that is mostly empty.
const LONGEST: f64 = 8.0;
const MOST_CUTS: f64 = 8.0;

/// One body of a mover as it slides steadily, without turning.
#[derive(Clone, Debug)]
pub struct Piece {
    pub mover: usize,
    pub body: usize,
    /// The second is infinite for one that stays for good.
    pub times: [f64; 2],
    pub velocity: Vec2,
    /// A unit normal of that, or zero.
    pub(super) across: Vec2,
    /// No point of the real body is further than this from its place here.
    pub slop: f64,
    /// At the first time.
    frame: Frame,
    bounds: Aabb,
}

impl Piece {
    pub(super) fn renumbered(&self, mover: usize) -> Self {
        Self { mover, ..self.clone() }
    }

    pub fn frame_at(&self, t: f64) -> Frame {
        Frame { position: self.frame.position + self.velocity * (t - self.times[0]), ..self.frame }
    }
}

impl Bounded for Piece {
    fn bounds(&self) -> Aabb {
        self.bounds
    }
}

/// A time, and a body's position and heading then.
type Sample = (f64, Vec2, f64);

struct Cutter<'a> {
    mover: &'a Mover,
    number: usize,
    body: usize,
    /// The most pieces between two samples.
    most_parts: usize,
    tolerance: f64,
    pieces: &'a mut Vec<Piece>,
}

/// Adds the pieces of all the bodies of mover `number`.
pub fn cut(
    mover: &Mover,
    number: usize,
    most_parts: usize,
    deadline: &Deadline,
    pieces: &mut Vec<Piece>,
) -> Result<()> {
    for (body, outline) in mover.bodies.iter().enumerate() {
        let tolerance = mover.slop * (outline.bounds.size().min() + 2.0 * mover.radius);
        let mut cutter = Cutter { mover, number, body, most_parts, tolerance, pieces };
        let samples: Vec<Sample> = mover.times.iter().enumerate().map(|(k, &t)| cutter.sample(k, t)).collect();
        let mut waiting = vec![[0, samples.len() - 1]];
        while let Some([first, last]) = waiting.pop() {
            if last - first > 1024 {
                deadline.check("reading the tracks")?;
            }
            if let Some(middle) = cutter.add_whole(&samples[first..=last], first) {
                waiting.extend([[first + middle, last], [first, first + middle]]);
            }
        }
        if !mover.leaves {
            let last @ (_, position, heading) = samples[samples.len() - 1];
            cutter.add([last, (f64::INFINITY, position, heading)], heading, 0.0);
        }
    }
    deadline.check("reading the tracks")
}

impl Cutter<'_> {
    fn sample(&self, segment: usize, t: f64) -> Sample {
        let (position, heading) = self.mover.pose(self.body, segment, t);
        (t, position, heading)
    }

    /// Adds pieces for these samples, which begin with number `first`; or else returns where to split them.
    fn add_whole(&mut self, samples: &[Sample], first: usize) -> Option<usize> {
        let (from, to, count) = (samples[0], samples[samples.len() - 1], samples.len() - 1);
        let (heading, radius) = ((from.2 + to.2) / 2.0, self.mover.bodies[self.body].radius);
        let (mut worst, mut stray) = ((0.0, 0), 0.0_f64);
        for (k, &(t, position, own)) in samples.iter().enumerate().filter(|_| count > 0) {
            let off = (position - from.1.lerp(&to.1, (t - from.0) / (to.0 - from.0))).norm();
            let off = off + radius * (own - heading).abs();
            worst = if off > worst.0 { (off, k) } else { worst };
            if self.body > 0 && k < count {
                stray = stray.max(self.mover.stray(self.body, first + k, [t, samples[k + 1].0]));
            }
        }
        if worst.0 + stray <= self.tolerance {
            self.add([from, to], heading, worst.0 + stray);
            return None;
        } else if count > 1 {
            // Never near an end, which keeps the whole within `n log n`.
            return Some(worst.1.clamp(count.div_ceil(4), count - count.div_ceil(4)));
        }
        let parts = (((worst.0 + stray) / self.tolerance).ceil() as usize).min(self.most_parts);
        for part in 0..parts {
            let times =
                [part, part + 1].map(|k| if k == parts { to.0 } else { lerp(from.0, to.0, k as f64 / parts as f64) });
            let ends = times.map(|t| self.sample(first, t));
            let slop = radius * (ends[1].2 - ends[0].2).abs() / 2.0 + self.mover.stray(self.body, first, times);
            self.add(ends, (ends[0].2 + ends[1].2) / 2.0, slop);
        }
        None
    }

    fn add(&mut self, [from, to]: [Sample; 2], heading: f64, slop: f64) {
        let (body, way) = (&self.mover.bodies[self.body], to.1 - from.1);
        let velocity = if way == Vec2::zeros() { way } else { way / (to.0 - from.0) };
        let parts = (way.norm() / (2.0 * LONGEST * (body.radius + self.mover.radius))).ceil().clamp(1.0, MOST_CUTS);
        let (facing, across) = (direction(heading), left_of(way).try_normalize(0.0).unwrap_or_default());
        for part in (0..parts as usize).map(|part| part as f64) {
            let shares = [part / parts, (part + 1.0) / parts];
            let frames = shares.map(|share| Frame { position: from.1 + share * way, direction: facing });
            let time = |share: f64| match share {
                0.0 => from.0,
                1.0 => to.0,
                _ => lerp(from.0, to.0, share),
            };
            let bounds = frames[0].bounds_of(&body.bounds).union(&frames[1].bounds_of(&body.bounds));
            self.pieces.push(Piece {
                mover: self.number,
                body: self.body,
                times: shares.map(time),
                velocity,
                across,
                slop,
                frame: frames[0],
                bounds: bounds.grown(self.mover.radius + slop),
            });
        }
    }
}
