//! Driving a path more slowly than it could be driven, to keep a time.

use super::Path;
use crate::vehicle::{Limits, Pace, Rig};

/// A gap of more seconds than this between two spans is a wait.
const WAIT: f64 = 1e-6;

/// For each span of a path, how fast it may be driven and when it may be begun.
#[derive(Clone, Debug, Default)]
pub struct Pacing {
    /// The most speed at both ends. If both are finite and not both zero, the acceleration between them is even.
    pub caps: Vec<[f64; 2]>,
    /// The time before which a vehicle that stands there does not set off.
    pub departures: Vec<f64>,
}

impl Pacing {
    /// One that holds nothing back.
    pub fn free(spans: usize) -> Self {
        Self { caps: vec![[f64::INFINITY; 2]; spans], departures: vec![0.0; spans] }
    }

    /// That of a path's timetable, as far as the `speeds` at its ends allow.
    pub fn of_timetable(rig: &Rig, limits: &Limits, path: &Path, speeds: [f64; 2]) -> Self {
        let (mut pacing, distances, mut now) = (Self::free(path.paces.len()), path.distances(), 0.0);
        let length = distances[path.paces.len()];
        let least = |knot: usize| {
            let slowing = |backwards: bool| 2.0 * rig.slowing(limits, path.knots[knot].curvature, backwards);
            let [braked, gained] = [slowing(false) * distances[knot], slowing(true) * (length - distances[knot])];
            (speeds[0].powi(2) - braked).max(speeds[1].powi(2) - gained).max(0.0).sqrt() * (1.0 + 1e-9)
        };
        for ((index, pace), &[began, ended]) in path.moves().zip(&path.timetable) {
            let [entry, exit] = [pace.start, pace.end].map(|pace| pace.abs() / (ended - began));
            let entry = if began > now + WAIT { 0.0 } else { entry };
            pacing.caps[index] = [entry.max(least(index)), exit.max(least(index + 1))];
            (pacing.departures[index], now) = (began, ended);
        }
        pacing
    }

    pub(super) fn caps(&self, span: usize) -> [f64; 2] {
        self.caps.get(span).copied().unwrap_or([f64::INFINITY; 2])
    }
}

/// Squared caps at the two ends of a span, if they hold along the line between them too.
pub(super) fn as_line(squares: [f64; 2]) -> Option<[f64; 2]> {
    let sum = squares[0] + squares[1];
    (sum > 0.0 && sum.is_finite()).then_some(squares)
}

impl Path {
    /// The spans that have some length, with their places among all.
    pub fn moves(&self) -> impl Iterator<Item = (usize, Pace)> {
        self.paces.iter().copied().enumerate().filter(|(_, pace)| pace.distance() > 0.0)
    }

    /// When it ends by its timetable, if that covers all of it.
    pub fn due(&self) -> Option<f64> {
        self.timetable.last().filter(|_| self.timetable.len() == self.moves().count()).map(|times| times[1])
    }

    /// Moves its timetable on by so many seconds.
    pub fn delay(&mut self, by: f64) {
        self.timetable.as_flattened_mut().iter_mut().for_each(|t| *t += by);
    }

    /// Has the spans from number `first` on share the time between two instants evenly.
    pub fn time_from(&mut self, first: usize, [began, ended]: [f64; 2]) {
        let count = self.paces.len().saturating_sub(first) as f64;
        let at = |k: usize| began + (ended - began) * k as f64 / count;
        let own = self.paces.iter().skip(first).enumerate().filter(|(_, pace)| pace.distance() > 0.0);
        self.timetable.extend(own.map(|(k, _)| [at(k), at(k + 1)]));
    }
}
