//! Closing a gap in the hitch angles as well as in the pose.
//!
//! Shears have little hold on hitch angles, and none along a straight. Steering has. So Newton's
//! method looks for the smallest change of steering that makes the hitch angles meet and, to first
//! order, leaves the pose alone. Each trial's pose is closed exactly before its hitch angles are
//! integrated, so that both close together.

use nalgebra::{DMatrix, DVector, DVectorView, SVector};

use crate::geometry::left_of;
use crate::trajectory::{Path, Run};
use crate::vehicle::{Configuration, Gear, Hitches, Rig, Span};

/// Hitch angles this close have met.
pub const MET: f64 = 1e-8;
/// The same for a train, which is within the error of integrating one span. Steering has so little hold on its last
/// angles that closing the rest would move the whole path by centimetres.
const TRAIN_MET: f64 = 5e-5;
/// Tuned, as is the most that one iteration changes any angle.
const ITERATIONS: usize = 12;
const LARGEST_STEP: f64 = 0.2;

/// A knot where two integrations of the hitch angles meet, and by how much they differ.
type Residual = (usize, Hitches);

pub fn worst_residual(residuals: &[Residual]) -> f64 {
    residuals.iter().flat_map(|(_, angles)| angles).fold(0.0, |worst, angle| angle.abs().max(worst))
}

/// A way between two fixed poses whose steering Newton's method may change.
pub trait Trial {
    fn path(&self) -> Path;

    /// For each knot of the path, from 0 to 1, how much of a change it may take.
    fn fades(&self, path: &Path) -> Vec<f64>;

    /// Changes the steering by a step that was found on `path`, and closes the pose again.
    fn take(&mut self, path: &Path, step: &Step) -> Option<()>;
}

/// The trial's path with its hitch angles closed, and how far apart they were at first.
pub fn close(rig: &Rig, trial: &mut impl Trial) -> Option<(Path, f64)> {
    let (met, mut first, mut last) = (if rig.is_train() { TRAIN_MET } else { MET }, None, f64::INFINITY);
    for _ in 0..ITERATIONS {
        let mut path = trial.path();
        let residuals = path.tow(rig);
        let worst = worst_residual(&residuals);
        let gap = *first.get_or_insert(worst);
        if worst < met || worst > last {
            return (worst < met).then_some((path, gap));
        }
        last = worst;
        trial.take(&path, &newton_step(rig, &path, &trial.fades(&path), &residuals)?)?;
    }
    None
}

pub struct Step {
    /// The change of steering at each knot.
    pub steering: Vec<f64>,
    /// The change of hitch angles at each cusp from reverse to forward, where they are free to choose.
    cusps: Vec<(usize, Hitches)>,
}

impl Step {
    /// The hitch angles at a knot of the path that this was found on, after it.
    pub fn hitches(&self, path: &Path, knot: usize) -> Hitches {
        let shift = self.cusps.iter().find(|(cusp, _)| *cusp == knot).map_or_else(Hitches::default, |(_, by)| *by);
        std::array::from_fn(|i| path.knots[knot].hitches[i] + shift[i])
    }
}

/// The least change that cancels `residuals` to first order, and keeps the path's two ends in place.
fn newton_step(rig: &Rig, path: &Path, fades: &[f64], residuals: &[Residual]) -> Option<Step> {
    let (n, knots) = (rig.trailers.len(), path.knots.len());
    let (jacobian, free) = jacobian(rig, path, residuals)?;
    let mut weights = steering_freedom(rig, path, fades);
    weights.resize(jacobian.ncols(), 0.1 * rig.lock() / rig.towed_length());
    let mut weighted = jacobian.transpose();
    weighted.row_iter_mut().zip(&weights).for_each(|(mut row, &weight)| row *= weight);
    let mut normal = &jacobian * &weighted;
    for i in 0..normal.nrows() {
        normal[(i, i)] = normal[(i, i)] * (1.0 + 1e-13) + 1e-20;
    }
    let residual = DVector::from_iterator(
        normal.nrows(),
        [0.0; 3].into_iter().chain(residuals.iter().flat_map(|(_, angles)| angles[..n].iter().copied())),
    );
    let mut change = weighted * -normal.cholesky()?.solve(&residual);
    change *= (LARGEST_STEP / change.amax()).min(1.0);
    let shift = |cusp: usize| std::array::from_fn(|i| if i < n { change[knots + n * cusp + i] } else { 0.0 });
    let cusps = free.iter().enumerate().map(|(cusp, &knot)| (knot, shift(cusp))).collect();
    change.iter().all(|angle| angle.is_finite()).then(|| Step { steering: change.as_slice()[..knots].to_vec(), cusps })
}

