use super::Frame;

/// A point or a vector in space.
pub type Vec3 = nalgebra::Vector3<f64>;

/// A point of a path, and the unit tangent there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Line {
    pub position: Vec3,
    pub tangent: Vec3,
}

impl From<Frame> for Line {
    fn from(frame: Frame) -> Self {
        Self { position: frame.position.push(0.0), tangent: frame.direction.push(0.0) }
    }
}

impl Line {
    /// The same line, if it lies in the plane.
    pub fn frame(self) -> Frame {
        Frame { position: self.position.xy(), direction: self.tangent.xy() }
    }

    /// The shortest way from this line to `point`.
    pub fn offset_of(&self, point: Vec3) -> Vec3 {
        let chord = point - self.position;
        chord - chord.dot(&self.tangent) * self.tangent
    }
}
