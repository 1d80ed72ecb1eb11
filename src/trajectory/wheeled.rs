//! The fastest timing of a differential drive's path.
//!
//! Along a span, the twist `W` is linear in the parameter `u`. With `x` the squared rate of `u`, the accelerations are
//! `W' x + W x' / 2`. Where `x` is linear too, so are they, and limits that hold at both ends hold throughout. That makes
//! the passes of time-optimal path parametrisation exact.

use arrayvec::ArrayVec;

use super::Path;
use super::pacing::as_line;
use super::span_limits::SpanLimits;
use crate::geometry::{Vec2, lerp};
use crate::vehicle::{Limits, Pace, Rig};

/// The rate of a span's parameter at evenly spaced points; none where the vehicle stands.
pub type Rates = ArrayVec<f64, 5>;

/// Twists whose directions differ by less than this follow each other without a stop.
const ALIKE: f64 = 2e-7;
/// A pace below this share of its span's is a stop.
const STOPPED: f64 = 1e-9;
/// A span that is driven at this share of its top speed or more, when timed in one part, needs no more parts.
const CRUISING: f64 = 0.995;

/// A part of a span, over which `x` is linear.
#[derive(Clone, Copy)]
struct Part {
    span: usize,
    /// The advance in its own gear, and the turn, at both ends, and their change for each unit of `u`.
    twists: [Vec2; 2],
    slope: Vec2,
    width: f64,
    /// The most that each of the two may fall and rise in a second.
    rates: [Vec2; 2],
    ceilings: [f64; 2],
    /// The largest share of a limit on speed that it takes at a rate of one: at its start, its middle and its end.
    loads: [f64; 3],
    /// The factor from the last `x` of the part before to the first of this; none if the vehicle stops between them.
    link: Option<f64>,
    /// Whether the rate has to be 0 at each end.
    stops: [bool; 2],
}

impl Part {
    fn new(rig: &Rig, limits: &Limits, zoned: f64, (span, sign): (usize, f64), twists: [Vec2; 2], width: f64) -> Self {
        let slope = (twists[1] - twists[0]) / width;
        let rates = [limits.brake, limits.accel].map(|rate| Vec2::new(rate, limits.steer_rate));
        let load = |twist: Vec2| rig.speed_load(limits, (sign * twist.x, twist.y)).max(twist.x / zoned);
        let loads = [load(twists[0]), load(twists[0].lerp(&twists[1], 0.5)), load(twists[1])];
        let (heaviest, change) = (loads[0].max(loads[2]), twists[1] - twists[0]);
        let lateral = twists.map(|twist| (twist.x * twist.y).abs());
        // Below this level, an even rate keeps every limit. So the passes never trade one end of a part for the other.
        let level = (limits.lateral_accel / (lateral[0].max(lateral[1]) + (change.x * change.y).abs() / 4.0))
            .min(rates[usize::from(slope.x > 0.0)].x / slope.x.abs())
            .min(limits.steer_rate / slope.y.abs());
        // The tangent to `1 / load²` at the heavier end lies below it everywhere.
        let ceilings = [loads[0], loads[2]].map(|load| level.min((3.0 - 2.0 * load / heaviest) / heaviest.powi(2)));
        Self { span, twists, slope, width, rates, ceilings, loads, link: Some(1.0), stops: [false; 2] }
    }

    fn stop_at(&mut self, end: usize) {
        (self.stops[end], self.ceilings[end]) = (true, 0.0);
    }

    fn is_cruising(&self, [entry, exit]: [f64; 2]) -> bool {
        let squares = [entry, (entry + exit) / 2.0, exit];
        squares.iter().zip(self.loads).all(|(x, load)| x * load * load >= CRUISING.powi(2))
    }

    /// The most `x` at the other end, up to `most`, given that at one.
    fn reach(&self, from: usize, x: f64, most: f64) -> f64 {
        if x >= most {
            return most;
        }
        let (way, mut rise) = (if from == 0 { 1.0 } else { -1.0 }, f64::INFINITY);
        let factors = [self.twists[from], self.twists[1 - from]].map(|twist| twist * (way / (2.0 * self.width)));
        for factor in [factors[0], factors[1] + self.slope] {
            for axis in (0..2).filter(|&axis| factor[axis] != 0.0) {
                let limit = if factor[axis] > 0.0 { self.rates[1][axis] } else { -self.rates[0][axis] };
                rise = rise.min((limit - self.slope[axis] * x) / factor[axis]);
            }
        }
        most.min(x + rise.max(0.0))
    }
}

/// A span's twist at one end, for each unit of its pace and with the sign of that.
fn way(rig: &Rig, path: &Path, knot: usize, sign: f64) -> Vec2 {
    let (advance, turn) = rig.twist(path.knots[knot].curvature);
    sign * Vec2::new(advance, turn * rig.wheelbase)
}

/// The magnitude of a span's pace at both ends.
fn end_paces(pace: Pace) -> [f64; 2] {
    [pace.start, pace.end].map(|end| if end.abs() > STOPPED * pace.distance() { end.abs() } else { 0.0 })
}

