use super::{Vec2, cross};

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

    pub fn apply(&self, point: Vec2) -> Vec2 {
        point + self.lambda * self.height_of(point) * self.tangent
    }
}
