//! Where the world lies on the page.

use super::drawing::Drawing;
use super::page::{MARGIN, WIDTH, line};
use crate::files::place;
use crate::geometry::{Aabb, Vec2};

const TALLEST: f64 = 560.0;

/// The part of the world that is shown, and where on the page.
pub struct View {
    pub region: Aabb,
    /// Pixels a metre.
    pub scale: f64,
    top_left: Vec2,
}

impl View {
    /// The whole world, unless the manoeuvre would be lost in it.
    pub fn new(Drawing { site, plan, .. }: &Drawing, top: f64) -> Self {
        let mut swept = Aabb::EMPTY;
        for state in &plan.trajectory {
            for (body, placement) in site.rig.bodies.iter().zip(place(site, state)) {
                swept = swept.union(&placement.frame.bounds_of(&body.bounds));
            }
        }
        let (extent, span) = (site.world.extent, swept.size().max());
        let is_lost = site.world.fences.is_empty() || extent.size().max() > 3.0 * span;
        let region = if is_lost { extent.intersection(&swept.grown(0.3 * span)) } else { extent };
        let scale = ((WIDTH - 2.0 * MARGIN) / region.size().x).min(TALLEST / region.size().y);
        Self { region, scale, top_left: Vec2::new((WIDTH - region.size().x * scale) / 2.0, top) }
    }

    pub fn page(&self, point: Vec2) -> Vec2 {
        self.top_left + Vec2::new(point.x - self.region.min.x, self.region.max.y - point.y) * self.scale
    }

    /// Path data for a closed ring.
    pub fn outline(&self, ring: &[Vec2]) -> String {
        line(ring.iter().map(|&point| self.page(point))) + "z"
    }
}
