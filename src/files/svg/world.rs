//! The world from above: its ground, obstacles and blocked cells.

use std::fmt::{self, Write};

use super::page::{FAINT, RULE, line};
use super::view::View;
use crate::files::regions;
use crate::geometry::{Aabb, Vec2};
use crate::world::{Obstacle, World};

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
        let matrix = view.of_cells(grid);
        write!(svg, r#"<path class="grid" transform="matrix({matrix})" fill="{FAINT}" d=""#)?;
        let is_blocked = |column, row| grid.is_blocked(column, row).into();
        regions::outlines([grid.width, grid.height], is_blocked, |_, ring| {
            write!(svg, "M{} {}", ring[0][0], ring[0][1])?;
            // The sides are upright and level by turns.
            ring[1..].chunks(2).try_for_each(|corners| match corners {
                [[_, row], [column, _]] => write!(svg, "V{row}H{column}"),
                _ => write!(svg, "V{}z", corners[0][1]),
            })
        })?;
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
