//! The ground that a vehicle covers over a whole trajectory, and which of its instants come near which of another's.
//!
//! A stretch of a trail keeps close to the straight moves between its two ends. So an axis that separates the ends of
//! two stretches, by more than that, separates all their instants. Where there is none, the longer one is halved.

use std::ops::ControlFlow;

use super::integrate::{Controls, advance, steps_needed};
use crate::geometry::{Aabb, Frame, Vec2, closest_on_segment, closest_share, lerp, segments_cross};
use crate::trajectory::{Command, Datum, State};
use crate::vehicle::{Body, Configuration, Rig};
use crate::world::Stride;

/// How far a point may be from a steady straight move between two poses, as a share of the car's width.
pub const STRAY: f64 = 2e-4;
/// The most poses that are put between two states.
const MOST_PARTS: f64 = 256.0;

/// A time, and where the rig is then.
pub type Pose = (f64, Configuration);
/// An interval of each of two trails.
pub type Times = [[f64; 2]; 2];

/// The states, and as many poses between them as keep to [`STRAY`].
pub fn poses(rig: &Rig, datum: &Datum, states: &[State]) -> Vec<Pose> {
    let mut poses = vec![(states[0].t, datum.configuration(rig, &states[0]))];
    for pair in states.windows(2) {
        let ([first, last], duration) = ([&pair[0], &pair[1]], pair[1].t - pair[0].t);
        let (mut at, to) = (poses[poses.len() - 1].1, datum.configuration(rig, last));
        let placed = |config, speed: f64, steering| rig.place_moving(config, (speed, rig.turn_rate(speed, steering)));
        let places = placed(&at, first.speed, at.steer).zip(placed(&to, last.speed, to.steer));
        let strays = places.zip(&rig.bodies).map(|((a, b), body)| Stride::new(&a, &b, duration).stray(body.radius));
        let steps = steps_needed(rig, &at, &to, first.speed.abs().max(last.speed.abs()) * duration, duration) as f64;
        let parts = (strays.fold(0.0, f64::max) / (STRAY * rig.width())).sqrt().ceil();
        let parts = if parts > 1.0 { parts.max(steps).min(MOST_PARTS) } else { 1.0 };
        let (rates, step) = (Command::between(rig, first, last).rates(), duration / parts);
        let controls = Controls { speed: first.speed, accel: rates.drive, steer_rate: rates.steer };
        for done in (1..parts as usize).map(|part| part as f64 * step) {
            advance(rig, &{ at }, controls.after(done - step), step, &mut at);
            poses.push((first.t + done, at));
        }
        poses.push((last.t, to));
    }
    poses
}

/// How closely two stretches are looked at, in metres.
#[derive(Clone, Copy)]
pub struct Scrutiny {
    /// They are apart if they keep this distance.
    pub room: f64,
    /// If that is in doubt when both are this short, they meet.
    pub grain: f64,
}

#[derive(Debug)]
pub struct Trail {
    /// The last is infinite for a vehicle that stays.
    times: Vec<f64>,
    strands: Vec<Strand>,
    pub bounds: Aabb,
    pub width: f64,
}

/// One body's part of a trail.
#[derive(Debug)]
struct Strand {
    body: Body,
    frames: Vec<Frame>,
    /// How far a stretch leaves the straight moves between its ends, by the pose at which it is halved.
    slops: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Stretch<'a> {
    strand: &'a Strand,
    clock: &'a [f64],
    /// In poses; whole numbers unless it lies between two.
    range: [f64; 2],
    frames: [Frame; 2],
    slop: f64,
    /// About how far any point moves.
    length: f64,
}

