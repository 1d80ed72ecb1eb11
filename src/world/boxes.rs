//! Four boxes that are tested at once.

use wide::f32x4;

use crate::geometry::{Aabb, Vec2};

/// Their corners, axis by axis, in single precision. Rounding keeps their order, so it hides no overlap.
#[derive(Clone, Debug)]
pub struct Boxes {
    min: [f32x4; 2],
    max: [f32x4; 2],
}

impl Boxes {
    #[inline]
    pub fn new(boxes: [Aabb; 4]) -> Self {
        let lanes = |of: &dyn Fn(&Aabb) -> f64| f32x4::from_array(std::array::from_fn(|i| of(&boxes[i]) as f32));
        Self {
            min: [lanes(&|it| it.min.x), lanes(&|it| it.min.y)],
            max: [lanes(&|it| it.max.x), lanes(&|it| it.max.y)],
        }
    }

    /// The same box four times.
    #[inline(always)]
    pub fn all(Aabb { min, max }: &Aabb) -> Self {
        let lanes = |corner: &Vec2| [f32x4::splat(corner.x as f32), f32x4::splat(corner.y as f32)];
        Self { min: lanes(min), max: lanes(max) }
    }

    /// A bit for each that overlaps its counterpart.
    #[inline(always)]
    pub fn overlapping(&self, other: &Self) -> u32 {
        let along = |axis: usize| self.min[axis].simd_le(other.max[axis]) & other.min[axis].simd_le(self.max[axis]);
        (along(0) & along(1)).to_bitmask()
    }

    /// The square of each one's distance to its counterpart.
    #[inline(always)]
    pub fn squared_gaps(&self, other: &Self) -> [f32; 4] {
        let along = |axis: usize| {
            (self.min[axis] - other.max[axis]).fast_max(other.min[axis] - self.max[axis]).fast_max(f32x4::ZERO)
        };
        (along(0) * along(0) + along(1) * along(1)).to_array()
    }
}
