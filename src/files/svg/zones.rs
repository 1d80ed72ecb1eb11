//! Ground that is slow or costly: zones with their rules, and the shading of a cost map.

use std::fmt::{self, Write};

use super::page::{COSTLY, SLOW, label};
use super::view::View;
use crate::deadline::Deadline;
use crate::files::grid_picture;
use crate::geometry::{Aabb, Vec2, polygon};
use crate::world::{Ground, World, Zone};

/// The places tried for a label are this many across and along its zone.
const SPOTS: u32 = 7;
/// A zone that is shorter or thinner than these many pixels has its rule only as a tooltip.
const SHORTEST: f64 = 24.0;
const THINNEST: f64 = 5.0;

pub fn shade(svg: &mut String, world: &World, view: &View) -> fmt::Result {
    if let Some(grid) = world.grid.as_ref().filter(|grid| grid.costs.is_some()) {
        let png = grid_picture::png(grid, &Deadline::start()).map_err(|_| fmt::Error)?;
        let (matrix, width, height) = (view.of_cells(grid), grid.width, grid.height);
        writeln!(
            svg,
            r#"<image class="costs" width="{width}" height="{height}" transform="matrix({matrix})matrix(1 0 0 -1 0 {height})" style="image-rendering:pixelated" href="data:image/png;base64,{png}"/>"#
        )?;
    }
    for zone in world.zones.iter().filter(|zone| Aabb::around(zone.ring.iter().copied()).overlaps(&view.region)) {
        let (outline, colour, rule) = (view.outline(&zone.ring), colour(zone.ground), rule(zone.ground));
        writeln!(
            svg,
            r#"<path class="zone" d="{outline}" fill="{colour}" fill-opacity=".14" stroke="{colour}" stroke-opacity=".6"><title>{rule}</title></path>"#
        )?;
    }
    Ok(())
}

/// Each zone's rule, where it covers no other's.
pub fn label_rules(svg: &mut String, world: &World, view: &View) -> fmt::Result {
    let mut taken: Vec<Aabb> = Vec::new();
    for zone in world.zones.iter() {
        let rule = rule(zone.ground);
        let half = Vec2::new(3.2 * rule.chars().count() as f64, 7.0) / view.scale;
        let room = |at: Vec2| Aabb { min: at - half, max: at + half };
        let spots = spots(zone, view).filter(|&at| !taken.iter().any(|other| other.overlaps(&room(at))));
        // Depth beyond what the label needs does not count, so that the first of the spots that will do is taken.
        let depth = |&at: &Vec2| polygon::distance_to_border(&zone.ring, at).min(half.x) * view.scale;
        if let Some(at) = spots.filter(|at| 2.0 * depth(at) > THINNEST).min_by_key(|at| -(depth(at) as i32)) {
            let at = at.sup(&(view.region.min + half)).inf(&(view.region.max - half));
            label(svg, view.page(at), colour(zone.ground), &rule)?;
            taken.push(room(at));
        }
    }
    Ok(())
}

/// Points of a zone that are in view, from the top.
fn spots(zone: &Zone, view: &View) -> impl Iterator<Item = Vec2> {
    let seen = Aabb::around(zone.ring.iter().copied()).intersection(&view.region);
    let is_large = seen.size().min() > 0.0 && seen.size().max() * view.scale > SHORTEST;
    let share = |step: u32| (f64::from(step) + 0.5) / f64::from(SPOTS);
    let spot = move |i| seen.max - seen.size().component_mul(&Vec2::new(share(i % SPOTS), share(i / SPOTS)));
    (0..if is_large { SPOTS * SPOTS } else { 0 }).map(spot).filter(|&at| polygon::contains(&zone.ring, at))
}

fn colour(ground: Ground) -> &'static str {
    if ground.speed.is_finite() { SLOW } else { COSTLY }
}

/// As in "≤ 1.5 m/s, cost ×3".
fn rule(Ground { speed, cost }: Ground) -> String {
    let speed = speed.is_finite().then(|| format!("≤ {} m/s", short(speed)));
    let cost = (cost > 1.0 || speed.is_none()).then(|| format!("cost ×{}", short(cost)));
    [speed, cost].into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// To three decimals at most.
pub fn short(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