impl Trail {
    /// Unless the vehicle `leaves`, it stays at its last pose for good.
    pub fn new(rig: &Rig, poses: &[Pose], leaves: bool) -> Self {
        let (end, last) = poses[poses.len() - 1];
        let stay = [(if leaves { end } else { f64::INFINITY }, last)];
        let strand = |body: &Body| Strand {
            body: body.clone(),
            frames: Vec::with_capacity(poses.len() + 1),
            slops: vec![0.0; poses.len() + 1],
        };
        let (mut strands, mut bounds): (Vec<_>, _) = (rig.bodies.iter().map(strand).collect(), Aabb::EMPTY);
        for (_, config) in poses.iter().chain(&stay) {
            for (strand, placed) in strands.iter_mut().zip(rig.place(config)) {
                strand.frames.push(placed.frame);
                bounds = bounds.union(&placed.frame.bounds_of(&strand.body.bounds));
            }
        }
        for strand in &mut strands {
            strand.measure(0, poses.len());
        }
        Self { times: poses.iter().chain(&stay).map(|pose| pose.0).collect(), strands, bounds, width: rig.width() }
    }

    /// Where the car's axle is at about this time.
    pub fn position(&self, t: f64) -> Vec2 {
        self.strands[0].frames[self.times.partition_point(|&at| at < t).min(self.times.len() - 1)].position
    }

    /// The overlap of two trails that may be down to how they are drawn.
    pub fn doubt(&self, other: &Self) -> f64 {
        2.0 * STRAY * (self.width + other.width)
    }

    /// Short intervals in which the two are within `room`, among those that `count`. They are about the earliest.
    pub fn meeting(&self, other: &Self, room: f64, counts: impl Fn(Times) -> bool) -> Option<Times> {
        let scrutiny = Scrutiny { room, grain: STRAY * self.width.min(other.width) };
        let (asks, mut stop) = (|times| counts(times).then_some(scrutiny), ControlFlow::Break);
        self.visit_meetings(other, room, false, &asks, &mut stop).break_value()
    }

