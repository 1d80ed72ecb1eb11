//! Bending a path: the preparation for a correction where affine maps alone have no hold.
//!
//! Affine maps keep a straight path straight. The bend put in first is the least change of curvature
//! and length that would close the gap to first order, which leaves the deformations little to do.

use nalgebra::{Matrix6, Matrix6x3, Vector6};

use super::warp::{Line, Vec3};

/// One step turns the path by no more than this, in radians, nor stretches it by more.
const LARGEST: f64 = 0.5;

/// A knot of a path, and how readily the path gives there.
#[derive(Clone, Copy, Debug)]
pub struct Give {
    pub line: Line,
    /// The length of path that the knot stands for; negative in reverse.
    pub length: f64,
    /// From 0, which fixes the curvature here, to 1.
    pub turning: f64,
    /// From 0, which fixes the length here, to 1.
    pub stretching: f64,
}

/// A change at one knot.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bend {
    /// Added turning for each metre driven forward, as a rotation vector.
    pub curvature: Vec3,
    /// Added length for each metre.
    pub stretch: f64,
}

/// The bend at each knot that takes `end` towards a position, and a tangent if one is wanted.
pub fn least_bend(knots: &[Give], end: Line, position: Vec3, tangent: Option<Vec3>) -> Option<Vec<Bend>> {
    let total: f64 = knots.iter().map(|knot| knot.length.abs()).sum();
    let held = if tangent.is_some() { 1.0 } else { 0.0 };
    // Lengths count in units of the whole path, so that all unknowns and equations are alike in size.
    let effects = |knot: &Give| {
        let mut of_turn = Matrix6x3::zeros();
        of_turn.fixed_rows_mut::<3>(0).copy_from(&((knot.line.position - end.position) / total).cross_matrix());
        of_turn.fixed_rows_mut::<3>(3).copy_from(&(-held * end.tangent).cross_matrix());
        let t = knot.line.tangent;
        (of_turn, Vector6::new(t.x, t.y, t.z, 0.0, 0.0, 0.0))
    };
    let weights = |knot: &Give| (16.0 * knot.turning, knot.stretching);
    let mut normal = Matrix6::identity() * 1e-11;
    for knot in knots {
        let ((of_turn, of_stretch), (turning, stretching)) = (effects(knot), weights(knot));
        let share = knot.length.abs() / total;
        normal += of_turn * (share * turning) * of_turn.transpose();
        normal += of_stretch * (share * stretching) * of_stretch.transpose();
    }
    let gap = (position - end.position) / total;
    let turn = tangent.map_or(Vec3::zeros(), |tangent| tangent - end.tangent);
    let pull = normal.cholesky()?.solve(&Vector6::new(gap.x, gap.y, gap.z, turn.x, turn.y, turn.z));
    let bend = |knot: &Give| {
        let ((of_turn, of_stretch), (turning, stretching)) = (effects(knot), weights(knot));
        let gear = knot.length.signum();
        let curvature = of_turn.tr_mul(&pull) * (gear * turning / total);
        Bend { curvature, stretch: gear * stretching * of_stretch.dot(&pull) }
    };
    let mut bends: Vec<Bend> = knots.iter().map(bend).collect();
    let (mut turned, mut most) = (Vec3::zeros(), LARGEST);
    for (bend, knot) in bends.iter().zip(knots) {
        turned += bend.curvature * knot.length;
        most = most.max(turned.norm()).max(bend.stretch.abs());
    }
    for bend in &mut bends {
        *bend = Bend { curvature: bend.curvature * (LARGEST / most), stretch: bend.stretch * (LARGEST / most) };
    }
    pull.iter().all(|value| value.is_finite()).then_some(bends)
}
