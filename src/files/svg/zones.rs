//! Zones with their rules, and the shading of a cost map.

use std::fmt::{self, Write};

use super::page::{At, COSTLY, LIMIT, ONE_WAY, SLOW, label};
use super::view::View;
use crate::deadline::Deadline;
use crate::files::grid_picture;
use crate::geometry::{Aabb, Vec2, angle_of, polygon};
use crate::order::sort_by;
use crate::world::{Access, Ground, World, Zone};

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
        let (outline, colour, rule) = (view.outline(&zone.ring), colour(zone), rule(zone));
        writeln!(
            svg,
            r#"<path class="zone" d="{outline}" fill="{colour}" fill-opacity=".14" stroke="{colour}" stroke-opacity=".6"><title>{rule}</title></path>"#
        )?;
        zone.direction.map_or(Ok(()), |way| chevrons(svg, zone, way, view))?;
    }
    Ok(())
}

/// Marks a one-way zone's direction all over it.
fn chevrons(svg: &mut String, zone: &Zone, way: Vec2, view: &View) -> fmt::Result {
    let (turn, mut drawn) = (-angle_of(way).to_degrees(), Vec::<Vec2>::new());
    let mut spots: Vec<Vec2> = spots(zone, view).collect();
    sort_by(&mut spots, |&at| -(polygon::distance_to_border(&zone.ring, at) * view.scale).round());
    for at in spots.into_iter().filter(|&at| polygon::distance_to_border(&zone.ring, at) * view.scale > THINNEST) {
        if drawn.iter().all(|other| (other - at).norm() * view.scale > 2.0 * SHORTEST) {
            let place = At(view.page(at));
            writeln!(
                svg,
                r#"<path class="one-way" d="M-3-5 3 0-3 5" fill="none" stroke="{ONE_WAY}" transform="translate({place})rotate({turn:.1})"/>"#
            )?;
            drawn.push(at);
        }
    }
    Ok(())
}

/// Each zone's rule, where it covers no other's.
pub fn label_rules(svg: &mut String, world: &World, view: &View) -> fmt::Result {
    let mut taken: Vec<Aabb> = Vec::new();
    for zone in world.zones.iter().filter(|zone| colour(zone) != ONE_WAY) {
        let rule = rule(zone);
        let half = Vec2::new(3.2 * rule.chars().count() as f64, 7.0) / view.scale;
        let room = |at: Vec2| Aabb { min: at - half, max: at + half };
        let spots = spots(zone, view).filter(|&at| !taken.iter().any(|other| other.overlaps(&room(at))));
        // Depth beyond what the label needs does not count, so that the first of the spots that will do is taken.
        let depth = |&at: &Vec2| polygon::distance_to_border(&zone.ring, at).min(half.x) * view.scale;
        if let Some(at) = spots.filter(|at| 2.0 * depth(at) > THINNEST).min_by_key(|at| -(depth(at) as i32)) {
            let at = at.sup(&(view.region.min + half)).inf(&(view.region.max - half));
            label(svg, view.page(at), colour(zone), &rule)?;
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

/// That of its strictest rule.
pub fn colour(zone: &Zone) -> &'static str {
    match zone {
        Zone { access: Access::KeepOut | Access::Leave, .. } => LIMIT,
        Zone { ground, .. } if ground.speed.is_finite() => SLOW,
        Zone { ground: Ground::PLAIN, direction: Some(_), .. } => ONE_WAY,
        _ => COSTLY,
    }
}

/// As in "≤ 1.5 m/s, cost ×3".
fn rule(zone: &Zone) -> String {
    if zone.access != Access::Open {
        return "keep out".into();
    }
    let Ground { speed, cost } = zone.ground;
    let rules = [
        speed.is_finite().then(|| format!("≤ {} m/s", short(speed))),
        (cost > 1.0 || colour(zone) == COSTLY).then(|| format!("cost ×{}", short(cost))),
        zone.whole_rig.then(|| "whole rig".into()),
        zone.direction.map(|_| "one way".into()),
    ];
    rules.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// To three decimals at most.
pub fn short(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
