//! The fastest speeds that the limits allow along a path.
//!
//! In terms of squared speed against distance, full acceleration, full braking, the speed limit and
//! the steering-rate limit are each a straight line within one span. A pass forward and a pass
//! backward settle the speed at the knots; between them it follows the lowest of the four lines.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::pacing::as_line;
use super::span_limits::SpanLimits;
use super::wheeled::{self, Rates};
use super::{Pacing, Path};
use crate::geometry::lerp;
use crate::vehicle::{Gear, Limits, Pace, Rig};

/// A stretch of one span at constant acceleration. Speeds are magnitudes.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    /// How far into the span it is at both ends, by the profile's [measure](Profile::measure).
    pub distance: [f64; 2],
    pub speed: [f64; 2],
    pub duration: f64,
}

impl Phase {
    /// The span's parameter after `share` of this phase's time.
    pub fn parameter(&self, pace: Pace, share: f64) -> f64 {
        if pace == Pace::STILL {
            return share;
        }
        let mean_speed = lerp(self.speed[0], self.speed[1], share / 2.0);
        pace.parameter_at(self.distance[0] + mean_speed * share * self.duration)
    }
}

/// The timing of a path.
#[derive(Clone, Debug)]
pub struct Profile {
    limits: SpanLimits,
    spans: Spans,
    /// The least time at rest between two gears.
    pause: f64,
    /// The speed's magnitude at each knot.
    pub speeds: Vec<f64>,
    /// The time at each knot.
    pub times: Vec<f64>,
}

/// How the speed runs between two knots.
#[derive(Clone, Debug)]
enum Spans {
    /// As fast as a car's limits allow.
    Fastest,
    /// A differential drive's, by the rates of each span's parameter.
    Wheeled(Vec<Rates>),
    /// Each span is one command.
    Held,
}

impl SpanLimits {
    fn ceiling(&self, path: &Path, index: usize) -> Ceiling {
        let ceiling = Ceiling::of(self.at(index), path, index);
        Ceiling { level: ceiling.level.min(self.zoned(index).powi(2)), ..ceiling }
    }
}

/// What one span allows of the squared speed: a level, and a line between its two ends.
struct Ceiling {
    level: f64,
    ends: [f64; 2],
}

impl Ceiling {
    fn of(limits: &Limits, path: &Path, index: usize) -> Self {
        let (from, to, pace) = (&path.knots[index], &path.knots[index + 1], path.paces[index]);
        let Some(gear) = pace.gear() else { return Self { level: 0.0, ends: [0.0; 2] } };
        let level =
            limits.speed_in(gear).powi(2).min(limits.lateral_accel / from.curvature.abs().max(to.curvature.abs()));
        let steering_time = (to.steer - from.steer).abs() / limits.steer_rate;
        let end = |pace: f64| if steering_time > 1e-13 { (pace / steering_time).powi(2) } else { level };
        Self { level, ends: [end(pace.start), end(pace.end)] }
    }
}

/// The highest speed at each knot of `count` spans, from the first speed to the last; none if those
/// cannot be kept. This is the forward-backward pass of time-optimal path parametrisation.
///
/// For each span, `ceiling` bounds the squared speed at its two ends, and `gain` its rise and its fall between them.
pub fn fastest_speeds(
    count: usize,
    [first, last]: [f64; 2],
    ceiling: impl Fn(usize) -> [f64; 2],
    gain: impl Fn(usize) -> [f64; 2],
) -> Option<Vec<f64>> {
    let mut squared = vec![f64::INFINITY; count + 1];
    (squared[0], squared[count]) = (first * first, last * last);
    for index in 0..count {
        let [entry, exit] = ceiling(index);
        squared[index] = squared[index].min(entry);
        squared[index + 1] = squared[index + 1].min(exit).min(squared[index] + gain(index)[0]);
    }
    for index in (0..count).rev() {
        squared[index] = squared[index].min(squared[index + 1] + gain(index)[1]);
    }
    let mut speeds: Vec<f64> = squared.into_iter().map(f64::sqrt).collect();
    if speeds[0] < first - 1e-9 || speeds[count] < last - 1e-9 {
        return None;
    }
    (speeds[0], speeds[count]) = (first, last);
    Some(speeds)
}

impl Profile {
    /// The fastest timing between two signed speeds; none if the path cannot be driven so.
    pub fn fastest(rig: &Rig, limits: &Limits, path: &Path, speeds: [f64; 2]) -> Option<Self> {
        Self::with_reserve(rig, [limits; 2], path, speeds, &[])
    }

