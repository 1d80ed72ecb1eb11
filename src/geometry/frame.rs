use super::{Aabb, Vec2, direction, rotate, unrotate};

/// A position and a unit direction: the origin and x axis of a body's own coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frame {
    pub position: Vec2,
    pub direction: Vec2,
}

impl Frame {
    pub fn new(position: Vec2, heading: f64) -> Self {
        Self { position, direction: direction(heading) }
    }

    #[inline]
    pub fn to_world(self, local: Vec2) -> Vec2 {
        self.position + rotate(local, self.direction)
    }

    #[inline]
    pub fn to_local(self, world: Vec2) -> Vec2 {
        unrotate(world - self.position, self.direction)
    }

    /// The world's box around a box given in this frame.
    #[inline]
    pub fn bounds_of(&self, local: &Aabb) -> Aabb {
        let (centre, half, tilt) = (self.to_world(local.centre()), local.size() / 2.0, self.direction.abs());
        let reach = Vec2::new(half.dot(&tilt), half.x * tilt.y + half.y * tilt.x);
        Aabb { min: centre - reach, max: centre + reach }
    }
}
