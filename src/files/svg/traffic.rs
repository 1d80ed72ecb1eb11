//! Things that move, from above: their tracks while the plan runs, and their bodies.

use std::fmt::{self, Write};

use super::drawing::Drawing;
use super::page::{TRAFFIC, line};
use super::rig::Painter;
use crate::geometry::{Aabb, Frame, Vec2};
use crate::world::Mover;

/// Positions of each in an animation, between which the viewer interpolates.
const FRAMES: usize = 160;
/// The most that are drawn, which keeps the file small enough to open.
const MOST: usize = 400;

/// Those that are in view at some time of the plan, each with the first and the last time that it is there.
fn seen<'a>(Painter { drawing, view, .. }: &Painter<'a>) -> impl Iterator<Item = (&'a Mover, [f64; 2])> {
    let traffic = &drawing.site.world.traffic;
    let mut is_seen = vec![false; traffic.movers.len()];
    traffic.near(&view.region, [0.0, drawing.duration()], |piece| is_seen[piece.mover] = true);
    let times = |mover: &Mover| mover.lifetime().map(|t| t.clamp(0.0, drawing.duration()));
    traffic
        .movers
        .iter()
        .zip(is_seen)
        .filter(|(_, is_seen)| *is_seen)
        .take(MOST)
        .map(move |(mover, _)| (&**mover, times(mover)))
}

pub fn tracks(svg: &mut String, painter: &Painter) -> fmt::Result {
    for (mover, [from, until]) in seen(painter) {
        let inner = mover.times.iter().copied().filter(|&t| from < t && t < until);
        let points: Vec<Vec2> =
            [from].into_iter().chain(inner).chain([until]).map(|t| mover.frame(0, t).position).collect();
        if Aabb::around(points.iter().copied()).size().max() > 0.0 {
            let data = line(points.into_iter().map(|point| painter.view.page(point)));
            writeln!(
                svg,
                r#"<path class="track" d="{data}" fill="none" stroke="{TRAFFIC}" stroke-opacity=".45" stroke-dasharray="2 3"/>"#
            )?;
        }
    }
    Ok(())
}

/// A still picture has each where it first is.
pub fn bodies(svg: &mut String, painter: &Painter) -> fmt::Result {
    let drawing: &Drawing = painter.drawing;
    let frames = if drawing.speed_up().is_some() { FRAMES } else { 0 };
    for (mover, times) in seen(painter) {
        writeln!(svg, r#"<g class="mover" fill="{TRAFFIC}" fill-opacity=".55" stroke="{TRAFFIC}">"#)?;
        drawing.show_between(svg, times)?;
        for (index, body) in mover.bodies.iter().enumerate() {
            let time = |frame: usize| (drawing.duration() * frame as f64 / FRAMES as f64).clamp(times[0], times[1]);
            let placed = |frame: Frame| if mover.is_disc() { Frame::new(frame.position, 0.0) } else { frame };
            painter.begin_moving(
                svg,
                &Vec::from_iter((0..=frames).map(|frame| placed(mover.frame(index, time(frame))))),
            )?;
            if mover.is_disc() {
                write!(svg, r#"<circle r="{:.1}"/>"#, (mover.radius * painter.view.scale).max(1.5))?;
            } else {
                write!(svg, r#"<path d="{}z"/>"#, line(body.outline.iter().map(|&corner| painter.pixels(corner))))?;
            }
            writeln!(svg, "</g></g>")?;
        }
        writeln!(svg, "</g>")?;
    }
    Ok(())
}