    /// Shows `visit` the intervals that meet under the scrutiny that is `asked` for, of which the `widest` room is given.
    /// This trail's come in rising order of time, or else `backwards`.
    pub fn visit_meetings<T>(
        &self,
        other: &Self,
        widest: f64,
        backwards: bool,
        asked: &impl Fn(Times) -> Option<Scrutiny>,
        visit: &mut impl FnMut(Times) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        if self.bounds.grown(widest.max(0.0)).overlaps(&other.bounds) {
            for (own, theirs) in self.wholes().flat_map(|own| other.wholes().map(move |theirs| (own, theirs))) {
                descend([&own, &theirs], backwards, asked, visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn wholes(&self) -> impl Iterator<Item = Stretch<'_>> {
        self.strands.iter().map(|strand| Stretch::new(strand, &self.times, [0.0, (self.times.len() - 1) as f64]))
    }
}

fn descend<T>(
    [own, theirs]: [&Stretch; 2],
    backwards: bool,
    asked: &impl Fn(Times) -> Option<Scrutiny>,
    visit: &mut impl FnMut(Times) -> ControlFlow<T>,
) -> ControlFlow<T> {
    let times = [own.times(), theirs.times()];
    let Some(Scrutiny { grain, .. }) = asked(times).filter(|scrutiny| !own.keeps(scrutiny.room, theirs)) else {
        return ControlFlow::Continue(());
    };
    if own.length.max(theirs.length) <= grain {
        visit(times)
    } else if own.length > theirs.length {
        let halves = own.halves();
        descend([&halves[usize::from(backwards)], theirs], backwards, asked, visit)?;
        descend([&halves[usize::from(!backwards)], theirs], backwards, asked, visit)
    } else {
        theirs.halves().iter().try_for_each(|half| descend([own, half], backwards, asked, visit))
    }
}

fn between([first, last]: [Frame; 2], share: f64) -> Frame {
    Frame {
        position: first.position.lerp(&last.position, share),
        direction: first.direction.lerp(&last.direction, share),
    }
}

impl Strand {
    /// Sets the slop of this stretch and of all its halves, and returns it.
    fn measure(&mut self, first: usize, last: usize) -> f64 {
        if last - first < 2 {
            return 0.0;
        }
        let middle = usize::midpoint(first, last);
        let (ends, own, radius) = ([self.frames[first], self.frames[last]], self.frames[middle], self.body.radius);
        let share =
            if (ends[1].position - ends[0].position).norm() > radius * (ends[1].direction - ends[0].direction).norm() {
                closest_share(ends.map(|end| end.position), own.position)
            } else {
                closest_share(ends.map(|end| end.direction), own.direction)
            };
        let near = between(ends, share);
        let off = (own.position - near.position).norm() + radius * (own.direction - near.direction).norm();
        self.slops[middle] = off + self.measure(first, middle).max(self.measure(middle, last));
        self.slops[middle]
    }

    fn frame(&self, at: f64) -> Frame {
        let (index, share) = (at as usize, at - (at as usize) as f64);
        if share == 0.0 { self.frames[index] } else { between([self.frames[index], self.frames[index + 1]], share) }
    }
}

impl<'a> Stretch<'a> {
    fn new(strand: &'a Strand, clock: &'a [f64], range @ [from, to]: [f64; 2]) -> Self {
        let frames @ [first, last] = [strand.frame(from), strand.frame(to)];
        let slop = if to - from > 1.0 { strand.slops[usize::midpoint(from as usize, to as usize)] } else { 0.0 };
        let swing = strand.body.radius * (last.direction - first.direction).norm();
        Self {
            strand,
            clock,
            range,
            frames,
            slop,
            length: (last.position - first.position).norm() + swing + 2.0 * slop,
        }
    }

    fn halves(&self) -> [Self; 2] {
        let [from, to] = self.range;
        let middle =
            if to - from > 1.0 { usize::midpoint(from as usize, to as usize) as f64 } else { (from + to) / 2.0 };
        [[from, middle], [middle, to]].map(|range| Self::new(self.strand, self.clock, range))
    }

    fn times(&self) -> [f64; 2] {
        self.range.map(|at| {
            let (index, share) = (at as usize, at - (at as usize) as f64);
            if share == 0.0 { self.clock[index] } else { lerp(self.clock[index], self.clock[index + 1], share) }
        })
    }

    /// Whether it is proved that the two keep `room` between them.
    fn keeps(&self, room: f64, other: &Self) -> bool {
        let (need, bodies) = (room + self.slop + other.slop, [&self.strand.body, &other.strand.body]);
        let chord = |stretch: &Self| stretch.frames.map(|end| end.to_world(stretch.strand.body.bounds.centre()));
        let reach = (bodies[0].bounds.size().norm() + bodies[1].bounds.size().norm()) / 2.0;
        if are_apart([chord(self), chord(other)], need + reach) {
            return true;
        } else if self.slop + other.slop > reach {
            return false;
        }
        let [own, theirs] = [self, other].map(|stretch| {
            let middle = between(stretch.frames, 0.5);
            Frame { direction: middle.direction.try_normalize(1e-9).unwrap_or(Vec2::x()), ..middle }
        });
        bodies[0].parts.iter().all(|part| {
            bodies[1].parts.iter().all(|shape| {
                let axis = part.separation(own, shape, theirs).away;
                let lowest = part.extent_in(self.frames[0], axis).0.min(part.extent_in(self.frames[1], axis).0);
                let highest = shape.extent_in(other.frames[0], axis).1.max(shape.extent_in(other.frames[1], axis).1);
                lowest - highest >= need
            })
        })
    }
}

fn are_apart([a, b]: [[Vec2; 2]; 2], distance: f64) -> bool {
    let is_far =
        |point: Vec2, segment| (closest_on_segment(segment, point) - point).norm_squared() > distance * distance;
    is_far(a[0], b) && is_far(a[1], b) && is_far(b[0], a) && is_far(b[1], a) && !segments_cross(a, b)
}
