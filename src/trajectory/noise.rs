//! The noise in a recorded drive, and taking it out of the quantities that commands drive.
//!
//! The denser the samples, the more of each step is noise, and the wilder the commands that they imply.

use super::state::Timed;
use crate::geometry::lerp;
use crate::vehicle::field::{SIDE_SPEED, SPEED, TURN_RATE};
use crate::vehicle::{Fields, Model};

/// The longest that one command is held through noisy samples, in seconds. Tuned, as are the rest.
const LONGEST_COMMAND: f64 = 0.5;
/// The most samples under one command, which bounds the work.
const MOST_SAMPLES: usize = 256;
/// How many times its median a deviation may be and still count as noise: 5 σ, if that is normal.
pub const OUTLIER: f64 = 7.5;
/// The least and the most deviation that is put down to noise, in top speeds or in radians.
const DEVIATION: [f64; 2] = [0.002, 0.05];
/// A speed that is within noise of 0, and below this share of the top speed, is a standstill.
const CREEP: f64 = 0.02;

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// A quantity at time `t`, under the constant command from one sample to another.
fn on_line(from: &Timed, to: &Timed, input: usize, t: f64) -> f64 {
    lerp(from.state[input], to.state[input], (t - from.t) / (to.t - from.t))
}

/// Replaces each commanded quantity by a polyline that stays within its noise. Returns the samples at
/// the corners, both ends included.
pub fn straighten(model: &Model, samples: &mut [Timed]) -> Vec<usize> {
    let (inputs, last, mut noise) = (model.layout.inputs, samples.len() - 1, Fields::zeros());
    let deviation =
        |from: &Timed, at: &Timed, to: &Timed, input| (at.state[input] - on_line(from, to, input, at.t)).abs();
    for &input in inputs {
        let unit = if [SPEED, SIDE_SPEED].contains(&input) { model.parameters.top_speeds[0] } else { 1.0 };
        let usual = median(samples.windows(3).map(|three| deviation(&three[0], &three[1], &three[2], input)));
        noise[input] = (OUTLIER * usual).clamp(DEVIATION[0] * unit, DEVIATION[1] * unit);
        if [SPEED, SIDE_SPEED, TURN_RATE].contains(&input) {
            let creep = (OUTLIER * usual).min(CREEP * unit);
            let creeping = samples.iter_mut().take(last).skip(1).filter(|at| at.state[input].abs() < creep);
            creeping.for_each(|at| at.state[input] = 0.0);
        }
    }
    let mut corners = vec![0];
    while let Some(&first) = corners.last().filter(|&&corner| corner < last) {
        let from = samples[first];
        // No corner is cut where the vehicle stops or sets off.
        let fits = |&end: &usize| {
            let is_near =
                |at: &Timed| inputs.iter().all(|&input| deviation(&from, at, &samples[end], input) <= noise[input]);
            let stands = |index: usize| samples[index].state[SPEED] == 0.0;
            let halts = stands(end - 1) && !(stands(first) && stands(end));
            samples[end].t - from.t <= LONGEST_COMMAND && !halts && samples[first + 1..end].iter().all(is_near)
        };
        let end = (first + 2..=last).take(MOST_SAMPLES).take_while(fits).last().unwrap_or(first + 1);
        let to = samples[end];
        for at in &mut samples[first + 1..end] {
            inputs.iter().for_each(|&input| at.state[input] = on_line(&from, &to, input, at.t));
        }
        corners.push(end);
    }
    corners
}
