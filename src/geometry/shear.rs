use nalgebra::Matrix2;

use super::{Vec2, cross, left_of};

/// The map `p ↦ linear · p + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AffineMap {
    pub linear: Matrix2<f64>,
    pub offset: Vec2,
}

impl AffineMap {
    pub fn identity() -> Self {
        Self { linear: Matrix2::identity(), offset: Vec2::zeros() }
    }

    pub fn apply(&self, point: Vec2) -> Vec2 {
        self.linear * point + self.offset
    }

    /// This map applied to the result of `inner`.
    pub fn after(&self, inner: &Self) -> Self {
        Self { linear: self.linear * inner.linear, offset: self.apply(inner.offset) }
    }
}

/// A shear along the line through `point` with unit direction `tangent`.
///
/// It fixes that line and keeps areas, so a path that touches the line keeps its position, tangent
/// and curvature there. These are the only affine deformations that a car can drive through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shear {
    pub point: Vec2,
    pub tangent: Vec2,
    /// How far a point slides along the line for each metre that it lies to the left of it.
    pub lambda: f64,
}

impl Shear {
    /// How far `point` lies to the left of the fixed line.
    pub fn height_of(&self, point: Vec2) -> f64 {
        cross(self.tangent, point - self.point)
    }

    pub fn map(&self) -> AffineMap {
        let slide = self.lambda * self.tangent * left_of(self.tangent).transpose();
        AffineMap { linear: Matrix2::identity() + slide, offset: -slide * self.point }
    }
}
