//! The signed distance between two convex polygons, by separating axes.

use super::{Convex, Frame, Vec2, rotate};

/// How one polygon lies to another, in the world's coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Separation {
    /// Their distance, or minus the depth of their overlap.
    pub gap: f64,
    /// The direction in which the first has to move for the gap to open fastest.
    pub away: Vec2,
    /// The vertex, of either, that the gap is measured from.
    pub point: Vec2,
}

impl Convex {
    /// The origin alone, which is a disc without its radius.
    pub fn point() -> Self {
        Self { vertices: vec![Vec2::zeros()], faces: Vec::new(), centre: Vec2::zeros() }
    }

    /// The least and the greatest `axis · p` over the polygon, when it is placed in `frame`.
    #[inline]
    pub fn extent_in(&self, frame: Frame, axis: Vec2) -> (f64, f64) {
        let ((low, high), base) = (self.extent(super::unrotate(axis, frame.direction)), axis.dot(&frame.position));
        (low + base, high + base)
    }

    pub fn separation(&self, frame: Frame, other: &Self, theirs: Frame) -> Separation {
        let (own, opposite) = (self.beyond_a_face(frame, other, theirs), other.beyond_a_face(theirs, self, frame));
        let widest = if own.gap >= opposite.gap { own } else { Separation { away: -opposite.away, ..opposite } };
        if widest.gap <= 0.0 {
            return widest;
        }
        let [point, nearest] = self.nearest_vertices(frame, other, theirs);
        let away = (point - nearest).normalize();
        let gap = self.extent_in(frame, away).0 - other.extent_in(theirs, away).1;
        if gap > widest.gap { Separation { gap, away, point } } else { widest }
    }

    /// One vertex of each.
    fn nearest_vertices(&self, frame: Frame, other: &Self, theirs: Frame) -> [Vec2; 2] {
        let mut nearest = (f64::INFINITY, [Vec2::zeros(); 2]);
        for vertex in other.vertices.iter().map(|&vertex| frame.to_local(theirs.to_world(vertex))) {
            for &own in &self.vertices {
                let squared = (own - vertex).norm_squared();
                if squared < nearest.0 {
                    nearest = (squared, [own, vertex]);
                }
            }
        }
        nearest.1.map(|vertex| frame.to_world(vertex))
    }

    /// By the face of this polygon that the other is furthest beyond.
    fn beyond_a_face(&self, frame: Frame, other: &Self, theirs: Frame) -> Separation {
        let mut widest = Separation { gap: f64::NEG_INFINITY, away: Vec2::x(), point: Vec2::zeros() };
        for face in &self.faces {
            let normal = rotate(face.normal, frame.direction);
            let (local, mut lowest) = (super::unrotate(normal, theirs.direction), other.vertices[0]);
            for &vertex in &other.vertices[1..] {
                lowest = if local.dot(&vertex) < local.dot(&lowest) { vertex } else { lowest };
            }
            let gap = local.dot(&lowest) + normal.dot(&(theirs.position - frame.position)) - face.offset;
            if gap > widest.gap {
                widest = Separation { gap, away: -normal, point: theirs.to_world(lowest) };
            }
        }
        widest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Aabb;

    fn square() -> Convex {
        Convex::new(Aabb { min: Vec2::new(-1.0, -1.0), max: Vec2::new(1.0, 1.0) }.corners().to_vec())
    }

    #[test]
    fn gaps_are_found_at_faces_at_corners_and_in_overlap() {
        let origin = Frame::new(Vec2::zeros(), 0.0);
        let turned = std::f64::consts::FRAC_PI_4;
        for (other, [x, y, heading], gap, away) in [
            (square(), [5.0, 0.5, 0.0], 3.0, [-1.0, 0.0]),
            (square(), [5.0, 6.0, 0.0], 5.0, [-0.6, -0.8]),
            (square(), [0.0, -4.0, turned], 3.0 - 2.0_f64.sqrt(), [0.0, 1.0]),
            (square(), [1.5, 0.2, 0.0], -0.5, [-1.0, 0.0]),
            (Convex::point(), [4.0, 5.0, 1.0], 5.0, [-0.6, -0.8]),
        ] {
            let found = square().separation(origin, &other, Frame::new(Vec2::new(x, y), heading));
            assert!((found.gap - gap).abs() < 1e-12 && (found.away - Vec2::from(away)).norm() < 1e-12, "{found:?}");
        }
    }
}
