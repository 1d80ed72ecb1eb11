//! Deformations in general: any affine map that fixes the tangent line at one point of a path.
//!
//! Such a map keeps position and velocity continuous, which is all that a class I robot or an
//! underwater vehicle asks. Planar vehicles use the same code with `z` at zero.

use nalgebra::Matrix3;

use crate::geometry::{Frame, Line, Shear, Vec3, left_of};

/// The map that moves a point by `slide` for each metre that it lies off `line` towards `normal`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Warp {
    pub line: Line,
    /// A unit vector at right angles to the line.
    pub normal: Vec3,
    pub slide: Vec3,
}

impl From<Shear> for Warp {
    fn from(Shear { point, tangent, lambda }: Shear) -> Self {
        let line = Frame { position: point, direction: tangent }.into();
        Self { line, normal: left_of(tangent).push(0.0), slide: (lambda * tangent).push(0.0) }
    }
}

impl Warp {
    pub fn linear(&self) -> Matrix3<f64> {
        Matrix3::identity() + self.slide * self.normal.transpose()
    }

    pub fn of_vector(&self, vector: Vec3) -> Vec3 {
        vector + self.normal.dot(&vector) * self.slide
    }

    /// The image of a line. Its tangent keeps the length that it is stretched to.
    pub fn apply(&self, Line { position, tangent }: Line) -> Line {
        let height = self.normal.dot(&(position - self.line.position));
        Line { position: position + height * self.slide, tangent: self.of_vector(tangent) }
    }

    /// The Frobenius distance from the identity.
    pub fn strength(&self) -> f64 {
        self.slide.norm()
    }

    /// The paper's λ and μ for a planar map: its slide along the tangent and to the left of it,
    /// for each metre to the left.
    pub fn parameters(&self) -> [f64; 2] {
        let left = left_of(self.line.tangent.xy()).push(0.0);
        [self.line.tangent, left].map(|axis| axis.dot(&self.slide) * left.dot(&self.normal))
    }

    /// This map, if it was made from a shear.
    pub fn shear(&self) -> Shear {
        Shear { point: self.line.position.xy(), tangent: self.line.tangent.xy(), lambda: self.parameters()[0] }
    }
}

/// A point nearer to a tangent line than this, in metres, cannot be moved by a map that fixes it.
const ON_THE_LINE: f64 = 1e-9;

/// Of all the maps that fix `line` and take `end` to `target`, the nearest to the identity.
///
/// In the plane there is only this one. In space it is the paper's pseudo-inverse, written out.
pub fn one_warp(line: Line, end: Vec3, target: Vec3) -> Option<Warp> {
    let mut normal = line.offset_of(end);
    let height = normal.try_normalize_mut(ON_THE_LINE)?;
    Some(Warp { line, normal, slide: (target - end) / height })
}

/// The maps at two `lines` that, the second applied first, take `end` to `target` with its speed kept.
///
/// The second map must take the end to where the inverse of the first takes the target. That is
/// linear in both slides.
pub fn two_warps([first, second]: [Line; 2], end: Line, target: Line) -> Option<[Warp; 2]> {
    let lever = |line: Line, moved: Line| {
        let mut normal = line.offset_of(moved.position);
        normal.try_normalize_mut(ON_THE_LINE).map(|height| (normal, height, normal.dot(&moved.tangent)))
    };
    let ((n1, h1, g1), (n2, h2, g2)) = (lever(first, target)?, lever(second, end)?);
    let (gap, turn, determinant) = (target.position - end.position, target.tangent - end.tangent, h1 * g2 - h2 * g1);
    let (undone, slide) = ((g2 * gap - h2 * turn) / determinant, (h1 * turn - g1 * gap) / determinant);
    let warps = [
        Warp { line: first, normal: n1, slide: undone / (1.0 - n1.dot(&undone)) },
        Warp { line: second, normal: n2, slide },
    ];
    let Line { position, tangent } = warps[0].apply(warps[1].apply(end));
    ((position - target.position).norm() < 1e-10 && (tangent - target.tangent).norm() < 1e-10).then_some(warps)
}
