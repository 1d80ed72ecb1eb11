//! Timing a path under a limit on jerk: cutting it into commands, none longer than a step, and finding their speeds.

use super::Path;
use super::jerk::{Cell, Ends, fastest};
use crate::deadline::Deadline;
use crate::geometry::lerp;
use crate::limits;
use crate::vehicle::{Limits, Rig};

// Tuned, on parking and docking problems.
/// The first commands last about this many steps. Their timing shows where to put the real ones.
const COARSE: f64 = 3.0;
/// The share of a step that commands are cut to, since finer ones come out a little slower.
const AIMED: f64 = 0.8;
const ROUNDS: usize = 8;

pub struct Smoothing<'a> {
    pub rig: &'a Rig,
    pub limits: &'a Limits,
    pub path: &'a Path,
    /// The most speed at a parameter of a span: a timing that keeps every other limit, and has the speeds at both ends.
    pub bound: &'a dyn Fn(usize, f64) -> f64,
    /// Whether the vehicle stands for a while before it drives a span. One past the last is the path's end.
    pub rests: &'a dyn Fn(usize) -> bool,
    /// The accelerations just before the path and just after it.
    pub accels: [f64; 2],
}

/// Where a command ends.
#[derive(Clone, Copy, Debug)]
pub struct Tick {
    pub span: usize,
    pub u: f64,
    /// Its magnitude.
    pub speed: f64,
    pub duration: f64,
}