    /// That of a path whose spans are each one command between these speeds. `like` has its stops, and the
    /// same path with fewer knots: `parents` has the span of that which each of these is a part of.
    pub fn held(path: &Path, speeds: Vec<f64>, like: &Self, parents: &[usize]) -> Self {
        // All that the limits still decide is how long a car takes to steer at a stop.
        let mut limits = SpanLimits::even(if like.is_wheeled() { Limits::NONE } else { like.limits.inner });
        limits.pacing.departures =
            parents.iter().map_while(|&span| like.limits.pacing.departures.get(span)).copied().collect();
        Self { limits, spans: Spans::Held, pause: like.pause, speeds, times: Vec::new() }.clocked(path)
    }

    pub fn is_held(&self) -> bool {
        matches!(self.spans, Spans::Held)
    }

    pub fn is_wheeled(&self) -> bool {
        matches!(self.spans, Spans::Wheeled(_))
    }

    /// The fastest timing within the `preferred` limits. A moving end may need more: it then gets as little of
    /// the `utmost` ones as will do, and only within its braking distance. `zoned` is empty, or else has a speed
    /// limit for each span.
    pub fn with_reserve(
        rig: &Rig,
        [preferred, utmost]: [&Limits; 2],
        path: &Path,
        speeds: [f64; 2],
        zoned: &[f64],
    ) -> Option<Self> {
        /// How finely the share that is needed is found.
        const HALVINGS: usize = 9;
        let limits = |middle: Range<usize>, outer| SpanLimits {
            middle,
            outer,
            zoned: zoned.to_vec(),
            ..SpanLimits::even(*preferred)
        };
        let in_reserve = Self::within_limits(rig, limits(0..0, *preferred), path, speeds);
        if in_reserve.is_some() || speeds == [0.0; 2] {
            return in_reserve;
        }
        let (distances, ends) = (path.distances(), [path.start(), path.end()]);
        let braking =
            [0, 1].map(|end| speeds[end].powi(2) / (2.0 * rig.slowing(preferred, ends[end].curvature, end == 1)));
        let last_free = distances[path.paces.len()] - braking[1];
        let middle = distances.partition_point(|&at| at < braking[0])
            ..distances.partition_point(|&at| at <= last_free).max(1) - 1;
        let timed = |share: f64| {
            let reverse_speed = preferred.reverse_speed.max(-speeds[0]).max(-speeds[1]).min(utmost.reverse_speed);
            let outer = Limits { reverse_speed, ..preferred.towards(utmost, share) };
            Self::within_limits(rig, limits(middle.clone(), outer), path, speeds)
        };
        let (mut profile, mut bracket) = (timed(1.0)?, [0.0, 1.0]);
        for _ in 0..HALVINGS {
            let share = (bracket[0] + bracket[1]) / 2.0;
            match timed(share) {
                Some(gentler) => (profile, bracket[1]) = (gentler, share),
                None => bracket[0] = share,
            }
        }
        Some(profile)
    }

    fn within_limits(rig: &Rig, limits: SpanLimits, path: &Path, ends: [f64; 2]) -> Option<Self> {
        let (spans, speeds) = if rig.is_differential {
            wheeled::fastest(rig, &limits, path, ends).map(|(rates, speeds)| (Spans::Wheeled(rates), speeds))?
        } else {
            (Spans::Fastest, Self::speeds_of_car(&limits, path, ends)?)
        };
        Some(Self { limits, spans, pause: 0.0, speeds, times: Vec::new() }.clocked(path))
            .filter(|profile| profile.duration().is_finite())
    }

    fn speeds_of_car(limits: &SpanLimits, path: &Path, [first, last]: [f64; 2]) -> Option<Vec<f64>> {
        let count = path.paces.len();
        let agrees = |speed: f64, pace: Option<&Pace>| pace.is_none_or(|pace| speed * pace.length() >= 0.0);
        if !agrees(first, path.paces.first()) || !agrees(last, path.paces.last()) || (count == 0 && first != last) {
            return None;
        }
        let ceiling = |index: usize| {
            let Ceiling { level, ends } = limits.ceiling(path, index);
            let turns_back = index > 0 && path.paces[index - 1].gear() != path.paces[index].gear();
            let [entry, exit] = limits.pacing.caps(index).map(|cap| level.min(cap * cap));
            [if turns_back { 0.0 } else { entry.min(ends[0]) }, exit.min(ends[1])]
        };
        let gain = |index: usize| {
            let (limits, length) = (limits.at(index), path.paces[index].distance());
            [2.0 * limits.accel * length, 2.0 * limits.brake * length]
        };
        fastest_speeds(count, [first.abs(), last.abs()], ceiling, gain)
    }

    /// The same speeds, with at least `pause` seconds at rest wherever the gear changes.
    pub fn with_pauses(self, path: &Path, pause: f64) -> Self {
        if pause > 0.0 { Self { pause, ..self }.clocked(path) } else { self }
    }