/// One part for each span that moves.
fn whole_spans(rig: &Rig, limits: &SpanLimits, path: &Path) -> Vec<Part> {
    let (mut parts, mut before) = (Vec::<Part>::with_capacity(path.paces.len()), None::<usize>);
    for (span, pace) in path.paces.iter().enumerate().filter(|(_, pace)| pace.distance() > 0.0) {
        let (own, sign, paces, begun) = (limits.at(span), pace.length().signum(), end_paces(*pace), parts.len());
        let twist = |end: usize| {
            let (advance, turn) = rig.twist(path.knots[span + end].curvature);
            paces[end] * Vec2::new(advance, sign * turn)
        };
        parts.push(Part::new(rig, own, limits.zoned(span), (span, sign), [twist(0), twist(1)], 1.0));
        hold_back(&mut parts[begun..], limits.pacing.caps(span), paces);
        let Some(before) = before.replace(span) else { continue };
        let (left, left_sign) = (end_paces(path.paces[before])[1], path.paces[before].length().signum());
        let rolls_on = left * paces[0] > 0.0
            && (left_sign == sign || own.gear_change_time == 0.0)
            && (way(rig, path, before + 1, left_sign) - way(rig, path, span, sign)).amax() < ALIKE;
        parts[begun].link = rolls_on.then(|| (left / paces[0]).powi(2));
        for (part, end, pace) in [(begun - 1, 1, left), (begun, 0, paces[0])] {
            if !rolls_on && pace > 0.0 {
                parts[part].stop_at(end);
            }
        }
    }
    parts
}

/// The `whole` spans in several parts each, but for those that stay as they are, by their index.
fn cut(rig: &Rig, limits: &SpanLimits, path: &Path, whole: &[Part], stays: impl Fn(usize) -> bool) -> Vec<Part> {
    let mut parts = Vec::with_capacity(2 * whole.len());
    for (index, part @ &Part { span, twists: [first, last], .. }) in whole.iter().enumerate() {
        if stays(index) {
            parts.push(*part);
            continue;
        }
        let (own, pace, begun) = (limits.at(span), path.paces[span], parts.len());
        // A span in which the vehicle can reach its top speed is timed more finely.
        let count = if pace.distance() > own.speed.powi(2) / (2.0 * own.accel.max(own.brake)) { 4 } else { 2 };
        let (width, sign) = (1.0 / f64::from(count), pace.length().signum());
        for k in 0..count {
            let twist = |k: i32| first.lerp(&last, f64::from(k) * width);
            parts.push(Part::new(rig, own, limits.zoned(span), (span, sign), [twist(k), twist(k + 1)], width));
        }
        hold_back(&mut parts[begun..], limits.pacing.caps(span), end_paces(pace));
        parts[begun].link = part.link;
        for (end, at) in [(0, begun), (1, parts.len() - 1)].into_iter().filter(|&(end, _)| part.stops[end]) {
            parts[at].stop_at(end);
        }
    }
    parts
}

/// Lowers the ceilings of a span's parts to the `caps` on the speed at its ends, where it has these `paces`.
fn hold_back(parts: &mut [Part], caps: [f64; 2], paces: [f64; 2]) {
    if caps == [f64::INFINITY; 2] {
        return;
    }
    // An end with no pace has no speed at any rate, and takes that of the other.
    let square = |end: usize| (paces[end] > 0.0).then(|| (caps[end] / paces[end]).powi(2));
    let ends = [0, 1].map(|end| square(end).or(square(1 - end).filter(|&other| other > 0.0)).unwrap_or(f64::INFINITY));
    let count = parts.len();
    for (k, part) in parts.iter_mut().enumerate() {
        for (ceiling, point) in part.ceilings.iter_mut().zip([k, k + 1]) {
            let inner = as_line(ends).map_or(f64::INFINITY, |[from, to]| lerp(from, to, point as f64 / count as f64));
            *ceiling = ceiling.min(if point % count == 0 { ends[point / count] } else { inner });
        }
    }
}

/// The `x` at which the first or the last part has the signed `speed` of that end of the path; none if it cannot.
fn at_end(rig: &Rig, path: &Path, part: &Part, end: usize, speed: f64) -> Option<f64> {
    let (pace, outer) = (path.paces[part.span], end * path.paces.len());
    let own = end_paces(pace)[end];
    if speed == 0.0 {
        return Some(if own == 0.0 { part.ceilings[end] } else { 0.0 });
    }
    let apart = way(rig, path, outer, speed.signum()) - way(rig, path, part.span + end, pace.length().signum());
    (own > 0.0 && apart.amax() < ALIKE).then(|| (speed / own).powi(2))
}

/// The most `x` at both ends of each part from which the rest can be driven, to end with at most `last`.
fn pass_back(parts: &[Part], squares: &mut [[f64; 2]], last: f64) {
    let mut onward = last;
    for (part, own) in parts.iter().zip(squares).rev() {
        own[1] = own[1].min(onward);
        own[0] = part.reach(1, own[1], own[0]);
        onward = part.link.map_or(f64::INFINITY, |link| own[0] / link);
    }
}

