use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::Seam;
use crate::geometry::{Vec2, lerp, whole_turns};
use crate::vehicle::{Configuration, Gear, Hitches, Hold, Pace, Rig, Span};

/// Lengths and steering changes below this are rounding noise.
const NEGLIGIBLE: f64 = 1e-10;

/// A way to drive: knots, and between each two a span short enough for one step.
///
/// The steering angle is continuous. Where it has to jump, a span of no length turns the wheels at
/// a standstill.
#[derive(Clone, Debug)]
pub struct Path {
    pub knots: Vec<Configuration>,
    pub paces: Vec<Pace>,
    pub seams: Vec<Seam>,
    /// When each span that has some length is meant to begin and to end, with its parameter rising evenly in between.
    /// It is a suggestion for timing among things that move, and may cover only the first spans, or none.
    pub timetable: Vec<[f64; 2]>,
}

/// A longest stretch of spans in one gear. Standstills belong to the run before them.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub gear: Gear,
    pub spans: Range<usize>,
}

impl Run {
    /// Its parts between those of these rising knots that lie inside it.
    pub fn split_at(self, knots: &[usize]) -> Vec<Self> {
        let inner = knots[knots.partition_point(|&knot| knot <= self.spans.start)..].iter().copied();
        let inner = inner.take_while(|&knot| knot < self.spans.end);
        let mut ends: Vec<usize> = [self.spans.start].into_iter().chain(inner).chain([self.spans.end]).collect();
        ends.dedup();
        ends.windows(2).map(|ends| Self { gear: self.gear, spans: ends[0]..ends[1] }).collect()
    }
}

impl Path {
    pub fn at(start: Configuration) -> Self {
        Self { knots: vec![start], paces: Vec::new(), seams: Vec::new(), timetable: Vec::new() }
    }

    /// The same, with room for so many spans.
    pub fn with_room(start: &Configuration, spans: usize) -> Self {
        let mut knots = Vec::with_capacity(spans + 1);
        knots.push(*start);
        Self { knots, paces: Vec::with_capacity(spans), seams: Vec::new(), timetable: Vec::new() }
    }

    #[cfg(test)]
    pub fn driven(rig: &Rig, start: Configuration, spans: impl IntoIterator<Item = Span>) -> Self {
        let mut path = Self::at(start);
        spans.into_iter().for_each(|span| path.drive(rig, span));
        path
    }

    pub fn start(&self) -> &Configuration {
        &self.knots[0]
    }

    pub fn end(&self) -> &Configuration {
        &self.knots[self.paces.len()]
    }

    pub fn span(&self, index: usize) -> Span {
        Span { pace: self.paces[index], steer: self.knots[index + 1].steer }
    }