    /// This timing, held back. A start in motion may brake as hard as the rig can for that.
    pub fn paced(&self, rig: &Rig, path: &Path, ends: [f64; 2], pacing: Pacing) -> Option<Self> {
        let mut limits = SpanLimits { pacing, ..self.limits.clone() };
        let paced = Self::within_limits(rig, limits.clone(), path, ends).or_else(|| {
            let braking = ends[0].powi(2) / (2.0 * rig.slowing(&limits.inner, path.start().curvature, false));
            let last = if limits.middle.is_empty() { path.paces.len() } else { limits.middle.end };
            limits.middle = path.distances().partition_point(|&at| at < braking)..last;
            limits.outer = limits.outer.towards(&rig.limits, 1.0);
            Self::within_limits(rig, limits, path, ends)
        });
        Some(paced?.with_pauses(path, self.pause))
    }

    /// The limits that it keeps to, but near a moving end.
    pub fn limits(&self) -> &Limits {
        &self.limits.inner
    }

    fn clocked(mut self, path: &Path) -> Self {
        self.times.clear();
        self.times.reserve(path.knots.len());
        self.times.push(0.0);
        for index in 0..path.paces.len() {
            let duration: f64 = self.phases(path, index).iter().map(|phase| phase.duration).sum();
            self.times.push(self.times[index] + duration);
        }
        self
    }

    /// The seconds for which the vehicle stands before it drives a span, after any steering at the stop.
    pub fn wait_before(&self, path: &Path, index: usize) -> f64 {
        let departure = self.limits.pacing.departures.get(index).filter(|_| self.speeds[index] == 0.0);
        let wait = departure.map_or(0.0, |departure| departure - self.times[index]).max(self.pause_before(path, index));
        if wait > 1e-9 && path.paces[index] != Pace::STILL { wait.max(1e-4) } else { 0.0 }
    }

    /// What is left of the pause for a change of gear.
    fn pause_before(&self, path: &Path, index: usize) -> f64 {
        let before = || path.paces[..index].iter().rposition(|pace| pace.gear().is_some());
        let Some(arrival) = (self.pause > 0.0).then(before).flatten() else { return 0.0 };
        let steering: f64 = (arrival + 1..index).map(|still| self.phases(path, still)[0].duration).sum();
        if path.paces[arrival].gear() == path.paces[index].gear() { 0.0 } else { self.pause - steering }
    }

    /// Whether a vehicle that enters `path` at this signed speed can brake enough for all of it.
    pub fn can_enter(rig: &Rig, limits: &Limits, path: &Path, speed: f64) -> bool {
        if rig.is_differential {
            return speed == 0.0 || wheeled::can_enter(rig, &SpanLimits::even(*limits), path, speed);
        }
        let mut squared = speed * speed;
        for (index, pace) in path.paces.iter().enumerate() {
            if squared <= 0.0 {
                break;
            }
            let Ceiling { level, ends } = Ceiling::of(limits, path, index);
            let braked = squared - 2.0 * limits.brake * pace.distance();
            if pace.gear() != Gear::of(speed) || squared > level.min(ends[0]) * (1.0 + 1e-12) || braked > ends[1] {
                return false;
            }
            squared = braked;
        }
        true
    }

