//! Where the world lies on the page.

use super::drawing::Drawing;
use super::page::{At, MARGIN, WIDTH, line};
use crate::files::place;
use crate::geometry::{Aabb, Vec2};
use crate::world::Grid;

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
    pub fn new(drawings: &[Drawing], top: f64) -> Self {
        let (site, mut swept) = (drawings[0].site, Aabb::EMPTY);
        for (site, state) in drawings.iter().flat_map(|own| own.plan.trajectory.iter().map(|state| (own.site, state))) {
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

    /// The numbers of the matrix that takes a grid's columns and rows to the page.
    pub fn of_cells(&self, grid: &Grid) -> String {
        let corner = |x: f64, y: f64| self.page(grid.frame.to_world(Vec2::new(x, y) * grid.resolution));
        let origin = corner(0.0, 0.0);
        let (right, up) = (corner(1.0, 0.0) - origin, corner(0.0, 1.0) - origin);
        format!("{:.7} {:.7} {:.7} {:.7} {}", right.x, right.y, up.x, up.y, At(origin))
    }

    /// Path data for a closed ring.
    pub fn outline(&self, ring: &[Vec2]) -> String {
        line(ring.iter().map(|&point| self.page(point))) + "z"
    }
}
