//! Bending a trajectory: changing its steering and its length a little, and driving it anew.
//!
//! Affine maps keep a straight path straight, so they need this first. It also fits a trajectory to
//! samples. A bend is a Gauss-Newton step: the least change that closes the gap to first order.

use nalgebra::{Matrix3, Matrix6, UnitQuaternion, Vector6};

use super::arrival::PoseGoal;
use super::knots::distances;
use crate::deadline::Deadline;
use crate::geometry::{Vec3, smoothstep};
use crate::vehicle::{Class, Gear, Knot, Model, field};

/// How many times a path is bent towards a waypoint before that is taken to be out of reach. Tuned.
pub const BENDS: usize = 14;
/// One bend turns the path by no more than this, in radians, nor stretches it by more. Tuned.
const LARGEST: f64 = 0.5;
/// How much more readily a path turns than it stretches. Tuned.
const TURNING: f64 = 16.0;
/// The shares of a run, and of the steering lock, over which the weights fade out. Tuned.
const FADE: f64 = 0.25;
const NEAR_LOCK: f64 = 0.3;

/// The change at one knot.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flexure {
    /// Added turning for each metre driven forward, as a rotation vector.
    pub curvature: Vec3,
    /// Added length for each metre.
    pub stretch: f64,
}

/// How much of a bend one knot takes. A weight of 0 fixes the curvature or the length there.
struct Weights {
    /// The length of path that the knot stands for; negative in reverse.
    length: f64,
    turning: f64,
    stretching: f64,
}

/// Drives all knots anew from the first, the earlier ones with `flexures`. Hitch angles stay as they were.
pub fn redrive(model: &Model, knots: &mut [Knot], flexures: &[Flexure]) {
    let (mut turned, mut turning) = (UnitQuaternion::identity(), Vec3::zeros());
    for index in 1..knots.len() {
        let (from, mut to) = (knots[index - 1], knots[index]);
        let Flexure { curvature, stretch } = flexures.get(index).copied().unwrap_or_default();
        if model.layout.class == Class::One {
            turned *= UnitQuaternion::new((turning + curvature * to.speed) * (to.t - from.t) / 2.0);
            (to.line.tangent, turning) = ((turned * to.line.tangent).normalize(), curvature * to.speed);
            model.kinematics.stretch(&mut to, 1.0 + stretch);
        } else {
            model.hasten(&mut to, 1.0 + stretch);
            if curvature.z != 0.0 {
                model.kinematics.add_curvature(&mut to, curvature.z);
            }
        }
        knots[index] = model.kinematics.step(&from, &to);
    }
}

/// Bends the knots up to `end` once towards a waypoint. The rest follow rigidly.
pub fn bend(model: &Model, knots: &mut [Knot], end: usize, waypoint: PoseGoal) -> Option<()> {
    let flexures = least_flexures(&knots[..=end], &weights(model, &knots[..=end]), waypoint)?;
    redrive(model, knots, &flexures);
    Some(())
}

/// Bends until the last knot is on the waypoint, or as near as it gets. Returns whether it is there.
pub fn bend_onto(model: &Model, knots: &mut [Knot], waypoint: PoseGoal, deadline: &Deadline) -> bool {
    let end = knots.len() - 1;
    for _ in 0..BENDS {
        let residual = waypoint.residual(knots[end].line);
        if residual < 2e-11 || deadline.has_passed() {
            break;
        }
        let before = knots.to_vec();
        if !(bend(model, knots, end, waypoint).is_some() && waypoint.residual(knots[end].line) < residual) {
            knots.copy_from_slice(&before);
            break;
        }
    }
    waypoint.is_met_by(knots[end].line)
}