    #[cfg(test)]
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        (0..self.paces.len()).map(|index| self.span(index))
    }

    /// The span that leads back from knot `index + 1` to knot `index`.
    pub fn span_back(&self, index: usize) -> Span {
        Span { pace: self.paces[index].reversed(), steer: self.knots[index].steer }
    }

    pub fn length(&self) -> f64 {
        self.paces.iter().map(|pace| pace.distance()).sum()
    }

    /// The metres of ground that a span covers, which for a differential drive are fewer than its distance.
    pub fn ground(&self, rig: &Rig, index: usize) -> f64 {
        rig.travel(&self.knots[index], self.paces[index], &self.knots[index + 1]).0.abs()
    }

    /// The distance driven up to each knot.
    pub fn distances(&self) -> Vec<f64> {
        let mut driven = 0.0;
        let onward = self.paces.iter().map(|pace| {
            driven += pace.distance();
            driven
        });
        [0.0].into_iter().chain(onward).collect()
    }

    pub fn runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (index, pace) in self.paces.iter().enumerate() {
            match (runs.last_mut(), pace.gear()) {
                (Some(run), gear) if gear.is_none_or(|gear| gear == run.gear) => run.spans.end = index + 1,
                (last, Some(gear)) => {
                    let first = last.map_or(0, |run| run.spans.end);
                    runs.push(Run { gear, spans: first..index + 1 });
                }
                (_, None) => {}
            }
        }
        runs
    }

    pub fn cusps(&self) -> usize {
        self.runs().len().saturating_sub(1)
    }

    /// The gear of its last move.
    pub fn last_gear(&self) -> Option<Gear> {
        self.paces.iter().rev().find_map(|pace| pace.gear())
    }

    /// The positions at both ends of a span.
    pub fn chord(&self, index: usize) -> [Vec2; 2] {
        [self.knots[index].frame.position, self.knots[index + 1].frame.position]
    }

    /// Makes room for so many more spans.
    pub fn reserve(&mut self, spans: usize) {
        self.paces.reserve(spans);
        self.knots.reserve(spans);
    }

    pub fn push(&mut self, pace: Pace, knot: Configuration) {
        self.paces.push(pace);
        self.knots.push(knot);
    }

    /// The same with a copy of a knot, which is returned.
    #[inline]
    fn push_copy(&mut self, pace: Pace, knot: &Configuration) -> &mut Configuration {
        self.paces.push(pace);
        self.knots.extend_from_slice(std::slice::from_ref(knot));
        &mut self.knots[self.paces.len()]
    }

    /// Drives on by one step.
    #[inline]
    pub fn step(&mut self, rig: &Rig, span: Span) {
        self.paces.push(span.pace);
        self.knots.resize_with(self.knots.len() + 1, Configuration::default);
        if let [.., from, to] = &mut self.knots[..] {
            rig.step_into(from, span, to);
        }
    }

    /// Takes back the last span, if there is one.
    pub fn pop(&mut self) -> Option<Pace> {
        self.paces.pop().inspect(|_| self.knots.truncate(self.paces.len() + 1))
    }

    /// Drives on along a span of any length.
    pub fn drive(&mut self, rig: &Rig, span: Span) {
        if span.pace.distance() < NEGLIGIBLE {
            return self.steer_to(rig, span.steer);
        }
        for part in rig.steps(self.end(), span) {
            self.step(rig, part);
        }
    }

    /// The span of a command that is held from `from`, which is this path's end in time. A spin counts as in `gear`.
    ///
    /// A differential drive is first steered to it, where it sets off from rest or changes gear while it turns.
    pub fn prepare(&mut self, rig: &Rig, from: &Configuration, hold: Hold, gear: Gear) -> Span {
        let (start, span) = rig.span_of(from, hold, gear);
        let is_new = span.pace.start == 0.0 || (start.steer - self.end().steer).abs() > FRAC_PI_2;
        if rig.is_differential && span.pace != Pace::STILL && is_new && start.steer != self.end().steer {
            self.push(Pace::STILL, rig.steered(self.end(), start.steer));
        }
        span
    }

    /// Turns the wheels at a standstill, unless they are there already.
    pub fn steer_to(&mut self, rig: &Rig, steer: f64) {
        if self.paces.last() == Some(&Pace::STILL) {
            self.pop();
        }
        if (steer - self.end().steer).abs() > NEGLIGIBLE {
            self.push(Pace::STILL, rig.steered(self.end(), steer));
        }
    }

    /// Continues with `next`, which must start in this path's last pose.
    pub fn append(&mut self, rig: &Rig, next: &Self) {
        self.extend(rig, [next]);
    }

    /// The same for many paths in turn, without measuring the whole anew for each.
    pub fn extend<'p>(&mut self, rig: &Rig, paths: impl IntoIterator<Item = &'p Self>) {
        let mut measured = None;
        for next in paths {
            if !next.seams.is_empty() {
                let before = *measured.get_or_insert_with(|| self.length());
                self.seams
                    .extend(next.seams.iter().map(|seam| Seam { distance: seam.distance + before, ..seam.clone() }));
            }
            if !next.timetable.is_empty() && self.timetable.len() == self.moves().count() {
                self.timetable.extend(&next.timetable);
            }
            self.append_spans(rig, next);
            measured = measured.map(|before| before + next.length());
        }
    }

    fn append_spans(&mut self, rig: &Rig, next: &Self) {
        let turns = whole_turns(self.end().heading - next.start().heading);
        self.reserve(next.knots.len());
        self.steer_to(rig, next.start().steer);
        for (&pace, knot) in next.paces.iter().zip(&next.knots[1..]) {
            if pace == Pace::STILL {
                self.steer_to(rig, knot.steer);
            } else {
                self.push_copy(pace, knot).heading += turns;
            }
        }
    }

    /// The stretch made of these spans, with the seams that lie in it.
    pub fn slice(&self, spans: Range<usize>) -> Self {
        let distance = |spans: Range<usize>| self.paces[spans].iter().map(|pace| pace.distance()).sum::<f64>();
        let [before, inside] =
            if self.seams.is_empty() { [0.0; 2] } else { [0..spans.start, spans.clone()].map(distance) };
        let moved = self.seams.iter().filter(|seam| (-1e-9..=inside + 1e-9).contains(&(seam.distance - before)));
        let is_inside = |(_, (index, _)): &(_, (usize, Pace))| spans.contains(index);
        Self {
            knots: self.knots[spans.start..=spans.end].to_vec(),
            seams: moved.map(|seam| Seam { distance: seam.distance - before, ..seam.clone() }).collect(),
            timetable: self.timetable.iter().zip(self.moves()).filter(is_inside).map(|(times, _)| *times).collect(),
            paces: self.paces[spans].to_vec(),
        }
    }

    /// The same ground driven from end to start. Seams and the timetable are dropped.
    pub fn reversed(&self) -> Self {
        Self {
            knots: self.knots.iter().rev().copied().collect(),
            paces: self.paces.iter().rev().map(|pace| pace.reversed()).collect(),
            seams: Vec::new(),
            timetable: Vec::new(),
        }
    }

    /// The configuration at each parameter of a span.
    pub fn interpolator(&self, rig: &Rig, index: usize) -> impl Fn(f64) -> Configuration {
        rig.interpolator(&self.knots[index], self.span(index), &self.knots[index + 1])
    }

    /// The same path with span `i` cut into `parts(i)` equal ones.
    pub fn subdivided(&self, rig: &Rig, parts: impl Fn(usize) -> usize) -> Self {
        self.cut(rig, |index| {
            let count = parts(index);
            (1..count).map(move |part| part as f64 / count as f64)
        })
    }

    /// The same path with span `i` cut at the rising parameters `cuts(i)`.
    pub fn cut<Cuts: IntoIterator<Item = f64>>(&self, rig: &Rig, cuts: impl Fn(usize) -> Cuts) -> Self {
        let mut fine = Self { seams: self.seams.clone(), ..Self::at(*self.start()) };
        let cuts: Vec<_> = (0..self.paces.len()).map(|index| cuts(index).into_iter()).collect();
        fine.reserve(cuts.iter().map(|cuts| cuts.size_hint().0 + 1).sum());
        let mut timetable = self.timetable.iter();
        for (index, cuts) in cuts.into_iter().enumerate() {
            let (mut at, mut done) = (None, 0.0);
            let times = if self.paces[index].distance() > 0.0 { timetable.next() } else { None };
            let times = |from: f64, to: f64| times.map(|&[began, ended]| [from, to].map(|u| lerp(began, ended, u)));
            let part = |from: f64, to: f64| rig.part(self.knots[index].steer, self.span(index), from, to).pace;
            for u in cuts {
                fine.push(part(done, u), at.get_or_insert_with(|| self.interpolator(rig, index))(u));
                fine.timetable.extend(times(done, u));
                done = u;
            }
            fine.push_copy(if done == 0.0 { self.paces[index] } else { part(done, 1.0) }, &self.knots[index + 1]);
            fine.timetable.extend(times(done, 1.0));
        }
        fine
    }

    /// Integrates the hitch angles anew, each run in the direction in which errors die away.
    ///
    /// A forward run starts from its first knot's angles and a reverse run from its last knot's.
    /// Returns, for each knot that was to keep other angles than a run arrived with, the knot and
    /// the angles arrived with minus those kept.
    pub fn tow(&mut self, rig: &Rig) -> Vec<(usize, Hitches)> {
        let mut misses = Vec::new();
        let last = self.paces.len();
        for Run { gear, spans } in self.runs() {
            let (target, arrived) = match gear {
                Gear::Forward => {
                    let kept = self.knots[spans.end].hitches;
                    for index in spans.clone() {
                        self.knots[index + 1].hitches = rig.tow(&self.knots[index], self.span(index));
                    }
                    if spans.end < last {
                        continue;
                    }
                    (last, std::mem::replace(&mut self.knots[last].hitches, kept))
                }
                Gear::Reverse => {
                    let kept = self.knots[spans.start].hitches;
                    for index in spans.clone().rev() {
                        self.knots[index].hitches = rig.tow(&self.knots[index + 1], self.span_back(index));
                    }
                    (spans.start, std::mem::replace(&mut self.knots[spans.start].hitches, kept))
                }
            };
            misses.push((target, std::array::from_fn(|i| arrived[i] - self.knots[target].hitches[i])));
        }
        misses
    }
}
