//! Preparing the gap between two trajectories: which stubs to grow, and at what speeds.

use super::deformed::Deformed;
use super::stub::{Grower, Stub};
use crate::geometry::lerp;
use crate::vehicle::{Knot, Parameters};

/// The shares of a stub's length that go to its counter-steer, in the order tried. Tuned.
const COUNTER_STEERS: [f64; 3] = [0.6, 0.85, 0.3];
/// The least that stubs cover, in turning radii. Tuned.
const SHORTEST: f64 = 0.2;

/// Both sides of a gap, grown towards each other.
pub struct Crossing {
    pub head: Deformed,
    /// From the seam to the start of the second trajectory.
    pub tail: Vec<Knot>,
    /// How many steps of straight lie before and after the seam.
    pub straights: [usize; 2],
}

/// How far ahead of one knot the other lies.
pub fn gap_ahead(from: &Knot, to: &Knot) -> f64 {
    let ahead = (from.line.tangent + to.line.tangent).try_normalize(1e-9).unwrap_or(from.line.tangent);
    (to.line.position - from.line.position).dot(&ahead)
}

/// About the least time in which a vehicle crosses a gap, at the pace of its ends, if it has to change gear for that.
pub fn time_to_turn_back(parameters: &Parameters, from: &Knot, to: &Knot) -> Option<f64> {
    let (gap, [first, last]) = (gap_ahead(from, to), [from.speed, to.speed]);
    let left = gap - (first * first.abs() + last * last.abs()) / (2.0 * parameters.accel);
    (first * last < 0.0 || gap * (first + last) < 0.0)
        .then(|| (first.abs() + last.abs()) / parameters.accel + left.abs() / first.abs().max(last.abs()))
}

impl Crossing {
    /// Each way to lead from the end of `first` to `onward` over stubs.
    pub fn with_stubs<'a>(grower: Grower<'a>, first: &'a Deformed, onward: &'a Knot) -> impl Iterator<Item = Self> {
        let parameters = &grower.model.parameters;
        let grown = move |(lengths, meeting): ([f64; 2], f64), share: f64| {
            let (mut head, mut tail) = (first.clone(), vec![*onward]);
            let grow = |knots: &mut Vec<Knot>, length: f64, time: f64| {
                let evenly = lerp(knots[knots.len() - 1].speed.powi(2), meeting * meeting, share).sqrt();
                // Slowing down evenly to a stop would make a crawl of a long stub.
                let least = if meeting == 0.0 { cruise(parameters, length).abs() } else { 0.0 };
                let between = evenly.max(least).copysign(length);
                let stub = Stub { counter_steer: share * length, straight: (1.0 - share) * length };
                grower.stub(knots, stub, [between, meeting], time)
            };
            let straights = [grow(&mut head.knots, lengths[0], 1.0)?, grow(&mut tail, lengths[1], -1.0)?];
            tail.reverse();
            Some(Self { head, tail, straights })
        };
        let choices = stub_lengths(parameters, first.end(), onward).into_iter();
        choices.flat_map(move |choice| COUNTER_STEERS.into_iter().filter_map(move |share| grown(choice, share)))
    }

    /// For a gap with no room for stubs: the first side drives on into the second's speed and steering.
    pub fn direct(grower: Grower, first: &Deformed, onward: &Knot) -> Option<Self> {
        let (mut head, from) = (first.clone(), first.end());
        let duration = 2.0 * gap_ahead(from, onward) / (from.speed + onward.speed);
        if from.speed * onward.speed >= 0.0 && duration.is_finite() && duration > grower.resolution.dt {
            grower.ramp(&mut head.knots, duration, onward)?;
        } else if from.speed == 0.0 && onward.speed == 0.0 {
            grower.change_steering(&mut head.knots, onward.steering)?;
        }
        Some(Self { head, tail: vec![*onward], straights: [0; 2] })
    }
}

/// A speed for covering `length` from or to a standstill.
fn cruise(parameters: &Parameters, length: f64) -> f64 {
    (0.5 * parameters.accel * length.abs())
        .sqrt()
        .min(parameters.top_speeds[usize::from(length < 0.0)])
        .copysign(length)
}

/// The signed length of each side's stub and the speed where they meet, for each choice of gears.
/// A side that moves keeps its gear. One at rest sets off towards the other, or in its gear.
fn stub_lengths(parameters: &Parameters, from: &Knot, to: &Knot) -> Vec<([f64; 2], f64)> {
    let (gap, speeds, shortest) = (gap_ahead(from, to), [from.speed, to.speed], SHORTEST * parameters.radius);
    let mut choices = [gap, from.speed + to.speed, -gap]
        .map(|otherwise| speeds.map(|speed| if speed == 0.0 { otherwise.signum() } else { speed.signum() }))
        .to_vec();
    choices.dedup();
    choices.retain(|gears| gears.iter().all(|&gear| gear > 0.0 || parameters.top_speeds[1] > 0.0));
    let lengths = |gears: [f64; 2]| {
        if gears[0] == gears[1] {
            let (length, mean) = (gears[0] * (gears[0] * gap).max(shortest), (from.speed + to.speed) / 2.0);
            let speed = if from.speed * to.speed == 0.0 { cruise(parameters, length) } else { mean };
            return ([length / 2.0; 2], gears[0] * speed.abs().max(mean.abs()));
        }
        // Each side needs room to stop, and one of them covers the gap as well.
        let mut lengths = [0, 1].map(|side| gears[side] * (speeds[side].powi(2) / parameters.accel + shortest));
        let short = gap - lengths[0] - lengths[1];
        lengths[usize::from(short * gears[0] < 0.0)] += short;
        (lengths, 0.0)
    };
    choices.into_iter().map(lengths).collect()
}