impl Smoothing<'_> {
    /// Commands of at most `step` seconds along every span that moves; none if the limits cannot be kept.
    pub fn ticks(&self, step: f64, deadline: &Deadline) -> Option<Vec<Tick>> {
        let mut ticks = self.roughly(step, deadline)?;
        for _ in 0..ROUNDS {
            if ticks.iter().all(|tick| tick.duration <= step) {
                return Some(ticks);
            }
            let count = |tick: &Tick| if tick.duration > 0.95 * step { tick.duration / (AIMED * step) } else { 1.0 };
            ticks = self.timed(self.split(&ticks, count)?, deadline)?;
        }
        None
    }

    /// The same with longer commands, which is enough to tell whether there is a timing.
    pub fn roughly(&self, step: f64, deadline: &Deadline) -> Option<Vec<Tick>> {
        let whole = |span: usize| {
            let [first, middle, last] = [0.0, 0.5, 1.0].map(|u| (self.bound)(span, u));
            let duration = 4.0 * self.path.paces[span].distance() / (first + 2.0 * middle + last);
            Tick { span, u: 1.0, speed: last, duration }
        };
        let moving = (0..self.path.paces.len()).filter(|&span| self.path.paces[span].distance() > 0.0);
        let spans: Vec<Tick> = moving.map(whole).collect();
        if spans.is_empty() {
            return (self.accels == [0.0; 2]).then_some(spans);
        }
        // A stop takes several commands to ease into.
        let stops = |tick: &Tick| tick.speed == 0.0 || (self.bound)(tick.span, 0.0) == 0.0;
        let mut ticks =
            self.split(&spans, |tick| (tick.duration / (COARSE * step)).max(if stops(tick) { 4.0 } else { 1.0 }))?;
        ticks.iter_mut().for_each(|tick| tick.speed = (self.bound)(tick.span, tick.u));
        self.timed(ticks, deadline)
    }

    /// Each tick with the parameter and the speed at which its command begins.
    fn begun<'t>(&self, ticks: &'t [Tick]) -> impl Iterator<Item = (f64, f64, &'t Tick)> + use<'t> {
        let first = Tick { span: usize::MAX, speed: (self.bound)(ticks[0].span, 0.0), ..ticks[0] };
        let before = std::iter::once(first).chain(ticks.iter().copied());
        before
            .zip(ticks)
            .map(|(before, tick)| (if before.span == tick.span { before.u } else { 0.0 }, before.speed, tick))
    }

    /// Cuts each command into about `count` that are about equally long.
    fn split(&self, ticks: &[Tick], count: impl Fn(&Tick) -> f64) -> Option<Vec<Tick>> {
        if ticks.iter().map(&count).sum::<f64>() > limits::SAMPLES as f64 {
            return None;
        }
        let mut finer = Vec::new();
        for (from, entry, tick) in self.begun(ticks) {
            let (parts, pace, exit) = (count(tick).ceil(), self.path.paces[tick.span].part(from, tick.u), tick.speed);
            for share in (1..parts as usize).map(|part| part as f64 / parts) {
                // Beside a stop it is the jerk that is even, and elsewhere the acceleration.
                let (covered, speed) = match (entry == 0.0, exit == 0.0) {
                    (true, true) => (crate::geometry::smoothstep(share), 0.0),
                    (true, false) => (share.powf(2.5), exit * share.powf(1.5)),
                    (false, true) => (1.0 - (1.0 - share).powf(2.5), entry * (1.0 - share).powf(1.5)),
                    _ => (share * 2.0 * lerp(entry, exit, share / 2.0) / (entry + exit), lerp(entry, exit, share)),
                };
                finer.push(Tick {
                    u: lerp(from, tick.u, pace.parameter_at(covered * pace.distance())),
                    speed,
                    ..*tick
                });
            }
            finer.push(*tick);
        }
        Some(finer)
    }

    fn timed(&self, mut ticks: Vec<Tick>, deadline: &Deadline) -> Option<Vec<Tick>> {
        let Self { rig, path, .. } = *self;
        let cell = |(from, _, tick): (f64, f64, &Tick)| {
            let (first, span) = (path.knots[tick.span].steer, path.span(tick.span));
            let (entry, part) = (rig.part(first, span, 0.0, from).steer, rig.part(first, span, from, tick.u));
            let sign = span.pace.length().signum();
            let twist = |steer: f64| rig.twist(rig.curvature(steer));
            Cell {
                reach: 2.0 * part.pace.distance(),
                twists: [twist(entry), twist(part.steer)].map(|(advance, turn)| (sign * advance, sign * turn)),
                steering: (part.steer - entry).abs(),
                follows_rest: from == 0.0 && (self.rests)(tick.span),
                bound: (self.bound)(tick.span, tick.u),
            }
        };
        let cells: Vec<Cell> = self.begun(&ticks).map(cell).collect();
        let last = if (self.rests)(path.paces.len()) { 0.0 } else { self.accels[1] };
        let ends = Ends { speed: (self.bound)(ticks[0].span, 0.0), accels: [self.accels[0], last] };
        let guess: Vec<f64> = [ends.speed].into_iter().chain(ticks.iter().map(|tick| tick.speed)).collect();
        let limits = (self.limits, rig.is_differential.then_some(self.limits.steer_rate));
        let speeds = fastest(&cells, limits, ends, &guess, deadline)?;
        for (k, tick) in ticks.iter_mut().enumerate() {
            (tick.speed, tick.duration) = (speeds[k + 1], cells[k].duration([speeds[k], speeds[k + 1]]));
        }
        Some(ticks)
    }

    /// The path with a knot at each tick, the speed's magnitude at every knot, and the span that each of its own is from.
    pub fn cut(&self, ticks: &[Tick]) -> (Path, Vec<f64>, Vec<usize>) {
        let of_span = |span: usize| {
            &ticks[ticks.partition_point(|tick| tick.span < span)..ticks.partition_point(|tick| tick.span <= span)]
        };
        let path = self.path.cut(self.rig, |span| of_span(span).iter().map(|tick| tick.u).filter(|&u| u < 1.0));
        let mut speeds = vec![ticks.first().map_or(0.0, |first| (self.bound)(first.span, 0.0))];
        for own in (0..self.path.paces.len()).map(of_span) {
            speeds.extend(own.is_empty().then(|| speeds[speeds.len() - 1]));
            speeds.extend(own.iter().map(|tick| tick.speed));
        }
        let parts = |span: usize| std::iter::repeat_n(span, of_span(span).len().max(1));
        (path, speeds, (0..self.path.paces.len()).flat_map(parts).collect())
    }
}
