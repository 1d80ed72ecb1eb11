use super::{Vec2, closest_on_segment, left_of, polygon};

/// The line of one side: points with `normal · p > offset` are outside.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub normal: Vec2,
    pub offset: f64,
}

impl Face {
    #[inline]
    pub fn height_of(&self, point: Vec2) -> f64 {
        self.normal.dot(&point) - self.offset
    }
}

/// A convex polygon. Face `i` runs counter-clockwise from vertex `i` to the next.
#[derive(Clone, Debug)]
pub struct Convex {
    pub vertices: Vec<Vec2>,
    pub faces: Vec<Face>,
    pub centre: Vec2,
}

impl Convex {
    /// `vertices` must be distinct, convex and counter-clockwise.
    pub fn new(vertices: Vec<Vec2>) -> Self {
        let face = |[a, b]: [Vec2; 2]| {
            let normal = left_of(a - b).normalize();
            Face { normal, offset: normal.dot(&a) }
        };
        let faces = polygon::sides(&vertices).map(face).collect();
        let centre = vertices.iter().sum::<Vec2>() / vertices.len() as f64;
        Self { vertices, faces, centre }
    }

    /// The least and the greatest `axis · p` over the polygon.
    #[inline]
    pub fn extent(&self, axis: Vec2) -> (f64, f64) {
        let heights = self.vertices.iter().map(|vertex| axis.dot(vertex));
        heights.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), h| {
            (if h < low { h } else { low }, if h > high { h } else { high })
        })
    }

    /// The shortest vector from the polygon to a segment that does not touch it.
    pub fn offset_to(&self, segment: [Vec2; 2]) -> Vec2 {
        let mut shortest = (f64::INFINITY, Vec2::zeros());
        let mut offer = |offset: Vec2| {
            if offset.norm_squared() < shortest.0 {
                shortest = (offset.norm_squared(), offset);
            }
        };
        for (side, face) in polygon::sides(&self.vertices).zip(&self.faces) {
            offer(closest_on_segment(segment, side[0]) - side[0]);
            // Only a side that faces an end can be the nearest to it.
            for end in segment.into_iter().filter(|&end| face.height_of(end) >= 0.0) {
                offer(end - closest_on_segment(side, end));
            }
        }
        shortest.1
    }

    /// The distance to a segment, or minus the depth to which it cuts in. Above `enough`, it may be
    /// only a lower bound, which is much quicker to find.
    pub fn signed_distance(&self, [a, b]: [Vec2; 2], enough: f64) -> f64 {
        let beyond_faces = self.faces.iter().map(|face| face.height_of(a).min(face.height_of(b)));
        let mut gap = beyond_faces.fold(f64::NEG_INFINITY, f64::max);
        if gap <= enough
            && let Some(normal) = left_of(b - a).try_normalize(0.0)
        {
            let (low, high) = self.extent(normal);
            gap = gap.max(low - normal.dot(&a)).max(normal.dot(&a) - high);
        }
        if gap > 0.0 && gap <= enough { self.offset_to([a, b]).norm() } else { gap }
    }
}