/// The derivative of the end's pose and of the residuals, by the steering at each knot and then by the hitch angles
/// at the cusps where they are free. Also returns those cusps.
fn jacobian(rig: &Rig, path: &Path, residuals: &[Residual]) -> Option<(DMatrix<f64>, Vec<usize>)> {
    let (n, knots, runs) = (rig.trailers.len(), path.knots.len(), path.runs());
    let free: Vec<usize> =
        runs.iter().skip(1).filter(|run| run.gear == Gear::Forward).map(|run| run.spans.start).collect();
    let mut jacobian = DMatrix::zeros(3 + n * residuals.len(), knots + n * free.len());
    add_pose_rows(rig, path, &mut jacobian);
    for run in &runs {
        let (source, target) =
            if run.gear == Gear::Forward { (run.spans.start, run.spans.end) } else { (run.spans.end, run.spans.start) };
        let row = 3 + n * residuals.iter().position(|(knot, _)| *knot == target)?;
        let sign = if run.gear == Gear::Forward && target + 1 < knots { -1.0 } else { 1.0 };
        let from_source = add_hitch_rows(rig, path, run, sign, |knot, effect| {
            let mut block = jacobian.view_mut((row, knot), (n, 1));
            block += effect;
        });
        if let Some(cusp) = free.iter().position(|&knot| knot == source) {
            jacobian.view_mut((row, knots + n * cusp), (n, n)).copy_from(&from_source);
        }
    }
    Some((jacobian, free))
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
            let (advance, turn) = rig.twist_per_steer(knot.curvature);
            let pivot = knot.frame.position.lerp(&other.frame.position, 1.0 / 3.0);
            let mut column = jacobian.fixed_view_mut::<3, 1>(0, index + end);
            column += left_of(path.end().frame.position - pivot).push(1.0) * (share * turn);
            column += knot.frame.direction.push(0.0) * (share * advance);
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
    mut add: impl FnMut(usize, DVectorView<f64>),
) -> DMatrix<f64> {
    let n = rig.trailers.len();
    let mut onward = DMatrix::identity(n, n) * sign;
    // A step's derivatives by the hitch angles and then by the steering at both ends, and their effects.
    let (mut slopes, mut effects) = (DMatrix::zeros(n, n + 2), DMatrix::zeros(n, n + 2));
    let differentiate = if n <= 2 {
        hitch_slopes::<4>
    } else if n <= 6 {
        hitch_slopes::<8>
    } else {
        hitch_slopes::<16>
    };
    for count in 0..run.spans.len() {
        let (from, to, span) = match run.gear {
            Gear::Forward => (run.spans.end - count - 1, run.spans.end - count, path.span(run.spans.end - count - 1)),
            Gear::Reverse => {
                (run.spans.start + count + 1, run.spans.start + count, path.span_back(run.spans.start + count))
            }
        };
        differentiate(rig, &path.knots[from], span, &mut slopes);
        onward.mul_to(&slopes, &mut effects);
        add(from, effects.column(n));
        add(to, effects.column(n + 1));
        onward.copy_from(&effects.columns(0, n));
    }
    onward
}

/// The derivatives of the hitch angles after a step: by those before it, and then by the steering at both ends.
fn hitch_slopes<const N: usize>(rig: &Rig, from: &Configuration, span: Span, slopes: &mut DMatrix<f64>) {
    let (n, mut rows) = (rig.trailers.len(), [SVector::<f64, N>::zeros(); N]);
    (0..n).for_each(|i| rows[i][i] = 1.0);
    rig.tow_tangent(from, &rig.steered_motions(from, span, n), &mut rows);
    (0..n).for_each(|i| (0..n + 2).for_each(|column| slopes[(i, column)] = rows[i][column]));
}

/// How freely the steering at each knot may change. It fades out towards the lock too.
///
/// Dividing by the knot's share of the length makes the change smooth however the knots are spaced.
fn steering_freedom(rig: &Rig, path: &Path, fades: &[f64]) -> Vec<f64> {
    let freedom = |knot: usize| {
        let before = knot.checked_sub(1).map_or(0.0, |index| shares(path, index)[1].abs());
        let after = if knot < path.paces.len() { shares(path, knot)[0].abs() } else { 0.0 };
        let reserve = (rig.lock() - path.knots[knot].steer.abs()).clamp(0.0, 0.3 * rig.lock());
        fades[knot] * reserve * reserve / (before + after + 1e-9)
    };
    (0..path.knots.len()).map(freedom).collect()
}

#[cfg(test)]
mod tests;
