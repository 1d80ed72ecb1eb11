//! The world from above: its ground, obstacles and blocked cells.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::page::{At, FAINT, RULE, line};
use super::view::View;
use crate::geometry::{Aabb, Vec2};
use crate::world::{Grid, Obstacle, World};

const GROUND: &str = "#f8fafc";
const SOLID: &str = "#94a3b8";
const EDGE: &str = "#475569";

pub fn ground(svg: &mut String, world: &World, view: &View) -> fmt::Result {
    let frame = view.outline(&view.region.corners());
    writeln!(svg, r#"<path d="{frame}" fill="{GROUND}"/>"#)?;
    for fence in &world.fences {
        writeln!(svg, r#"<path d="{frame}{}" fill="{RULE}" fill-rule="evenodd"/>"#, view.outline(fence))?;
    }
    Ok(())
}

pub fn solids(svg: &mut String, world: &World, view: &View) -> fmt::Result {
    if let Some(grid) = &world.grid {
        let corner = |x: f64, y: f64| view.page(grid.frame.to_world(Vec2::new(x, y) * grid.resolution));
        let origin = corner(0.0, 0.0);
        let (right, up) = (corner(1.0, 0.0) - origin, corner(0.0, 1.0) - origin);
        let matrix = format!("{:.7} {:.7} {:.7} {:.7} {}", right.x, right.y, up.x, up.y, At(origin));
        write!(svg, r#"<path class="grid" transform="matrix({matrix})" fill="{FAINT}" d=""#)?;
        for [column, row, width, height] in blocked_rectangles(grid) {
            write!(svg, "M{column} {row}h{width}v{height}h-{width}z")?;
        }
        writeln!(svg, r#""/>"#)?;
    }
    writeln!(svg, r#"<g class="obstacles" fill="{SOLID}" stroke="{EDGE}">"#)?;
    let is_seen = |points: &[Vec2]| Aabb::around(points.iter().copied()).overlaps(&view.region);
    for obstacle in world.obstacles.iter() {
        match obstacle {
            Obstacle::Polygon(ring) if is_seen(ring) => writeln!(svg, r#"<path d="{}"/>"#, view.outline(ring))?,
            Obstacle::Wall(points) if is_seen(points) => {
                let data = line(points.iter().map(|&point| view.page(point)));
                writeln!(svg, r#"<path d="{data}" fill="none" stroke-width="2.5" stroke-linecap="round"/>"#)?;
            }
            Obstacle::Circle { centre, radius }
                if is_seen(&[centre.add_scalar(-radius), centre.add_scalar(*radius)]) =>
            {
                let (at, radius) = (view.page(*centre), (radius * view.scale).max(1.0));
                writeln!(svg, r#"<circle cx="{:.1}" cy="{:.1}" r="{radius:.1}"/>"#, at.x, at.y)?;
            }
            _ => {}
        }
    }
    writeln!(svg, "</g>")
}

/// A grid's blocked cells as rectangles: first column and row, then width and height.
fn blocked_rectangles(grid: &Grid) -> Vec<[usize; 4]> {
    let mut finished = Vec::new();
    let mut growing = BTreeMap::new();
    for row in 0..=grid.height {
        let mut above = BTreeMap::new();
        let mut from = None;
        for column in 0..=grid.width {
            if grid.is_blocked(column, row) {
                from.get_or_insert(column);
            } else if let Some(from) = from.take() {
                above.insert((from, column), growing.remove(&(from, column)).unwrap_or(row));
            }
        }
        finished.extend(growing.into_iter().map(|((from, to), bottom)| [from, bottom, to - from, row - bottom]));
        growing = above;
    }
    finished
}