/// The weights fall to 0 at both ends, whose states are given; at each cusp, where the least change
/// would make the steering jump; and where the steering is at its lock.
fn weights(model: &Model, knots: &[Knot]) -> Vec<Weights> {
    let along = distances(knots);
    let length = |step: usize| knots.get(step..step + 2).map_or(0.0, |pair| pair[0].length_to(&pair[1]));
    let (mut cusps, mut gear) = (vec![0.0], None);
    for (step, next) in (0..knots.len()).filter_map(|step| Some((step, Gear::of(length(step))?))) {
        if gear.replace(next).is_some_and(|gear| gear != next) {
            cusps.push(along[step]);
        }
    }
    cusps.push(along[knots.len() - 1]);
    let weigh = |(index, knot): (usize, &Knot)| {
        let run = cusps.partition_point(|&at| at < along[index]).clamp(1, cusps.len() - 1);
        let (from, to) = (cusps[run - 1], cusps[run]);
        let inside = ((along[index] - from).min(to - along[index]) / (FADE * (to - from) + 1e-12)).clamp(0.0, 1.0);
        let spare = ((1.0 - knot.steering.abs() / model.bounds.state[field::STEER]) / NEAR_LOCK).clamp(0.0, 1.0);
        let length = (index.checked_sub(1).map_or(0.0, length) + length(index)) / 2.0;
        Weights { length, turning: TURNING * inside * (2.0 - inside) * spare * spare, stretching: smoothstep(inside) }
    };
    knots.iter().enumerate().map(weigh).collect()
}

/// The weighted least-norm change that takes the last knot to the waypoint, to first order.
///
/// Turning by ω at a knot with `lever` from the end moves the end by lever × ω, and turns its tangent by
/// ω × tangent. So the normal equations need only the weights' moments about the end.
fn least_flexures(knots: &[Knot], weights: &[Weights], waypoint: PoseGoal) -> Option<Vec<Flexure>> {
    let (end, total) = (knots[knots.len() - 1].line, weights.iter().map(|at| at.length.abs()).sum::<f64>());
    // Lengths count in units of the whole path, so that all unknowns and equations are alike in size.
    let lever = |knot: &Knot| (knot.line.position - end.position) / total;
    let outer = |v: Vec3, weight: f64| Matrix3::from_fn(|row, column| weight * v[row] * v[column]);
    let (mut mass, mut moment, mut spread, mut sliding) = (0.0, Vec3::zeros(), Matrix3::zeros(), Matrix3::zeros());
    for (knot, weights) in knots.iter().zip(weights) {
        let [turning, stretching] = [weights.turning, weights.stretching].map(|own| own * weights.length.abs() / total);
        (mass, moment) = (mass + turning, moment + turning * lever(knot));
        spread += outer(lever(knot), turning);
        sliding += outer(knot.line.tangent, stretching);
    }
    let held = if waypoint.tangent.is_some() { end.tangent } else { Vec3::zeros() };
    let mut normal = Matrix6::zeros();
    // Cholesky's method reads only the lower triangle.
    normal.fixed_view_mut::<3, 3>(0, 0).copy_from(&(Matrix3::identity() * spread.trace() - spread + sliding));
    normal.fixed_view_mut::<3, 3>(3, 0).copy_from(&(held.cross_matrix() * moment.cross_matrix()));
    normal.fixed_view_mut::<3, 3>(3, 3).copy_from(&(held.cross_matrix() * held.cross_matrix() * -mass));
    let gap = (waypoint.position - end.position) / total;
    let turn = waypoint.tangent.map_or(Vec3::zeros(), |tangent| tangent - end.tangent);
    let wanted = Vector6::new(gap.x, gap.y, gap.z, turn.x, turn.y, turn.z);
    let pull = (normal + Matrix6::identity() * 1e-11).cholesky()?.solve(&wanted);
    let (force, torque) = (pull.xyz(), held.cross(&pull.fixed_rows::<3>(3)));
    let (mut flexures, mut turned, mut most) = (Vec::with_capacity(knots.len()), Vec3::zeros(), LARGEST);
    for (knot, weights) in knots.iter().zip(weights) {
        let gear = weights.length.signum();
        let curvature = (force.cross(&lever(knot)) + torque) * (gear * weights.turning / total);
        let stretch = gear * weights.stretching * knot.line.tangent.dot(&force);
        turned += curvature * weights.length;
        most = most.max(turned.norm()).max(stretch.abs());
        flexures.push(Flexure { curvature, stretch });
    }
    for Flexure { curvature, stretch } in &mut flexures {
        (*curvature, *stretch) = (*curvature * (LARGEST / most), *stretch * (LARGEST / most));
    }
    pull.iter().all(|value| value.is_finite()).then_some(flexures)
}
