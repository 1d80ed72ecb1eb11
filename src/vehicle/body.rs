use crate::geometry::{Aabb, Convex, Vec2, polygon};

/// A rigid outline, in coordinates with the origin on its axle and x forward.
#[derive(Clone, Debug)]
pub struct Body {
    pub outline: Vec<Vec2>,
    pub parts: Vec<Convex>,
    pub bounds: Aabb,
    /// How far the outline reaches from the middle of the axle.
    pub radius: f64,
}

impl Body {
    /// `outline` must be a simple polygon with some area and no vertex twice in a row.
    pub fn new(outline: Vec<Vec2>) -> Self {
        Self {
            parts: polygon::convex_pieces(&outline).into_iter().map(Convex::new).collect(),
            bounds: Aabb::around(outline.iter().copied()),
            radius: outline.iter().map(Vec2::norm).fold(0.0, f64::max),
            outline,
        }
    }

    /// The origin alone, which is a disc without its radius.
    pub fn point() -> Self {
        let (origin, parts) = (Vec2::zeros(), vec![Convex::point()]);
        Self { outline: vec![origin], parts, bounds: Aabb::around([origin]), radius: 0.0 }
    }

    pub fn rectangle(front: f64, rear: f64, width: f64) -> Self {
        let bounds = Aabb { min: Vec2::new(-rear, -width / 2.0), max: Vec2::new(front, width / 2.0) };
        Self::new(bounds.corners().to_vec())
    }

    /// The centre and radius of a large disc inside the body, near the axle where there is a choice.
    pub fn inscribed_disc(&self) -> (Vec2, f64) {
        let half_width = self.bounds.size().min() / 2.0;
        let over_axle = Vec2::new(0.0_f64.min(self.bounds.max.x - half_width).max(self.bounds.min.x + half_width), 0.0);
        let centres = self.parts.iter().map(|part| part.centre).chain([over_axle]);
        centres
            .filter(|&centre| polygon::contains(&self.outline, centre))
            .map(|centre| (centre, polygon::distance_to_border(&self.outline, centre)))
            .fold((Vec2::zeros(), 0.0), |best, disc| if disc.1 >= best.1 - 1e-9 { disc } else { best })
    }
}