fn is_kept(reached: f64, wanted: f64) -> bool {
    reached >= wanted * (1.0 - 1e-9)
}

/// Whether a vehicle that enters `path` at this signed speed can brake enough for all of it.
pub fn can_enter(rig: &Rig, limits: &SpanLimits, path: &Path, speed: f64) -> bool {
    let parts = cut(rig, limits, path, &whole_spans(rig, limits, path), |_| false);
    let mut squares: Vec<[f64; 2]> = parts.iter().map(|part| part.ceilings).collect();
    pass_back(&parts, &mut squares, f64::INFINITY);
    parts.first().is_none_or(|first| at_end(rig, path, first, 0, speed).is_some_and(|x| is_kept(squares[0][0], x)))
}

/// The highest `x` at both ends of each part; none if there is no part, or the speeds at the `ends` cannot be kept.
fn highest(rig: &Rig, path: &Path, parts: &[Part], ends: [f64; 2]) -> Option<Vec<[f64; 2]>> {
    let wanted = [at_end(rig, path, parts.first()?, 0, ends[0])?, at_end(rig, path, parts.last()?, 1, ends[1])?];
    let (mut squares, mut before) = (Vec::with_capacity(parts.len()), wanted[0]);
    for part in parts {
        let entry = part.link.map_or(part.ceilings[0], |link| part.ceilings[0].min(link * before));
        before = part.reach(0, entry, part.ceilings[1]);
        squares.push([entry, before]);
    }
    pass_back(parts, &mut squares, wanted[1]);
    let reached = [squares[0][0], squares[parts.len() - 1][1]];
    (0..2).all(|end| ends[end] == 0.0 || is_kept(reached[end], wanted[end])).then_some(squares)
}

/// The rates in each span, and the speed's magnitude at each knot; none if the speeds at the `ends` cannot be kept.
pub fn fastest(rig: &Rig, limits: &SpanLimits, path: &Path, ends: [f64; 2]) -> Option<(Vec<Rates>, Vec<f64>)> {
    let (whole, count) = (whole_spans(rig, limits, path), path.paces.len());
    let (mut rates, mut speeds) = (vec![Rates::new(); count], vec![ends[0].abs(); count + 1]);
    let Some(last) = whole.last().map(|part| part.span) else {
        return (ends[0] == ends[1] && (count == 0 || ends[0] == 0.0)).then_some((rates, speeds));
    };
    // Each part gets samples of its own, so a span is cut only where that may gain time.
    let rough = highest(rig, path, &whole, ends);
    let cruises = |index: usize| rough.as_ref().is_some_and(|squares| whole[index].is_cruising(squares[index]));
    let parts = cut(rig, limits, path, &whole, cruises);
    for (part, [entry, exit]) in parts.iter().zip(highest(rig, path, &parts, ends)?) {
        let own = &mut rates[part.span];
        if own.is_empty() {
            own.push(entry.sqrt());
        }
        own.push(exit.sqrt());
    }
    for (span, own) in rates.iter().enumerate() {
        speeds[span + 1] = own.last().map_or(speeds[span], |rate| rate * end_paces(path.paces[span])[1]);
    }
    speeds[last + 1..].fill(ends[1].abs());
    Some((rates, speeds))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::affine::tests::rig;
    use crate::vehicle::Span;

    #[test]
    fn spans_at_top_speed_are_left_whole_and_that_costs_next_to_no_time() {
        let limits = Limits { speed: 1.0, accel: 0.5, brake: 0.5, steer: 1.0, steer_rate: 1.5, ..Limits::NONE };
        let rig = Rig { is_differential: true, limits, ..rig(0) };
        let spans = (1..=60).map(|span| Span::even(0.5, 0.4 * (f64::from(span) / 5.0).sin()));
        let path = Path::driven(&rig, rig.configuration(Vec2::zeros(), 0.0, 0.0, Default::default()), spans);
        let limits = SpanLimits::even(limits);
        let (rates, _) = fastest(&rig, &limits, &path, [0.0; 2]).unwrap();
        assert!(rates[4..56].iter().all(|own| own.len() == 2), "{rates:?}");
        assert!(rates[0].len() > 2 && rates[59].len() > 2, "{rates:?}");

        let of_span =
            |own: &Rates| own.windows(2).map(|ends| 2.0 / (ends[0] + ends[1])).sum::<f64>() / (own.len() - 1) as f64;
        let fine = cut(&rig, &limits, &path, &whole_spans(&rig, &limits, &path), |_| false);
        let squares = highest(&rig, &path, &fine, [0.0; 2]).unwrap();
        let least: f64 = fine.iter().zip(squares).map(|(part, [a, b])| 2.0 * part.width / (a.sqrt() + b.sqrt())).sum();
        let duration: f64 = rates.iter().map(of_span).sum();
        assert!((least - 1e-9..1.001 * least).contains(&duration), "{duration} against {least}");
    }
}