    pub fn duration(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// What the distances and speeds of a span's phases are along: its pace, or for a differential drive its parameter.
    pub fn measure(&self, path: &Path, index: usize) -> Pace {
        if self.is_wheeled() && path.paces[index] != Pace::STILL { Pace::even(1.0) } else { path.paces[index] }
    }

    /// The speed's magnitude at parameter `u`, where a phase has this `rate`.
    pub fn speed(&self, path: &Path, index: usize, u: f64, rate: f64) -> f64 {
        let (span, first_steer) = (path.span(index), path.knots[index].steer);
        match self.is_wheeled() {
            true if span.steer == first_steer => rate * span.pace.at(u).abs(),
            true => rate * span.swing_at(first_steer, u).norm(),
            false => rate,
        }
    }

    /// The stretches of constant acceleration in one span, in order.
    pub fn phases(&self, path: &Path, index: usize) -> ArrayVec<Phase, 6> {
        let (mut phases, length) = (ArrayVec::new(), path.paces[index].distance());
        let steady = |distance: [f64; 2], speed: [f64; 2]| Phase {
            distance,
            speed,
            duration: 2.0 * (distance[1] - distance[0]) / (speed[0] + speed[1]),
        };
        if length == 0.0 {
            let turn = if self.is_wheeled() { 0.0 } else { path.knots[index + 1].steer - path.knots[index].steer };
            let duration = turn.abs() / self.limits.at(index).steer_rate;
            phases.push(Phase { distance: [0.0; 2], speed: [0.0; 2], duration });
            return phases;
        }
        let wait = self.wait_before(path, index);
        phases.extend((wait > 0.0).then_some(Phase { distance: [0.0; 2], speed: [0.0; 2], duration: wait }));
        match &self.spans {
            Spans::Fastest => self.add_fastest(path, index, &mut phases),
            Spans::Held => phases.push(steady([0.0, length], [self.speeds[index], self.speeds[index + 1]])),
            Spans::Wheeled(rates) => {
                let (rates, parts) = (&rates[index], (rates[index].len() - 1) as f64);
                let part = |k: usize| steady([k, k + 1].map(|k| k as f64 / parts), [rates[k], rates[k + 1]]);
                phases.extend((0..rates.len() - 1).map(part));
            }
        }
        phases
    }

    fn add_fastest(&self, path: &Path, index: usize, phases: &mut ArrayVec<Phase, 6>) {
        let (limits, length, first) = (self.limits.at(index), path.paces[index].distance(), phases.len());
        let Ceiling { level, ends } = self.limits.ceiling(path, index);
        let (entry, exit) = (self.speeds[index], self.speeds[index + 1]);
        let (gain, loss) = (2.0 * limits.accel * length, 2.0 * limits.brake * length);
        // Each line as its values at the span's two ends. The lowest is ever less steep.
        let paced = as_line(self.limits.pacing.caps(index).map(|cap| cap * cap));
        let (rising, falling) = ([entry * entry, entry * entry + gain], [exit * exit + loss, exit * exit]);
        let lines = &[rising, ends, [level; 2], falling, paced.unwrap_or_default()][..4 + usize::from(paced.is_some())];
        let rise = |line: &[f64; 2]| line[1] - line[0];
        let (mut line, mut share, mut speed) = (&lines[0], 0.0, entry);
        while share < 1.0 {
            let crossings = lines.iter().filter(|other| rise(other) < rise(line));
            let crossing = crossings
                .map(|other| ((other[0] - line[0]) / (rise(line) - rise(other)), other))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let (until, next) = crossing.filter(|(at, _)| *at < 1.0 - 1e-9).unwrap_or((1.0, line));
            if until > share + 1e-9 || until == 1.0 {
                let reached = if until == 1.0 { exit } else { (line[0] + rise(line) * until).max(0.0).sqrt() };
                let duration = 2.0 * (until - share) * length / (speed + reached);
                phases.push(Phase { distance: [share * length, until * length], speed: [speed, reached], duration });
                (share, speed) = (until, reached);
            }
            line = next;
        }
        // A flick of the throttle that gains next to nothing is left out.
        let steady = 2.0 * length / (entry + exit);
        if phases.len() > first + 1
            && steady - phases[first..].iter().map(|phase| phase.duration).sum::<f64>() < (2e-3 * steady).min(5e-4)
        {
            phases.truncate(first);
            phases.push(Phase { distance: [0.0, length], speed: [entry, exit], duration: steady });
        }
    }

    /// The parameter and the speed's magnitude in span `index`, `time` seconds after its start.
    pub fn within(&self, path: &Path, index: usize, mut time: f64) -> (f64, f64) {
        for phase in self.phases(path, index) {
            if time < phase.duration {
                let share = time / phase.duration;
                let u = phase.parameter(self.measure(path, index), share);
                return (u, self.speed(path, index, u, lerp(phase.speed[0], phase.speed[1], share)));
            }
            time -= phase.duration;
        }
        (1.0, self.speeds[index + 1])
    }

    /// The time and the speed's magnitude after `distance` metres, given each knot's distance.
    pub fn at_distance(&self, path: &Path, distances: &[f64], distance: f64) -> (f64, f64) {
        let Some(index) = distances.partition_point(|&at| at < distance).checked_sub(1) else {
            return (0.0, self.speeds[0]);
        };
        if index == path.paces.len() {
            return (self.duration(), self.speeds[index]);
        }
        self.at_parameter(path, index, path.paces[index].parameter_at(distance - distances[index]))
    }

    /// The same at a parameter of a span.
    pub fn at_parameter(&self, path: &Path, index: usize, u: f64) -> (f64, f64) {
        let (inside, mut now) = (self.measure(path, index).part(0.0, u).distance(), self.times[index]);
        for Phase { distance: [from, to], speed: [entry, exit], duration } in self.phases(path, index) {
            if inside < to {
                let speed = lerp(entry * entry, exit * exit, (inside - from) / (to - from)).sqrt();
                let time = if inside > from { now + 2.0 * (inside - from) / (entry + speed) } else { now };
                return (time, self.speed(path, index, u, speed));
            }
            now += duration;
        }
        (now, self.speeds[index + 1])
    }
}
