//! Closing a gap in the hitch angles as well as in the pose.
//!
//! Shears have little hold on hitch angles, and none along a straight. Steering has. So Newton's
//! method looks for the smallest change of steering along both sides that makes the hitch angles
//! meet and, to first order, leaves the pose alone. Each trial is welded by three shears before its
//! hitch angles are integrated, so that both close together.

use nalgebra::{DMatrix, DVector, Matrix4, Vector4};

use super::gap_fill::{Correction, GapFill};
use crate::geometry::left_of;
use crate::trajectory::{Path, Run};
use crate::vehicle::{Configuration, Gear, Hitches, Rig, Span};

/// Hitch angles this close have met.
const MET: f64 = 1e-8;
const ITERATIONS: usize = 12;
/// The most that one iteration changes any angle.
const LARGEST_STEP: f64 = 0.2;
/// The step of the difference quotients.
const NUDGE: f64 = 1e-7;

/// A knot where two integrations of the hitch angles meet, and by how much they differ.
type Miss = (usize, Hitches);

pub fn worst_miss(misses: &[Miss]) -> f64 {
    misses.iter().flat_map(|(_, miss)| miss).fold(0.0, |worst, angle| angle.abs().max(worst))
}

impl GapFill<'_> {
    /// As [`GapFill::weld`], with the hitch angles closed too; none if steering cannot close them.
    pub fn close(&self, correction: &Correction) -> Option<Path> {
        if self.rig.trailers.is_empty() {
            return Some(self.weld(correction));
        }
        let mut correction = correction.clone();
        let mut trial = self.refined(&mut correction);
        let (mut first_miss, mut last_miss) = (None, f64::INFINITY);
        for _ in 0..ITERATIONS {
            let mut path = trial.joined(&correction);
            let misses = path.tow(self.rig);
            let miss = worst_miss(&misses);
            let gap = *first_miss.get_or_insert(miss);
            if miss < MET {
                // The shears may have grown since the spans were cut for them.
                let mut recut = correction.clone();
                let finer = trial.refined(&mut recut);
                if finer.sides.iter().zip(&trial.sides).all(|(fine, side)| 2 * fine.paces.len() <= 3 * side.paces.len())
                {
                    let mut path = trial.sealed(path, &correction);
                    path.seams[0].gap.hitch_angle = gap;
                    return Some(path);
                }
                (trial, correction, last_miss) = (finer, recut, f64::INFINITY);
                continue;
            }
            if miss > last_miss {
                return None;
            }
            last_miss = miss;
            let step = newton_step(self.rig, &path, &fades(self.rig, &path, trial.sides[0].paces.len()), &misses)?;
            trial.take(&path, &step)?;
            correction = trial.correct_again(&correction)?;
        }
        None
    }

    /// Drives both sides again with changed steering. `joined` is the path that `step` was found on.
    fn take(&mut self, joined: &Path, step: &Step) -> Option<()> {
        let (rig, car) = (self.rig, self.rig.unhitched());
        for (number, side) in self.sides.iter_mut().enumerate() {
            for knot in 1..side.knots.len() {
                let index = if number == 0 { knot } else { joined.paces.len() - knot };
                let steer = side.knots[knot].steer + step.steering[index];
                if steer.abs() > rig.limits.steer {
                    return None;
                }
                let reached = car.step(&side.knots[knot - 1], Span { pace: side.paces[knot - 1], steer });
                let shift = step
                    .cusps
                    .iter()
                    .find(|(cusp, _)| *cusp == index)
                    .map_or_else(Hitches::default, |(_, shift)| *shift);
                side.knots[knot] = Configuration {
                    hitches: std::array::from_fn(|i| joined.knots[index].hitches[i] + shift[i]),
                    ..reached
                };
            }
        }
        Some(())
    }
}

pub struct Step {
    /// The change of steering at each knot.
    pub steering: Vec<f64>,
    /// The change of hitch angles at each cusp from reverse to forward, where they are free to choose.
    pub cusps: Vec<(usize, Hitches)>,
}

/// The least change that cancels `misses` to first order, and keeps the path's two ends in place.
///
/// `fades` says for each knot, from 0 to 1, how much of that change it may take.
pub fn newton_step(rig: &Rig, path: &Path, fades: &[f64], misses: &[Miss]) -> Option<Step> {
    let (n, knots, runs) = (rig.trailers.len(), path.knots.len(), path.runs());
    let free: Vec<usize> =
        runs.iter().skip(1).filter(|run| run.gear == Gear::Forward).map(|run| run.spans.start).collect();
    let mut jacobian = DMatrix::zeros(3 + n * misses.len(), knots + n * free.len());
    add_pose_rows(rig, path, &mut jacobian);
    for run in &runs {
        let (source, target) =
            if run.gear == Gear::Forward { (run.spans.start, run.spans.end) } else { (run.spans.end, run.spans.start) };
        let row = 3 + n * misses.iter().position(|(knot, _)| *knot == target)?;
        let sign = if run.gear == Gear::Forward && target + 1 < knots { -1.0 } else { 1.0 };
        let from_source = add_hitch_rows(rig, path, run, sign, |knot, effect| {
            let mut block = jacobian.view_mut((row, knot), (n, 1));
            block += effect.rows(0, n);
        });
        if let Some(cusp) = free.iter().position(|&knot| knot == source) {
            jacobian.view_mut((row, knots + n * cusp), (n, n)).copy_from(&from_source.view((0, 0), (n, n)));
        }
    }
    let mut weights = steering_freedom(rig, path, fades);
    weights.resize(jacobian.ncols(), 0.1 * rig.limits.steer / rig.towed_length());
    let mut weighted = jacobian.transpose();
    weighted.row_iter_mut().zip(&weights).for_each(|(mut row, &weight)| row *= weight);
    let mut normal = &jacobian * &weighted;
    for i in 0..normal.nrows() {
        normal[(i, i)] = normal[(i, i)] * (1.0 + 1e-13) + 1e-20;
    }
    let residual = DVector::from_iterator(
        normal.nrows(),
        [0.0; 3].into_iter().chain(misses.iter().flat_map(|(_, miss)| miss[..n].iter().copied())),
    );
    let mut change = weighted * -normal.cholesky()?.solve(&residual);
    change *= (LARGEST_STEP / change.amax()).min(1.0);
    let shift = |cusp: usize| std::array::from_fn(|i| if i < n { change[knots + n * cusp + i] } else { 0.0 });
    let cusps = free.iter().enumerate().map(|(cusp, &knot)| (knot, shift(cusp))).collect();
    change.iter().all(|angle| angle.is_finite()).then(|| Step { steering: change.as_slice()[..knots].to_vec(), cusps })
}

/// The signed length of a span that the steering at each of its two knots has a say in.
fn shares(path: &Path, index: usize) -> [f64; 2] {
    let pace = path.paces[index];
    [(2.0 * pace.start + pace.end) / 6.0, (pace.start + 2.0 * pace.end) / 6.0]
}

/// More steering at a knot swings the rest of the path about a point near it.
fn add_pose_rows(rig: &Rig, path: &Path, jacobian: &mut DMatrix<f64>) {
    for index in 0..path.paces.len() {
        for (end, share) in shares(path, index).into_iter().enumerate() {
            let (knot, other) = (&path.knots[index + end], &path.knots[index + 1 - end]);
            let turn = share * (1.0 / rig.wheelbase + rig.wheelbase * knot.curvature.powi(2));
            let pivot = knot.frame.position.lerp(&other.frame.position, 1.0 / 3.0);
            let mut column = jacobian.fixed_view_mut::<3, 1>(0, index + end);
            column += left_of(path.end().frame.position - pivot).push(1.0) * turn;
        }
    }
}

/// Reports how the hitch angles that a run arrives with depend on the steering at each of its knots,
/// and returns how they depend on those that it set out with.
fn add_hitch_rows(
    rig: &Rig,
    path: &Path,
    run: &Run,
    sign: f64,
    mut add: impl FnMut(usize, Vector4<f64>),
) -> Matrix4<f64> {
    let mut onward = Matrix4::identity() * sign;
    for count in 0..run.spans.len() {
        let (from, to, span) = match run.gear {
            Gear::Forward => (run.spans.end - count - 1, run.spans.end - count, path.span(run.spans.end - count - 1)),
            Gear::Reverse => {
                (run.spans.start + count + 1, run.spans.start + count, path.span_back(run.spans.start + count))
            }
        };
        let start = &path.knots[from];
        let base = Vector4::from(rig.step(start, span).hitches);
        let slope = |start: &Configuration, span: Span| (Vector4::from(rig.step(start, span).hitches) - base) / NUDGE;
        add(from, onward * slope(&rig.steered(start, start.steer + NUDGE), span));
        add(to, onward * slope(start, Span { steer: span.steer + NUDGE, ..span }));
        let mut across = Matrix4::zeros();
        for i in 0..rig.trailers.len() {
            let mut nudged = *start;
            nudged.hitches[i] += NUDGE;
            across.set_column(i, &slope(&nudged, span));
        }
        onward *= across;
    }
    onward
}

/// The steering is fixed at both ends and at the seam, and changes fade out towards them.
fn fades(rig: &Rig, path: &Path, seam: usize) -> Vec<f64> {
    let distances = path.distances();
    let fixed = [0.0, distances[seam], distances[path.paces.len()]];
    let fade = |driven: &f64| fixed.iter().map(|at| (driven - at).abs() / (0.5 * rig.wheelbase)).fold(1.0, f64::min);
    distances.iter().map(fade).collect()
}

/// How freely the steering at each knot may change. It fades out towards the lock too.
///
/// Dividing by the knot's share of the length makes the change smooth however the knots are spaced.
fn steering_freedom(rig: &Rig, path: &Path, fades: &[f64]) -> Vec<f64> {
    let freedom = |knot: usize| {
        let before = knot.checked_sub(1).map_or(0.0, |index| shares(path, index)[1].abs());
        let after = if knot < path.paces.len() { shares(path, knot)[0].abs() } else { 0.0 };
        let reserve = (rig.limits.steer - path.knots[knot].steer.abs()).clamp(0.0, 0.3 * rig.limits.steer);
        fades[knot] * reserve * reserve / (before + after + 1e-9)
    };
    (0..path.knots.len()).map(freedom).collect()
}
